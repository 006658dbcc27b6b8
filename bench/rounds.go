package main

import (
	"context"
	"fmt"
	"log"
	"runtime"
	"time"

	"github.com/rolegraph/rolegraph/bench/load"
	"github.com/rolegraph/rolegraph/bench/report"
)

const connections = 32

// A contender is one side of a comparison over HTTP.
type contender struct {
	name   string
	ours   bool
	server *process
	target *load.Target
	// background, if set, runs during each of the contender's rounds, until done is closed.
	background func(ctx context.Context, done <-chan struct{}) error
}

func (c contender) named(name string) contender {
	c.name = name
	return c
}

// A trial is one side of any comparison. Each round gives one sample, and the latencies behind it.
type trial struct {
	name  string
	ours  bool
	round func(ctx context.Context) (sample float64, latencies []time.Duration, err error)
}

// alternate warms each trial up with one round, and then takes turns,
// so that a slow period of the machine affects them all.
func (b *benchmark) alternate(
	ctx context.Context, title string, unit report.Unit, trials ...trial,
) ([]report.Series, error) {
	series := make([]report.Series, len(trials))
	latencies := make([][]time.Duration, len(trials))
	for round := range 1 + b.rounds {
		for i, t := range trials {
			// Collected now, the benchmark's own garbage costs no contender anything.
			runtime.GC()
			sample, times, err := t.round(ctx)
			if err != nil {
				return nil, fmt.Errorf("%s: %s: %w", title, t.name, err)
			}
			if round > 0 {
				series[i].Samples = append(series[i].Samples, sample)
				latencies[i] = append(latencies[i], times...)
			}
		}
	}
	for i, t := range trials {
		series[i].Name, series[i].Ours, series[i].P99 = t.name, t.ours, report.Quantile(latencies[i], 0.99)
	}
	b.report.Add(title, unit, series...)
	return series, nil
}

// compareRates measures requests a second, with all connections busy.
func (b *benchmark) compareRates(ctx context.Context, title string, contenders ...contender) ([]report.Series, error) {
	var trials []trial
	for _, c := range contenders {
		trials = append(trials, trial{c.name, c.ours, func(ctx context.Context) (float64, []time.Duration, error) {
			result, err := b.runLoad(ctx, c, connections, b.duration)
			return result.Rate(), result.Latencies, err
		}})
	}
	return b.alternate(ctx, title, report.PerSecond, trials...)
}

// latencyTrial measures the median time of a request on an otherwise idle server.
func (b *benchmark) latencyTrial(c contender) trial {
	return trial{c.name, c.ours, func(ctx context.Context) (float64, []time.Duration, error) {
		result, err := b.runLoad(ctx, c, 1, b.shortDuration())
		return report.Quantile(result.Latencies, 0.5).Seconds(), result.Latencies, err
	}}
}

// callTrial measures the median time of a call.
func (b *benchmark) callTrial(name string, ours bool, call func(context.Context) error) trial {
	return trial{name, ours, func(ctx context.Context) (float64, []time.Duration, error) {
		var latencies []time.Duration
		for start := time.Now(); time.Since(start) < b.shortDuration(); {
			before := time.Now()
			if err := call(ctx); err != nil {
				return 0, nil, err
			}
			latencies = append(latencies, time.Since(before))
		}
		return report.Quantile(latencies, 0.5).Seconds(), latencies, nil
	}}
}

// shortDuration is the length of a round that has no queues to fill, and so settles sooner.
func (b *benchmark) shortDuration() time.Duration { return b.duration / 4 }

func (b *benchmark) runLoad(
	ctx context.Context, c contender, connections int, duration time.Duration,
) (load.Result, error) {
	// More threads would only spin, on processors that the server needs.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(max(1, runtime.NumCPU()/2)))

	done, problem := make(chan struct{}), make(chan error, 1)
	if c.background == nil {
		problem <- nil
	} else {
		go func() { problem <- c.background(ctx, done) }()
	}
	used := c.server.processorTime()
	result, err := c.target.Run(ctx, connections, duration)
	used = c.server.processorTime() - used
	close(done)
	if other := <-problem; err == nil {
		err = other
	}
	if err == nil && b.verbose {
		log.Printf("  %s: %.0f/s, %s of the server's processor time each",
			c.name, result.Rate(), used/time.Duration(len(result.Latencies)))
	}
	return result, err
}

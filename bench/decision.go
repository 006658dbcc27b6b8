package main

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
)

const decisionTitle = "One decision in process, time"

// A decider answers a check in the benchmark's own process, from the same three strings as a request carries.
type decider func(*workload.Check) (bool, error)

func (b *benchmark) measureDecision(ctx context.Context) error {
	ours, err := rolegraphDecider(b.large)
	if err != nil {
		return err
	}
	theirs, err := casbinDecider(b.large)
	if err != nil {
		return err
	}
	checks := checksFor(b.large)
	series, err := b.alternate(ctx, decisionTitle, report.Seconds,
		b.decisionTrial("Rolegraph", true, ours, checks), b.decisionTrial("Casbin", false, theirs, checks))
	if err != nil {
		return err
	}
	b.report.AtLeast("One decision in process, against Casbin's speed", report.Times, 2500, series[1].Over(series[0]))

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if err := decideAll(ours, checks); err != nil {
		return err
	}
	runtime.ReadMemStats(&after)
	// Rounded down, as by package testing: the runtime and idle connections allocate now and then.
	b.report.AtMost("Allocations in 1,000 decisions", report.Count, 0,
		float64(1000*(after.Mallocs-before.Mallocs)/uint64(len(checks))))
	return nil
}

// decisionTrial measures the mean time of a decision.
// They are timed in batches, since one can be as quick as reading the clock.
func (b *benchmark) decisionTrial(name string, ours bool, decide decider, checks []workload.Check) trial {
	const batch = 100
	next := 0
	return trial{name, ours, func(context.Context) (float64, []time.Duration, error) {
		start, decided := time.Now(), 0
		for ; time.Since(start) < b.shortDuration(); decided += batch {
			if next+batch > len(checks) {
				next = 0
			}
			if err := decideAll(decide, checks[next:next+batch]); err != nil {
				return 0, nil, err
			}
			next += batch
		}
		return time.Since(start).Seconds() / float64(decided), nil, nil
	}}
}

func decideAll(decide decider, checks []workload.Check) error {
	for i := range checks {
		allowed, err := decide(&checks[i])
		if err != nil {
			return err
		}
		if allowed != checks[i].Allowed {
			return fmt.Errorf("wrong answer to %+v", checks[i])
		}
	}
	return nil
}

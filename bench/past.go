package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"github.com/rolegraph/rolegraph/bench/load"
	"github.com/rolegraph/rolegraph/bench/report"
)

func (b *benchmark) measurePast(ctx context.Context) error {
	h, err := b.makeHistory(ctx)
	if err != nil {
		return err
	}
	for _, step := range []func(context.Context, *history) error{b.pastFirst, b.pastFurther, b.pastCan} {
		if err := step(ctx, h); err != nil {
			return err
		}
	}
	return nil
}

type landmark struct {
	name string
	instant
}

func (h *history) landmarks() []landmark {
	return []landmark{
		{"Just before the import", h.instants[0]},
		{"Just after the import", h.instants[1]},
		{"After half of the moves", h.instants[len(h.instants)/2]},
		{"After 99% of the moves", h.instants[len(h.instants)*99/100]},
	}
}

// worstOverLast compares the slowest of the other series with the last one.
func worstOverLast(series []report.Series) (worst float64) {
	last := len(series) - 1
	for _, s := range series[:last] {
		worst = max(worst, s.Over(series[last]))
	}
	return worst
}

func (b *benchmark) pastFirst(ctx context.Context, h *history) error {
	landmarks := h.landmarks()
	series, startup := make([]report.Series, len(landmarks)), report.Series{Name: "Start-up", Ours: true}
	for range b.slowRounds() {
		for i, at := range landmarks {
			server, token, err := b.serveHistory(ctx, h)
			if err != nil {
				return err
			}
			start := time.Now()
			if err := server.expect(ctx, h.firstQuestion(token, at.instant)); err != nil {
				return err
			}
			samples := append(series[i].Samples, time.Since(start).Seconds())
			series[i] = report.Series{Name: at.name, Ours: true, Samples: samples}
			startup.Samples = append(startup.Samples, server.startup.Seconds())
			server.stop()
		}
	}
	series = append(series, startup)
	b.report.Add("The first `asOf` about an instant, time", report.Seconds, series...)
	b.report.AtMost("The first `asOf` about the worst instant, against the start-up time",
		report.Times, 2, worstOverLast(series))
	return nil
}

func (b *benchmark) pastFurther(ctx context.Context, h *history) error {
	server, token, err := b.serveHistory(ctx, h)
	if err != nil {
		return err
	}
	defer server.stop()
	users := rand.New(rand.NewPCG(4, 0)).Perm(b.users)[:min(b.users, 10_000)]
	var trials []trial
	for _, at := range append(h.landmarks(), landmark{"`explain`, today", instant{moved: b.users}}) {
		var requests []load.Request
		for _, user := range users {
			requests = append(requests, h.questions(token, at.instant, user)...)
		}
		trials = append(trials, b.latencyTrial(server.contender(at.name, requests...)))
	}
	series, err := b.alternate(ctx, "Further `asOf { explain }`, time", report.Seconds, trials...)
	if err == nil {
		b.report.AtMost("Further `asOf { explain }` about the worst instant, against the time of `explain`",
			report.Times, 2, worstOverLast(series))
	}
	return err
}

func (b *benchmark) pastCan(ctx context.Context, h *history) error {
	server, token, err := b.serveHistory(ctx, h)
	if err != nil {
		return err
	}
	defer server.stop()
	quiet, err := server.checker(ctx, checksFor(h.today), 1)
	if err != nil {
		return err
	}
	// The last instant is the present. Neighbours would be cheap to derive from each other, so the order is random.
	instants := slices.Clone(h.instants[:len(h.instants)-1])
	rand.New(rand.NewPCG(5, 0)).Shuffle(len(instants), func(i, j int) {
		instants[i], instants[j] = instants[j], instants[i]
	})
	var answered, limited int
	busy := quiet.named(quiet.name + ", with `asOf`")
	busy.background = func(ctx context.Context, done <-chan struct{}) error {
		for {
			select {
			case <-done:
				return nil
			default:
			}
			switch err := server.expect(ctx, h.firstQuestion(token, instants[answered%len(instants)])); {
			case errors.Is(err, errRateLimited):
				limited++
			case err != nil:
				return err
			default:
				answered++
			}
		}
	}
	if _, err := b.compareRates(ctx, "`can` beside `asOf` about new instants, requests a second", quiet, busy); err != nil {
		return err
	}
	b.report.Add("Those `asOf` questions, in all rounds", report.Count,
		once("Answered", float64(answered)), once("`RATE_LIMITED`", float64(limited)))
	if runtime.GOOS != "linux" {
		return nil
	}
	peak, err := server.peakMegabytes()
	if err == nil {
		b.report.Add("Peak resident memory after them", report.Megabytes, once(quiet.name, peak))
	}
	return err
}

func once(name string, sample float64) report.Series {
	return report.Series{Name: name, Ours: true, Samples: []float64{sample}}
}

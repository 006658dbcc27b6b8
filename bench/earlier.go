package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/rolegraph/rolegraph/bench/report"
)

// released is the commit of the latest release.
const released = "4823ae8125516ecf2b01e57934f05997d7c6e3f3"

// measureEarlier compares this build with those of earlier commits, on the large workload, which has no resources.
func (b *benchmark) measureEarlier(ctx context.Context) error {
	defer func(binary string) { b.binary = binary }(b.binary)
	var contenders []contender
	var heaps, peaks []report.Series
	for i, commit := range append([]string{""}, strings.Split(b.earlier, ",")...) {
		name, id := "This build", "now"
		if i > 0 {
			var err error
			id, b.binary, err = b.buildCommit(ctx, commit)
			if err != nil {
				return err
			}
			name = "Commit " + id
		}
		c, heap, err := b.serveLarge(ctx, id)
		if err != nil {
			return err
		}
		defer c.server.stop()
		contenders, heaps = append(contenders, c.named(name)), append(heaps, measuredOnce(name, heap))
	}
	rates, err := b.compareRates(ctx, "Without resources: `can`, requests a second", contenders...)
	if err != nil {
		return err
	}
	b.report.Add("Without resources: live heap", report.Megabytes, heaps...)
	for i := 1; i < len(contenders); i++ {
		against := ", against " + strings.ToLower(contenders[i].name)
		b.report.AtLeast("Without resources: the rate of `can`"+against, report.Percent, 1, rates[0].Over(rates[i]))
		b.report.AtMost("Without resources: the live heap"+against, report.Percent, 1, heaps[0].Over(heaps[i]))
	}
	if runtime.GOOS != "linux" {
		return nil
	}
	for _, c := range contenders {
		peak, err := c.server.peakMegabytes()
		if err != nil {
			return err
		}
		peaks = append(peaks, measuredOnce(c.name, peak))
	}
	b.report.Add("Without resources: peak resident memory", report.Megabytes, peaks...)
	return nil
}

func measuredOnce(name string, figure float64) report.Series {
	return report.Series{Name: name, Ours: true, Samples: []float64{figure}}
}

// buildCommit builds the product as it was at a commit of this repository, and returns that commit's short id too.
func (b *benchmark) buildCommit(ctx context.Context, commit string) (id, binary string, err error) {
	output, err := command(ctx,
		"git", "rev-parse", "--verify", "--short=7", "--end-of-options", commit+"^{commit}").Output()
	if err != nil {
		return "", "", fmt.Errorf("this clone has no commit %q: %w", commit, err)
	}
	id = strings.TrimSpace(string(output))
	source, err := os.MkdirTemp(b.dir, id)
	if err != nil {
		return "", "", err
	}
	binary = filepath.Join(source, "rolegraph")
	for _, step := range [][]string{
		{"git", "-C", "..", "archive", "--output", source + ".tar", id},
		{"tar", "-xf", source + ".tar", "-C", source},
		{"go", "build", "-C", source, "-o", binary, "."},
	} {
		if err := runCommand(command(ctx, step[0], step[1:]...)); err != nil {
			return "", "", err
		}
	}
	return id, binary, nil
}

// serveLarge has the present binary import and serve the large workload, and measures its live heap on the way.
func (b *benchmark) serveLarge(ctx context.Context, id string) (_ contender, heap float64, err error) {
	d, checks := deployment{b.large, postgres}, checksFor(b.large)
	database, err := b.keptImport(ctx, fmt.Sprintf("large_%s_%d", id, b.users), b.large)
	if err != nil {
		return contender{}, 0, err
	}
	start := func(env ...string) (contender, error) {
		server, err := b.serve(ctx, d, database, env...)
		if err != nil {
			return contender{}, err
		}
		return server.checker(ctx, checks, 1)
	}
	traced, err := start(traceHeap)
	if err != nil {
		return contender{}, 0, err
	}
	heap, err = liveMegabytes(ctx, traced)
	traced.server.stop()
	if err != nil {
		return contender{}, 0, err
	}
	c, err := start()
	return c, heap, err
}

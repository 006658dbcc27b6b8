package main

import (
	"context"
	"errors"
	"os"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// traceHeap makes Go log each collection, and stop the program during it, so that no new garbage counts as live.
// It slows the server, which is therefore used for nothing else.
const traceHeap = "GODEBUG=gctrace=1,gcstoptheworld=1"

// collection finds the size of the live heap, rounded down to MiB, in a line of that log.
var collection = regexp.MustCompile(`\d+->\d+->(\d+) MB`)

// liveMegabytes is the live heap of a server that was started with traceHeap.
// It takes turns with the contenders' requests until they have caused two collections after the first turn.
func liveMegabytes(ctx context.Context, contenders ...contender) (float64, error) {
	earlier := -1
	for start := time.Now(); time.Since(start) < startTimeout; {
		for _, c := range contenders {
			if _, err := c.target.Run(ctx, 1, 100*time.Millisecond); err != nil {
				return 0, err
			}
		}
		output, err := os.ReadFile(contenders[0].server.log)
		if err != nil {
			return 0, err
		}
		var sizes []float64
		for _, match := range collection.FindAllSubmatch(output, -1) {
			mebibytes, _ := strconv.ParseFloat(string(match[1]), 64)
			sizes = append(sizes, mebibytes*(1<<20)/1e6)
		}
		if earlier < 0 {
			earlier = len(sizes)
		} else if len(sizes) >= earlier+2 {
			return slices.Max(sizes[earlier:]), nil
		}
	}
	return 0, errors.New("the server logged too few garbage collections")
}

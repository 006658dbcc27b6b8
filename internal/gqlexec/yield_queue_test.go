package gqlexec

import (
	"slices"
	"testing"
	"testing/synctest"
)

func TestAYieldQueueLetsTheLatestThroughFirstAndAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var queue yieldQueue
		var through []int
		queue.enter()
		for i := range 3 {
			go func() {
				queue.enter()
				through = append(through, i)
			}()
			synctest.Wait()
		}
		for _, want := range [][]int{{2}, {2, 1}, {2, 1, 0}, {2, 1, 0}} {
			queue.leave()
			synctest.Wait()
			if !slices.Equal(through, want) {
				t.Fatalf("%v came through, want %v", through, want)
			}
		}
		queue.yield() // synctest fails the test if this blocks
	})
}

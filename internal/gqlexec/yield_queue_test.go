package gqlexec

import (
	"slices"
	"testing"
	"testing/synctest"
)

func TestAYieldQueueLetsTheLatestThroughFirstAndAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var gate yieldQueue
		var through []int
		gate.enter()
		for i := range 3 {
			go func() {
				gate.enter()
				through = append(through, i)
			}()
			synctest.Wait()
		}
		for _, want := range [][]int{{2}, {2, 1}, {2, 1, 0}, {2, 1, 0}} {
			gate.leave()
			if synctest.Wait(); !slices.Equal(through, want) {
				t.Fatalf("%v came through, want %v", through, want)
			}
		}
		gate.yield() // synctest fails the test if this blocks
	})
}

package main

import (
	"context"
	"fmt"
	"runtime"

	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
)

// A treeServer is Rolegraph serving a tree.
type treeServer struct {
	*rolegraph
	tree *workload.Tree
}

func (b *benchmark) newTree(resourcesPerUser int) *workload.Tree {
	users := max(b.users, 10_000)
	resources := resourcesPerUser * users
	return workload.NewTree(report.Count(float64(resources))+" resources", users, resources)
}

func treeDatabase(contender string, t *workload.Tree) string {
	return fmt.Sprintf("%s_%d_%d", contender, len(t.Users), len(t.Resources))
}

func (b *benchmark) serveTree(ctx context.Context, t *workload.Tree, env ...string) (treeServer, error) {
	database, err := b.keptImport(ctx, treeDatabase("rolegraph", t), t)
	if err != nil {
		return treeServer{}, err
	}
	server, err := b.serve(ctx, deployment{t.World, postgres}, database, env...)
	return treeServer{server, t}, err
}

// measureResources compares Rolegraph with SpiceDB on the full tree, and with itself on one of a tenth the size.
func (b *benchmark) measureResources(ctx context.Context) error {
	tree := b.newTree(10)
	spice, err := b.spiceTree(ctx, tree)
	if err != nil {
		return err
	}
	defer spice.stop()
	small, err := b.serveTree(ctx, b.newTree(1))
	if err != nil {
		return err
	}
	defer small.stop()
	full, err := b.serveTree(ctx, tree)
	if err != nil {
		return err
	}
	defer full.stop()

	if err := b.resourceChecks(ctx, full, spice); err != nil {
		return err
	}
	if err := b.resourcePages(ctx, small, full, spice); err != nil {
		return err
	}
	spice.stop()
	if err := b.resourceShares(ctx, small, full); err != nil {
		return err
	}
	b.report.Add("Start-up", report.Seconds,
		measuredOnce(small.tree.Name, small.startup.Seconds()), measuredOnce(tree.Name, full.startup.Seconds()))
	return b.resourceMemory(ctx, full)
}

func (b *benchmark) resourceChecks(ctx context.Context, full treeServer, spice *spiceDB) error {
	plainChecks := checksFor(full.world)
	checks := full.tree.ResourceChecks(len(plainChecks))
	ours, err := full.checker(ctx, checks, 1)
	if err != nil {
		return err
	}
	plain, err := full.checker(ctx, plainChecks, 1)
	if err != nil {
		return err
	}
	series, err := b.compareRates(ctx, "A check on a document, requests a second",
		ours, plain.named("Plain `can`, on the same server"), spice.checker(checks, 1))
	if err != nil {
		return err
	}
	b.report.AtLeast("A check on a resource, against the rate of plain `can`",
		report.Percent, 0.8, series[0].Over(series[1]))
	b.report.AtLeast("A check on a resource, against SpiceDB's rate", report.Times, 15, series[0].Over(series[2]))
	return nil
}

// resourceMemory compares the live heap with that of the same directory without resources.
func (b *benchmark) resourceMemory(ctx context.Context, full treeServer) error {
	var heaps []report.Series
	for _, tree := range []*workload.Tree{b.newTree(0), full.tree} {
		heap, err := b.treeHeap(ctx, tree)
		if err != nil {
			return err
		}
		heaps = append(heaps, measuredOnce(tree.Name, heap))
	}
	b.report.Add("Live heap", report.Megabytes, heaps...)
	b.report.AtMost("Live heap for each resource with its share", report.Bytes, 300,
		1e6*(heaps[1].Median()-heaps[0].Median())/float64(len(full.tree.Resources)))
	if runtime.GOOS != "linux" {
		return nil
	}
	peak, err := full.peakMegabytes()
	b.report.Add("Peak resident memory", report.Megabytes, measuredOnce(full.tree.Name, peak))
	return err
}

// treeHeap asks for every kind of page too, so that anything which is built on demand is counted.
func (b *benchmark) treeHeap(ctx context.Context, tree *workload.Tree) (float64, error) {
	server, err := b.serveTree(ctx, tree, traceHeap)
	if err != nil {
		return 0, err
	}
	defer server.stop()
	checks, err := server.checker(ctx, checksFor(tree.World), 100)
	if err != nil {
		return 0, err
	}
	contenders := []contender{checks}
	for _, readers := range tree.Readers {
		if len(tree.Resources) > 0 {
			pages, err := server.lister(ctx, readers.Users)
			if err != nil {
				return 0, err
			}
			contenders = append(contenders, pages)
		}
	}
	return liveMegabytes(ctx, contenders...)
}

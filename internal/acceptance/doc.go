// Package acceptance holds the tests of promises that no single package keeps, made against the whole server as a
// client sees it: decisions agree with a naive evaluator in random worlds, delegated administrators cannot escalate,
// tenants learn nothing of each other, the examples in the documentation run, and the databases of earlier releases
// open.
//
// It has no code but its tests. Those in the folder faults do the same for crashes, failovers and restores.
package acceptance

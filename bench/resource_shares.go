package main

import (
	"context"
	"time"

	"github.com/rolegraph/rolegraph/bench/load"
	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
)

func (b *benchmark) resourceShares(ctx context.Context, small, full treeServer) error {
	for _, level := range []int{workload.Document, workload.Workspace} {
		var trials []trial
		for _, server := range []treeServer{small, full} {
			t, err := b.shareTrial(ctx, server, level)
			if err != nil {
				return err
			}
			trials = append(trials, t)
		}
		title := "One share of a " + workload.Levels[level]
		series, err := b.alternate(ctx, title+", time", report.Seconds, trials...)
		if err != nil {
			return err
		}
		b.report.AtMost(title+", against its time at "+small.tree.Name, report.Times, 2, series[1].Over(series[0]))
	}
	return nil
}

// shareTrial times sharing resources of the large organization with the newcomer, one after another.
// Each share is verified and removed again, which is not timed.
func (b *benchmark) shareTrial(ctx context.Context, s treeServer, level int) (trial, error) {
	token, err := s.login(ctx, "admin")
	if err != nil {
		return trial{}, err
	}
	user, resources := workload.UserCode(workload.Newcomer), s.tree.InLargeOrganization(level)
	var ids struct{ User, Role, Organization struct{ ID string } }
	if err := s.ask(ctx, token, `query($user: String, $role: String, $organization: String) {
		user(code: $user) { id } role(code: $role) { id } organization(code: $organization) { id } }`, object{
		"user": user, "role": workload.ShareRoles[0],
		"organization": workload.OrganizationCode(workload.LargeOrganization),
	}, &ids); err != nil {
		return trial{}, err
	}
	change := func(ctx context.Context, mutation, key string) (time.Duration, error) {
		start := time.Now()
		if err := s.ask(ctx, token, `mutation($ref: ResourceRef!, $role: ID!, $user: ID!) { `+
			mutation+`(ref: $ref, roleId: $role, userIds: [$user]) { key } }`, object{
			"ref":  object{"object": workload.Levels[level], "key": key, "organizationId": ids.Organization.ID},
			"role": ids.Role.ID, "user": ids.User.ID,
		}, nil); err != nil {
			return 0, err
		}
		elapsed := time.Since(start)
		check := workload.Check{User: user, Permission: "read", Object: workload.Levels[level], Resource: key}
		return elapsed, s.expect(ctx, load.Request{
			Token: token, Body: string(graphQLBody(canResourceQuery, checkInput(check))),
			Want: dataReply(object{"can": mutation == "share"}),
		})
	}
	shared := 0
	return trial{s.tree.Name, true, func(ctx context.Context) (float64, []time.Duration, error) {
		var latencies []time.Duration
		for start := time.Now(); time.Since(start) < b.shortDuration(); shared++ {
			key := s.tree.Resources[resources[shared%len(resources)]].Key
			elapsed, err := change(ctx, "share", key)
			if err == nil {
				_, err = change(ctx, "unshare", key)
			}
			if err != nil {
				return 0, nil, err
			}
			latencies = append(latencies, elapsed)
		}
		return report.Quantile(latencies, 0.5).Seconds(), latencies, nil
	}}, nil
}

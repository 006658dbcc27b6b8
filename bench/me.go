package main

import (
	"context"
	"encoding/json"
	"io"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/rolegraph/rolegraph/bench/load"
	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
)

// signIn gives the first n users of a server's workload a password, and returns a JWT for each.
func (b *benchmark) signIn(ctx context.Context, server *rolegraph, n int) ([]string, error) {
	users, tokens := make([]string, n), make([]string, n)
	for i := range users {
		users[i] = workload.UserCode(i)
	}
	if err := b.importAccounts(ctx, server.database, users, ""); err != nil {
		return nil, err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.NumCPU(), 4))
	for i, user := range users {
		group.Go(func() (err error) {
			tokens[i], err = server.login(ctx, user)
			return err
		})
	}
	return tokens, group.Wait()
}

type codeOnly struct {
	Code string `json:"code"`
}

// rolesByCode lists roles as the API orders them.
func rolesByCode(roles []int) []codeOnly {
	list := make([]codeOnly, len(roles))
	for i, role := range roles {
		list[i].Code = workload.RoleCode(role)
	}
	slices.SortFunc(list, func(a, b codeOnly) int { return strings.Compare(a.Code, b.Code) })
	return list
}

func (b *benchmark) measureSessions(ctx context.Context) error {
	erp := deployment{b.erp, postgres}
	server, err := b.server(ctx, erp)
	if err != nil {
		return err
	}
	tokens, err := b.signIn(ctx, server, min(b.users/100, 1000))
	if err != nil {
		return err
	}
	body := string(graphQLBody(`{ me { effectiveRoles { code } } }`, nil))
	var requests []load.Request
	for user, token := range tokens {
		want := dataReply(object{"me": object{"effectiveRoles": rolesByCode(b.erp.EffectiveRoles(user))}})
		requests = append(requests, load.Request{Token: token, Body: body, Want: want})
	}
	can, err := b.checker(ctx, erp, 1)
	if err != nil {
		return err
	}
	roles := server.contender("`effectiveRoles` of "+report.Count(float64(len(tokens)))+" sessions", requests...)
	series, err := b.compareRates(ctx, "ERP, requests a second", roles, can.named("`can`"))
	if err != nil {
		return err
	}
	b.report.AtLeast("`me { effectiveRoles { code } }`, against the rate of `can`",
		report.Percent, 0.5, series[0].Over(series[1]))
	return nil
}

const permissionsQuery = `{ me { permissions { object { code } read write create delete administer actions } } }`

// permissionsReply is made of structs, which is what encoding/json writes fastest.
type permissionsReply struct {
	Data struct {
		Me struct {
			Permissions []authorization `json:"permissions"`
		} `json:"me"`
	} `json:"data"`
}

type authorization struct {
	Object     codeOnly `json:"object"`
	Read       bool     `json:"read"`
	Write      bool     `json:"write"`
	Create     bool     `json:"create"`
	Delete     bool     `json:"delete"`
	Administer bool     `json:"administer"`
	Actions    []string `json:"actions"`
}

func (b *benchmark) measurePermissions(ctx context.Context) error {
	server, err := b.server(ctx, deployment{b.erp, postgres})
	if err != nil {
		return err
	}
	tokens, err := b.signIn(ctx, server, workload.Controller+1)
	if err != nil {
		return err
	}
	var everything []authorization
	for i, page := range b.erp.Objects {
		everything = append(everything, authorization{
			codeOnly{workload.ObjectCode(i)}, true, true, true, true, true, append([]string{}, page.Actions...),
		})
	}
	slices.SortFunc(everything, func(a, b authorization) int { return strings.Compare(a.Object.Code, b.Object.Code) })
	var reply permissionsReply
	reply.Data.Me.Permissions = everything

	ask := func(name, query, want string) trial {
		return b.latencyTrial(server.contender(name,
			load.Request{Token: tokens[workload.Controller], Body: string(graphQLBody(query, nil)), Want: want}))
	}
	series, err := b.alternate(ctx, "All permissions on 900 objects, time", report.Seconds,
		ask("`me { permissions { … } }`", permissionsQuery, string(toJSON(&reply))),
		ask("`{ __typename }`", `{ __typename }`, dataReply(object{"__typename": "Query"})),
		b.callTrial("encoding/json, the same reply", false, func(context.Context) error {
			return json.NewEncoder(io.Discard).Encode(&reply)
		}),
	)
	if err != nil {
		return err
	}
	b.report.AtMost("`me { permissions { … } }` less the empty request, against encoding/json's time", report.Times, 5,
		(series[0].Median()-series[1].Median())/series[2].Median())
	return nil
}

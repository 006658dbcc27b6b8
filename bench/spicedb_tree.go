package main

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/rolegraph/rolegraph/bench/load"
	"github.com/rolegraph/rolegraph/bench/workload"
)

// spiceTreeSchema is the least that describes the shares of a tree. Organizations, roles held the ordinary way,
// nested groups, or parents of any type would cost SpiceDB further queries.
func spiceTreeSchema() string {
	schema := "definition user {}\ndefinition group {\nrelation member: user\n}\n"
	for i, level := range workload.Levels {
		var parent, inherited string
		if i != workload.Workspace {
			parent, inherited = "relation parent: "+workload.Levels[i-1], " + parent->read"
		}
		schema += fmt.Sprintf(`definition %s {
			%s
			relation viewer: user | group#member
			relation editor: user | group#member
			permission read = viewer + editor%s
		}
		`, level, parent, inherited)
	}
	return schema
}

// spiceTree serves the tree's memberships, parents and shares.
func (b *benchmark) spiceTree(ctx context.Context, t *workload.Tree) (*spiceDB, error) {
	database, err := b.keptDatabase(ctx, treeDatabase("spicedb", t), func() (string, error) {
		s, err := b.startSpiceDB(ctx, spiceTreeSchema())
		if err != nil {
			return "", err
		}
		defer s.stop()
		// SpiceDB ends an import that takes more than 30 seconds.
		for links := range slices.Chunk(spiceTreeLinks(t), 50_000) {
			if _, err := s.importBulk(ctx, links); err != nil {
				return "", err
			}
		}
		return s.database, nil
	})
	if err != nil {
		return nil, err
	}
	return b.serveSpiceDB(ctx, database)
}

func spiceTreeLinks(t *workload.Tree) spiceLinks {
	links := spiceMemberships(t.World)
	resource := func(i int) spiceObject {
		return spiceObject{workload.Levels[t.Resources[i].Level], t.Resources[i].Key}
	}
	for i, r := range t.Resources {
		if r.Level != workload.Workspace {
			links.add(resource(i), "parent", resource(r.Parent), "")
		}
	}
	for _, s := range t.Shares {
		sharee, through := spiceObject{"user", workload.UserCode(s.Sharee)}, ""
		if s.ToGroup {
			sharee, through = spiceObject{"group", workload.GroupName(s.Sharee)}, "member"
		}
		links.add(resource(s.Resource), workload.ShareRoles[s.Role], sharee, through)
	}
	return links
}

// lister asks LookupResources for a page of each reader's documents.
// SpiceDB promises no order and may repeat a document, so any full page of readable ones is right.
func (s *spiceDB) lister(readers []workload.Reader) contender {
	target := &load.Target{Address: s.address, Path: "/v1/permissions/resources"}
	readable := map[string][]string{}
	for _, reader := range readers {
		user := workload.UserCode(reader.User)
		request := load.Request{Token: s.key, Want: "a page of the documents of " + user, Body: string(toJSON(object{
			"consistency": object{"fullyConsistent": true}, "optionalLimit": pageSize,
			"resourceObjectType": workload.Levels[workload.Document], "permission": "read",
			"subject": spiceSubject{Object: spiceObject{"user", user}},
		}))}
		target.Requests, readable[request.Want] = append(target.Requests, request), reader.Documents
	}
	target.Accepts = func(r *load.Request, reply []byte) bool { return isSpicePage(reply, readable[r.Want]) }
	return contender{name: spiceName, server: s.process, target: target}
}

func isSpicePage(reply []byte, readable []string) bool {
	results := bytes.Split(reply, []byte(`"resourceObjectId":`))[1:]
	for _, result := range results {
		key, _, _ := bytes.Cut(bytes.TrimLeft(result, ` "`), []byte(`"`))
		if _, found := slices.BinarySearch(readable, string(key)); !found {
			return false
		}
	}
	return len(results) == pageSize
}

package apitest

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/graph/generated"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
)

var Schema = generated.NewExecutableSchema(generated.Config{}).Schema()

// Site sends requests as named users. In a request, <user nora> stands for that record's id,
// and <group north/staff> tells apart records with one key.
type Site struct {
	*Server
	T       *testing.T
	Clients map[string]*Client
}

// NewSite wraps a server.
func NewSite(t *testing.T, s *Server) *Site {
	return &Site{s, t, map[string]*Client{}}
}

// EachSite is Each for a test that uses a Site.
func EachSite(t *testing.T, test func(t *testing.T, s *Site), changes ...func(*Setup)) {
	t.Helper()
	Each(t, func(t *testing.T, s *Server) { test(t, NewSite(t, s)) }, changes...)
}

func (s *Site) Client(code string) *Client {
	s.T.Helper()
	if s.Clients[code] == nil {
		s.Clients[code] = s.As(code)
	}
	return s.Clients[code]
}

func CSVInputs(tables ...string) (files []any) {
	for i, table := range tables {
		files = append(files, FileInput(fmt.Sprint(i, ".csv"), table))
	}
	return files
}

func (s *Site) ImportAs(actor string, tables ...string) *Reply {
	s.T.Helper()
	return s.Client(actor).Do(
		`mutation($files: [FileInput!]!) { report: importFiles(files: $files) { applied errors { file row message } warnings { message } } }`,
		Vars{"files": CSVInputs(tables...)})
}

// Load imports tables as the operator.
func (s *Site) Load(tables ...string) {
	s.T.Helper()
	if reply := s.ImportAs("admin", tables...); reply.Get("report.applied") != true {
		s.T.Fatal(reply.Body)
	}
}

var (
	recordReference = regexp.MustCompile(`<(\w+) ([^>]+)>`)
	referencedKinds = map[string]access.Kind{
		"org": access.KindOrganization, "type": access.KindUserType, "user": access.KindUser,
		"role": access.KindRole, "group": access.KindGroup, "object": access.KindObject,
	}
)

func (s *Site) ID(kind, key string) string {
	s.T.Helper()
	m := s.Model()
	var ids []string
	for entity := range m.Entities(referencedKinds[kind]) {
		if owner, _ := m.KeyAndOwner(access.KindOrganization, entity.Owner()); key == entity.Key() ||
			key == owner+"/"+entity.Key() {
			ids = append(ids, entity.Head().ID.String())
		}
	}
	if len(ids) != 1 {
		s.T.Fatalf("<%s %s> names %d records", kind, key, len(ids))
	}
	return ids[0]
}

func (s *Site) withIDs(request string) string {
	s.T.Helper()
	return recordReference.ReplaceAllStringFunc(request, func(reference string) string {
		parts := recordReference.FindStringSubmatch(reference)
		return strconv.Quote(s.ID(parts[1], parts[2]))
	})
}

// Mutation wraps one field, whose result is called "it" and needs no selection.
func (s *Site) Mutation(field string) string {
	s.T.Helper()
	name, _, _ := strings.Cut(field, "(")
	if !strings.HasSuffix(field, "}") && !Schema.Types[Schema.Mutation.Fields.ForName(name).Type.Name()].IsLeafType() {
		field += " { __typename }"
	}
	return "mutation { it: " + s.withIDs(field) + " }"
}

func (s *Site) Ask(actor, query string) *Reply {
	s.T.Helper()
	return s.Client(actor).Do(s.withIDs(query))
}

// Does sends mutations that must succeed, and returns the last reply.
func (s *Site) Does(actor string, fields ...string) (reply *Reply) {
	s.T.Helper()
	for _, field := range fields {
		reply = s.Client(actor).Do(s.Mutation(field))
	}
	return reply
}

// Revision is the present revision, as the API writes it.
func (s *Site) Revision() string { return fmt.Sprint(s.Model().Revision()) }

// Cannot expects a mutation to fail, to write nothing, and to mention each of the reasons.
func (s *Site) Cannot(actor string, code access.Code, field string, reasons ...string) {
	s.T.Helper()
	s.Refuses(actor, code, s.Mutation(field), reasons...)
}

// Refuses is Cannot for a whole request, and returns the reply.
func (s *Site) Refuses(actor string, code access.Code, request string, reasons ...string) *Reply {
	s.T.Helper()
	client, revision := s.Client(actor), s.Model().Revision()
	reply := client.Try(s.withIDs(request))
	if reply.Code() != code || s.Model().Revision() != revision {
		s.T.Fatalf("%s: %s\nshould fail with %s and write nothing, and gave: %s", actor, request, code, reply.Body)
	}
	for _, reason := range reasons {
		if !strings.Contains(reply.Errors[0].Message, reason) {
			s.T.Errorf("%s: %s\nthe refusal does not mention %q: %s", actor, request, reason, reply.Errors[0].Message)
		}
	}
	return reply
}

func (s *Site) MayNot(actor, field string, reasons ...string) {
	s.T.Helper()
	s.Cannot(actor, access.Forbidden, field, reasons...)
}

// Decides checks sentences such as "nils can read orders" and "nils cannot write orders".
func (s *Site) Decides(sentences ...string) {
	s.T.Helper()
	for _, sentence := range sentences {
		if words := strings.Fields(sentence); s.Client("admin").Can(words[0],
			words[2], words[3]) != (words[1] == "can") {
			s.T.Errorf("not so: %s", sentence)
		}
	}
}

// LoadNorth sets up a tenant with an administrator (nora), an HR clerk who may hand out sales (hanna), a user with no
// roles (nils), one with access that neither can give (tess), and a program (robot).
func (s *Site) LoadNorth() {
	s.T.Helper()
	s.SetTime(time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC))
	s.Load(
		"organization,parent\nnorth,\nbranch,north\nsouth,\n",
		"object,organization,actions\norders,,approve\nvault,,\nwiki,north,\n",
		"role,organization,grantable_roles\nsales,north,\ntreasury,north,\nhr,north,sales\n",
		"group,organization\nshop,north\nfinance,north\noperators,north\n",
		"user,organization,roles,technical,contact_data_id\nnora,north,beheerder,,\nhanna,north,account_management|hr,,\n"+
			"nils,north,,,\ntess,north,treasury,,c-tess\nrobot,north,,true,\nsam,south,beheerder,,\n",
		"role,object,read,write\nbeheerder,orders,x,x\nsales,orders,x,\ntreasury,vault,x,x\n",
		"group,role\nshop,sales\nfinance,treasury\noperators,sys_ope\n",
	)
}

func (s *Site) StoreHash(user string, hash auth.PasswordHash) {
	s.T.Helper()
	s.Write(func(tx *directory.Tx) error { return tx.SetPassword(tx.Model().UserByCode(user).ID, hash) })
}

// Command bench measures Rolegraph against SpiceDB, Casbin and bare net/http. Run it from its own folder: go run .
// The method and the latest figures are in docs/performance.md.
package main

import (
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

type measure struct {
	name string
	run  func(*benchmark, context.Context) error
}

// A section is some measures whose figures are published together.
type section struct {
	// command is how the manual says that they are taken.
	command  string
	charted  []string
	measures []measure
}

var sections = []section{{"go run . -docs", []string{canTitle, canAllTitle, decisionTitle}, []measure{
	{"import", (*benchmark).measureImport},
	{"can", (*benchmark).measureCan},
	{"canAll", (*benchmark).measureCanAll},
	{"decision", (*benchmark).measureDecision},
	{"sessions", (*benchmark).measureSessions},
	{"permissions", (*benchmark).measurePermissions},
	{"listing", (*benchmark).measureListing},
	{"writes", (*benchmark).measureWrites},
	{"scale", (*benchmark).measureScale},
	{"past", (*benchmark).measurePast},
}}, {"go run . -only resources,earlier -docs", nil, []measure{
	{"resources", (*benchmark).measureResources},
	{"earlier", (*benchmark).measureEarlier},
}}}

// chosen lists those of the section's measures that -only names.
func (s section) chosen(only string) []measure {
	return slices.DeleteFunc(slices.Clone(s.measures), func(m measure) bool {
		return !slices.Contains(strings.Split(only, ","), m.name)
	})
}

type options struct {
	only     string
	users    int
	rounds   int
	duration time.Duration
	binary   string
	earlier  string
	keep     string
	docs     bool
	verbose  bool
}

// A benchmark is one run. Its measures share the databases and servers, each of which is made when it is first needed.
type benchmark struct {
	options
	dir        string
	password   string
	large, erp *workload.World
	report     report.Report
	cleanups   []func()

	cluster         *testdb.Cluster
	postgresVersion string
	databases       int
	// loadedMore says that the cluster has a database that the folder of -keep lacks.
	loadedMore bool
	imported   map[deployment]*imported
	servers    map[deployment]*rolegraph
	spice      *spiceDB
}

func main() {
	var names []string
	for _, s := range sections {
		for _, m := range s.measures {
			names = append(names, m.name)
		}
	}
	var o options
	flag.StringVar(&o.only, "only", strings.Join(names, ","), "the `measures` to take")
	flag.IntVar(&o.users, "users", 100_000, "users in the large workload")
	flag.IntVar(&o.rounds, "rounds", 5, "rounds for each contender, after one to warm up")
	flag.DurationVar(&o.duration, "duration", 2*time.Second, "length of a round under load")
	flag.StringVar(&o.binary, "rolegraph", "", "measure this `binary` instead of building one")
	flag.StringVar(&o.earlier, "earlier", released, "the `commits` that the measure earlier compares with")
	flag.StringVar(&o.keep, "keep", "", "keep the databases of resources and earlier in this `folder`, and use those in it")
	flag.BoolVar(&o.docs, "docs", false, "put the figures and the chart into ../docs")
	flag.BoolVar(&o.verbose, "v", false, "log each round, statement and query plan")
	bare := flag.String("serve-bare", "", "only serve the fixed reply on this `address`")
	flag.Parse()
	log.SetFlags(log.Ltime)

	if *bare != "" {
		log.Fatal(serveBare(*bare))
	}
	if err := o.validate(names); err != nil {
		log.Fatal(err)
	}
	if err := run(o); err != nil {
		log.Fatal(err)
	}
}

func (o options) validate(names []string) error {
	only := strings.Split(o.only, ",")
	for _, name := range only {
		if !slices.Contains(names, name) {
			return fmt.Errorf("there is no measure %q: choose from %s", name, strings.Join(names, ", "))
		}
	}
	switch {
	case flag.NArg() > 0:
		return fmt.Errorf("unexpected argument %q: name measures with -only", flag.Arg(0))
	case o.users < 1000 || o.rounds < 1 || o.duration < time.Millisecond:
		return errors.New("the least is -users 1000 -rounds 1 -duration 1ms")
	}
	for _, s := range sections {
		if n := len(s.chosen(o.only)); o.docs && n > 0 && n < len(s.measures) {
			return errors.New("-docs replaces whole tables, so -only must name all the measures of a table or none")
		}
	}
	return nil
}

func run(o options) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	dir, err := os.MkdirTemp("", "rolegraph-bench-")
	if err != nil {
		return err
	}
	b := &benchmark{
		options: o, dir: dir, password: rand.Text(), large: workload.Flat("large", o.users), erp: workload.ERP(),
		imported: map[deployment]*imported{}, servers: map[deployment]*rolegraph{},
	}
	defer b.cleanUp()
	if err := errors.Join(b.buildRolegraph(ctx), b.startPostgres(ctx)); err != nil {
		return err
	}

	for _, s := range sections {
		if err == nil && len(s.chosen(o.only)) > 0 {
			err = b.runSection(ctx, s)
		}
	}
	return errors.Join(err, b.keepDatabases(ctx))
}

func (b *benchmark) runSection(ctx context.Context, s section) error {
	b.report = report.Report{Setting: b.setting()}
	// What was measured before a failure is still worth reading.
	defer func() { fmt.Print("\n" + b.report.Markdown()) }()
	for _, m := range s.chosen(b.only) {
		log.Println("measuring", m.name)
		if err := m.run(b, ctx); err != nil {
			return fmt.Errorf("%s: %w", m.name, err)
		}
	}
	if b.docs {
		return s.publish(&b.report)
	}
	return nil
}

func (b *benchmark) cleanUp() {
	for _, cleanup := range slices.Backward(b.cleanups) {
		cleanup()
	}
	if err := os.RemoveAll(b.dir); err != nil {
		log.Println(err)
	}
}

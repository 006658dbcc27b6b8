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

var measures = []measure{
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
}

type options struct {
	only     string
	users    int
	rounds   int
	duration time.Duration
	binary   string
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

	cluster   *testdb.Cluster
	databases int
	imported  map[deployment]*imported
	servers   map[deployment]*rolegraph
	spice     *spiceDB
}

func main() {
	var names []string
	for _, m := range measures {
		names = append(names, m.name)
	}
	var o options
	flag.StringVar(&o.only, "only", strings.Join(names, ","), "the `measures` to take")
	flag.IntVar(&o.users, "users", 100_000, "users in the large workload")
	flag.IntVar(&o.rounds, "rounds", 5, "rounds for each contender, after one to warm up")
	flag.DurationVar(&o.duration, "duration", 2*time.Second, "length of a round under load")
	flag.StringVar(&o.binary, "rolegraph", "", "measure this `binary` instead of building one")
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
	case o.docs && len(only) < len(names):
		return errors.New("-docs replaces all the published figures, so it cannot be used with -only")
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

	// What was measured before a failure is still worth reading.
	defer func() { fmt.Print("\n" + b.report.Markdown()) }()
	for _, m := range measures {
		if slices.Contains(strings.Split(o.only, ","), m.name) {
			log.Println("measuring", m.name)
			if err := m.run(b, ctx); err != nil {
				return fmt.Errorf("%s: %w", m.name, err)
			}
		}
	}
	if o.docs {
		return publish(&b.report)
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

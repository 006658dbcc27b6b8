package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/rolegraph/rolegraph/bench/report"
)

const (
	docPath    = "../docs/performance.md"
	chartPath  = "../docs/images/performance.svg"
	figuresEnd = "<!-- End of the figures. -->\n"
)

// publish replaces the section's figures in the manual, and redraws the chart if it shows them.
func (s section) publish(r *report.Report) error {
	figuresStart := "<!-- Written by `" + s.command + "` in bench/. -->\n"
	doc, err := os.ReadFile(docPath)
	if err != nil {
		return err
	}
	before, rest, _ := strings.Cut(string(doc), figuresStart)
	_, after, found := strings.Cut(rest, figuresEnd)
	if !found {
		return fmt.Errorf("%s lacks the lines %q and %q", docPath, figuresStart, figuresEnd)
	}
	err = os.WriteFile(docPath, []byte(before+figuresStart+"\n"+r.Markdown()+"\n"+figuresEnd+after), 0o644)
	if err != nil || s.charted == nil {
		return err
	}
	return os.WriteFile(chartPath, []byte(r.Chart(s.charted...)), 0o644)
}

// setting describes the machine, the versions and the options of this run.
func (b *benchmark) setting() string {
	machine := fmt.Sprintf("%d cores", runtime.NumCPU())
	if cpus, err := os.ReadFile("/proc/cpuinfo"); err == nil {
		machine += " (" + procField(cpus, "model name") + ")"
	}
	if memory, err := os.ReadFile("/proc/meminfo"); err == nil {
		kibibytes, _ := strconv.ParseFloat(strings.TrimSuffix(procField(memory, "MemTotal"), " kB"), 64)
		machine += fmt.Sprintf(", %.0f GiB", kibibytes/(1<<20))
	}
	return fmt.Sprintf(
		"Measured on %s, %s/%s, with %s and PostgreSQL %s.\nThe large workload has %s users. Each contender had %d rounds, of %s under load.",
		machine, runtime.GOOS, runtime.GOARCH, runtime.Version(), b.postgresVersion, report.Count(float64(b.users)),
		b.rounds, report.Seconds(b.duration.Seconds()))
}

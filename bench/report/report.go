// Package report collects the benchmark's figures, and writes them as Markdown and as a chart.
package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Report is everything that one run measured.
type Report struct {
	// Setting says on what, and how, the run was made.
	Setting     string
	Goals       []Goal
	Comparisons []Comparison
}

// A Comparison is one measure, taken of several contenders.
type Comparison struct {
	Title  string
	Unit   Unit
	Series []Series
}

// A Series holds one contender's sample from each round.
type Series struct {
	Name    string
	Ours    bool
	Samples []float64
	// P99 is over the single operations of all rounds, and zero where those were not timed.
	P99 time.Duration
}

// Median is the figure that stands for the series.
func (s Series) Median() float64 { return Quantile(slices.Clone(s.Samples), 0.5) }

// Over is the ratio of two medians.
func (s Series) Over(other Series) float64 { return s.Median() / other.Median() }

// A Goal is a bound that the project sets itself, with what was measured.
type Goal struct {
	Title, Bound, Measured string
	Met                    bool
}

// Add records a comparison.
func (r *Report) Add(title string, unit Unit, series ...Series) {
	r.Comparisons = append(r.Comparisons, Comparison{title, unit, series})
}

// AtLeast records a figure that should reach a bound.
func (r *Report) AtLeast(title string, unit Unit, bound, measured float64) {
	r.Goals = append(r.Goals, Goal{title, "at least " + unit(bound), unit(measured), measured >= bound})
}

// AtMost records a figure that should stay within a bound.
func (r *Report) AtMost(title string, unit Unit, bound, measured float64) {
	r.Goals = append(r.Goals, Goal{title, "at most " + unit(bound), unit(measured), measured <= bound})
}

// Quantile sorts the values and returns the one at the nearest rank, or zero if there are none.
func Quantile[T cmp.Ordered](values []T, q float64) (value T) {
	if len(values) == 0 {
		return value
	}
	slices.Sort(values)
	return values[max(0, int(math.Ceil(q*float64(len(values))))-1)]
}

// Markdown writes the setting, the goals and the figures behind them.
func (r *Report) Markdown() string {
	var out strings.Builder
	row := func(cells ...string) { out.WriteString("| " + strings.Join(cells, " | ") + " |\n") }
	out.WriteString(r.Setting + "\n\n")
	row("Measure", "Goal", "Measured", "Met")
	row("---", "---", "--:", "---")
	for _, g := range r.Goals {
		row(g.Title, g.Bound, g.Measured, map[bool]string{true: "yes", false: "**no**"}[g.Met])
	}
	out.WriteString("\n")
	row("Measure", "Contender", "Median", "Lowest – highest round", "p99")
	row("---", "---", "--:", "--:", "--:")
	for _, c := range r.Comparisons {
		title := c.Title
		for _, s := range c.Series {
			spread, p99 := "measured once", ""
			if len(s.Samples) > 1 {
				spread = c.Unit(slices.Min(s.Samples)) + " – " + c.Unit(slices.Max(s.Samples))
			}
			if s.P99 > 0 {
				p99 = Seconds(s.P99.Seconds())
			}
			row(title, s.Name, c.Unit(s.Median()), spread, p99)
			title = ""
		}
	}
	return out.String()
}

// A Unit writes a figure.
type Unit func(float64) string

// Count writes three significant digits, with commas between the thousands.
func Count(v float64) string {
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", math.Abs(v)), 64)
	text := strconv.FormatFloat(rounded, 'f', -1, 64)
	for i := len(text) - 3; rounded >= 1000 && i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	if v < 0 {
		return "-" + text
	}
	return text
}

// PerSecond writes a rate.
func PerSecond(v float64) string { return Count(v) + "/s" }

// Times writes a ratio.
func Times(v float64) string { return Count(v) + "×" }

// Percent writes a fraction.
func Percent(v float64) string { return Count(100*v) + "%" }

// Megabytes writes an amount of memory.
func Megabytes(v float64) string { return Count(v) + " MB" }

// Bytes writes a small amount of memory.
func Bytes(v float64) string { return Count(v) + " bytes" }

// Seconds writes a time in the unit that suits it.
func Seconds(v float64) string {
	for _, unit := range []string{" s", " ms", " µs"} {
		if math.Abs(v) >= 1 {
			return Count(v) + unit
		}
		v *= 1000
	}
	return Count(v) + " ns"
}

package report

import (
	"fmt"
	"html"
	"slices"
	"strings"
)

const (
	chartWidth  = 760
	chartMargin = 20
	barsLeft    = 220
	barsWidth   = 430
	rowHeight   = 26
	titleHeight = 44
)

// Chart draws the named comparisons as SVG: a bar from zero to each median, and a line across the spread of the rounds.
func (r *Report) Chart(titles ...string) string {
	var body strings.Builder
	y := 0
	for _, c := range r.Comparisons {
		if !slices.Contains(titles, c.Title) {
			continue
		}
		y += titleHeight
		fmt.Fprintf(&body, `<text x="%d" y="%d" font-weight="600">%s</text>`+"\n", chartMargin, y-12,
			html.EscapeString(strings.ReplaceAll(c.Title, "`", "")))
		longest := 0.0
		for _, s := range c.Series {
			longest = max(longest, slices.Max(s.Samples))
		}
		x := func(v float64) float64 { return barsLeft + max(1, barsWidth*v/longest) }
		for _, s := range c.Series {
			colour := "#9aa4b2"
			if s.Ours {
				colour = "#2563eb"
			}
			low, high := x(slices.Min(s.Samples)), x(slices.Max(s.Samples))
			fmt.Fprintf(&body, `<text x="%d" y="%d">%s</text>`, chartMargin, y+14, html.EscapeString(s.Name))
			fmt.Fprintf(&body, `<rect x="%d" y="%d" width="%.1f" height="18" fill="%s"/>`,
				barsLeft, y, x(s.Median())-barsLeft, colour)
			fmt.Fprintf(&body, `<path d="M%.1f %dH%.1f" stroke="#111827"/>`, low, y+9, high)
			fmt.Fprintf(&body, `<text x="%.1f" y="%d">%s</text>`+"\n", high+8, y+14, c.Unit(s.Median()))
			y += rowHeight
		}
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" role="img" font-family="system-ui, sans-serif" font-size="13" fill="#111827">
<title>Rolegraph and its peers</title>
<rect width="100%%" height="100%%" fill="#fff"/>
%[3]s</svg>
`, chartWidth, y+chartMargin, body.String())
}

package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange"
)

func printReport(command *cobra.Command, report *exchange.Report, show int) error {
	for _, sheet := range report.Sheets {
		if sheet.Note != "" {
			fmt.Fprintln(command.OutOrStdout(), exchange.Problem{File: sheet.File, Message: sheet.Note})
		}
	}
	for _, problem := range report.Warnings {
		fmt.Fprintln(command.ErrOrStderr(), "warning:", problem)
	}
	for _, problem := range report.Errors {
		fmt.Fprintln(command.ErrOrStderr(), "error:", problem)
	}
	if len(report.Errors) > 0 {
		fmt.Fprintln(command.ErrOrStderr(), "Nothing was imported.")
		return exitNo
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%-15s %9s %9s %9s\n", "table", "created", "updated", "unchanged")
	for _, row := range append(report.Tables, exchange.TableCount{Table: "total", Count: report.Count}) {
		fmt.Fprintf(&text, "%-15s %9d %9d %9d\n", row.Table, row.Created, row.Updated, row.Unchanged)
	}
	if report.Applied {
		return printLine(command, "%sImported.", &text)
	}
	writeImpact(&text, report.Impact, show)
	return printLine(command, "%sThis was a dry run: nothing was written.", &text)
}

func writeImpact(text io.Writer, impact *access.Impact, show int) {
	fmt.Fprintf(text, "Users affected: %d. Permissions gained: %d, lost: %d.\n",
		impact.UsersAffected(), impact.Gained(), impact.Lost())
	shown := 0
	for change := range impact.ChangesAfter("") {
		shown++
		if shown > show {
			fmt.Fprintf(text, "  and %d more; --show %d lists all\n",
				impact.ChangeCount()-shown+1, impact.ChangeCount())
			return
		}
		var verbs []string
		if len(change.Gained) > 0 {
			verbs = append(verbs, "gains "+strings.Join(change.Gained, ", "))
		}
		if len(change.Lost) > 0 {
			verbs = append(verbs, "loses "+strings.Join(change.Lost, ", "))
		}
		fmt.Fprintf(text, "  %s %s on %s %s", change.User, strings.Join(verbs, " and "),
			change.ObjectType, change.Object)
		if change.Resource != "" {
			fmt.Fprintf(text, ", from %s %s down", change.ResourceObject, change.Resource)
		}
		fmt.Fprintln(text)
	}
}

// progress draws a bar for each stage of an import, and only on a terminal.
type progress struct {
	terminal io.Writer
	stage    string
	bar      *progressbar.ProgressBar
}

func newProgress(out io.Writer) *progress {
	if file, isFile := out.(*os.File); isFile && term.IsTerminal(int(file.Fd())) {
		return &progress{terminal: out}
	}
	return &progress{}
}

// A bar that cannot be drawn is no reason to stop, so its errors are dropped.
func (p *progress) show(stage string, done, total int) {
	if p.terminal == nil {
		return
	}
	if stage != p.stage {
		p.end()
		if total == 0 {
			total = -1 // A spinner.
		}
		p.stage, p.bar = stage, progressbar.NewOptions(total,
			progressbar.OptionSetWriter(p.terminal), progressbar.OptionSetDescription(stage),
			progressbar.OptionSetRenderBlankState(true),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetPredictTime(false),
			progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set(done)
}

func (p *progress) end() {
	if p.bar != nil {
		_ = p.bar.Finish()
		_ = p.bar.Clear()
	}
}

package cli

import (
	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/cli/output"
	"github.com/evenly/evenly/internal/cli/report"
	"github.com/evenly/evenly/internal/format/samples"
)

// formatFlag is for the commands that print solutions.
type formatFlag struct {
	Format string `group:"own" enum:"auto,dimacs,csv,jsonl,bits" default:"auto" placeholder:"FORMAT" help:"One of ${enum}. Default: csv for a feature model or if some variable is not Boolean, otherwise dimacs."`
}

func (f formatFlag) format() evenly.Format {
	if f.Format == "auto" {
		return ""
	}
	return evenly.Format(f.Format)
}

// recordSize says where the output may be cut without cutting a solution.
func recordSize(problem *evenly.Problem, format evenly.Format, only []evenly.Var) int {
	if format == evenly.Format(samples.Binary) {
		return 1 // its reader minds the cut
	} else if format != evenly.Bits {
		return output.Lines
	}
	if only == nil {
		return (len(problem.Vars()) + 7) / 8
	}
	distinct := make(map[evenly.Var]bool, len(only))
	for _, v := range only {
		distinct[v] = true
	}
	return (len(distinct) + 7) / 8
}

// countRows names a number of different rows, which after --only are not whole solutions.
func countRows(rows int, only list) string {
	if only != nil {
		return report.Plural(rows, "assignment") + " of the variables in --only"
	}
	return report.Plural(rows, "solution")
}

package main

import (
	"math"
	"strconv"
	"strings"
	"time"

	cli "github.com/evenly/evenly/internal/cli/report"
)

// rounded has two significant digits, or all the digits before the point.
func rounded(x float64) string {
	if x >= 9.95 {
		return grouped(int(math.Round(x)))
	}
	if x <= 0 {
		return "0"
	}
	return strconv.FormatFloat(x, 'f', 1-int(math.Floor(math.Log10(x/0.995))), 64)
}

func grouped(number int) string { return cli.Grouped(number) }

func formatTime(d time.Duration) string {
	if d < time.Second {
		return rounded(d.Seconds()*1000) + " ms"
	}
	return rounded(d.Seconds()) + " s"
}

func formatBytes(bytes int64) string {
	if bytes >= 1e9 {
		return rounded(float64(bytes)/1e9) + " GB"
	}
	return rounded(float64(bytes)/1e6) + " MB"
}

func times(ratio float64) string { return rounded(ratio) + "×" }

// cell is a record's CPU time or why it has none, and the audit's verdict if that is against it.
func (r record) cell() string {
	switch {
	case r.outcome == notRun:
		return "–"
	case r.outcome == timedOut:
		return "over " + formatTime(r.cpu)
	case r.outcome != finished:
		return string(r.outcome)
	case r.audit != "" && r.audit != "passed":
		return formatTime(r.cpu) + ", " + r.audit
	}
	return formatTime(r.cpu)
}

// table takes the header as its first row.
func table(rows [][]string) string {
	var lines []string
	for i, row := range rows {
		if lines = append(lines, "| "+strings.Join(row, " | ")+" |"); i == 0 {
			lines = append(lines, strings.Repeat("|---", len(row))+"|")
		}
	}
	return strings.Join(lines, "\n")
}

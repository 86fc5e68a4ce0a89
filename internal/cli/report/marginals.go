package report

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/format/escape"
)

// Marginals is the answer of the marginals command.
type Marginals struct {
	*evenly.Marginals
	Estimation
}

// Write writes the marginals as a table, csv or json. There may be millions, so it streams them.
func (m Marginals) Write(w io.Writer, format string) error {
	out := bufio.NewWriterSize(w, 64<<10)
	switch format {
	case "csv":
		m.writeCSV(out)
	case "json":
		m.writeJSON(out)
	default:
		m.writeTable(out)
	}
	return out.Flush()
}

func full(probability float64) string { return strconv.FormatFloat(probability, 'g', -1, 64) }

func (m Marginals) writeCSV(out io.Writer) {
	fmt.Fprintln(out, "variable,value,probability,low,high")
	for _, v := range m.Variables {
		name := escape.CSV(v.Name)
		for _, value := range v.Values {
			fmt.Fprintf(out, "%s,%s,%s,%s,%s\n", name, escape.CSV(value.Label), full(value.Probability), full(value.Low), full(value.High))
		}
	}
}

func (m Marginals) writeJSON(out io.Writer) {
	names := each(m.Engines, func(engine evenly.Engine) string { return escape.JSON(string(engine)) })
	fmt.Fprintf(out, "{\n  \"exact\": %t,\n  \"engines\": [%s],\n  \"certain\": %t,\n", m.Exact, strings.Join(names, ", "), m.Certain)
	if !m.Exact {
		fmt.Fprintf(out, "  \"epsilon\": %g,\n  \"delta\": %g,\n  \"seed\": %d,\n", m.Epsilon, m.Delta, m.Seed)
	}
	fmt.Fprint(out, `  "marginals": [`)
	separator := ""
	for _, v := range m.Variables {
		name := escape.JSON(v.Name)
		for _, value := range v.Values {
			fmt.Fprintf(out, "%s\n    "+`{"variable": %s, "value": %s, "probability": %s, "low": %s, "high": %s, "exact": %t, "rare": %t}`,
				separator, name, escape.JSON(value.Label), full(value.Probability), full(value.Low), full(value.High), v.Exact, value.Unsettled)
			separator = ","
		}
	}
	fmt.Fprint(out, "\n  ]\n}\n")
}

func (m Marginals) writeTable(out io.Writer) {
	const widest = 60 // one long name must not widen every row
	nameWidth, labelWidth := len("variable"), len("value")
	for _, v := range m.Variables {
		nameWidth = max(nameWidth, min(width(escape.Terminal(v.Name)), widest))
		for _, value := range v.Values {
			labelWidth = max(labelWidth, min(width(escape.Terminal(value.Label)), widest))
		}
	}
	row := func(name, label, probability, low, high, note string) {
		if m.Exact {
			low, high = "", ""
		}
		line := fmt.Sprintf("%-*s  %-*s  %-11s  %-11s  %-11s  %s", nameWidth, name, labelWidth, label, probability, low, high, note)
		fmt.Fprintln(out, strings.TrimRight(line, " "))
	}
	row("variable", "value", "probability", "low", "high", "")
	for _, v := range m.Variables {
		name := escape.Terminal(v.Name)
		for _, value := range v.Values {
			note := ""
			if value.Unsettled {
				note = "rare"
			}
			row(name, escape.Terminal(value.Label), rounded(value.Probability), rounded(value.Low), rounded(value.High), note)
		}
	}
}

// rounded keeps 0 and 1 for what is impossible or certain.
func rounded(probability float64) string {
	switch {
	case probability == 0 || probability == 1:
		return full(probability)
	case probability < 1e-4:
		return strconv.FormatFloat(probability, 'e', 3, 64)
	case probability > 0.999999:
		return ">0.999999"
	}
	return strconv.FormatFloat(probability, 'f', 6, 64)
}

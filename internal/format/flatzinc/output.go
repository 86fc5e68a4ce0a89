package flatzinc

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// output is a variable or an array that the model prints.
type output struct {
	*declaration
	cells []*variable
}

// mostDimensions keeps the names of cells short. MiniZinc's own array functions stop at six.
const mostDimensions = 32

func (p *parser) addOutput(d *declaration, value argument) {
	if d.kind != integer && d.kind != boolean {
		d.fail("is printed, and holds %v: expected integers and Booleans", d.kind)
	}
	check(limit.Check("dimensions of one array", int64(len(d.indices)), mostDimensions))
	cells := int64(1)
	for _, ends := range d.indices {
		cells = min(cells*min(between(ends[0], ends[1]).size(), d.length+1), d.length+1)
	}
	if cells != d.length || d.array != (d.indices != nil) {
		d.fail("has an output annotation that does not fit its shape or length")
	}
	out := output{declaration: d}
	for _, t := range value.terms {
		if t.variable == nil { // A sample shows the whole array, with the cells that the compiler has fixed.
			p.checkRoom(1)
			t.variable = p.newVariable(d.name, d.line)
			t.variable.bounded, t.variable.domain = true, between(t.number, t.number)
		}
		out.cells = append(out.cells, t.variable)
	}
	p.outputs = append(p.outputs, out)
}

// nameOutputs gives each printed variable the first name that it is printed under, and puts these variables first.
func (m *model) nameOutputs() {
	var printed []*variable
	for _, out := range m.outputs {
		for offset, v := range out.cells {
			if !v.printed {
				v.name, printed = out.cellName(int64(offset)), append(printed, v)
				v.own, v.printed = true, true
			}
		}
	}
	m.variables = append(printed, slices.DeleteFunc(m.variables, func(v *variable) bool { return v.printed })...)
}

// cellName has a pair of brackets for each dimension, so that x[2][] picks a row as it does in XCSP3.
func (out output) cellName(offset int64) string {
	var brackets string
	for _, ends := range slices.Backward(out.indices) {
		size := ends[1] - ends[0] + 1
		brackets, offset = "["+strconv.FormatInt(ends[0]+offset%size, 10)+"]"+brackets, offset/size
	}
	return out.name + brackets
}

// Layout says how a solver prints the solutions of a file for MiniZinc.
type Layout struct {
	// Names has a variable of the problem for each value that is printed.
	Names []string
	// Optimizing says that the file has an objective.
	Optimizing bool

	before   []string // the text before each value
	booleans []bool
	end      string
}

// ReadLayout reads the layout of a file that Read accepts.
func ReadLayout(src *input.Source) (*Layout, error) {
	m, err := parse(src)
	if err != nil {
		return nil, err
	}
	l := &Layout{Optimizing: m.objectiveLine > 0}
	var text strings.Builder
	for _, out := range m.outputs {
		if text.WriteString(out.name + " = "); out.array {
			fmt.Fprintf(&text, "array%dd(", len(out.indices))
			for _, ends := range out.indices {
				fmt.Fprintf(&text, "%d..%d, ", ends[0], ends[1])
			}
			text.WriteString("[")
		}
		for offset, v := range out.cells {
			if offset > 0 {
				text.WriteString(", ")
			}
			l.Names, l.before, l.booleans = append(l.Names, v.name), append(l.before, text.String()), append(l.booleans, out.kind == boolean)
			text.Reset()
		}
		if out.array {
			text.WriteString("])")
		}
		text.WriteString(";\n")
	}
	l.end = text.String() + "----------\n"
	return l, nil
}

// Append appends a solution, given the value for each of Names.
func (l *Layout) Append(text []byte, value func(index int) int) []byte {
	for index, before := range l.before {
		if text = append(text, before...); l.booleans[index] {
			text = strconv.AppendBool(text, value(index) == 1)
		} else {
			text = strconv.AppendInt(text, int64(value(index)), 10)
		}
	}
	return append(text, l.end...)
}

package expr

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
)

// AnyValue is the cell of a Table that matches every value.
const AnyValue = math.MinInt64

// Table is some tuples. Posting it again on the same domains costs only its width, so it must not change once posted.
type Table struct {
	Cells     []int64 // numbers or AnyValue, tuple after tuple
	Forbidden bool
	// diagrams has one for each list of domains; nil where the tuples must be forbidden one by one.
	diagrams map[string]*csp.Diagram
}

// PostTable demands that the items, at least one, match a tuple; or none, if the tuples are forbidden.
func (c *Compiler) PostTable(items []*Expr, t *Table) {
	if len(items) == 0 || len(t.Cells)%len(items) != 0 {
		fail("a table's tuples need one value for each item, and at least one")
	}
	vars := c.variablesFor(items)
	key := c.DomainsKey(vars)
	diagram, known := t.diagrams[key]
	if !known {
		c.Spend(len(t.Cells))
		var err error
		domains := c.Problem.DomainsOf(vars)
		if diagram, err = kinds.TableDiagram(domains, t.within(domains), !t.Forbidden); err == nil {
			diagram = c.SharedDiagram(diagram)
		} else if !t.Forbidden {
			check(err)
		}
		if t.diagrams == nil {
			t.diagrams = map[string]*csp.Diagram{}
		}
		t.diagrams[key] = diagram
	}
	if diagram != nil {
		c.demandDiagram(vars, diagram)
		return
	}
	for tuple := range slices.Chunk(t.Cells, len(vars)) {
		var differences []*Expr
		for column, number := range tuple {
			if number != AnyValue {
				differences = append(differences, not(has(c.Variable(vars[column]), number)))
			}
		}
		c.demand(or(differences...))
	}
}

// within is the tuples as value indices. Those with a value outside its domain match nothing, and are left out.
func (t *Table) within(domains []*csp.Domain) (tuples [][]int32) {
	indexOf := map[*csp.Domain]map[int64]int32{}
	columns := make([]map[int64]int32, len(domains))
	for column, d := range domains {
		if indexOf[d] == nil {
			indexOf[d] = map[int64]int32{AnyValue: csp.Free}
			for value, number := range d.Numbers {
				indexOf[d][int64(number)] = int32(value)
			}
		}
		columns[column] = indexOf[d]
	}
	values := make([]int32, len(t.Cells))
	for first := 0; first < len(values); first += len(domains) {
		tuple, fits := values[first:][:len(domains)], true
		for column := 0; fits && column < len(tuple); column++ {
			tuple[column], fits = columns[column][t.Cells[first+column]]
		}
		if fits {
			tuples = append(tuples, tuple)
		}
	}
	return tuples
}

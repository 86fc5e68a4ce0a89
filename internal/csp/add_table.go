package csp

import (
	"fmt"
	"math"

	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/limit"
)

// AddTable demands that the variables match one of the tuples or, if they are not allowed, none. Free matches any value.
func (p *Problem) AddTable(vars []int32, tuples [][]int32, allowed bool) error {
	if err := p.mention(vars...); err != nil {
		return err
	}
	if err := limit.Check("cells in one table", int64(len(tuples))*int64(len(vars)), limit.TableCells); err != nil {
		return err
	}
	for i, tuple := range tuples {
		if len(tuple) != len(vars) {
			return fmt.Errorf("tuple %d has %d values for %d variables", i+1, len(tuple), len(vars))
		}
		for position, value := range tuple {
			if value < Free || int(value) >= p.Domain(vars[position]).Size() {
				return fmt.Errorf("tuple %d has a value that variable %s does not", i+1, p.Name(vars[position]))
			}
		}
	}
	if _, repeats := repeated(vars); repeats {
		vars, tuples = mergeColumns(vars, tuples)
	}
	diagram, err := kinds.TableDiagram(p.DomainsOf(vars), tuples, allowed)
	if err == nil {
		return p.AddDiagram(vars, diagram)
	} else if allowed {
		return err
	}
	for _, tuple := range tuples {
		if err := p.Forbid(vars, tuple); err != nil {
			return err
		}
	}
	return nil
}

// Forbid demands that the variables do not match a tuple that fits their domains.
func (p *Problem) Forbid(vars, tuple []int32) error {
	var terms []Term
	for position, value := range tuple {
		if value != Free {
			terms = append(terms, Term{vars[position], Indicator(p.Domain(vars[position]), value)})
		}
	}
	return p.AddSum(terms, math.MinInt64, int64(len(terms)-1))
}

// mergeColumns leaves one column for each variable, and drops the tuples that give a variable two values.
func mergeColumns(vars []int32, tuples [][]int32) (once []int32, merged [][]int32) {
	once, placeOf := distinct(vars)
	for _, tuple := range tuples {
		row, agrees := NoPins(len(once)), true
		for position, value := range tuple {
			if cell := &row[placeOf[position]]; value != Free {
				agrees, *cell = agrees && (*cell == Free || *cell == value), value
			}
		}
		if agrees {
			merged = append(merged, row)
		}
	}
	return once, merged
}

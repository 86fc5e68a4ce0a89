package expr

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
)

// PostNValues demands that the number of different values that the items take, exempt ones aside, passes a test.
func (c *Compiler) PostNValues(items, exempt []*Expr, test Test) {
	if vars, plain := plainVariables(items); plain && len(vars) > 1 && len(exempt) == 0 {
		if passes := c.verdicts(test, len(vars)); passes != nil && c.postDistinct(items, vars, passes) {
			return
		}
	}
	var taken []*Expr
	for _, value := range c.candidates(items) {
		c.Spend(len(items) + len(exempt))
		checkTerms(len(taken) * len(items))
		present := or(Map(items, func(item *Expr) *Expr { return equal(item, value) })...)
		taken = append(taken, and(present, not(among(value, exempt))))
	}
	c.demand(test(add(taken...)))
}

// verdicts says which numbers from 0 to most pass a test. It is nil if that depends on a variable.
func (c *Compiler) verdicts(test Test, most int) (passes []bool) {
	for count := range int64(most + 1) {
		c.Spend(stateWork)
		verdict := test(Constant(count))
		if verdict.op != opConstant {
			return nil
		}
		passes = append(passes, verdict.is(1))
	}
	return passes
}

// postDistinct demands that the number of different values passes, if that takes no helper variables.
func (c *Compiler) postDistinct(items []*Expr, vars []int32, passes []bool) bool {
	just := func(least, most int) bool {
		return !slices.Contains(passes[1:least], true) && !slices.Contains(passes[least:most+1], false) && !slices.Contains(passes[most+1:], true)
	}
	switch {
	case just(2, len(vars)) && c.outright():
		check(c.Problem.AddCrowd(vars, len(vars)))
	case just(1, 1):
		c.PostChain(Eq, items)
	case just(len(vars), len(vars)):
		c.PostAllDifferent(items, nil)
	default:
		vars = slices.Compact(slices.Sorted(slices.Values(vars)))
		key := fmt.Sprint("nValues", passes, c.DomainsKey(vars))
		diagram, known := c.diagrams[key]
		if !known {
			var err error
			if diagram, err = c.distinctDiagram(c.Problem.DomainsOf(vars), passes); err == nil {
				diagram = c.SharedDiagram(diagram)
			}
			c.diagrams[key] = diagram
		}
		if diagram == nil {
			return false
		}
		c.demandDiagram(vars, diagram)
	}
	return true
}

// distinctDiagram has a node for each set of values seen that leaves the verdict open.
func (c *Compiler) distinctDiagram(domains []*csp.Domain, passes []bool) (*csp.Diagram, error) {
	const valueBytes = 8
	// sameUntil[count] is the last count, from that one on, with the same verdict.
	sameUntil := make([]int, len(passes))
	for count := len(passes) - 1; count >= 0; count-- {
		if sameUntil[count] = count; count+1 < len(passes) && passes[count+1] == passes[count] {
			sameUntil[count] = sameUntil[count+1]
		}
	}
	var next []byte
	return rules.Unfold(domains, "", func(position int, seen string, value int32) (string, rules.Node) {
		c.Spend(len(seen))
		next = binary.BigEndian.AppendUint64(next[:0], uint64(domains[position].Numbers[value]))
		at := 0
		for at < len(seen) && seen[at:at+valueBytes] < string(next) {
			at += valueBytes
		}
		if at == len(seen) || seen[at:at+valueBytes] != string(next) {
			seen = seen[:at] + string(next) + seen[at:]
		}
		if count := len(seen) / valueBytes; sameUntil[count] >= count+len(domains)-1-position {
			return "", rules.Verdict(passes[count])
		}
		return seen, rules.Undecided
	}, c.Trial/2)
}

// candidates is the values that some item can take.
func (c *Compiler) candidates(items []*Expr) (values []*Expr) {
	numbers := map[int]bool{}
	for _, item := range items {
		var image []int
		switch item.op {
		case opConstant:
			image = []int{int(item.low)}
		case opVariable:
			image = c.Problem.Domain(item.first).Numbers
		default:
			checkNumbers(item)
			if image = c.image(item, c.scopeOf(item), false); image == nil {
				image = numbersBetween(item.low, item.high)
			}
		}
		c.Spend(len(image))
		for _, number := range image {
			numbers[number] = true
		}
	}
	for _, number := range slices.Sorted(maps.Keys(numbers)) {
		value := Constant(int64(number))
		value.symbolic = items[0].symbolic
		values = append(values, value)
	}
	return values
}

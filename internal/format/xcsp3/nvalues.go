package xcsp3

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
)

func (r *reader) nValues(e *element) {
	items, exempt, test := r.list(e.required("list")), r.list(e.optional("except")), r.condition(e.required("condition"))
	if vars, plain := plainVariables(items); plain && len(vars) > 1 && len(exempt) == 0 {
		if passes := r.verdicts(test, len(vars)); passes != nil && r.postDistinct(items, vars, passes) {
			return
		}
	}
	var taken []*expr
	for _, value := range r.candidates(items) {
		r.spend(len(items) + len(exempt))
		checkTerms(len(taken) * len(items))
		present := or(mapAll(items, func(item *expr) *expr { return equal(item, value) })...)
		taken = append(taken, and(present, not(among(value, exempt))))
	}
	r.post(test(add(taken...)))
}

// verdicts says which numbers from 0 to most pass a test. It is nil if that depends on a variable.
func (r *reader) verdicts(test func(*expr) *expr, most int) (passes []bool) {
	for count := range int64(most + 1) {
		r.spend(stateWork)
		verdict := test(constant(count))
		if verdict.op != opConstant {
			return nil
		}
		passes = append(passes, verdict.is(1))
	}
	return passes
}

// postDistinct demands that the number of different values passes, if that takes no helper variables.
func (r *reader) postDistinct(items []*expr, vars []int32, passes []bool) bool {
	just := func(least, most int) bool {
		return !slices.Contains(passes[1:least], true) && !slices.Contains(passes[least:most+1], false) && !slices.Contains(passes[most+1:], true)
	}
	switch {
	case just(2, len(vars)):
		check(r.problem.AddCrowd(vars, len(vars)))
	case just(1, 1):
		r.chain("eq", items)
	case just(len(vars), len(vars)):
		r.differ(items, nil)
	default:
		vars = slices.Compact(slices.Sorted(slices.Values(vars)))
		key := fmt.Sprint("nValues", passes, r.domainsKey(vars))
		diagram, known := r.diagrams[key]
		if !known {
			var err error
			if diagram, err = r.distinctDiagram(r.problem.DomainsOf(vars), passes); err == nil {
				diagram = r.sharedDiagram(diagram)
			}
			r.diagrams[key] = diagram
		}
		if diagram == nil {
			return false
		}
		check(r.problem.AddDiagram(vars, diagram))
	}
	return true
}

// distinctDiagram has a node for each set of values seen that leaves the verdict open.
func (r *reader) distinctDiagram(domains []*csp.Domain, passes []bool) (*csp.Diagram, error) {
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
		r.spend(len(seen))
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
	}, r.trial/2)
}

// candidates is the values that some item can take.
func (r *reader) candidates(items []*expr) (values []*expr) {
	numbers := map[int]bool{}
	for _, item := range items {
		var image []int
		switch item.op {
		case opConstant:
			image = []int{int(item.low)}
		case opVariable:
			image = r.problem.Domain(item.first).Numbers
		default:
			checkNumbers(item)
			if image = r.image(item, r.scopeOf(item), false); image == nil {
				image = numbersBetween(item.low, item.high)
			}
		}
		r.spend(len(image))
		for _, number := range image {
			numbers[number] = true
		}
	}
	for _, number := range slices.Sorted(maps.Keys(numbers)) {
		value := constant(int64(number))
		value.symbolic = items[0].symbolic
		values = append(values, value)
	}
	return values
}

package csp

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/limit"
)

// shared remembers by content what the builders have made, so that equal constraints get one Rule, and so one Shape.
type shared struct {
	domains    map[string]*Domain
	weighted   map[weighting]*Domain
	domainIDs  map[*Domain]uint64
	rowIDs     map[string]uint64
	rows       [][]int64
	sums       map[string]*kinds.Sum
	diagrams   map[digest]*Diagram
	forms      map[*Diagram]form
	unequal    map[[2]*Domain]*Diagram
	users      map[userKey]Rule
	narrowed   map[narrowing]*Domain
	restricted map[restriction]Rule
	counted    map[string]*kinds.Cardinality
}

// remember returns the value stored under a key, making and storing it the first time.
func remember[K comparable, V any](table *map[K]V, key K, create func() V) V {
	value, known := (*table)[key]
	if !known {
		value = create()
		store(table, key, value)
	}
	return value
}

func store[K comparable, V any](table *map[K]V, key K, value V) {
	if *table == nil {
		*table = map[K]V{}
	}
	(*table)[key] = value
}

// repeated finds an element that occurs twice.
func repeated[T int | int32 | string](list []T) (element T, found bool) {
	if len(list) > 16 {
		list = slices.Clone(list)
		slices.Sort(list)
		for i := 1; i < len(list); i++ {
			if list[i] == list[i-1] {
				return list[i], true
			}
		}
		return element, false
	}
	for i, candidate := range list {
		if slices.Contains(list[:i], candidate) {
			return candidate, true
		}
	}
	return element, false
}

func (p *Problem) checkVars(vars ...int32) error {
	for _, v := range vars {
		if v < 0 || int(v) >= p.NumVars() {
			return fmt.Errorf("unknown variable %d: there are %d", int(v)+1, p.NumVars())
		}
	}
	return nil
}

// checkRoom says whether that many more constraints and literals stay within the limits.
func (p *Problem) checkRoom(constraints, literals int64) error {
	if err := limit.Check("constraints", int64(p.NumConstraints())+constraints, limit.Constraints); err != nil {
		return err
	}
	return limit.Check("literals", int64(p.NumLiterals())+literals, limit.Literals)
}

// addChecked is Add within the limits.
func (p *Problem) addChecked(rule Rule, scope []Lit) error {
	err := p.checkRoom(1, int64(len(scope)))
	if err == nil {
		p.Add(rule, scope)
	}
	return err
}

// addOn is addChecked for a scope without negations.
func (p *Problem) addOn(rule Rule, vars []int32) error {
	var short [16]Lit
	scope := short[:0]
	for _, v := range vars {
		scope = append(scope, Pos(v))
	}
	return p.addChecked(rule, scope)
}

// addVerdict adds nothing for a constraint that always holds, and the empty clause for one that never does.
func (p *Problem) addVerdict(holds bool) error {
	if holds {
		return nil
	}
	return p.addChecked(Clause(), nil)
}

// appendDomainKey appends bytes that only lists of the same domains share.
func (p *Problem) appendDomainKey(key []byte, domains []*Domain) []byte {
	for _, d := range domains {
		key = binary.AppendUvarint(key, remember(&p.shared.domainIDs, d, func() uint64 { return uint64(len(p.shared.domainIDs)) }))
	}
	return key
}

// DomainsOf is the domains of these variables.
func (p *Problem) DomainsOf(vars []int32) []*Domain {
	domains := make([]*Domain, len(vars))
	for position, v := range vars {
		domains[position] = p.Domain(v)
	}
	return domains
}

// distinct lists each variable once, in order of appearance, and says where in that list each of vars is.
func distinct(vars []int32) (once []int32, placeOf []int) {
	places := map[int32]int{}
	for _, v := range vars {
		placeOf = append(placeOf, remember(&places, v, func() int {
			once = append(once, v)
			return len(once) - 1
		}))
	}
	return once, placeOf
}

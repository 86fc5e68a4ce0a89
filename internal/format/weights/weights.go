// Package weights gathers the weights that a file gives to literals, and turns them into domains.
package weights

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
)

type entry struct {
	lit    csp.Lit
	weight *big.Rat
	line   int
}

// Table is a file's weights so far.
type Table struct {
	src     *input.Source
	entries []entry
	// Few files have many different weights, so equal text shares one number, and equal pairs one domain.
	numberOf map[string]*big.Rat
	domainOf map[[2]*big.Rat]*csp.Domain
}

// New returns an empty table.
func New(src *input.Source) *Table {
	return &Table{src: src, numberOf: map[string]*big.Rat{}, domainOf: map[[2]*big.Rat]*csp.Domain{}}
}

// Empty says that no literal has a weight.
func (t *Table) Empty() bool { return len(t.entries) == 0 }

// Add gives a literal the weight that a word on that line spells.
func (t *Table) Add(lit csp.Lit, word []byte, line int) error {
	weight, known := t.numberOf[string(word)]
	if !known {
		var err error
		if weight, err = Parse(t.src, word, "weight", line); err != nil {
			return err
		}
		t.numberOf[string(word)] = weight
	}
	t.entries = append(t.entries, entry{lit, weight, line})
	return t.src.CheckProblem(0, len(t.entries))
}

// Parse reads a weight or a multiplier, which cannot be negative.
func Parse(src *input.Source, word []byte, what string, line int) (*big.Rat, error) {
	if word == nil {
		return nil, src.ErrorAt(line, "the line ends early: expected a %s", what)
	}
	value, err := input.Rational(word)
	if err != nil {
		return nil, src.ErrorAt(line, "bad %s: %w", what, err)
	}
	if value.Sign() < 0 {
		return nil, src.ErrorAt(line, "negative %s %s is not supported: expected at least 0", what, input.Quote(word))
	}
	return value, nil
}

// Dialect is what a file's weights leave unsaid.
type Dialect struct {
	// OtherIsOne says that a sign with no weight weighs 1, not 1 minus the other's weight.
	OtherIsOne bool
	// Determined lists, in order, variables whose weights count though a projection hides them.
	Determined []int32
}

// Apply weighs the variables of a problem whose projection is set. It returns how many shown ones have weights.
func (t *Table) Apply(p *csp.Problem, dialect Dialect) (shown int, err error) {
	slices.SortStableFunc(t.entries, func(a, b entry) int { return cmp.Compare(a.lit.Var(), b.lit.Var()) })
	var hidden input.Tally
	for rest, count := t.entries, 0; len(rest) > 0; rest = rest[count:] {
		v := rest[0].lit.Var()
		for count = 1; count < len(rest) && rest[count].lit.Var() == v; {
			count++
		}
		if p.Role(v) != csp.Hidden {
			shown++
		} else if _, determined := slices.BinarySearch(dialect.Determined, v); determined {
			p.SetRole(v, csp.Determined)
		} else {
			hidden.Add(rest[0].line)
			continue
		}
		if err := t.weigh(p, rest[:count], dialect.OtherIsOne); err != nil {
			return 0, err
		}
	}
	if hidden.Count > 0 {
		t.src.Note(hidden.FirstLine, "ignoring the weights of %d variables outside the projection", hidden.Count)
	}
	return shown, nil
}

// weigh gives one variable the weights of its entries.
func (t *Table) weigh(p *csp.Problem, entries []entry, otherIsOne bool) error {
	v := entries[0].lit.Var()
	var given [2]*big.Rat // by value
	for _, e := range entries {
		weight := &given[1-e.lit.Sign()]
		if *weight != nil && (*weight).Cmp(e.weight) != 0 {
			return t.src.ErrorAt(e.line, "literal %s%s already has another weight: expected only one", "-"[:e.lit.Sign()], p.Name(v))
		}
		*weight = e.weight
	}
	domain, known := t.domainOf[given]
	if !known {
		if err := t.src.Interrupted(); err != nil {
			return err
		}
		pair, one := []*big.Rat{given[0], given[1]}, big.NewRat(1, 1)
		if missing := slices.Index(pair, nil); missing >= 0 {
			if pair[1-missing].Cmp(one) > 0 {
				return t.src.ErrorAt(entries[0].line,
					"only one sign of variable %s has a weight, and it is above 1: expected a weight for the other sign too", p.Name(v))
			}
			if pair[missing] = big.NewRat(1, 1); !otherIsOne {
				pair[missing].Sub(one, pair[1-missing])
			}
		}
		if pair[0].Cmp(one) == 0 && pair[1].Cmp(one) == 0 {
			pair = nil
		}
		domain = csp.NewDomain([]int{0, 1}, nil, pair)
		t.domainOf[given] = domain
	}
	p.SetDomain(v, domain)
	return nil
}

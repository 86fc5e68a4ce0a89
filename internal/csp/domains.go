package csp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/limit"
)

// weighting is a list of values, known by its address, and their weights as text.
type weighting struct {
	numbers *int
	symbols *string
	weights string
}

// SharedDomain returns the unweighted domain of these values, the same one each time. It copies the slices.
func (p *Problem) SharedDomain(numbers []int, symbols []string) (*Domain, error) {
	if len(numbers) == 0 {
		return nil, errors.New("the domain is empty")
	}
	if err := limit.Check("values in one domain", int64(len(numbers)), limit.DomainSize); err != nil {
		return nil, err
	}
	if symbols != nil && len(symbols) != len(numbers) {
		return nil, fmt.Errorf("the domain has %d values but %d names", len(numbers), len(symbols))
	}
	key := binary.AppendUvarint(nil, uint64(len(numbers)))
	for _, number := range numbers {
		key = binary.AppendVarint(key, int64(number))
	}
	for _, symbol := range symbols {
		key = append(binary.AppendUvarint(key, uint64(len(symbol))), symbol...)
	}
	if d, known := p.shared.domains[string(key)]; known {
		return d, nil
	}
	if number, found := repeated(numbers); found {
		return nil, fmt.Errorf("the domain lists the value %d twice", number)
	}
	if symbol, found := repeated(symbols); found {
		return nil, fmt.Errorf("the domain lists the value %q twice", symbol)
	}
	d := NewDomain(slices.Clone(numbers), slices.Clone(symbols), nil)
	store(&p.shared.domains, string(key), d)
	return d, nil
}

// SetWeights gives each of v's values a weight, or with nil takes the weights away. It copies them.
// Variables that shared a Domain and get the same weights share one again.
func (p *Problem) SetWeights(v int32, weights []*big.Rat) error {
	if err := p.checkVars(v); err != nil {
		return err
	}
	old := p.Domain(v)
	if weights != nil && len(weights) != old.Size() {
		return fmt.Errorf("variable %s has %d values but %d weights", p.Name(v), old.Size(), len(weights))
	}
	for value, weight := range weights {
		if weight.Sign() < 0 {
			return fmt.Errorf("value %s of variable %s has a negative weight", old.Label(int32(value)), p.Name(v))
		}
	}
	p.SetDomain(v, p.Reweighted(old, weights))
	return nil
}

// Reweighted is the shared domain with d's values and these weights, one a value and none negative, or nil.
func (p *Problem) Reweighted(d *Domain, weights []*big.Rat) *Domain {
	if !slices.ContainsFunc(weights, func(w *big.Rat) bool { return w.Num().Cmp(w.Denom()) != 0 }) {
		if weights = nil; d.Weights == nil {
			return d
		}
	}
	var text []byte
	for _, weight := range weights {
		text = append(weight.Denom().Append(append(weight.Num().Append(text, 16), '/'), 16), ' ')
	}
	key := weighting{numbers: &d.Numbers[0], weights: string(text)}
	if d.Symbols != nil {
		key.symbols = &d.Symbols[0]
	}
	return remember(&p.shared.weighted, key, func() *Domain {
		var copies []*big.Rat
		for _, weight := range weights {
			copies = append(copies, new(big.Rat).Set(weight))
		}
		return NewDomain(d.Numbers, d.Symbols, copies)
	})
}

// Multiplied is the shared domain in which the chosen values weigh a factor more than in d.
func (p *Problem) Multiplied(d *Domain, chosen []bool, factor *big.Rat) *Domain {
	weights := make([]*big.Rat, d.Size())
	for value := range weights {
		if weights[value] = d.Weight(int32(value)); chosen[value] {
			weights[value] = new(big.Rat).Mul(weights[value], factor)
		}
	}
	return p.Reweighted(d, weights)
}

// narrowing is a domain and the values that it keeps, a byte each.
type narrowing struct {
	domain *Domain
	kept   string
}

// Narrowed is the shared domain that gives weight 0 to the values that are not alive, and d's weights to the others.
func (p *Problem) Narrowed(d *Domain, alive []bool) *Domain {
	kept := make([]byte, len(alive))
	for value := range alive {
		if alive[value] {
			kept[value] = 1
		}
	}
	return remember(&p.shared.narrowed, narrowing{d, string(kept)}, func() *Domain {
		weights, zero := slices.Clone(d.Weights), new(big.Rat)
		if weights == nil {
			weights = slices.Repeat([]*big.Rat{big.NewRat(1, 1)}, d.Size())
		}
		for value := range alive {
			if !alive[value] {
				weights[value] = zero
			}
		}
		return NewDomain(d.Numbers, d.Symbols, weights)
	})
}

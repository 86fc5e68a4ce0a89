package csp

import (
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp/rules"
)

// Pins is one goroutine's partial assignment to a network, and asks constraints about it.
type Pins struct {
	// Of is each variable's pin, or Free.
	Of []int32

	network    *Network
	byPosition []int32
	scratch    rules.Scratch
}

// NewPins returns the assignment that pins nothing.
func NewPins(n *Network) *Pins { return &Pins{Of: NoPins(n.NumVars()), network: n} }

// Gather appends the values or pins of a scope's variables as its rule sees them.
func Gather(byPosition []int32, scope []Lit, byVariable []int32) []int32 {
	for _, lit := range scope {
		pin := byVariable[lit.Var()]
		byPosition = append(byPosition, pin^(lit.Sign()&^(pin>>31)))
	}
	return byPosition
}

// Seen is the pins as c's rule sees them, good until the next call of any method.
func (p *Pins) Seen(c int32) []int32 {
	p.byPosition = Gather(p.byPosition[:0], p.network.Scope(c), p.Of)
	return p.byPosition
}

// Violation is the probability that c fails when its free variables are drawn independently. c must have Odds.
func (p *Pins) Violation(c int32) float64 {
	return p.network.Shape(c).Odds.Violation(p.Seen(c), &p.scratch)
}

// DrawViolating draws c's free variables given that it fails, and leaves the pins as they were.
// It returns the whole scope's values as c's rule sees them, good until the next call of any method.
func (p *Pins) DrawViolating(c int32, rng *coin.Stream) []int32 {
	values := p.Seen(c)
	p.network.Shape(c).Odds.PinViolating(values, rng, &p.scratch)
	return values
}

// Package deal draws disjoint groups of variables, each so that its own constraints hold, and the other variables on their own.
//
// A group gives each of its solutions x with probability P(x)/M, for a mass M that it knows, or else loses the lane.
package deal

import (
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
)

// Group is some variables and a way to draw them. It is immutable.
type Group interface {
	// LogMass is ln M.
	LogMass() float64
	newHand() hand
}

// leastLogMass is far enough above the least float64 that what underflows is nothing beside it.
const leastLogMass = -600

// Underflows says that a group is so rare that it may turn on values whose probabilities are only stand-ins.
func Underflows(p *csp.Problem, vars []int32, g Group) bool {
	return g.LogMass() < leastLogMass && HasTiny(p, vars)
}

// HasTiny says that some value of the variables has a probability that is too small for a float64.
func HasTiny(p *csp.Problem, vars []int32) bool {
	seen := map[*csp.Domain]bool{}
	for _, v := range vars {
		d := p.Domain(v)
		if !d.Uniform && !seen[d] && slices.Contains(d.Prob, rules.Tiny) {
			return true
		}
		seen[d] = true
	}
	return false
}

// hand draws a group for one goroutine. What it draws depends on its arguments alone.
type hand interface {
	draw(b *block.Block, rng *coin.Stream, alive uint64) (left uint64, steps int)
}

// Dealer draws a problem's variables. It is immutable.
type Dealer struct {
	groups  []Group
	logMass float64
}

// New draws the groups, and the free variables by their weights.
func New(p *csp.Problem, groups []Group, free []int32) *Dealer {
	d := new(Dealer)
	var small []*patterns
	for _, g := range groups {
		d.logMass += g.LogMass()
		if listed, ok := g.(*patterns); ok {
			small = append(small, listed)
		} else {
			d.groups = append(d.groups, g)
		}
	}
	if len(small) > 0 {
		d.groups = append(d.groups, paginate(small))
	}
	d.groups = append(d.groups, newLoose(p, free))
	return d
}

// LogMass is that of all the groups together.
func (d *Dealer) LogMass() float64 { return d.logMass }

// Groups is what it draws, in order.
func (d *Dealer) Groups() []Group { return d.groups }

// Hand is a dealer's scratch for one goroutine.
type Hand struct {
	// Steps is the work so far.
	Steps int64
	hands []hand
}

// NewHand allocates scratch in proportion to the groups.
func (d *Dealer) NewHand() *Hand {
	h := new(Hand)
	for _, g := range d.groups {
		h.hands = append(h.hands, g.newHand())
	}
	return h
}

// Draw makes a trial in each of some lanes, and returns those that are not yet lost.
func (h *Hand) Draw(b *block.Block, rng *coin.Stream, alive uint64) uint64 {
	for i := 0; i < len(h.hands) && alive != 0; i++ {
		var steps int
		alive, steps = h.hands[i].draw(b, rng, alive)
		h.Steps += int64(steps)
	}
	return alive
}

// loose is the variables in no group.
type loose struct {
	problem *csp.Problem
	vars    []int32
	links   map[*csp.Domain][]link
}

// link is a value, and its odds given that no earlier value was drawn.
type link struct {
	value int32
	odds  [2]float64
}

const (
	// mostLinks is the most values for which a coin each, in all lanes at once, beats drawing lane by lane.
	mostLinks = 24
	coinSteps = 10
)

func newLoose(p *csp.Problem, vars []int32) *loose {
	l := &loose{problem: p, vars: vars, links: map[*csp.Domain][]link{}}
	for _, v := range vars {
		if d := p.Domain(v); !d.Uniform && d.Size() <= mostLinks && l.links[d] == nil {
			l.links[d] = linksOf(d.Prob)
		}
	}
	return l
}

func linksOf(masses []float64) (links []link) {
	later := 0.0
	for value, mass := range slices.Backward(masses) {
		if mass > 0 {
			links = append(links, link{int32(value), [2]float64{later / (later + mass), mass / (later + mass)}})
			later += mass
		}
	}
	slices.Reverse(links)
	return links
}

// drawLinks draws a variable in some lanes.
func drawLinks(b *block.Block, v int32, links []link, rng *coin.Stream, open uint64) (steps int) {
	for i := 0; open != 0; i++ {
		heads := open & block.DrawBiased(links[i].odds[:], rng)
		b.SetLanes(v, heads, links[i].value)
		open, steps = open&^heads, steps+coinSteps
	}
	return steps
}

func (*loose) LogMass() float64 { return 0 }

func (l *loose) newHand() hand { return l }

func (l *loose) draw(b *block.Block, rng *coin.Stream, alive uint64) (_ uint64, steps int) {
	var last *csp.Domain
	var links []link
	for _, v := range l.vars {
		d := l.problem.Domain(v)
		if d != last && !d.Uniform {
			last, links = d, l.links[d]
		}
		switch size := d.Size(); {
		case d.Uniform:
			block.DrawBelow(b.PlanesOf(v), size, rng)
			steps += 1 + d.Bits()*(1+3*min(size&(size-1), 1))
		case links != nil:
			steps += drawLinks(b, v, links, rng, alive)
		default:
			for lane := range block.EachLane(alive) {
				b.Set(v, lane, d.Draw(rng))
			}
			steps += 3 * d.Bits() * bits.OnesCount64(alive)
		}
	}
	return alive, steps
}

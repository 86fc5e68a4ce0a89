package csp

import (
	"context"
	"encoding/binary"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp/rules"
)

// Shape is a rule over particular domains. Constraints that differ only in their variables share one.
type Shape struct {
	Rule    Rule
	Domains []*Domain // by position, with negations applied
	// Odds is nil if the rule has none. Refusal then says why, and the two probabilities are 1.
	Odds    rules.Odds
	Refusal error
	// Violation is the probability of failing with no pins; WorstPin is the largest with one.
	Violation, WorstPin float64
}

// Dear says that one violation takes tens of thousands of multiplications.
func (s Shape) Dear() bool {
	costly, known := s.Odds.(interface{ Work() float64 })
	return known && costly.Work() > 1<<14
}

// Network is a problem indexed for the local lemma engines. It is immutable.
type Network struct {
	*Problem
	Uses
	Shapes  []Shape
	shapeOf []int32 // stops after the last constraint whose shape is not the first
}

// ShapeIndex is the index of c's shape in Shapes.
func (n *Network) ShapeIndex(c int32) int32 {
	if int(c) < len(n.shapeOf) {
		return n.shapeOf[c]
	}
	return 0
}

// Shape is c's shape.
func (n *Network) Shape(c int32) *Shape { return &n.Shapes[n.ShapeIndex(c)] }

// ExpectedFailures is the mean number of constraints that a draw from the product measure breaks.
func (n *Network) ExpectedFailures() (failures float64) {
	for c := range int32(n.NumConstraints()) {
		failures += n.Shape(c).Violation
	}
	return failures
}

// Link indexes p, which must not change afterwards. Each of its domains needs a value of positive weight.
func Link(ctx context.Context, p *Problem) (*Network, error) { return link(ctx, p, 1) }

func link(ctx context.Context, p *Problem, threads int) (*Network, error) {
	n, err := LinkShapes(ctx, p)
	if err == nil {
		n.Uses = newUses(p, threads)
	}
	return n, err
}

// LinkShapes is Link without the Uses.
func LinkShapes(ctx context.Context, p *Problem) (_ *Network, err error) {
	defer abort.Recover(&err)
	n := &Network{Problem: p}
	shapeIDs, domainIDs := map[string]int32{}, map[*Domain]uint64{}
	var scratch rules.Scratch
	var key, previousKey []byte
	var id int32
	for c := range int32(p.NumConstraints()) {
		if id == 0 && c > 0 && p.Plain() && p.RuleID(c) == p.RuleID(c-1) && p.ends[c+1]-p.ends[c] == p.ends[c]-p.ends[c-1] {
			continue
		}
		key = p.shapeKey(key[:0], c, domainIDs)
		if string(key) != string(previousKey) {
			var known bool
			if id, known = shapeIDs[string(key)]; !known {
				if ctx.Err() != nil {
					return nil, context.Cause(ctx)
				}
				id = int32(len(n.Shapes))
				shapeIDs[string(key)] = id
				n.Shapes = append(n.Shapes, newShape(p.Rule(c), p.ScopeDomains(make([]*Domain, 0, len(p.Scope(c))), c), &scratch))
			}
			key, previousKey = previousKey, key
		}
		n.shapeOf = setSparse(n.shapeOf, int(c), id, 0)
	}
	return n, nil
}

// shapeKey appends bytes that constraints share only if they have the same shape.
func (p *Problem) shapeKey(key []byte, c int32, domainIDs map[*Domain]uint64) []byte {
	key = binary.LittleEndian.AppendUint64(key, uint64(p.RuleID(c))<<32|uint64(len(p.Scope(c))))
	if p.Plain() {
		return key
	}
	var last *Domain
	var id uint64
	for _, lit := range p.Scope(c) {
		if d := p.Domain(lit.Var()); d != last {
			if last, id = d, domainIDs[d]; id == 0 {
				id = uint64(len(domainIDs)+1) << 1
				domainIDs[d] = id
			}
		}
		if last.Uniform {
			key = binary.AppendUvarint(key, id)
		} else {
			key = binary.AppendUvarint(key, id|uint64(lit.Sign()))
		}
	}
	return key
}

func newShape(rule Rule, domains []*Domain, scratch *rules.Scratch) Shape {
	odds, err := rule.Odds(domains)
	if err != nil {
		return Shape{Rule: rule, Domains: domains, Refusal: err, Violation: 1, WorstPin: 1}
	}
	violation := odds.Violation(NoPins(len(domains)), scratch)
	return Shape{
		Rule: rule, Domains: domains, Odds: odds,
		Violation: violation, WorstPin: max(violation, odds.WorstPin(scratch)),
	}
}

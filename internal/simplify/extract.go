package simplify

import (
	"context"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
)

// Piece is some parts as a problem of their own, without names or multiplier.
type Piece struct {
	Problem *csp.Problem
	// Vars is the input's number of each variable: part after part, ascending within each.
	Vars []int32

	result      *Result
	constraints []int32 // in the result's problem; nil if they are all of its own, in order
}

// Origin is the input's constraint that c is what is left of.
func (p *Piece) Origin(c int32) int32 {
	if p.constraints != nil {
		c = p.constraints[c]
	}
	return p.result.Origin(c)
}

// partIndex lists the members of all parts end to end.
type partIndex struct {
	vars, constraints     []int32
	varEnd, constraintEnd []int32 // by part
	place                 []int32 // of each variable in its part
}

func (r *Result) indexed() *partIndex {
	r.indexOnce.Do(func() {
		index := partIndex{place: make([]int32, len(r.partOf))}
		var vars, constraints int32
		for _, part := range r.Parts {
			// Each end starts at its part's beginning, and filling moves it into place.
			index.varEnd, index.constraintEnd = append(index.varEnd, vars), append(index.constraintEnd, constraints)
			vars, constraints = vars+part.Vars, constraints+part.Constraints
		}
		index.vars, index.constraints = make([]int32, vars), make([]int32, constraints)
		placed := make([]int32, len(r.Parts))
		for v := range int32(len(r.partOf)) {
			if part := r.PartOf(v); part != Loose {
				index.vars[index.varEnd[part]], index.place[v] = v, placed[part]
				index.varEnd[part]++
				placed[part]++
			}
		}
		for c := range constraints {
			end := &index.constraintEnd[r.partOfConstraint(c)]
			index.constraints[*end] = c
			*end++
		}
		r.index = index
	})
	return &r.index
}

// Place is v's index among the variables of its part. It must have one.
func (r *Result) Place(v int32) int32 { return r.indexed().place[v] }

// Extract makes one problem of distinct parts. After the first call, the cost is in proportion to their size.
func (r *Result) Extract(ctx context.Context, parts []int32) (_ *Piece, err error) {
	defer abort.Recover(&err)
	clock, from := &clock{ctx: ctx}, r.Problem
	piece := &Piece{Problem: new(csp.Problem), result: r}
	if len(parts) == 1 && len(r.Parts) == 1 && int(r.Parts[0].Vars) == len(r.partOf) {
		piece.Vars = make([]int32, len(r.partOf))
		for v := range piece.Vars {
			piece.Vars[v] = int32(v)
		}
		piece.copyVariables()
		piece.Problem.ShareConstraints(from)
		return piece, nil
	}
	index, literals := r.indexed(), 0
	for _, part := range parts {
		size := r.Parts[part]
		piece.Vars = append(piece.Vars, index.vars[index.varEnd[part]-size.Vars:index.varEnd[part]]...)
		piece.constraints = append(piece.constraints, index.constraints[index.constraintEnd[part]-size.Constraints:index.constraintEnd[part]]...)
		literals += int(size.Literals)
	}
	piece.copyVariables()
	piece.Problem.Reserve(len(piece.constraints), literals)
	var scope []csp.Lit
	var first int32
	for _, part := range parts {
		for _, c := range piece.constraints[piece.Problem.NumConstraints():][:r.Parts[part].Constraints] {
			scope = scope[:0]
			for _, lit := range from.Scope(c) {
				scope = append(scope, csp.Pos(first+index.place[lit.Var()])|lit&1)
			}
			clock.tick(len(scope))
			piece.Problem.Add(from.Rule(c), scope)
		}
		first += r.Parts[part].Vars
	}
	return piece, nil
}

func (p *Piece) copyVariables() {
	from := p.result.Problem
	p.Problem.AddBooleans(len(p.Vars))
	if from.Plain() && from.AllShown() {
		return
	}
	for v, original := range p.Vars {
		p.Problem.SetDomain(int32(v), from.Domain(original))
		p.Problem.SetRole(int32(v), from.Role(original))
	}
}

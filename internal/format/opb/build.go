package opb

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/weights"
	"github.com/evenly/evenly/internal/limit"
)

// build makes the problem, once the whole file is read.
func (p *parser) build(ignoreProjection bool) (*Formula, error) {
	f := &Formula{Problem: &csp.Problem{}, Task: "mc"}
	if err := p.symbols.declare(f.Problem, p.src, p.header); err != nil {
		return nil, err
	}
	if err := p.addConstraints(f.Problem); err != nil {
		return nil, err
	}
	if len(p.weighed) > 0 {
		f.Task = "wmc"
	}
	if p.showLine > 0 && !ignoreProjection {
		f.Task = "p" + f.Task
		p.project(f.Problem)
	}
	return f, p.weigh(f.Problem)
}

// addConstraints keeps the file's order, by which messages number them.
func (p *parser) addConstraints(problem *csp.Problem) error {
	problem.Reserve(len(p.rows), len(p.lits))
	p.symbols.resolveAll(p.lits)
	b, start := builder{problem: problem}, 0
	for _, r := range p.rows {
		if err := p.src.Interrupted(); err != nil {
			return err
		}
		p.addXORs(problem, r.line)
		if err := b.add(r, p.lits[start:r.end], p.coefficients[start:r.end]); err != nil {
			return p.src.ErrorAt(r.line, "%w", err)
		}
		problem.NameStatement(r.label)
		problem.EndStatement(r.line)
		start = r.end
	}
	p.addXORs(problem, math.MaxInt)
	return p.src.Check("variables", int64(problem.NumVars()), limit.Variables)
}

// addXORs adds those that are left before a line.
func (p *parser) addXORs(problem *csp.Problem, line int) {
	for ; len(p.xors) > 0 && p.xors[0].line < line; p.xors = p.xors[1:] {
		x := p.xors[0]
		if p.symbols.resolveAll(x.lits); !x.odd {
			x.lits[0] = x.lits[0].Not()
		}
		problem.AddParity(x.lits)
		problem.EndStatement(x.line)
	}
}

// project hides the helpers too, unless they are products of shown variables: the others may be free to vary.
func (p *parser) project(problem *csp.Problem) {
	if len(p.shown) == 0 {
		p.src.Warn(p.showLine, "the projection shows no variable, so only whether there is a solution matters")
	}
	for v := p.symbols.firstHelper; int(v) < problem.NumVars(); v++ {
		problem.SetName(v, problem.Name(v))
	}
	shown := make([]int32, len(p.shown))
	for i, lit := range p.shown {
		shown[i] = p.symbols.resolve(lit).Var()
	}
	problem.Project(shown)
	isHidden := func(factor csp.Lit) bool { return problem.Role(p.symbols.resolve(factor).Var()) == csp.Hidden }
	for i, factors := range p.symbols.products {
		if !slices.ContainsFunc(factors, isHidden) {
			problem.SetRole(p.symbols.firstHelper+int32(i), csp.Helper)
		}
	}
}

func (p *parser) weigh(problem *csp.Problem) error {
	table := weights.New(p.src)
	for _, w := range p.weighed {
		if err := table.Add(p.symbols.resolve(w.lit), []byte(w.weight), w.line); err != nil {
			return err
		}
	}
	if _, err := table.Apply(problem, weights.Dialect{}); err != nil {
		return err
	}
	given := make(map[csp.Lit]bool, len(p.weighed))
	for _, w := range p.weighed {
		given[w.lit] = true
	}
	for _, w := range p.weighed {
		if other := p.symbols.resolve(w.lit.Not()); !given[w.lit.Not()] && problem.Domain(other.Var()).Weight(1-other.Sign()).Sign() == 0 {
			p.src.Warn(w.line, "a literal weighs 1 and its negation has no weight: that weighs 0 here, where PBCount would take 1")
			break
		}
	}
	return nil
}

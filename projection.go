package evenly

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

// Project shows these variables and hides the others that the problem has so far. A solution is then an assignment
// of the shown variables that some assignment of the hidden ones completes. Each counts once, however many do,
// and the weights of hidden variables play no part.
//
// To replace a file's projection, read it with [ReadOptions.IgnoreProjection], which keeps all its weights.
// To see a few variables of whole solutions, use [SampleOptions.Only] instead.
func (p *Problem) Project(shown ...Var) {
	indices, err := p.indices(shown)
	if err != nil {
		p.fail(usage("projection: %w", err))
		return
	}
	p.projected = true
	for v := range int32(p.csp.NumVars()) {
		if p.csp.Role(v) == csp.Helper {
			p.rememberHelper(v)
		}
		p.csp.SetRole(v, csp.Hidden)
	}
	for _, v := range indices {
		p.csp.SetRole(v, csp.Shown)
	}
	p.restoreHelpers()
}

// rememberHelper comes before a helper is hidden.
func (p *Problem) rememberHelper(v int32) {
	if p.helpers == nil {
		p.helpers = map[int32]bool{}
	}
	p.helpers[v] = true
	p.csp.SetName(v, p.csp.Name(v))
}

// hideNewHelpers hides the helpers from firstVar on, if the constraints that came with them have a hidden variable.
// Shown variables may not determine such a helper, and then it would weigh a solution by its extensions.
func (p *Problem) hideNewHelpers(firstVar, firstConstraint int32) {
	tainted := false
	for c := firstConstraint; !tainted && int(firstVar) < p.csp.NumVars() && int(c) < p.csp.NumConstraints(); c++ {
		tainted = slices.ContainsFunc(p.csp.Scope(c), func(lit csp.Lit) bool { return p.csp.Role(lit.Var()) == csp.Hidden })
	}
	for v := firstVar; tainted && int(v) < p.csp.NumVars(); v++ {
		if p.csp.Role(v) == csp.Helper {
			p.rememberHelper(v)
			p.csp.SetRole(v, csp.Hidden)
		}
	}
}

// restoreHelpers gives the helpers their role back wherever the shown variables still determine them,
// since a hidden variable keeps its part from the fast engines.
func (p *Problem) restoreHelpers() {
	if len(p.helpers) == 0 {
		return
	}
	uses, tainted := csp.NewUses(&p.csp), make([]bool, p.csp.NumVars())
	var queue []int32
	for v := range int32(p.csp.NumVars()) {
		if p.csp.Role(v) == csp.Hidden && !p.helpers[v] {
			queue = append(queue, v)
		}
	}
	// A helper is defined by constraints that it is in, so only a chain of helpers can lead from it to a hidden variable.
	for visited := make([]bool, p.csp.NumConstraints()); len(queue) > 0; queue = queue[1:] {
		for _, use := range uses.UsesOf(queue[0]) {
			if visited[use.Constraint()] {
				continue
			}
			visited[use.Constraint()] = true
			for _, lit := range p.csp.Scope(use.Constraint()) {
				if v := lit.Var(); p.helpers[v] && !tainted[v] {
					tainted[v], queue = true, append(queue, v)
				}
			}
		}
	}
	for v := range p.helpers {
		if !tainted[v] {
			p.csp.SetRole(v, csp.Helper)
		}
	}
}

// isHelper says that v is none of the user's own: a bit, or a helper, even if a projection has since hidden it.
func (p *Problem) isHelper(v int32) bool {
	return p.csp.Role(v) == csp.Helper || p.helpers[v] || p.csp.IsBit(v)
}

// IgnoreUnused hides the variables that have been put in no constraint so far, as XCSP3 solvers leave them out.
// A constraint that always holds uses its variables all the same. Call it after [Problem.Project], if at all.
func (p *Problem) IgnoreUnused() {
	for _, v := range p.csp.Unused() {
		p.projected = true
		p.csp.SetRole(v, csp.Hidden)
	}
}

// ProjectConcrete hides the abstract features of a feature model, so that each product counts once.
// For any other problem it is a wrong use. Call it after [Problem.Project], if at all.
func (p *Problem) ProjectConcrete() {
	if !p.featureModel {
		p.fail(usage("only a feature model, in UVL or FeatureIDE XML, says which features are concrete"))
		return
	}
	for _, v := range p.abstract {
		p.csp.SetRole(v, csp.Hidden)
	}
	p.Project(p.Vars()...)
}

// Projected says that the problem has a projection.
func (p *Problem) Projected() bool { return p.projected }

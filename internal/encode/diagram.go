package encode

import (
	"errors"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/meter"
)

// What an edge of a diagram costs to unfold and encode.
const (
	edgeSteps = 16
	edgeBytes = 16
)

type unfolded struct {
	domains []*csp.Domain
	diagram *csp.Diagram
}

// Diagrams unfolds rules, and keeps the last diagram of each.
type Diagrams map[csp.Rule]unfolded

// Of returns a constraint's diagram. It ends through package abort if that is too large.
func (d Diagrams) Of(p *csp.Problem, c int32, m *meter.Meter) *csp.Diagram {
	rule, scope := p.Rule(c), p.Scope(c)
	domains := make([]*csp.Domain, len(scope))
	for i, position := range scope {
		domains[i] = p.Domain(position.Var())
	}
	if last, known := d[rule]; known && slices.Equal(last.domains, domains) {
		return last.diagram
	}
	bySteps, byMemory := m.Left()/edgeSteps, m.Room()/edgeBytes
	allowed := min(bySteps, byMemory, limit.DiagramEdges)
	// Paying first lets others have their turns before a long unfolding, which cannot pause.
	if sized, ok := rule.(rules.Sized); ok {
		ample := min(bySteps, limit.DiagramEdges)
		if edges := sized.LeastEdges(domains, int(ample)); int64(edges) <= allowed {
			m.Spend(edgeSteps * edges)
		} else if int64(edges) > ample {
			allowed = ample // the rule refuses at once, and no more memory would help
		}
	}
	diagram, err := rule.Diagram(domains, int(allowed))
	if _, tooLarge := errors.AsType[*limit.Error](err); tooLarge && allowed == bySteps {
		abort.With(engine.ErrBudget)
	} else if tooLarge && allowed == byMemory {
		abort.With(engine.ErrMemory)
	} else if err != nil {
		abort.With(err)
	}
	d[rule] = unfolded{domains, diagram}
	return diagram
}

// diagram encodes a constraint by its failing paths if they are few, and otherwise by its nodes.
func (e *encoder) diagram(d *csp.Diagram, scope []csp.Lit) {
	if d.Root < 0 {
		if d.Root == rules.Fails {
			e.add()
		}
		return
	}
	edges := 0
	for _, layer := range d.Next {
		edges += len(layer)
	}
	e.meter.Spend(edges)
	paths := pathFinder{encoder: e, diagram: d, scope: scope, room: 4*edges + 32}
	if len(scope) <= longestPath && paths.forbid(0, d.Root, nil) {
		for clause := range paths.found.All() {
			e.clause(clause...)
		}
		return
	}
	states := []cnf.Lit{cnf.True}
	for position := 0; position < len(scope) && len(d.Next[position]) > 0; position++ {
		states = e.layer(d, position, scope[position], states)
	}
}

const longestPath = 64

type pathFinder struct {
	*encoder
	diagram *csp.Diagram
	scope   []csp.Lit
	found   cnf.Clauses
	room    int // for literals
}

// forbid finds clauses against failing below a node, each beginning with the literals that leave the path to it.
// It returns false once they are too many.
func (p *pathFinder) forbid(position int, node rules.Node, elsewhere []cnf.Lit) bool {
	edges := p.diagram.Edges(position, node)
	p.meter.Spend(len(edges))
	targets := slices.Compact(slices.Sorted(slices.Values(edges)))
	for _, target := range targets {
		if target == rules.Holds {
			continue
		}
		// Either one clause for each value that leads there, or one that lists the values that do not.
		p.meter.Spend(2 * len(edges))
		var leading, others []cnf.Lit
		for value, next := range edges {
			if lit := p.is(p.scope[position], value); next == target {
				leading = append(leading, lit.Not())
			} else {
				others = append(others, lit)
			}
		}
		exits := slices.Collect(slices.Chunk(leading, 1))
		if len(others) < len(leading) {
			exits = [][]cnf.Lit{others}
		}
		for _, exit := range exits {
			clause := append(slices.Clip(elsewhere), exit...)
			if target == rules.Fails {
				p.found.Append(clause...)
			}
			if p.found.Size() > p.room || target != rules.Fails && !p.forbid(position+1, target, clause) {
				return false
			}
		}
	}
	return true
}

// layer takes a literal for each node of a layer, true if the path passes through it, and returns those of the next.
// After the nodes comes one more state, for having reached Holds, once that is possible.
func (e *encoder) layer(d *csp.Diagram, position int, variable csp.Lit, states []cnf.Lit) []cnf.Lit {
	size := d.Sizes[position]
	nodes := len(d.Next[position]) / size
	edges := append(slices.Clip(d.Next[position]), slices.Repeat([]rules.Node{rules.Holds}, size*(len(states)-nodes))...)
	held := int(max(slices.Max(edges), -1)) + 1
	cases := held
	if slices.Contains(edges, rules.Holds) {
		cases++
	}
	next := e.choice(cases, e.helper)
	parents, supports := make([][]cnf.Lit, cases), make([][]cnf.Lit, size)
	for node, state := range states {
		values := map[int][]cnf.Lit{}
		var targets []int
		var children, allowed []cnf.Lit
		for value, edge := range edges[node*size:][:size] {
			if edge == rules.Fails {
				continue
			}
			target := int(edge)
			if edge == rules.Holds {
				target = held
			}
			if values[target] == nil {
				targets, children = append(targets, target), append(children, next[target])
			}
			lit := e.is(variable, value)
			values[target], allowed = append(values[target], lit), append(allowed, lit)
			supports[value] = append(supports[value], state)
		}
		if len(allowed) < size {
			e.clause(append(allowed, state.Not())...)
		}
		e.clause(append(children, state.Not())...)
		for _, target := range targets {
			parents[target] = append(parents[target], state)
			if len(values[target]) == len(allowed) {
				continue
			}
			for _, lit := range values[target] {
				e.add(state.Not(), lit.Not(), next[target])
			}
			e.clause(append(values[target], state.Not(), next[target].Not())...)
		}
	}
	for target, from := range parents {
		if len(from) < len(states) {
			e.clause(append(from, next[target].Not())...)
		}
	}
	for value, from := range supports {
		if len(from) < len(states) {
			e.clause(append(from, e.is(variable, value).Not())...)
		}
	}
	return next
}

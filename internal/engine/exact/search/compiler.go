package search

import (
	"math"

	"github.com/evenly/evenly/internal/circuit"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine/exact/cache"
	"github.com/evenly/evenly/internal/sat"
)

const (
	nodeSteps          = 40 // what a node costs beyond the literals that it visits
	freeConflictWeight = 10
)

// frame is a component being compiled. The frames are an explicit stack, since there can be one for each variable.
type frame struct {
	component
	other cnf.Lit // the decision of the second branch, or True once that has begun
	items int     // where its items start
	// The current branch waits for the components above base in pending.
	base int
	// For progress: the variables in the components that the branch began with, and in those finished.
	work, done int32
}

// compiler is one depth-first search, which can be paused.
type compiler struct {
	*shared
	splitter
	solver *sat.Solver
	// depths, by variable, is the order to branch in. Without it the search goes where the conflicts are.
	depths []int32
	whole  component
	small  *smallSearch // nil if it is not to be used

	frames  []frame
	pending []component
	items   []circuit.Item // of the unfinished nodes, one after the other
	spent   int64          // steps since the start
}

// newCompiler returns nil if the formula is unsatisfiable.
func newCompiler(s *shared) *compiler {
	c := &compiler{shared: s, solver: sat.Load(s.formula.NumVars(), &s.formula.Clauses, s.meter)}
	if c.solver.Solve(sat.NoLimit) == sat.Unsatisfiable {
		return nil
	}
	c.whole = c.load(s.formula, s.meter)
	if !s.SolverOnly {
		c.small = &smallSearch{compiler: c, local: make([]uint8, s.formula.NumVars())}
	}
	s.compilers = append(s.compilers, c)
	return c
}

// start begins the search, or begins it again. What is in the cache need not be done twice.
func (c *compiler) start(depths []int32) {
	c.solver.Backtrack(0)
	c.frames, c.pending, c.items = append(c.frames[:0], frame{component: c.whole}), c.pending[:0], c.items[:0]
	c.depths, c.spent = depths, 0
	c.beginBranch()
}

// run searches for about this many steps, and says whether the root is finished.
func (c *compiler) run(steps int64) bool {
	began := c.meter.Spent()
	for len(c.frames) > 0 && c.meter.Spent()-began < steps {
		c.step()
		c.report()
	}
	c.spent += c.meter.Spent() - began
	return len(c.frames) == 0
}

func (c *compiler) top() *frame { return &c.frames[len(c.frames)-1] }

func (c *compiler) step() {
	f := c.top()
	switch last := len(c.pending) - 1; {
	case last >= f.base:
		next := c.pending[last]
		c.pending = c.pending[:last]
		if c.small != nil && c.small.try(next) {
			f.done += next.vars.size()
			return
		}
		// The model shows that the first branch is satisfiable.
		decision := c.solver.Model(c.choose(next))
		c.frames = append(c.frames, frame{component: next, other: decision.Not(), items: len(c.items)})
		c.solver.Decide(decision)
		c.beginBranch()
	case f.other != cnf.True:
		decision := f.other
		f.other = cnf.True
		c.solver.Backtrack(len(c.frames) - 2)
		if c.solver.Try(decision, sat.NoLimit) == sat.Satisfiable {
			c.items = append(c.items, circuit.Or)
			c.beginBranch()
		}
	default:
		c.finish()
	}
}

func (c *compiler) beginBranch() {
	f := c.top()
	f.base, f.work, f.done = len(c.pending), 0, 0
	c.split(f.component)
	for _, waiting := range c.pending[f.base:] {
		f.work += waiting.vars.size()
	}
}

// finish turns the top frame into a node, and hands it to the frame below.
func (c *compiler) finish() {
	f := *c.top()
	if c.frames = c.frames[:len(c.frames)-1]; len(c.frames) == 0 {
		c.circuit.Add(c.items)
		return
	}
	c.solver.Backtrack(len(c.frames) - 1)
	c.top().done += f.vars.size()
	c.keep(f.items, f.key)
}

// keep replaces the last items by their node, and caches it.
func (c *compiler) keep(start int, key cache.Key) {
	c.meter.Spend(nodeSteps)
	node := c.circuit.Add(c.items[start:])
	c.items = append(c.items[:start], node)
	c.cache.Store(key, node)
	c.makeRoom()
}

func (c *compiler) depth(v int32) int32 {
	if c.depths == nil {
		return 0
	}
	return c.depths[v]
}

// conflictScore is what v's part in recent conflicts adds to its number of clauses.
func (c *compiler) conflictScore(v int32) float32 {
	if c.depths == nil {
		// The conversion forbids a fused multiply-add, which would round differently on some machines.
		return float32(freeConflictWeight * c.solver.Involvement[v])
	}
	return c.solver.Involvement[v]
}

// choose picks the variable to branch on: of those least deep, one that is in many clauses and in recent conflicts.
func (c *compiler) choose(in component) int32 {
	best, least, highest := int32(0), int32(math.MaxInt32), float32(0)
	for _, v := range c.vars[in.vars.start:in.vars.end] {
		depth := c.depth(v)
		if depth > least || c.formula.Roles[v] == cnf.Hidden {
			continue
		}
		score := float32(c.occurrences[v]) + c.conflictScore(v)
		if depth < least || score > highest || score == highest && v < best {
			best, least, highest = v, depth, score
		}
	}
	return best
}

// fraction estimates how much is done, as if both branches of a node were as hard, and components as hard as they are large.
func (c *compiler) fraction() float64 {
	done, scale := 0.0, 1.0
	for depth, f := range c.frames[:max(0, min(len(c.frames)-1, 200))] {
		below := c.frames[depth+1]
		done += scale * float64(f.done) / float64(f.work)
		scale = scale * float64(below.vars.size()) / float64(2*f.work)
		if below.other == cnf.True {
			done += scale
		}
	}
	return done
}

// record adds the item for a variable that has left its component: assigned, or in no clause any more.
func (c *compiler) record(v int32, value sat.Value) {
	switch {
	case c.formula.Roles[v] == cnf.Hidden:
	case value == sat.Satisfied:
		c.items = append(c.items, circuit.Literal(csp.Pos(v)))
	case value == sat.Falsified:
		c.items = append(c.items, circuit.Literal(csp.Neg(v)))
	default:
		c.items = append(c.items, circuit.Free(v))
	}
}

// outlook estimates the steps that remain.
func (c *compiler) outlook() float64 {
	done := c.fraction()
	return float64(c.spent+1) * (1 - done) / done
}

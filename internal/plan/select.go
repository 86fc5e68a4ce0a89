package plan

import (
	"cmp"
	"context"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/simplify"
)

// Selection draws some variables of solutions, as the columns of blocks. It is safe for concurrent use.
type Selection struct {
	// Threads is how many goroutines should draw: as many as were asked for and fit in memory.
	Threads int
	// Spare is the bytes that each of them may still use, or 0 for no limit.
	Spare int64

	layout block.Layout
	fixed  []simplify.Given // by column
	pieces []*piece
	// foreseeing is the piece, if any, whose workers may hear of blocks ahead.
	foreseeing *piece
}

// piece is the columns that come from one group.
type piece struct {
	answer        *answer // nil for the variables in no constraint
	key           uint64  // of the group's seed
	pool          *engine.Pool
	vars, columns []int32 // vars is in the group's numbering
	// At most one of these holds: the variables are drawn locally; the group's block is the selection's.
	local, direct bool
}

// Select gets ready to draw some distinct variables, none of them hidden. What is drawn does not depend on their order.
// After the first call, a few variables take a time that does not depend on the problem's size.
func (p *Plan) Select(ctx context.Context, columns []int32) (*Selection, error) {
	w, err := p.usable(ctx)
	if err != nil {
		return nil, err
	}
	if err := p.solveForSamples(ctx, w, columns); err != nil {
		return nil, err
	}
	s, free := &Selection{layout: block.LayoutFor(&p.problem.Variables, columns)}, new(product)
	if w.indexOf == nil && len(w.groups) == 1 && w.groups[0].taken != nil && slices.Equal(columns, w.groups[0].Vars) {
		s.pieces = []*piece{{answer: w.groups[0].taken, vars: columns, columns: columns}}
	} else {
		p.divide(w, s, columns, free)
	}
	scratch := 16 * int64(s.layout.NumPlanes())
	for _, c := range s.pieces {
		scratch += c.connect(free, len(columns))
	}
	s.Threads = p.threadsFor(scratch)
	for _, c := range s.pieces {
		if a := c.answer; a != nil && a.engine == Repair && !c.local {
			more := engine.ForesightBytes * int64(len(a.Vars)+a.Problem.NumConstraints())
			if p.Memory == 0 || int64(s.Threads)*(scratch+more) <= p.memoryLeft()/2 {
				s.foreseeing, scratch = c, scratch+more
			}
		}
	}
	if p.Memory > 0 {
		s.Spare = max(p.memoryLeft()/2/int64(s.Threads)-scratch, 1)
	}
	return s, nil
}

// divide gives each column to a piece, or its fixed value. Those in no constraint join free.
func (p *Plan) divide(w *whole, s *Selection, columns []int32, free *product) {
	pieceOf := map[*answer]*piece{}
	var current *piece
	var currentPart int32
	for _, column := range ascending(columns) {
		v := columns[column]
		if value, fixed := p.simple.Fixed(v); fixed {
			s.fixed = append(s.fixed, simplify.Given{Var: column, Value: value})
			continue
		}
		if part := p.simple.PartOf(v); current == nil || part != currentPart {
			a := w.drawing(part)
			if current, currentPart = pieceOf[a], part; current == nil {
				// Most pieces are a whole group, or all variables in no constraint.
				size := min(len(columns), w.sizeOf(a, p.problem.NumVars()))
				current = &piece{answer: a, vars: make([]int32, 0, size), columns: make([]int32, 0, size)}
				pieceOf[a], s.pieces = current, append(s.pieces, current)
			}
		}
		if current.columns = append(current.columns, column); current.answer == nil {
			current.vars = append(current.vars, free.AddVar(p.simple.Problem.Domain(v)))
		} else {
			current.vars = append(current.vars, w.indexIn(current.answer, v))
		}
	}
}

// drawing is the answer that draws a part, or nil for the variables in no constraint.
func (w *whole) drawing(part int32) *answer {
	if part == simplify.Loose {
		return nil
	}
	g := w.groupOf[part]
	if g.taken != nil {
		return g.taken
	}
	answers := g.known(forSamples).answers
	if len(answers) == 1 {
		return answers[0]
	}
	return answers[slices.Index(g.parts, part)]
}

// sizeOf is the number of an answer's variables, or for nil of those in no group.
func (w *whole) sizeOf(a *answer, all int) int {
	if a != nil {
		return len(a.Vars)
	}
	for _, g := range w.groups {
		all -= len(g.Vars)
	}
	return all
}

// solveForSamples finds engines for the groups that have columns. The others need only be known to have a solution.
func (p *Plan) solveForSamples(ctx context.Context, w *whole, columns []int32) error {
	ready, wanted := w.satisfiable.Load(), map[*group]bool{}
	var last *group
	for _, v := range columns {
		if part := p.simple.PartOf(v); part != simplify.Loose && w.groupOf[part] != last {
			last = w.groupOf[part]
			wanted[last], ready = true, ready && last.known(forSamples) != nil
		}
	}
	if ready {
		return nil
	}
	_, err := p.solve(ctx, w.routing, func(g *group) terms {
		if wanted[g] {
			return forSamples
		}
		return forExistence
	})
	if err == nil {
		w.satisfiable.Store(true)
	}
	return err
}

// Guarantee gets ready to sample, and returns the engines and a sample's error in total variation.
// A group that no samples have needed yet is worked on only as far as it takes to know that it has a solution.
func (p *Plan) Guarantee(ctx context.Context) (used []Engine, totalVariation float64, err error) {
	w, err := p.usable(ctx)
	if err != nil {
		return nil, 0, err
	}
	answers, err := p.solve(ctx, w.routing, func(*group) terms { return forExistence })
	for _, a := range answers {
		totalVariation += a.slack()
	}
	return enginesOf(answers), totalVariation, err
}

// connect gives a piece its workers. It returns about the bytes of one.
func (c *piece) connect(free *product, columns int) (bytes int64) {
	size := free.NumVars()
	if a := c.answer; a == nil {
		c.pool, bytes = engine.NewPool(free, block.NewLayout(size, free.Domain)), 8*int64(size)
	} else {
		c.key, c.pool, size, bytes = a.key(), a.pool, len(a.Vars), a.workerBytes()
		c.local = a.local() != nil && 2*len(c.vars) <= size && a.local().LocalCost(c.vars) < 1
	}
	c.direct = size == columns && len(c.vars) == columns && slices.Equal(c.vars, c.columns)
	return bytes
}

// ascending lists the positions of a list in ascending order of their elements.
func ascending(list []int32) []int32 {
	positions := upTo(len(list))
	if !slices.IsSorted(list) {
		slices.SortFunc(positions, func(a, b int32) int { return cmp.Compare(list[a], list[b]) })
	}
	return positions
}

func upTo(count int) []int32 {
	numbers := make([]int32, count)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// product is the engine for variables in no constraint.
type product struct{ csp.Variables }

func (p *product) NewWorker() engine.Worker { return p }

func (p *product) Fill(_ context.Context, b *block.Block, seed coin.Seed) error {
	b.DrawProduct(&p.Variables, seed)
	return nil
}

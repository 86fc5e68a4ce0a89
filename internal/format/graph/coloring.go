// Package graph reads DIMACS and METIS graphs, and hMETIS hypergraphs, as colouring problems.
package graph

import (
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/robust"
)

// Options say which colourings count.
type Options struct {
	Colors int     // numbered from 1
	Robust float64 // δ: no ⌈(1−δ)k⌉ of an edge's k vertices have one colour. At 0, not all of them do
}

// coloring builds the problem from a file's edges.
type coloring struct {
	src      *input.Source
	options  Options
	problem  csp.Problem
	vertices int
	vars     []int32 // of the edge being added
	// loops have one vertex. Taken literally they would forbid every colouring, which no author of a file means.
	loops    input.Tally
	hopeless input.Tally // edges that δ leaves no colouring
}

// vertex parses a vertex, counted from 1 in the file.
func (c *coloring) vertex(word []byte) (csp.Lit, error) {
	number, ok := input.Integer(word)
	if !ok || number < 1 || number > int64(c.vertices) {
		return 0, c.src.Unexpected(word, fmt.Sprintf("a vertex from 1 to the header's count, %d", c.vertices))
	}
	return csp.Pos(int32(number - 1)), nil
}

// start adds the vertices.
func (c *coloring) start() {
	colors := csp.Range(1, c.options.Colors)
	for range c.vertices {
		c.problem.AddVar(colors)
	}
}

// add adds an edge, and may reorder it.
func (c *coloring) add(edge []csp.Lit) error {
	if csp.RepeatsVariable(edge) {
		slices.Sort(edge)
		edge = slices.Compact(edge)
	}
	if len(edge) == 1 {
		c.loops.Add(c.src.Line())
		return nil
	}
	crowd := robust.Crowd(c.options.Robust, len(edge))
	if crowd < 2 {
		c.hopeless.Add(c.src.Line())
	}
	c.vars = c.vars[:0]
	for _, lit := range edge {
		c.vars = append(c.vars, lit.Var())
	}
	if err := c.problem.AddCrowd(c.vars, crowd); err != nil {
		return c.src.Errorf("%w", err)
	}
	return nil
}

// finish takes the format's word for edges with one vertex.
func (c *coloring) finish(loops string) *csp.Problem {
	if c.loops.Count > 0 {
		c.src.Warn(c.loops.FirstLine, "ignoring %d %s, which no colouring could satisfy", c.loops.Count, loops)
	}
	if c.hopeless.Count > 0 {
		c.src.Warn(c.hopeless.FirstLine, "%d edges are too small for a robustness of %g, so there is no colouring",
			c.hopeless.Count, c.options.Robust)
	}
	return &c.problem
}

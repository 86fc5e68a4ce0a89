package graph

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

const metisHeader = `the header "VERTICES EDGES"`

// adjacency reads a METIS graph line by line: after the header, each vertex has a line of its neighbours.
type adjacency struct {
	// spaced says that blank lines are only layout. Otherwise each is a vertex with no neighbour.
	spaced bool

	headerLine, vertices, announced int
	leading, perNeighbour           int // the words before a line's first neighbour, and for each

	later   [][]int32 // by vertex so far, its higher neighbours in order
	edges   int
	matched int // edges that both ends have listed
	row     []int32
}

func (a *adjacency) line(text []byte, number int) error {
	text, _, commented := bytes.Cut(text, []byte("%"))
	words := bytes.Fields(bytes.TrimRight(text, "\x1a\n"))
	switch {
	case len(words) == 0 && (commented || a.spaced || a.headerLine == 0 || len(a.later) == a.vertices):
		return nil
	case a.headerLine == 0:
		a.headerLine = number
		return a.header(words)
	case len(a.later) == a.vertices:
		return fmt.Errorf("there are more lines than vertices: expected %d, as the header says", a.vertices)
	case len(words) < a.leading || (len(words)-a.leading)%a.perNeighbour != 0:
		return errors.New("the line lacks some of the weights that the header announces")
	}
	v := int32(len(a.later))
	a.row = a.row[:0]
	for i := a.leading; i < len(words); i += a.perNeighbour {
		neighbour, ok := input.Integer(words[i])
		if !ok || neighbour < 1 || neighbour > int64(a.vertices) || neighbour == int64(v)+1 {
			return fmt.Errorf("found %s, expected a neighbour of vertex %d: another from 1 to %d", input.Quote(words[i]), v+1, a.vertices)
		}
		a.row = append(a.row, int32(neighbour-1))
	}
	slices.Sort(a.row)
	a.row = slices.Compact(a.row)
	lower, _ := slices.BinarySearch(a.row, v)
	for _, u := range a.row[:lower] {
		if _, listed := slices.BinarySearch(a.later[u], v); !listed {
			return fmt.Errorf("vertex %d lists %d, which does not list it: expected each edge at both its ends", v+1, u+1)
		}
	}
	a.later = append(a.later, slices.Clone(a.row[lower:]))
	a.matched, a.edges = a.matched+lower, a.edges+len(a.row)-lower
	return limit.Check("edges", int64(a.edges), limit.Constraints)
}

// header reads "VERTICES EDGES [CODE [WEIGHTS]]". The code's digits say that there are sizes, vertex weights and edge weights.
func (a *adjacency) header(words [][]byte) error {
	fields := [4]int64{3: 1}
	for i, word := range words {
		number, ok := input.Integer(word)
		if !ok || number < 0 || i >= len(fields) || len(words) < 2 || i == 2 && (number > 111 || strings.Trim(string(word), "01") != "") {
			return fmt.Errorf("found %s, expected %s, and a code such as 011 if there are weights", input.Quote(word), metisHeader)
		}
		fields[i] = number
	}
	if err := limit.Check("vertices", fields[0], limit.Variables); err != nil {
		return err
	}
	code := int(fields[2])
	a.vertices, a.announced = int(fields[0]), int(fields[1])
	a.leading, a.perNeighbour = code/100+code/10%10*int(min(max(fields[3], 1), limit.Variables)), 1+code%10
	return limit.Check("edges", fields[1], limit.Constraints)
}

// finish allows for the blank lines of the last vertices to be missing, as editors strip them.
func (a *adjacency) finish() error {
	if a.headerLine == 0 {
		return fmt.Errorf("the file ends with no header: expected %s", metisHeader)
	} else if a.matched < a.edges {
		return fmt.Errorf("%d edges are listed at only one end, expected both: the file may be cut short", a.edges-a.matched)
	}
	return nil
}

// countFits allows for headers that count each edge at both ends.
func (a *adjacency) countFits() bool { return a.announced == a.edges || a.announced == 2*a.edges }

// lookAhead reads a file as METIS without consuming it. A hypergraph nearly always fails within a few lines.
func (a *adjacency) lookAhead(src *input.Source) error {
	const enough = 1 << 26
	for offset, number := 0, 1; offset < enough || a.matched == 0; number++ {
		text := src.PeekLine(offset)
		if len(text) == 0 {
			return a.finish()
		}
		if err := a.line(text, number); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
		offset += len(text)
	}
	a.edges = a.announced // So much symmetry is no accident.
	return nil
}

// preview tries both meanings of a blank line.
func preview(src *input.Source) (*adjacency, error) {
	a := &adjacency{}
	err := a.lookAhead(src)
	if spaced := (&adjacency{spaced: true}); err != nil && spaced.lookAhead(src) == nil {
		return spaced, nil
	}
	return a, err
}

// CheckMETIS says why a file is no METIS graph, without consuming it. Its lines may pass for hMETIS either way.
// Unless trusting, it holds the file to its header's number of edges too.
func CheckMETIS(src *input.Source, trusting bool) error {
	a, err := preview(src)
	if err == nil && !trusting && (a.vertices == 0 || !a.countFits()) {
		return fmt.Errorf("the header announces %d edges, but there are %d", a.announced, a.edges)
	}
	return err
}

// ReadMETIS reads a METIS graph.
func ReadMETIS(src *input.Source, options Options) (*csp.Problem, error) {
	a, _ := preview(src) // A fault is met again below, where it gets its line.
	a = &adjacency{spaced: a.spaced}
	for src.NextLine() {
		if err := a.line(src.Rest(), src.Line()); err != nil {
			return nil, src.Errorf("as a METIS graph: %w", err)
		}
	}
	if err := a.finish(); err != nil || src.Err() != nil {
		return nil, src.Errorf("as a METIS graph: %w", err)
	}
	if !a.countFits() {
		src.WarnOfCount(a.headerLine, "edges", a.announced, a.edges)
	}
	if a.leading > 0 || a.perNeighbour > 1 {
		src.Note(a.headerLine, "ignoring the graph's weights")
	}
	c := coloring{src: src, options: options, vertices: a.vertices}
	c.start()
	for v, later := range a.later {
		for _, u := range later {
			if err := c.add([]csp.Lit{csp.Pos(int32(v)), csp.Pos(u)}); err != nil {
				return nil, err
			}
			c.problem.EndStatement(0)
		}
	}
	return c.finish("self-loops"), src.Interrupted()
}

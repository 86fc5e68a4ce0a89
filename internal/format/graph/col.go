package graph

import (
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

const colHeader = `the header "p edge VERTICES EDGES"`

type colParser struct {
	coloring
	headerLine, announced int
	listed                int
	weights, descriptors  input.Tally
	// Each edge is in one of these, with the lower vertex first.
	sorted []uint64
	seen   map[uint64]bool
}

// ReadCol reads a DIMACS graph. An edge that is listed twice is used once.
func ReadCol(src *input.Source, options Options) (*csp.Problem, error) {
	p := &colParser{coloring: coloring{src: src, options: options}, seen: map[uint64]bool{}}
	for src.NextLine() {
		if err := p.line(); err != nil {
			return nil, err
		}
	}
	if src.Err() != nil || p.headerLine == 0 {
		return nil, src.Errorf("the file ends with no header: expected %s", colHeader)
	}
	if len(p.sorted)+len(p.seen) != p.announced {
		src.WarnOfCount(p.headerLine, "edges", p.announced, p.listed)
	}
	if p.weights.Count > 0 {
		src.Note(p.weights.FirstLine, "ignoring the graph's weights")
	}
	if p.descriptors.Count > 0 {
		src.Note(p.descriptors.FirstLine, "ignoring the lines d, v and x, which only say how the graph was made")
	}
	return p.finish("self-loops"), nil
}

func (p *colParser) line() error {
	word := p.src.Word()
	if word == nil || word[0] == 'c' || word[0] == 'C' || word[0] == '%' {
		return nil
	}
	keyword := strings.ToLower(string(word))
	switch {
	case keyword == "p":
		return p.header()
	case keyword == "d" || keyword == "v" || keyword == "x":
		p.descriptors.Add(p.src.Line())
		return nil
	case p.headerLine == 0:
		return p.src.Unexpected(word, colHeader)
	case keyword == "e":
		return p.edge()
	case keyword == "n":
		p.weights.Add(p.src.Line())
		_, err := p.vertex(p.src.Word())
		return err
	}
	return p.src.Unexpected(word, `an edge "e U V", or a comment`)
}

// IsColKind says that a word, after "p", starts a graph's header.
func IsColKind(word []byte) bool {
	return slices.Contains([]string{"edge", "edges", "col"}, strings.ToLower(string(word)))
}

func (p *colParser) header() error {
	if word := p.src.Word(); !IsColKind(word) {
		return p.src.Unexpected(word, `"edge" after "p"`)
	}
	vertices, err := p.src.Size("vertices", limit.Variables)
	if err != nil {
		return err
	}
	edges, err := p.src.Size("edges", limit.Constraints)
	if err != nil {
		return err
	}
	if p.headerLine == 0 {
		p.headerLine, p.vertices, p.announced = p.src.Line(), vertices, edges
		p.start()
	} else if vertices != p.vertices || edges != p.announced {
		return p.src.Errorf(`this header disagrees with the one on line %d: expected "p edge %d %d"`, p.headerLine, p.vertices, p.announced)
	}
	return p.lineEnd(p.src.Word())
}

func (p *colParser) edge() error {
	u, err := p.vertex(p.src.Word())
	if err != nil {
		return err
	}
	v, err := p.vertex(p.src.Word())
	if err != nil {
		return err
	}
	edge := [2]csp.Lit{min(u, v), max(u, v)}
	p.listed++
	if p.isNew(uint64(edge[0])<<32 | uint64(edge[1])) {
		if err := p.add(edge[:]); err != nil {
			return err
		}
	}
	p.problem.EndStatement(p.src.Line())
	word := p.src.Word()
	if word != nil && isNumber(word) {
		p.weights.Add(p.src.Line())
		word = p.src.Word()
	}
	return p.lineEnd(word)
}

// isNew notes an edge. Those that come in order go to a list, which is much quicker to grow than the map.
func (p *colParser) isNew(edge uint64) bool {
	if len(p.sorted) == 0 || edge > p.sorted[len(p.sorted)-1] {
		p.sorted = append(p.sorted, edge)
		return true
	}
	if _, listed := slices.BinarySearch(p.sorted, edge); listed || p.seen[edge] {
		return false
	}
	p.seen[edge] = true
	return true
}

func (p *colParser) lineEnd(word []byte) error {
	if word != nil && !strings.EqualFold(string(word), "c") {
		return p.src.Unexpected(word, "the end of the line")
	}
	return nil
}

func isNumber(word []byte) bool {
	if _, ok := input.Integer(word); ok {
		return true
	}
	_, err := input.Rational(word)
	return err == nil
}

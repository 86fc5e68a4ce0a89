package graph

import (
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

type hmetisParser struct {
	coloring
	headerLine, announced      int
	edgeWeights, vertexWeights bool
	edges, weights             int // lines of each so far
	edge                       []csp.Lit
}

// ReadHMETIS reads an hMETIS hypergraph.
func ReadHMETIS(src *input.Source, options Options) (*csp.Problem, error) {
	p := &hmetisParser{coloring: coloring{src: src, options: options}}
	for src.NextLine() {
		if err := p.line(); err != nil {
			return nil, err
		}
	}
	if src.Err() != nil || p.headerLine == 0 {
		return nil, src.Errorf(`the file ends with no header: expected "HYPEREDGES VERTICES"`)
	}
	src.WarnOfCount(p.headerLine, "hyperedges", p.announced, p.edges)
	if p.vertexWeights && p.weights != p.vertices {
		src.Warn(p.headerLine, "there are %d vertex weights for %d vertices: the header may be wrong, or the file cut short", p.weights, p.vertices)
	}
	if p.edgeWeights || p.vertexWeights {
		src.Note(p.headerLine, "ignoring the hypergraph's weights")
	}
	return p.finish("hyperedges of a single vertex"), nil
}

// atEnd says that only a comment, if anything, is left of the line.
func (p *hmetisParser) atEnd() bool { return p.src.First() == '\n' || p.src.First() == '%' }

func (p *hmetisParser) line() error {
	if p.atEnd() {
		return nil
	}
	if p.headerLine == 0 {
		return p.header()
	}
	// The first word is a vertex, the hyperedge's weight or a vertex's weight, and what follows tells which.
	word := p.src.Word()
	if !isNumber(word) {
		return p.src.Unexpected(word, "a number")
	}
	p.edge = p.edge[:0]
	var notVertex error
	if !p.edgeWeights {
		var first csp.Lit
		first, notVertex = p.vertex(word)
		p.edge = append(p.edge, first)
	}
	switch {
	case p.vertexWeights && p.edges >= p.announced && p.atEnd():
		p.weights++
		return nil
	case p.weights > 0:
		return p.src.Unexpected(p.src.Word(), "one vertex weight a line")
	case notVertex != nil:
		return notVertex
	}
	return p.hyperedge()
}

func (p *hmetisParser) hyperedge() error {
	for len(p.edge) == 0 || !p.atEnd() {
		vertex, err := p.vertex(p.src.Word())
		if err != nil {
			return err
		}
		p.edge = append(p.edge, vertex)
		if err := p.src.CheckProblem(p.edges, len(p.edge)); err != nil {
			return err
		}
	}
	p.edges++
	defer p.problem.EndStatement(p.src.Line())
	return p.add(p.edge)
}

func (p *hmetisParser) header() (err error) {
	p.headerLine = p.src.Line()
	if p.announced, err = p.src.Size("hyperedges", limit.Constraints); err != nil {
		return err
	}
	if p.vertices, err = p.src.Size("vertices", limit.Variables); err != nil {
		return err
	}
	if !p.atEnd() {
		word := p.src.Word()
		code, ok := input.Integer(word)
		p.edgeWeights, p.vertexWeights = code == 1 || code == 11, code == 10 || code == 11
		if !ok || code != 0 && !p.edgeWeights && !p.vertexWeights {
			return p.src.Unexpected(word, "the code for weights: 0, 1, 10 or 11")
		}
	}
	if !p.atEnd() {
		return p.src.Unexpected(p.src.Word(), "the end of the header")
	}
	p.start()
	return nil
}

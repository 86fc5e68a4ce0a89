package reject

import (
	"context"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/meter"
)

// cell is a Boolean variable, and the value with which it counts.
type cell struct{ v, hot int32 }

// line bounds the number of some cells that count.
type line struct {
	constraint  int32
	cells       []cell
	least, most int
}

// matrix is an assignment as a Boolean format must state it: rows in which exactly one cell counts, and columns that cross them.
// Each row is then one choice among columns, and the choices can be shuffled.
type matrix struct {
	rows []line
	// others are the variables in no row. In the choices they come after the rows.
	others  []int32
	choices *csp.Problem
	// logMass is the logarithm of the chance that the product measure meets all rows.
	logMass float64
}

// matrices proposes shuffles of a matrix's choices.
func (s *study) matrices() (candidates []*candidate) {
	x := s.findMatrix()
	if x == nil {
		return nil
	}
	offer, isRow := s.Offer, set{}
	offer.Problem = x.choices
	for _, row := range x.rows {
		isRow[row.constraint] = true
	}
	inner := newStudy(s.ctx, offer)
	for _, c := range inner.direct() {
		candidates = append(candidates, &candidate{name: strings.Replace(c.name, "shuffle", "shuffle of a matrix", 1), setup: c.setup, build: func(m *meter.Meter) (Proposal, error) {
			source, err := c.build(m)
			if source == nil {
				return nil, err
			}
			proposal := &sifted{source: spread{source, x, inner.layout}, logFactor: x.logMass}
			proposal.early, proposal.late = s.sieves(isRow.lacks, nil, m)
			return proposal, nil
		}})
	}
	return candidates
}

// lines lists the totals that count Boolean variables, each by the values of which the fewer must occur.
func (s *study) lines() (lines []line) {
	for _, total := range s.totals {
		n := len(total.Terms)
		l, flip := line{constraint: total.Constraint, least: int(max(total.Least, 0)), most: int(min(total.Most, int64(n)))}, int32(0)
		if l.least+l.most > n {
			l.least, l.most, flip = n-l.most, n-l.least, 1
		}
		for _, term := range total.Terms {
			if probs := s.Problem.Domain(term.Var).Prob; len(probs) == 2 && min(probs[0], probs[1]) > rules.Tiny && term.Scores[0]+term.Scores[1] == 1 {
				l.cells = append(l.cells, cell{term.Var, int32(term.Scores[1]) ^ flip})
			}
		}
		if len(l.cells) == n {
			lines = append(lines, l)
		}
	}
	return lines
}

// findMatrix returns nil unless there are at least two rows and two columns.
func (s *study) findMatrix() *matrix {
	if s.hidden {
		return nil
	}
	x, lines, rowOf := new(matrix), s.lines(), map[cell]int{}
	inRow := func(v int32) bool { return rowOf[cell{v, 0}]+rowOf[cell{v, 1}] > 0 }
	for _, l := range lines {
		if _, whole := s.Problem.Total(l.constraint); whole && l.least == 1 && l.most == 1 && !slices.ContainsFunc(l.cells, func(c cell) bool { return inRow(c.v) }) {
			x.rows = append(x.rows, l)
			for _, c := range l.cells {
				rowOf[c] = len(x.rows)
			}
		}
	}
	var columns []csp.Quota
	columnOf := map[cell]int{}
	for _, l := range lines {
		crossed := map[int]bool{0: true}
		for _, c := range l.cells {
			if columnOf[c] == 0 {
				crossed[rowOf[c]] = true
			}
		}
		if len(crossed) == len(l.cells)+1 {
			columns = append(columns, csp.Quota{Number: len(columns) + 1, Least: l.least, Most: l.most})
			for _, c := range l.cells {
				columnOf[c] = len(columns)
			}
		}
	}
	if len(x.rows) < 2 || len(columns) < 2 {
		return nil
	}
	x.others = slices.DeleteFunc(upTo(s.Problem.NumVars()), inRow)
	if x.state(s.Problem, columns, columnOf) != nil {
		return nil
	}
	return x
}

// state makes the problem of the choices. A value is a column's number, or a later number of its own for a cell in no column.
func (x *matrix) state(p *csp.Problem, columns []csp.Quota, columnOf map[cell]int) error {
	x.choices = new(csp.Problem)
	last := len(columns)
	for _, row := range x.rows {
		var numbers []int
		var weights []*big.Rat
		odds := 0.0
		for _, c := range row.cells {
			if numbers = append(numbers, columnOf[c]); columnOf[c] == 0 {
				last++
				numbers[len(numbers)-1] = last
			}
			d := p.Domain(c.v)
			weights = append(weights, new(big.Rat).Quo(d.Weight(c.hot), d.Weight(1-c.hot)))
			odds, x.logMass = odds+d.Prob[c.hot]/d.Prob[1-c.hot], x.logMass+math.Log(d.Prob[1-c.hot])
		}
		x.choices.AddVar(csp.NewDomain(numbers, nil, weights))
		x.logMass += math.Log(odds)
	}
	for _, v := range x.others {
		x.choices.AddVar(p.Domain(v))
	}
	if slices.ContainsFunc(columns, func(q csp.Quota) bool { return q.Most > 1 }) {
		return x.choices.AddCardinality(upTo(len(x.rows)), columns)
	}
	return x.choices.AddAllDifferent(upTo(len(x.rows)))
}

func upTo(count int) []int32 {
	numbers := make([]int32, count)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// spread is a proposal for a matrix's choices, as one for its cells.
type spread struct {
	Proposal
	matrix *matrix
	layout block.Layout // of the choices
}

func (s spread) NewTrials() Trials {
	return &spreadTrials{matrix: s.matrix, trials: s.Proposal.NewTrials(), chosen: block.New(s.layout)}
}

type spreadTrials struct {
	*matrix
	trials Trials
	chosen *block.Block
	steps  int64
}

func (t *spreadTrials) Steps() int64 { return t.steps + t.trials.Steps() }

func (t *spreadTrials) Draw(ctx context.Context, b *block.Block, seed coin.Seed) (uint64, error) {
	t.chosen.Wanted = b.Wanted
	passed, err := t.trials.Draw(ctx, t.chosen, seed)
	if passed == 0 {
		return 0, err
	}
	for i, row := range t.rows {
		for value, c := range row.cells {
			b.PlanesOf(c.v)[0] = t.chosen.Equal(int32(i), int32(value)) ^ uint64(c.hot-1)
		}
	}
	for i, v := range t.others {
		copy(b.PlanesOf(v), t.chosen.PlanesOf(int32(len(t.rows)+i)))
	}
	t.steps += 4 * int64(len(b.Planes))
	return passed, err
}

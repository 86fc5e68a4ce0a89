package readback

import (
	"bytes"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
)

// quickSampler reads lines such as "2: 0110". The first number only says how the sample was made.
type quickSampler struct {
	firstLine int
	columns   []int32
}

// quickBits is a line's values, or nil if it is not QuickSampler's.
func quickBits(line []byte) []byte {
	words := bytes.Fields(line)
	if len(words) != 2 || len(bytes.Trim(words[1], "01")) > 0 {
		return nil
	}
	mutations, marked := bytes.CutSuffix(words[0], []byte(":"))
	if _, ok := input.Integer(mutations); !ok || !marked {
		return nil
	}
	return words[1]
}

func newQuickSampler(s *sample, firstLine, width int) (parser, error) {
	s.line, s.widthChecked = firstLine, true
	candidates := quickColumns(s.problem)
	for _, columns := range candidates {
		if len(columns) == width {
			return (&quickSampler{firstLine, columns}).parse, s.needBooleans("QuickSampler's output")
		}
	}
	return nil, s.errorf("the sample has %d values, expected %d from QuickSampler: %s", width, len(candidates[0]), otherProblem)
}

// quickColumns lists what the values may stand for. QuickSampler takes the variables of the
// "c ind" lines in their order, or with no such line those that occur in a clause.
func quickColumns(p *csp.Problem) [][]int32 {
	marked := make([]bool, p.NumVars())
	var support, occurring, all, shown []int32
	for _, v := range p.Support {
		if !marked[v] {
			marked[v], support = true, append(support, v)
		}
	}
	clear(marked)
	lits, _ := p.Flat()
	for _, lit := range lits {
		marked[lit.Var()] = true
	}
	for v := range int32(p.NumVars()) {
		if all = append(all, v); marked[v] {
			occurring = append(occurring, v)
		}
		if p.Role(v) == csp.Shown {
			shown = append(shown, v)
		}
	}
	if support != nil {
		return [][]int32{support, all}
	}
	return [][]int32{all, occurring, shown}
}

func (q *quickSampler) parse(s *sample) error {
	line, err := s.nextLine(q.firstLine)
	if err != nil {
		return err
	}
	bits := quickBits(line)
	if bits == nil {
		return s.src.Unexpected(line, `a number, a colon and the values, as in "2: 0110"`)
	} else if len(bits) != len(q.columns) {
		return s.errorf("the sample has %d values, expected %d as in the first. Is the file cut short?", len(bits), len(q.columns))
	}
	for i, v := range q.columns {
		if err := s.put(v, int32(bits[i]-'0')); err != nil {
			return err
		}
	}
	return nil
}

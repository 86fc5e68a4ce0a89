package dimacs

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/robust"
	"github.com/evenly/evenly/internal/hugepage"
	"github.com/evenly/evenly/internal/limit"
)

type kind uint8

const (
	clause kind = iota
	xor
	cardinality // of KNF
	bounded     // of CNF+
	weightedSum
)

// constraints is the state of reading constraints, any of which may run over several lines.
type constraints struct {
	kind     kind // of the open constraint
	scope    []csp.Lit
	lastLine int // that had a literal
	numbers  []int32
	// For the kinds that count or add up:
	least, most  int64
	coefficients []int64

	found, xors int
	reserved    int // literals that the problem has room for
}

func (c *constraints) open() bool { return len(c.scope) > 0 || c.kind != clause }

func (p *parser) begin(k kind) error {
	if p.open() {
		return p.src.ErrorAt(p.lastLine, `the constraint is not closed: expected "0" before line %d`, p.src.Line())
	}
	p.kind = k
	return nil
}

// xor reads an XOR line, whose first literal may be glued to the x.
func (p *parser) xor(glued []byte) error {
	if err := p.begin(xor); err != nil {
		return err
	}
	p.xors++
	return p.literals(glued)
}

func (p *parser) cardinality() error {
	if err := p.begin(cardinality); err != nil {
		return err
	}
	word := p.src.Word()
	bound, ok := input.Integer(word)
	if !ok {
		return p.src.Unexpected(word, `the number of literals that must be true, after "k"`)
	}
	p.least, p.most = bound, limit.Literals
	return p.literals(nil)
}

// literals reads word, if it is not empty, and the rest of the line.
func (p *parser) literals(word []byte) error {
	if p.header.line == 0 {
		return p.tooEarly()
	}
	p.lastLine = p.src.Line()
	for {
		if startsBound(word) {
			return p.closeWithBound(word)
		}
		p.numbers = p.numbers[:0]
		if len(word) > 0 {
			number, err := p.literal(word, `a literal or "0"`)
			if err != nil {
				return err
			}
			p.numbers = append(p.numbers, number)
		}
		p.numbers = p.src.Integers(p.numbers)
		if err := p.consume(p.numbers); err != nil {
			return err
		}
		if word = p.src.Word(); word == nil || is(word, "c") {
			return nil
		}
	}
}

func (p *parser) tooEarly() error {
	return p.src.Errorf("a clause comes too early: expected %s first", headerForm)
}

func (p *parser) consume(numbers []int32) error {
	scope, vars := p.scope, int32(p.header.vars)
	for _, number := range numbers {
		sign := number >> 31
		switch variable := number ^ sign - sign; {
		case variable > vars:
			return p.checkVariable(mention{int64(variable), p.src.Line()})
		case variable > 0:
			scope = append(scope, csp.Pos(variable-1)|csp.Lit(sign&1))
		default:
			if err := p.add(scope); err != nil {
				return err
			}
			scope = scope[:0]
		}
	}
	p.scope = scope
	if len(scope) > limit.Literals-p.problem.NumLiterals() {
		return p.src.CheckProblem(p.found, p.problem.NumLiterals()+len(scope))
	}
	return nil
}

// add closes the open constraint.
func (p *parser) add(scope []csp.Lit) error {
	p.found++
	if literals := p.problem.NumLiterals() + len(scope); literals > p.reserved || p.found > limit.Constraints {
		if err := p.src.CheckProblem(p.found, literals); err != nil {
			return err
		}
		p.reserve(literals)
	}
	var err error
	switch {
	case p.kind == xor:
		p.problem.AddParity(scope)
	case p.kind == cardinality:
		if variable, found := repeated(scope); found {
			return p.src.Errorf(`variable %d occurs twice in a "k" line: expected each at most once`, variable+1)
		}
		fallthrough
	case p.kind == bounded:
		width := int64(len(scope))
		err = p.problem.AddCount(scope, int(min(max(p.least, 0), width+1)), int(min(max(p.most, -1), width)))
	case p.kind == weightedSum:
		err = p.addWeightedSum(scope)
	case p.options.Robust > 0:
		if csp.RepeatsVariable(scope) {
			slices.Sort(scope)
			scope = slices.Compact(scope)
		}
		err = p.problem.AddCount(scope, robust.TrueLiterals(p.options.Robust, len(scope)), len(scope))
	default:
		p.problem.AddClause(scope)
	}
	if err != nil {
		return p.src.Errorf("%w", err)
	}
	p.problem.EndStatement(p.src.Line())
	p.kind = clause
	return nil
}

// repeated finds a variable that is in the scope twice. It may reorder the scope.
func repeated(scope []csp.Lit) (variable int32, found bool) {
	if !csp.RepeatsVariable(scope) {
		return 0, false
	}
	slices.Sort(scope)
	for i := 1; i < len(scope); i++ {
		if scope[i].Var() == scope[i-1].Var() {
			return scope[i].Var(), true
		}
	}
	return 0, false
}

// reserve makes room for the rest of the file, judged by what has been read, so that the literals are not copied
// over and over. The header is believed only as far as the file's size, or the data so far, bears it out.
func (p *parser) reserve(literals int) {
	const sample, trust, margin, leastGrowth = 1 << 14, 16, 1.02, 1.25
	if literals < sample {
		p.reserved = sample
		return
	}
	growth := float64(trust)
	if done, total := p.src.Progress(); total > 0 {
		growth = 1.5 * float64(total) / float64(done) // Later lines may be denser; the header usually decides.
	}
	if p.found < p.header.clauses {
		growth = min(growth, margin*float64(p.header.clauses)/float64(p.found))
	}
	growth = max(growth, leastGrowth)
	p.reserved = int(min(growth*float64(literals), limit.Literals))
	p.problem.Reserve(int((growth-1)*float64(p.found)), p.reserved-p.problem.NumLiterals())
	if _, total := p.src.Progress(); total > 0 {
		lits, _ := p.problem.Flat()
		hugepage.Prepare(lits)
	}
}

func (p *parser) finishConstraints() error {
	if p.open() {
		p.src.Warn(p.lastLine, `the last clause has no final "0": it is used, but the file may be cut short`)
		if err := p.add(p.scope); err != nil {
			return err
		}
	}
	if p.found-p.xors != p.header.clauses { // Some headers count the XOR lines, and some do not.
		p.src.WarnOfCount(p.header.line, "clauses", p.header.clauses, p.found)
	}
	return nil
}

package dimacs

import (
	"bytes"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
)

// In CNF+, the format of MiniCard and PySAT, a constraint may end in a bound instead of 0.

func startsBound(word []byte) bool {
	return len(word) > 0 && (word[0] == '<' || word[0] == '>' || word[0] == '=')
}

// closeWithBound reads the "<= 2" of "1 -2 3 <= 2", which starts with word.
func (p *parser) closeWithBound(word []byte) (err error) {
	if p.kind != clause && p.kind != weightedSum {
		return p.src.Unexpected(word, `a literal or "0"`)
	}
	glued := bytes.TrimLeft(word, "<>=")
	relation := string(word[:len(word)-len(glued)])
	if !slices.Contains([]string{"<=", ">=", "=", "<", ">"}, relation) {
		return p.src.Unexpected(word, `"<=" or ">="`)
	}
	if len(glued) == 0 {
		glued = p.src.Word()
	}
	bound, ok := input.Integer(glued)
	if !ok {
		return p.src.Unexpected(glued, "a whole number after "+input.Quote(relation))
	}
	if bound == math.MaxInt64 || bound == -math.MaxInt64 {
		return p.src.Unexpected(glued, "a bound of at most 18 digits")
	}
	p.least, p.most = math.MinInt64, math.MaxInt64
	switch relation {
	case "<=":
		p.most = bound
	case "<":
		p.most = bound - 1
	case ">=":
		p.least = bound
	case ">":
		p.least = bound + 1
	default:
		p.least, p.most = bound, bound
	}
	if p.kind == clause {
		p.kind = bounded
	}
	err = p.add(p.scope)
	if p.scope = p.scope[:0]; err != nil {
		return err
	}
	return p.lineEnd()
}

// weightedSum reads "2*1 3*-4 >= 3" after "w". It starts with word.
func (p *parser) weightedSum(word []byte) error {
	if p.header.line == 0 {
		return p.tooEarly()
	}
	if err := p.begin(weightedSum); err != nil {
		return err
	}
	const expected = `a term such as "2*-7", or "<=" or ">="`
	for p.coefficients = p.coefficients[:0]; !startsBound(word); word = p.src.Word() {
		left, right, _ := bytes.Cut(word, []byte("*"))
		coefficient, whole := input.Integer(left)
		if literal, ok := input.Integer(right); !whole || !ok || literal == 0 {
			return p.src.Unexpected(word, expected)
		}
		number, err := p.literal(right, expected)
		if err != nil {
			return err
		}
		p.scope, p.coefficients = append(p.scope, litOf(number)), append(p.coefficients, coefficient)
		if err := p.src.CheckProblem(p.found, len(p.scope)); err != nil {
			return err
		}
	}
	return p.closeWithBound(word)
}

func (p *parser) addWeightedSum(scope []csp.Lit) error {
	terms := make([]csp.Term, len(scope))
	for i, lit := range scope {
		terms[i] = csp.Term{Var: lit.Var(), Scores: make([]int64, 2)}
		terms[i].Scores[1-lit.Sign()] = p.coefficients[i]
	}
	return p.problem.AddSum(terms, p.least, p.most)
}

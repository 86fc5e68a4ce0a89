package opb

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// A symbol stands in for a variable while the file is read. Below firstName it is N−1 for xN;
// from firstName it indexes other names, and from firstProduct products of literals.
const (
	firstName    = limit.Variables
	firstProduct = 2 * limit.Variables
)

type symbols struct {
	used     []bool // by numbered symbol
	numUsed  int
	records  []record // each time that the highest number rose
	names    []string
	products [][]csp.Lit
	symbolOf map[string]int32 // of names, and of products by productKey

	// After declare:
	renumbered  map[int32]int32 // the variables of numbered symbols, if there are other names too
	firstHelper int32
}

type record struct{ number, line int }

func (s *symbols) count() int { return s.numUsed + len(s.names) }

func (s *symbols) isName(word string) bool {
	_, known := s.symbolOf[word]
	return known
}

func (s *symbols) isUsed(number int64) bool { return number <= int64(len(s.used)) && s.used[number-1] }

func (s *symbols) literal(text []byte, line int) (csp.Lit, error) {
	name, negated := bytes.CutPrefix(text, []byte("~"))
	symbol, err := s.symbol(name, line)
	if negated {
		return csp.Neg(symbol), err
	}
	return csp.Pos(symbol), err
}

func (s *symbols) symbol(name []byte, line int) (int32, error) {
	number, ok := input.Integer(name[1:])
	if !ok || name[0]|0x20 != 'x' || name[1] == '0' {
		symbol, known := s.symbolOf[string(name)]
		if !known {
			s.names = append(s.names, string(name))
			symbol = s.remember(string(name), firstName+len(s.names)-1)
		}
		return symbol, limit.Check("variables", int64(s.count()), limit.Variables)
	}
	if err := limit.Check("variables", number, limit.Variables); err != nil {
		return 0, err
	}
	if int(number) > len(s.used) {
		s.used = append(s.used, make([]bool, int(number)-len(s.used))...)
		s.records = append(s.records, record{int(number), line})
	}
	if !s.used[number-1] {
		s.used[number-1] = true
		s.numUsed++
	}
	return int32(number - 1), nil
}

func (s *symbols) remember(key string, symbol int) int32 {
	if s.symbolOf == nil {
		s.symbolOf = map[string]int32{}
	}
	s.symbolOf[key] = int32(symbol)
	return int32(symbol)
}

// product is the literal that is true when all the factors are. It may reorder them.
func (s *symbols) product(factors []csp.Lit) (csp.Lit, error) {
	slices.Sort(factors)
	if factors = slices.Compact(factors); len(factors) == 1 {
		return factors[0], nil
	}
	key := productKey(factors)
	symbol, known := s.symbolOf[key]
	if !known {
		s.products = append(s.products, slices.Clone(factors))
		symbol = s.remember(key, firstProduct+len(s.products)-1)
	}
	return csp.Pos(symbol), limit.Check("variables", int64(len(s.products)), limit.Variables)
}

func productKey(factors []csp.Lit) string {
	key := []byte("*") // which starts no name
	for _, lit := range factors {
		key = binary.LittleEndian.AppendUint32(key, uint32(lit))
	}
	return string(key)
}

// forgetProducts keeps only the first ones.
func (s *symbols) forgetProducts(kept int) {
	for _, factors := range s.products[kept:] {
		delete(s.symbolOf, productKey(factors))
	}
	s.products = s.products[:kept]
}

// declare adds the variables, and a helper for each product.
func (s *symbols) declare(p *csp.Problem, src *input.Source, h header) error {
	declare := s.declareNumbered
	if len(s.names) > 0 {
		declare = s.declareNamed
	}
	if err := declare(p, src, h); err != nil {
		return err
	}
	s.firstHelper = p.AddBooleans(len(s.products))
	for i, factors := range s.products {
		helper := s.firstHelper + int32(i)
		p.SetRole(helper, csp.Helper)
		allTrue := []csp.Lit{csp.Pos(helper)}
		for _, factor := range factors {
			p.AddClause([]csp.Lit{csp.Neg(helper), s.resolve(factor)})
			allTrue = append(allTrue, s.resolve(factor).Not())
		}
		p.AddClause(allTrue)
	}
	return nil
}

// declareNumbered adds x1 to xN, where N is the header's count or else the highest number.
func (s *symbols) declareNumbered(p *csp.Problem, src *input.Source, h header) error {
	if h.line == 0 {
		if h.vars = len(s.used); s.numUsed < h.vars {
			src.Note(0, "there is no header, so the variables are x1 to x%d, of which %d occur nowhere", h.vars, h.vars-s.numUsed)
		}
	}
	for _, r := range s.records {
		if r.number > h.vars {
			return src.ErrorAt(r.line, "variable x%d is above the header's count: expected at most x%d", r.number, h.vars)
		}
	}
	p.AddBooleans(h.vars)
	p.NameByNumber("x")
	return nil
}

// declareNamed adds the variables that occur, then nameless ones up to the header's count.
func (s *symbols) declareNamed(p *csp.Problem, src *input.Source, h header) error {
	if h.line > 0 && s.count() > h.vars {
		return src.ErrorAt(h.line, "the file has %d variables, above the header's count: expected at most %d", s.count(), h.vars)
	}
	s.renumbered = make(map[int32]int32, s.numUsed)
	for symbol, used := range s.used {
		if used {
			s.renumbered[int32(symbol)] = p.AddBooleans(1)
			p.SetName(s.renumbered[int32(symbol)], "x"+strconv.Itoa(symbol+1))
		}
	}
	for _, name := range s.names {
		p.SetName(p.AddBooleans(1), name)
	}
	if h.vars > s.count() {
		src.Warn(h.line, "the header announces %d variables, but only %d occur: the others are kept, and named by number", h.vars, s.count())
		p.AddBooleans(h.vars - s.count())
	}
	return nil
}

// resolve turns a literal of a symbol into one of a variable.
func (s *symbols) resolve(lit csp.Lit) csp.Lit {
	v := lit.Var()
	switch {
	case v >= firstProduct:
		v += s.firstHelper - firstProduct
	case v >= firstName:
		v += int32(s.numUsed) - firstName
	case s.renumbered != nil:
		v = s.renumbered[v]
	}
	return csp.Pos(v) | lit&1
}

func (s *symbols) resolveAll(lits []csp.Lit) {
	for i, lit := range lits {
		lits[i] = s.resolve(lit)
	}
}

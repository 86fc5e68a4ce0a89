package xcsp3

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// array is a declared variable or array. Its cells are numbered row by row.
type array struct {
	id    string
	name  string // from an annotation, in place of the id
	sizes []int
	first int32
	// defined lists the cells that are variables, if some are not.
	defined []int32
}

func (a *array) cells() int {
	count := 1
	for _, size := range a.sizes {
		count *= size
	}
	return count
}

func (a *array) variable(cell int) (v int32, found bool) {
	if found = true; a.defined != nil {
		cell, found = slices.BinarySearch(a.defined, int32(cell))
	}
	return a.first + int32(cell), found
}

// cell is the cell of the array's variable with this offset from its first.
func (a *array) cell(offset int) int {
	if a.defined != nil {
		return int(a.defined[offset])
	}
	return offset
}

func (a *array) cellName(cell int) string {
	name, stride := []byte(cmp.Or(a.name, a.id)), a.cells()
	for _, size := range a.sizes {
		stride /= size
		name = append(strconv.AppendInt(append(name, '['), int64(cell/stride%size), 10), ']')
	}
	return string(name)
}

// slice is a box of an array's cells.
type slice struct {
	*array
	low, high []int
	shape     []int // the length of each dimension that is given as a range
}

// sliceOf reads the indices that follow an array's name.
func (s *scanner) sliceOf(a *array) slice {
	box := slice{array: a}
	for _, size := range a.sizes {
		if !s.glued("[") {
			s.fail("the array %s needs %d indices", input.Quote(a.id), len(a.sizes))
		}
		low, high, ranged := int64(0), int64(size-1), true
		if !s.take("]") {
			start := s.at
			low, high = s.interval()
			if ranged = strings.Contains(s.text[start:s.at], ".."); low < 0 || low > high || high >= int64(size) {
				s.fail("the index %s is outside the array %s: expected 0..%d", s.text[start:s.at], input.Quote(a.id), size-1)
			}
			s.expect("]")
		}
		if box.low, box.high = append(box.low, int(low)), append(box.high, int(high)); ranged {
			box.shape = append(box.shape, int(high-low+1))
		}
	}
	if s.glued("[") {
		s.fail("%s takes %d indices, but has more", input.Quote(a.id), len(a.sizes))
	}
	return box
}

func (s slice) count() int {
	return (&array{sizes: s.shape}).cells()
}

func (s slice) eachCell() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rank := range s.count() {
			cell, stride := 0, 1
			for dimension, size := range slices.Backward(s.sizes) {
				length := s.high[dimension] - s.low[dimension] + 1
				cell, stride, rank = cell+stride*(s.low[dimension]+rank%length), stride*size, rank/length
			}
			if !yield(cell) {
				return
			}
		}
	}
}

func (r *reader) declare(section, e *element) {
	r.line = e.Line
	a := &array{id: e.Attribute("id"), first: int32(r.Problem.NumVars())}
	switch e.Name {
	case "var":
		e.leaf("type", "as")
	case "array":
		e.allow("type", "as", "size", "startIndex")
		e.Choice("startIndex", "0")
		a.sizes = readSizes(e)
	default:
		e.RefuseIn(section.Tag)
	}
	if s := newScanner(a.id, e.Line); a.id == "" || s.atInteger() || s.name() != a.id {
		fail("the id of %s is %s: expected a name", e.Quoted(), input.Quote(a.id))
	} else if r.arrays[a.id] != nil {
		fail("%s is declared twice", input.Quote(a.id))
	}
	check(limit.Check("variables", int64(r.Problem.NumVars()+a.cells()), limit.Variables))
	r.addCells(a, r.domainsOf(e, a))
	r.arrays[a.id] = a
}

// addCells adds a variable for each cell that has a domain.
func (r *reader) addCells(a *array, domainOf func(cell int) *csp.Domain) {
	cells := a.cells()
	for cell := range cells {
		if r.Spend(1); domainOf(cell) != nil {
			r.Problem.AddVar(domainOf(cell))
		}
	}
	if count := r.Problem.NumVars() - int(a.first); count < cells {
		a.defined = make([]int32, 0, count)
		for cell := range cells {
			if domainOf(cell) != nil {
				a.defined = append(a.defined, int32(cell))
			}
		}
	}
	r.Problem.NameFrom(a.first, func(offset int) string { return a.cellName(a.cell(offset)) })
}

func readSizes(e *element) (sizes []int) {
	cells := int64(1)
	for s := newScanner(e.Attribute("size"), e.Line); s.more() || sizes == nil; s.expect("]") {
		if !s.take("[") {
			s.unexpected(`a size such as "[3][4]"`)
		}
		size := s.integer()
		if size < 1 {
			fail("an array's size is %d: expected at least 1", size)
		}
		cells *= min(size, limit.Variables+1)
		check(limit.Check("variables", cells, limit.Variables))
		sizes = append(sizes, int(size))
		check(limit.Check("dimensions of an array", int64(len(sizes)), limit.Nesting))
	}
	return sizes
}

// domainsOf says what domain each cell has; nil if it is not a variable.
func (r *reader) domainsOf(e *element, a *array) func(cell int) *csp.Domain {
	symbolic := e.Choice("type", "integer", "symbolic") == "symbolic"
	if name := e.Attribute("as"); name != "" {
		return r.domainsAs(e, a, name)
	}
	if len(e.children) == 0 {
		d := r.domain(e, symbolic)
		return func(int) *csp.Domain { return d }
	}
	if !e.blank() {
		fail("<array> has both a domain of its own and <domain> elements")
	}
	domains, chosen := []*csp.Domain{nil}, make([]int32, a.cells()) // domains[0] is for the others
	for _, child := range e.children {
		if r.line = child.Line; child.Name != "domain" {
			child.RefuseIn(e.Tag)
		}
		d, s := r.domain(child.leaf("for"), symbolic), newScanner(child.Attribute("for"), child.Line)
		if s.text == "others" && domains[0] == nil {
			domains[0] = d
			continue
		}
		domains = append(domains, d)
		for again := true; again; again = s.more() {
			if !s.take(a.id) {
				s.unexpected("cells of " + input.Quote(a.id))
			}
			for cell := range s.sliceOf(a).eachCell() {
				if r.Spend(1); chosen[cell] != 0 {
					fail("%s is given two domains", input.Quote(a.cellName(cell)))
				}
				chosen[cell] = int32(len(domains) - 1)
			}
		}
	}
	return func(cell int) *csp.Domain { return domains[chosen[cell]] }
}

func (r *reader) domainsAs(e *element, a *array, name string) func(cell int) *csp.Domain {
	other := r.arrays[name]
	if other == nil {
		fail("as=%s names nothing that is declared before it", input.Quote(name))
	} else if !e.blank() || len(e.children) > 0 {
		fail("%s has both as=%s and a domain", e.Quoted(), input.Quote(name))
	}
	domainOf := func(cell int) *csp.Domain {
		if v, found := other.variable(cell); found && r.Problem.Wide(v) != nil {
			fail("as=%s names a variable with more than %d values from an earlier <variables>", input.Quote(name), limit.DomainSize)
		} else if found {
			return r.Problem.Domain(v)
		}
		return nil
	}
	if slices.Equal(a.sizes, other.sizes) {
		return domainOf
	}
	for cell := range other.cells() {
		if r.Spend(1); domainOf(cell) != domainOf(0) {
			fail("as=%s names an array of another size, whose cells have different domains", input.Quote(name))
		}
	}
	return func(int) *csp.Domain { return domainOf(0) }
}

// domainText is a domain as a file spells it.
type domainText struct {
	text     string
	symbolic bool
}

func (r *reader) domain(e *element, symbolic bool) *csp.Domain {
	key := domainText{e.text, symbolic}
	if r.spelt[key] == nil {
		r.spelt[key] = r.parseDomain(e, symbolic)
	}
	return r.spelt[key]
}

func (r *reader) parseDomain(e *element, symbolic bool) *csp.Domain {
	if !symbolic {
		return r.parseNumbers(e)
	}
	var numbers []int
	var symbols []string
	for s := newScanner(e.text, e.Line); s.more(); s.endItem() {
		symbol := strings.Clone(s.name())
		if symbol == "" {
			s.unexpected("a symbol")
		}
		check(limit.Check("values in one domain", int64(len(numbers)+1), limit.DomainSize))
		r.symbols[symbol] = cmp.Or(r.symbols[symbol], len(r.symbols)+1)
		numbers, symbols = append(numbers, r.symbols[symbol]), append(symbols, symbol)
	}
	r.Spend(len(numbers))
	return r.SharedDomain(numbers, symbols)
}

// parseNumbers gives a stand-in for the domain of a wide variable.
func (r *reader) parseNumbers(e *element) *csp.Domain {
	var values []csp.Interval
	for s := newScanner(e.text, e.Line); s.more(); s.endItem() {
		low := s.bigInteger()
		high := low
		if s.glued("..") {
			high = s.bigInteger()
		}
		if values = append(values, csp.Interval{Low: low, High: high}); low.Cmp(high) > 0 {
			s.fail("the range %d..%d is empty", low, high)
		}
		check(limit.Check("values in one domain", int64(len(values)), limit.DomainSize))
		r.Spend(10)
	}
	if values = csp.Merged(values); csp.NeedsDigits(values) {
		standIn := csp.Range(0, 1)
		r.wide[standIn] = wideDomain{values, e.Line}
		return standIn
	}
	numbers := expr.Listed(values)
	r.Spend(len(numbers))
	return r.SharedDomain(numbers, nil)
}

type wideDomain struct {
	values []csp.Interval
	line   int
}

// widen gives digits to the wide variables from the first on. It waits for the end of the declarations, so that an array's cells stay together.
func (r *reader) widen(first int) {
	for v, end := int32(first), int32(r.Problem.NumVars()); len(r.wide) > 0 && v < end; v++ {
		if d, isWide := r.wide[r.Problem.Domain(v)]; isWide {
			r.line = d.line
			r.Widen(v, d.values)
		}
	}
}

// unusedNotices explains why there are more solutions than a solver finds, if there are.
func (r *reader) unusedNotices() []input.Notice {
	unused := slices.DeleteFunc(r.Problem.Unused(), func(v int32) bool { return r.Problem.Domain(v).Size() == 1 })
	if len(unused) == 0 {
		return nil
	}
	which := input.Quote(r.Problem.Name(unused[0])) + " is"
	if len(unused) > 1 {
		which = fmt.Sprintf("%s and %d more are", input.Quote(r.Problem.Name(unused[0])), len(unused)-1)
	}
	return []input.Notice{{
		File: r.src.Name(),
		Text: which + " in no constraint: such variables multiply the solutions; --ignore-unused leaves them out, as XCSP3 solvers do",
	}}
}

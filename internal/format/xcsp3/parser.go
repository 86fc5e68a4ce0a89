package xcsp3

import (
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// parser reads lists, expressions, tuples and conditions, with the present template's arguments put in.
type parser struct {
	*scanner
	r     *reader
	depth int
	// onlyValues makes every name a symbol. One that is in no domain equals nothing.
	onlyValues bool
}

func (r *reader) parser(e *element) *parser {
	r.Spend(len(e.text))
	return &parser{scanner: newScanner(e.text, e.Line), r: r}
}

// items reads the whole text as items with blanks between. A range of integers is one item.
func (p *parser) items() (items []*expr.Expr) {
	for p.more() {
		items = p.item(items)
		p.endItem()
	}
	return items
}

// item appends what one token stands for, which may be many things.
func (p *parser) item(items []*expr.Expr) []*expr.Expr {
	switch {
	case p.take("%..."):
		checkItems(int64(len(items) + len(p.r.arguments)))
		p.r.Spend(len(p.r.arguments))
		return append(items, p.r.arguments[p.r.restFrom:]...)
	case p.take("*"):
		return p.repeat(items, star)
	case p.take("{"):
		return append(items, call("set", p.operands("}")))
	case p.atInteger() || p.peek() == '%':
		first := p.number()
		if p.glued("..") {
			first = expr.Range(first, p.number())
		}
		return p.repeat(items, first)
	}
	start := p.at
	name := p.name()
	if name == "" {
		p.unexpected("a variable, a value or an expression")
	}
	if a := p.r.arrays[name]; a != nil && !p.onlyValues && !strings.HasPrefix(p.text[p.at:], "(") {
		return p.variables(items, p.sliceOf(a))
	} else if p.take("(") {
		return append(items, call(strings.ToLower(name), p.operands(")")))
	} else if p.r.symbols[name] == 0 && !p.onlyValues {
		p.at = start
		p.fail("%s is not a declared variable or symbol", input.Quote(name))
	}
	return append(items, expr.Symbol(p.r.symbols[name]))
}

func (p *parser) number() *expr.Expr {
	if !p.take("%") {
		return p.constant()
	}
	index := p.parameter()
	if index >= len(p.r.arguments) {
		p.fail("there is no parameter %%%d", index)
	}
	return p.r.arguments[index]
}

// repeat appends an item as often as a suffix such as x3 says.
func (p *parser) repeat(items []*expr.Expr, item *expr.Expr) []*expr.Expr {
	times := int64(1)
	if p.glued("x") {
		if times = p.integer(); times < 1 {
			p.fail("a value is repeated %d times: expected at least once", times)
		}
	}
	checkItems(int64(len(items)) + times)
	p.r.Spend(int(times))
	for range times {
		items = append(items, item)
	}
	return items
}

// variables appends a slice's variables. In a range, a cell that has no domain is a hole.
func (p *parser) variables(items []*expr.Expr, box slice) []*expr.Expr {
	checkItems(int64(len(items) + box.count()))
	for cell := range box.eachCell() {
		p.r.Spend(1)
		if v, found := box.variable(cell); found {
			items = append(items, p.r.Variable(v))
			p.r.Problem.Mention(v)
		} else if len(box.shape) == 0 {
			p.fail("%s has no domain", input.Quote(box.cellName(cell)))
		} else {
			items = append(items, nil)
		}
	}
	return items
}

// operands reads items with commas between, up to a closing bracket.
func (p *parser) operands(closing string) []*expr.Expr {
	return slices.DeleteFunc(p.tuple(closing), isHole)
}

// tuple is operands with its holes.
func (p *parser) tuple(closing string) (operands []*expr.Expr) {
	p.depth++
	check(limit.Check("nested expressions", int64(p.depth), limit.Nesting))
	for first := true; !p.take(closing); first = false {
		if !first && !p.take(",") {
			p.unexpected(`"," or "` + closing + `"`)
		}
		operands = p.item(operands)
	}
	p.depth--
	return operands
}

// rows reads tuples of equal length, or a slice of two dimensions. They may have holes.
func (r *reader) rows(e *element) (rows [][]*expr.Expr) {
	p, cells := r.parser(e), 0
	if p.peek() != '(' {
		a := r.arrays[p.name()]
		if a == nil {
			input.FailAt(e.Line, "%s needs rows in brackets, or an array", e.Quoted())
		}
		box := p.sliceOf(a)
		all := p.variables(nil, box)
		if p.end(); len(box.shape) != 2 {
			input.FailAt(e.Line, "%s needs two dimensions", e.Quoted())
		}
		return slices.Collect(slices.Chunk(all, box.shape[1]))
	}
	for p.more() {
		p.expect("(")
		rows = append(rows, r.defined(p.tuple(")")))
		if last := rows[len(rows)-1]; len(last) != len(rows[0]) || len(last) == 0 {
			p.fail("a row of %s has %d items: expected as many as the first, and at least one", e.Quoted(), len(last))
		}
		cells += len(rows[0])
		checkItems(int64(cells))
	}
	return rows
}

func columnsOf(rows [][]*expr.Expr) [][]*expr.Expr {
	columns := make([][]*expr.Expr, len(rows[0]))
	for _, row := range rows {
		for j, item := range row {
			columns[j] = append(columns[j], item)
		}
	}
	return columns
}

// lists reads lists of equal length.
func (r *reader) lists(elements []*element) [][]*expr.Expr {
	first := r.cells(elements[0].leaf())
	lists := [][]*expr.Expr{withoutHoles(first)}
	for _, e := range elements[1:] {
		checkItems(int64(len(lists) * len(first)))
		_, list := paired(first, r.cells(e.leaf()), e, never)
		lists = append(lists, list)
	}
	return lists
}

// values is the items of an element that holds no variables, so that a symbol may have a variable's name.
func (r *reader) values(e *element) []*expr.Expr {
	p := r.parser(e)
	p.onlyValues = true
	return p.items()
}

// list is an element's items with ranges spelt out. A nil element has none.
func (r *reader) list(e *element) []*expr.Expr { return slices.DeleteFunc(r.cells(e), isHole) }

// cells is list with its holes.
func (r *reader) cells(e *element) (list []*expr.Expr) {
	if e == nil {
		return nil
	}
	for _, item := range r.parser(e).items() {
		if isHole(item) {
			list = append(list, item)
			continue
		}
		low, high, isRange := item.AsRange()
		if !isRange {
			list = append(list, item)
			continue
		}
		checkItems(int64(len(list)) + high - low + 1)
		for number := low; number <= high; number++ {
			list = append(list, expr.Constant(number))
		}
	}
	r.Spend(len(list))
	return r.defined(list)
}

// single is the list of an element that must have one item.
func (r *reader) single(e *element) *expr.Expr { return r.listOf(e, 1)[0] }

func (r *reader) listOf(e *element, length int) []*expr.Expr {
	list := r.list(e)
	if len(list) != length {
		fail("%s has %d items: expected %d", e.Quoted(), len(list), length)
	}
	return list
}

// defined demands that no item divides by zero, and puts their plain values in their places.
func (r *reader) defined(items []*expr.Expr) []*expr.Expr {
	refuseStars(items)
	for i, item := range items {
		if !isHole(item) {
			items[i] = r.Defined(item)
		}
	}
	return items
}

// condition is an element's condition, as a test of a value.
func (r *reader) condition(e *element) expr.Test { return testOf(r.parser(e).onlyCondition()) }

func testOf(operator string, operand *expr.Expr) expr.Test {
	return func(value *expr.Expr) *expr.Expr { return call(operator, []*expr.Expr{value, operand}) }
}

func (p *parser) onlyCondition() (operator string, operand *expr.Expr) {
	operator, operand = p.condition()
	p.end()
	return operator, operand
}

// condition reads "(operator,operand)".
func (p *parser) condition() (operator string, operand *expr.Expr) {
	p.expect("(")
	operator = strings.ToLower(p.name())
	if !slices.Contains([]string{"lt", "le", "ge", "gt", "eq", "ne", "in", "notin"}, operator) {
		p.fail("the condition has the operator %s: expected lt, le, ge, gt, eq, ne, in or notin", input.Quote(operator))
	}
	p.expect(",")
	operands := p.r.defined(p.operands(")"))
	if len(operands) != 1 {
		p.fail("the condition has %d operands: expected one", len(operands))
	}
	return operator, operands[0]
}

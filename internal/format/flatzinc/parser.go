package flatzinc

import (
	"strconv"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

type parser struct {
	lexer
	model
	interrupted func() error
	names       map[string]argument
	items       int64 // see spend
	nameBytes   int64
}

func (p *parser) file() (err error) {
	defer abort.Recover(&err)
	for p.advance(); p.token.text != "solve"; p.expect(";") {
		check(p.interrupted())
		switch line := p.token.line; {
		case p.take("predicate"):
			p.name()
			p.expect("(")
			p.skipBrackets()
		case p.take("constraint"):
			p.constraint(line)
		case p.token.class == endOfFile:
			p.unexpected(`"solve", with which FlatZinc ends`)
		default:
			p.declaration()
		}
	}
	p.solve()
	p.nameOutputs()
	return nil
}

// spend counts the items of arrays at each use, since a name of a few bytes can stand for millions.
func (p *parser) spend(items int) {
	p.items += int64(items)
	check(limit.Check("items in all arrays, counted at each use", p.items, limit.FlatZincItems))
}

func (p *parser) solve() {
	line := p.advance().line
	p.annotations()
	if p.take("minimize") || p.take("maximize") {
		p.term()
		p.objectiveLine = line
	} else if !p.take("satisfy") {
		p.unexpected("satisfy, minimize or maximize")
	}
	if p.take(";"); p.token.class != endOfFile {
		p.unexpected(`the end of the file after "solve"`)
	}
}

func (p *parser) constraint(line int) {
	name := p.name()
	var args []argument
	p.expect("(")
	p.list(")", func() { args = append(args, p.argument()) })
	c := newConstraint(name, line, args)
	notes := p.annotations()
	if notes.label != "" {
		c.name = notes.label
	}
	if v := notes.defines; v != nil && v.definer == nil && c.canDefine(v) {
		v.definer = c
	}
	p.constraints = append(p.constraints, c)
}

func (p *parser) argument() (arg argument) {
	if p.take("[") {
		p.list("]", func() { arg.terms = append(arg.terms, p.term()) })
		arg.array = true
	} else if p.token.class == word {
		arg = p.named()
	} else {
		arg = single(p.term())
	}
	p.spend(len(arg.terms))
	return arg
}

// named reads what starts with a word. Early versions of FlatZinc may index an array.
func (p *parser) named() argument {
	name := p.advance()
	if name.text == "true" {
		return single(truly)
	} else if name.text == "false" {
		return single(term{kind: boolean})
	}
	arg, declared := p.names[name.text]
	if !declared {
		input.FailAt(name.line, "%s is not declared", input.Quote(name.text))
	}
	if !arg.array || !p.take("[") {
		return arg
	}
	index := p.integer()
	if index < 1 || index > int64(len(arg.terms)) {
		input.FailAt(name.line, "%s has no index %d: expected 1 to %d", input.Quote(name.text), index, len(arg.terms))
	}
	p.expect("]")
	return single(arg.terms[index-1])
}

func (p *parser) term() term {
	switch first := p.token; {
	case first.class == word:
		arg := p.named()
		if arg.array {
			input.FailAt(first.line, "%s is an array: expected one value", input.Quote(first.text))
		}
		return arg.terms[0]
	case first.class == floatLiteral:
		if p.advance(); p.take("..") {
			p.advance()
		}
		return term{kind: float}
	case first.class == integerLiteral:
		number := p.integer()
		if p.take("..") {
			return term{kind: set, set: new(between(number, p.integer()))}
		}
		return term{number: number}
	case !p.take("{"):
		p.unexpected("a value")
	case p.token.class == floatLiteral:
		p.skipBrackets()
		return term{kind: float}
	}
	var numbers []int64
	p.list("}", func() { numbers = append(numbers, p.integer()) })
	return term{kind: set, set: new(rangesOf(numbers))}
}

// annotations are those that matter. The others advise a search, and cannot change the solutions.
type annotations struct {
	introduced, printed bool
	indices             [][2]int64 // of a printed array, in each dimension
	defines             *variable
	label               string
}

func (p *parser) annotations() (notes annotations) {
	for p.take("::") {
		if p.token.class == stringLiteral {
			notes.label, _ = strconv.Unquote(p.advance().text)
			continue
		}
		switch name := p.name(); {
		case !p.take("("):
			notes.introduced = notes.introduced || name == "var_is_introduced"
			notes.printed = notes.printed || name == "output_var"
		case name == "output_array":
			notes.printed, notes.indices = true, nil
			p.expect("[")
			p.list("]", func() { notes.indices = append(notes.indices, p.indexRange()) })
			p.expect(")")
		default:
			if known := p.names[p.token.text]; name == "defines_var" && len(known.terms) == 1 {
				notes.defines = known.terms[0].variable
			} else if name == "mzn_constraint_name" {
				notes.label, _ = strconv.Unquote(p.token.text)
			}
			p.skipBrackets()
		}
	}
	return notes
}

func (p *parser) indexRange() [2]int64 {
	if p.take("{") {
		p.expect("}")
		return [2]int64{1, 0}
	}
	low := p.integer()
	p.expect("..")
	return [2]int64{low, p.integer()}
}

// skipBrackets passes the bracket that closes the one just read.
func (p *parser) skipBrackets() {
	for depth := 1; depth > 0; p.advance() {
		switch p.token.text {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		case "", ";":
			p.unexpected("a closing bracket")
		}
	}
}

package flatzinc

import (
	"fmt"
	"strings"

	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// declaration is what stands before the equals sign.
type declaration struct {
	annotations
	name           string
	line           int
	array, varying bool
	length         int64
	kind           kind
	domain         *ranges // nil if there are no bounds
}

func (d *declaration) fail(format string, args ...any) {
	input.FailAt(d.line, "%s %s", input.Quote(d.name), fmt.Sprintf(format, args...))
}

func (p *parser) declaration() {
	d := p.heading()
	var value argument
	switch {
	case p.take("="):
		if value = p.argument(); value.array != d.array || int64(len(value.terms)) != d.length {
			d.fail("is given a value of another shape or length than it is declared with")
		}
	case !d.varying:
		d.fail("is a parameter, so it needs a value")
	default:
		value = p.newVariables(d)
	}
	for _, t := range value.terms {
		p.bind(d, t)
	}
	if d.printed && d.varying {
		p.addOutput(d, value)
	}
	p.names[d.name] = value
}

func (p *parser) heading() *declaration {
	d := &declaration{line: p.token.line, length: 1, array: p.take("array")}
	if d.array {
		p.expect("[")
		indices := p.indexRange()
		if indices[0] != 1 {
			fail("an array's indices start at %d: expected 1", indices[0])
		}
		d.length = max(indices[1], 0)
		p.expect("]")
		p.expect("of")
	}
	d.varying = p.take("var")
	d.kind, d.domain = p.scalarType()
	p.expect(":")
	d.name, d.annotations = p.name(), p.annotations()
	if _, taken := p.names[d.name]; taken || d.name == "true" || d.name == "false" {
		d.fail("is declared twice")
	}
	if d.array && d.varying { // each cell may get a name of its own
		p.nameBytes += min(d.length, limit.FlatZincVariables) * int64(len(d.name))
		check(limit.Check("bytes in the names of arrays' cells", p.nameBytes, 2*limit.ModelBytes))
	}
	return d
}

func (p *parser) scalarType() (kind, *ranges) {
	switch {
	case p.take("bool"):
		return boolean, new(between(0, 1))
	case p.take("int"):
		return integer, nil
	case p.take("float"):
		return float, nil
	case p.take("set"):
		if p.expect("of"); !p.take("int") {
			p.term()
		}
		return set, nil
	case p.token.class != integerLiteral && p.token.class != floatLiteral && p.token.text != "{":
		p.unexpected(`a declaration, "constraint" or "solve"`)
	}
	bounds := p.term()
	switch bounds.kind {
	case float:
		return float, nil
	case integer:
		p.unexpected(`".."`)
	}
	return integer, bounds.set
}

func (p *parser) newVariables(d *declaration) argument {
	switch d.kind {
	case float:
		d.fail("is a float variable, which is not supported: expected integers and Booleans")
	case set:
		d.fail(`is a set variable, which is not supported: add include "nosets.mzn"; to the model, and print the set`)
	}
	p.checkRoom(d.length)
	value := argument{array: d.array}
	for index := range d.length {
		name := d.name
		if d.array {
			name = fmt.Sprintf("%s[%d]", name, index+1)
		}
		value.terms = append(value.terms, term{kind: d.kind, variable: p.newVariable(name, d.line)})
		value.terms[index].variable.own = !d.introduced
	}
	return value
}

func (p *parser) checkRoom(variables int64) {
	check(limit.Check("variables in a FlatZinc file", max(variables, variables+int64(len(p.variables))), limit.FlatZincVariables))
}

func (p *parser) newVariable(name string, line int) *variable {
	p.variables = append(p.variables, &variable{name: name, line: line})
	return p.variables[len(p.variables)-1]
}

// bind holds a term to the type and the domain of a declaration that names it.
func (p *parser) bind(d *declaration, t term) {
	v := t.variable
	switch {
	case t.kind != d.kind && (d.kind != float || v != nil):
		d.fail("is given %v: expected %v", t.kind, d.kind)
	case v != nil && !d.varying:
		d.fail("is a parameter, but is given a variable")
	case v != nil:
		// The compiler does not mark every array that it makes.
		v.own = v.own || !d.introduced && !strings.HasPrefix(d.name, "X_INTRODUCED_")
		if d.domain != nil && v.bounded {
			p.spend(len(v.domain) + len(*d.domain))
			v.domain = v.domain.intersect(*d.domain)
		} else if d.domain != nil {
			v.bounded, v.domain = true, *d.domain
		}
	case d.domain != nil && d.kind == integer:
		if p.spend(len(*d.domain)); d.domain.intersect(between(t.number, t.number)) == nil {
			p.constraints = append(p.constraints, newConstraint("set_in", d.line, []argument{single(t), single(term{kind: set, set: d.domain})}))
		}
	}
}

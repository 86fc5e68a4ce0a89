package uvl

import (
	"strings"

	"github.com/evenly/evenly/internal/format/feature"
	"github.com/evenly/evenly/internal/format/input"
)

// list reads items with commas between them, within brackets.
func (p *parser) list(opening, closing string, item func()) {
	for p.expect(opening); !p.accept(closing); {
		if item(); !p.accept(",") && !p.is(closing) {
			p.unexpected(`"," or ` + input.Quote(closing))
		}
	}
}

// attributes reads a block in braces. The attributes of a block within it are named with dots: the prefix.
func (p *parser) attributes(f *feature.Feature, prefix string) {
	seen := map[string]bool{}
	p.list("{", "}", func() {
		key := p.token
		name := prefix + p.name()
		p.grow(key.line, len(prefix))
		switch {
		case key.kind == word && key.text == "constraint":
			p.constraint()
		case key.kind == word && key.text == "constraints":
			p.list("[", "]", p.constraint)
		case seen[key.text]:
			input.FailAt(key.line, "the feature %s has the attribute %s twice", input.Quote(f.Name), input.Quote(name))
		default:
			seen[key.text] = true
			attribute := feature.Attribute{Name: name, Truth: new(true)}
			if !p.is(",") && !p.is("}") {
				attribute = p.value(f, name)
			}
			if f.Attributes = append(f.Attributes, attribute); strings.EqualFold(name, "abstract") && attribute.Truth != nil {
				f.Abstract = *attribute.Truth
			} else if name == "abstract" {
				input.FailAt(key.line, `the attribute "abstract" is neither true nor false`)
			}
		}
	})
}

func (p *parser) value(f *feature.Feature, name string) feature.Attribute {
	attribute := feature.Attribute{Name: name}
	switch keyword := p.keyword(); {
	case p.is("{"):
		p.attributes(f, name+".")
	case p.is("["): // No constraint can refer to what is in a vector.
		p.list("[", "]", func() { p.value(&feature.Feature{Name: f.Name}, name) })
	case p.token.kind == text || p.token.kind == quoted: // Early UVL put text in double quotes.
		p.advance()
	case keyword == "true" || keyword == "false":
		p.advance()
		attribute.Truth = new(keyword == "true")
	default:
		negative := p.accept("-")
		if p.token.kind != number {
			p.unexpected("a value: a number, true, false, 'text', a vector or attributes")
		}
		var err error
		if attribute.Number, err = input.Rational([]byte(p.token.text)); err != nil {
			input.FailAt(p.token.line, "%w", err)
		}
		if p.grow(p.advance().line, (attribute.Number.Num().BitLen()+attribute.Number.Denom().BitLen())/8); negative {
			attribute.Number.Neg(attribute.Number)
		}
	}
	return attribute
}

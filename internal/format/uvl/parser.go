package uvl

import (
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/format/feature"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// parser reads the sections and the tree of one file.
type parser struct {
	lexer
	*file
	imports map[string]*imported // by alias
	depth   int                  // of blocks
}

func checkNesting(line, depth int) {
	if err := limit.Check("levels of nesting", int64(depth), limit.Nesting); err != nil {
		input.FailAt(line, "%w", err)
	}
}

func (p *parser) sections() {
	for p.nextLine(); p.indent != noLine; {
		keyword, line, indent := p.keyword(), p.token.line, p.indent
		switch {
		case !slices.Contains([]string{"namespace", "include", "imports", "features", "constraints"}, keyword):
			p.unexpected(`"namespace", "include", "imports", "features" or "constraints", or a line that is indented below one of them`)
		case keyword != "constraints" && p.model.Root != nil:
			input.FailAt(line, `found %v after the features, expected "constraints"`, p.token)
		}
		if p.advance(); keyword == "namespace" {
			p.reference()
		}
		switch p.endLine("the end of the line"); keyword {
		case "include":
			p.block(indent, p.languageLevel)
		case "imports":
			p.block(indent, p.importLine)
		case "features":
			p.block(indent, p.root)
		case "constraints":
			for p.indent > indent {
				p.constraint()
				p.endLine("an operator or the end of the line")
			}
		}
	}
	if p.model.Root == nil {
		input.FailAt(p.line, `the model has no features: expected "features", and the root indented below it`)
	}
}

// block reads the items that are indented further than their heading, and says whether there were any.
func (p *parser) block(heading int, item func()) bool {
	indent := p.indent
	for p.indent > heading {
		if p.indent != indent {
			input.FailAt(p.token.line, "the indentation of %v matches no line above it (a tab goes to the next multiple of %d columns)", p.token, tabWidth)
		}
		item()
	}
	return indent > heading
}

// languageLevel skips a promise of what the file uses, such as Arithmetic.aggregate-function, which changes no meaning.
func (p *parser) languageLevel() {
	for p.name(); p.token.kind == word || p.is(".") || p.is("-") || p.is("*"); {
		p.advance()
	}
	p.endLine("a language level")
}

func (p *parser) importLine() {
	line, path := p.token.line, p.reference()
	alias := strings.Join(path, ".")
	if p.keyword() == "as" {
		p.advance()
		alias = strings.Join(p.reference(), ".")
	}
	if earlier := p.imports[alias]; earlier != nil {
		input.FailAt(line, "%s already names the import at line %d", input.Quote(alias), earlier.line)
	}
	p.endLine(`"as" or the end of the line`)
	p.imports[alias] = &imported{line: line, model: p.load(path, line)}
}

func (p *parser) name() string {
	if p.token.kind != word && p.token.kind != quoted || p.token.text == "" {
		p.unexpected("a name")
	}
	return p.advance().text
}

// reference reads names with dots between them.
func (p *parser) reference() []string {
	parts := []string{p.name()}
	for p.accept(".") {
		parts = append(parts, p.name())
		checkNesting(p.token.line, len(parts))
	}
	return parts
}

func (p *parser) root() {
	if first := p.model.Root; first != nil {
		input.FailAt(p.token.line, "%v is indented like the root, %s: a model has one root, and its groups are indented below it", p.token, input.Quote(first.Name))
	}
	p.model.Root = p.feature()
}

func groupNamed(keyword string) func(line int) *feature.Group {
	switch keyword {
	case "mandatory":
		return feature.Mandatory
	case "optional":
		return feature.Optional
	case "or":
		return feature.OneOrMore
	case "alternative":
		return feature.Alternative
	}
	return nil
}

func (p *parser) feature() *feature.Feature {
	first, indent := p.token, p.indent
	if p.is("[") || first.kind == word && groupNamed(first.text) != nil {
		input.FailAt(first.line, "found the group %v, expected a feature: a group is indented below its feature, and its children below it", first)
	}
	f := &feature.Feature{Line: first.line}
	p.featureName(f)
	if p.keyword() == "cardinality" {
		p.advance()
		if least, most := p.cardinality(); least != 1 || most != 1 {
			input.FailAt(f.Line, "%s has a feature cardinality, which is not supported: tools differ on how its copies count", input.Quote(f.Name))
		}
	}
	if p.is("{") {
		p.attributes(f, "")
	}
	p.endLine(`"{" or the end of the line (a name with blanks or signs needs double quotes)`)
	p.depth++
	checkNesting(f.Line, p.depth)
	p.block(indent, func() { f.Groups = append(f.Groups, p.group()) })
	p.depth--
	return f
}

// featureName reads a name, with the type that may come before it, and joins an imported model to the tree.
func (p *parser) featureName(f *feature.Feature) {
	first, parts := p.keyword(), p.reference()
	named := p.token.kind == quoted || p.token.kind == word && p.keyword() != "cardinality"
	if len(parts) == 1 && named && slices.Contains([]string{"boolean", "integer", "real", "string"}, first) {
		kind := parts[0]
		if parts = p.reference(); first != "boolean" {
			input.FailAt(f.Line, "%s is a feature of type %s, which is not supported: it has no declared range of values to count",
				input.Quote(strings.Join(parts, ".")), kind)
		}
	}
	f.Name = strings.Join(parts, ".")
	for dot := range f.Name {
		if f.Name[dot] != '.' {
			continue
		}
		if from := p.imports[f.Name[:dot]]; from != nil && from.model.Root.Name == f.Name[dot+1:] {
			f.Import, f.Prefix, from.used = from.model, f.Name[:dot+1], true
			return
		}
	}
	if len(parts) > 1 {
		alias := strings.Join(parts[:len(parts)-1], ".")
		if from := p.imports[alias]; from != nil {
			input.FailAt(f.Line, "%s is not the root of its model: expected %s", input.Quote(f.Name), input.Quote(alias+"."+from.model.Root.Name))
		}
		input.FailAt(f.Line, "%s is not among the imports (a name with a dot needs double quotes)", input.Quote(alias))
	}
}

func (p *parser) group() (group *feature.Group) {
	first, indent := p.token, p.indent
	if newGroup := groupNamed(p.keyword()); newGroup != nil {
		group = newGroup(p.advance().line)
	} else if p.is("[") {
		group = &feature.Group{Line: first.line}
		group.Least, group.Most = p.cardinality()
	} else {
		p.unexpected(`a group: "mandatory", "optional", "or", "alternative", or bounds such as [1..2]`)
	}
	p.endLine("the end of the line")
	if !p.block(indent, func() { group.Children = append(group.Children, p.feature()) }) {
		input.FailAt(first.line, "this group is empty: expected features, indented below it")
	}
	return group
}

// cardinality reads [n], [n..m] or [n..*].
func (p *parser) cardinality() (least, most int) {
	line := p.token.line
	p.expect("[")
	least = p.bound()
	switch {
	case !p.accept(".."):
		most = least
	case p.accept("*"):
		most = feature.Unbounded
	default:
		most = p.bound()
	}
	if p.expect("]"); least > most {
		input.FailAt(line, "the bounds [%d..%d] are the wrong way round", least, most)
	}
	return least, most
}

func (p *parser) bound() int {
	value, ok := input.Integer([]byte(p.token.text))
	if p.token.kind != number || !ok {
		p.unexpected("a whole number")
	}
	p.advance()
	return int(min(value, feature.Unbounded))
}

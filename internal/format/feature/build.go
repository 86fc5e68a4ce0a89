package feature

import (
	"errors"
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// Built is a feature model as a problem, whose first variables are the features in the order of the file.
type Built struct {
	Problem  *csp.Problem
	Abstract []int32
}

// placed is a feature that has its variable.
type placed struct {
	selected   *expr.Expr
	attributes []Attribute
	line       int
	end        int32 // its subtree is the variables from its own up to this one
}

// scope is one use of a file.
type scope struct {
	*Model
	prefix string
}

type builder struct {
	*expr.Compiler
	main     *Model
	features []placed
	byName   map[string]int32
	abstract []int32
	scopes   []scope
	// The features of the last average, and its divisor.
	averaged     []*expr.Expr
	averagedSize *expr.Expr
	// The bytes of names and formulas so far.
	size, imported int64

	scope     // being built
	line  int // in it
}

// Build gives a model its meaning. The source is that of its own file.
func Build(src *input.Source, model *Model) (*Built, error) {
	b := &builder{Compiler: expr.NewCompiler(new(csp.Problem), src.Interrupted), main: model, byName: map[string]int32{}}
	if err := b.build(); err != nil {
		fault, ok := errors.AsType[*input.Error](err)
		if !ok {
			fault = &input.Error{Line: b.line, Err: err}
		}
		fault.File = b.File
		return nil, src.Locate(fault, 0)
	}
	return &Built{b.Problem, b.abstract}, nil
}

func (b *builder) build() (err error) {
	defer abort.Recover(&err)
	b.scope = scope{Model: b.main}
	b.scopes = append(b.scopes, b.scope)
	b.place(b.Root, 1)
	b.Problem.AddClause([]csp.Lit{csp.Pos(0)})
	b.endStatement(b.Root.Name+" is the root", b.Root.Line)
	b.link(b.Root, 0)
	for _, b.scope = range b.scopes {
		for _, constraint := range b.Constraints {
			b.line = constraint.Line
			b.PostFormula(b.truth(constraint))
			b.endStatement(constraint.String(), constraint.Line)
		}
	}
	return nil
}

func (b *builder) check(what string, size, most int64) {
	if err := limit.Check(what, size, most); err != nil {
		abort.With(err)
	}
}

// grow counts the model's size as if its imports were spelt out.
func (b *builder) grow(bytes int) {
	if b.size += int64(bytes); b.Model != b.main {
		b.imported += int64(bytes)
	}
	b.check("bytes in a feature model", b.size, limit.ModelBytes)
	b.check("bytes of imported names and formulas", b.imported, limit.ImportedBytes)
	b.Spend(bytes)
}

// endStatement names an imported file too, since a statement has only a line.
func (b *builder) endStatement(name string, line int) {
	if b.Model != b.main {
		name += ", in " + b.File
	}
	b.grow(len(name))
	b.Problem.NameStatement(name)
	b.Problem.EndStatement(line)
}

// within does some work in the file that a feature imports.
func (b *builder) within(f *Feature, work func(root *Feature)) {
	outer := b.scope
	b.scope = scope{f.Import, outer.prefix + f.Prefix}
	work(f.Import.Root)
	b.scope = outer
}

// place gives a subtree its variables.
func (b *builder) place(f *Feature, depth int) {
	name := b.prefix + f.Name
	if earlier, taken := b.byName[name]; taken {
		input.FailAt(f.Line, "there is already a feature named %s, at line %d", quote(name), b.features[earlier].line)
	}
	b.line = f.Line
	b.grow(len(name))
	b.check("features", int64(len(b.features)+1), limit.Features)
	v := b.Problem.AddBooleans(1)
	b.Problem.SetName(v, name)
	b.byName[name], b.features = v, append(b.features, placed{selected: b.Variable(v), line: f.Line})
	b.fill(f, v, depth)
	b.features[v].end = int32(len(b.features))
}

// fill adds what one file says of a feature. An imported root is described by both files.
func (b *builder) fill(f *Feature, v int32, depth int) {
	b.line = f.Line
	b.check("levels of features", int64(depth), limit.Nesting)
	b.grow(len(f.Attributes))
	b.features[v].attributes = slices.Concat(f.Attributes, b.features[v].attributes)
	if f.Abstract {
		b.abstract = append(b.abstract, v)
	}
	for _, group := range f.Groups {
		for _, child := range group.Children {
			b.place(child, depth+1)
		}
	}
	if f.Import != nil {
		b.within(f, func(root *Feature) {
			b.scopes = append(b.scopes, b.scope)
			b.fill(root, v, depth+1)
		})
	}
}

// link posts what a subtree demands.
func (b *builder) link(f *Feature, parent int32) {
	parentName := b.Problem.Name(parent)
	for _, group := range f.Groups {
		children := make([]int32, len(group.Children))
		for i, child := range group.Children {
			v, relation := b.byName[b.prefix+child.Name], " is under "
			b.Problem.AddClause([]csp.Lit{csp.Neg(v), csp.Pos(parent)})
			if children[i], b.line = v, child.Line; group.Mandatory {
				b.Problem.AddClause([]csp.Lit{csp.Neg(parent), csp.Pos(v)})
				relation = " is mandatory under "
			}
			b.endStatement(b.Problem.Name(v)+relation+parentName, child.Line)
		}
		if b.line = group.Line; group.Least > 0 || group.Most < len(children) {
			b.bound(group, parent, children)
			b.endStatement(group.words()+" under "+parentName, group.Line)
		}
		for i, child := range group.Children {
			b.link(child, children[i])
		}
	}
	if f.Import != nil {
		b.within(f, func(root *Feature) { b.link(root, parent) })
	}
}

// bound posts a group as one sum. Without the parent no child is selected, so its absence stands in for the least number.
func (b *builder) bound(group *Group, parent int32, children []int32) {
	least := int64(min(group.Least, len(children)+1))
	terms := []*expr.Expr{expr.Mul(expr.Not(b.features[parent].selected), expr.Constant(least))}
	for _, child := range children {
		terms = append(terms, b.features[child].selected)
	}
	b.Post(expr.Within(expr.Add(terms...), least, int64(group.Most)))
}

func (g *Group) words() string {
	switch {
	case g.Least == g.Most:
		return fmt.Sprintf("exactly %d", g.Least)
	case g.Most == Unbounded:
		return fmt.Sprintf("at least %d", g.Least)
	}
	return fmt.Sprintf("%d to %d", g.Least, g.Most)
}

package feature

import (
	"iter"
	"strconv"
	"strings"

	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/suggest"
)

// quote keeps more of a name than input.Quote does, since long names often differ only at the end.
func quote(name string) string {
	const most = 200
	if len(name) > most {
		return input.Quote(name)
	}
	return strconv.Quote(name)
}

// find resolves a reference to a feature, and perhaps to one of its attributes. It fails if there is no such thing.
func (b *builder) find(reference *Formula) (*placed, *Attribute) {
	name := b.prefix + reference.Text
	b.grow(len(name))
	if v, found := b.byName[name]; found {
		return &b.features[v], nil
	}
	// Imports and nested attributes both add dots, so any of them may be the one after the feature.
	for dot := strings.LastIndexByte(name, '.'); dot > len(b.prefix); dot = strings.LastIndexByte(name[:dot], '.') {
		b.Spend(dot)
		v, found := b.byName[name[:dot]]
		if !found {
			continue
		}
		owner, wanted := &b.features[v], name[dot+1:]
		if attribute := b.attribute(owner, wanted); attribute != nil {
			return owner, attribute
		}
		if nearest := suggest.Nearest(wanted, attributeNames(b.features[v:v+1])); nearest != "" || !b.isImport(name[:dot+1]) {
			input.FailAt(reference.Line, "the feature %s has no attribute %s%s", quote(name[len(b.prefix):dot]), quote(wanted), didYouMean(nearest))
		}
	}
	input.FailAt(reference.Line, "there is no feature %s%s", quote(reference.Text), didYouMean(suggest.Nearest(reference.Text, b.references)))
	return nil, nil
}

func (b *builder) isImport(prefix string) bool {
	for _, s := range b.scopes {
		if s.prefix == prefix {
			return true
		}
	}
	return false
}

// references is all that the present file can refer to, as it would write it.
func (b *builder) references(yield func(string) bool) {
	for v := range b.features {
		name, visible := strings.CutPrefix(b.Problem.Name(int32(v)), b.prefix)
		if !visible {
			continue
		}
		if !yield(name) {
			return
		}
		for _, attribute := range b.features[v].attributes {
			if !yield(name + "." + attribute.Name) {
				return
			}
		}
	}
}

func didYouMean(nearest string) string {
	if nearest == "" {
		return ""
	}
	return ": did you mean " + quote(nearest) + "?"
}

// attribute is nil if the feature has none of that name.
func (b *builder) attribute(owner *placed, name string) *Attribute {
	b.Spend(1 + len(owner.attributes))
	for i := range owner.attributes {
		if owner.attributes[i].Name == name {
			return &owner.attributes[i]
		}
	}
	return nil
}

func attributeNames(features []placed) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, f := range features {
			for _, attribute := range f.attributes {
				if !yield(attribute.Name) {
					return
				}
			}
		}
	}
}

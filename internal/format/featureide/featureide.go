// Package featureide reads FeatureIDE's XML. Faults travel by abort.With.
package featureide

import (
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/format/feature"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/xmldoc"
	"github.com/evenly/evenly/internal/limit"
)

// sxfmRoot starts the feature models of SPLOT, which are XML too.
const sxfmRoot = "feature_model"

// Recognizes says that a file that starts so is a feature model in XML, which Read takes or refuses by name.
func Recognizes(head []byte) bool {
	name := xmldoc.RootName(head)
	return isRoot(name) || name == sxfmRoot
}

func isRoot(name string) bool { return name == "featuremodel" || name == "extendedfeaturemodel" }

type reader struct {
	*xmldoc.Document
	src     *input.Source
	model   feature.Model
	strange map[string]bool // the unknown attributes that have had their warning
}

// Read reads a model.
func Read(src *input.Source) (*feature.Built, error) {
	r := &reader{Document: xmldoc.New(src), src: src, model: feature.Model{File: src.Name()}, strange: map[string]bool{}}
	if err := src.Locate(r.read(), 0); err != nil {
		return nil, err
	}
	return feature.Build(src, &r.model)
}

func (r *reader) read() (err error) {
	defer abort.Recover(&err)
	root := r.Child()
	switch {
	case root == nil:
		input.FailAt(r.Line(), "the file has no XML element: expected <featureModel>")
	case root.Name == sxfmRoot:
		input.FailAt(root.Line, "%s belongs to SPLOT's SXFM, which is not supported: expected FeatureIDE's XML, or UVL", root.Quoted())
	case !isRoot(root.Name):
		input.FailAt(root.Line, "found %s, expected the <featureModel> of a FeatureIDE file", root.Quoted())
	}
	for section := r.child(); section != nil; section = r.child() {
		switch section.Name {
		case "struct":
			r.tree(section)
		case "constraints":
			r.constraints(section)
		case "properties", "calculations", "comments", "featureorder":
			r.Skip()
		default:
			section.RefuseIn(root)
		}
	}
	if extra := r.Child(); extra != nil {
		input.FailAt(extra.Line, "found %s after the end of the model", extra.Quoted())
	} else if r.model.Root == nil {
		input.FailAt(root.Line, "the model has no features: expected <struct> with a root feature")
	}
	return nil
}

// child is Child without the elements that only describe their parent.
func (r *reader) child() *xmldoc.Tag {
	for {
		tag := r.Child()
		if done, _ := r.src.Progress(); done > limit.ModelBytes { // the whole model is held in memory
			input.FailAt(r.Line(), "%w", &limit.Error{What: "bytes in a feature model", Limit: limit.ModelBytes})
		}
		if tag == nil || !slices.Contains([]string{"description", "graphics", "property", "tags", "attribute"}, tag.Name) {
			return tag
		}
		r.Skip()
	}
}

// expect warns of other attributes, as FeatureIDE does: one may be a misspelt "mandatory".
func (r *reader) expect(tag *xmldoc.Tag, attributes ...string) {
	const mostWarnings = 10
	if other := tag.Other(attributes...); other != "" && !r.strange[other] && len(r.strange) < mostWarnings {
		r.strange[other] = true
		r.src.Warn(tag.Line, "the attribute %s of %s is unknown, and is ignored wherever it occurs", input.Quote(other), tag.Quoted())
	}
}

func (r *reader) tree(section *xmldoc.Tag) {
	for tag := r.child(); tag != nil; tag = r.child() {
		root := r.feature(tag, section)
		if first := r.model.Root; first != nil {
			input.FailAt(tag.Line, "%s is a second root, beside %s: a model has one", input.Quote(root.Name), input.Quote(first.Name))
		}
		r.model.Root = root
	}
}

func (r *reader) feature(tag, parent *xmldoc.Tag) *feature.Feature {
	if !slices.Contains([]string{"feature", "and", "or", "alt"}, tag.Name) {
		tag.RefuseIn(parent)
	}
	r.expect(tag, "name", "mandatory", "abstract", "hidden", "coordinates")
	f := &feature.Feature{Name: tag.Attribute("name"), Line: tag.Line, Abstract: tag.Flag("abstract")}
	if f.Name == "" {
		input.FailAt(tag.Line, "%s has no name", tag.Quoted())
	}
	for child := r.child(); child != nil; child = r.child() {
		group := groupFor(f, tag, child)
		group.Children = append(group.Children, r.feature(child, tag))
	}
	return f
}

// groupFor is the group that a child joins. Under <and>, each run of like children is one, which keeps them in order.
func groupFor(f *feature.Feature, tag, child *xmldoc.Tag) *feature.Group {
	newGroup := feature.Optional
	switch {
	case tag.Name == "or":
		newGroup = feature.OneOrMore
	case tag.Name == "alt":
		newGroup = feature.Alternative
	case child.Flag("mandatory"):
		newGroup = feature.Mandatory
	}
	if group := newGroup(tag.Line); len(f.Groups) == 0 || f.Groups[len(f.Groups)-1].Mandatory != group.Mandatory {
		f.Groups = append(f.Groups, group)
	}
	return f.Groups[len(f.Groups)-1]
}

func (r *reader) constraints(section *xmldoc.Tag) {
	for rule := r.child(); rule != nil; rule = r.child() {
		if rule.Name != "rule" {
			rule.RefuseIn(section)
		}
		r.expect(rule, "coordinates")
		r.model.Constraints = append(r.model.Constraints, r.operands(rule, 1)...)
	}
}

// several stands for one operand or more.
const several = 0

func (r *reader) operands(parent *xmldoc.Tag, wanted int) (args []*feature.Formula) {
	for tag := r.child(); tag != nil; tag = r.child() {
		args = append(args, r.formula(tag, parent))
	}
	if len(args) == 0 {
		input.FailAt(parent.Line, "%s is empty: expected a formula", parent.Quoted())
	} else if wanted != several && len(args) != wanted {
		input.FailAt(parent.Line, "the number of formulas in %s is %d: expected %d", parent.Quoted(), len(args), wanted)
	}
	return args
}

func (r *reader) formula(tag, parent *xmldoc.Tag) *feature.Formula {
	r.expect(tag)
	with := func(op feature.Op, wanted int) *feature.Formula {
		return &feature.Formula{Op: op, Line: tag.Line, Args: r.operands(tag, wanted)}
	}
	switch tag.Name {
	case "var":
		var name []byte
		if inner := r.Next(func(text []byte) { name = append(name, text...) }); inner != nil {
			inner.RefuseIn(tag)
		}
		return &feature.Formula{Op: feature.Reference, Line: tag.Line, Text: strings.TrimSpace(string(name))}
	case "not":
		return with(feature.Not, 1)
	case "imp":
		return with(feature.Implies, 2)
	case "eq":
		return with(feature.Iff, 2)
	case "conj":
		return with(feature.And, several)
	case "disj":
		return with(feature.Or, several)
	case "atmost1":
		return with(feature.AtMostOne, several)
	}
	tag.RefuseIn(parent)
	return nil
}

package xcsp3

import (
	"encoding/xml"
	"io"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/xmldoc"
)

// element is an XML element. Its name is taken in lower case, since no two of XCSP3's differ in case alone.
type element struct {
	*xmldoc.Tag
	text     string
	children []*element
}

// document hands out a file's elements one at a time, so that only one constraint is ever in memory.
type document struct {
	*xmldoc.Document
	// labelled is the parts of declarations and constraints that have an id, for a later as="id".
	labelled map[string]*element
}

func newDocument(src io.Reader) *document {
	return &document{Document: xmldoc.New(src), labelled: map[string]*element{}}
}

// child opens the next child of an element that holds no text, or returns nil at its end.
func (d *document) child() *element {
	if tag := d.Child(); tag != nil {
		return &element{Tag: tag}
	}
	return nil
}

// load reads the rest of an element that has just been opened.
func (d *document) load(e *element) *element {
	var text strings.Builder
	for {
		tag := d.Next(func(more []byte) { text.Write(more) })
		if tag == nil {
			e.text = text.String()
			return e
		}
		e.children = append(e.children, d.resolve(d.load(&element{Tag: tag})))
	}
}

// resolve gives an element the content of the earlier one that its attribute "as" names.
func (d *document) resolve(e *element) *element {
	if id := e.Attribute("as"); id != "" {
		other := d.labelled[id]
		if other == nil || !e.blank() || len(e.children) > 0 {
			input.FailAt(e.Line, "as=%s needs an earlier element with that id, and %s to be empty", input.Quote(id), e.Quoted())
		}
		e.text = other.text
		e.Attributes = slices.DeleteFunc(e.Attributes, func(a xml.Attr) bool { return strings.EqualFold(a.Name.Local, "as") })
	}
	if id := e.Attribute("id"); id != "" && len(e.children) == 0 {
		d.labelled[id] = e
	}
	return e
}

// number is an attribute's integer value, or usual if it is absent.
func (e *element) number(name string, usual int64) int64 {
	if e.Attribute(name) == "" {
		return usual
	}
	s := newScanner(e.Attribute(name), e.Line)
	number := s.integer()
	s.end()
	return number
}

// allow refuses every attribute but these and the mere labels.
func (e *element) allow(names ...string) {
	if other := e.Other(append(names, "id", "note", "class")...); other != "" {
		input.FailAt(e.Line, "the attribute %s of %s is not supported", input.Quote(other), e.Quoted())
	}
}

// leaf refuses children, and all attributes but these.
func (e *element) leaf(attributes ...string) *element {
	if e.allow(attributes...); len(e.children) > 0 {
		e.children[0].RefuseIn(e.Tag)
	}
	return e
}

func (e *element) blank() bool { return strings.TrimSpace(e.text) == "" }

func (e *element) refuseText() {
	input.FailAt(e.Line, "%s has the text %s beside its elements", e.Quoted(), input.Quote(strings.TrimSpace(e.text)))
}

func (e *element) hasTuples() bool { return newScanner(e.text, e.Line).peek() == '(' }

func (e *element) all(name string) (found []*element) {
	for _, child := range e.children {
		if child.Name == name {
			found = append(found, child)
		}
	}
	return found
}

// optional is the one child of that name, or nil. It may have these attributes.
func (e *element) optional(name string, attributes ...string) *element {
	found := e.all(name)
	if len(found) == 0 {
		return nil
	} else if len(found) > 1 {
		input.FailAt(found[1].Line, "a second %s in %s is not supported", found[1].Quoted(), e.Quoted())
	}
	return found[0].leaf(attributes...)
}

func (e *element) required(name string, attributes ...string) *element {
	child := e.optional(name, attributes...)
	if child == nil {
		input.FailAt(e.Line, "%s has no <%s>", e.Quoted(), name)
	}
	return child
}

// without refuses the children that belong to another form of the constraint.
func (e *element) without(names ...string) {
	for _, child := range e.children {
		if slices.Contains(names, child.Name) {
			input.FailAt(child.Line, "the element %s does not belong in this form of %s", child.Quoted(), e.Quoted())
		}
	}
}

// main is required for a child whose tags may be left out when it is the only one.
func (e *element) main(name string, attributes ...string) *element {
	if len(e.children) == 0 {
		return e
	}
	return e.required(name, attributes...)
}

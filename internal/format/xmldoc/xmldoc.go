// Package xmldoc hands out an XML file's elements one at a time, with their lines, and within the limits.
// Faults travel by abort.With.
package xmldoc

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// Tag is the start of an element.
type Tag struct {
	Name, Spelt string // in lower case, and as the file has it
	Attributes  []xml.Attr
	Line        int // on which it ends
}

// Document is a file that is being read.
type Document struct {
	decoder *xml.Decoder
	source  *metered
	depth   int
}

// metered fails once too much is read for one element, which would all be held in memory.
type metered struct {
	from io.Reader
	read int64
}

func (m *metered) Read(buffer []byte) (int, error) {
	if err := limit.Check("bytes in one XML element", m.read, limit.ElementBytes); err != nil {
		return 0, err
	}
	n, err := m.from.Read(buffer)
	m.read += int64(n)
	return n, err
}

// New starts to read UTF-8, whatever the file's declaration says.
func New(src io.Reader) *Document {
	d := &Document{source: &metered{from: src}}
	d.decoder = xml.NewDecoder(bufio.NewReader(d.source))
	d.decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	return d
}

// RootName is the name, in lower case, of the first element in the start of a file, or "".
func RootName(head []byte) string {
	for decoder := New(bytes.NewReader(head)).decoder; ; {
		token, err := decoder.Token()
		if start, ok := token.(xml.StartElement); ok || err != nil {
			return strings.ToLower(start.Name.Local)
		}
	}
}

// Line is the line that has been reached.
func (d *Document) Line() int {
	line, _ := d.decoder.InputPos()
	return line
}

// Next opens the next child of the open element, or closes that element and returns nil. Text on the way goes to text.
// The child counts towards the limit on one element's size.
func (d *Document) Next(text func(text []byte)) *Tag {
	const elementBytes = 200 // what one takes in memory, however short its tag
	for {
		token, err := d.decoder.Token()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			input.FailAt(syntax.Line, "malformed XML: %s", syntax.Msg)
		} else if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			input.FailAt(d.Line(), "%w", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if d.depth++; d.depth > limit.Nesting {
				input.FailAt(d.Line(), "%w", &limit.Error{What: "nested XML elements", Limit: limit.Nesting})
			}
			d.source.read += elementBytes
			return &Tag{Name: strings.ToLower(token.Name.Local), Spelt: token.Name.Local, Attributes: token.Attr, Line: d.Line()}
		case xml.EndElement:
			d.depth--
			return nil
		case xml.CharData:
			text(token)
		case xml.Comment: // Its lines still count.
			text(bytes.Repeat([]byte("\n"), bytes.Count(token, []byte("\n"))))
		}
	}
}

// Child is Next for an element that holds no text, and whose children are each limited in size on their own.
func (d *Document) Child() *Tag {
	d.source.read = 0
	return d.Next(func(text []byte) {
		if stray := bytes.TrimLeft(text, " \t\r\n"); len(bytes.TrimSpace(stray)) > 0 {
			input.FailAt(d.Line()-bytes.Count(stray, []byte("\n")), "found the text %s, expected an element", input.Quote(bytes.TrimSpace(stray)))
		}
	})
}

// Skip closes the open element, whatever it holds.
func (d *Document) Skip() {
	for d.Next(func([]byte) {}) != nil {
		d.Skip()
	}
}

// Quoted is the name in angle brackets, fit for a message.
func (t *Tag) Quoted() string { return "<" + strings.Trim(input.Quote(t.Spelt), `"`) + ">" }

// Attribute is the named attribute's value, or "".
func (t *Tag) Attribute(name string) string {
	for _, attribute := range t.Attributes {
		if strings.EqualFold(attribute.Name.Local, name) {
			return strings.TrimSpace(attribute.Value)
		}
	}
	return ""
}

// Choice is an attribute's value among those listed, in lower case; the first if it is absent.
func (t *Tag) Choice(name string, values ...string) string {
	value := strings.ToLower(t.Attribute(name))
	if value == "" {
		return values[0]
	} else if !slices.Contains(values, value) {
		input.FailAt(t.Line, "%s=%s on %s is not supported: expected %s", name, input.Quote(t.Attribute(name)), t.Quoted(), strings.Join(values, " or "))
	}
	return value
}

// Flag says that an attribute is there and true.
func (t *Tag) Flag(name string) bool { return t.Choice(name, "false", "true") == "true" }

// Other is the name of an attribute that is not one of these, nor about namespaces; or "".
func (t *Tag) Other(names ...string) string {
	for _, attribute := range t.Attributes {
		same := func(name string) bool { return strings.EqualFold(name, attribute.Name.Local) }
		if attribute.Name.Space == "" && !same("xmlns") && !slices.ContainsFunc(names, same) {
			return attribute.Name.Local
		}
	}
	return ""
}

// RefuseIn ends the reading, since the element does not belong in its parent.
func (t *Tag) RefuseIn(parent *Tag) {
	input.FailAt(t.Line, "the element %s is not supported in %s", t.Quoted(), parent.Quoted())
}

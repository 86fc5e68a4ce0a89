// Package xcsp3 reads XCSP3-core, in the forms that docs/xcsp3.md lists, and refuses the rest by name.
//
// It only parses: package expr gives each constraint its meaning, and the tightest kind that fits.
// Faults travel by abort.With, and Read gives them their line.
package xcsp3

import (
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

type reader struct {
	*expr.Compiler
	src  *input.Source
	doc  *document
	line int // of the declaration, constraint or arguments being read

	arrays  map[string]*array // a single variable is an array of no dimensions
	symbols map[string]int
	spelt   map[domainText]*csp.Domain
	wide    map[*csp.Domain]wideDomain

	// While a template is applied: its arguments, and where those of %... start.
	arguments []*expr.Expr
	restFrom  int
	// What the present template has parsed.
	tables   map[*element]*table
	automata map[automatonUse]*expr.Automaton
}

// Read reads an instance. An objective is ignored, with a note. The notices that it returns are about variables in no constraint.
func Read(src *input.Source) (*csp.Problem, []input.Notice, error) {
	r := newReader(src)
	problem, err := r.run()
	if err != nil {
		return nil, nil, err
	}
	return problem, r.unusedNotices(), nil
}

func newReader(src *input.Source) *reader {
	return &reader{
		Compiler: expr.NewCompiler(new(csp.Problem), src.Interrupted), src: src, doc: newDocument(src),
		tables: map[*element]*table{}, automata: map[automatonUse]*expr.Automaton{},
		arrays: map[string]*array{}, symbols: map[string]int{}, spelt: map[domainText]*csp.Domain{}, wide: map[*csp.Domain]wideDomain{},
	}
}

func (r *reader) run() (*csp.Problem, error) {
	err := r.read()
	if err = r.src.Locate(err, r.line); err != nil {
		return nil, err
	}
	return r.Problem, nil
}

// fail ends the reading with a fault in the present declaration or constraint.
func fail(format string, args ...any) { abort.With(fmt.Errorf(format, args...)) }

func check(err error) {
	if err != nil {
		abort.With(err)
	}
}

func checkItems(count int64) { check(limit.Check("items in one list", count, limit.ListItems)) }

func (r *reader) read() (err error) {
	defer abort.Recover(&err)
	root := r.doc.child()
	if root == nil {
		input.FailAt(r.doc.Line(), "the file has no XML element: expected <instance>")
	} else if root.Name != "instance" {
		input.FailAt(root.Line, "found %s, expected the <instance> of an XCSP3 file", root.Quoted())
	}
	root.allow("format", "type")
	root.Choice("format", "xcsp3")
	root.Choice("type", "csp", "cop")
	for section := r.doc.child(); section != nil; section = r.doc.child() {
		switch section.Name {
		case "variables":
			section.allow()
			first := r.Problem.NumVars()
			for e := r.doc.child(); e != nil; e = r.doc.child() {
				r.declare(section, r.doc.load(e))
			}
			r.widen(first)
		case "constraints":
			r.block(section)
		case "objectives":
			r.src.Note(r.doc.load(section).Line, "the objective is ignored: every solution of the constraints counts")
		case "annotations":
			r.annotations(section)
		case "presentation", "domains":
			input.FailAt(section.Line, "%s belongs to XCSP 2, which is not supported: expected XCSP3", section.Quoted())
		default:
			section.RefuseIn(root.Tag)
		}
	}
	if extra := r.doc.child(); extra != nil {
		input.FailAt(extra.Line, "found %s after the end of the instance", extra.Quoted())
	}
	return nil
}

func (r *reader) block(parent *element) {
	parent.allow()
	for e := r.doc.child(); e != nil; e = r.doc.child() {
		clear(r.tables)
		clear(r.automata)
		switch e.Name {
		case "block":
			r.block(e)
		case "group":
			r.group(e)
		case "slide":
			r.slide(r.doc.load(e))
		default:
			r.apply(newTemplate(r.doc.load(e)), e.Line, nil)
		}
	}
}

// template is a constraint, which may have parameters.
type template struct {
	*element
	add      func(*reader, *element)
	numbered int  // one more than its highest parameter
	rest     bool // it has %...
}

func newTemplate(e *element) template {
	t := template{element: e, add: kindOf(e)}
	t.findParameters(e)
	return t
}

func (t *template) findParameters(e *element) {
	for s := newScanner(e.text, e.Line); s.skipTo('%'); {
		if s.take("...") {
			t.rest = true
		} else {
			t.numbered = max(t.numbered, s.parameter()+1)
		}
	}
	for _, child := range e.children {
		t.findParameters(child)
	}
}

func (r *reader) apply(t template, line int, arguments []*expr.Expr) {
	r.line, r.arguments, r.restFrom = line, arguments, t.numbered
	if len(arguments) < t.numbered || len(arguments) > t.numbered && !t.rest {
		fail("%s has %d parameters but is given %d arguments", t.Quoted(), t.numbered, len(arguments))
	}
	r.Spend(len(arguments) + 100)
	t.add(r, t.element)
	r.arguments, r.restFrom = nil, 0
	r.Problem.NameStatement(t.Attribute("id"))
	r.Problem.EndStatement(line)
}

func (r *reader) group(group *element) {
	group.allow()
	first := r.doc.child()
	if first == nil {
		input.FailAt(group.Line, "<group> is empty: expected a constraint and its <args>")
	}
	t := newTemplate(r.doc.load(first))
	for e := r.doc.child(); e != nil; e = r.doc.child() {
		if r.line = e.Line; e.Name != "args" {
			e.RefuseIn(group.Tag)
		}
		r.apply(t, e.Line, t.arguments(r.parser(r.doc.load(e).leaf()).items()))
	}
}

func (r *reader) slide(slide *element) {
	slide.allow("circular")
	lists, circular := slide.all("list"), slide.Flag("circular")
	if r.line = slide.Line; len(lists) == 0 || len(lists) != len(slide.children)-1 || !slide.blank() {
		fail("<slide> needs its <list> and then one constraint")
	}
	t := newTemplate(slide.children[len(lists)])
	type track struct {
		items           []*expr.Expr
		offset, collect int64
	}
	var tracks []track
	for _, list := range lists {
		next := track{r.parser(list.leaf("offset", "collect")).items(), list.number("offset", 1), list.number("collect", 1)}
		if slices.ContainsFunc(next.items, isHole) && (len(lists) > 1 || circular || next.offset > 1 || innerHole(next.items)) {
			input.FailAt(list.Line, "the windows of <slide> would be shifted by cells that have no domain: %s", holeAdvice)
		}
		if next.items = withoutHoles(next.items); len(lists) == 1 && !t.rest {
			next.collect = int64(t.numbered)
		}
		if checkItems(max(next.offset, next.collect*int64(len(lists)), next.collect)); min(next.offset, next.collect, int64(len(next.items))) < 1 {
			input.FailAt(list.Line, "a <list> of <slide> needs variables, and a positive offset and number of them to collect")
		}
		tracks = append(tracks, next)
	}
	for step := int64(0); step*tracks[0].offset < int64(len(tracks[0].items)); step++ {
		var arguments []*expr.Expr
		for i, track := range tracks {
			first, length := step*track.offset, int64(len(track.items))
			if !circular && first+track.collect > length {
				if i == 0 {
					return
				}
				input.FailAt(lists[i].Line, "this <list> of <slide> runs out before the first")
			}
			for j := range track.collect {
				arguments = append(arguments, track.items[(first+j)%length])
			}
		}
		r.apply(t, slide.Line, arguments)
	}
}

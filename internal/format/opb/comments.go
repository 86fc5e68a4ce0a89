package opb

import (
	"slices"
	"strconv"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/directive"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

type header struct{ vars, constraints, line int }

// remark is a comment that starts with a directive's keyword. Only when all names are known can it be told from prose.
type remark struct {
	text, keyword string
	operands      []string
	line          int
}

type xorLine struct {
	lits []csp.Lit
	odd  bool
	line int
}

type weightLine struct {
	lit    csp.Lit
	weight string
	line   int
}

// extensions is what the counters ApproxMC-PB and PBCount read in comments. The literals are of symbols.
type extensions struct {
	remarks  []remark
	unknown  directive.Unknown
	xors     []xorLine
	weighed  []weightLine
	shown    []csp.Lit
	showLine int // the last one, or 0
}

// comment reads a line that starts with "*".
func (p *parser) comment() error {
	text, line := strings.TrimLeft(string(p.src.Rest()), "*"), p.src.Line()
	words := strings.Fields(strings.TrimRight(text, "; \t\x1a"))
	if len(words) < 2 {
		return p.header.read(p.src, words)
	}
	keyword, operands := strings.ToLower(words[0]), words[1:]
	if keyword == "p" {
		keyword, operands = "p "+strings.ToLower(words[1]), words[2:]
	}
	if slices.Contains([]string{"xor", "ind", "p show", "w", "p weight"}, keyword) {
		p.remarks = append(p.remarks, remark{text, keyword, operands, line})
		return nil
	}
	p.unknown.Check(text, line)
	return p.header.read(p.src, words)
}

// read looks for "#variable= N #constraint= M".
func (h *header) read(src *input.Source, words []string) (err error) {
	field := func(name string, most int64) (int, error) { // -1 if the next word is another
		if len(words) == 0 {
			return -1, nil
		}
		key, value, found := strings.Cut(strings.ToLower(words[0]), "=")
		if !found || key != "#"+name && key != "#"+name+"s" && key != "nb"+name {
			return -1, nil
		}
		if words = words[1:]; value == "" && len(words) > 0 {
			value, words = words[0], words[1:]
		}
		return src.SizeOf([]byte(value), name+"s", most)
	}
	found := header{line: src.Line()}
	if found.vars, err = field("variable", limit.Variables); err != nil || found.vars < 0 {
		return err
	}
	if found.constraints, err = field("constraint", limit.Constraints); err != nil {
		return err
	}
	if h.line == 0 {
		*h = found
	} else if found.vars != h.vars || found.constraints != h.constraints {
		return src.Errorf("this header disagrees with the one on line %d: expected the same numbers", h.line)
	}
	return nil
}

func (p *parser) readRemarks() error {
	isProse := func(word string) bool {
		return !directive.IsOperand(word) && !p.symbols.isName(strings.TrimLeft(word, "~-"))
	}
	for _, r := range p.remarks {
		var err error
		switch {
		case slices.ContainsFunc(r.operands, isProse):
			if directive.IsOperand(r.operands[0]) || directive.IsOperand(r.operands[len(r.operands)-1]) || r.keyword[0] == 'p' {
				p.unknown.Add(r.text, r.line)
			}
		case r.keyword == "xor":
			err = p.xor(r)
		case r.keyword == "ind" || r.keyword == "p show":
			err = p.show(r)
		default:
			err = p.weight(r)
		}
		if err != nil {
			return err
		}
	}
	p.unknown.Warn(p.src)
	return nil
}

// operand reads a literal in a comment, where 7 and -7 stand for x7 and ~x7.
func (p *parser) operand(word string, line int) (csp.Lit, error) {
	name := strings.TrimLeft(word, "+-~")
	sign := word[:len(word)-len(name)]
	if number, ok := input.Integer([]byte(name)); ok && number > 0 {
		if name = "x" + strconv.FormatInt(number, 10); len(p.symbols.names) > 0 && !p.symbols.isUsed(number) {
			return 0, p.src.ErrorAt(line, "found variable %d, but the file names its variables and has no %s: expected a name", number, name)
		}
	}
	if len(sign) > 1 || !startsName([]byte(name)) || nameLength([]byte(name)) < len(name) {
		return 0, p.src.ErrorAt(line, "found %s, expected a literal", input.Quote(word))
	}
	lit, err := p.symbols.literal([]byte(name), line)
	if err != nil {
		return 0, p.src.ErrorAt(line, "%w", err)
	}
	if sign == "-" || sign == "~" {
		lit = lit.Not()
	}
	return lit, nil
}

// xor reads "x1 x2 1". Bare numbers are refused: their final 0 could be the parity, or only an end as in CNF.
func (p *parser) xor(r remark) error {
	last := len(r.operands) - 1
	x := xorLine{odd: r.operands[last] == "1", line: r.line}
	isNumber := func(word string) bool { _, ok := input.Integer([]byte(word)); return ok }
	if !x.odd && r.operands[last] != "0" || last == 0 || slices.ContainsFunc(r.operands[:last], isNumber) {
		return p.src.ErrorAt(r.line, `found %s, expected literals and then their parity, as in "* xor x1 x2 1"`, input.Quote(strings.TrimSpace(r.text)))
	}
	for _, word := range r.operands[:last] {
		lit, err := p.operand(word, r.line)
		if err != nil {
			return err
		}
		x.lits = append(x.lits, lit)
	}
	p.xors = append(p.xors, x)
	return nil
}

func (p *parser) show(r remark) error {
	p.showLine = max(p.showLine, r.line)
	for _, word := range r.operands {
		if word == "0" {
			continue
		}
		lit, err := p.operand(word, r.line)
		if err != nil {
			return err
		} else if lit.Sign() == 1 {
			return p.src.ErrorAt(r.line, `found %s, expected a variable or "0"`, input.Quote(word))
		}
		p.shown = append(p.shown, lit)
	}
	return nil
}

func (p *parser) weight(r remark) error {
	if len(r.operands) != 2 && (len(r.operands) != 3 || r.operands[2] != "0") {
		p.unknown.Add(r.text, r.line)
		return nil
	}
	lit, err := p.operand(r.operands[0], r.line)
	p.weighed = append(p.weighed, weightLine{lit, r.operands[1], r.line})
	return err
}

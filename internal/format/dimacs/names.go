package dimacs

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/format/input"
)

// nameLine is a comment that starts with a number, and so may name that variable.
type nameLine struct {
	mention
	name string
	look look
}

// look is how much a line looks like a name, the most first.
type look uint8

const (
	plain look = iota
	// prose reads like "c 20 variables", or like a sentence.
	// It is a name only within a list that runs from variable 1, and is complete or holds a plain name.
	prose
	// numeric may be a clause that was commented out. It is a name only within such a list, and cannot make one.
	numeric
	// nameless has no words, or too many. It only keeps its place in a list.
	nameless
)

// name reads "c NUMBER NAME [TYPE]". Converters of feature models glue a $ to the numbers of their own variables.
func (p *parser) name(number []byte) {
	const mostWords = 16
	variable, ok := input.Integer(bytes.TrimSuffix(number, []byte("$")))
	if !ok || variable == 0 {
		return
	}
	words := make([]string, 0, mostWords+1)
	for word := p.src.Word(); word != nil && len(words) <= mostWords; word = p.src.Word() {
		words = append(words, string(word))
	}
	if len(words) > 1 && slices.Contains([]string{"=", ":", "-", "->"}, words[0]) {
		words = words[1:]
	}
	if len(words) > 1 && oneOf(words[1], "bool", "nonbool", "hidden_bool", "choice_bool") { // A default value may follow.
		words = words[:1]
	}
	line := nameLine{mention: mention{variable, p.src.Line()}, name: strings.Join(words, " ")}
	switch {
	case len(words) == 0 || len(words) > mostWords:
		line.name, line.look = "", nameless
	case !slices.ContainsFunc(words, notInteger):
		if line.look = numeric; len(words) > 1 && words[len(words)-1] == "0" {
			line.name, line.look = "", nameless
		}
	case len(words) > 1 || oneOf(words[0], "variables", "vars", "clauses", "constraints", "literals", "solutions", "models"):
		line.look = prose
	}
	p.names = append(p.names, line)
}

func oneOf(word string, keywords ...string) bool {
	return slices.ContainsFunc(keywords, func(keyword string) bool { return strings.EqualFold(word, keyword) })
}

func notInteger(word string) bool {
	_, ok := input.Integer([]byte(word))
	return !ok
}

// finishNames gives each variable its first name, and makes the names unique.
func (p *parser) finishNames() error {
	lines, err := p.chooseNames()
	if err != nil {
		return err
	}
	taken := make(map[string]bool, len(lines))
	var repeats []nameLine
	for _, line := range lines {
		if line.look == nameless || p.shadows(line) {
			continue
		}
		if taken[line.name] {
			repeats = append(repeats, line)
		}
		taken[line.name] = true
		p.problem.SetName(int32(line.variable-1), line.name)
	}
	for i, line := range repeats {
		name := line.name
		for taken[name] {
			name = fmt.Sprintf("%s#%d", name, line.variable)
		}
		taken[name] = true
		p.problem.SetName(int32(line.variable-1), name)
		if i == 0 {
			p.src.Warn(line.line, "%d variables have the name of an earlier one, and get their number added: %s",
				len(repeats), input.Quote(name))
		}
	}
	return nil
}

// shadows says that a name is a variable's number, or its negation, and must go on meaning that.
func (p *parser) shadows(line nameLine) bool {
	number, ok := input.Integer([]byte(line.name))
	return ok && max(number, -number) <= int64(p.header.vars)
}

// chooseNames returns at most one line a variable, in order of variable.
func (p *parser) chooseNames() ([]nameLine, error) {
	slices.SortStableFunc(p.names, func(a, b nameLine) int {
		return cmp.Or(cmp.Compare(a.variable, b.variable), cmp.Compare(a.look, b.look))
	})
	lines := slices.CompactFunc(p.names, func(a, b nameLine) bool { return a.variable == b.variable })
	inRange := slices.IndexFunc(lines, func(line nameLine) bool { return line.variable > int64(p.header.vars) })
	if inRange < 0 {
		inRange = len(lines)
	}
	if above := slices.DeleteFunc(lines[inRange:], isDoubtful); len(above) > 0 {
		// Close to a list of names it is one more. Otherwise it is a comment, such as "c 2024 edition".
		const nearby = 100
		if inRange > 0 && lines[inRange-1].look == plain && above[0].variable <= int64(p.header.vars)+nearby {
			return nil, p.checkVariable(above[0].mention)
		}
		p.src.Note(above[0].line, "reading this line as a comment, since there is no variable %d to name", above[0].variable)
	}
	listed, looks := 0, [nameless + 1]int{}
	for ; listed < inRange && lines[listed].variable == int64(listed+1); listed++ {
		looks[lines[listed].look]++
	}
	if looks[plain] > 0 || listed == p.header.vars && looks[prose] > 0 && looks[nameless] == 0 {
		return append(lines[:listed], slices.DeleteFunc(lines[listed:inRange], isDoubtful)...), nil
	}
	return slices.DeleteFunc(lines[:inRange], isDoubtful), nil
}

func isDoubtful(line nameLine) bool { return line.look != plain }

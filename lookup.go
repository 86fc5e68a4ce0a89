package evenly

import (
	"fmt"
	"strconv"
	"sync"

	"github.com/evenly/evenly/internal/csp"
)

// Lookup finds a variable by its name, or else by its number counted from 1, as in "7".
// If there is none, the error is an [*UnknownError] that suggests the nearest name.
func (p *Problem) Lookup(name string) (Var, error) {
	vars := &p.csp.Variables
	index, named := p.names.of(vars)[name]
	if index == ambiguous {
		return Var{}, usage("several variables are named %q: give its number instead", name)
	}
	if number, err := strconv.Atoi(name); !named && err == nil && number >= 1 && number <= vars.NumVars() {
		index, named = int32(number-1), true
	}
	if named && !p.isHelper(index) {
		return Var{p, index}, nil
	}
	unknown := &UnknownError{Name: name, what: "there is no variable", known: func() string {
		if count := p.NumVars(); count > 0 {
			return fmt.Sprintf("they are numbered from 1 to %d", count)
		}
		return "the problem has none"
	}}
	if _, err := strconv.Atoi(name); err != nil {
		unknown.candidates = func(yield func(string) bool) {
			eachName(vars, func(v int32, name string) bool { return p.isHelper(v) || yield(name) })
		}
	}
	return Var{}, unknown
}

// nameIndex is built on first use, since most problems from files are never asked for a name.
type nameIndex struct {
	once    sync.Once
	indexOf map[string]int32
}

// ambiguous is the index of a name that a file gives to several variables.
const ambiguous = -1

func (n *nameIndex) of(vars *csp.Variables) map[string]int32 {
	n.once.Do(func() {
		n.indexOf = map[string]int32{}
		eachName(vars, func(v int32, name string) bool {
			if _, taken := n.indexOf[name]; taken {
				v = ambiguous
			}
			n.indexOf[name] = v
			return true
		})
	})
	return n.indexOf
}

// add says whether the name is new.
func (n *nameIndex) add(vars *csp.Variables, name string, v int32) bool {
	if _, taken := n.of(vars)[name]; taken {
		return false
	}
	n.indexOf[name] = v
	return true
}

// eachName visits the user's variables that have a name other than their number, until visit returns false.
func eachName(vars *csp.Variables, visit func(v int32, name string) bool) {
	for v := int32(0); vars.Named() && int(v) < vars.NumVars(); v++ {
		if name := vars.Name(v); vars.Role(v) != csp.Helper && name != strconv.Itoa(int(v)+1) && !visit(v, name) {
			return
		}
	}
}

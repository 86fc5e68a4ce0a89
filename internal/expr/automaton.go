package expr

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/limit"
)

// Transition leads from one state to another on reading a number, or the symbol of that number.
type Transition struct {
	From  int
	Value int64
	To    int
}

// Automaton accepts the words that some path from its start to a final state spells. It need not be deterministic.
type Automaton struct {
	start         int
	final         map[int]bool
	next          map[reading][]int
	deterministic bool
	// diagrams has one for each list of domains; nil where there are too many sets of states.
	diagrams map[string]*csp.Diagram
}

type reading struct {
	state  int
	number int64
}

// NewAutomaton takes any integers as states.
func NewAutomaton(start int, finals []int, transitions []Transition) *Automaton {
	a := &Automaton{start: start, final: map[int]bool{}, next: map[reading][]int{}, deterministic: true, diagrams: map[string]*csp.Diagram{}}
	for _, state := range finals {
		a.final[state] = true
	}
	for _, t := range transitions {
		at := reading{t.From, t.Value}
		a.next[at] = append(a.next[at], t.To)
		a.deterministic = a.deterministic && a.next[at][0] == t.To
	}
	return a
}

// NewMDD is the automaton of a decision diagram, which has one root, one terminal and no cycle, and whose paths all have this length.
func NewMDD(transitions []Transition, length int) *Automaton {
	targets, entered := map[int][]int{}, map[int]bool{}
	for _, t := range transitions {
		targets[t.From], entered[t.To] = append(targets[t.From], t.To), true
	}
	roots := slices.DeleteFunc(slices.Collect(maps.Keys(targets)), func(node int) bool { return entered[node] })
	terminals := slices.DeleteFunc(slices.Collect(maps.Keys(entered)), func(node int) bool { return targets[node] != nil })
	if len(roots) != 1 || len(terminals) != 1 {
		fail("a decision diagram needs one root, which no transition enters, and one terminal, which none leaves")
	}
	depth := map[int]int{roots[0]: 0}
	for queue := []int{roots[0]}; len(queue) > 0; queue = queue[1:] {
		for _, node := range targets[queue[0]] {
			if _, seen := depth[node]; !seen {
				depth[node], queue = depth[queue[0]]+1, append(queue, node)
			}
		}
	}
	if depth[terminals[0]] != length || slices.ContainsFunc(transitions, func(t Transition) bool { return depth[t.To] != depth[t.From]+1 }) {
		fail("every path of a decision diagram needs one transition for each item of its list")
	}
	return NewAutomaton(roots[0], terminals, transitions)
}

// PostRegular demands that the automaton accepts the items. A word counts once, however many paths spell it.
func (c *Compiler) PostRegular(items []*Expr, a *Automaton) {
	if len(items) == 0 {
		c.demand(truthValue(a.final[a.start]))
		return
	}
	vars := c.variablesFor(items)
	key := c.DomainsKey(vars)
	diagram, known := a.diagrams[key]
	if !known {
		diagram = c.automatonDiagram(a, c.Problem.DomainsOf(vars))
		a.diagrams[key] = diagram
	}
	if diagram != nil {
		c.demandDiagram(vars, diagram)
	} else {
		c.demand(c.accepts(a, vars))
	}
}

// automatonDiagram has a node for each set of states that a prefix reaches. It is nil if those are too many.
func (c *Compiler) automatonDiagram(a *Automaton, domains []*csp.Domain) *csp.Diagram {
	const setsPerState = 16 // that are always worth having, however long the word
	effort := min(c.Trial+min(c.Trial, setsPerState)*len(domains)*len(a.next), limit.DiagramEdges)
	if a.deterministic {
		effort = limit.DiagramEdges
	}
	var reached []int
	var packed []byte
	start := string(binary.AppendVarint(nil, int64(a.start)))
	diagram, err := rules.Unfold(domains, start, func(position int, states string, value int32) (string, rules.Node) {
		reached, packed = reached[:0], append(packed[:0], states...)
		for rest := packed; len(rest) > 0 && effort >= 0; effort-- {
			state, size := binary.Varint(rest)
			rest, reached = rest[size:], append(reached, a.next[reading{int(state), int64(domains[position].Numbers[value])}]...)
		}
		if c.Spend(len(states) + len(reached)); !a.deterministic {
			effort -= len(reached)
		}
		if len(reached) == 0 || position == len(domains)-1 {
			return "", rules.Verdict(slices.ContainsFunc(reached, func(state int) bool { return a.final[state] }))
		}
		slices.Sort(reached)
		packed = packed[:0]
		for _, state := range slices.Compact(reached) {
			packed = binary.AppendVarint(packed, int64(state))
		}
		return string(packed), rules.Undecided
	}, effort)
	if a.deterministic {
		check(err)
	} else if err != nil || effort < 0 {
		return nil
	}
	return c.SharedDiagram(diagram)
}

// accepts has a helper for each position and state, which says whether some path is there. The word determines them all.
func (c *Compiler) accepts(a *Automaton, vars []int32) *Expr {
	present, steps := map[int]*Expr{a.start: Constant(1)}, int64(0)
	for _, v := range vars {
		ways := map[int][]*Expr{}
		for _, state := range slices.Sorted(maps.Keys(present)) {
			values := map[int][]*Expr{}
			for _, number := range c.Problem.Domain(v).Numbers {
				targets := a.next[reading{state, int64(number)}]
				c.Spend(1 + len(targets))
				for _, target := range targets {
					values[target] = append(values[target], Constant(int64(number)))
				}
			}
			steps += int64(len(values))
			check(limit.Check("steps of one automaton or circuit", steps, limit.HelperSteps))
			for target, numbers := range values {
				ways[target] = append(ways[target], and(present[state], among(c.Variable(v).asNumber(), numbers)))
			}
		}
		clear(present)
		for _, state := range slices.Sorted(maps.Keys(ways)) {
			present[state] = c.flatten(or(ways[state]...))
		}
	}
	var ends []*Expr
	for _, state := range slices.Sorted(maps.Keys(present)) {
		if a.final[state] {
			ends = append(ends, present[state])
		}
	}
	return or(ends...)
}

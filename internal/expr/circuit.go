package expr

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/limit"
)

// PostCircuit demands that going from each node i to next[i] visits all nodes in one cycle. Nodes count from 0.
func (c *Compiler) PostCircuit(next []*Expr) { c.demandCycle(next, len(next) < 2) }

// PostSubcircuit is PostCircuit for the nodes that are not their own successors, of which there may be none.
func (c *Compiler) PostSubcircuit(next []*Expr) { c.demandCycle(next, true) }

// Moves says, for each node, that it is not its own successor.
func Moves(next []*Expr) []*Expr {
	moves := make([]*Expr, len(next))
	for i, item := range next {
		moves[i] = not(within(item, int64(i), int64(i)))
	}
	return moves
}

// graph has an arc for each value of a node's variable that names a node.
type graph struct {
	domains []*csp.Domain
	// targets is by node, then value: the successor, or noNode.
	targets [][]int32
	arcs    int64
}

const noNode = -1

func (c *Compiler) demandCycle(next []*Expr, loops bool) {
	if checkNumbers(next...); len(next) == 0 {
		return
	}
	vars, g := c.graphOf(next, loops)
	key := fmt.Sprint("circuit", g.targets)
	diagram, known := c.diagrams[key]
	if !known {
		diagram = c.cycleDiagram(g)
		c.diagrams[key] = diagram
	}
	if diagram != nil {
		c.demandDiagram(vars, diagram)
		return
	}
	for i, moves := range Moves(next) {
		c.demand(within(next[i], 0, int64(len(next))-1))
		c.demand(or(moves, truthValue(loops)))
	}
	if first, uniform := g.firstNode(); uniform && c.outright() && allDistinct(vars) && g.betterTested() {
		check(c.Problem.AddAllDifferent(vars))
		check(c.Problem.AddUser(vars, &kinds.UserRule{Name: "a circuit", Holds: func(numbers []int) bool { return oneCycle(numbers, first) }}))
		return
	}
	c.PostAllDifferent(next, nil)
	c.demandReached(next, g)
}

// graphOf needs no helper for a successor that is a function of one variable, as when nodes count from 1.
func (c *Compiler) graphOf(next []*Expr, loops bool) (vars []int32, g graph) {
	cells := int64(0)
	for node, item := range next {
		if item.op == opConstant || !item.unary() {
			item = c.Variable(c.VariableFor(item))
		}
		d := c.Problem.Domain(item.first)
		cells += int64(d.Size())
		check(limit.Check("pairs in one constraint", cells, limit.ListItems))
		c.Spend(d.Size() * item.size)
		targets := slices.Repeat([]int32{noNode}, d.Size())
		for value, number := range d.Numbers {
			if target := item.at(int64(number)); target >= 0 && target < int64(len(next)) && (loops || target != int64(node)) {
				targets[value], g.arcs = int32(target), g.arcs+1
			}
		}
		vars, g.domains, g.targets = append(vars, item.first), append(g.domains, d), append(g.targets, targets)
	}
	return vars, g
}

// firstNode is the number that names node 0, if all the variables count the nodes alike.
func (g graph) firstNode() (first int, uniform bool) {
	for node, targets := range g.targets {
		for value, target := range targets {
			if own := g.domains[node].Numbers[value] - int(target); target != noNode && uniform && own != first {
				return 0, false
			} else if target != noNode {
				first, uniform = own, true
			}
		}
	}
	return first, uniform
}

// betterTested says that a test of whole permutations serves better than helpers: those would be too many, or few arcs are missing.
// No compiler finishes then, while one shuffle of n nodes in n is a cycle.
func (g graph) betterTested() bool {
	const leastNodes, mostMissing = 10, 8 // for each node
	nodes := int64(len(g.targets))
	return nodes*g.arcs > limit.HelperSteps || nodes >= leastNodes && g.arcs >= nodes*max(nodes-mostMissing, nodes/2)
}

// oneCycle says that the nodes that move, if any, are all on one cycle.
func oneCycle(numbers []int, first int) bool {
	moving, start := 0, 0
	for node, number := range numbers {
		if number < first || number >= first+len(numbers) {
			return false
		} else if number-first != node {
			moving, start = moving+1, node
		}
	}
	length := 1
	for node := numbers[start] - first; node != start && length <= moving; node = numbers[node] - first {
		length++
	}
	return moving == 0 || length == moving
}

// path is a run of chosen arcs. Its last node has no successor yet.
type path struct{ first, last int32 }

// closed is the state once the cycle is whole. Any other is the open paths, packed in the order of their last nodes.
const closed = "closed"

// cycleDiagram chooses the successors in turn, and keeps only the ends of the open paths. It is nil if that is too much work.
func (c *Compiler) cycleDiagram(g graph) *csp.Diagram {
	lastChance := slices.Repeat([]int32{noNode}, len(g.targets)) // the last node with an arc to this one
	for node, targets := range g.targets {
		for _, target := range targets {
			if target != noNode {
				lastChance[target] = int32(node)
			}
		}
	}
	var paths []path
	var packed []byte
	effort := 4 * c.Trial
	diagram, err := rules.Unfold(g.domains, "", func(position int, state string, value int32) (string, rules.Node) {
		node, target := int32(position), g.targets[position][value]
		c.Spend(1 + len(state))
		if effort -= len(state) / 8; effort < 0 || target == noNode || state == closed && target != node {
			return "", rules.Fails
		}
		if state != closed {
			var whole, fits bool
			paths, whole, fits = extend(unpackPaths(paths[:0], state), node, target)
			if !fits || slices.ContainsFunc(paths, func(p path) bool { return lastChance[p.first] <= node }) {
				return "", rules.Fails
			}
			packed = packed[:0]
			for _, p := range paths {
				packed = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(packed, uint32(p.first)), uint32(p.last))
			}
			if state = string(packed); whole {
				state = closed
			}
		}
		if position == len(g.targets)-1 {
			return "", rules.Holds // no path can be open, as none has a node left to end in
		}
		return state, rules.Undecided
	}, c.Trial)
	if err != nil || effort < 0 {
		return nil
	}
	return c.SharedDiagram(diagram)
}

func unpackPaths(paths []path, state string) []path {
	for ; state != ""; state = state[8:] {
		ends := []byte(state[:8])
		paths = append(paths, path{int32(binary.LittleEndian.Uint32(ends)), int32(binary.LittleEndian.Uint32(ends[4:]))})
	}
	return paths
}

// extend adds an arc from the lowest node that has none. It changes paths in place.
func extend(paths []path, node, target int32) (_ []path, whole, fits bool) {
	first := node
	if len(paths) > 0 && paths[0].last == node {
		first = paths[0].first
		paths = slices.Delete(paths, 0, 1)
	}
	switch {
	case target == node:
		return paths, false, first == node
	case target == first:
		return paths, true, len(paths) == 0
	case target < node:
		at := slices.IndexFunc(paths, func(p path) bool { return p.first == target })
		if at >= 0 {
			paths[at].first = first
		}
		return paths, false, at >= 0
	}
	at, taken := slices.BinarySearchFunc(paths, target, func(p path, last int32) int { return int(p.last - last) })
	return slices.Insert(paths, at, path{first, target}), false, !taken
}

// demandReached walks from the first node that moves, with a helper for each step and node, and demands that it meets all that move.
func (c *Compiler) demandReached(next []*Expr, g graph) {
	check(limit.Check("steps of one automaton or circuit", g.arcs*int64(len(next)), limit.HelperSteps))
	moves, here, visits := Moves(next), make([]*Expr, len(next)), make([][]*Expr, len(next))
	earlier := Constant(0)
	for node, targets := range g.targets {
		if !slices.Contains(targets, int32(node)) {
			moves[node] = Constant(1)
		}
		here[node], earlier = c.flatten(and(moves[node], not(earlier))), c.flatten(or(earlier, moves[node]))
		visits[node] = []*Expr{not(moves[node]), here[node]}
	}
	for range len(next) - 1 {
		ways := make([][]*Expr, len(next))
		for node, targets := range g.targets {
			for _, target := range targets {
				if target != noNode && int(target) != node {
					ways[target] = append(ways[target], and(here[node], has(next[node], int64(target))))
				}
			}
		}
		for node := range next {
			here[node] = c.flatten(or(ways[node]...))
			visits[node] = append(visits[node], here[node])
		}
	}
	for _, some := range visits {
		c.demand(or(some...))
	}
}

package expr_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
)

var rounds = flag.Int("rounds", 25, "how many random cases of each global constraint to compare with brute force")

// item is a variable plus a constant, the sum of two variables, or a constant. A variable of -1 is absent.
type item struct{ a, b, shift int }

// world draws the parts of a random constraint on a few variables.
type world struct {
	*rand.Rand
	vars, used int
}

// items are mostly different plain variables, as in real models.
func (w *world) items(count int) (items []item) {
	for range count {
		next := item{w.used % w.vars, -1, 0}
		switch w.used++; w.IntN(16) {
		case 0:
			next = item{-1, -1, w.IntN(3)}
		case 1:
			next.shift = w.IntN(3) - 1
		case 2:
			next.b = w.IntN(w.vars)
		}
		items = append(items, next)
	}
	return items
}

// sizes are mostly constants.
func (w *world) sizes(count int) (items []item) {
	for range count {
		if items = append(items, item{-1, -1, w.IntN(3)}); w.IntN(4) == 0 {
			items[len(items)-1] = w.items(1)[0]
		}
	}
	return items
}

func values(items []item, x []int) (numbers []int) {
	for _, it := range items {
		for _, v := range []int{it.a, it.b} {
			if v >= 0 {
				it.shift += x[v]
			}
		}
		numbers = append(numbers, it.shift)
	}
	return numbers
}

func spell(c *expr.Compiler, items []item) (list []*expr.Expr) {
	for _, it := range items {
		e := expr.Constant(int64(it.shift))
		for _, v := range []int{it.a, it.b} {
			if v >= 0 {
				e = expr.Add(c.Variable(int32(v)), e)
			}
		}
		list = append(list, e)
	}
	return list
}

func related(relation expr.Relation, a, b int) bool {
	return [...]bool{expr.Eq: a == b, expr.Ne: a != b, expr.Lt: a < b, expr.Le: a <= b, expr.Ge: a >= b, expr.Gt: a > b}[relation]
}

// condition is a comparison with an item.
type condition struct {
	relation expr.Relation
	bound    []item
}

func (w *world) condition() condition {
	k := condition{expr.Relation(w.IntN(6)), w.sizes(1)}
	if w.IntN(2) == 0 {
		k.relation = expr.Le
		k.bound[0].shift++
	}
	return k
}

func (k condition) test(c *expr.Compiler) expr.Test {
	return func(value *expr.Expr) *expr.Expr { return expr.Compare(k.relation, value, spell(c, k.bound)[0]) }
}

func (k condition) holds(value int, x []int) bool {
	return related(k.relation, value, values(k.bound, x)[0])
}

type (
	poster  = func(c *expr.Compiler)
	meaning = func(x []int) bool
)

func accepted(transitions []expr.Transition, state int, finals, word []int) bool {
	if len(word) == 0 {
		return slices.Contains(finals, state)
	}
	return slices.ContainsFunc(transitions, func(t expr.Transition) bool {
		return t.From == state && int(t.Value) == word[0] && accepted(transitions, t.To, finals, word[1:])
	})
}

// cycleLength is the number of nodes that move, or -1 unless they make one cycle.
func cycleLength(next []int) int {
	moving, start := 0, 0
	for node, target := range next {
		if target < 0 || target >= len(next) || slices.Index(next, target) != node {
			return -1
		} else if target != node {
			moving, start = moving+1, node
		}
	}
	for length, node := 1, next[start]; moving > 0; length, node = length+1, next[node] {
		if node == start && length < moving {
			return -1
		} else if node == start {
			break
		}
	}
	return moving
}

func loadOf(bin int, bins, sizes []int) (load int) {
	for i := range bins {
		if bins[i] == bin {
			load += sizes[i]
		}
	}
	return load
}

var globals = map[string]func(w *world) (poster, meaning){
	"regular": func(w *world) (poster, meaning) {
		items, finals, transitions := w.items(w.IntN(5)), []int{w.IntN(3), w.IntN(3) - 1}, make([]expr.Transition, 3+w.IntN(14))
		for i := range transitions {
			transitions[i] = expr.Transition{From: w.IntN(3) - 1, Value: w.Int64N(4), To: w.IntN(3) - 1}
		}
		return func(c *expr.Compiler) { c.PostRegular(spell(c, items), expr.NewAutomaton(0, finals, transitions)) },
			func(x []int) bool { return accepted(transitions, 0, finals, values(items, x)) }
	},
	"mdd": func(w *world) (poster, meaning) {
		items, layers := w.items(3), [][]int{{0}, {1, 2}, {3, 4}, {5}}
		var transitions []expr.Transition
		for i := range items {
			for k := range 4 {
				from, to := layers[i][k%len(layers[i])], layers[i+1][k/2%len(layers[i+1])]
				transitions = append(transitions, expr.Transition{From: from, Value: w.Int64N(4), To: to})
			}
		}
		w.Shuffle(len(transitions), func(i, j int) { transitions[i], transitions[j] = transitions[j], transitions[i] })
		return func(c *expr.Compiler) { c.PostRegular(spell(c, items), expr.NewMDD(transitions, 3)) },
			func(x []int) bool { return accepted(transitions, 0, []int{5}, values(items, x)) }
	},
	"table": func(w *world) (poster, meaning) {
		items, forbidden := w.items(1+w.IntN(3)), w.IntN(2) == 0
		cells := make([]int64, len(items)*w.IntN(6))
		for i := range cells {
			cells[i] = []int64{0, 1, 2, 3, expr.AnyValue}[w.IntN(5)]
		}
		return func(c *expr.Compiler) { c.PostTable(spell(c, items), &expr.Table{Cells: cells, Forbidden: forbidden}) },
			func(x []int) bool {
				return forbidden != slices.ContainsFunc(slices.Collect(slices.Chunk(cells, len(items))), func(tuple []int64) bool {
					return slices.EqualFunc(tuple, values(items, x), func(cell int64, n int) bool { return cell == expr.AnyValue || cell == int64(n) })
				})
			}
	},
	"lex": func(w *world) (poster, meaning) {
		a, b, relation := w.items(2+w.IntN(2)), w.items(2+w.IntN(2)), expr.Lt+expr.Relation(w.IntN(4))
		return func(c *expr.Compiler) { c.PostLex(relation, spell(c, a), spell(c, b)) },
			func(x []int) bool { return related(relation, slices.Compare(values(a, x), values(b, x)), 0) }
	},
	"maximum": func(w *world) (poster, meaning) {
		items, bound, relation := w.items(1+w.IntN(3)), w.items(1), expr.Relation(w.IntN(6))
		return func(c *expr.Compiler) { c.PostMaximum(spell(c, items), relation, spell(c, bound)[0]) },
			func(x []int) bool { return related(relation, slices.Max(values(items, x)), values(bound, x)[0]) }
	},
	"minimum": func(w *world) (poster, meaning) {
		items, bound, relation := w.items(1+w.IntN(3)), w.items(1), expr.Relation(w.IntN(6))
		return func(c *expr.Compiler) { c.PostMinimum(spell(c, items), relation, spell(c, bound)[0]) },
			func(x []int) bool { return related(relation, slices.Min(values(items, x)), values(bound, x)[0]) }
	},
	"precedence": func(w *world) (poster, meaning) {
		items, chain, covered := w.items(1+w.IntN(4)), make([]item, 1+w.IntN(3)), w.IntN(3) == 0
		for i := range chain {
			chain[i] = item{-1, -1, w.IntN(4)}
		}
		return func(c *expr.Compiler) { c.PostPrecedence(spell(c, items), spell(c, chain), covered) },
			func(x []int) bool {
				word := values(items, x)
				for i := 1; i < len(chain); i++ {
					if at := slices.Index(word, chain[i].shift); at >= 0 && !slices.Contains(word[:at], chain[i-1].shift) {
						return false
					}
				}
				return !covered || slices.Contains(word, chain[len(chain)-1].shift)
			}
	},
	"inverse": func(w *world) (poster, meaning) {
		f, g, same := w.items(1+w.IntN(2)), w.items(2+w.IntN(2)), w.IntN(3) == 0
		if same {
			f = g
		}
		return func(c *expr.Compiler) {
				if list := spell(c, f); same {
					c.PostInverse(list, list)
				} else {
					c.PostInverse(list, spell(c, g))
				}
			}, func(x []int) bool {
				for i, j := range values(f, x) {
					if j < 0 || j >= len(g) || values(g, x)[j] != i {
						return false
					}
				}
				return true
			}
	},
	"indicators": func(w *world) (poster, meaning) {
		items, index := w.items(1+w.IntN(3)), w.items(1)
		return func(c *expr.Compiler) { c.PostIndicators(spell(c, items), spell(c, index)[0]) },
			func(x []int) bool {
				word, at := values(items, x), values(index, x)[0]
				return at >= 0 && slices.Index(word, 1) == at && !slices.Contains(word[at+1:], 1)
			}
	},
	"circuit": func(w *world) (poster, meaning) {
		next := w.items(w.vars - w.IntN(2))
		return func(c *expr.Compiler) { c.PostCircuit(spell(c, next)) },
			func(x []int) bool { return cycleLength(values(next, x)) == len(next) }
	},
	"subcircuit": func(w *world) (poster, meaning) {
		next := w.items(w.vars - w.IntN(2))
		return func(c *expr.Compiler) { c.PostSubcircuit(spell(c, next)) },
			func(x []int) bool { return cycleLength(values(next, x)) >= 0 }
	},
	"cumulative": func(w *world) (poster, meaning) {
		starts, lengths, heights, k := w.items(3), w.sizes(3), w.sizes(3), w.condition()
		return func(c *expr.Compiler) {
				var tasks []expr.Task
				for i, start := range spell(c, starts) {
					tasks = append(tasks, expr.Task{Start: start, Length: spell(c, lengths)[i], Height: spell(c, heights)[i]})
				}
				c.PostCumulative(tasks, k.test(c))
			}, func(x []int) bool {
				loads, length, height := make([]int, 24), values(lengths, x), values(heights, x)
				for i, start := range values(starts, x) {
					for t := range length[i] {
						loads[4+start+t] += height[i]
					}
				}
				return !slices.ContainsFunc(loads, func(load int) bool { return !k.holds(load, x) })
			}
	},
	"noOverlap": func(w *world) (poster, meaning) {
		width, count, zeroIgnored := 1+w.IntN(2), 2+w.IntN(2), w.IntN(2) == 0
		origins, lengths := w.items(width*count), w.sizes(width*count)
		return func(c *expr.Compiler) {
				var boxes []expr.Box
				for i := range count {
					boxes = append(boxes, expr.Box{Origin: spell(c, origins[i*width:][:width]), Lengths: spell(c, lengths[i*width:][:width])})
				}
				c.PostNoOverlap(boxes, zeroIgnored)
			}, func(x []int) bool {
				o, l := values(origins, x), values(lengths, x)
				for a := range count {
					for b := range a {
						apart := false
						for i, j := a*width, b*width; i < (a+1)*width; i, j = i+1, j+1 {
							apart = apart || o[i]+l[i] <= o[j] || o[j]+l[j] <= o[i] || zeroIgnored && l[i]*l[j] == 0
						}
						if !apart {
							return false
						}
					}
				}
				return true
			}
	},
	"binPacking": func(w *world) (poster, meaning) {
		items, sizes, k := w.items(3), w.sizes(3), w.condition()
		return func(c *expr.Compiler) { c.PostBinPacking(spell(c, items), spell(c, sizes), k.test(c)) },
			func(x []int) bool {
				bins := values(items, x)
				return !slices.ContainsFunc(bins, func(bin int) bool { return !k.holds(loadOf(bin, bins, values(sizes, x)), x) })
			}
	},
	"binLoads": func(w *world) (poster, meaning) {
		items, sizes, first, a, b := w.items(3), w.sizes(3), w.IntN(2), w.condition(), w.condition()
		return func(c *expr.Compiler) {
				c.PostBinLoads(spell(c, items), spell(c, sizes), int64(first), []expr.Test{a.test(c), b.test(c)})
			}, func(x []int) bool {
				bins, size := values(items, x), values(sizes, x)
				return a.holds(loadOf(first, bins, size), x) && b.holds(loadOf(first+1, bins, size), x)
			}
	},
}

// eachAssignment visits the numbers of the first variables, with the number of ways to extend them to a solution.
func eachAssignment(p *csp.Problem, shown int, visit func(x []int, ways int)) {
	completedBy := make([][]int32, p.NumVars()+1)
	for c := range int32(p.NumConstraints()) {
		last := int32(shown - 1)
		for _, lit := range p.Scope(c) {
			last = max(last, lit.Var())
		}
		completedBy[last+1] = append(completedBy[last+1], c)
	}
	chosen, x := make([]int32, p.NumVars()), make([]int, p.NumVars())
	var seen []int32
	var extend func(v int) int
	extend = func(v int) (ways int) {
		if v == shown {
			defer func() { visit(x[:shown], ways) }()
		}
		for _, c := range completedBy[v] {
			seen = seen[:0]
			for _, lit := range p.Scope(c) {
				seen = append(seen, chosen[lit.Var()]^lit.Sign())
			}
			if !p.Rule(c).Holds(seen) {
				return 0
			}
		}
		if v == len(chosen) {
			return 1
		}
		for value, number := range p.Domain(int32(v)).Numbers {
			chosen[v], x[v] = int32(value), number
			ways += extend(v + 1)
		}
		return ways
	}
	extend(0)
}

func TestLargeCircuitsAreTestedWhole(t *testing.T) {
	const nodes = 12
	c, rng := expr.NewCompiler(new(csp.Problem), t.Context().Err), rand.New(rand.NewPCG(1, 1))
	c.Trial = 0
	var next []*expr.Expr
	for range nodes {
		next = append(next, expr.Sub(c.Variable(c.Problem.AddVar(csp.Range(1, nodes+1))), expr.Constant(1)))
	}
	if c.PostSubcircuit(next); c.Problem.NumVars() > nodes {
		t.Fatal("it has helpers")
	}
	for range 2000 {
		x, chosen := rng.Perm(nodes), make([]int32, nodes)
		if rng.IntN(4) == 0 {
			x[rng.IntN(nodes)] = rng.IntN(nodes + 1)
		}
		for node, target := range x {
			chosen[node] = int32(target)
		}
		if _, violated := c.Problem.FirstViolated(chosen); violated != (cycleLength(x) < 0) {
			t.Fatalf("%v is judged wrongly", x)
		}
	}
}

// Each constraint is demanded and denied, with helpers and without. A solution must extend to them in just one way.
func TestGlobalsAgainstBruteForce(t *testing.T) {
	choices := [][]int{{0, 1, 2, 3}, {0, 1, 2, 3}, {0, 1, 2}, {0, 1, 2}, {0, 1}, {-1, 0, 2}, {1, 3, 4}, {0, 1, 2, 4}}
	for name, draw := range globals {
		t.Run(name, func(t *testing.T) {
			telling := 0
			for seed := range uint64(*rounds) {
				w := &world{Rand: rand.New(rand.NewPCG(seed, 1)), vars: 4 + int(seed%5/4)}
				domains := make([][]int, w.vars)
				for v := range domains {
					domains[v] = choices[w.IntN(len(choices))]
				}
				post, holds := draw(w)
				verdicts := map[bool]bool{}
				for mode := range 4 {
					c, denied := expr.NewCompiler(new(csp.Problem), t.Context().Err), mode >= 2
					c.Trial = mode % 2 * expr.UsualTrial
					for _, numbers := range domains {
						c.Problem.AddVar(c.SharedDomain(numbers, nil))
					}
					if denied {
						c.Post(expr.Not(c.TruthOf(func() { post(c) })))
					} else {
						post(c)
					}
					eachAssignment(c.Problem, w.vars, func(x []int, ways int) {
						wanted := holds(x)
						if verdicts[wanted] = true; ways > 1 || (ways == 1) != (wanted != denied) {
							t.Fatalf("seed %d, mode %d: %v has %d extensions", seed, mode, x, ways)
						}
					})
				}
				telling += len(verdicts) - 1
			}
			if telling < *rounds/4 {
				t.Errorf("only %d cases both hold and fail", telling)
			}
		})
	}
}

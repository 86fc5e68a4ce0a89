package couple

import (
	"context"
	"encoding/binary"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/meter"
)

// merged is a problem with one variable for each knot, whose values are its tuples. So a colouring in CNF is a colouring again.
type merged struct {
	csp.Problem
	original *csp.Problem
	knots    []knot // they are the first variables
	// places has each original variable's new one and, if that is a knot, its position there.
	places []place
}

type place struct{ v, position int32 }

// merge returns nil if there are no knots, or if some constraint cannot be put in terms of them.
func merge(p *csp.Problem, m *meter.Meter) *merged {
	g := &merged{original: p, knots: findKnots(p, m)}
	if len(g.knots) == 0 {
		return nil
	}
	g.places = slices.Repeat([]place{{v: -1}}, p.NumVars())
	for i, k := range g.knots {
		for position, v := range k.vars {
			g.places[v] = place{int32(i), int32(position)}
		}
		if m.Spend(8 * len(k.tuples) * len(k.vars)); g.addKnot(k) != nil {
			return nil
		}
	}
	for v := range int32(p.NumVars()) {
		if g.places[v].v < 0 {
			g.places[v].v = g.AddVar(p.Domain(v))
		}
	}
	assignment := make([]int32, p.NumVars())
	for _, b := range g.bundles(m) {
		if !g.addBundle(b, assignment, m) {
			return nil
		}
	}
	return g
}

func (g *merged) addKnot(k knot) error {
	d, err := g.SharedDomain(csp.Range(0, len(k.tuples)).Numbers, nil)
	if err != nil {
		return err
	}
	v := g.AddVar(d)
	if !slices.ContainsFunc(k.vars, func(v int32) bool { return !g.original.Domain(v).Uniform }) {
		return nil
	}
	weights := make([]*big.Rat, len(k.tuples))
	for i, tuple := range k.tuples {
		weights[i] = big.NewRat(1, 1)
		for position, value := range tuple {
			weights[i].Mul(weights[i], g.original.Domain(k.vars[position]).Weight(value))
		}
	}
	return g.SetWeights(v, weights)
}

// bundle is the original constraints on the same new variables. Joined, they show how few values a neighbour forbids at once.
type bundle struct{ vars, constraints []int32 }

func (g *merged) bundles(m *meter.Meter) (all []bundle) {
	indexOf := map[string]int{}
	var vars []int32
	var key []byte
	for c := range int32(g.original.NumConstraints()) {
		vars, key = vars[:0], key[:0]
		for _, lit := range g.original.Scope(c) {
			vars = append(vars, g.places[lit.Var()].v)
		}
		m.Spend(16 * len(vars))
		slices.Sort(vars)
		vars = slices.Compact(vars)
		for _, v := range vars {
			key = binary.AppendUvarint(key, uint64(v))
		}
		index, known := indexOf[string(key)]
		if !known {
			index, indexOf[string(key)], all = len(all), len(all), append(all, bundle{vars: slices.Clone(vars)})
		}
		all[index].constraints = append(all[index].constraints, c)
	}
	return all
}

func (g *merged) addBundle(b bundle, assignment []int32, m *meter.Meter) bool {
	const mostPairs, mostCells = 1 << 14, 1 << 10
	cells := 1
	for _, v := range b.vars {
		cells = min(cells*g.Domain(v).Size(), mostPairs+1)
	}
	knotted := len(b.vars) > 0 && int(b.vars[0]) < len(g.knots)
	if knotted && (cells <= mostCells || len(b.vars) == 2 && cells <= mostPairs) {
		m.Spend(cells * (16 + 4*len(b.constraints)))
		return g.addTable(b, assignment) == nil
	}
	for _, c := range b.constraints {
		if knotted {
			if total, isSum := g.original.Total(c); !isSum || g.addSum(total) != nil {
				return false
			}
			continue
		}
		scope := slices.Clone(g.original.Scope(c))
		for i, lit := range scope {
			scope[i] = csp.Pos(g.places[lit.Var()].v) | lit&1
		}
		g.Add(g.original.Rule(c), scope)
	}
	return true
}

// addTable tries every tuple of a bundle's variables. The state of its diagram is the number of the tuple so far.
func (g *merged) addTable(b bundle, assignment []int32) error {
	domains, tuple := g.DomainsOf(b.vars), make([]int32, len(b.vars))
	var values []int32
	fails := func(c int32) bool {
		for _, lit := range g.original.Scope(c) {
			at := g.places[lit.Var()]
			assignment[lit.Var()] = g.valueAt(at, tuple[slices.Index(b.vars, at.v)])
		}
		values = csp.Gather(values[:0], g.original.Scope(c), assignment)
		return !g.original.Rule(c).Holds(values)
	}
	diagram, err := rules.Unfold(domains, 0, func(position, number int, value int32) (int, rules.Node) {
		if number = number*domains[position].Size() + int(value); position+1 < len(domains) {
			return number, rules.Undecided
		}
		for i, d := range slices.Backward(domains) {
			tuple[i], number = int32(number%d.Size()), number/d.Size()
		}
		return 0, rules.Verdict(!slices.ContainsFunc(b.constraints, fails))
	}, math.MaxInt32)
	if err != nil {
		return err
	}
	return g.AddDiagram(b.vars, diagram)
}

func (g *merged) addSum(total csp.Total) error {
	terms := make([]csp.Term, len(total.Terms))
	for i, term := range total.Terms {
		at := g.places[term.Var]
		terms[i].Var = at.v
		for value := range int32(g.Domain(at.v).Size()) {
			terms[i].Scores = append(terms[i].Scores, term.Scores[g.valueAt(at, value)])
		}
	}
	return g.AddSum(terms, total.Least, total.Most)
}

// valueAt is an original variable's value, given that of its new one.
func (g *merged) valueAt(at place, value int32) int32 {
	if int(at.v) < len(g.knots) {
		return g.knots[at.v].tuples[value][at.position]
	}
	return value
}

// mergedSampler answers for the original problem.
type mergedSampler struct {
	*Sampler
	*merged
}

func (s mergedSampler) NewWorker() engine.Worker {
	return &mergedWorker{s.merged, s.Sampler.NewWorker(), block.New(block.LayoutOf(s.problem))}
}

// LogProbability allows for the tuples that the knots leave out.
func (s mergedSampler) LogProbability(ctx context.Context, request engine.Request) (engine.Estimate, error) {
	kept := 0.0
	for _, k := range s.knots {
		logs := make([]float64, len(k.tuples))
		for i, tuple := range k.tuples {
			for position, value := range tuple {
				logs[i] += math.Log(s.original.Domain(k.vars[position]).Prob[value])
			}
		}
		kept += floats.LogSumExp(logs)
	}
	estimate, err := s.Sampler.LogProbability(ctx, request)
	return estimate.Plus(engine.Estimate{Value: kept, Low: kept, High: kept}), err
}

type mergedWorker struct {
	*merged
	inner engine.Worker
	drawn *block.Block
}

func (w *mergedWorker) Fill(ctx context.Context, b *block.Block, seed coin.Seed) error {
	w.drawn.Wanted = b.Wanted
	if err := w.inner.Fill(ctx, w.drawn, seed); err != nil {
		return err
	}
	for v, at := range w.places {
		if int(at.v) >= len(w.knots) {
			copy(b.PlanesOf(int32(v)), w.drawn.PlanesOf(at.v))
			continue
		}
		for lane := range block.EachLane(b.Wanted) {
			b.Set(int32(v), lane, w.valueAt(at, w.drawn.Get(at.v, lane)))
		}
	}
	return nil
}

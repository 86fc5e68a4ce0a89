// Package exact is the engine that takes any problem. It compiles it into a circuit, from which the count, the marginals
// and samples are read exactly. That takes exponential time at worst, and little on structured problems.
//
// There are two ways to a circuit, which take turns: through clauses, by the packages encode, preprocess, decompose and search;
// and on the constraints as they are, by package direct.
package exact

import (
	"cmp"
	"context"
	"math"
	"math/big"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/circuit"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/encode"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/exact/direct"
	"github.com/evenly/evenly/internal/engine/exact/search"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/preprocess"
)

const (
	defaultCacheBytes = 1 << 30
	// linearSteps for each literal is about what preprocessing and decomposing would take.
	linearSteps = 5000
)

// Options limits a compilation, and says what it is for. Only CacheBytes and Marginals change which samples are drawn.
type Options struct {
	// Steps is a deterministic budget, of which roughly 10^8 to 10^9 take a second; 0 is none. Past it the error is engine.ErrBudget.
	Steps int64
	// Memory is a limit in bytes; 0 is none. Past it the error is engine.ErrMemory.
	Memory int64
	// CacheBytes bounds the component cache; 0 is a fixed default.
	CacheBytes int64
	// CountOnly saves memory, but the result cannot sample.
	CountOnly bool
	// Marginals keeps every shown variable in the circuit, which can make it much larger.
	// Without it, Compiled.Marginals must compile the problem again.
	Marginals bool
	// Progress, if not nil, hears now and then how much of the search is done.
	Progress func(fraction float64)

	news *engine.News
	// silentSteps is how long a way to compile may show no progress, while it prepares, before it is counted out of the outlook.
	silentSteps int64

	// For tests.
	skip       preprocess.Steps
	firstTurn  int64
	only       method // where it applies
	segment    int
	solverOnly bool
}

// method is a way to compile.
type method int

const (
	byClauses method = iota + 1
	bySweep
	byNarrowest
)

// Compiled is a compiled problem. It is safe for concurrent use.
type Compiled struct {
	problem *csp.Problem
	options Options
	*result
}

// result is a circuit, and what leads back from it to the problem.
type result struct {
	numVars  int              // of the formula
	encoding *encode.Encoding // of the problem, or of its bits, which have the same planes
	log      *preprocess.Log
	circuit  *circuit.Circuit
	count    *big.Rat
}

// Compile compiles p, which must not change afterwards. A problem with no solution compiles too, with count 0.
func Compile(ctx context.Context, p *csp.Problem, options Options) (_ *Compiled, err error) {
	defer abort.Recover(&err)
	return compile(p, options, meter.New(ctx, options.Steps, options.Memory)), nil
}

// Take is the engine as the planner sees it. Its sampler is an engine.Counter.
func Take(_ context.Context, offer engine.Offer) (_ engine.Sampler, err error) {
	defer abort.Recover(&err)
	options := Options{CountOnly: offer.Question == engine.ForCount, Marginals: offer.Question == engine.ForMarginals, news: offer.News}
	options.silentSteps = 2 * linearSteps * int64(offer.Problem.SpeltLiterals())
	if room := offer.Meter.Room(); room < math.MaxInt64 {
		options.Memory = room
	}
	return compile(offer.Problem, options, offer.Meter), nil
}

func compile(p *csp.Problem, options Options, m *meter.Meter) *Compiled {
	options.CountOnly = options.CountOnly && !options.Marginals
	spelt := encode.Spell(p, m)
	all := entrants(spelt, options, m)
	if options.only == 0 && !options.Marginals {
		all = append(all, inBits(spelt, options)...)
	}
	return &Compiled{p, options, race(all, options, m)}
}

// entrants lists the ways to compile p that may be the quickest.
func entrants(p *csp.Problem, options Options, m *meter.Meter) (all []entrant) {
	diagrams := encode.Diagrams{}
	var orders []direct.Order
	var model *direct.Model
	if options.only != byClauses {
		model, orders = direct.Prepare(p, diagrams, m)
	}
	for _, order := range orders {
		if options.only != 0 && (options.only == bySweep) != order.Fixed() {
			continue
		}
		if options.news != nil && !order.Fixed() {
			options.news.MayLeap = true
		}
		linear := order.Bound <= linearSteps*float64(p.NumVars()+p.NumLiterals())
		all = append(all, entrant{standing: standing{bound: order.Bound}, linear: linear, compile: func(m *meter.Meter, news *standing) *result {
			formula, encoding := encode.Variables(p, m)
			c := circuit.New(formula.Weights, options.CountOnly, m)
			diagram := model.CompileAtOnce(order, options.cacheBytes(), m)
			if diagram == nil {
				diagram = model.Compile(model.Improve(order, news.setBound, m), options.cacheBytes(), news.setFraction, m)
			}
			diagram.Fold(c, encoding, options.segment, m)
			return newResult(formula, encoding, &preprocess.Log{}, c, m)
		}})
	}
	if options.only != 0 && len(all) > 0 {
		return all
	}
	return append(all, entrant{standing: standing{bound: math.Inf(1)}, compile: func(m *meter.Meter, news *standing) *result {
		shown := cnf.Counted
		if options.Marginals {
			shown = cnf.Kept
		}
		formula, encoding := encode.Encode(p, shown, diagrams, m)
		log := preprocess.Run(formula, preprocess.All&^options.skip, m)
		c := search.Compile(formula, search.Options{
			FirstTurn: options.firstTurn, SolverOnly: options.solverOnly,
			CacheBytes: options.cacheBytes(), CountOnly: options.CountOnly, Progress: news.setFraction,
		}, m)
		return newResult(formula, encoding, log, c, m)
	}})
}

func newResult(f *cnf.Formula, encoding *encode.Encoding, log *preprocess.Log, c *circuit.Circuit, m *meter.Meter) *result {
	total := c.Count()
	total.Mul(total, circuit.Product(f.Factors, m))
	return &result{f.NumVars(), encoding, log, c, new(big.Rat).SetFrac(total, circuit.Product(encoding.Denominators, m))}
}

func (o Options) cacheBytes() int64 {
	bytes := cmp.Or(o.CacheBytes, defaultCacheBytes)
	if o.CountOnly && o.Memory > 0 {
		return min(bytes, o.Memory/4)
	}
	return bytes
}

// Count is the total weight of the assignments of the shown variables that extend to solutions.
// The problem's Multiplier is not applied.
func (c *Compiled) Count() *big.Rat { return new(big.Rat).Set(c.count) }

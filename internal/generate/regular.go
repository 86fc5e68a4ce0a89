package generate

import (
	"fmt"
	"iter"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/limit"
)

// Regular is random regular k-SAT with random signs, or robust SAT when AtLeast is above 1.
// Each variable is in Degree constraints, except that fewer than Width variables are in one less
// when Width does not divide Vars times Degree.
type Regular struct {
	Vars, Width, Degree int
	AtLeast             int // true literals in each constraint; 0 means 1
	Seed                uint64
}

func (r Regular) instance() (instance, error) {
	made, err := regular(r.Vars, r.Width, r.Degree, r.AtLeast)
	made.atLeast = max(r.AtLeast, 1)
	made.title = fmt.Sprintf("random regular SAT: %d of %d literals true, each variable in %d constraints, seed %d",
		made.atLeast, r.Width, r.Degree, r.Seed)
	made.scopes = signed(regularScopes(r.Vars, r.Width, r.Degree, r.Seed), r.Seed)
	return made, err
}

// Hypergraph is a random regular hypergraph, laid out as Regular is.
type Hypergraph struct {
	Vertices, Width, Degree int
	Colors                  int // for Problem, which forbids hyperedges of one colour; the file does not hold it
	Seed                    uint64
}

func (h Hypergraph) instance() (instance, error) {
	made, err := regular(h.Vertices, h.Width, h.Degree, 0)
	made.colors = h.Colors
	made.title = fmt.Sprintf("random regular hypergraph: %d vertices a hyperedge, each vertex in %d, seed %d",
		h.Width, h.Degree, h.Seed)
	made.scopes = regularScopes(h.Vertices, h.Width, h.Degree, h.Seed)
	return made, err
}

func (in instance) color(p *csp.Problem) error {
	if in.colors < 1 || in.colors > limit.DomainSize {
		return fmt.Errorf("the number of colours is %d, and must be between 1 and %d", in.colors, limit.DomainSize)
	}
	colors := csp.Range(1, in.colors)
	for range in.vars {
		p.AddVar(colors)
	}
	edge := make([]int32, in.width)
	for scope := range in.scopes {
		for i, lit := range scope {
			edge[i] = lit.Var()
		}
		if err := p.AddCrowd(edge, in.width); err != nil {
			return err
		}
	}
	return nil
}

// HardCore is a formula that has a certificate and is yet hard to repair: blocks of 4 variables,
// joined in pairs by clauses of 8 positive literals, each block in 24 clauses.
type HardCore struct {
	Blocks int
	Seed   uint64
}

func (h HardCore) instance() (instance, error) {
	const blockSize, degree = 4, 24
	made, err := regular(blockSize*min(h.Blocks, limit.Variables), 2*blockSize, degree, 1)
	made.atLeast = 1
	made.title = fmt.Sprintf("hard-core model on %d blocks, seed %d", h.Blocks, h.Seed)
	made.scopes = func(yield func([]csp.Lit) bool) {
		clause := make([]csp.Lit, 2*blockSize)
		for pair := range regularScopes(h.Blocks, 2, degree, h.Seed) {
			for i := range clause {
				clause[i] = csp.Pos(pair[i/blockSize].Var()*blockSize + int32(i%blockSize))
			}
			if !yield(clause) {
				return
			}
		}
	}
	return made, err
}

func regular(vars, width, degree, atLeast int) (instance, error) {
	if err := checkShape(vars, width, atLeast); err != nil {
		return instance{}, err
	}
	if degree < 0 {
		return instance{}, fmt.Errorf("the degree is %d, and must be at least 0", degree)
	}
	if err := limit.Check("literals", int64(degree), limit.Literals); err != nil {
		return instance{}, err
	}
	made := instance{vars: vars, constraints: vars * degree / width, width: width}
	return made, checkSize(made.constraints, width)
}

// regularScopes cuts degree random permutations of the variables, laid end to end, into scopes.
func regularScopes(vars, width, degree int, seed uint64) iter.Seq[[]csp.Lit] {
	return func(yield func([]csp.Lit) bool) {
		rng, order := coin.NewStream(seed), allVariables(vars)
		scope := make([]csp.Lit, 0, width)
		for range degree {
			// An unfinished scope holds the last variables of order, so those must wait until it is full.
			waiting := len(scope)
			for i := range order {
				scope = append(scope, pick(order[i:vars-waiting], rng))
				if len(scope) == width {
					if !yield(scope) {
						return
					}
					scope, waiting = scope[:0], 0
				}
			}
		}
	}
}

func allVariables(vars int) []csp.Lit {
	order := make([]csp.Lit, vars)
	for v := range order {
		order[v] = csp.Pos(int32(v))
	}
	return order
}

// pick moves a uniformly chosen element to the front, and returns it.
func pick(from []csp.Lit, rng *coin.Stream) csp.Lit {
	chosen := rng.IntN(len(from))
	from[0], from[chosen] = from[chosen], from[0]
	return from[0]
}

// signed negates each literal with probability one half.
func signed(scopes iter.Seq[[]csp.Lit], seed uint64) iter.Seq[[]csp.Lit] {
	return func(yield func([]csp.Lit) bool) {
		rng := coin.NewSeed(seed).Child(1).Stream()
		for scope := range scopes {
			for i := range scope {
				scope[i] ^= csp.Lit(rng.Uint64() & 1)
			}
			if !yield(scope) {
				return
			}
		}
	}
}

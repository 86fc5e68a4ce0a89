package search

import (
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine/exact/cache"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

type span struct{ start, end int32 }

func (s span) size() int32 { return s.end - s.start }

// component is a connected set of open variables and unsatisfied clauses, as spans of the splitter's arrays.
// Splitting reorders within the spans, so a component's children lie inside it and take no memory of their own.
type component struct {
	vars, pairs, clauses span
	// key covers its variables, and those of its clauses that have lost a literal. The other clauses follow from the variables.
	key cache.Key
}

// longClause is a clause of three or more literals.
type longClause struct {
	span // of the splitter's lits
	// anchor is one of its open variables, complemented if the clause has lost a literal. It is set by each split.
	anchor int32
}

// piece is a component that a split has found.
type piece struct {
	component
	counted bool  // it has a variable that is not hidden, and has not been found in the cache
	next    int32 // scratch for group
}

type splitter struct {
	vars    []int32
	pairs   [][2]cnf.Lit
	clauses []longClause
	lits    []cnf.Lit

	varKeys    []cache.Key
	clauseKeys []cache.Key // by the clause's start over three, which no two long clauses share

	occurrences []int32 // by variable: the unsatisfied clauses that have it
	forest      cnf.Forest
	pieceOf     []int32 // by variable
	pieces      []piece
	open        []int32

	spareVars    []int32
	sparePairs   [][2]cnf.Lit
	spareClauses []longClause
}

// load takes in a formula, and returns it as one component.
func (s *splitter) load(f *cnf.Formula, m *meter.Meter) component {
	for clause := range f.Clauses.All() {
		if m.Spend(len(clause)); len(clause) == 2 {
			s.pairs = append(s.pairs, [2]cnf.Lit(clause))
		} else if len(clause) > 2 {
			start := int32(len(s.lits))
			s.lits = append(s.lits, clause...)
			s.clauses = append(s.clauses, longClause{span: span{start, int32(len(s.lits))}})
			s.open = append(s.open, make([]int32, max(0, len(clause)-len(s.open)))...)
		}
	}
	numVars := f.NumVars()
	s.vars, s.forest = cnf.NewForest(numVars), cnf.NewForest(numVars)
	s.occurrences, s.pieceOf = make([]int32, numVars), make([]int32, numVars)
	keys := make([]cache.Key, numVars+len(s.lits)/3)
	for i := range keys {
		keys[i] = cache.KeyOf(uint64(i), 0)
	}
	s.varKeys, s.clauseKeys = keys[:numVars], keys[numVars:]
	return component{vars: span{0, int32(numVars)}, pairs: span{0, int32(len(s.pairs))}, clauses: span{0, int32(len(s.clauses))}}
}

// split records what the trail has settled in a component. The rest falls into pieces:
// those in the cache are recorded too, and the others become pending.
func (c *compiler) split(whole component) {
	c.meter.Spend(int(2*whole.vars.size() + whole.pairs.size() + 3*whole.clauses.size()))
	values := c.solver.Values()
	vars := c.vars[whole.vars.start:whole.vars.end]
	for _, v := range vars {
		c.forest[v], c.occurrences[v] = v, 0
	}
	pairs := c.joinPairs(c.pairs[whole.pairs.start:whole.pairs.end], values)
	clauses := c.joinClauses(c.clauses[whole.clauses.start:whole.clauses.end], values)
	vars = c.findPieces(vars, values)
	for _, clause := range clauses {
		if clause.anchor < 0 {
			c.pieces[c.pieceOf[^clause.anchor]].key.Add(c.clauseKeys[clause.start/3])
		}
	}
	waiting := false
	for i := range c.pieces {
		if p := &c.pieces[i]; p.counted {
			node, found := c.cache.LookUp(p.key)
			if found {
				c.items = append(c.items, node)
			}
			p.counted, waiting = !found, waiting || !found
		}
	}
	if !waiting {
		return
	}
	c.arrange(whole, vars, pairs, clauses)
	for _, p := range c.pieces {
		if p.counted {
			c.pending = append(c.pending, p.component)
		}
	}
}

// joinPairs moves the unsatisfied binary clauses to the front, joins their variables, and returns them.
func (s *splitter) joinPairs(pairs [][2]cnf.Lit, values []sat.Value) [][2]cnf.Lit {
	kept := 0
	for i, pair := range pairs {
		pairs[i], pairs[kept] = pairs[kept], pair
		kept += int(^(values[pair[0]] | values[pair[1]]) & 1)
	}
	forest, occurrences := s.forest, s.occurrences
	for _, pair := range pairs[:kept] {
		a, b := pair[0].Var(), pair[1].Var()
		occurrences[a]++
		occurrences[b]++
		if forest[a] != forest[b] {
			forest.Join(forest.Root(a), forest.Root(b))
		}
	}
	return pairs[:kept]
}

// joinClauses does the same for long clauses.
func (s *splitter) joinClauses(clauses []longClause, values []sat.Value) []longClause {
	forest, occurrences, lits, open := s.forest, s.occurrences, s.lits, s.open
	kept := 0
next:
	for i, clause := range clauses {
		size := int32(0)
		for _, lit := range lits[clause.start:clause.end] {
			value := values[lit]
			if value == sat.Satisfied {
				continue next
			}
			open[size] = lit.Var()
			size += int32(value + 1)
		}
		root := forest.Root(open[0])
		for _, v := range open[:size] {
			occurrences[v]++
			if forest[v] != root {
				root = forest.Join(root, forest.Root(v))
			}
		}
		if clause.anchor = root; size < clause.size() {
			clause.anchor = ^root
		}
		clauses[i], clauses[kept] = clauses[kept], clause
		kept++
	}
	return clauses[:kept]
}

// findPieces records the variables that are assigned or free. It moves the others to the front, sorts them
// into pieces, and returns them. A free variable with weights is a piece of its own.
func (c *compiler) findPieces(vars []int32, values []sat.Value) []int32 {
	c.pieces = c.pieces[:0]
	kept := 0
	for i, v := range vars {
		if c.occurrences[v] == 0 {
			if value := values[csp.Pos(v)]; value != sat.Unassigned || c.formula.Weights.Plain(v) {
				c.record(v, value)
				continue
			}
		}
		if c.forest[v] == v {
			c.pieceOf[v], c.pieces = int32(len(c.pieces)), append(c.pieces, piece{})
		}
		vars[i], vars[kept] = vars[kept], v
		kept++
	}
	for _, v := range vars[:kept] {
		c.pieceOf[v] = c.pieceOf[c.forest.Root(v)]
		p := &c.pieces[c.pieceOf[v]]
		p.key.Add(c.varKeys[v])
		p.counted = p.counted || c.formula.Roles[v] != cnf.Hidden
	}
	return vars[:kept]
}

// arrange makes each piece's variables and clauses contiguous, and sets its spans.
func (s *splitter) arrange(whole component, vars []int32, pairs [][2]cnf.Lit, clauses []longClause) {
	group(s.pieces, vars, &s.spareVars, whole.vars.start,
		func(p *piece) *span { return &p.vars }, func(v int32) int32 { return s.pieceOf[v] })
	group(s.pieces, pairs, &s.sparePairs, whole.pairs.start,
		func(p *piece) *span { return &p.pairs }, func(pair [2]cnf.Lit) int32 { return s.pieceOf[pair[0].Var()] })
	group(s.pieces, clauses, &s.spareClauses, whole.clauses.start,
		func(p *piece) *span { return &p.clauses }, func(c longClause) int32 { return s.pieceOf[max(c.anchor, ^c.anchor)] })
}

// group sorts elements, which lie at offset in their array, by piece.
func group[T any](pieces []piece, elements []T, spare *[]T, offset int32, spanOf func(*piece) *span, pieceOf func(T) int32) {
	if len(pieces) == 1 {
		*spanOf(&pieces[0]) = span{offset, offset + int32(len(elements))}
		return
	}
	for _, element := range elements {
		pieces[pieceOf(element)].next++
	}
	start := int32(0)
	for i := range pieces {
		p := &pieces[i]
		*spanOf(p) = span{offset + start, offset + start + p.next}
		p.next, start = start, start+p.next
	}
	*spare = append((*spare)[:0], elements...)
	for _, element := range *spare {
		p := &pieces[pieceOf(element)]
		elements[p.next] = element
		p.next++
	}
	for i := range pieces {
		pieces[i].next = 0
	}
}

package csp

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/limit"
)

// Term is a variable and the score of each of its values: a*x has a times each number, and x=a has a single 1.
type Term struct {
	Var    int32
	Scores []int64
}

// MaxScore bounds the total, over a sum's terms, of the largest score in absolute value.
const MaxScore = 1<<61 - 1

// AddSum demands that the terms add up to between least and most; the extremes of int64 stand for no bound.
func (p *Problem) AddSum(terms []Term, least, most int64) error {
	if err := p.checkTerms(terms); err != nil {
		return err
	}
	return p.addCheckedSum(terms, least, most)
}

func (p *Problem) addCheckedSum(terms []Term, least, most int64) error {
	const beyond = 2*MaxScore + 1 // past any total, yet far from overflow
	s := linear{terms: mergeTerms(terms), least: min(max(least, -beyond), beyond), most: min(max(most, -beyond), beyond)}
	s.normalise()
	if s.least > s.most || s.least == 0 && s.most == s.top {
		return p.addVerdict(s.least <= s.most)
	}
	scope := make([]Lit, len(s.terms))
	for position, term := range s.terms {
		if scope[position] = Pos(term.Var); len(term.Scores) == 2 && term.Scores[0] > 0 {
			scope[position] = Neg(term.Var)
			slices.Reverse(term.Scores)
		}
	}
	if fewest, mostTrue, ok := s.asCount(); ok {
		return p.addDistinctCount(scope, fewest, mostTrue)
	}
	return p.addChecked(p.sharedSum(&s), scope)
}

func (p *Problem) checkTerms(terms []Term) error {
	var total int64
	for _, term := range terms {
		if err := p.mention(term.Var); err != nil {
			return err
		}
		if size := p.Domain(term.Var).Size(); size != len(term.Scores) {
			return fmt.Errorf("variable %s has %d values but %d scores", p.Name(term.Var), size, len(term.Scores))
		}
		total += min(max(slices.Max(term.Scores), -max(slices.Min(term.Scores), -MaxScore-1)), MaxScore+1)
		if err := limit.Check("units in the terms of one sum", total, MaxScore); err != nil {
			return err
		}
	}
	return nil
}

func (p *Problem) sharedSum(s *linear) *kinds.Sum {
	if s.most == s.top {
		s.most = math.MaxInt64
	}
	key := binary.AppendVarint(binary.AppendVarint(nil, s.least), s.most)
	rows := make([][]int64, len(s.terms))
	var rowKey []byte
	for position, term := range s.terms {
		rowKey = rowKey[:0]
		for _, score := range term.Scores {
			rowKey = binary.AppendVarint(rowKey, score)
		}
		id := remember(&p.shared.rowIDs, string(rowKey), func() uint64 {
			p.shared.rows = append(p.shared.rows, term.Scores)
			return uint64(len(p.shared.rows) - 1)
		})
		rows[position], key = p.shared.rows[id], binary.AppendUvarint(key, id)
	}
	return remember(&p.shared.sums, string(key), func() *kinds.Sum { return &kinds.Sum{Scores: rows, Min: s.least, Max: s.most} })
}

// mergeTerms copies the terms, with one for each variable.
func mergeTerms(terms []Term) []Term {
	vars := make([]int32, len(terms))
	for i, term := range terms {
		vars[i] = term.Var
	}
	merged := make([]Term, 0, len(terms))
	var placeOf []int
	if _, found := repeated(vars); found {
		_, placeOf = distinct(vars)
	}
	for i, term := range terms {
		if placeOf == nil || placeOf[i] == len(merged) {
			merged = append(merged, Term{term.Var, slices.Clone(term.Scores)})
			continue
		}
		for value, score := range term.Scores {
			merged[placeOf[i]].Scores[value] += score
		}
	}
	return merged
}

// linear is a sum on its way to normal form.
type linear struct {
	terms       []Term
	least, most int64
	top         int64 // the largest total
}

// normalise makes each term's least score 0, a single bound a lower one, and the scores small.
// It puts the widest terms first, which keeps diagrams narrow.
func (s *linear) normalise() {
	for _, term := range s.terms {
		low := slices.Min(term.Scores)
		s.least, s.most = s.least-low, s.most-low
		for value := range term.Scores {
			term.Scores[value] -= low
		}
	}
	s.terms = slices.DeleteFunc(s.terms, func(term Term) bool { return slices.Max(term.Scores) == 0 })
	s.rescore(func(score, _ int64) int64 { return score })
	s.least, s.most = max(s.least, 0), min(s.most, s.top)
	if s.least > s.most || s.least == 0 && s.most == s.top {
		return
	}
	if s.least == 0 {
		s.rescore(func(score, high int64) int64 { return high - score })
		s.least, s.most = s.top-s.most, s.top
	}
	if s.most == s.top {
		s.rescore(func(score, _ int64) int64 { return min(score, s.least) })
		s.most = s.top
	}
	var divisor int64
	for _, term := range s.terms {
		for _, score := range term.Scores {
			for score != 0 {
				divisor, score = score, divisor%score
			}
		}
	}
	s.rescore(func(score, _ int64) int64 { return score / divisor })
	s.least, s.most = (s.least+divisor-1)/divisor, s.most/divisor
	slices.SortStableFunc(s.terms, func(a, b Term) int { return cmp.Compare(slices.Max(b.Scores), slices.Max(a.Scores)) })
}

// rescore changes every score, given it and its term's largest.
func (s *linear) rescore(change func(score, high int64) int64) {
	s.top = 0
	for _, term := range s.terms {
		high := slices.Max(term.Scores)
		for value, score := range term.Scores {
			term.Scores[value] = change(score, high)
		}
		s.top += slices.Max(term.Scores)
	}
}

// asCount finds the numbers of true literals that satisfy the sum, if it does not matter which ones they are.
func (s *linear) asCount() (fewest, most int, ok bool) {
	if slices.ContainsFunc(s.terms, func(term Term) bool { return len(term.Scores) != 2 }) {
		return 0, 0, false
	}
	fewest, most = 1, 0 // no literal true is a total of 0, below least
	var heaviest, lightest int64
	for i, term := range s.terms {
		heaviest += term.Scores[1]
		lightest += s.terms[len(s.terms)-1-i].Scores[1]
		switch {
		case heaviest < s.least:
			fewest = i + 2
		case lightest >= s.least && heaviest <= s.most:
			most = i + 1
		case lightest <= s.most:
			return 0, 0, false
		}
	}
	return fewest, most, true
}

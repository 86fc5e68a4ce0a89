package flatzinc

import (
	"math"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/expr"
)

// ranges is a set of integers, as the ends of its runs in rising order.
type ranges [][2]int64

func between(low, high int64) ranges {
	if low > high {
		return nil
	}
	return ranges{{low, high}}
}

// rangesOf sorts the numbers.
func rangesOf(numbers []int64) (runs ranges) {
	slices.Sort(numbers)
	for _, number := range slices.Compact(numbers) {
		if last := len(runs) - 1; last >= 0 && runs[last][1] == number-1 {
			runs[last][1] = number
		} else {
			runs = append(runs, [2]int64{number, number})
		}
	}
	return runs
}

func (s ranges) intersect(other ranges) (both ranges) {
	for len(s) > 0 && len(other) > 0 {
		both = append(both, between(max(s[0][0], other[0][0]), min(s[0][1], other[0][1]))...)
		if s[0][1] < other[0][1] {
			s = s[1:]
		} else {
			other = other[1:]
		}
	}
	return both
}

// size stops growing at math.MaxInt64.
func (s ranges) size() (size int64) {
	for _, run := range s {
		gap := uint64(run[1]) - uint64(run[0])
		if gap >= uint64(math.MaxInt64-size) {
			return math.MaxInt64
		}
		size += int64(gap) + 1
	}
	return size
}

func (s ranges) collection() *expr.Expr { return expr.Set(s.members()...) }

func (s ranges) members() (members []*expr.Expr) {
	for _, run := range s {
		members = append(members, expr.Range(constant(run[0]), constant(run[1])))
	}
	return members
}

func constant(number int64) *expr.Expr {
	if number > expr.Largest || number < -expr.Largest {
		return expr.Big(big.NewInt(number))
	}
	return expr.Constant(number)
}

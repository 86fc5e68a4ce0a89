package linear

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
)

// maxWork bounds the word operations for one connected system. A larger one is left to the search.
const maxWork = 1 << 34

// reduce brings each connected system into reduced row echelon form, where that helps.
func (s *system) reduce() {
	forest := cnf.NewForest(len(s.loose))
	for _, row := range s.rows {
		root := forest.Root(slices.Max(row))
		for _, v := range row {
			if v != 0 {
				root = forest.Join(root, forest.Root(v))
			}
		}
	}
	systems := make([][]Row, len(forest))
	for _, row := range s.rows {
		root := forest.Root(slices.Max(row))
		systems[root] = append(systems[root], row)
	}
	s.rows = nil
	column := make([]int32, len(forest))
	for _, rows := range systems {
		if len(rows) > 1 {
			rows = s.better(rows, column)
		}
		s.rows = append(s.rows, rows...)
	}
}

// rank orders the columns. Pivots are best loose, so that their rows can be peeled, and among those best hidden.
func (s *system) rank(v int32) int {
	switch {
	case v == 0:
		return 4
	case s.loose[v] && s.hidden(v):
		return 0
	case s.hidden(v):
		return 1
	case s.loose[v]:
		return 2
	}
	return 3
}

// better returns rows with the same solutions: the reduced ones, unless what peeling would leave of them is larger.
// In that case it only adds those that are units or equivalences.
func (s *system) better(rows []Row, column []int32) []Row {
	vars := slices.Concat(rows...)
	size := len(vars)
	slices.SortFunc(vars, func(a, b int32) int { return cmp.Or(s.rank(a)-s.rank(b), int(a-b)) })
	vars = slices.Compact(vars)
	words := (len(vars) + 63) / 64
	if float64(len(rows))*float64(min(len(rows), len(vars)))*float64(words) > maxWork {
		return rows
	}
	for at, v := range vars {
		column[v] = int32(at)
	}
	s.meter.Spend(len(rows) * words)
	s.meter.Hold(int64(len(rows)) * int64(words) * 8)
	matrix := make([][]uint64, len(rows))
	for r, row := range rows {
		matrix[r] = make([]uint64, words)
		for _, v := range row {
			matrix[r][column[v]>>6] |= 1 << (column[v] & 63)
		}
	}
	var reduced []Row
	for _, dense := range s.echelon(matrix, len(vars)) {
		var row Row
		for i, word := range dense {
			for ; word != 0; word &= word - 1 {
				row = append(row, vars[i*64+bits.TrailingZeros64(word)])
			}
		}
		s.meter.Spend(len(row))
		if reduced = append(reduced, row); !s.loose[row[0]] {
			size -= len(row)
		}
	}
	if size >= 0 {
		return reduced
	}
	for _, row := range reduced {
		if len(row) <= 2 || len(row) == 3 && row[2] == 0 {
			rows = append(rows, row)
		}
	}
	return rows
}

// echelon is Gauss-Jordan elimination. It returns the rows that are not zero.
func (s *system) echelon(matrix [][]uint64, columns int) [][]uint64 {
	rank := 0
	for column := 0; column < columns && rank < len(matrix); column++ {
		word, bit := column>>6, uint64(1)<<(column&63)
		s.meter.Spend(len(matrix))
		found := slices.IndexFunc(matrix[rank:], func(row []uint64) bool { return row[word]&bit != 0 })
		if found < 0 {
			continue
		}
		matrix[rank], matrix[rank+found] = matrix[rank+found], matrix[rank]
		pivot := matrix[rank][word:]
		for r, row := range matrix {
			if row = row[word:]; r != rank && row[0]&bit != 0 {
				s.meter.Spend(len(pivot) / 4)
				for i := range pivot {
					row[i] ^= pivot[i]
				}
			}
		}
		rank++
	}
	return matrix[:rank]
}

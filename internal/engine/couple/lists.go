package couple

import "github.com/evenly/evenly/internal/hugepage"

// lists is many short lists end to end.
type lists struct{ items, ends []int32 }

// newLists calls each twice, first to count the items and then to place them.
func newLists(count int, each func(add func(list, item int32))) lists {
	ends := hugepage.Zeros[int32](count + 2)
	each(func(list, _ int32) { ends[list+2]++ })
	for list := range count {
		ends[list+2] += ends[list+1]
	}
	items := hugepage.Zeros[int32](int(ends[count+1]))
	if len(items) > 0 {
		each(func(list, item int32) {
			items[ends[list+1]] = item
			ends[list+1]++
		})
	}
	return lists{items, ends}
}

func (l *lists) of(list int32) []int32 { return l.items[l.ends[list]:l.ends[list+1]] }

package deal

import "github.com/evenly/evenly/internal/block"

// sheet takes values that are drawn a lane at a time, packed into words, and gives them to a block all at once.
type sheet struct {
	spots []spot // by position
	pages []sheetPage
}

// spot is where a variable's bits start in a page's rows.
type spot struct{ page, shift int32 }

type sheetPage struct {
	rows   [block.Lanes]uint64
	planes []int32 // by bit of a row
}

// layOut is for the variables at some positions. It does nothing after its first call.
func (s *sheet) layOut(layout *block.Layout, vars []int32) {
	for _, v := range vars[len(s.spots):] {
		plane, end := layout.Span(v)
		if len(s.pages) == 0 || len(s.pages[len(s.pages)-1].planes)+int(end-plane) > block.Lanes {
			s.pages = append(s.pages, sheetPage{})
		}
		page := &s.pages[len(s.pages)-1]
		s.spots = append(s.spots, spot{int32(len(s.pages) - 1), int32(len(page.planes))})
		for ; plane < end; plane++ {
			page.planes = append(page.planes, plane)
		}
	}
}

// set is for a position and lane that have no value yet.
func (s *sheet) set(position, lane int, value int32) {
	at := s.spots[position]
	s.pages[at.page].rows[lane&63] |= uint64(value) << (at.shift & 63)
}

// flush overwrites all lanes, unless none was set, and leaves the sheet blank.
func (s *sheet) flush(b *block.Block, set uint64) (steps int) {
	if set == 0 {
		return 0
	}
	for i := range s.pages {
		page := &s.pages[i]
		block.Transpose(&page.rows)
		for bit, plane := range page.planes {
			b.Planes[plane] = page.rows[bit&63]
		}
		clear(page.rows[:])
	}
	return len(s.pages) * block.TransposeSteps
}

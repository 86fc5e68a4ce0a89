package circuit

const (
	firstChunk   = 64
	largestChunk = 1 << 20
)

// list is a list of slices, stored in chunks so that growing never copies them.
type list[T any] struct {
	chunks [][]T
	spans  []span
	room   int64
}

// span is where a slice ends. It starts where the one before ends, or else with its chunk.
type span struct{ chunk, end int32 }

func (l *list[T]) add(elements []T) {
	last := len(l.chunks) - 1
	if last < 0 || len(l.chunks[last])+len(elements) > cap(l.chunks[last]) {
		size := max(len(elements), int(min(l.room+firstChunk, largestChunk)))
		l.chunks, l.room, last = append(l.chunks, make([]T, 0, size)), l.room+int64(size), last+1
	}
	l.chunks[last] = append(l.chunks[last], elements...)
	l.spans = append(l.spans, span{int32(last), int32(len(l.chunks[last]))})
}

func (l *list[T]) at(index int32) []T {
	own, start := l.spans[index], int32(0)
	if index > 0 && l.spans[index-1].chunk == own.chunk {
		start = l.spans[index-1].end
	}
	return l.chunks[own.chunk][start:own.end:own.end]
}

func (l *list[T]) bytes(each int64) int64 { return l.room*each + 8*int64(cap(l.spans)) }

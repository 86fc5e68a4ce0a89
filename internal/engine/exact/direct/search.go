package direct

import (
	"errors"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine/exact/cache"
	"github.com/evenly/evenly/internal/meter"
)

// ErrTooWide ends a search whose diagram outgrows the cache.
var ErrTooWide = errors.New("the decision diagram is too wide")

const (
	reportInterval = 1 << 17 // steps
	// unorderedShare divides the cache of a search with no fixed order, which seldom meets an old state again.
	unorderedShare = 16
	mostEdges      = 1 << 26
)

// nodeID is a node of a Diagram, or dead.
type nodeID uint32

const (
	dead nodeID = iota + 1 // has no solution; 0 is an empty slot of the cache
	sink
)

type edge struct {
	value int32
	child nodeID
}

type node struct {
	layer, v int32
	end      int32 // of its edges, which start where the node before ends
}

// Diagram has a path from its root to the sink for each solution. Every path has one edge for each variable.
type Diagram struct {
	nodes  []node
	edges  []edge
	root   nodeID
	layers int
}

func (d *Diagram) edgesOf(id nodeID) []edge { return d.edges[d.nodes[id-1].end:d.nodes[id].end] }

func (d *Diagram) bytes() int64 { return int64(12*cap(d.nodes) + 8*cap(d.edges)) }

// frame is a state being compiled. The frames are an explicit stack, since there is one for each variable.
type frame struct {
	mark
	v, value int32
	tried    int32 // values
	edges    int32 // where its own start
}

type searcher struct {
	*state
	Order
	*Diagram
	cache  cache.Cache[nodeID]
	frames []frame
	found  []edge // of the unfinished nodes, one after the other
}

// Compile searches in one of the model's orders.
func (model *Model) Compile(order Order, cacheBytes int64, progress func(float64), m *meter.Meter) *Diagram {
	layers := model.problem.NumVars()
	d := &Diagram{nodes: make([]node, sink+1), root: dead, layers: layers}
	d.nodes[sink].layer = int32(layers)
	s := &searcher{state: newState(model, order, m), Order: order, Diagram: d}
	if s.state == nil {
		return d
	}
	if !order.Fixed() {
		cacheBytes /= unorderedShare
	}
	s.cache, s.frames = cache.New[nodeID](cacheBytes, m), make([]frame, 0, layers)
	s.push(s.choose())
	for nextReport := int64(0); len(s.frames) > 0; s.step() {
		if m.Spent() >= nextReport {
			nextReport = m.Spent() + reportInterval
			m.Hold(s.bytes())
			progress(s.fraction())
		}
	}
	return d
}

func (s *searcher) bytes() int64 {
	return s.state.bytes() + s.Diagram.bytes() + s.cache.Bytes() + int64(40*cap(s.frames)+8*cap(s.found))
}

func (s *searcher) push(v int32) {
	s.frames = append(s.frames, frame{mark: s.mark(), v: v, value: -1, edges: int32(len(s.found))})
}

// choose follows the sweep, or else takes the first variable with the fewest values left.
func (s *searcher) choose() int32 {
	if s.Fixed() {
		return s.sweep[len(s.frames)]
	}
	s.meter.Spend(len(s.values))
	best := int32(-1)
	for v, size := range s.sizes {
		switch {
		case s.values[v] != csp.Free:
		case size == 1:
			return int32(v)
		case best < 0 || size < s.sizes[best]:
			best = int32(v)
		}
	}
	return best
}

// step tries the next value of the top frame, or finishes it.
func (s *searcher) step() {
	f := &s.frames[len(s.frames)-1]
	if f.tried == s.sizes[f.v] {
		s.finish()
		return
	}
	for f.value++; !s.alive[s.firstValue[f.v]+f.value]; f.value++ {
	}
	f.tried++
	if !s.assign(f.v, f.value) {
		s.link(dead)
	} else if len(s.frames) == s.layers {
		s.link(sink)
	} else if next := s.choose(); !s.worthCaching(next) {
		s.push(next)
	} else if child, known := s.cache.LookUp(s.key); known {
		s.link(child)
	} else {
		s.push(next)
	}
}

// worthCaching is false for a forced step, unless it is part of a sweep, whose layers must stay narrow.
func (s *searcher) worthCaching(v int32) bool { return s.Fixed() || s.sizes[v] > 1 }

// link takes back the top frame's value, which has led to a node.
func (s *searcher) link(child nodeID) {
	f := &s.frames[len(s.frames)-1]
	if s.undo(f.v, f.mark); child != dead {
		s.found = append(s.found, edge{f.value, child})
	}
}

func (s *searcher) finish() {
	s.meter.Spend(stateSteps)
	f, id := s.frames[len(s.frames)-1], dead
	s.frames = s.frames[:len(s.frames)-1]
	if own := s.found[f.edges:]; len(own) > 0 {
		id, s.edges, s.found = nodeID(len(s.nodes)), append(s.edges, own...), s.found[:f.edges]
		s.nodes = append(s.nodes, node{int32(len(s.frames)), f.v, int32(len(s.edges))})
	}
	if len(s.frames) == 0 {
		s.root = id
		return
	}
	if s.worthCaching(f.v) {
		s.cache.Store(f.key, id)
	}
	s.link(id)
	s.makeRoom()
}

func (s *searcher) makeRoom() {
	switch {
	case len(s.edges) > mostEdges:
		abort.With(ErrTooWide)
	case !s.cache.Full():
	case s.cache.MayGrow():
		s.meter.Hold(s.bytes() + 2*s.cache.Bytes())
		s.cache.Grow()
	case s.Fixed():
		abort.With(ErrTooWide)
	default:
		s.cache.Evict()
	}
}

// fraction estimates how much is done, as if all of a variable's values were as hard.
func (s *searcher) fraction() (done float64) {
	scale := 1.0
	for _, f := range s.frames[:min(len(s.frames), 200)] {
		scale /= float64(s.sizes[f.v])
		done += float64(scale * float64(max(f.tried-1, 0))) // the conversion forbids a fused multiply-add
	}
	return done
}

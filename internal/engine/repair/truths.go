package repair

import (
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/lanes"
)

// truthsOf gives each literal's truth in the wanted lanes, good until the next call.
// Reading them apart from what is done with them keeps many cache misses under way at once.
func (w *worker) truthsOf(lits []csp.Lit) []uint64 {
	truths := resized(&w.truths, len(lits))
	if len(w.lone) > 0 {
		gatherLone(truths, w.lone, lits)
	} else {
		lanes.Gather(truths, w.block.Planes, lits)
	}
	return truths
}

func gatherLone(truths, lone []uint64, lits []csp.Lit) {
	truths = truths[:len(lits)]
	for i, lit := range lits {
		truths[i] = -((lone[lit>>7]>>(lit>>1&63) ^ uint64(lit)) & 1)
	}
}

package kinds

import (
	"encoding/binary"
	"slices"

	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/limit"
)

// suffix is the rest of a tuple from some position: a value, and the index of what follows it.
type suffix struct{ value, rest int32 }

// suffixes lists the distinct suffixes at each position, and says which of the first ones the tuples are.
// Index 0 is always the suffix that matches anything.
func suffixes(width int, tuples [][]int32) (layers [][]suffix, whole []int32) {
	layers, whole = make([][]suffix, width), make([]int32, len(tuples))
	for position := width - 1; position >= 0; position-- {
		layer := []suffix{{rules.Free, 0}}
		indexOf := map[suffix]int32{layer[0]: 0}
		for i, tuple := range tuples {
			s := suffix{tuple[position], whole[i]}
			if _, known := indexOf[s]; !known {
				indexOf[s], layer = int32(len(layer)), append(layer, s)
			}
			whole[i] = indexOf[s]
		}
		layers[position] = layer
	}
	return layers, whole
}

// TableDiagram is the diagram of a table whose tuples fit the domains. Its states are the sets of suffixes that still match.
// It gives up sooner on forbidden tuples, where Forbid is the smaller form.
func TableDiagram(domains []*rules.Domain, tuples [][]int32, allowed bool) (*rules.Diagram, error) {
	if len(domains) == 0 || len(tuples) == 0 {
		return rules.Constant(domains, allowed == (len(tuples) > 0)), nil
	}
	maxEdges := limit.DiagramEdges
	if !allowed {
		maxEdges = min(maxEdges, 4*rules.ModestEdges+16*len(tuples)*len(domains))
	}
	layers, whole := suffixes(len(domains), tuples)
	var byValue [][]int32 // what follows each value in the present state; the last entry is for Free
	var matching []int32
	listed := 0
	diagram, err := rules.Unfold(domains, packSet(whole), func(position int, state string, value int32) (string, rules.Node) {
		size := domains[position].Size()
		if value == 0 {
			byValue = slices.Grow(byValue[:0], size+1)[:size+1]
			for i := range byValue {
				byValue[i] = byValue[i][:0]
			}
			for ; state != ""; state = state[4:] {
				s := layers[position][binary.LittleEndian.Uint32([]byte(state[:4]))]
				bucket := (int(s.value) + size + 1) % (size + 1)
				byValue[bucket] = append(byValue[bucket], s.rest)
			}
		}
		// Short tuples can make the sets themselves the main cost.
		if listed += len(byValue[size]); listed > maxEdges {
			return "", rules.Fails
		}
		matching = append(append(matching[:0], byValue[value]...), byValue[size]...)
		if listed += len(byValue[value]) / 2; len(matching) == 0 || slices.Contains(matching, 0) {
			return "", rules.Verdict(allowed == (len(matching) > 0))
		}
		return packSet(matching), rules.Undecided
	}, maxEdges)
	if err == nil {
		err = rules.CheckEdges(listed, maxEdges)
	}
	if err != nil {
		return nil, err
	}
	return diagram, nil
}

// packSet sorts the indices in place and spells their set.
func packSet(indices []int32) string {
	slices.Sort(indices)
	packed := make([]byte, 0, 4*len(indices))
	for _, index := range slices.Compact(indices) {
		packed = binary.LittleEndian.AppendUint32(packed, uint32(index))
	}
	return string(packed)
}

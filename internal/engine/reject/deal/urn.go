package deal

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/meter"
)

// urn draws variables with bounded numbers of each colour: first the numbers, then their arrangement, all equally likely.
// That is right if a colour weighs the same at every position. Where it does not, a trial is kept in proportion to the difference.
type urn struct {
	vars    []int32
	faces   []*face // by position
	numbers *numbers
	logMass float64
	even    bool // no trial is lost
}

// face is what the colours mean for a variable. The values that are not counted are one more colour.
type face struct {
	values [][]link     // by colour
	masses []float64    // by colour
	keep   [][2]float64 // by colour, the odds of keeping a trial; nil if it is always kept
	scale  float64
	planes int
}

// NewUrn shuffles variables under a rule that is not Distinct, and says whether their weights let every trial be kept.
// It returns nil if the numbers cannot be met, or have too many ways to be.
func NewUrn(p *csp.Problem, vars []int32, rule *kinds.Cardinality, m *meter.Meter) (_ Group, even bool) {
	u, colours := &urn{vars: vars, even: true}, len(rule.Most)+1
	if colours > math.MaxUint16 {
		return nil, false
	}
	type likeness struct {
		domain *csp.Domain
		row    *int32
	}
	faceOf, users := map[likeness]*face{}, map[*face]int{}
	var faces []*face
	for position, v := range vars {
		key := likeness{p.Domain(v), &rule.Colours[position][0]}
		if faceOf[key] == nil {
			m.Spend(20 * (colours + key.domain.Size()))
			faceOf[key] = newFace(key.domain, rule.Colours[position], colours)
			faces = append(faces, faceOf[key])
		}
		u.faces = append(u.faces, faceOf[key])
		users[faceOf[key]]++
	}
	weights := commonWeights(faces, users)
	if u.numbers = newNumbers(len(vars), weights, append(slices.Clip(rule.Least), 0), append(slices.Clip(rule.Most), int32(len(vars))), m); u.numbers == nil {
		return nil, false
	}
	u.logMass = u.numbers.logMass
	for _, f := range faces {
		f.compare(weights)
		u.logMass, u.even = u.logMass+float64(users[f])*math.Log(f.scale), u.even && f.keep == nil
	}
	return u, u.even
}

func newFace(d *csp.Domain, colourOf []int32, colours int) *face {
	f, members := &face{values: make([][]link, colours), masses: make([]float64, colours), planes: d.Bits()}, make([][]int32, colours)
	for value, colour := range colourOf {
		if colour == kinds.Uncounted {
			colour = int32(colours - 1)
		}
		members[colour] = append(members[colour], int32(value))
	}
	for colour, values := range members {
		probs := make([]float64, len(values))
		for i, value := range values {
			probs[i] = d.Prob[value]
			f.masses[colour] += probs[i]
		}
		f.values[colour] = linksOf(probs)
		for i, l := range f.values[colour] {
			f.values[colour][i].value = values[l.value]
		}
	}
	return f
}

// commonWeights is the colours' masses at most positions. A colour that those lack, and others have, weighs as their heaviest.
func commonWeights(faces []*face, users map[*face]int) []float64 {
	usual := slices.MaxFunc(faces, func(a, b *face) int { return users[a] - users[b] })
	weights := slices.Clone(usual.masses)
	for colour, weight := range weights {
		if weight == 0 && slices.ContainsFunc(faces, func(f *face) bool { return f.masses[colour] > 0 }) {
			weights[colour] = slices.Max(usual.masses)
		}
	}
	return weights
}

// compare finds the least scale at which the common weights cover the face's own.
func (f *face) compare(weights []float64) {
	ratios, even := make([]float64, len(weights)), true
	for colour, weight := range weights {
		if weight > 0 {
			ratios[colour] = f.masses[colour] / weight
		}
	}
	f.scale = slices.Max(ratios)
	for colour, ratio := range ratios {
		f.keep = append(f.keep, [2]float64{(f.scale - ratio) / f.scale, ratio / f.scale})
		even = even && (ratio == f.scale || weights[colour] == 0)
	}
	if even {
		f.keep = nil
	}
}

func (u *urn) LogMass() float64 { return u.logMass }

func (u *urn) newHand() hand { return newUrnHand(u) }

// show turns one position's colours, given as planes, into values, and returns the lanes that are kept.
func (u *urn) show(b *block.Block, position int, colours []uint64, rng *coin.Stream, alive uint64) (kept uint64, steps int) {
	v, f := u.vars[position], u.faces[position]
	for open := alive; open != 0; steps += 2 + len(colours) {
		lowest, colour, having := open&-open, 0, open
		for bit, plane := range colours {
			if plane&lowest != 0 {
				colour, having = colour|1<<(bit&31), having&plane
			} else {
				having &^= plane
			}
		}
		if open &^= having; f.keep != nil {
			lost := having &^ block.DrawBiased(f.keep[colour][:], rng)
			alive, having, steps = alive&^lost, having&^lost, steps+coinSteps/2
		}
		if len(f.values[colour]) == 1 {
			b.SetLanes(v, having, f.values[colour][0].value)
		} else {
			steps += drawLinks(b, v, f.values[colour], rng, having)
		}
	}
	return alive, steps
}

// plain says how a position's colours are its values: the same, or if they are two, perhaps exchanged.
func (f *face) plain() (flip uint64, ok bool) {
	same, exchanged := f.keep == nil, f.keep == nil
	for colour, values := range f.values {
		if len(values) > 0 {
			same = same && len(values) == 1 && int(values[0].value) == colour
			exchanged = exchanged && len(values) == 1 && colour < 2 && int(values[0].value) == 1-colour
		}
	}
	if exchanged && !same {
		return ^uint64(0), true
	}
	return 0, same
}

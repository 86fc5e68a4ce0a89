package csp

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/limit"
)

// Interval is the integers from Low to High, both included. They must not be changed.
type Interval struct{ Low, High *big.Int }

// Span is the interval between two small integers.
func Span(low, high int64) Interval { return Interval{big.NewInt(low), big.NewInt(high)} }

// Size is the number of its integers.
func (i Interval) Size() *big.Int {
	size := new(big.Int).Sub(i.High, i.Low)
	return size.Add(size, big.NewInt(1))
}

func (i Interval) String() string {
	if i.Low.Cmp(i.High) == 0 {
		return i.Low.String()
	}
	return i.Low.String() + ".." + i.High.String()
}

// ParseInterval reads an integer, or two with ".." between. They may be in hexadecimal, after 0x.
func ParseInterval(text string) (_ Interval, ok bool) {
	const longest = 100
	parse := func(text string) (*big.Int, bool) {
		if digits, hexadecimal := strings.CutPrefix(text, "0x"); hexadecimal {
			return new(big.Int).SetString(digits, 16)
		}
		return new(big.Int).SetString(text, 10)
	}
	from, to, ranged := strings.Cut(text[:min(len(text), longest)], "..")
	if !ranged {
		to = from
	}
	low, okLow := parse(from)
	high, okHigh := parse(to)
	return Interval{low, high}, okLow && okHigh && len(text) < longest && low.Cmp(high) <= 0
}

// Merged is the same integers as disjoint intervals in order, of which no two touch.
func Merged(intervals []Interval) (merged []Interval) {
	for _, next := range slices.SortedFunc(slices.Values(intervals), func(a, b Interval) int { return a.Low.Cmp(b.Low) }) {
		last := len(merged) - 1
		if last < 0 || new(big.Int).Sub(next.Low, merged[last].High).Cmp(big.NewInt(1)) > 0 {
			merged = append(merged, next)
		} else if next.High.Cmp(merged[last].High) > 0 {
			merged[last].High = next.High
		}
	}
	return merged
}

// largestListed bounds a value that is listed, so that a few can be added.
const largestListed = 1 << 60

// NeedsDigits says that merged intervals have too many values to list, or too large ones.
func NeedsDigits(intervals []Interval) bool {
	count, largest := new(big.Int), big.NewInt(largestListed)
	for _, i := range intervals {
		if count.Add(count, i.Size()); i.Low.CmpAbs(largest) > 0 || i.High.CmpAbs(largest) > 0 {
			return true
		}
	}
	return count.Cmp(big.NewInt(limit.DomainSize)) > 0
}

// Wide is an integer variable with too many values to list. The variable itself holds only its top digit, which is
// the number shifted right by Bits. The rest are Boolean variables that follow all those that were there before.
// Engines see only the digits; they are put together for whoever reads or writes the number. It is immutable.
type Wide struct {
	Values []Interval // merged
	// FirstBit is the variable of the lowest bit.
	FirstBit, Bits int32
}

// Hull is from the least value to the greatest.
func (w *Wide) Hull() Interval { return Interval{w.Values[0].Low, w.Values[len(w.Values)-1].High} }

// Meets says that some value is in an interval.
func (w *Wide) Meets(i Interval) bool {
	at, _ := slices.BinarySearchFunc(w.Values, i.Low, func(own Interval, low *big.Int) int { return own.High.Cmp(low) })
	return at < len(w.Values) && w.Values[at].Low.Cmp(i.High) <= 0
}

// Bin is the part of the hull that has a top digit.
func (w *Wide) Bin(top int) Interval {
	hull, low, high := w.Hull(), big.NewInt(int64(top)), big.NewInt(int64(top)+1)
	if low.Lsh(low, uint(w.Bits)); low.Cmp(hull.Low) < 0 {
		low = hull.Low
	}
	if high.Sub(high.Lsh(high, uint(w.Bits)), big.NewInt(1)); high.Cmp(hull.High) > 0 {
		high = hull.High
	}
	return Interval{low, high}
}

// Unsigned says that some value is past int64. Then the 64 bits of one are a uint64.
func (w *Wide) Unsigned() bool { return !w.Hull().High.IsInt64() }

// Number is the value that has these 64 bits.
func (w *Wide) Number(word uint64) *big.Int {
	if w.Unsigned() {
		return new(big.Int).SetUint64(word)
	}
	return big.NewInt(int64(word))
}

// Widen makes v, which must be in no constraint yet, a wide variable with these merged values.
// Its digits can spell more than those: the caller must rule the others out.
func (p *Problem) Widen(v int32, values []Interval) (*Wide, error) {
	const mostTops, topBits = 16, 56
	w := &Wide{Values: values}
	hull := w.Hull()
	if (!hull.Low.IsInt64() || !hull.High.IsInt64()) && (!hull.Low.IsUint64() || !hull.High.IsUint64()) {
		return nil, fmt.Errorf("the values %v do not fit in 64 bits, signed or unsigned", hull)
	}
	top := func(number *big.Int) *big.Int { return new(big.Int).Rsh(number, uint(w.Bits)) }
	for (Interval{top(hull.Low), top(hull.High)}).Size().Cmp(big.NewInt(mostTops)) > 0 || top(hull.High).BitLen() > topBits || top(hull.Low).BitLen() > topBits {
		w.Bits++
	}
	if err := limit.Check("variables", int64(p.NumVars())+int64(w.Bits), limit.Variables); err != nil {
		return nil, err
	}
	first, last := top(hull.Low).Int64(), top(hull.High).Int64()
	tops, err := p.SharedDomain(Range(int(first), int(last-first+1)).Numbers, nil)
	if err != nil {
		return nil, err
	}
	p.SetDomain(v, tops)
	if w.FirstBit = p.AddBooleans(int(w.Bits)); p.wides == nil {
		p.wides = map[int32]*Wide{}
	}
	p.wides[v], p.owners = w, append(p.owners, owner{w.FirstBit, w.FirstBit + w.Bits, v})
	p.SetRole(v, p.Role(v))
	return w, nil
}

// owner says that the variables from first to end-1 are the bits of a wide one.
type owner struct{ first, end, v int32 }

// Wide is nil unless v is a wide variable.
func (vs *Variables) Wide(v int32) *Wide { return vs.wides[v] }

// AnyWide says that some variable is.
func (vs *Variables) AnyWide() bool { return len(vs.wides) > 0 }

// BitOf finds the wide variable of which v is a bit.
func (vs *Variables) BitOf(v int32) (wide int32, isBit bool) {
	at, _ := slices.BinarySearchFunc(vs.owners, v, func(o owner, v int32) int { return int(o.end - 1 - v) })
	if at == len(vs.owners) || vs.owners[at].first > v {
		return 0, false
	}
	return vs.owners[at].v, true
}

// IsBit says that v is a bit of a wide variable, and so is none of the user's own.
func (vs *Variables) IsBit(v int32) bool {
	return len(vs.owners) > 0 && vs.hasOwner(v)
}

func (vs *Variables) hasOwner(v int32) bool {
	_, isBit := vs.BitOf(v)
	return isBit
}

// WithBits is the variables with each wide one's bits just before it, so that a block holds the whole number in a row of planes.
func (vs *Variables) WithBits(vars []int32) []int32 {
	if !vs.AnyWide() {
		return vars
	}
	var all []int32
	for _, v := range vars {
		for bit := int32(0); vs.wides[v] != nil && bit < vs.wides[v].Bits; bit++ {
			all = append(all, vs.wides[v].FirstBit+bit)
		}
		all = append(all, v)
	}
	return all
}

func (vs *Variables) snapshotWides() {
	vs.wides, vs.owners = maps.Clone(vs.wides), slices.Clip(vs.owners)
}

package csp

import (
	"slices"
	"sort"
	"strconv"
)

// Role says whether a variable is part of a sample.
type Role uint8

const (
	// Shown variables are what is sampled, counted and printed.
	Shown Role = iota
	// Hidden variables are outside a projection: only whether they can be assigned matters, and their weights do not.
	Hidden
	// Helper variables were added by a reader and are determined by the others. Engines treat them as shown; they are not printed.
	Helper
	// Determined variables are a file's own and outside its projection, which fixes them, so their weights count.
	// Engines treat them as shown; they are not printed.
	Determined
)

// Variables is the variables of a problem, numbered from 0.
// Each slice stops after the last variable that differs from a shown, unnamed, unweighted Boolean,
// so that a file's header costs no memory.
type Variables struct {
	count    int
	boolean  *Domain
	domainOf []*Domain
	// While domainOf is empty, the first numLeading variables have the leading domain. A colouring then needs no table.
	leading    *Domain
	numLeading int32
	names      []string
	namers     []namer
	prefix     string // stands before the number of a variable with no name of its own
	roles      []Role
	// unlisted is the role of the variables past the end of roles.
	unlisted Role
	wides    map[int32]*Wide
	owners   []owner

	// Support is the file's "c ind" variables in its own order, by which QuickSampler lays out its samples.
	Support []int32
}

// NumVars is the number of variables.
func (vs *Variables) NumVars() int { return vs.count }

// AddBooleans adds unweighted Boolean variables, and returns the first.
func (vs *Variables) AddBooleans(count int) int32 {
	if vs.boolean == nil {
		vs.boolean = Range(0, 2)
	}
	vs.count += count
	return int32(vs.count - count)
}

// AddVar adds a variable.
func (vs *Variables) AddVar(d *Domain) int32 {
	v := vs.AddBooleans(1)
	vs.SetDomain(v, d)
	return v
}

// Domain is v's domain.
func (vs *Variables) Domain(v int32) *Domain {
	if v < vs.numLeading {
		return vs.leading
	}
	if int(v) < len(vs.domainOf) {
		return vs.domainOf[v]
	}
	return vs.boolean
}

// SetDomain replaces v's domain. Once constraints are on v, only the weights may differ.
func (vs *Variables) SetDomain(v int32, d *Domain) {
	if d.Weights == nil && d.Boolean() {
		d = vs.boolean
	}
	switch {
	case d == vs.Domain(v):
	case len(vs.domainOf) == 0 && v == vs.numLeading && (v == 0 || d == vs.leading):
		vs.leading, vs.numLeading = d, v+1
	default:
		if vs.numLeading > 0 {
			vs.domainOf, vs.numLeading = slices.Repeat([]*Domain{vs.leading}, int(vs.numLeading)), 0
		}
		vs.domainOf = setSparse(vs.domainOf, int(v), d, vs.boolean)
	}
}

// Plain says that every variable is known to be an unweighted Boolean.
func (vs *Variables) Plain() bool { return len(vs.domainOf) == 0 && vs.numLeading == 0 }

// AllBoolean says that every variable is Boolean, weighted or not.
func (vs *Variables) AllBoolean() bool {
	for _, d := range vs.domainOf {
		if !d.Boolean() {
			return false
		}
	}
	return vs.numLeading == 0 || vs.leading.Boolean()
}

// SetName names v.
func (vs *Variables) SetName(v int32, name string) { vs.names = setSparse(vs.names, int(v), name, "") }

// NameByNumber names every variable that has no other name: the prefix, then its number.
func (vs *Variables) NameByNumber(prefix string) { vs.prefix = prefix }

// namer names the variables from first to end-1, given their offset from first.
type namer struct {
	first, end int32
	name       func(offset int) string
}

// NameFrom names the variables from first to the last so far, on demand, so that a large array's names cost no memory.
func (vs *Variables) NameFrom(first int32, name func(offset int) string) {
	vs.namers = append(vs.namers, namer{first, int32(vs.count), name})
}

// Named says that some variable has a name.
func (vs *Variables) Named() bool { return len(vs.names) > 0 || len(vs.namers) > 0 || vs.prefix != "" }

// Name is v's name, or else its number counted from 1.
func (vs *Variables) Name(v int32) string {
	if int(v) < len(vs.names) && vs.names[v] != "" {
		return vs.names[v]
	}
	if wide, isBit := vs.BitOf(v); isBit {
		return "bit " + strconv.Itoa(int(v-vs.wides[wide].FirstBit)) + " of " + vs.Name(wide)
	} else if vs.Role(v) == Helper {
		return helperName(v)
	}
	if i := sort.Search(len(vs.namers), func(i int) bool { return vs.namers[i].end > v }); i < len(vs.namers) && vs.namers[i].first <= v {
		return vs.namers[i].name(int(v - vs.namers[i].first))
	}
	return vs.prefix + strconv.Itoa(int(v)+1)
}

func helperName(v int32) string { return "helper#" + strconv.Itoa(int(v)+1) }

// AddedByReader says that v is a helper, or was one until a projection hid it.
func (vs *Variables) AddedByReader(v int32) bool { return vs.Name(v) == helperName(v) }

// Role is v's role.
func (vs *Variables) Role(v int32) Role {
	if int(v) < len(vs.roles) {
		return vs.roles[v]
	}
	return vs.unlisted
}

// AllShown says that every variable is known to be shown.
func (vs *Variables) AllShown() bool { return len(vs.roles) == 0 && vs.unlisted == Shown }

// SetRole sets v's role, and that of its bits if it is wide.
func (vs *Variables) SetRole(v int32, role Role) {
	vs.roles = setSparse(vs.roles, int(v), role, vs.unlisted)
	for w, bit := vs.wides[v], int32(0); w != nil && bit < w.Bits; bit++ {
		vs.roles = setSparse(vs.roles, int(w.FirstBit+bit), role, vs.unlisted)
	}
}

// Project shows these variables and hides all others.
func (vs *Variables) Project(shown []int32) {
	vs.roles, vs.unlisted = nil, Hidden
	for _, v := range shown {
		vs.SetRole(v, Shown)
	}
}

// setSparse sets an element of a slice whose missing tail stands for usual.
func setSparse[T comparable](slice []T, index int, value, usual T) []T {
	if index >= len(slice) && value == usual {
		return slice
	}
	slice = slices.Grow(slice, max(0, index+1-len(slice)))
	for len(slice) <= index {
		slice = append(slice, usual)
	}
	slice[index] = value
	return slice
}

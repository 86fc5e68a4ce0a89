// Package feature holds a feature model as its file states it, and turns it into a problem.
// The readers of UVL and FeatureIDE XML know only their syntax: the meaning is all here.
package feature

import (
	"math"
	"math/big"
)

// Model is the content of one file.
type Model struct {
	File        string // for messages
	Root        *Feature
	Constraints []*Formula
}

// Feature is a node of the tree.
type Feature struct {
	Name       string
	Line       int
	Abstract   bool
	Attributes []Attribute
	Groups     []*Group

	// Import, if not nil, is a model whose root this feature is. Its features' names get Prefix before them.
	Import *Model
	Prefix string
}

// Attribute is a value that a feature has. With neither a number nor a truth value, no constraint can use it.
type Attribute struct {
	Name   string
	Number *big.Rat
	Truth  *bool
}

// Group is some children of a feature, of which Least to Most are selected if that feature is.
type Group struct {
	Line        int
	Least, Most int
	// Mandatory children are each selected just when their parent is, whatever the bounds.
	Mandatory bool
	Children  []*Feature
}

// Unbounded is the Most of a group that has none.
const Unbounded = math.MaxInt32

// Optional starts a group of which any children may be selected.
func Optional(line int) *Group { return &Group{Line: line, Most: Unbounded} }

// Mandatory starts a group of which all children are selected.
func Mandatory(line int) *Group { return &Group{Line: line, Most: Unbounded, Mandatory: true} }

// OneOrMore starts an or group.
func OneOrMore(line int) *Group { return &Group{Line: line, Least: 1, Most: Unbounded} }

// Alternative starts a group of which one child is selected.
func Alternative(line int) *Group { return &Group{Line: line, Least: 1, Most: 1} }

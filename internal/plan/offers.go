package plan

import (
	"slices"

	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/couple"
	"github.com/evenly/evenly/internal/engine/exact"
	"github.com/evenly/evenly/internal/engine/recursive"
	"github.com/evenly/evenly/internal/engine/reject"
	"github.com/evenly/evenly/internal/engine/repair"
)

// Engine is an engine's name.
type Engine string

// The engines, and Auto for the planner's choice.
const (
	Auto      Engine = ""
	Repair    Engine = "repair"
	Recursive Engine = "recursive"
	Exact     Engine = "exact"
	Reject    Engine = "reject"
	Couple    Engine = "couple"
)

// offers is every engine, in the order in which they are offered a part.
var offers = []offer{
	{name: Repair, take: repair.Take},
	{name: Recursive, take: recursive.Take, forBlackBoxes: true},
	{name: Exact, take: exact.Take, share: 3, lead: 1 << 23, leastPerLiteral: leastSteps, preferred: true, stage: "compiling"},
	{name: Couple, take: couple.Take, share: 1, leadPerLiteral: 300, rivalSteps: 1 << 23, stage: "trying to couple"},
	{name: Reject, take: reject.Take, share: 1, leadPerLiteral: 40, relaxes: true, stage: "trying proposals"},
}

// offer is an engine and the terms on which it is tried.
type offer struct {
	name Engine
	take engine.Take

	// share is 0 for an engine that decides in linear time. It is offered all parts without hidden variables at once,
	// or if forBlackBoxes those that have one. The other engines take turns at each part that is left, with steps
	// in proportion to their shares.
	share         float64
	forBlackBoxes bool

	// lead and leadPerLiteral are steps that it has before the shares apply.
	lead, leadPerLiteral float64
	// leastPerLiteral is the steps below which it hardly ever finishes.
	leastPerLiteral float64
	// rivalSteps, unless it is 0, says that its samples take about linear time, so that once it is ready
	// no other that can only estimate is worth more steps than these.
	rivalSteps float64
	// preferred says that its answers are exact and its samples cheap, so it is waited for after another is ready.
	preferred bool
	// relaxes says that it plans relaxations with the others, and so is not among them.
	relaxes bool
	// stage is the words for the progress bar during its turns.
	stage string
}

func (o *offer) takesTurns() bool { return o.share > 0 }

// Engines lists the engines' names, in the order of the offers.
func Engines() (names []Engine) {
	for _, o := range offers {
		names = append(names, o.name)
	}
	return names
}

func offerOf(name Engine) *offer {
	return &offers[slices.IndexFunc(offers, func(o offer) bool { return o.name == name })]
}

// enginesOf lists the engines of some answers, each once.
func enginesOf(answers []*answer) []Engine {
	return slices.DeleteFunc(Engines(), func(name Engine) bool {
		return !slices.ContainsFunc(answers, func(a *answer) bool { return a.engine == name })
	})
}

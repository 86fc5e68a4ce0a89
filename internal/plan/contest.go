package plan

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/exact"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/meter"
)

// terms is a question, and what an engine that can only estimate would have to do for it.
type terms struct {
	question engine.Question
	// draws is about the samples that an estimate costs, or 0 if an exact answer is wanted where one can be had.
	draws float64
}

var (
	forSamples    = terms{question: engine.ForSamples}
	forExistence  = terms{question: engine.ForCount, draws: 1}
	forExactCount = terms{question: engine.ForCount}
)

// From 2^26 steps of a search on clauses to 2^28 of a trial take a second.
const (
	turnSteps = 1 << 19
	// longTurn is the wait for an exact answer where none but that was asked for, and shortTurn the least wait otherwise.
	longTurn, shortTurn = 1 << 33, 1 << 26
	// surePart of a wait is about half a minute of search. The rest is only for one that, at its pace, would finish in it.
	surePart = 3 << 29
	// headStart is what the preferred engine has to itself where an exact answer is wanted. It would be waited for
	// longer than that even if an estimate were ready, so the others lose little by starting late.
	headStart = 1 << 28
	// rivalDraws is how many samples of one engine are worth spending to see whether another is cheaper.
	rivalDraws = 100
)

func (t terms) wantsExact() bool { return t.question != engine.ForSamples && t.draws == 0 }

func (t terms) counting() bool { return t.question == engine.ForCount && t != forExistence }

// price is the steps that a sampler takes for each of the draws.
func (t terms) price(sampler engine.Sampler) float64 {
	if dear, ok := sampler.(engine.DearCounter); ok && t.counting() {
		return dear.CountFactor() * sampler.Price()
	}
	return sampler.Price()
}

// patience is the steps for which the preferred engine is waited for, once another is ready that has this price.
// The number of samples must play no part, so it allows for many where they are cheap, and for fewer where they are dear.
func (t terms) patience(price float64) float64 {
	const manyDraws, someDraws, fewDraws = 1 << 13, 1000, 100
	switch {
	case t.question == engine.ForSamples:
		return min(max(min(manyDraws*price, shortTurn), min(someDraws*price, longTurn/8), fewDraws*price), longTurn/2)
	case t.draws == 0:
		return longTurn
	}
	return min(max(2*t.draws*price, shortTurn), longTurn)
}

// contest has engines take turns at a group. Turns are counted in steps and end before anything is drawn,
// so the winner depends on the problem and the terms alone.
type contest struct {
	*Plan
	terms
	group    *group
	literals float64
	entrants []*entrant
	// ready is the cheapest of those that have finished and can only estimate.
	ready *entrant
	// tangled says that most of the group is large, sparse and wide, which no compiler finishes.
	tangled bool
	spent   int64
}

// entrant is an engine in a contest.
type entrant struct {
	*offer
	*meter.Job
	engine.News
	due       float64 // the one for which this is least has the next turn
	overtaken bool    // at its last turn
	sampler   engine.Sampler
	price     float64
}

// newContest enters the engines that are allowed. The caller must stop it.
func (p *Plan) newContest(ctx context.Context, g *group, t terms) *contest {
	c := &contest{Plan: p, terms: t, group: g, literals: float64(g.Problem.SpeltLiterals())}
	only, unlimited := p.Engine, meter.New(ctx, 0, 0)
	if size := p.simple.Parts[g.parts[0]]; size.Hidden == size.Vars || len(g.parts) > 1 {
		only = Exact
	}
	for i := range offers {
		o := &offers[i]
		if !o.takesTurns() || only != Auto && o.name != only || o.relaxes && p.outer != nil {
			continue
		}
		e := &entrant{offer: o, due: -(o.lead + o.leadPerLiteral*float64(g.Problem.NumLiterals())) / o.share}
		if t.wantsExact() && !o.preferred && !o.relaxes {
			e.due = 0
		} else if t.wantsExact() && o.preferred && o.leastPerLiteral*c.literals < 4*headStart {
			e.due = -headStart / o.share
		}
		e.Job = unlimited.Start(func(m *meter.Meter) (err error) {
			offer := p.offerTo(g, m, &e.News)
			offer.Question, offer.Draws, offer.Threads, offer.Relax, offer.Compile = t.question, t.draws, p.Threads, c.relax(ctx), exact.Take
			if e.sampler, err = o.take(ctx, offer); err == nil && !o.preferred {
				e.price = t.price(e.sampler)
			}
			return err
		})
		c.entrants = append(c.entrants, e)
	}
	return c
}

func (p *Plan) offerTo(g *group, m *meter.Meter, news *engine.News) engine.Offer {
	return engine.Offer{Problem: g.Problem, Meter: m, News: news, PaperConstants: p.PaperConstants, TotalVariation: p.TotalVariation}
}

func (c *contest) stop() {
	for _, e := range c.entrants {
		e.Stop()
	}
}

// run gives turns until there is a winner. Once it has spent that many steps the error is engine.ErrBudget, and it may be run again.
func (c *contest) run(ctx context.Context, steps int64, progress func(stage string, fraction float64)) (*answer, error) {
	for e := c.next(); e != nil; e = c.next() {
		if c.spent >= steps {
			return nil, engine.ErrBudget
		}
		progress(c.progressOf(e))
		c.giveTurn(e)
		switch _, counts := e.sampler.(engine.Counter); {
		case errors.Is(e.Err, engine.ErrNoSolution):
			return &answer{group: c.group, engine: e.name, count: new(big.Rat)}, nil
		case e.Err != nil && !c.onlyEndsOne(e.Err):
			return nil, e.Err
		case counts:
			return newAnswer(ctx, c.group, e.name, e.sampler, c.question)
		case e.sampler != nil && (c.ready == nil || e.price < c.ready.price):
			c.ready = e
		}
	}
	if c.ready == nil {
		return nil, c.entrants[0].Err
	}
	return newAnswer(ctx, c.group, c.ready.name, c.ready.sampler, c.question)
}

func (c *contest) giveTurn(e *entrant) {
	spent := e.Turn(turnSteps*int64(e.share), cmp.Or(c.memoryLeft(), math.MaxInt64))
	if e.Bracket != nil {
		c.group.bracket.Store(e.Bracket)
	}
	share := e.share
	if e.overtaken = e.preferred && c.overtakes(e); e.overtaken || e.preferred && (e.hopeless(longTurn/8) && !e.MayLeap || e.Outlook > longTurn && c.hopeful()) {
		share /= 6
	} else if e.preferred && e.Outlook > 0 && e.Outlook < longTurn/16 {
		share *= 4
	}
	c.spent, e.due = c.spent+spent, e.due+float64(spent)/share
	if c.outer != nil {
		c.outer.Spend(int(spent))
	}
}

// overtakes says that another is gaining, while after a fair try e is not half done, nor has since come near its end.
func (c *contest) overtakes(e *entrant) bool {
	near := float64(e.Spent())
	if e.overtaken {
		near /= 4
	}
	return e.Spent() > shortTurn && e.Outlook > near && slices.ContainsFunc(c.entrants, func(other *entrant) bool { return other.Gaining })
}

// onlyEndsOne says that the others may go on after an entrant's error. Samples must not depend on the memory limit.
func (c *contest) onlyEndsOne(err error) bool {
	_, tooLarge := errors.AsType[*limit.Error](err)
	_, refused := errors.AsType[*engine.Refusal](err)
	return tooLarge || refused || errors.Is(err, engine.ErrMemory) && c.question != engine.ForSamples
}

// next is the entrant whose turn it is, or nil if none is worth another.
func (c *contest) next() (next *entrant) {
	for _, e := range c.entrants {
		if !e.Done && c.worthWaitingFor(e) && !c.outpaced(e) && (next == nil || e.due < next.due) {
			next = e
		}
	}
	return next
}

func (c *contest) worthWaitingFor(e *entrant) bool {
	price, offered := c.leastPrice()
	switch {
	case !offered:
		return true
	case !e.preferred:
		if c.ready == nil || e.Quote > 0 && float64(e.Spent()) < c.draws*c.ready.price {
			return true
		} else if most := c.ready.rivalSteps; most > 0 && !c.counting() && max(float64(e.Spent()), e.leadPerLiteral*c.literals) > most {
			return false
		}
		return float64(e.Spent()) < rivalDraws*c.ready.price
	}
	patience := c.patience(price)
	if c.ready != nil && c.ready.Tangled {
		patience = min(patience, wideSteps)
	} else if c.ready != nil && c.counting() && c.ready.price == price {
		// An estimate that may take hours is no reason to give up on an exact count after seconds.
		const usualDraws = 512
		if _, dear := c.ready.sampler.(engine.DearCounter); dear {
			patience = max(patience, cmp.Or(c.draws, usualDraws)*price)
		}
	}
	return max(float64(e.Spent()), e.leastPerLiteral*c.literals) < patience && !c.tangled && !e.hopeless(patience) &&
		(c.question != engine.ForSamples || !e.overtaken && !e.unlikely(patience)) &&
		(e.Spent() < surePart || e.Outlook < patience)
}

// outpaced says that another promises to finish before e could, so that e need not yet begin, nor take memory.
func (c *contest) outpaced(e *entrant) bool {
	for _, other := range c.entrants {
		// An exact answer that takes about linear time is left to finish.
		if c.wantsExact() && other.preferred && other != e && !other.Done && other.Outlook > 0 &&
			float64(other.Spent())+other.Outlook < other.leastPerLiteral*c.literals {
			return true
		}
		if e.Spent() == 0 && !other.Done && other.Outlook > 0 && float64(other.Spent())+other.Outlook < e.leastPerLiteral*c.literals {
			return true
		}
	}
	return false
}

// hopeless says that it has had a fair part of some steps, and at its pace would need them many times over.
// The margin is wide because a search may crawl and then leap.
func (e *entrant) hopeless(steps float64) bool {
	const fairPart, margin = 16, 1e4
	return float64(e.Spent()) > steps/fairPart && e.Outlook > margin*steps
}

// unlikely is a milder verdict, for where giving up costs only time.
func (e *entrant) unlikely(steps float64) bool {
	const fairPart, margin = 4, 10
	return float64(e.Spent()) > steps/fairPart && e.Outlook > margin*steps
}

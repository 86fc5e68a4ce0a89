package kinds

import (
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp/rules"
)

// sumOdds works by dynamic programming over the partial totals of the free positions, each counted from its least score.
// It only adds and multiplies, so nothing cancels.
type sumOdds struct {
	rule    *Sum
	domains []*rules.Domain
	laws    []*scoreLaw
	widest  int  // the size of the largest domain
	alike   bool // all positions share one law
}

// Odds tabulates every partial total, unless they are so scattered that a diagram of the reachable ones is smaller.
func (r *Sum) Odds(domains []*rules.Domain) (rules.Odds, error) {
	const fewCells, mostCells, mostWork, largeDomain = 1 << 14, 1 << 25, 1 << 30, 1 << 13
	odds := &sumOdds{rule: r, domains: domains, laws: make([]*scoreLaw, len(domains))}
	for position, domain := range domains {
		odds.widest = max(odds.widest, domain.Size())
		if position > 0 && domain == domains[position-1] && slices.Equal(r.Scores[position], r.Scores[position-1]) {
			odds.laws[position] = odds.laws[position-1]
		} else {
			odds.laws[position] = newScoreLaw(r.Scores[position], domain)
		}
	}
	odds.alike = !slices.ContainsFunc(odds.laws, func(law *scoreLaw) bool { return law != odds.laws[0] })
	cells, work := odds.cost()
	if cells <= fewCells {
		return odds, nil
	}
	if cells > mostCells && odds.widest > largeDomain && odds.mostlyBits() {
		return nil, fmt.Errorf("a sum on the digits of long numbers and on a variable with %d values: %w", odds.widest, rules.ErrNoOdds)
	} else if cells > mostCells || work > mostWork {
		return rules.OddsByDiagram(r, domains, 8*rules.ModestEdges)
	}
	if sparse, err := rules.OddsByDiagram(r, domains, min(int(work/16), rules.ModestEdges)); err == nil {
		return sparse, nil
	}
	return odds, nil
}

// mostlyBits says that the sum looks like one on wide integers, whose diagram beside a large domain takes longer than sampling them.
func (o *sumOdds) mostlyBits() bool {
	const leastBits = 20
	bits := 0
	for _, d := range o.domains {
		if d.Size() == 2 {
			bits++
		}
	}
	return bits >= leastBits && 4*bits > 3*len(o.domains)
}

// cost is the size of the table with no pins, and the multiplications that fill it.
func (o *sumOdds) cost() (cells, work float64) {
	stage := o.start(rules.NoPins(len(o.laws)))
	for _, law := range o.laws {
		size := float64(stage.size())
		if cells += size + float64(law.span()); law.even {
			work += 4 * size
		} else {
			work += size * float64(len(law.offsets))
		}
		stage = stage.after(law)
	}
	return cells, work
}

// Work is the multiplications that one violation takes.
func (o *sumOdds) Work() float64 {
	if o.alike {
		return float64(len(o.laws))
	}
	_, work := o.cost()
	return work
}

// stage is a point in the list of free positions. Totals must end between least and most.
type stage struct {
	least, most int64
	done, rest  int64 // the most that the free positions before it, and from it on, can score
}

func (o *sumOdds) start(pins []int32) stage {
	var base, rest int64
	for position, pin := range pins {
		if pin == rules.Free {
			base, rest = base+o.laws[position].low, rest+o.laws[position].span()
		} else {
			base += o.rule.Scores[position][pin]
		}
	}
	return stage{least: max(o.rule.Min, 0) - base, most: min(max(o.rule.Max, -1)-base, rest), rest: rest}
}

// first and size delimit the stage's row: the partial totals whose verdict may be open.
func (s stage) first() int64 { return max(0, s.least-s.rest) }

func (s stage) size() int {
	last := min(s.done, s.most)
	if s.most >= s.done+s.rest {
		last = min(last, s.least-1)
	}
	return int(max(0, last-s.first()+1))
}

func (s stage) after(law *scoreLaw) stage {
	return stage{s.least, s.most, s.done + law.span(), s.rest - law.span()}
}

func (s stage) before(law *scoreLaw) stage {
	return stage{s.least, s.most, s.done - law.span(), s.rest + law.span()}
}

func (s stage) canFail(total int64) bool { return total < s.least || total+s.rest > s.most }

// failing is the probability of failing from a partial total, given the stage's row.
func (s stage) failing(row []float64, total int64) float64 {
	if i := total - s.first(); i >= 0 && i < int64(len(row)) {
		return row[i]
	}
	if s.canFail(total) {
		return 1
	}
	return 0
}

// pad spells out failing for consecutive totals.
func (s stage) pad(padded, row []float64, from int64) {
	for i := range padded {
		padded[i] = s.failing(row, from+int64(i))
	}
}

// sumTable is the rows of all stages end to end, and room to work in.
type sumTable struct {
	stage
	rows  []float64 // from the present stage's on
	spare [2][]float64
}

func (t *sumTable) row() []float64 { return t.rows[:t.size()] }

func (t *sumTable) advance(law *scoreLaw) { t.rows, t.stage = t.rows[t.size():], t.after(law) }

// tabulate finds the probability of failing from each partial total, and returns the table at its first stage.
func (o *sumOdds) tabulate(pins []int32, scratch *rules.Scratch) sumTable {
	now, cells, longest := o.start(pins), 0, o.widest
	for position, law := range o.laws {
		if pins[position] == rules.Free {
			cells, longest = cells+now.size(), max(longest, now.size()+int(law.span()))
			now = now.after(law)
		}
	}
	memory := scratch.Floats(cells + now.size() + 2*longest)
	var table sumTable
	for i := range table.spare {
		table.spare[i], memory = memory[:longest], memory[longest:]
	}
	row := memory[cells:]
	for i := range row {
		row[i] = now.failing(nil, now.first()+int64(i))
	}
	for position, law := range slices.Backward(o.laws) {
		if pins[position] != rules.Free {
			continue
		}
		earlier := now.before(law)
		padded := table.spare[0][:earlier.size()+int(law.span())]
		now.pad(padded, row, earlier.first())
		now, row, cells = earlier, memory[cells-earlier.size():cells], cells-earlier.size()
		law.average(row, padded, table.spare[1])
		for i := range row {
			if row[i] < rules.Tiny && now.canFail(now.first()+int64(i)) {
				row[i] = rules.Tiny
			}
		}
	}
	table.stage, table.rows = now, memory
	return table
}

// tableAt returns a table whose stages to come are the free positions, and the total that the pins have reached in it.
// Where positions are alike, any pins may stand for the first ones, so one table serves for good.
func (o *sumOdds) tableAt(pins []int32, scratch *rules.Scratch) (table sumTable, total int64) {
	if !o.alike {
		return o.tabulate(pins, scratch), 0
	}
	table = rules.Kept[sumTables](scratch).of(o)
	for position, pin := range pins {
		if pin == rules.Free {
			continue
		}
		if o.domains[position].Prob[pin] == 0 {
			return o.tabulate(pins, scratch), 0
		}
		total += o.rule.Scores[position][pin] - o.laws[0].low
		table.advance(o.laws[0])
	}
	return table, total
}

// sumTables keeps the tables of sums with no pins, and starts afresh when they have grown too large.
type sumTables struct {
	byOdds map[*sumOdds]sumTable
	cells  int
}

func (t *sumTables) of(o *sumOdds) sumTable {
	const mostCells = 1 << 23
	table, known := t.byOdds[o]
	if !known {
		table = o.tabulate(rules.NoPins(len(o.laws)), new(rules.Scratch))
		if t.cells += len(table.rows); t.cells > mostCells || t.byOdds == nil {
			t.byOdds, t.cells = map[*sumOdds]sumTable{}, len(table.rows)
		}
		t.byOdds[o] = table
	}
	return table
}

func (o *sumOdds) Violation(pins []int32, scratch *rules.Scratch) float64 {
	if !o.start(pins).canFail(0) {
		return 0
	}
	table, total := o.tableAt(pins, scratch)
	return min(table.failing(table.row(), total), 1)
}

func (o *sumOdds) PinViolating(pins []int32, rng *coin.Stream, scratch *rules.Scratch) {
	table, total := o.tableAt(pins, scratch)
	for position, law := range o.laws {
		if pins[position] != rules.Free {
			continue
		}
		table.advance(law)
		row, scores := table.row(), o.rule.Scores[position]
		masses := table.spare[0][:len(scores)]
		for value, prob := range o.domains[position].Prob {
			masses[value] = rules.Product(prob, table.failing(row, total+scores[value]-law.low))
		}
		pins[position] = int32(rng.Choose(masses))
		total += scores[pins[position]] - law.low
	}
}

// WorstPin meets the table with a forward pass, which serves every position at once.
func (o *sumOdds) WorstPin(scratch *rules.Scratch) float64 {
	table := o.tabulate(rules.NoPins(len(o.laws)), scratch)
	worst, failedEarlier := table.failing(table.row(), 0), 0.0
	if table.size() == 0 {
		return worst
	}
	reach := []float64{1}
	for position, law := range o.laws {
		first := table.first()
		table.advance(law)
		padded := table.spare[0][:len(reach)+int(law.span())]
		table.pad(padded, table.row(), first)
		offsets := law.offsets
		if position > 0 && law == o.laws[position-1] {
			offsets = nil
		} else if table.most >= table.done+table.rest {
			offsets = offsets[:1] // with only a lower bound, the least score is the worst
		}
		for _, offset := range offsets {
			violation := failedEarlier
			for i, mass := range reach {
				violation += rules.Product(mass, padded[i+int(offset)])
			}
			worst = max(worst, violation)
		}
		spread := law.spread(reach, len(padded))
		reach = make([]float64, table.size())
		for i, mass := range spread {
			if j := first + int64(i) - table.first(); j >= 0 && j < int64(len(reach)) {
				reach[j] = mass
			} else {
				failedEarlier += rules.Product(mass, padded[i])
			}
		}
	}
	return min(worst, 1)
}

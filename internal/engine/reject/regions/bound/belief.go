package bound

import "slices"

// Beliefs are guesses at each choice's law, by belief propagation. They say where a bound must be tight.
// Wrong ones make it looser, never wrong.

// loudest bounds a message or a shift.
const loudest = 60

// beliefs is the logarithms of v's values' chances, but for a constant. It is good until the next call.
func (e *eliminator) beliefs(v int32) []float64 {
	beliefs := append(e.own[:0], e.of(v, e.weights)...)
	for value, heard := range e.of(v, e.heard) {
		beliefs[value] += heard
	}
	return beliefs
}

// chancesBeside is the chances of the values of f's scope, by all that is believed apart from f.
// They are laid out as the messages are, and good until the next call.
func (e *eliminator) chancesBeside(f *factor) []float64 {
	e.chances = e.chances[:0]
	for _, v := range f.scope {
		beliefs, first, largest, total := e.beliefs(v), len(e.chances), Never, 0.0
		for value := range beliefs {
			if beliefs[value] -= f.messages[first+value]; beliefs[value] > largest {
				largest = beliefs[value]
			}
		}
		for _, belief := range beliefs {
			chance := roughExp(belief-largest) + e.Doubt
			e.chances, total = append(e.chances, chance), total+chance
		}
		for value := range beliefs {
			e.chances[first+value] /= total
		}
	}
	return e.chances
}

// masses is a table's values times the chances of their indices. It is good until the next call.
func (e *eliminator) masses(f *factor, chances []float64) []float64 {
	masses, known := e.scratch[:len(f.table)], 1
	masses[0] = 1
	for _, v := range f.scope {
		for value, chance := range slices.Backward(chances[:e.size(v)]) {
			into := masses[value*known:][:known]
			for index, mass := range masses[:known] {
				into[index] = mass * chance
			}
		}
		chances, known = chances[e.size(v):], known*e.size(v)
	}
	for index, log := range f.table {
		masses[index] *= roughExp(log)
	}
	return masses
}

// failing is the chance that a clause fails, and that of each of its positions, which is good until the next call.
func (e *eliminator) failing(f *factor, chances []float64) (all float64, each []float64) {
	all, e.each = 1, e.each[:0]
	for i, v := range f.scope {
		own := 0.0
		for value, chance := range chances[:e.size(v)] {
			if f.fails[i]>>value&1 == 1 {
				own += chance
			}
		}
		all, e.each, chances = all*own, append(e.each, own), chances[e.size(v):]
	}
	return all, e.each
}

// listen brings f's messages up to date.
func (e *eliminator) listen(f *factor) {
	e.meter.Spend(12*len(f.messages) + 2*len(f.table))
	if f.table != nil {
		e.listenToTable(f)
		return
	}
	all, each := e.failing(f, e.chancesBeside(f))
	messages := f.messages
	for i, v := range f.scope {
		message := roughLog(max(1-all*(1-roughExp(f.penalty))/each[i], e.Doubt))
		for value := range e.size(v) {
			if f.fails[i]>>value&1 == 1 {
				e.tell(v, value, &messages[value], message)
			}
		}
		messages = messages[e.size(v):]
	}
}

func (e *eliminator) listenToTable(f *factor) {
	chances := e.chancesBeside(f)
	masses, first := e.masses(f, chances), len(chances)
	for _, v := range slices.Backward(f.scope) {
		messages, stride, largest := e.own[:e.size(v)], len(masses)/e.size(v), Never
		first -= len(messages)
		for value := range messages {
			total := 0.0
			for index, mass := range masses[value*stride:][:stride] {
				if total += mass; value > 0 {
					masses[index] += mass
				}
			}
			if messages[value] = roughLog(total / chances[first+value]); messages[value] > largest {
				largest = messages[value]
			}
		}
		for value, message := range messages {
			e.tell(v, value, &f.messages[first+value], clamp(message-largest, loudest))
		}
		masses = masses[:stride]
	}
}

func (e *eliminator) tell(v int32, value int, old *float64, message float64) {
	e.of(v, e.heard)[value] += message - *old
	*old = message
}

// eachFactor visits each living factor of the choices that are left.
func (e *eliminator) eachFactor(left []int32, visit func(*factor)) {
	for _, v := range left {
		for _, f := range e.living(v) {
			if f.scope[0] == v {
				visit(f)
			}
		}
	}
}

// believe lets the beliefs settle, more or less.
func (e *eliminator) believe(left []int32) {
	for range e.Sweeps {
		e.eachFactor(left, e.listen)
		slices.Reverse(left)
	}
	e.believing = true
}

// lean is v's likeliest value, and by how many bits it is believed to beat the next.
func (e *eliminator) lean(v int32) (likeliest int, lean float64) {
	beliefs, next := e.beliefs(v), Never
	for value, belief := range beliefs[1:] {
		if belief > beliefs[likeliest] {
			likeliest, belief = value+1, beliefs[likeliest]
		}
		next = max(next, belief)
	}
	if beliefs[likeliest] == next { // both may be Never
		return likeliest, 0
	}
	return likeliest, beliefs[likeliest] - next
}

package csp

// mentions has a bit for each variable that was put in a constraint, but may be in no scope:
// builders drop a constraint that always holds, and a variable that makes no difference.
type mentions []uint64

func (m mentions) has(v int32) bool { return int(v>>6) < len(m) && m[v>>6]>>(v&63)&1 == 1 }

func (m *mentions) add(v int32) {
	*m = append(*m, make(mentions, max(0, int(v>>6)+1-len(*m)))...)
	(*m)[v>>6] |= 1 << (v & 63)
}

// Mention records that a constraint names v, whatever becomes of the constraint.
func (p *Problem) Mention(v int32) { p.mentioned.add(v) }

// Unmention takes that back.
func (p *Problem) Unmention(v int32) {
	if p.mentioned.has(v) {
		p.mentioned[v>>6] &^= 1 << (v & 63)
	}
}

// mention checks the variables of a new constraint, and records them.
func (p *Problem) mention(vars ...int32) error {
	if err := p.checkVars(vars...); err != nil {
		return err
	}
	for _, v := range vars {
		p.Mention(v)
	}
	return nil
}

func (p *Problem) mentionAll(lits []Lit) {
	for _, lit := range lits {
		p.Mention(lit.Var())
	}
}

// Unused lists the shown variables that were put in no constraint.
func (p *Problem) Unused() (unused []int32) {
	var inScope mentions
	for _, lit := range p.lits {
		inScope.add(lit.Var())
	}
	for v := range int32(p.NumVars()) {
		// A wide variable is in the scope of what keeps it to its values.
		if p.Role(v) == Shown && (!inScope.has(v) || p.Wide(v) != nil) && !p.mentioned.has(v) && !p.IsBit(v) {
			unused = append(unused, v)
		}
	}
	return unused
}

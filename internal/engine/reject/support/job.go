package support

import (
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/meter"
)

// FindOn is Find for a job, whose meter pauses it and has no end.
func FindOn(p *csp.Problem, m *meter.Meter) (*Proposal, error) {
	s := &search{meter: m}
	if err := s.run(p); err != nil {
		return nil, err
	} else if len(s.nodes) == 0 {
		return nil, engine.ErrNoSolution
	}
	return mix(s.nodes), nil
}

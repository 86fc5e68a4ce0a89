package couple

import (
	"encoding/binary"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/lanes"
	"github.com/evenly/evenly/internal/meter"
)

// diagrams unfolds each shape of a problem once.
type diagrams struct {
	*csp.Problem
	meter     *meter.Meter
	domainIDs map[*csp.Domain]uint32
	known     map[string]*csp.Diagram
	domains   []*csp.Domain
	key       []byte
}

func newDiagrams(p *csp.Problem, m *meter.Meter) *diagrams {
	return &diagrams{Problem: p, meter: m, domainIDs: map[*csp.Domain]uint32{}, known: map[string]*csp.Diagram{}}
}

// of is a constraint's diagram, or nil if it is not thin. A black box has none, since its answers may be dear.
func (d *diagrams) of(c int32) *csp.Diagram {
	const stepsPerEdge, edgesPerFailure = 16, 256
	d.domains = d.ScopeDomains(d.domains[:0], c)
	d.key = binary.LittleEndian.AppendUint32(d.key[:0], uint32(d.RuleID(c)))
	for _, domain := range d.domains {
		if d.domainIDs[domain] == 0 {
			d.domainIDs[domain] = uint32(len(d.domainIDs) + 1)
		}
		d.key = binary.LittleEndian.AppendUint32(d.key, d.domainIDs[domain])
	}
	diagram, known := d.known[string(d.key)]
	if _, opaque := d.Rule(c).(rules.Oracle); known || opaque {
		return diagram
	}
	if diagram = lanes.ThinDiagram(d.Rule(c), d.domains); diagram != nil {
		d.meter.Spend(stepsPerEdge * diagram.NumEdges())
	} else {
		d.meter.Spend(stepsPerEdge * edgesPerFailure * len(d.domains))
	}
	d.known[string(d.key)] = diagram
	return diagram
}

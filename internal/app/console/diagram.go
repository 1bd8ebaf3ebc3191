package console

import (
	"cmp"

	"txbench/internal/operator"
	"txbench/internal/present"
	"txbench/internal/record"
	"txbench/internal/text"
)

// diagram is a hook-up: a source, and the ways from it.
type diagram struct {
	Source block
	Legs   []leg
}

// leg is one way of the signal to an instrument.
type leg struct {
	Name   string
	Blocks []block
}

// block is a thing on that way. Shape is "radio", "part", "antenna" or "instrument".
type block struct {
	Shape string
	Label text.Text
	// ByAir says that the signal reaches it without a cable.
	ByAir bool
}

var theRadio = block{Shape: "radio", Label: text.T("item under test", "образец")}

func instrument(role string) block { return block{Shape: "instrument", Label: present.Role(role)} }

// diagramOf draws what a prompt asks to be connected, if it asks for that.
func diagramOf(p operator.Prompt, h *record.Header) *diagram {
	d := &diagram{Source: theRadio}
	antenna := block{Shape: "antenna", Label: text.Same(p.Antenna)}
	switch p.Kind {
	case operator.Connect, operator.CheckHookup:
		for _, path := range h.Paths {
			if path.Hookup == p.Hookup {
				d.Legs = append(d.Legs, through(path))
			}
		}
	case operator.Calibrate:
		d.Source, d.Legs = instrument("generator"), []leg{through(record.Path{Name: p.Hookup, To: cmp.Or(p.Role, "power_meter")})}
	case operator.Mount:
		antenna.ByAir = true
		d.Legs = []leg{{Blocks: []block{antenna, instrument("analyzer")}}}
	case operator.Substitute:
		blocks := []block{{Shape: "antenna", Label: text.T("measuring antenna", "измерительная антенна"), ByAir: true}, instrument("analyzer")}
		if p.Antenna != "" {
			d.Source, blocks = instrument("generator"), append([]block{antenna}, blocks...)
		} else if p.State == operator.Reference {
			d.Source = instrument("reference_source")
		}
		d.Legs = []leg{{Blocks: blocks}}
	}
	if len(d.Legs) == 0 {
		return nil
	}
	return d
}

func through(path record.Path) leg {
	l := leg{Name: path.Name}
	parts := path.Parts
	if len(path.Components) > 0 {
		parts = nil
		for _, component := range path.Components {
			parts = append(parts, text.Same(component.Name))
		}
	}
	for _, part := range parts {
		l.Blocks = append(l.Blocks, block{Shape: "part", Label: part})
	}
	l.Blocks = append(l.Blocks, instrument(path.To))
	return l
}

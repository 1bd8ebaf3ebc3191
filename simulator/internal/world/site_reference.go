package world

import (
	"fmt"
	"math"

	"txbench/internal/fault"
	"txbench/simulator/internal/rf"
)

// comb is the site's reference source as it stands this time. Its emissions are EIRPs.
type comb struct {
	lines rf.Spectrum
	// above is how far from its usual place the operator has put it.
	above float64
}

// PlaceReference puts the reference source in the radio's place. It is never quite where it was, or as strong.
func (w *World) PlaceReference() error {
	const (
		eirp, rollOff = -25, 3e9 // dBm in each line, and the frequency from which that falls
		crystal       = 18e-6
		wander, slip  = 0.15, 0.01 // dB and metres, either way
	)
	if w.Bench.Site == nil || w.Bench.Site.ReferenceSource == nil {
		return fault.F("the site has no reference source", "на площадке нет контрольного излучателя")
	}
	declared := w.Bench.Site.ReferenceSource
	w.site.combsPlaced++
	random := w.Random(fmt.Sprint("comb ", w.site.combsPlaced, w.Plan == nil))
	level := eirp + float64(w.Scenario.Site.ReferenceDrift) + wander*(2*random.Float64()-1)
	placed, spacing := &comb{above: slip * (2*random.Float64() - 1)}, float64(declared.Spacing)
	for n := max(1, math.Ceil(float64(declared.Range.Low)/spacing)); n*spacing <= float64(declared.Range.High); n++ {
		f := n * spacing * (1 + crystal)
		placed.lines.Emissions = append(placed.lines.Emissions, rf.Carrier(f).Scaled(rf.Ratio(level)/(1+math.Pow(f/rollOff, 2))))
	}
	_ = w.Substitute("", false, 0) // no name is always known
	w.change(func(s *state) { s.site.comb = placed })
	return nil
}

// source is the comb's upright rod.
func (c *comb) source(vertical bool) source {
	const crossPolar = 0.01
	from := source{gain: 1, aside: 1, beam: beamOf(1, vertical), above: c.above}
	if !vertical {
		from.gain, from.aside = crossPolar, crossPolar
	}
	return from
}

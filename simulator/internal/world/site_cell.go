package world

import (
	"fmt"
	"math"

	"txbench/internal/units"
	"txbench/simulator/internal/rf"
)

// impedanceOfSpace is in ohms.
const impedanceOfSpace = 376.73

// wire is how the radio radiates one emission in a TEM cell: as an even current along a straight line.
// Its direction is in the radio's own axes. Broadside it has the radio's whole antenna gain.
type wire struct {
	direction [3]float64
	length    float64
}

func (w *World) wireOf(e rf.Emission, carrier float64) wire {
	key := sourceKey(e, carrier)
	if known, ok := w.site.wires[key]; ok {
		return known
	}
	random := w.Random(fmt.Sprint("wire ", key))
	x, y, z := random.NormFloat64(), random.NormFloat64(), random.NormFloat64()
	norm := math.Sqrt(x*x + y*y + z*z)
	w.site.wires[key] = wire{[3]float64{x / norm, y / norm, z / norm}, w.radioSize() * (0.3 + 0.7*random.Float64())}
	return w.site.wires[key]
}

// gain is the share of its broadside gain that the cell's wave meets. In each position
// one of the radio's axes lies along the field, and the next along the wave's way.
func (l wire) gain(position int, f float64) float64 {
	const crossPolar = 0.002 // the cell's own field across and along
	along, slip := l.direction[position], math.Pi*l.length*f/speedOfLight*l.direction[(position+1)%3]
	phasing := 1.0
	if slip != 0 {
		phasing = math.Sin(slip) / slip
	}
	return along*along*phasing*phasing + crossPolar
}

// inCell is the spectrum at the port of a TEM cell, and until when it holds. By reciprocity the radio couples to the
// port as it would receive from it: 1 W there makes the field e0y, of which an antenna takes its effective area's worth.
func (w *World) inCell(s *state, t float64) (rf.Spectrum, float64) {
	sent, until := w.output(s, t, true)
	if s.site.comb != nil {
		sent = s.site.comb.lines
	}
	var atPort rf.Spectrum
	for _, e := range sent.Emissions {
		gain, escaping := func(float64) float64 { return 1 }, 1.0 // of the comb, whose rod lies along the field
		if s.site.comb == nil {
			source := w.wireOf(e, s.radio.frequency)
			gain, escaping = func(f float64) float64 { return w.site.gain * source.gain(s.site.position, f) }, w.escaping(s)
		}
		atPort.Emissions = append(atPort.Emissions, e.Through(rf.Response{Knots: halfOctaves, Gain: func(f float64) float64 {
			wavelength := speedOfLight / max(f, 1)
			area := gain(f) * wavelength * wavelength / (4 * math.Pi)
			// No cell gives back more than the radio sends.
			return escaping * min(1, w.fieldSquared(f)/impedanceOfSpace*area)
		}}))
	}
	for _, a := range w.site.ambients { // through a poor door
		atPort.Emissions = append(atPort.Emissions, a.emission())
	}
	return atPort, until
}

// fieldSquared is e0y² as it really is: the attested one, with the ripple of the cell's higher modes.
func (w *World) fieldSquared(f float64) float64 {
	const ripple = 0.4 // dB
	attested := w.Bench.Site.FieldFactor
	squared := attested.Value * attested.Value
	if len(attested.Table) > 0 {
		squared = units.Gain(tableAt(attested.Table, f)).Ratio()
	}
	if loss := w.Scenario.Site.Loss; loss != nil {
		return squared / loss.Ratio()
	}
	return squared * rf.Ratio(ripple*math.Sin(9*math.Log(max(f, 1))+w.site.phase))
}

// fixtureLoss is what a test fixture adds to its declared loss, in dB: its coupling depends on
// where the radio was put, and a little on the temperature.
func (w *World) fixtureLoss(s *state, t float64) float64 {
	const perKelvin = 0.004
	return w.site.misfit - rf.Decibels(w.site.gain) + perKelvin*(w.heatAt(s, t).radio-25)
}

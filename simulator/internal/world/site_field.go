package world

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"txbench/profiles"
	"txbench/simulator/internal/rf"
)

const speedOfLight = 299792458

// received is the spectrum at the far end of the measuring antenna's cable, and until when it holds.
func (w *World) received(s *state, t float64) (rf.Spectrum, float64) {
	at, measuring := &s.site, s.wiring.antenna
	if w.Bench.Site.Kind == profiles.TEMCell {
		atPort, until := w.inCell(s, t)
		return measuring.deliver(atPort, s.wiring.mistake), until
	}
	azimuth, height := at.turntable.at(t), at.mast.at(t)
	upright := math.Pow(math.Sin(at.tilt.at(t)*math.Pi/180), 2) // the vertical share of the measuring antenna's response

	var sent rf.Spectrum
	until := math.Inf(1)
	switch {
	case at.comb != nil:
		sent = at.comb.lines
	case at.substitute == nil:
		sent, until = w.output(s, t, true)
	default:
		sent = w.generated(s).Through(at.substitute.cable.response(0))
	}
	var arriving rf.Spectrum
	for _, e := range sent.Emissions {
		from := func(f float64, vertical bool) source { return w.substituteSource(at, f, vertical) }
		if at.comb != nil {
			from = func(_ float64, vertical bool) source { return at.comb.source(vertical) }
		} else if at.substitute == nil {
			pattern := w.patternOf(e, s.radio.frequency)
			from = func(_ float64, vertical bool) source { return pattern.source(azimuth, vertical) }
			e = e.Scaled(w.escaping(s))
		}
		arriving.Emissions = append(arriving.Emissions, e.Through(rf.Response{Knots: halfOctaves, Gain: func(f float64) float64 {
			return upright*w.coupling(from(f, true), measuring, f, height, true) + (1-upright)*w.coupling(from(f, false), measuring, f, height, false)
		}}))
	}
	for _, a := range w.site.ambients {
		arriving.Emissions = append(arriving.Emissions, a.emission().Scaled(a.share(height, upright)))
	}
	until = min(until, at.turntable.holdsUntil(t, 1), at.mast.holdsUntil(t, 0.01), at.tilt.holdsUntil(t, 10))
	return measuring.deliver(arriving, s.wiring.mistake), until
}

// halfOctaves are where broadband noise follows the site's response.
var halfOctaves = func() (knots []float64) {
	for f := 1e6; f < 100e9; f *= math.Sqrt2 {
		knots = append(knots, f)
	}
	return knots
}()

// source is what stands on the turntable, as it radiates in one polarisation.
type source struct {
	// gain is towards the mast and aside towards the wall, both in the horizontal plane.
	gain, aside float64
	// beam gives its pattern in elevation.
	beam beam
	// Its phase centre is so much above the site's height, and nearer to the mast than the turntable's axis.
	above, nearer float64
}

// beam is the exponent n of a power pattern cosⁿ.
type beam float64

// beamOf is an antenna's in the plane of its magnetic field, where a dipole's is round, or else in that of its
// electric field. A pattern cosⁿ has a gain of 2(n + 1); a gain under a dipole's is loss.
func beamOf(gain float64, electric bool) beam {
	const dipole = 2.6
	n := max(0, gain/2-1)
	if electric {
		n += dipole
	}
	return beam(n)
}

// field is that at an angle with this cosine. Side lobes keep it above −20 dB.
func (b beam) field(cosine float64) float64 {
	return math.Sqrt(0.01 + 0.99*math.Pow(cosine, float64(b)))
}

// towardsWall is the cosine of the angle at which the wall's ray leaves and arrives.
const towardsWall = 0.6

// gain is the antenna's, as a ratio. Outside its range it falls by 12 dB an octave.
func (a *antenna) gain(f float64) float64 {
	outside := max(1, float64(a.Range.Low)/f, f/float64(a.Range.High))
	return rf.Ratio(float64(a.Gain.Value)+tableAt(a.Gain.Table, f)) / math.Pow(outside, 4)
}

func (w *World) substituteSource(at *siteState, f float64, vertical bool) source {
	const crossPolar, dipoleQ = 0.01, 5
	gain := at.substitute.gain(f)
	from := source{gain: gain, beam: beamOf(gain, vertical), above: w.site.misplaced}
	if at.substitute.Size == 0 && at.tuned > 0 {
		detuning := dipoleQ * (f/at.tuned - at.tuned/f)
		from.gain /= 1 + detuning*detuning
	}
	if vertical != at.vertical {
		from.gain *= crossPolar
	}
	from.aside = from.gain * math.Pow(beamOf(gain, !vertical).field(towardsWall), 2)
	return from
}

// coupling is the gain from a source's input to the measuring antenna's terminals: by the direct ray, the floor's and a wall's.
func (w *World) coupling(from source, to *antenna, f, height float64, vertical bool) float64 {
	declared, site, wavelength := w.Bench.Site, &w.site, speedOfLight/f
	distance, centre, receiving := max(0.05, float64(declared.Distance)-from.nearer), float64(declared.Height)+from.above, to.gain(f)
	wave := func(field, length float64) complex128 { return cmplx.Rect(field, 2*math.Pi*length/wavelength) }
	ray := func(rise float64) complex128 {
		length := math.Hypot(distance, rise)
		return wave(math.Sqrt(from.gain)*from.beam.field(distance/length)*beamOf(receiving, vertical).field(distance/length)/length, length)
	}
	// Metal reverses a horizontal field and keeps a vertical one; absorbers return little of either.
	reflection, turn := 0.03, 0.0
	if declared.Kind == profiles.GroundPlane {
		reflection = 0.95
	}
	if !vertical {
		reflection, turn = -reflection, 1
	}
	byWall := math.Hypot(distance+site.detour, height-centre)
	field := cmplx.Abs(ray(height-centre) + complex(reflection, 0)*ray(height+centre) + wave(math.Sqrt(from.aside)*site.wall/distance, byWall))
	field *= wavelength / (4 * math.Pi)
	return receiving * min(field*field, 0.25*from.gain) * rf.Ratio(-site.loss-site.ripple*math.Sin(4*math.Log(f)+site.phase+turn))
}

// deliver takes what is at the antenna's terminals to the analyzer. An amplifier on the way has the
// noise, harmonics and compression of a usual wide-band one, and stands behind any filter.
func (a *antenna) deliver(arriving rf.Spectrum, mistake *profiles.SimMiswiring) rf.Spectrum {
	const noiseDensity, secondIntercept, thirdIntercept, saturation = -170, 40, 25, 20
	out, gain := arriving.Through(a.cable.response(lossBy(mistake))), 0.0
	for _, part := range a.cable.loss {
		gain += max(0, -float64(part.Value)-tableAt(part.Table, math.Sqrt(float64(a.Range.Low*a.Range.High))))
	}
	if gain == 0 {
		return out
	}
	for _, e := range out.Emissions {
		if p := min(e.Power(), rf.Ratio(saturation)); e.Order == 1 && e.Harmonic != nil {
			out.Emissions = append(out.Emissions, e.Harmonic(2).Scaled(p*p/4/rf.Ratio(secondIntercept)), e.Harmonic(3).Scaled(p*p*p/9/rf.Ratio(2*thirdIntercept)))
		}
	}
	low, high := float64(a.Range.Low)/2, 2*float64(a.Range.High)
	out.Emissions = append(out.Emissions, rf.Noise(low, high).Scaled((high-low)*rf.Ratio(noiseDensity+gain)))
	compressed := 1 / (1 + out.Power()/rf.Ratio(saturation))
	return out.Through(rf.Response{Gain: func(float64) float64 { return compressed }})
}

// ambient is a signal from far away, which stands in waves above the ground.
type ambient struct {
	profiles.SimAmbient
	vertical bool
	// crest is the height where it is strongest.
	crest float64
	gate  rf.Gate
}

func newAmbient(truth profiles.SimAmbient, random *rand.Rand) ambient {
	a := ambient{SimAmbient: truth, vertical: random.IntN(2) == 0, crest: 1 + 3*random.Float64()}
	began := random.Float64()
	if a.gate = ownGate(truth.SimTiming, random); truth.Burst != nil {
		a.gate = rf.Gate{Train: burstTrain(truth.Burst), Origin: -began * truth.Burst.Period.Std().Seconds()}
	}
	return a
}

// share is what arrives of its level at that height, with the measuring antenna so far upright.
func (a ambient) share(height, upright float64) float64 {
	const crossPolar, depth, grazing = 0.1, 0.7, 0.15
	if !a.vertical {
		upright = 1 - upright
	}
	standing := math.Sin(2 * math.Pi * grazing * (height - a.crest) * float64(a.Frequency) / speedOfLight)
	return (crossPolar + (1-crossPolar)*upright) * (1 - depth*standing*standing)
}

func (a ambient) emission() rf.Emission {
	e := spur(float64(a.Frequency), a.Width, a.Level)
	e.Gate = a.gate
	return e
}

package physics

import (
	"math"
	"time"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/units"
)

// Levels at the analyzer's mixer: the most that it is ever given, and what keeps it linear.
const (
	HighestMixer units.Level = -10
	LinearMixer  units.Level = -25
)

// Input is how the analyzer's front end is set.
type Input struct {
	Attenuation units.Gain
	Preamp      bool
}

func (in Input) Plus(more units.Gain) Input { return Input{in.Attenuation + more, in.Preamp} }

// AttenuationFor is the least attenuation that brings a level at the input down to one at the mixer.
func AttenuationFor(caps instruments.Capabilities, level, mixer units.Level) units.Gain {
	step, needed := max(1, caps.AttenuationStep), max(0, level.Over(mixer))
	if level > caps.MaxInput-13 {
		// A model stands its maximum only behind some attenuation: 30 dB at most.
		needed = max(needed, 30)
	}
	return min(caps.MaxAttenuation, step*units.Gain(math.Ceil(float64(needed/step))))
}

// LeastAttenuation keeps a carrier at the input, and the crests of its modulation, within what the mixer is ever given.
func LeastAttenuation(caps instruments.Capabilities, carrier units.Level, modulated bool) units.Gain {
	const crests = 3
	if modulated {
		carrier = carrier.Plus(crests)
	}
	return AttenuationFor(caps, carrier, HighestMixer)
}

// SearchAttenuation is as near to gentle as the noise allows, and no less than least. Room is the ratio of the limit to the noise with none.
func SearchAttenuation(caps instruments.Capabilities, least, gentle units.Gain, room float64) units.Gain {
	// With the noise this far under the limit, emissions well below it are still found.
	const wanted = 30
	step := max(5, caps.AttenuationStep)
	return max(least, min(gentle, step*units.Gain(math.Floor(float64((units.Decibels(room)-wanted)/step)))))
}

// AttenuatorStep is the step of the test that tells the radio's emissions from the analyzer's own.
const AttenuatorStep units.Gain = 10

// InputOf returns the front end's setting as it was read back.
func InputOf(s record.Settings) Input { return Input{*s.Attenuation, s.Preamp} }

// Recorded converts settings as read back for the record.
func Recorded(s instruments.Settings) record.Settings {
	return record.Settings{RBW: s.RBW, VBW: s.VBW, Detector: string(s.Detector), Points: s.Points, Sweeps: max(1, s.Count),
		Time: s.Time, ZeroSpan: s.Band.Empty(), Attenuation: &s.Attenuation, Preamp: s.Preamp}
}

// MixerHarmonic is a harmonic of a level at a mixer with low intercept points.
func MixerHarmonic(mixer units.Level, harmonic int) units.Level {
	intercept := units.Level(35)
	if harmonic > 2 {
		intercept = 15
	}
	return mixer.Plus(units.Gain(harmonic-1) * mixer.Over(intercept))
}

// HarmonicsIn lists the harmonics of f, up to the tenth, that lie in the band.
func HarmonicsIn(band units.Band, f units.Frequency) []int {
	var found []int
	for n := 2; n <= 10; n++ {
		if band.Widened(units.Hz).Contains(units.Frequency(n) * f) {
			found = append(found, n)
		}
	}
	return found
}

// PeakNoise is how far above its mean the peak detector shows noise, with a decibel to spare.
const PeakNoise = 20

// PeakWithout is the least that is left of a peak power without another that has added to it.
func PeakWithout(peak, other float64) float64 {
	return math.Pow(max(0, math.Sqrt(peak)-math.Sqrt(other)), 2)
}

// TypicalAnalyzer is a mid-range swept analyzer, for laying a plan out when no model is known.
func TypicalAnalyzer() instruments.Capabilities {
	caps := instruments.Capabilities{Range: units.Band{Low: 9 * units.KHz, High: 13 * units.GHz}, MinPoints: 101, MaxPoints: 10001,
		MinZeroSpanTime: time.Millisecond, MaxSweepTime: 1000 * time.Second, MaxAttenuation: 50, AttenuationStep: 5, MaxInput: 30,
		Noise: -150, PreampNoise: -150, PhaseNoise: -100}
	for rbw := 10 * units.Hz; rbw <= units.MHz; rbw *= 10 {
		caps.RBWs = append(caps.RBWs, rbw, 3*rbw)
	}
	return caps
}

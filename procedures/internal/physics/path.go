package physics

import (
	"cmp"
	"slices"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/profiles"
)

// LossAt is the loss that protection counts on: a table that does not reach f gives none.
func LossAt(path *profiles.Path, f units.Frequency) units.Gain {
	loss, _ := path.Loss.At(f)
	return loss
}

// LossRange returns the least and the greatest loss in the band.
func LossRange(path *profiles.Path, band units.Band) (least, most units.Gain) {
	least, most = LossAt(path, band.Low), LossAt(path, band.Low)
	note := func(f units.Frequency) {
		loss := LossAt(path, f)
		least, most = min(least, loss), max(most, loss)
	}
	note(band.High)
	for _, part := range path.Loss {
		from, _ := slices.BinarySearchFunc(part.Table, band.Low, func(p profiles.Point, f units.Frequency) int { return cmp.Compare(p.Frequency, f) })
		for _, p := range part.Table[from:] {
			if p.Frequency > band.High {
				break
			}
			note(p.Frequency)
		}
	}
	return least, most
}

// Filters reports whether the path rejects f, as a notch or a high-pass does the carrier.
func Filters(path *profiles.Path, f units.Frequency) bool {
	if !path.Usable().Contains(f) {
		return true
	}
	least, _ := LossRange(path, units.Band{Low: f / 2, High: 3 * f}.Within(path.Usable()))
	return LossAt(path, f)-least > 10
}

// Reach is the band that an instrument can measure through the path.
func Reach(bench *profiles.Bench, path *profiles.Path, analyzer instruments.Capabilities) units.Band {
	band, inst := path.Usable(), bench.Instruments[path.To]
	if !inst.Range.Empty() {
		band = band.Within(inst.Range)
	}
	if path.To == profiles.Analyzer {
		band = band.Within(analyzer.Range)
		if inst.ACOnly {
			band.Low = max(band.Low, analyzer.ACCoupledFrom)
		}
	}
	return band
}

// NoiseDensity is the analyzer's own noise with no attenuation.
func NoiseDensity(bench *profiles.Bench, typical units.LevelDensity) units.LevelDensity {
	if declared := bench.Instruments[profiles.Analyzer].NoiseFloor; declared != nil {
		return *declared
	}
	const logAveraging = 2.5 // by which a data sheet's figure is under the noise's power
	return typical + logAveraging
}

// PhaseNoise is what the analyzer's phase noise adds at f, in the reference bandwidth and at
// the connector, for a carrier of that level at its input. The figure for the boundary is
// taken to hold further out, where it can only be better.
func PhaseNoise(bench *profiles.Bench, typical units.NoiseDensity, input units.Level, path *profiles.Path, f, reference units.Frequency) units.Level {
	if declared := bench.Instruments[profiles.Analyzer].PhaseNoise; declared != nil {
		typical = *declared
	}
	return input.Plus(units.Gain(typical) + units.Decibels(float64(reference)) + LossAt(path, f))
}

// NoiseIn is the most noise that an analyzer with that typical figure is expected to show in one hertz of a band, at the connector, in milliwatts.
func NoiseIn(bench *profiles.Bench, typical units.LevelDensity, path *profiles.Path, band units.Band, attenuation units.Gain) float64 {
	_, loss := LossRange(path, band)
	return units.Level(NoiseDensity(bench, typical)).Plus(loss + attenuation).Milliwatts()
}

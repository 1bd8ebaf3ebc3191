// Package radiometry is the arithmetic of radiated power. Runs and the calibration of a site share it.
package radiometry

import (
	"math"

	"txbench/internal/units"
)

const speedOfLight = 299792458 // m/s

// Wavelength is that of f in free space.
func Wavelength(f units.Frequency) units.Length { return units.Length(speedOfLight / f) }

// FreeSpaceLoss is that between isotropic antennas.
func FreeSpaceLoss(distance units.Length, f units.Frequency) units.Gain {
	return max(0, 2*units.Decibels(4*math.Pi*float64(distance/Wavelength(f))))
}

// SentEIRP is what a substitution antenna radiates: the generator's level, less the cable's loss, plus the gain in dBi.
func SentEIRP(generator units.Level, cable, gain units.Gain) units.Level {
	return generator.Plus(gain - cable)
}

// Substitution is what turns a reading of the radio into EIRP, from the EIRP that was sent in its place and the reading of that.
func Substitution(sent, itsReading units.Level) units.Gain { return sent.Over(itsReading) }

// ByFactor is the EIRP of a reading: plus the loss from the antenna to the analyzer, in which an amplifier is negative, plus the site's factor.
func ByFactor(reading units.Level, loss, factor units.Gain) units.Level {
	return reading.Plus(loss + factor)
}

// CellFactor turns the sum of the powers at a TEM cell's port in three positions into EIRP: η0 · k² / (π · e0y²). This is
// the one-port correlation of IEC 61000-4-20, annex A, with its factor of 3, and is exact for a short dipole.
func CellFactor(fieldFactor float64, f units.Frequency) units.Gain {
	const impedanceOfSpace = 376.73 // Ω
	k := 2 * math.Pi / float64(Wavelength(f))
	return units.Decibels(impedanceOfSpace * k * k / (math.Pi * fieldFactor * fieldFactor))
}

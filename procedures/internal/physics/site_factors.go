package physics

import (
	"math"
	"slices"

	"txbench/internal/radiometry"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/profiles"
)

// Conversion is how the readings of a measuring antenna become radiated power.
type Conversion int

const (
	// BySubstitution measures the site's loss in each run (annex A).
	BySubstitution Conversion = iota
	// ByFactors takes it from an earlier substitution.
	ByFactors
	// ByCell takes it from the field factor of a TEM cell, and sums three positions of the radio.
	ByCell
)

// CellPositions is the number of orthogonal positions in a TEM cell.
const CellPositions = 3

// IsCell reports whether the site is a TEM cell, which has no turntable, no mast and one polarisation.
func (a Site) IsCell() bool {
	return a.equipment.Site != nil && a.equipment.Site.Kind == profiles.TEMCell
}

// ConversionOf says how the antenna's readings become radiated power, unless one is substituted after all.
func (a Site) ConversionOf(antenna *profiles.Antenna) Conversion {
	switch {
	case a.IsCell():
		return ByCell
	case antenna.Factors != nil && len(antenna.Factors.Vertical) > 0:
		return ByFactors
	}
	return BySubstitution
}

// CanSubstitute reports whether the bench has a generator and an antenna for it.
func (a Site) CanSubstitute() bool {
	return a.equipment.Instruments[profiles.Generator] != nil && len(a.equipment.Site.Substitution) > 0
}

// HasReference reports whether the reference source has been recorded through an antenna whose conversion is stored.
func (a Site) HasReference(antenna *profiles.Antenna) bool {
	return antenna.ReferenceLevels != nil && len(antenna.ReferenceLevels.Lines) > 0 && a.ConversionOf(antenna) != BySubstitution
}

// Polarisations are those in which the radio is received.
func (a Site) Polarisations() []instruments.Polarisation {
	if a.IsCell() {
		return BothPolarisations[:1]
	}
	return BothPolarisations
}

// Usable is the band in which a measuring antenna, or a way from the cell, may be used.
func (a Site) Usable(antenna *profiles.Antenna) units.Band {
	if t := a.equipment.Site.FieldFactor.Table; len(t) > 0 {
		return antenna.Usable().Within(units.Band{Low: t[0].Frequency, High: t[len(t)-1].Frequency})
	}
	return antenna.Usable()
}

// Factor is the EIRP less the level at the antenna's terminals or the cell's port. Beyond its ends a table is taken to go on level.
func (a Site) Factor(antenna *profiles.Antenna, p instruments.Polarisation, f units.Frequency) units.Gain {
	usable := a.Usable(antenna)
	within := min(usable.High, max(usable.Low, f))
	if a.IsCell() {
		field, _ := a.equipment.Site.FieldFactor.At(within)
		return radiometry.CellFactor(field, f)
	}
	factor, _ := antenna.Factors.At(within, p == instruments.Vertical)
	return factor
}

// ByFactor is the EIRP of a reading at the analyzer: the reading, the antenna's cable less its amplifier, and the Factor.
func (a Site) ByFactor(reading units.Level, antenna *profiles.Antenna, p instruments.Polarisation, f units.Frequency) units.Level {
	loss, _ := antenna.Loss.At(f)
	return radiometry.ByFactor(reading, loss, a.Factor(antenna, p, f))
}

// FactorRows are the ends of a band, and the frequencies between them at which the Factor may bend.
func (a Site) FactorRows(antenna *profiles.Antenna, band units.Band) []units.Frequency {
	tables := profiles.Loss{{Table: a.equipment.Site.FieldFactor.Table}}
	if antenna.Factors != nil {
		tables = profiles.Loss{{Table: antenna.Factors.Vertical}, {Table: antenna.Factors.Horizontal}}
	}
	return append(slices.DeleteFunc(tables.Knots(), func(f units.Frequency) bool { return !band.Contains(f) }), band.Low, band.High)
}

// CellShortfall is the most by which three positions can fall short of the radio's maximum at f: the currents
// along it arrive out of step where it lies partly along the wave's way. It is false for a radio longer
// than a wavelength, whose beams three positions cannot find.
func (a Site) CellShortfall(f units.Frequency) (shortfall units.Gain, small bool) {
	const alongTheWave = math.Sqrt2 / 2 // the share of its length, for a current that the field still meets
	waves := float64(a.Size() / radiometry.Wavelength(f))
	if waves > 1 {
		return 0, false
	}
	slip := math.Pi * waves * alongTheWave
	return 2 * units.Decibels(slip/math.Sin(slip)), true
}

// FactorShortfall is how far a measuring antenna's stored factor at f lies below the least that the site can have, or 0 if it is plausible.
func (a Site) FactorShortfall(antenna *profiles.Antenna, f units.Frequency) units.Gain {
	const floorRay units.Gain = 6 // a floor doubles the field at most
	// txbench calibrate, whose files have the cable's column, accepts a factor within 15 dB. A file from elsewhere gets
	// less, since an antenna factor written in its place is only 12 dB lower at 3 m.
	slack := units.Gain(8)
	if len(antenna.Factors.Cable) > 0 {
		slack = 15
	}
	usable := a.Usable(antenna)
	f = min(usable.High, max(usable.Low, f))
	site := a.Geometry(antenna, f)
	least := radiometry.FreeSpaceLoss(site.Distance, f) - site.Gain
	if site.Ground {
		least -= floorRay
	}
	if shortfall := least - min(a.Factor(antenna, instruments.Vertical, f), a.Factor(antenna, instruments.Horizontal, f)); shortfall > slack {
		return shortfall
	}
	return 0
}

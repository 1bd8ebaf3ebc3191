package measure

import (
	"cmp"
	"slices"

	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
)

// Sighting is a peak that a watch has shown.
type Sighting struct {
	spectrum.Point
	// Region is where its emission can lie, and Settings how it was seen.
	Region   units.Band
	Settings record.Settings
	// inFilter, unless it is 0, says that it stands out of nothing, and is its peak before any sum.
	inFilter float64
	// hides says that its look has not excluded a passing emission under it.
	hides bool
}

// Sightings lists what stands clear of the overview's noise and is over least, the highest first.
func (o Overview) Sightings(least float64) []Sighting {
	// The highest crest of noise is seldom this far above the others near it.
	const clearOfCrests, clearOfSums, near = 1.5, 1.2, 200
	var all []Sighting
	rest := o.Rest()
	for _, region := range o.candidates {
		top := o.Within(region.Widened(o.Reach / 2)).Highest()
		settings, clear := o.settingsAt(top.Frequency), clearOfCrests
		if settings.Summed > 0 {
			clear = clearOfSums // a sum of many crests scatters less
		}
		if top.Power*o.Guard > least && top.Power > clear*rest.Within(region.Widened(near*max(top.Width, o.Reach/2))).Background(0.98, top) {
			all = append(all, Sighting{Point: top, Region: region, Settings: settings})
		}
	}
	slices.SortFunc(all, func(a, b Sighting) int { return cmp.Compare(b.Power, a.Power) })
	return all
}

// most is the most that the sighting may hold in the reference bandwidth.
func (s Sighting) most() float64 {
	if s.Settings.Summed > 0 {
		return s.Power * betweenCells * stretchedInSum
	}
	return s.Power * betweenCells
}

// stretchedInSum is about how much too low the narrow filters of a sum show pulses that the reference bandwidth would follow.
const stretchedInSum = 4

// highestLeft is the highest peak of a watch beside those sightings, if it may be over the limit and is more than the bench's own noise.
// An emission that fills its segment stands out of nothing. Only its timing tells whether it comes and goes.
func (m *Bench) highestLeft(o Overview, sightings []Sighting, limit float64) (left Sighting, ok bool) {
	var seen []units.Band
	for _, s := range sightings {
		seen = append(seen, s.Region.Widened(o.Reach))
	}
	for _, part := range o.parts {
		top, rbw := part.Outside(seen...).Highest(), part.Settings.RBW
		if top.Power == 0 {
			continue
		}
		s := Sighting{Point: top, Region: units.Around(top.Frequency, max(rbw, top.Width, o.Reach/2)), Settings: part.Settings, inFilter: top.Power}
		s.Power = o.Within(units.Around(top.Frequency, max(top.Width, o.Reach)/2)).Highest().Power
		noise := m.thermalFloor(top.Frequency, rbw, physics.InputOf(part.Settings)) + m.phaseFloor(top.Frequency, rbw)
		if s.most() > limit && top.Power > physics.PeakNoise*noise && s.Power > left.Power {
			left, ok = s, true
		}
	}
	return left, ok
}

// repeats reports that an earlier sighting was of the same peak, and no lower.
func (s Sighting) repeats(earlier Sighting) bool {
	return earlier.Region.Contains(s.Frequency) && s.Power < betweenCells*earlier.Power
}

// WithStandOuts finds the candidates anew, for an overview that has been raised by others.
func (o Overview) WithStandOuts() Overview {
	o.candidates = o.StandOuts(2 * o.Reach)
	return o
}

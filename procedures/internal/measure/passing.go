package measure

import (
	"cmp"
	"context"
	"math"
	"slices"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

// mostPassing bounds the peaks of one segment's watch that are looked into. The rest count as noise that the watch did not clear.
const mostPassing = 12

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

// findPassing looks into each peak of a watch that the findings so far do not explain. It returns what it has measured,
// and the level down to which such emissions are now excluded. Done holds the sightings that have had their look.
func (m *Bench) findPassing(ctx context.Context, seg schedule.Segment, o Overview, known []verdict.Finding, done *[]Sighting) (found []verdict.Finding, excluded float64, err error) {
	sightings := o.Sightings(seg.Limit() / 10)
	if s, ok := m.highestLeft(o, sightings, seg.Limit()); ok {
		sightings = append(sightings, s)
	}
	looked := o
	looked.candidates = nil
	for _, s := range sightings {
		all := slices.Concat(known, found)
		switch earlier := slices.IndexFunc(*done, s.repeats); {
		case earlier >= 0:
			s.hides = (*done)[earlier].hides
		case m.explained(s, seg, all):
		case len(found) >= mostPassing:
			s.hides = true
		default:
			var more []verdict.Finding
			if more, s.hides, err = m.lookInto(ctx, seg, s, o, all); err != nil {
				return nil, 0, err
			}
			found, *done = append(found, more...), append(*done, s)
		}
		if !s.hides {
			looked.candidates = append(looked.candidates, s.Region)
		}
	}
	return found, looked.Rest().Highest().Power * o.Guard, nil
}

// stretchedInSum is about how much too low the narrow filters of a sum show pulses that the reference bandwidth would follow.
const stretchedInSum = 4

// most is the most that the sighting may hold in the reference bandwidth.
func (s Sighting) most() float64 {
	if s.Settings.Summed > 0 {
		return s.Power * betweenCells * stretchedInSum
	}
	return s.Power * betweenCells
}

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

// lookInto measures what a sighting turns out to be. Hides says that it was the peak of something else, under which a passing emission may lie.
func (m *Bench) lookInto(ctx context.Context, seg schedule.Segment, s Sighting, o Overview, known []verdict.Finding) (found []verdict.Finding, hides bool, err error) {
	limit := seg.Limit()
	outcome, err := m.WithPassing(ctx, seg, s, func(region units.Band) error {
		if slices.ContainsFunc(known, func(f verdict.Finding) bool {
			return f.Passing && region.Widened(-seg.Reference/8).Contains(f.Frequency)
		}) {
			return nil // another trace of the watch has shown it already
		}
		f, err := m.measurePassing(ctx, seg, s, region)
		if f.Power*f.UpTo > limit || seg.Band.Widened(seg.Reference/8).Contains(f.Frequency) {
			found = append(found, f)
		}
		return err
	})
	switch {
	case err != nil:
	case outcome == Gone:
		if hides, err = m.mayBeCrest(ctx, s); err == nil && !hides && s.Power*o.Guard > limit {
			found = append(found, m.peakAsBound(seg, s, o, CameAndWent(s.Point)))
		}
	case outcome == Passing || outcome == Outside || failsAt(s, seg, known):
	default:
		left, fell, err := m.underOwnHarmonic(ctx, seg, s)
		switch {
		case err != nil || left.Power*o.Guard <= limit:
			return nil, !fell, err
		case fell:
			return m.lookInto(ctx, seg, left, o, known)
		case outcome == Untimed:
			return []verdict.Finding{m.peakAsBound(seg, s, o, onHarmonic(s.Point))}, false, nil
		}
		return nil, true, nil
	}
	return found, hides, err
}

// peakAsBound is the finding for a sighting that could not be measured: its peak is the most that it can be.
func (m *Bench) peakAsBound(seg schedule.Segment, s Sighting, o Overview, why text.Text) verdict.Finding {
	f := m.NewFinding(s.Frequency, s.Region, Level{Power: s.Power * o.Guard, Settings: s.Settings}, 0, seg.Reference, o.Method)
	f.Widen(0, 1, why)
	return f
}

// measurePassing measures an emission by its own timing. A reading far under the level at which it was timed has
// fallen into a long gap, and is taken again for longer. If none meets it, its peak stands as the most that it can be.
func (m *Bench) measurePassing(ctx context.Context, seg schedule.Segment, s Sighting, region units.Band) (f verdict.Finding, err error) {
	limit, least := seg.Limit(), m.passing.Seen/2
	if m.passing.Ragged {
		least /= 4 // it may have been timed by its crests
	}
	// At an edge, most of it may lie on the other side.
	atEdge := !seg.Band.Widened(-seg.Reference / 8).Contains(region.Centre())
	tries := 5
	if atEdge {
		tries = 2
	}
	for range tries {
		f, err = m.MeasureRegion(ctx, seg, region, physics.InputOf(s.Settings), nil)
		if wider := m.widestFor(seg, region.Centre()); err == nil && !f.Settles(limit) && wider > f.Settings.RBW {
			f, err = m.throughWider(ctx, f, region.Centre(), wider, limit)
		}
		if err != nil || atEdge && f.StandsOut() {
			return f, err
		}
		if f.Power*f.UpTo >= least {
			// Its marks were higher when they were timed, and no attenuation has lowered them since.
			if timed := m.passing.Seen; !atEdge && timed > alike*f.Power*f.UpTo && physics.InputOf(f.Settings) == physics.InputOf(s.Settings) {
				f.Widen(1, timed/f.Power/f.UpTo, unevenMarks)
			}
			return f, nil
		}
		m.expectLongerGaps()
	}
	if !atEdge {
		f.Widen(1, s.Power*betweenCells/f.Power, CameAndWent(s.Point))
	}
	return f, nil
}

// throughWider reads pulses that were summed in too narrow a filter once more, in a wider one that is still within
// the reference bandwidth. That can prove a fail, and if it follows them it bounds what the sum has lost.
func (m *Bench) throughWider(ctx context.Context, sum verdict.Finding, at, rbw units.Frequency, limit float64) (verdict.Finding, error) {
	line, err := m.atSpot(verdict.Finding{Frequency: at, Band: sum.Band, Settings: record.Settings{RBW: rbw}}, at)(ctx, physics.InputOf(sum.Settings))
	if line.Floor = max(line.Floor, line.Beside); err != nil || line.Fails(limit) && sum.Band.Widened(-rbw/2).Contains(at) {
		return line, err
	}
	most := line.Power * physics.Stretched(m.Bursts(), rbw)
	sum.UpTo = min(sum.UpTo, max(1, (sum.Floor+most)/sum.Power))
	return sum, nil
}

// failsAt reports that one of the findings fails where the sighting was.
func failsAt(s Sighting, seg schedule.Segment, findings []verdict.Finding) bool {
	return slices.ContainsFunc(findings, func(f verdict.Finding) bool {
		return f.Fails(seg.Limit()) && s.Region.Widened(seg.Reference).Contains(f.Frequency)
	})
}

// repeats reports that an earlier sighting was of the same peak, and no lower.
func (s Sighting) repeats(earlier Sighting) bool {
	return earlier.Region.Contains(s.Frequency) && s.Power < betweenCells*earlier.Power
}

// explained reports that a peak needs no look of its own: a finding there fails already, or accounts for its height.
func (m *Bench) explained(s Sighting, seg schedule.Segment, known []verdict.Finding) bool {
	limit := seg.Limit()
	if s.inFilter > 0 {
		return failsAt(s, seg, known)
	}
	harmonic := m.HarmonicAt(s.Frequency, s.Region.Width()/2) > 0
	if harmonic && (s.most() <= limit || m.signal.Hop > 0) {
		return true // it has been measured as such
	}
	return slices.ContainsFunc(known, func(f verdict.Finding) bool {
		// A finding that is left open may have been read by the wrong timing.
		if !s.Region.Widened(seg.Reference).Contains(f.Frequency) || !f.Settles(limit) && f.StandsOut() {
			return false
		}
		// The crests of the noise add to a steady line as voltages.
		noise := physics.PeakNoise * m.thermalFloor(f.Frequency, max(s.Settings.RBW, seg.Reference), physics.InputOf(s.Settings))
		crest := math.Pow(math.Sqrt(f.Power)+math.Sqrt(noise), 2)
		harmless := s.most() <= limit && s.Power < 2*crest*physics.SlowFilter(m.Bursts(), s.Settings.RBW, s.Settings.Summed > 0)
		// A fail needs no look if its peak is that of noise. A lower one may show a reading that a gap has lowered.
		settled := f.Fails(limit) && (harmonic || s.Power < 1.1*crest || s.Power > 4*crest)
		return settled || harmless || s.Power < 1.1*crest && f.Power*crestOfLine > s.Power
	})
}

// steadyLevel is the lowest of a few readings by the carrier's timing. What is always there is in all of them, and what comes and goes seldom is.
func (m *Bench) steadyLevel(ctx context.Context, f, rbw units.Frequency, in physics.Input) (float64, error) {
	const readings = 3
	least := math.Inf(1)
	for range readings {
		l, err := m.LevelAt(ctx, f, rbw, 4*physics.QuickSamples, in)
		if err != nil {
			return 0, err
		}
		least = min(least, l.Power)
	}
	return least, nil
}

// mayBeCrest reports a peak no higher than the crests of what is always there, read just as the watch saw it.
// That may be the bench's noise, the radio's, or a neighbour that the watch's filter or its wide point takes in.
func (m *Bench) mayBeCrest(ctx context.Context, s Sighting) (bool, error) {
	rbw, places := s.Settings.RBW, []units.Frequency{s.Frequency}
	if s.Width > rbw/2 {
		places = append(places, s.Frequency-s.Width/2, s.Frequency+s.Width/2)
	}
	for _, f := range places {
		f = min(m.Within().High, max(m.Within().Low, f))
		steady, err := m.steadyLevel(ctx, f, rbw, physics.InputOf(s.Settings))
		mean := steady * float64(max(1, s.Settings.Summed/rbw)) * max(1, s.Loss/physics.LossAt(m.Path, f).Ratio())
		if err != nil || s.Power < physics.PeakNoise*mean {
			return err == nil, err
		}
	}
	return false, nil
}

// crestOfLine is the most that a peak may stand above a finding for the noise alone to explain it.
const crestOfLine = 2

var unevenMarks = text.T("the emission comes and goes, and its level differs from one look to the next; watch that frequency in zero span",
	"излучение прерывистое, и его уровень меняется от измерения к измерению; проверьте эту частоту при нулевой полосе обзора")

// CameAndWent is the reason for a peak that could not be measured.
func CameAndWent(seen spectrum.Point) text.Text {
	return text.F("the search saw %v at %v, which was gone when it was measured; watch that frequency for an emission that comes and goes, and repeat the step",
		"при обзоре виден уровень %v на частоте %v, исчезнувший к моменту измерения; проверьте, нет ли там прерывистого излучения, и повторите шаг",
		units.FromMilliwatts(seen.Power), verdict.Rounded(units.Around(seen.Frequency, 5*units.KHz)).Centre())
}

// WithStandOuts finds the candidates anew, for an overview that has been raised by others.
func (o Overview) WithStandOuts() Overview {
	o.candidates = o.StandOuts(2 * o.Reach)
	return o
}

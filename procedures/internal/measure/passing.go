package measure

import (
	"context"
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
		case m.needsNoLook(s, seg, all):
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
		if err == nil && m.mayBeOwnHarmonic(f, seg.Reference) {
			f.Widen(0, 1, analyzerDistorts)
		}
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
		return nil, !m.isSteadyLine(s, seg, known), nil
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

var unevenMarks = text.T("the emission comes and goes, and its level differs from one look to the next; watch that frequency in zero span",
	"излучение прерывистое, и его уровень меняется от измерения к измерению; проверьте эту частоту при нулевой полосе обзора")

// CameAndWent is the reason for a peak that could not be measured.
func CameAndWent(seen spectrum.Point) text.Text {
	return text.F("the search saw %v at %v, which was gone when it was measured; watch that frequency for an emission that comes and goes, and repeat the step",
		"при обзоре виден уровень %v на частоте %v, исчезнувший к моменту измерения; проверьте, нет ли там прерывистого излучения, и повторите шаг",
		units.FromMilliwatts(seen.Power), verdict.Rounded(units.Around(seen.Frequency, 5*units.KHz)).Centre())
}

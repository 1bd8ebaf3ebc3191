package measure

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"txbench/instruments"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
)

// mostPassing bounds the peaks of one segment's watch that are looked into. The rest count as noise that the watch did not clear.
const mostPassing = 12

// timeBy has every reading follow an emission's own pattern, or with the zero Pattern the carrier's, until the returned function is called.
func (m *Bench) timeBy(p timing.Pattern) (undo func()) {
	was := m.passing
	m.passing = p
	return func() { m.passing = was }
}

// Sighting is a peak that a watch has shown.
type Sighting struct {
	spectrum.Point
	// Region is where its emission can lie, and Settings how it was seen.
	Region   units.Band
	Settings record.Settings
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
			all = append(all, Sighting{top, region, settings})
		}
	}
	slices.SortFunc(all, func(a, b Sighting) int { return cmp.Compare(b.Power, a.Power) })
	return all
}

// findPassing looks into each peak of a watch that the findings so far do not explain. It returns what it has measured,
// and the level down to which such emissions are now excluded. Done holds the sightings that have had their look.
func (m *Bench) findPassing(ctx context.Context, seg schedule.Segment, o Overview, known []verdict.Finding, done *[]Sighting) (found []verdict.Finding, excluded float64, err error) {
	limit := seg.Limit()
	looked := o
	looked.candidates = nil
	for _, s := range o.Sightings(limit / 10) {
		if slices.ContainsFunc(*done, s.repeats) || m.explained(s, seg, slices.Concat(known, found)) {
			looked.candidates = append(looked.candidates, s.Region)
			continue
		}
		if len(found) == mostPassing {
			break
		}
		*done = append(*done, s)
		outcome, err := m.WithPassing(ctx, seg, s, func(region units.Band) error {
			if slices.ContainsFunc(slices.Concat(known, found), func(f verdict.Finding) bool {
				return f.Passing && region.Widened(-seg.Reference/4).Contains(f.Frequency)
			}) {
				return nil // another trace of the watch has shown it already
			}
			f, err := m.MeasureRegion(ctx, seg, region, physics.InputOf(s.Settings), nil)
			if f.Power*f.UpTo > limit || seg.Band.Widened(seg.Reference/8).Contains(f.Frequency) {
				found = append(found, f)
			}
			return err
		})
		if err != nil {
			return nil, 0, err
		}
		if outcome == Gone && m.mayBeCrest(s, known) {
			continue // it stays in the noise that the watch did not clear
		}
		if looked.candidates = append(looked.candidates, s.Region); outcome == Gone && s.Power*o.Guard > limit {
			f := m.NewFinding(s.Frequency, s.Region, Level{Power: s.Power * o.Guard, Settings: s.Settings}, 0, seg.Reference, o.Method)
			f.Widen(0, 1, CameAndWent(s.Point))
			found = append(found, f)
		}
	}
	return found, looked.Rest().Highest().Power * o.Guard, nil
}

// repeats reports that an earlier sighting was of the same peak, and no lower.
func (s Sighting) repeats(earlier Sighting) bool {
	return earlier.Region.Contains(s.Frequency) && s.Power < betweenCells*earlier.Power
}

// explained reports that a peak needs no look of its own: a finding there fails already, or accounts for its height.
func (m *Bench) explained(s Sighting, seg schedule.Segment, known []verdict.Finding) bool {
	limit := seg.Limit()
	if n := m.HarmonicAt(s.Frequency, s.Region.Width()/2); n > 0 {
		return true // it comes with the carrier, or the analyzer makes it, and has been measured as such
	}
	return slices.ContainsFunc(known, func(f verdict.Finding) bool {
		// A finding that is left open may have been read by the wrong timing.
		if !s.Region.Widened(seg.Reference).Contains(f.Frequency) || !f.Settles(limit) && f.StandsOut() {
			return false
		}
		// The crests of the noise add to a steady line as voltages.
		noise := physics.PeakNoise * m.thermalFloor(f.Frequency, max(s.Settings.RBW, seg.Reference), physics.InputOf(s.Settings))
		crest := math.Pow(math.Sqrt(f.Power)+math.Sqrt(noise), 2)
		harmless := s.Power*betweenCells <= limit && s.Power < 2*crest*physics.SlowFilter(m.Bursts(), s.Settings.RBW, s.Settings.Summed > 0)
		// A fail needs no look if its peak is that of noise. A lower one may show a reading that a gap has lowered.
		settled := f.Fails(limit) && (s.Power < 1.1*crest || s.Power > 4*crest)
		return settled || harmless || s.Power < 1.1*crest && f.Power*crestOfLine > s.Power
	})
}

// mayBeCrest reports a peak no higher than the crests of the bench's noise, of the radio's, or of a finding that its filter takes in.
func (m *Bench) mayBeCrest(s Sighting, known []verdict.Finding) bool {
	rbw := max(s.Settings.RBW, s.Settings.Summed)
	mean := m.thermalFloor(s.Frequency, rbw, physics.InputOf(s.Settings)) * max(1, s.Loss/physics.LossAt(m.Path, s.Frequency).Ratio())
	for _, f := range known {
		switch own := max(f.Settings.RBW, f.Settings.Summed); {
		case s.Settings.RBW > 2*f.Settings.RBW && units.Around(f.Frequency, f.Band.Width()/2+rbw+s.Width).Contains(s.Frequency):
			mean = max(mean, f.Power*float64(max(own, min(rbw, f.Band.Width()))/own)) // the filter takes in all of a broad one
		case s.Settings.Summed > 0 && f.Flat:
			mean = max(mean, f.Power)
		}
	}
	return s.Power < physics.PeakNoise*mean
}

// crestOfLine is the most that a peak may stand above a finding for the noise alone to explain it.
const crestOfLine = 2

// Outcome is what a look into a sighting found.
type Outcome int

// The outcomes.
const (
	// Ordinary is an emission that is steady, comes with the radio's packets, or lies outside the segment.
	Ordinary Outcome = iota
	// Passing is one that comes and goes by itself.
	Passing
	// Gone is one that did not show again.
	Gone
)

// WithPassing finds a sighting's frequency with the peak detector, and then its timing. If it comes and goes by itself,
// measure is called for the region in which it lies, with every reading following that timing.
func (m *Bench) WithPassing(ctx context.Context, seg schedule.Segment, s Sighting, measure func(region units.Band) error) (Outcome, error) {
	top, rbw, err := m.pinpoint(ctx, seg, s)
	if err != nil || top.Power == 0 {
		return Gone, err
	}
	if !seg.Band.Widened(rbw).Contains(top.Frequency) || m.HarmonicAt(top.Frequency, rbw/2) > 0 {
		return Ordinary, nil
	}
	i := slices.IndexFunc(m.timed, func(t timedSpot) bool {
		return t.rbw == rbw && (t.Frequency-top.Frequency).Abs() < rbw/2 && top.Power < 2*t.Power && t.Power < 2*top.Power
	})
	if i < 0 {
		t := timedSpot{Point: top, rbw: rbw}
		if t.pattern, t.outcome, err = m.timePassing(ctx, top, rbw, physics.InputOf(s.Settings), top.Power*betweenCells > seg.Limit()); err != nil || t.outcome == Gone {
			return Gone, err
		}
		i, m.timed = len(m.timed), append(m.timed, t)
	}
	if m.timed[i].outcome != Passing {
		return m.timed[i].outcome, nil
	}
	defer m.timeBy(m.timed[i].pattern)()
	return Passing, measure(units.Around(min(seg.Band.High, max(seg.Band.Low, top.Frequency)), seg.Reference/2))
}

// timedSpot is a peak whose timing has been found. Several segments and traces may show the same one.
type timedSpot struct {
	spectrum.Point
	rbw     units.Frequency
	pattern timing.Pattern
	outcome Outcome
}

// passingWatch is the watch of one spot for what the job must find, that many times as long as a search's.
func (m *Bench) passingWatch(times float64) physics.Watch {
	share, gap, wanted := m.Intermittent()
	if !wanted {
		share, gap = schedule.UsualShare, schedule.UsualGap
	}
	t := physics.Passing(float64(share)/100/times, time.Duration(times*float64(gap)))
	t.Span = t.Gap
	if b := m.Bursts(); b.Period > 0 {
		return physics.Watch{t, physics.InPackets(b, physics.MissInZoom)}
	}
	return physics.Watch{t}
}

// pinpoint holds the peaks over a sighting's region in the filter that it will be measured in. It returns the zero Point if it shows no more.
func (m *Bench) pinpoint(ctx context.Context, seg schedule.Segment, s Sighting) (spectrum.Point, units.Frequency, error) {
	band := s.Region.Within(seg.Band.Widened(s.Settings.RBW))
	if seg.Summed || band.Empty() {
		band = s.Region.Widened(s.Settings.RBW).Within(seg.Band)
	}
	rbw := m.finestRBW(seg, band)
	q := physics.Sweep{Band: band.Widened(2 * rbw), RBW: rbw, Detection: physics.Peak, Density: 4, Input: physics.InputOf(s.Settings)}
	// A broad emission or a short pulse reads lower in a narrower filter, and its sum less than the watch's.
	seen := s.Power
	if s.Settings.Detector == string(instruments.Peak) {
		seen /= physics.SlowFilter(m.Bursts(), s.Settings.RBW, s.Settings.Summed > 0) // the overview has allowed for the carrier's marks
	}
	least := seen / 4 * math.Pow(float64(min(1, rbw/max(s.Settings.RBW, s.Settings.Summed))), 2)
	// What cannot fail is not waited for a second time.
	lengths := []float64{1}
	if s.Power*betweenCells > seg.Limit() {
		lengths = append(lengths, 4)
	}
	for _, times := range lengths {
		zoom, err := m.watchBand(ctx, q, m.passingWatch(times))
		if err != nil {
			return spectrum.Point{}, rbw, err
		}
		top := zoom.Highest()
		if top.Power > seen/4 || top.Power > least && top.Power > 2*zoom.Background(0.15, top) {
			top.Frequency = zoom.Centroid(top, rbw/2)
			return top, rbw, nil
		}
	}
	// The watch's wide filter may have shown the skirt of an emission beyond the segment's edge.
	if q.Band = s.Region.Widened(s.Settings.RBW).Within(m.Within()); seg.Summed || seg.Band.Covers(q.Band) {
		return spectrum.Point{}, rbw, nil
	}
	zoom, err := m.watchBand(ctx, q, m.passingWatch(1))
	if top := zoom.Highest(); top.Power > seen/2 {
		return top, rbw, err
	}
	return spectrum.Point{}, rbw, err
}

// timePassing records a spot until it shows how its emission comes and goes, or that it is steady.
func (m *Bench) timePassing(ctx context.Context, top spectrum.Point, rbw units.Frequency, in physics.Input, mayFail bool) (timing.Pattern, Outcome, error) {
	// Noise has dips of a few times 1 / RBW. Beside a modulated carrier the skirts come and go with the test tone.
	gap := units.Seconds(4 / float64(rbw))
	const skirts = 2 // widths of the signal
	if carrier := m.CarrierBand(); carrier.High > 0 && m.signal.Width > 0 && carrier.Widened(skirts*carrier.Width()+rbw).Contains(top.Frequency) {
		gap = max(gap, physics.ShortestAverage/2)
	}
	at := spot{top.Frequency, in, timing.Reader{RBW: rbw, LeastGap: gap, OverSteady: true, Noise: 2*m.thermalFloor(top.Frequency, rbw, in) + m.phaseFloor(top.Frequency, rbw)}}
	_, length := m.passingWatch(1.5).Times()
	var first timing.View
	for try := 0; try < 2 || try < 3 && mayFail; try++ {
		var err error
		if first, err = m.look(ctx, at, length); err != nil {
			return timing.Pattern{}, Gone, err
		}
		// With no gaps and far under its peak, it may be in a long pause, or be pulses too short for this record.
		if first.Gaps && first.Whole() > 1 || !first.Gaps && first.Mean()*pulsesOverMean > top.Power {
			break
		}
		length *= 3
	}
	p, power, err := m.refine(ctx, at, first)
	carrier := m.carrierBursts()
	switch {
	case errors.Is(err, verdict.CarrierLost):
		return p, Gone, nil // it is the emission that was lost
	case err != nil:
		return p, Gone, err
	case power*physics.PeakNoise < top.Power && carrier.Period == 0, p.Period == 0 && first.Gaps:
		return p, Gone, nil
	case p.Period == 0:
		return p, Ordinary, nil
	case carrier.Period > 0 && p.Period < 2*carrier.Period && carrier.Period < 3*p.Period && (2*p.Mark > carrier.Mark || p.Ragged || physics.QuickFor(p.Mark) > rbw):
		return p, Ordinary, nil // these are the carrier's own marks, the crests of noise in them, or the clicks at their edges
	}
	// No filter shows a true pulse as shorter than 1 / RBW.
	p.Own, p.Ragged = true, p.Ragged || p.Mark < units.Seconds(1/float64(rbw))
	return p, Passing, nil
}

// pulsesOverMean is how far a peak stands above the mean of pulses that are on for a hundredth of the time.
const pulsesOverMean = 100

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

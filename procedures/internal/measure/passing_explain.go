package measure

import (
	"context"
	"math"
	"slices"

	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
)

// This file holds a watch's peaks against what is always there.

// needsNoLook reports that a look into a peak could change no result: it is a harmonic that is measured
// as such, or a finding there fails already, or it cannot reach the limit and a finding accounts for it.
func (m *Bench) needsNoLook(s Sighting, seg schedule.Segment, known []verdict.Finding) bool {
	limit := seg.Limit()
	if s.inFilter > 0 {
		return failsAt(s, seg, known)
	}
	harmonic := m.HarmonicAt(s.Frequency, s.Region.Width()/2) > 0
	if harmonic && (s.most() <= limit || m.signal.Hop > 0) {
		return true
	}
	// Up to crestSlack over a finding's crest, a peak is the finding's own. Over ofNoise, it is that of noise.
	// Between them, it may show that a gap has lowered the finding's reading.
	const ofNoise = 4
	return slices.ContainsFunc(findingsAt(s, seg, known), func(f verdict.Finding) bool {
		over := s.Power / m.crestOf(f, s, seg)
		switch {
		case f.Fails(limit):
			return harmonic || over < crestSlack || over > ofNoise
		case !f.Settles(limit) && f.StandsOut():
			return false // it may have been read by the wrong timing
		}
		return s.most() <= limit && over < 2*physics.SlowFilter(m.Bursts(), s.Settings.RBW, s.Settings.Summed > 0)
	})
}

// crestSlack is the ratio by which a peak may pass the crest that is expected of a line.
const crestSlack = 1.1

// isSteadyLine reports that a finding makes up most of a peak, and the noise the rest. Nothing else can then lie under it.
func (m *Bench) isSteadyLine(s Sighting, seg schedule.Segment, known []verdict.Finding) bool {
	return slices.ContainsFunc(findingsAt(s, seg, known), func(f verdict.Finding) bool {
		return s.Power < crestSlack*m.crestOf(f, s, seg) && s.Power < 2*f.Power
	})
}

// crestOf is the peak that a steady line at the finding's level would show in a sighting's watch. The crests of the noise add to it as voltages.
func (m *Bench) crestOf(f verdict.Finding, s Sighting, seg schedule.Segment) float64 {
	noise := physics.PeakNoise * m.thermalFloor(f.Frequency, max(s.Settings.RBW, seg.Reference), physics.InputOf(s.Settings))
	return math.Pow(math.Sqrt(f.Power)+math.Sqrt(noise), 2)
}

// findingsAt are those that lie where the sighting was.
func findingsAt(s Sighting, seg schedule.Segment, findings []verdict.Finding) []verdict.Finding {
	return slices.DeleteFunc(slices.Clone(findings), func(f verdict.Finding) bool { return !s.Region.Widened(seg.Reference).Contains(f.Frequency) })
}

// failsAt reports that one of the findings fails where the sighting was.
func failsAt(s Sighting, seg schedule.Segment, findings []verdict.Finding) bool {
	return slices.ContainsFunc(findingsAt(s, seg, findings), func(f verdict.Finding) bool { return f.Fails(seg.Limit()) })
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

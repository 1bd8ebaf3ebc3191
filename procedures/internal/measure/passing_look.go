package measure

import (
	"context"
	"math"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/timing"
)

// Outcome is what a look into a sighting found.
type Outcome int

// The outcomes.
const (
	// Ordinary is an emission that is steady, or comes with the radio's packets.
	Ordinary Outcome = iota
	// Outside is one beyond the segment's edge.
	Outside
	// Passing is one that comes and goes by itself.
	Passing
	// Gone is one that did not show again.
	Gone
	// Untimed is one that raises the peaks of a harmonic, and has shown no timing of its own.
	Untimed
)

// WithPassing finds a sighting's frequency with the peak detector, and then its timing. If it comes and goes by itself,
// measure is called for the region in which it lies, with every reading following that timing.
func (m *Bench) WithPassing(ctx context.Context, seg schedule.Segment, s Sighting, measure func(region units.Band) error) (Outcome, error) {
	top, err := m.pinpoint(ctx, seg, s)
	if err != nil || top.Power == 0 {
		return Gone, err
	}
	if !seg.Band.Widened(top.rbw).Contains(top.Frequency) {
		return Outside, nil
	}
	// A filter too narrow for short pulses would run them together, so they are timed in the widest that is clear.
	top.rbw = max(top.rbw, m.widestFor(seg, top.Frequency))
	i := slices.IndexFunc(m.timed, func(t timedSpot) bool {
		return t.rbw == top.rbw && (t.Frequency-top.Frequency).Abs() < top.rbw/2 && top.Power < 2*t.Power && t.Power < 2*top.Power
	})
	if i < 0 {
		t, in := timedSpot{peak: top}, physics.InputOf(s.Settings)
		if t.pattern, t.outcome, err = m.timePassing(ctx, top, in, seg.Limit()); err != nil || t.outcome == Gone {
			return Gone, err
		}
		if t.outcome, err = m.harmonicOutcome(ctx, t, in); err != nil {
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

// widestFor is the widest filter at f, up to the reference bandwidth, that keeps the carrier and 0 Hz out.
func (m *Bench) widestFor(seg schedule.Segment, f units.Frequency) units.Frequency {
	return physics.ClearOf(m.caps, min(seg.Reference, f/physics.LeakReach), units.Around(f, 0), m.CarrierBand())
}

// peak is where a sighting has been found again, and the filter for it.
type peak struct {
	spectrum.Point
	rbw units.Frequency
	// alone says that it stands clear of what lies on both sides, and so is no part of a skirt.
	alone bool
}

// timedSpot is a peak whose timing has been found. Several segments and traces may show the same one.
type timedSpot struct {
	peak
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

// pinpoint holds the peaks over a sighting's region in the filter that it will be measured in. It returns the zero peak if it shows no more.
func (m *Bench) pinpoint(ctx context.Context, seg schedule.Segment, s Sighting) (peak, error) {
	// On a seam between two windows, the wider one's filter may have shown what lies in the other.
	band := s.Region.Widened(max(0, s.Settings.RBW-seg.Reference) / 2).Within(seg.Band.Widened(s.Settings.RBW))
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
	if s.inFilter > 0 {
		seen = s.inFilter
	}
	least := seen / 4 * math.Pow(float64(min(1, rbw/max(s.Settings.RBW, s.Settings.Summed))), 2)
	// What may fail is waited for a second time, and longer. What cannot is first given a glance, which does if it shows as high.
	const glance, longer = 0.15, 4
	lengths := []float64{glance, 1}
	if s.most() > seg.Limit() {
		lengths = []float64{1, longer}
	}
	for _, times := range lengths {
		if times == longer {
			if crest, err := m.mayBeCrest(ctx, s); crest || err != nil {
				return peak{}, err
			}
		}
		zoom, err := m.watchBand(ctx, q, m.passingWatch(times))
		if err != nil {
			return peak{}, err
		}
		top := zoom.Highest()
		if top.Power*alike > seen || times != glance && (top.Power > seen/4 || top.Power > least && top.Power > 2*zoom.Background(0.15, top)) {
			const standsClear = 4
			top.Frequency = zoom.Centroid(top, rbw/2)
			return peak{top, rbw, top.Power > standsClear*zoom.Beside(0.3, top)}, nil
		}
	}
	// The watch's wide filter may have shown the skirt of an emission beyond the segment's edge.
	if q.Band = s.Region.Widened(s.Settings.RBW).Within(m.Within()); seg.Summed || seg.Band.Covers(q.Band) {
		return peak{}, nil
	}
	zoom, err := m.watchBand(ctx, q, m.passingWatch(1))
	if top := zoom.Highest(); top.Power > seen/2 {
		return peak{Point: top, rbw: rbw}, err
	}
	return peak{}, err
}

// timeBy has every reading follow an emission's own pattern, or with the zero Pattern the carrier's, until the returned function is called.
func (m *Bench) timeBy(p timing.Pattern) (undo func()) {
	was := m.passing
	m.passing = p
	return func() { m.passing = was }
}

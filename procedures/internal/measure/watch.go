package measure

import (
	"context"
	"slices"
	"time"

	"txbench/internal/monitor"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
)

// watching is a step's max hold over its range. Its windows are swept when a segment first needs them.
type watching struct {
	watch   physics.Watch
	windows []schedule.Window
	// served are the segments that the windows were planned for, and held the windows' traces so far.
	served []schedule.Segment
	held   map[schedule.Window]Scan
	// timed are the peaks of those traces that have been looked into.
	timed []timedSpot
	// spread is the number of a site's positions that share the watch, or 0 off the site.
	spread float64
}

// PlanWatch chooses the windows in which the segments are watched. It plans none if one pass is all that is asked.
func (m *Bench) PlanWatch(ctx context.Context, segments []schedule.Segment) error {
	return m.planWatch(ctx, segments, m.WatchFor(m.Bursts()))
}

// PlanSiteWatch is PlanWatch for a site, where any one emission shows at about that many positions.
// Those share the watch for what comes and goes. The radio's packets are left to each segment's own sweeps.
func (m *Bench) PlanSiteWatch(ctx context.Context, segments []schedule.Segment, positions float64) error {
	err := m.planWatch(ctx, segments, m.WatchFor(timing.Pattern{}).Spread(positions))
	m.spread = positions
	return err
}

func (m *Bench) planWatch(ctx context.Context, segments []schedule.Segment, watch physics.Watch) error {
	m.watching = watching{watch: watch, held: map[schedule.Window]Scan{}}
	if len(watch) == 0 {
		return nil
	}
	attenuations := map[units.Band]units.Gain{}
	for _, seg := range segments {
		if seg.Band = seg.Band.Within(m.Within()); seg.Band.Empty() {
			continue
		}
		inputs, err := m.InputsFor(ctx, seg.Band, seg.Reference, seg.Limit())
		if err != nil {
			return err
		}
		m.served, attenuations[seg.Band] = append(m.served, seg), inputs[0].Attenuation
	}
	planner := schedule.Watcher{Analyzer: m.caps, Emitter: m.emitter(), Watch: watch, Room: schedule.RoomFor(m.Bursts()),
		Front: func(s schedule.Segment) units.Gain { return attenuations[s.Band] }, Floor: m.noiseIn}
	m.windows = planner.Windows(m.served)
	return nil
}

// noiseIn is the most noise that the analyzer is expected to show in one hertz of the band.
func (m *Bench) noiseIn(band units.Band, attenuation units.Gain) float64 {
	return physics.NoiseIn(m.Schedule.Bench, m.caps.Noise, m.Path, band, attenuation)
}

// WatchAfresh forgets the windows' traces, since the site has moved.
func (m *Bench) WatchAfresh() {
	clear(m.held)
	m.timed = nil
}

// heldOver returns what each of the windows shows of the segment.
func (m *Bench) heldOver(ctx context.Context, seg schedule.Segment) ([]Scan, error) {
	var parts []Scan
	for _, w := range m.windows {
		if w.Band.Within(seg.Band).Width() < units.Hz {
			continue
		}
		s, done := m.held[w]
		if !done {
			var err error
			if s, err = m.watchWindow(ctx, w); err != nil {
				return nil, err
			}
			m.held[w] = s
		}
		if s.Curve = s.Within(seg.Band.Widened(s.Curve[0].Width / 2)); len(s.Curve) > 0 {
			parts = append(parts, s)
		}
	}
	return parts, nil
}

// watchWindow sweeps a window and proves the carrier after it, since its trace also serves segments that are committed later.
func (m *Bench) watchWindow(ctx context.Context, w schedule.Window) (Scan, error) {
	q := w.Sweep()
	q.RBW = physics.RBWAtMost(m.caps, q.RBW)
	for _, seg := range m.served {
		shared := seg.Band.Within(w.Band)
		if shared.Empty() || physics.PeakNoise*m.noiseIn(shared, w.Attenuation)*float64(max(q.RBW, seg.Reference)) < seg.Limit() {
			continue
		}
		inputs, err := m.InputsFor(ctx, seg.Band, seg.Reference, seg.Limit())
		if err != nil {
			return Scan{}, err
		}
		q.Input = inputs[len(inputs)-1] // the crests of the noise would pass the limit
	}
	s, err := m.watchBand(ctx, q, m.watch)
	if err == nil && m.Rig.State() != "" && m.OnSite == nil {
		err = m.Prove(ctx)
	}
	if err == nil && m.OnSite == nil {
		m.Rig.Emit(monitor.Event{Kind: monitor.Watched, Points: Points(s.Merge(len(s.Curve)/shownPoints, true))})
	}
	return s, err
}

// shownPoints is enough for a view of a watch on a screen.
const shownPoints = 500

// watchBand meets a watch in the quicker way: by fast sweeps, or by waiting for a packet at each cell.
func (m *Bench) watchBand(ctx context.Context, q physics.Sweep, w physics.Watch) (Scan, error) {
	asked, b := q.Band, m.Bursts()
	if q.Band = q.Band.Within(m.Within()); q.Band.Empty() {
		return Scan{}, &verdict.Doubt{Reason: verdict.BeyondReach(asked), Retry: true}
	}
	if b.Period == 0 || m.holdTime(q, w) <= q.DwellTime(b) {
		if averaged, possible := q.Averaged(w, b); possible && q.Detection != physics.Peak {
			w = averaged
		}
		return m.hold(ctx, q, w)
	}
	began := m.Rig.Now()
	s, err := m.Sweep(ctx, q.Waiting())
	s.Curve, s.watched = s.Scaled(farSideOfCell/betweenCells), m.Rig.Now().Sub(began)
	passing := slices.DeleteFunc(slices.Clone(w), func(t physics.Target) bool { return t.InPackets })
	if err != nil || len(passing) == 0 || q.Detection != physics.Peak {
		return s, err
	}
	more, err := m.hold(ctx, q, passing)
	s.Raise(more.Curve)
	return s, err
}

// holdTime is how long a watch takes by fast sweeps, and Forever if those cannot see the radio's marks.
func (m *Bench) holdTime(q physics.Sweep, w physics.Watch) time.Duration {
	if q.Detection == physics.Peak {
		return w.Takes(physics.Pace(m.caps.Speed, q.Band.Width(), q.RBW))
	}
	w, possible := q.Averaged(w, m.Bursts())
	if q.RBW <= m.ownTimeUpTo || !possible {
		return schedule.Forever
	}
	return q.AveragingTime(w, m.caps)
}

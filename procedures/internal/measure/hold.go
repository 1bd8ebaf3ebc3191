package measure

import (
	"context"
	"time"

	"txbench/instruments"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/timing"
)

// widestCell is how many RBWs one point of a held peak trace may span. The peak detector loses nothing in a wide
// point, so an analyzer with few points needs no more watches, but the point must not reach the carrier.
const widestCell = 8

// hold watches a band with fast sweeps under max hold, until the watch's targets are met.
func (m *Bench) hold(ctx context.Context, q physics.Sweep, w physics.Watch) (Scan, error) {
	traces := q.Traces(m.caps)
	if q.Detection == physics.Peak && q.Density == 0 {
		traces = (traces-1)/(2*widestCell) + 1
	}
	var all Scan
	for i := range traces {
		part := q
		part.Band = partOf(q.Band, i, traces)
		s, err := m.holdTrace(ctx, part, w)
		if err != nil {
			return all, err
		}
		all.Curve, all.Settings, all.watched = join(all.Curve, s.Curve), s.Settings, s.watched
	}
	return all, nil
}

// holdTrace takes the sweeps of one trace in a few batches.
func (m *Bench) holdTrace(ctx context.Context, q physics.Sweep, w physics.Watch) (Scan, error) {
	settings := instruments.Settings{Band: m.sweepable(q.Band), RBW: q.RBW, Detector: instruments.Peak, Points: min(m.mostPoints(), q.Cells()+1),
		Attenuation: q.Attenuation, Preamp: q.Preamp}
	if q.Detection != physics.Peak {
		settings.Detector, settings.Time = instruments.RMS, q.DwellTime(timing.Pattern{})
	}
	gap, _ := w.Times()
	// The analyzer would average several RMS sweeps, so each is taken by itself.
	b := physics.Batches{Watch: w, Single: q.Detection != physics.Peak, Longest: m.longestBatch(gap), Overhead: m.caps.Overhead}
	var held Scan
	for {
		began := m.Rig.Now()
		t, err := m.acquireIn(ctx, settings, b.Expected(settings.Count))
		if err != nil {
			return held, err
		}
		b.Add(settings.Time, t, m.Rig.Now().Sub(began))
		held.keepHighest(m.atConnector(t))
		held.Settings, held.watched = physics.Recorded(t.Settings), b.Watched
		if held.Settings.Sweeps = b.Sweeps; b.Done() {
			return held, nil
		}
		settings.Time, settings.Count = b.Next()
		if err := m.proveIfDue(ctx); err != nil {
			return held, err
		}
	}
}

// longestBatch keeps a batch within the radio's airtime, and short enough for an abort or a proof of the carrier to come soon.
func (m *Bench) longestBatch(gap time.Duration) time.Duration {
	longest := max(gap, 20*time.Second)
	if m.Rig.State() != "" {
		longest = min(longest, m.Rig.Longest())
	}
	return longest
}

// keepHighest adds a trace to a max hold.
func (s *Scan) keepHighest(c spectrum.Curve) {
	if len(c) != len(s.Curve) {
		c.Raise(s.Curve)
		s.Curve = c
		return
	}
	for i, p := range c {
		s.Curve[i].Power = max(s.Curve[i].Power, p.Power)
	}
}

package measure

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
)

// heldOverview puts the traces of a watch together as levels in the reference bandwidth, or in a wider one.
func (m *Bench) heldOverview(seg schedule.Segment, parts []Scan) Overview {
	o := Overview{Reach: seg.Reference, Guard: betweenCells}
	var narrow spectrum.Bins
	sum := func() {
		// A segment narrower than the reference bandwidth holds only a part of a broad emission.
		o.Curve = append(o.Curve, narrow.Windows(seg.Reference).Scaled(float64(max(1, min(seg.Reference, seg.Domain.Width())/seg.Band.Width())))...)
		narrow = nil
	}
	var highest float64
	for i, s := range parts {
		rbw, summed := s.Settings.RBW, s.Settings.RBW < 0.99*seg.Reference
		curve := s.Curve
		if s.Settings.Detector == string(instruments.Peak) {
			curve = s.Scaled(physics.SlowFilter(m.Bursts(), rbw, summed))
		}
		candidates := curve.StandOuts(max(2*rbw, seg.Reference))
		o.candidates = append(o.candidates, candidates...)
		if summed {
			narrow, s.Settings.Summed = append(narrow, curve.Bins(rbw)...), seg.Reference
		} else {
			sum()
			o.Curve = append(o.Curve, curve...)
		}
		if rest := curve.Outside(candidates...).Highest().Power * float64(max(1, seg.Reference/rbw)); i == 0 || rest > highest {
			highest, o.Settings, o.Method = rest, s.Settings, searchMethod(s.Settings.Detector == string(instruments.Peak))
		}
		o.parts, o.watched = append(o.parts, s), min(cmp.Or(o.watched, s.watched), s.watched)
	}
	sum()
	return o
}

// hides is the ratio by which what does not stand out of an overview is over the limit.
func (o Overview) hides(limit float64) float64 { return o.Rest().Highest().Power * o.Guard / limit }

// watchSegment returns the segment as its watch shows it. Where the noise hides the limit, it is watched again in the
// reference bandwidth with the least attenuation, and then with the RMS detector. Peaks is what the peak detector showed.
func (m *Bench) watchSegment(ctx context.Context, seg schedule.Segment) (best, peaks Overview, err error) {
	parts, err := m.heldOver(ctx, seg)
	if err != nil || len(parts) == 0 {
		return best, peaks, err
	}
	quieter := slices.Clone(parts)
	for i, part := range parts {
		own := seg
		own.Band = part.Band().Within(seg.Band)
		if parts[i], quieter[i], err = m.lowerNoise(ctx, own, part); err != nil {
			return best, peaks, err
		}
	}
	return m.heldOverview(seg, quieter), m.heldOverview(seg, parts), nil
}

// quietestSweep is the peak sweep of a segment that has the least noise.
func (m *Bench) quietestSweep(ctx context.Context, seg schedule.Segment) (physics.Sweep, error) {
	inputs, err := m.InputsFor(ctx, seg.Band, seg.Reference, seg.Limit())
	if err != nil {
		return physics.Sweep{}, err
	}
	return physics.Sweep{Band: seg.Band, RBW: m.finestRBW(seg, seg.Band), Detection: physics.Peak, Input: inputs[len(inputs)-1]}, nil
}

// finestRBW is the filter in which a band of the segment is measured: the reference bandwidth, unless that must be summed.
func (m *Bench) finestRBW(seg schedule.Segment, band units.Band) units.Frequency {
	if seg.Summed {
		return physics.SummingRBW(m.caps, band, seg.Reference, m.CarrierBand())
	}
	return physics.RBWAtLeast(m.caps, seg.Reference)
}

// overviewOfBursts watches one segment for what comes with the packets, at one position of a site.
func (m *Bench) overviewOfBursts(ctx context.Context, seg schedule.Segment) (o Overview, err error) {
	b := m.Bursts()
	watch := physics.Watch{physics.InPackets(b, min(physics.MissAtPosition, math.Pow(physics.MissInPackets, 1/max(1, m.spread))))}
	peak, err := m.quietestSweep(ctx, seg)
	if err != nil {
		return o, err
	}
	for _, q := range []physics.Sweep{peak, physics.Averaging(peak.Band, peak.RBW, peak.Input, physics.PeakNoise)} {
		// Every position repeats the sweep, so the RMS detector is taken only where it is quick.
		const patience = 30 * time.Second
		if q.Detection != physics.Peak && (o.hides(seg.Limit()) <= 1 || min(m.holdTime(q, watch), q.DwellTime(b)) > patience) {
			break
		}
		s, err := m.watchBand(ctx, q, watch)
		if err != nil {
			return o, err
		}
		o = m.heldOverview(seg, []Scan{s})
		o.sweep, o.watch = q, watch
	}
	return o, nil
}

// Watched returns the segment as the windows show it at this position of a site. It is empty if there is no watch.
func (m *Bench) Watched(ctx context.Context, seg schedule.Segment) (Overview, error) {
	parts, err := m.heldOver(ctx, seg)
	if err != nil || len(parts) == 0 {
		return Overview{}, err
	}
	return m.heldOverview(seg, parts), nil
}

// WatchedFor is how long the overview's band was watched, and 0 after a single pass.
func (o Overview) WatchedFor() time.Duration { return o.watched }

package measure

import (
	"context"
	"math"
	"time"

	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
)

// The crests of the noise in a watch may pass the limit. This file holds the ways to bring them under it.

// lowerNoise watches a part of a segment again, as far as that can bring its noise under the limit.
// Peaks is the best single watch with the peak detector.
func (m *Bench) lowerNoise(ctx context.Context, seg schedule.Segment, seen Scan) (peaks, best Scan, err error) {
	// Beside the carrier it is mostly phase noise, which no setting lowers, and the sums that follow are exact.
	if seg.Band.Empty() || m.hides(seg, seen) <= 1 || seg.Summed && m.Bursts().Period == 0 {
		return seen, seen, nil
	}
	q, err := m.quietestSweep(ctx, seg)
	if err != nil {
		return seen, seen, err
	}
	was := physics.InputOf(seen.Settings)
	gain := m.thermalFloor(seg.Band.Low, max(seen.Settings.RBW, seg.Reference), was) / m.thermalFloor(seg.Band.Low, seg.Reference, q.Input)
	// Another watch is worth its time if it can lower the noise by this much.
	const worthwhile = 1.5
	if gain > worthwhile {
		seen, err = m.watchBand(ctx, q, m.watch)
	}
	best = seen
	for _, remedy := range []remedy{m.watchRepeatedly, m.watchAveraged, m.watchOverPackets} {
		if err == nil && m.hides(seg, best) > 1 {
			best, err = remedy(ctx, seg, q, best)
		}
	}
	return seen, best, err
}

// remedy watches a segment in a way that shows less noise than seen does, starting from its quietest peak sweep.
// It returns seen where it would not help, or would take too long.
type remedy func(ctx context.Context, seg schedule.Segment, q physics.Sweep, seen Scan) (Scan, error)

// hides is the ratio by which the noise of a watch is over the segment's limit.
func (m *Bench) hides(seg schedule.Segment, s Scan) float64 {
	return m.heldOverview(seg, []Scan{s}).hides(seg.Limit())
}

// patience is the most time that a remedy is worth. For packets that is what it would take to read each cell in doubt instead.
func (m *Bench) patience(seg schedule.Segment, seen Scan) time.Duration {
	if m.Bursts().Period == 0 {
		return schedule.LongestPassing
	}
	_, takes := m.inDoubt(seg, m.heldOverview(seg, []Scan{seen}))
	return min(takes, schedule.LongestCare)
}

// watchRepeatedly keeps the lowest of a few watches in each cell. An emission is in all of them, and a rare crest is not.
func (m *Bench) watchRepeatedly(ctx context.Context, seg schedule.Segment, q physics.Sweep, seen Scan) (Scan, error) {
	o, watch := m.heldOverview(seg, []Scan{seen}), m.watch.OneOf(physics.Repeats)
	rest := o.Rest()
	var crests float64
	for _, p := range rest {
		if p.Power*o.Guard > seg.Limit() {
			crests++
		}
	}
	left := float64(len(rest)) * math.Pow(crests/float64(len(rest)), physics.Repeats)
	if seg.Summed || left > 1 || physics.Repeats*m.holdTime(q, watch) > m.patience(seg, seen) {
		return seen, nil
	}
	lowest, err := m.watchBand(ctx, q, watch)
	for repeat := 1; repeat < physics.Repeats && err == nil && m.hides(seg, lowest) > 1; repeat++ {
		var again Scan
		if again, err = m.watchBand(ctx, q, watch); len(again.Curve) == len(lowest.Curve) {
			for i, p := range again.Curve {
				lowest.Curve[i].Power = min(lowest.Curve[i].Power, p.Power)
			}
		}
	}
	if err != nil || m.hides(seg, lowest) > 1 && m.Bursts().Period == 0 {
		return seen, err // the next remedy goes by the crests of a single watch
	}
	return lowest, nil
}

// watchAveraged watches with RMS points, which are short enough to lie inside a mark.
func (m *Bench) watchAveraged(ctx context.Context, seg schedule.Segment, q physics.Sweep, seen Scan) (Scan, error) {
	b, over := m.Bursts(), m.hides(seg, seen)
	q = physics.Averaging(q.Band, q.RBW, q.Input, over)
	takes, most := m.holdTime(q, m.watch), float64(physics.PeakNoise)
	switch {
	case b.Period == 0:
		most /= physics.AveragedNoise // the RMS sweep that follows clears what is steady
	case !b.Keyed():
		takes = min(takes, q.DwellTime(b))
	}
	if over > most || takes > m.patience(seg, seen) {
		return seen, nil
	}
	return m.watchBand(ctx, q, m.watch)
}

// watchOverPackets watches with RMS points that outlast a keyed radio's marks, and so average far more noise. What they
// show above that noise is raised by the carrier's own ratio of marks to packet.
func (m *Bench) watchOverPackets(ctx context.Context, seg schedule.Segment, q physics.Sweep, seen Scan) (Scan, error) {
	b := m.Bursts()
	if !b.Keyed() || seg.Summed || q.RBW <= m.ownTimeUpTo {
		return seen, nil
	}
	once, err := m.hold(ctx, physics.RMSScan(q.Band, q.RBW, q.Input), nil)
	if err != nil {
		return seen, err
	}
	// The noise may differ along the band. What is taken off is its least, and the room is that which most of it leaves.
	const least, most = 0.1, 0.6
	q, watch, possible := q.OverPackets(m.watch, b, seg.Limit()/betweenCells/once.Background(most, once.Highest()))
	if !possible || q.AveragingTime(watch, m.caps) > m.patience(seg, seen) {
		return seen, nil
	}
	held, err := m.hold(ctx, q, watch)
	noise := once.Background(least, spectrum.Point{Loss: 1})
	for i, p := range held.Curve {
		held.Curve[i].Power += max(0, p.Power-noise*p.Loss) * (1/b.Fill - 1)
	}
	return held, err
}

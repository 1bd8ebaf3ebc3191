package measure

import (
	"context"
	"time"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

// Scan is a sweep at the connector: readings plus the path's loss.
type Scan struct {
	spectrum.Curve
	Settings record.Settings
	// unproven is the part of each cell that is only a bound, where there is any. Watched is the time of a max hold.
	unproven spectrum.Curve
	watched  time.Duration
}

// ForSumming gives each cell the power within its own width.
func (s Scan) ForSumming() spectrum.Bins { return s.Bins(s.Settings.RBW) }

// Sweep measures a band in as many traces as the analyzer's points and the radio's airtime call for.
func (m *Bench) Sweep(ctx context.Context, q physics.Sweep) (Scan, error) {
	asked := q.Band
	if q.Band = q.Band.Within(m.Within()); q.Band.Empty() {
		return Scan{}, &verdict.Doubt{Reason: verdict.BeyondReach(asked), Retry: true}
	}
	q.Speed = m.caps.Speed
	switch b := m.Bursts(); {
	case q.Holds(b):
		return m.hold(ctx, q, q.Watch(b))
	case b.Period > 0 && (q.Detection == physics.Mean || q.Detection == physics.Screen && b.Keyed() || q.RBW <= m.ownTimeUpTo):
		return m.sweepInSteps(ctx, q)
	}
	return m.sweepOnce(ctx, q)
}

// sweepOnce passes each cell once, and waits there for a packet if the radio sends bursts.
func (m *Bench) sweepOnce(ctx context.Context, q physics.Sweep) (Scan, error) {
	b, cells := m.Bursts(), q.Cells()
	dwell, perCell, detector := q.Dwell(b), 1, instruments.RMS
	if q.Detection == physics.Peak {
		detector = instruments.Peak
	} else if b.Period > 0 {
		perCell = physics.PointsPerBurstCell(b)
	}
	perTrace := min(cells, (m.mostPoints()-1)/perCell, int(min(m.Rig.Longest(), m.caps.MaxSweepTime)/dwell)-1)
	if b.Period > 0 && perTrace*perCell < m.caps.MinPoints*2/3 {
		return m.sweepInSteps(ctx, q)
	}

	traces := (cells-1)/max(1, perTrace) + 1
	perTrace = (cells-1)/traces + 1
	var s Scan
	for i := range traces {
		settings := instruments.Settings{Band: m.sweepable(partOf(q.Band, i, traces)), RBW: q.RBW, Detector: detector, Points: perTrace*perCell + 1,
			Time: time.Duration(perTrace+1) * dwell, Attenuation: q.Attenuation, Preamp: q.Preamp}
		if b.Period > 0 && perCell == 1 {
			settings.Time = min(m.caps.MaxSweepTime, time.Duration(max(m.caps.MinPoints, perTrace+1))*dwell)
		}
		t, err := m.acquire(ctx, settings)
		if err != nil {
			return s, err
		}
		byMaximum := q.Detection == physics.Peak || b.Period > 0
		s.Curve = join(s.Curve, m.atConnector(t).Merge((len(t.Levels)-1)/perTrace, byMaximum))
		s.Settings = physics.Recorded(t.Settings)
	}
	return s, nil
}

// partOf is part i of a band that is cut into n equal parts.
func partOf(b units.Band, i, n int) units.Band {
	width := b.Width() / units.Frequency(n)
	return units.Band{Low: b.Low + width*units.Frequency(i), High: min(b.High, b.Low+width*units.Frequency(i+1))}
}

// sweepable widens a band to the least span that every model takes.
func (m *Bench) sweepable(b units.Band) units.Band {
	const leastSpan = 100 * units.Hz
	if b.Width() >= leastSpan {
		return b
	}
	low := max(m.Within().Low, b.High-leastSpan)
	return units.Band{Low: low, High: low + leastSpan}
}

// join appends a trace to those before it. Their end cells overlap, and each keeps its own side of the seam.
func join(curve, next spectrum.Curve) spectrum.Curve {
	if len(curve) == 0 {
		return next
	}
	last, first := &curve[len(curve)-1], &next[0]
	if overlap := last.Frequency + last.Width/2 - (first.Frequency - first.Width/2); overlap > 0 {
		last.Frequency, last.Width = last.Frequency-overlap/4, last.Width-overlap/2
		first.Frequency, first.Width = first.Frequency+overlap/4, first.Width-overlap/2
	}
	return append(curve, next...)
}

// atConnector adds the path's loss to each point of a trace.
func (m *Bench) atConnector(t instruments.Trace) spectrum.Curve {
	usable, width := m.Path.Usable(), t.Frequency(1)-t.Frequency(0)
	curve := make(spectrum.Curve, len(t.Levels))
	lossAt := func(f units.Frequency) units.Gain {
		return physics.LossAt(m.Path, min(usable.High, max(usable.Low, f)))
	}
	// A point of a held peak trace may stand for an emission some way off, where the loss is greater.
	var wide units.Frequency
	if t.Settings.Detector == instruments.Peak && t.Settings.Count > 1 && len(m.Path.Loss.Knots()) > 0 {
		wide = max(width, t.Settings.RBW) / 2
	}
	last, ratio := units.Gain(0), 1.0
	for i, level := range t.Levels {
		f := t.Frequency(i)
		loss := lossAt(f)
		if wide > 0 {
			loss = max(loss, lossAt(max(t.First, f-wide)), lossAt(min(t.Last, f+wide)))
		}
		if loss != last {
			last, ratio = loss, loss.Ratio()
		}
		curve[i] = spectrum.Point{Frequency: f, Width: width, Power: level.Milliwatts() * ratio, Loss: ratio}
	}
	return curve
}

// sweepInSteps measures each cell in zero span, where the bursts can be gated.
func (m *Bench) sweepInSteps(ctx context.Context, q physics.Sweep) (Scan, error) {
	q.Band = q.Band.Within(m.Within())
	cells := q.Cells()
	width := q.Band.Width() / units.Frequency(cells)
	var s Scan
	for i := range cells + 1 {
		f := min(q.Band.High, q.Band.Low+width*units.Frequency(i))
		var l Level
		var err error
		if q.Detection == physics.Peak {
			l, err = m.PeakAt(ctx, f, q.RBW, q.Dwell(m.Bursts()), q.Input)
		} else {
			l, err = m.LevelAt(ctx, f, q.RBW, q.Samples, q.Input)
		}
		if err != nil {
			return s, err
		}
		cell := spectrum.Point{Frequency: f, Width: width, Power: l.Power, Loss: physics.LossAt(m.Path, f).Ratio()}
		s.Curve, s.Settings = append(s.Curve, cell), l.Settings
		cell.Power = l.Unproven
		s.unproven = append(s.unproven, cell)
	}
	return s, nil
}

package measure

import (
	"context"
	"slices"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
)

// sweepByCell reads each cell of a sweep by itself.
func (m *Bench) sweepByCell(q physics.Sweep, read func(units.Frequency) (float64, record.Settings, error)) (s Scan, err error) {
	band, cells := q.Band.Within(m.Within()), q.Cells()
	width := band.Width() / units.Frequency(cells)
	for i := range cells + 1 {
		cell := spectrum.Point{Frequency: min(band.High, band.Low+width*units.Frequency(i)), Width: width}
		if cell.Power, s.Settings, err = read(cell.Frequency); err != nil {
			return s, err
		}
		cell.Loss = physics.LossAt(m.Path, cell.Frequency).Ratio()
		s.Curve = append(s.Curve, cell)
	}
	return s, nil
}

// SweepPackets is Sweep for a filter so narrow that a packet holds few independent samples of noise. Where it can,
// it gates each cell by the length of the carrier's packets, and else by a threshold as Sweep does.
// Thresholded holds only the cells that were gated in that way, and so may read high.
func (m *Bench) SweepPackets(ctx context.Context, q physics.Sweep) (s, thresholded Scan, err error) {
	const (
		// With more samples than this in a packet, a threshold reads noise within 0.1 dB.
		manySamples = 100
		// pointsPerSample places a packet's ends well within the filter's rise.
		pointsPerSample = 4
		// sameHeight is how far under a threshold's reading that of whole packets can be. Any more shows something shorter than they are.
		sameHeight = 0.6
	)
	b := m.Bursts()
	filter, length := physics.Follow(b, q.RBW), physics.LevelTime(b, q.RBW, q.Samples)
	points := int(pointsPerSample * float64(q.RBW) * length.Seconds())
	plain := b.Period > 0 && !b.Irregular && !b.Keyed() && !b.Shallow() && filter.Follows
	if !plain || float64(q.RBW)*b.On.Seconds() > manySamples || points > m.mostPoints() || length > m.Rig.Longest() || !m.Within().Covers(q.Band) {
		s, err = m.Sweep(ctx, q)
		return s, s, err
	}
	byLength := map[units.Frequency]bool{}
	s, err = m.sweepByCell(q, func(f units.Frequency) (float64, record.Settings, error) {
		r, settings, err := m.ZeroSpan(ctx, f, q.RBW, instruments.RMS, length, points, q.Input)
		if err != nil {
			return 0, settings, err
		}
		power, _ := filter.Level(m.marksIn(r, filter), r.Dwell)
		if whole, found := r.MeanOfPackets(b.On, q.RBW); found && whole > sameHeight*power {
			power, byLength[f] = whole, true
		}
		return power, settings, nil
	})
	thresholded = Scan{Curve: slices.DeleteFunc(slices.Clone(s.Curve), func(cell spectrum.Point) bool { return byLength[cell.Frequency] }), Settings: s.Settings}
	return s, thresholded, err
}

// sweepByEnergy gives each cell the energy that a packet has there. That is the shape of the packets' spectrum.
func (m *Bench) sweepByEnergy(ctx context.Context, q physics.Sweep) (Scan, error) {
	const pointsPerPacket = 12
	return m.sweepByCell(q, func(f units.Frequency) (float64, record.Settings, error) {
		b := m.Bursts()
		length := physics.LevelTime(b, q.RBW, q.Samples)
		r, settings, err := m.ZeroSpan(ctx, f, q.RBW, instruments.RMS, length, int(pointsPerPacket*length/b.On), q.Input)
		if err != nil {
			return 0, settings, err
		}
		// A threshold reads a brief splash too high, and the strongest stretch a packet that is longer than others.
		filter := physics.Follow(b.Unkeyed(), q.RBW)
		gated, _ := filter.Level(m.marksIn(r, filter), r.Dwell)
		return min(gated, r.PacketPower(b.On, q.RBW)), settings, nil
	})
}

package measure

import (
	"cmp"
	"context"
	"slices"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
)

// The shares of the power in the ends of a span from which a tail is long, and from which it is cut off. Each edge leaves 0.005 beyond it.
const longTail, cutTail = 0.0005, 0.005

// readShape reads the whole spectrum: that of packets once, and that of a continuous signal often enough to show its scatter.
func (m *Bench) readShape(ctx context.Context) (shape shapeOfBand, err error) {
	b, band := m.Bursts(), units.Around(m.signal.Centre, cmp.Or(m.signal.Width, m.EUT.Bandwidth())/2)
	var s Scan
	if schedule.RarePackets(m.caps, b) {
		if s, err = m.stepOutwards(ctx, band); err == nil {
			shape.add(s.ForSumming(), s.Settings)
		}
		return shape, err
	}
	e := edgeReader{m: m, band: band, beyond: schedule.UsualTail, rbw: schedule.EdgeRBW(m.caps, b, band.Width())}
	readings := 1
	if b.Period == 0 {
		// The first reading only centres the span: the edges are read alike only if they lie alike in it.
		if err := e.read(ctx, &shapeOfBand{}); err != nil {
			return shape, err
		}
		readings = schedule.LeastReadings
	}
	for i := 0; i < readings && err == nil; i++ {
		err = e.read(ctx, &shape)
	}
	return shape, err
}

// stepOutwards reads the spectrum of rare packets in few cells, since each waits for one. It goes on outwards until both tails have ended.
func (m *Bench) stepOutwards(ctx context.Context, band units.Band) (Scan, error) {
	// A cell with less than this share of the power does not move an edge.
	const faintest = 1e-5
	b, width := m.Bursts(), band.Width()/schedule.CellsInBand
	rbw := physics.RBWAtLeast(m.caps, max(width*0.8, physics.QuickFor(b.On)))
	width = max(width, rbw/3)
	var s Scan
	read := func(f units.Frequency) (spectrum.Point, error) {
		if !band.Widened(2*band.Width() + 3*rbw).Within(m.Within()).Contains(f) {
			return spectrum.Point{}, unsteadySignal
		}
		t, err := m.tuneTo(ctx, f, rbw, instruments.RMS, 0, faintest*m.signal.Level.Milliwatts())
		if err != nil {
			return spectrum.Point{}, err
		}
		s.Settings = t.settings
		return spectrum.Point{Frequency: f, Width: width, Power: t.mean(schedule.EnoughOfPacket(b, rbw))}, nil
	}
	for f := band.Low; f < band.High+width/2; f += width {
		cell, err := read(f)
		if err != nil {
			return s, err
		}
		s.Curve = append(s.Curve, cell)
	}
	for {
		bins := s.ForSumming()
		first, last := bins[0], bins[len(bins)-1]
		if max(first.Power, last.Power) < longTail/2*bins.Total() {
			return s, nil
		}
		below, err := read(first.Frequency - width)
		if err != nil {
			return s, err
		}
		above, err := read(last.Frequency + width)
		if err != nil {
			return s, err
		}
		s.Curve = slices.Concat(spectrum.Curve{below}, s.Curve, spectrum.Curve{above})
	}
}

// edgeReader reads the spectrum of a signal whose 99 % band is expected near band.
type edgeReader struct {
	m    *Bench
	band units.Band
	rbw  units.Frequency
	// beyond is how far the span reaches past each edge, in widths of the band.
	beyond units.Frequency
}

// read adds to the shape a spectrum that ends inside its span, and whose edges lie where they were read with care.
func (e *edgeReader) read(ctx context.Context, shape *shapeOfBand) error {
	const tries = 6
	for try := 1; try <= tries; try++ {
		s, err := e.sweep(ctx, e.band.Widened(e.beyond*e.band.Width()+min(3*e.rbw, e.band.Width()/10)))
		if err != nil {
			return err
		}
		bins := s.ForSumming()
		span := s.Band()
		switch ends := 1 - bins.Sum(span.Widened(-span.Width()/10))/bins.Total(); {
		case ends > cutTail:
			// Noise fills any span, so the radio may have stopped.
			if err := e.m.proveIfDue(ctx); err != nil {
				return err
			}
			e.band, e.beyond = bins.Occupied(), 1
			continue
		case ends > longTail && e.beyond < 1:
			e.beyond = 1
			continue
		}
		if e.m.Bursts().Period == 0 {
			// Only the power about the edges moves them, so most of the time is spent there.
			found := bins.Occupied()
			for _, edge := range []units.Frequency{found.Low, found.High} {
				strip, err := e.sweep(ctx, units.Around(edge, 2.5*e.rbw))
				if err != nil {
					return err
				}
				bins = bins.With(strip.ForSumming())
			}
		}
		shape.add(bins, s.Settings)
		e.band = shape.band()
		return nil
	}
	return unsteadySignal
}

func (e *edgeReader) sweep(ctx context.Context, band units.Band) (Scan, error) {
	b := e.m.Bursts()
	q := schedule.BandSweep(band, e.rbw, b, e.m.CarrierInput())
	if b.Period > 0 {
		return e.m.sweepByEnergy(ctx, q)
	}
	return e.m.Sweep(ctx, q)
}

package measure

import (
	"cmp"
	"context"
	"math"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
)

// BandCentre averages the centre of the 99 % band over as many readings as it takes for their scatter to be small.
func (m *Bench) BandCentre(ctx context.Context) (Counted, error) {
	edges, err := m.findEdges(ctx)
	if err != nil {
		return Counted{}, err
	}
	var shape shapeOfBand
	for began := m.Rig.Now(); m.wantsMore(shape.centres, began); {
		bins, err := edges.read(ctx)
		if err != nil {
			return Counted{}, err
		}
		shape.add(bins, edges.settings.RBW)
		edges.band = units.Around(shape.centres.mean(), edges.band.Width()/2)
		if len(shape.centres)%schedule.LeastReadings == 0 && m.sharpen(edges, shape) {
			shape, began = shapeOfBand{}, m.Rig.Now()
		}
	}
	c := m.centreOf(shape, edges.settings)
	if m.Bursts().Period == 0 || m.farFromLimit(c.Frequency, c.Lopsided+c.Scatter) {
		return c, nil
	}
	// What the packet's own symbols do to the centre has been allowed for so far. Now it matters, and is measured.
	swing, err := m.middleOfSwing(ctx, edges.band)
	middle := cmp.Or(swing, shape.outer.mean())
	// Symbols move the centre by less than this part of the band. Any more is the radio's own lopsided spectrum, which the clause counts.
	const bySymbols = 30
	if err != nil || (middle-c.Frequency).Abs() > edges.band.Width()/bySymbols {
		return c, err
	}
	c.addRival(middle)
	// The middle of a swing is found to about this part of the band. If it is clear of the limit, the symbols need no more allowance.
	const foundTo = 2500
	if swing == 0 || m.farFromLimit(middle, edges.band.Width()/foundTo) {
		c.Unsure = shape.blur(edges.settings.RBW)
	}
	return c, nil
}

// farFromLimit reports that a reading with that standard uncertainty leaves no doubt of its verdict.
func (m *Bench) farFromLimit(f, uncertainty units.Frequency) bool {
	const deviations = 4
	return ((f - m.Channel).Abs() - m.Tolerance()).Abs() > deviations*uncertainty
}

// sharpen has the edges read in a slower and finer way, if the readings so far show that they will not do.
func (m *Bench) sharpen(e *edgeReader, shape shapeOfBand) bool {
	// This is what the readings that are worth their time will bring the scatter down to.
	taken, affordable := float64(len(shape.centres)), float64(schedule.AffordableReadings(m.Bursts(), e.averageFor))
	scatter := shape.centres.scatter() * units.Frequency(math.Sqrt(min(1, taken/affordable)))
	if e.averageFor > 0 && taken < affordable {
		// A few readings tell their own scatter only to this part of it, and giving up averages costs minutes.
		scatter *= units.Frequency(1 - 1/math.Sqrt(2*(taken-1)))
	}
	enough := scatter < m.allowedScatter() && m.farFromLimit(shape.centres.mean(), rootSum(scatter, shape.blur(e.rbw)/2))
	if e.averageFor > 0 && !enough {
		e.averageFor = 0 // the sweeps meet too little of each packet, and steps see all of it
		return true
	}
	// An edge that is steeper than this is the filter's own, and a narrower filter places it better. Any edge is blurred less.
	const ownSlope = 0.3
	narrower := max(physics.RBWAtMost(m.caps, e.rbw/3), physics.RBWAtLeast(m.caps, physics.QuickFor(m.Bursts().On)))
	sharp := shape.slope.mean() < ownSlope*e.rbw
	if enough || !sharp && shape.blur(e.rbw) < scatter || narrower > e.rbw*2/3 {
		return false
	}
	e.wider, e.rbw, e.sharp = e.rbw, narrower, sharp
	return true
}

// centreOf gives the readings' mean, with its uncertainties.
func (m *Bench) centreOf(shape shapeOfBand, settings record.Settings) Counted {
	// The clause goes by the middle of the band however lopsided that is (3.1.9). The tails are
	// measured to a quarter of their power, which moves the middle by this part of what a doubling does.
	const measuredTo = 1.0 / 3
	// Data sheets place a filter's centre to about this part of its width.
	const centring = 25
	var symbols units.Frequency
	if m.Bursts().Period > 0 {
		// The few symbols of a packet that is sent again and again may put an eighth more power into one tail than into the other.
		symbols = shape.slope.mean() * units.Frequency(math.Log2(1.125)) / 2
	}
	blur, lopsided := shape.blur(settings.RBW), shape.lopsided.mean()
	bulk := shape.bulk.mean()
	if (bulk - shape.centres.mean()).Abs() < 3*shape.bulk.scatter() {
		bulk = shape.centres.mean()
	}
	return Counted{Frequency: shape.centres.mean(), Resolution: m.resolution(), Scatter: shape.centres.scatter(), Settings: settings, Bulk: bulk,
		Lopsided: rootSum(blur, symbols, lopsided, settings.RBW/centring), Unsure: rootSum(blur, symbols, measuredTo*lopsided),
		Method: text.T("Spectrum analyzer, from the centre of the band that holds 99 % of the power, because the carrier could not be unmodulated (7.1.2).",
			"Анализатор спектра, по середине полосы, содержащей 99 % мощности, так как отключить модуляцию невозможно (7.1.2).")}
}

// middleOfSwing finds the middle between the highest and the lowest frequency of a constant envelope.
// The peaks on the slopes of a wide filter show those, however seldom the packet's symbols go there. It returns 0 for any other signal.
func (m *Bench) middleOfSwing(ctx context.Context, band units.Band) (units.Frequency, error) {
	// Further down the slopes, the clicks at a packet's ends begin to show. A constant envelope has no peaks that far over its level.
	const down, level = 2.5, 1.6
	if !schedule.ConstantEnvelope(m.EUT.Emission) {
		return 0, nil
	}
	rbw := physics.RBWAtMost(m.caps, band.Width()/2)
	s, err := m.sweepInSteps(ctx, physics.Sweep{Band: band.Widened(rbw), RBW: rbw, Detection: physics.Peak, Density: 4, Input: m.CarrierInput()})
	if err != nil || s.Highest().Power > level*m.signal.Level.Milliwatts() {
		return 0, err
	}
	return s.Flanks(down).Centre(), nil
}

// shapeOfBand gathers, over the readings, how far the spectrum's own shape can move the centre of its 99 % band.
type shapeOfBand struct {
	centres series
	// lopsided is the move when the edges are taken at twice the power, and smoothing that when the filter is applied once more.
	lopsided, smoothing series
	// slope is how far an edge moves with twice the power beyond it. Bulk is the centre of 90 % of the power.
	slope, bulk series
	// outer is the centre of 99.8 % of the power. On sharp edges it depends far less on the symbols.
	outer series
}

func (s *shapeOfBand) add(bins spectrum.Bins, rbw units.Frequency) {
	band, inner := bins.Occupied(), bins.Holding(0.98)
	s.centres, s.outer = append(s.centres, band.Centre()), append(s.outer, bins.Holding(0.998).Centre())
	s.lopsided = append(s.lopsided, band.Centre()-inner.Centre())
	s.smoothing = append(s.smoothing, band.Centre()-bins.Smoothed(rbw).Occupied().Centre())
	s.slope, s.bulk = append(s.slope, (band.Width()-inner.Width())/2), append(s.bulk, bins.Holding(0.9).Centre())
}

// blur is the standard uncertainty that the filter and the cells give.
func (s *shapeOfBand) blur(rbw units.Frequency) units.Frequency {
	return rootSum(s.smoothing.mean(), rbw/spectrum.EdgesPerRBW)
}

func rootSum(parts ...units.Frequency) units.Frequency {
	var total float64
	for _, part := range parts {
		total = math.Hypot(total, float64(part))
	}
	return units.Frequency(total)
}

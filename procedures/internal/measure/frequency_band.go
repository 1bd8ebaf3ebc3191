package measure

import (
	"context"
	"errors"
	"math"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
)

// centring is to what part of its width data sheets place a filter's centre.
const centring = 25

// byChance is the number of standard deviations by which chance seldom moves a reading.
const byChance = 3

// OneSided is the number of standard deviations that leave one chance in twenty on the far side of a limit.
const OneSided = 1.65

// BandCentre measures the middle of a modulated signal (3.1.9).
func (m *Bench) BandCentre(ctx context.Context) (Counted, error) {
	defer m.timeByPackets()()
	shape, err := m.readShape(ctx)
	if err != nil {
		return Counted{}, err
	}
	return m.middleOf(ctx, shape)
}

// middleOf places the middle of that band by its flanks, which takes far fewer packets than its whole spectrum would.
// Where the two differ by more than chance, the spectrum is lopsided, and the centre of its 99 % band stands.
// Unbalanced data moves that centre and not the swing, so neither overrules the other's verdict.
func (m *Bench) middleOf(ctx context.Context, shape shapeOfBand) (Counted, error) {
	whole, band := m.centreOf(shape), shape.band()
	c, err := Counted{}, errNoFlank
	// Twice as many of one symbol as of the other move the band's centre this far, and the swing not at all.
	bySymbols := shape.slope.mean() / 2
	if m.maySwing() {
		c, err = m.middleOfSwing(ctx, band)
	}
	// A weak shoulder takes the band's centre from the swing, and leaves the mean frequency there. Unbalanced data moves both.
	unbalanced := err == nil && (shape.mean.mean()-c.Frequency).Abs() > (whole.Frequency-c.Frequency).Abs()/2
	if errors.Is(err, errNoFlank) {
		c, err = m.middleOfEdges(ctx, band)
		c.Bulk, bySymbols = whole.Bulk, 0
	}
	// However soft the tails of a band are, readings that differ by more than this part of it are not of one frequency.
	const atMost = 30
	allowed := min(band.Width()/atMost, bySymbols+byChance*rootSum(whole.Scatter, whole.Unsure, c.Scatter, c.Unsure))
	switch {
	case errors.Is(err, errNoFlank):
		return whole, nil
	case err != nil:
		return c, err
	case (c.Frequency - whole.Frequency).Abs() > allowed:
		// The flanks have shown how still the radio holds. What the band's own readings scatter by belongs to its shape.
		whole.Lopsided, whole.Unsure, whole.Scatter = rootSum(whole.Lopsided, whole.Scatter), rootSum(whole.Unsure, whole.Scatter), min(whole.Scatter, c.Scatter)
		whole.Bulk = c.Frequency
		whole.widenTo(c.Frequency)
		if unbalanced {
			// The middle of the swing is where the bare carrier would be, so it too must be clear of the limit.
			doubt := OneSided * c.doubt()
			whole.addRival(c.Frequency - doubt)
			whole.addRival(c.Frequency + doubt)
		}
		return whole, nil
	case whole.Scatter < c.Scatter && whole.doubt() < c.doubt():
		if unbalanced {
			whole.heed(c)
		}
		return whole, nil
	}
	c.Occupied = whole.Frequency
	// The two readings agree, so the narrower filter bounds the error of the other's centre.
	c.Lopsided = max(c.Lopsided, rootSum(c.Unsure, min(c.Settings.RBW, whole.Settings.RBW)/centring))
	c.widenTo(whole.Frequency)
	c.heed(whole) // the band's centre is what the method asks for
	return c, nil
}

// maySwing reports a signal that is declared to have a constant envelope, or to have a carrier that it has not shown.
func (m *Bench) maySwing() bool {
	b, class := m.Bursts(), m.EUT.Emission
	return schedule.ConstantEnvelope(class) || schedule.KeepsCarrier(class) && (b.Period == 0 || b.Fill == 1)
}

// centreOf gives the centre of the 99 % band, with its uncertainties.
func (m *Bench) centreOf(shape shapeOfBand) Counted {
	// The clause goes by the middle of the band however lopsided that is (3.1.9). The tails are
	// measured to a quarter of their power, which moves the middle by this part of what a doubling does.
	const measuredTo = 1.0 / 3
	rbw, centre, bulk := shape.settings.RBW, shape.centres.mean(), shape.bulk.mean()
	var scatter, ofBulk units.Frequency
	if b := m.Bursts(); b.Period > 0 {
		// A cell may have seen only one packet, whose symbols move its power as they would that of noise.
		share := 1 / math.Sqrt(2*schedule.NoiseSamples(rbw, schedule.EnoughOfPacket(b, rbw).Seconds()))
		scatter = shape.slope.mean() * units.Frequency(share/math.Ln2)
	} else {
		scatter, ofBulk = shape.centres.scatter(), shape.bulk.scatter()
	}
	blur, lopsided := shape.blur(), shape.lopsided.mean()
	c := Counted{Frequency: centre, Resolution: m.resolution(), Scatter: scatter, Settings: shape.settings,
		Lopsided: rootSum(blur, lopsided, rbw/centring), Unsure: rootSum(blur, measuredTo*lopsided),
		Method: text.T("Spectrum analyzer, from the centre of the band that holds 99 % of the power, because the carrier could not be unmodulated (7.1.2).",
			"Анализатор спектра, по середине полосы, содержащей 99 % мощности, так как отключить модуляцию невозможно (7.1.2).")}
	if (bulk - centre).Abs() > byChance*max(ofBulk, rootSum(c.Unsure, rbw/centring, scatter)) {
		c.Bulk = bulk
	}
	return c
}

// shapeOfBand gathers, over the readings, the 99 % band and how far the spectrum's own shape can move its centre.
type shapeOfBand struct {
	centres, widths series
	// mean is the frequency about which the power balances.
	mean series
	// lopsided is the move when the edges are taken at twice the power, and smoothing that when the filter is applied once more.
	lopsided, smoothing series
	// slope is how far an edge moves with twice the power beyond it. Bulk is the centre of 90 % of the power.
	slope, bulk series
	// half holds half of the power, in the last reading. Cell is the width of that reading's cells.
	half     units.Band
	cell     units.Frequency
	settings record.Settings
}

func (s *shapeOfBand) add(bins spectrum.Bins, settings record.Settings) {
	band, inner := bins.Occupied(), bins.Holding(0.98)
	s.centres, s.widths = append(s.centres, band.Centre()), append(s.widths, band.Width())
	mean, total := band.Centre(), bins.Total()
	for _, bin := range bins {
		mean += (bin.Frequency - band.Centre()) * units.Frequency(bin.Power/total)
	}
	s.mean = append(s.mean, mean)
	s.lopsided = append(s.lopsided, band.Centre()-inner.Centre())
	s.smoothing = append(s.smoothing, band.Centre()-bins.Smoothed(settings.RBW).Occupied().Centre())
	s.slope, s.bulk = append(s.slope, (band.Width()-inner.Width())/2), append(s.bulk, bins.Holding(0.9).Centre())
	s.half, s.cell, s.settings = bins.Holding(0.5), bins[len(bins)/2].Width, settings
}

func (s *shapeOfBand) band() units.Band { return units.Around(s.centres.mean(), s.widths.mean()/2) }

// blur is the standard uncertainty that the filter and the cells give. The part of the cells grows with the square of their width.
func (s *shapeOfBand) blur() units.Frequency {
	rbw := s.settings.RBW
	coarse := max(1, 2*s.cell/rbw)
	return rootSum(s.smoothing.mean(), coarse*coarse*rbw/spectrum.EdgesPerRBW)
}

// mostlyOneLine reports that half of the power lies hardly wider than the filter and the cells show a lone line.
func (s *shapeOfBand) mostlyOneLine() bool {
	// Half of a line's power lies within that part of an RBW, and of a cell. A line with two thirds of the power seems this much wider.
	const ofFilter, ofCell, wider = 0.57, 0.39, 1.5
	return s.half.Width() < wider*rootSum(ofFilter*s.settings.RBW, ofCell*s.cell)
}

func rootSum(parts ...units.Frequency) units.Frequency {
	var total float64
	for _, part := range parts {
		total = math.Hypot(total, float64(part))
	}
	return units.Frequency(total)
}

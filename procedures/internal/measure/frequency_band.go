package measure

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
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
	middles := []units.Frequency{shape.outer.mean()}
	if schedule.ConstantEnvelope(m.EUT.Emission) {
		middles, err = m.middleOfSwing(ctx, edges.band)
	}
	// Symbols move the centre by less than this part of the band. Any more is the radio's own lopsided spectrum, which the clause counts.
	const bySymbols = 30
	if err != nil || slices.ContainsFunc(middles, func(f units.Frequency) bool { return (f - c.Frequency).Abs() > edges.band.Width()/bySymbols }) {
		return c, err
	}
	for _, f := range middles {
		c.addRival(f)
	}
	c.Unsure = shape.blur(edges.settings.RBW)
	return c, nil
}

// farFromLimit reports that a reading with that standard uncertainty leaves no doubt of its verdict.
func (m *Bench) farFromLimit(f, uncertainty units.Frequency) bool {
	const deviations = 4
	return ((f - m.Channel).Abs() - m.Tolerance()).Abs() > deviations*uncertainty
}

// sharpen has the edges read in a slower and finer way, if the readings so far show that they will not do.
func (m *Bench) sharpen(e *edgeReader, shape shapeOfBand) bool {
	// This is what so many readings will bring the scatter down to.
	const affordable = 40
	scatter := shape.centres.scatter() * units.Frequency(math.Sqrt(min(1, float64(len(shape.centres))/affordable)))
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

// middleOfSwing finds the middle between the highest and the lowest frequency of a constant envelope, twice.
// The peaks on the slopes of a wide filter show those, however seldom the packet's symbols go there.
func (m *Bench) middleOfSwing(ctx context.Context, band units.Band) ([]units.Frequency, error) {
	rbw := physics.RBWAtLeast(m.caps, band.Width()/3)
	s, err := m.sweepInSteps(ctx, physics.Sweep{Band: band.Widened(rbw), RBW: rbw, Detection: physics.Peak, Density: 3, Input: m.CarrierInput()})
	if err != nil {
		return nil, err
	}
	peaks := s.ForSumming()
	return []units.Frequency{peaks.Holding(0.7).Centre(), peaks.Holding(0.9).Centre()}, nil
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

// edgeReader reads the spectrum of a signal whose 99 % band is expected near band. Only the power about
// the edges moves them, so most of the time is spent there.
type edgeReader struct {
	m        *Bench
	band     units.Band
	settings record.Settings
	// rbw is the filter for the edges. Wider, unless it is 0, is one whose smearing of them is still in whole.
	rbw, wider units.Frequency
	// beyond is how far the span reaches past each edge, in widths of the band.
	beyond units.Frequency
	// sharp says that the tails end within a few RBWs.
	sharp bool
	// whole is the last spectrum. For packets that are read step by step, later readings renew only its tails.
	whole spectrum.Bins
	count int
	// averageFor, unless it is 0, is how long fast sweeps are averaged for one reading of slow packets.
	averageFor time.Duration
}

// usualTail is how far most spectra reach past their edges, in widths of the band.
const usualTail = 0.3

// findEdges takes a first reading, which only centres the span: the edges are read alike only if they lie alike in it.
func (m *Bench) findEdges(ctx context.Context) (*edgeReader, error) {
	width := m.signal.Width
	e := &edgeReader{m: m, band: units.Around(m.signal.Centre, width/2), rbw: physics.RBWAtMost(m.caps, min(width/20, max(width/100, units.KHz)))}
	if b := m.Bursts(); b.Period > 0 {
		e.rbw, e.averageFor = schedule.EdgeRBW(m.caps, b, width), schedule.EdgeAverage(m.caps, b, width)
	}
	// A tail has ended where the last tenth of the span holds this part of the power: a twentieth of what lies beyond an edge.
	const ended = 0.005 / 20
	for _, e.beyond = range []units.Frequency{usualTail, 1} {
		e.whole = nil
		span := e.span(e.rbw)
		bins, err := e.read(ctx)
		if err != nil {
			return nil, err
		}
		if e.band = bins.Occupied(); bins.Sum(span.Widened(-span.Width()/10)) > (1-2*ended)*bins.Total() {
			break
		}
	}
	return e, nil
}

func (e *edgeReader) read(ctx context.Context) (spectrum.Bins, error) {
	e.count++
	strips := func(inwards, outwards units.Frequency) []units.Band {
		return []units.Band{{Low: e.band.Low - outwards, High: e.band.Low + inwards}, {Low: e.band.High - inwards, High: e.band.High + outwards}}
	}
	tail := usualTail*e.band.Width() + e.rbw
	if e.sharp {
		tail = 4 * e.rbw
	}
	var err error
	switch wider := e.wider; {
	case e.m.Bursts().Period == 0:
		e.whole, err = e.renew(ctx, nil, 4, strips(2.5*e.rbw, 2.5*e.rbw)...)
	case e.averageFor > 0:
		return e.average(ctx, e.rbw, e.averageFor)
	case e.whole == nil:
		e.whole, err = e.renew(ctx, nil, 2)
	case wider > 0:
		e.whole, err = e.renew(ctx, e.whole, 2, strips(2*wider, max(tail, 2*wider))...)
	default:
		e.whole, err = e.renew(ctx, e.whole, 2, strips(1.5*e.rbw, tail)...)
	}
	if err == nil && e.wider > 0 {
		e.band, e.wider = e.whole.Occupied(), 0 // the wider filter has shown it too wide
	}
	return e.whole, err
}

func (e *edgeReader) span(rbw units.Frequency) units.Band {
	return e.band.Widened(e.beyond*e.band.Width() + min(3*rbw, e.band.Width()/10))
}

// renew sweeps the strips, and puts them into the whole spectrum. If there is none yet, it sweeps that first.
func (e *edgeReader) renew(ctx context.Context, whole spectrum.Bins, density float64, strips ...units.Band) (spectrum.Bins, error) {
	rbw := e.rbw
	if whole == nil {
		strips = append([]units.Band{e.span(rbw)}, strips...)
	}
	for _, strip := range strips {
		q := physics.Sweep{Band: strip, RBW: rbw, Detection: physics.Mean, Density: density, Input: e.m.CarrierInput()}
		q.Samples = max(2, schedule.EdgeSweep.Seconds()*float64(rbw)/float64(q.Cells())*cmp.Or(e.m.Bursts().Duty, 1))
		sweep := e.m.Sweep
		if e.m.Bursts().Period > 0 {
			sweep = e.m.sweepByEnergy
		}
		s, err := sweep(ctx, q)
		if err != nil {
			return nil, err
		}
		if e.settings = s.Settings; whole == nil {
			whole = s.ForSumming()
		} else {
			whole = whole.With(s.ForSumming())
		}
	}
	return whole, nil
}

// average takes the mean of fast sweeps for that long. Its levels are not those of the packets, but its shape is theirs.
func (e *edgeReader) average(ctx context.Context, rbw units.Frequency, takes time.Duration) (spectrum.Bins, error) {
	m, span := e.m, e.span(rbw).Within(e.m.Within())
	// Each reading has its own sweep time, so that they cannot all fall in step with the packets.
	pace := physics.Pace(m.caps.Speed, span.Width(), rbw)
	settings := instruments.Settings{Band: span, RBW: rbw, Detector: instruments.RMS, Points: m.caps.MinPoints, Attenuation: m.CarrierInput().Attenuation, Preamp: m.faint,
		Time: pace * time.Duration(25+e.count*37%25) / 100}
	length := min(takes, m.Rig.Longest())
	settings.Count = max(2, int(length/pace))
	var sum spectrum.Curve
	// An analyzer may be quicker than expected, and a sweep that met no packet shows only noise.
	for took, tries := time.Duration(0), 0; took < takes*3/4 || sum.Highest().Power < m.signal.Level.Milliwatts()*m.signal.Duty/1000; tries++ {
		if took > 4*takes && tries > 4 {
			return nil, verdict.CarrierLost
		}
		t, err := m.acquireIn(ctx, settings, length*3/2)
		if err != nil {
			return nil, err
		}
		curve := m.atConnector(t)
		for i := range min(len(sum), len(curve)) {
			curve[i].Power += sum[i].Power
		}
		sum, took, e.settings = curve, took+max(t.Took, time.Duration(settings.Count)*t.Settings.Time), physics.Recorded(t.Settings)
	}
	// The analyzer's noise is there between the packets too, and would widen the band.
	noise := sum.Background(0.02, sum[0])
	for i := range sum {
		sum[i].Power = max(0, sum[i].Power-noise)
	}
	return sum.Bins(rbw), nil
}

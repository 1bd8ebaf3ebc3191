package measure

import (
	"cmp"
	"context"
	"time"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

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
	e := &edgeReader{m: m, band: units.Around(m.signal.Centre, width/2), beyond: usualTail, rbw: physics.RBWAtMost(m.caps, min(width/20, max(width/100, units.KHz)))}
	if b := m.Bursts(); b.Period > 0 {
		e.rbw, e.averageFor = schedule.EdgeRBW(m.caps, b, width), schedule.EdgeAverage(m.caps, b, width)
	}
	bins, err := e.read(ctx)
	if err == nil && e.averageFor == 0 {
		e.band = bins.Occupied()
	}
	return e, err
}

// read returns a spectrum that ends inside its span, and whose edges lie where they were read with care.
func (e *edgeReader) read(ctx context.Context) (spectrum.Bins, error) {
	// The shares of the power in the ends of a span from which a tail is long, and from which it is cut off. Each edge leaves 0.005 beyond it.
	const long, cutOff, tries = 0.0005, 0.005, 6
	for try := 1; try <= tries; try++ {
		bins, err := e.sweep(ctx)
		if err != nil {
			return nil, err
		}
		span, band := spectrum.Curve(bins).Band(), bins.Occupied()
		moved := max((band.Low-e.band.Low).Abs(), (band.High-e.band.High).Abs()) > e.rbw
		switch ends := 1 - bins.Sum(span.Widened(-span.Width()/10))/bins.Total(); {
		case ends > cutOff:
			e.band, e.beyond, e.whole = band, 1, nil
		case ends > long && e.beyond < 1:
			e.beyond, e.whole = 1, nil
		case moved && e.averageFor == 0 && try < tries/2:
			e.band = band
		default:
			return bins, nil
		}
	}
	return nil, unsteadySignal
}

// sweep takes one reading in the way that suits the signal.
func (e *edgeReader) sweep(ctx context.Context) (spectrum.Bins, error) {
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
	e.wider = 0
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

package measure

import (
	"context"
	"math"
	"slices"

	"txbench/instruments"

	"txbench/internal/record"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

// HarmonicAt returns the number of the harmonic within that distance of f, or 0.
func (m *Bench) HarmonicAt(f, within units.Frequency) int {
	if m.Rig.State() == "" {
		return 0
	}
	n := int(f/m.signal.Centre + 0.5)
	if n < 2 || (f-units.Frequency(n)*m.signal.Centre).Abs() > within+units.Frequency(n)*m.signal.Width/2 {
		return 0
	}
	return n
}

// ownHarmonic is the most that a poor mixer would make of the carrier at that harmonic, at the connector.
func (m *Bench) ownHarmonic(f verdict.Finding, harmonic int) float64 {
	if harmonic == 0 {
		return 0
	}
	attenuation := physics.InputOf(f.Settings).Attenuation
	share := min(1, float64(2*max(f.Settings.RBW, f.Settings.Summed)/max(1, m.signal.Width)))
	return physics.MixerHarmonic(m.atInput.Plus(-attenuation), harmonic).Plus(attenuation+physics.LossAt(m.Path, f.Frequency)).Milliwatts() * share
}

// narrowLine follows a harmonic that is much narrower than the reference bandwidth.
type narrowLine struct {
	m               *Bench
	at, rbw, finest units.Frequency
	// precision is how well a reading has placed the line, or 0 before one has.
	precision units.Frequency
}

// harmonicLine returns nil if the finding is no such harmonic.
func (m *Bench) harmonicLine(ctx context.Context, f verdict.Finding, reference units.Frequency, harmonic int) (*narrowLine, error) {
	if harmonic == 0 {
		return nil, nil
	}
	n := units.Frequency(harmonic)
	width := m.signal.Width
	if m.Plainest() != instruments.Carrier && m.signal.Period > 0 {
		width = max(width, m.EUT.Bandwidth()/3) // the survey of packets leaves weak sidebands out
	}
	finest := max(3*n*width, 1.5*physics.QuickFor(m.signal.On), 30*units.Hz, units.PPM(0.1).Of(n*m.signal.Centre))
	// The top harmonic may lie a hair beyond the path's table, and must be inside the filter at that end.
	if finest = max(finest, 5*(n*m.signal.Centre-m.Within().High)); finest > reference/10 {
		return nil, nil
	}
	centre, drift, err := m.followCarrier(ctx)
	// A reading takes some hundred time constants, in which the line must stay well inside the filter.
	line := &narrowLine{m: m, at: n * centre, finest: physics.RBWAtLeast(m.caps, max(finest, units.Frequency(math.Sqrt(2000*float64(n)*drift))))}
	line.rbw = max(physics.RBWAtMost(m.caps, reference/30), line.finest)
	if err != nil || line.rbw > reference/10 || f.StandsOut() && (f.Frequency-line.at).Abs() > reference/4 {
		return nil, err
	}
	return line, nil
}

// followCarrier finds where a bare carrier is now, and by how many hertz a second it has drifted since it was last found.
func (m *Bench) followCarrier(ctx context.Context) (centre units.Frequency, drift float64, err error) {
	if m.signal.Width > 0 || m.signal.Period > 0 || m.reading == 0 || !m.Within().Contains(m.Channel) {
		return m.signal.Centre, 0, nil
	}
	surveyRBW := m.ShapeRBW(m.caps, 0)
	q := physics.Sweep{RBW: physics.RBWAtLeast(m.caps, max(units.KHz, units.PPM(2).Of(m.Channel), surveyRBW/30)), Detection: physics.Mean, Density: 4, Samples: 1, Input: m.CarrierInput()}
	// A small part of the RBW is a reading's own scatter.
	scatter := q.RBW / 20
	if m.followed.at.IsZero() {
		m.followed.centre, m.followed.at, scatter = m.signal.Centre, m.Rig.Now().Add(-m.Rig.KeyedFor()), max(scatter, surveyRBW/10)
	}
	q.Band = units.Around(m.followed.centre, 8*q.RBW)
	s, err := m.Sweep(ctx, q)
	if err != nil {
		return 0, 0, err
	}
	centre = s.Centroid(s.Highest(), 2*q.RBW)
	moved, now := max(0, (centre-m.followed.centre).Abs()-scatter), m.Rig.Now()
	m.followed.drift = max(m.followed.drift, float64(moved)/max(1, now.Sub(m.followed.at).Seconds()))
	m.followed.centre, m.followed.at = centre, now
	return centre, m.followed.drift, nil
}

// measure reads the line where it has been placed best.
func (l *narrowLine) measure(ctx context.Context, in physics.Input) (verdict.Finding, error) {
	// A line within this part of the filter loses under 0.2 dB, and one that far above the noise is placed by its zoom.
	const centred, clear = 8, 5
	placed := l.precision > 0 && l.precision < l.rbw/centred
	if placed && l.m.Bursts().Period > 0 {
		return l.m.atSpot(verdict.Finding{Frequency: l.at, Band: units.Around(l.at, l.rbw), Settings: record.Settings{RBW: l.rbw}}, l.at)(ctx, in)
	}
	f, err := l.m.Direct(ctx, units.Around(l.at, l.rbw), l.rbw, 0, in)
	switch {
	case err != nil:
	case f.Above() > clear*f.Beside:
		if precision := l.rbw * units.Frequency(max(0.01, math.Sqrt(f.Beside/f.Above()))); l.precision == 0 || precision < l.precision {
			l.at, l.precision = f.Frequency, precision
		}
	case l.precision > 0 && l.m.Bursts().Period == 0 && (f.Frequency-l.at).Abs() > l.rbw/centred:
		// The noise may have drawn the zoom aside.
		var there Level
		if there, err = l.m.LevelAt(ctx, min(l.at, l.m.Within().High), l.rbw, 4*physics.QuickSamples, in); there.Power > f.Power {
			f.Frequency, f.Power = l.at, there.Power
		}
	}
	return f, err
}

var lineUnsteady = text.T(
	"the carrier drifts or wobbles too much for its harmonic to be told from the analyzer's own; use a notch or high-pass filter to keep the carrier out",
	"несущая недостаточно стабильна, чтобы отличить её гармонику от собственной гармоники анализатора; подавите несущую режекторным фильтром или фильтром верхних частот")

// loses reports whether the filter, as it is now, misses part of the line that was first seen. A carrier that
// drifts or wobbles does, and its fall from step to step is then not the attenuator's doing.
func (l *narrowLine) loses(ctx context.Context, first verdict.Finding) (bool, error) {
	if first.Power < 10*first.Beside {
		return false, nil
	}
	if l.m.Bursts().Period > 0 {
		again, err := l.measure(ctx, physics.InputOf(first.Settings))
		return again.Power < 0.7*first.Above(), err
	}
	s, err := l.m.Sweep(ctx, physics.Sweep{Band: units.Around(l.at, 2*l.rbw), RBW: l.rbw, Detection: physics.Mean, Density: 4, Samples: 2, Input: physics.InputOf(first.Settings)})
	return s.Highest().Power < 0.7*first.Above(), err
}

// narrow takes a filter that lowers the noise by about that ratio, and returns the ratio that it got.
func (l *narrowLine) narrow(wanted float64) float64 {
	was := l.rbw
	l.rbw = max(l.finest, physics.RBWAtMost(l.m.caps, was*units.Frequency(min(1, max(0.1, wanted)))))
	return float64(l.rbw / was)
}

// withLine gives the level in the reference bandwidth of a harmonic that holds still only at high
// attenuation: the line as it reads there, and all around it as it reads where the noise is low.
func (m *Bench) withLine(ctx context.Context, f, line verdict.Finding, rbw, reference units.Frequency, limit float64) (verdict.Finding, error) {
	band := f.Band.Within(m.Within())
	f.Method = withLineMethod
	if m.Bursts().Period > 0 {
		// Each cell of a sum waits for a packet. It is needed only where the peaks show a neighbour.
		peaks, err := m.besideLine(ctx, line.Frequency, band, rbw, physics.InputOf(f.Settings))
		rest, neighbour := min(f.Beside, f.Floor), peaks.Highest().Power
		if err != nil || neighbour < rest && (line.Power+rest+neighbour <= limit || line.Power > limit) {
			f.Power, f.Frequency, f.Settings = line.Power+rest, line.Frequency, line.Settings
			f.Beside, f.Floor, f.Settings.Summed = rest+line.Beside, 1.1*(rest+line.Beside), reference
			f.UpTo, f.DownTo, f.Unsure = line.UpTo, line.DownTo, line.Unsure
			return f, err
		}
		needed := units.Around(line.Frequency, reference/2)
		for _, high := range peaks.Stretches(rest, band.Width()) {
			needed = units.Band{Low: min(needed.Low, high.Low), High: max(needed.High, high.High)}
		}
		band = band.Within(needed)
	}
	s, err := m.Sweep(ctx, physics.NarrowSweep(band, rbw, reference, 2*physics.QuickSamples, physics.InputOf(f.Settings)))
	if err != nil {
		return f, err
	}
	skirt := units.Around(line.Frequency, 2.5*rbw)
	around := s.Within(band)
	even := around.Outside(skirt).Background(0.5, around.Highest())
	for i, p := range around {
		if skirt.Contains(p.Frequency) {
			around[i].Power = even
		}
	}
	bins := around.Bins(s.Settings.RBW)
	if i := slices.IndexFunc(bins, func(p spectrum.Point) bool { return p.Frequency >= line.Frequency }); i >= 0 {
		bins[i].Power += line.Power
	}
	best := bins.Windows(reference).Highest()
	own := f.Power
	f.Power, f.Frequency, f.Settings = max(best.Power, line.Power), line.Frequency, line.Settings
	if m.signal.Period > 0 {
		// The analyzer's own harmonic has the sidebands of the packets, and they were summed with the rest.
		f.Widen(max(line.Power*line.DownTo, f.Power-own)/f.Power, 1, analyzerDistorts)
	}
	if line.Power < best.Power/2 {
		// The level is that of a neighbour of the harmonic.
		f.Frequency = around.Within(units.Around(best.Frequency, reference/2)).Highest().Frequency
	}
	// A neighbour raises what the reference filter shows beside the line, but not this median, which lies a little under the noise's mean.
	f.Beside = min(f.Power, min(f.Beside, 1.3*even*float64(reference/s.Settings.RBW))+line.Beside)
	f.Floor, f.Settings.Summed = 1.1*f.Beside, reference
	return f, nil
}

// besideLine is the most that a line in packets can be in each cell of the band that is clear of the one at f.
func (m *Bench) besideLine(ctx context.Context, f units.Frequency, band units.Band, rbw units.Frequency, in physics.Input) (spectrum.Curve, error) {
	s, err := m.Sweep(ctx, physics.Sweep{Band: band, RBW: rbw, Detection: physics.Peak, Input: in})
	return s.Outside(units.Around(f, 2.5*rbw)).Scaled(betweenCells * physics.SlowFilter(m.Bursts(), rbw, false)), err
}

var withLineMethod = text.T(
	"The analyzer's own harmonic was removed by adding attenuation until the line held still in a narrow filter. The rest of the reference bandwidth was summed at low attenuation and added.",
	"Собственная гармоника анализатора устранена увеличением ослабления до постоянства уровня в узком фильтре. Мощность в остальной части опорной полосы просуммирована при малом ослаблении и добавлена.")

package measure

import (
	"context"
	"math"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

// Gauge measures the same thing with any setting of the front end.
type Gauge func(ctx context.Context, in physics.Input) (verdict.Finding, error)

var (
	directMethod = text.T("RMS detector in the reference bandwidth, at the highest point found by a search.",
		"Среднеквадратический детектор в опорной полосе на частоте максимума, найденного при обзоре.")
	summedMethod = text.T(
		"Power summed over one reference bandwidth from an RMS trace with a narrower RBW (Σ P · Δf / ENBW, ENBW = 1.06 · RBW), because the reference filter would take in the carrier or a neighbouring band. A discrete line on the edge of the band counts in full.",
		"Мощность просуммирована в опорной полосе по спектрограмме со среднеквадратическим детектором и более узким фильтром (Σ P · Δf / ENBW, ENBW = 1,06 · RBW), так как опорный фильтр захватил бы несущую или соседнюю полосу. Дискретная составляющая на краю полосы учтена полностью.")
	BurstNote = text.T("The radio sends bursts. Levels are those of the on-time.",
		"Передача пакетная. Уровни приведены для времени излучения пакета.")
)

// NewFinding is a level in one reference bandwidth, with what lies beside it.
func (m *Bench) NewFinding(f units.Frequency, band units.Band, l Level, beside float64, reference units.Frequency, method text.Text) verdict.Finding {
	found := verdict.Finding{Frequency: f, Band: band, Power: l.Power, Beside: beside, UpTo: 1, DownTo: 1, Settings: l.Settings, Method: method}
	// What lies beside the emission is the bench's noise at most, unless it is far more than the bench should show.
	// Where the level is only a bound, the noise in it is raised as much.
	raised := l.Power / max(l.proven(), l.Power/1000)
	found.Floor = min(1.1*beside, 10*raised*m.thermalFloor(f, reference, physics.InputOf(l.Settings))+m.phaseFloor(f, reference))
	if m.Bursts().Period > 0 {
		found.Note = BurstNote
	}
	if m.Bursts().Own {
		found.Note, found.Passing = passingNote, true
	}
	proven := l.proven()
	if l.Mean > 0 && (!found.StandsOut() || proven < alike*l.Mean) {
		found.Hidden = l.Power - l.Mean
	}
	if b := m.Bursts(); b.Period > 0 && !found.StandsOut() && !physics.Follow(b, l.Settings.RBW).Follows {
		proven = min(proven, l.Power*b.Fill) // unlike a line, noise need not be keyed with the marks
	}
	if proven < l.Power {
		found.Widen(proven/l.Power, 1, keyingUnseen)
	}
	return found
}

// Direct finds the highest level whose centre lies in the region, and measures it in that RBW.
// The frequency is that of the emission, which is outside the region if only its skirt is inside.
func (m *Bench) Direct(ctx context.Context, region units.Band, rbw units.Frequency, limit float64, in physics.Input) (f verdict.Finding, err error) {
	// A level far above what the zoom showed came on after it, and was read off tune.
	const tries, cameOn = 3, 4
	for range tries {
		var seen float64
		if f, seen, err = m.zoomAndRead(ctx, region, rbw, limit, in); err != nil || m.Bursts().Period > 0 || f.Power < cameOn*seen {
			break
		}
	}
	return f, err
}

// zoomAndRead is one try of Direct. It also returns the highest level of its zoom.
func (m *Bench) zoomAndRead(ctx context.Context, region units.Band, rbw units.Frequency, limit float64, in physics.Input) (verdict.Finding, float64, error) {
	q := physics.Zoom(region, rbw, m.Bursts(), in)
	s, err := m.Sweep(ctx, q)
	if err != nil {
		return verdict.Finding{}, 0, err
	}
	inside := s.Within(region.Widened(rbw / units.Frequency(2*q.Density)))
	if len(inside) == 0 {
		return verdict.Finding{}, 0, &verdict.Doubt{Reason: verdict.BeyondReach(region), Retry: true}
	}
	top := inside.Highest()
	for range 4 {
		top = s.Within(units.Around(top.Frequency, rbw/2)).Highest()
	}
	// Where the range ends beside the top, as much is left out on the other side.
	emission := s.Centroid(top, min(1.5*rbw, top.Frequency-s.Curve[0].Frequency, s.Curve[len(s.Curve)-1].Frequency-top.Frequency))
	at := min(region.High, max(region.Low, emission))
	// The low end of each side is taken, which lies under the noise's mean by about its scatter.
	beside := s.Beside(0.15, top)
	if m.Within().High-top.Frequency < rbw {
		beside = s.Background(0.15, top) // the upper side is out of reach
	}
	if m.Bursts().Period > 0 {
		f, err := m.directInBursts(ctx, zoomed{s, inside, region, emission, beside}, limit, in)
		return f, top.Power, err
	}
	beside *= 1 + 0.6/math.Sqrt(q.Samples)
	if seen := inside.Highest(); seen.Power < min(limit/4, 2*beside) {
		// Nothing is there.
		return m.NewFinding(seen.Frequency, region, Level{Power: seen.Power, Settings: s.Settings}, seen.Power, rbw, directMethod), top.Power, nil
	}
	samples := float64(4 * physics.QuickSamples)
	if rbw < 10*units.KHz {
		samples = physics.QuickSamples
	}
	l, err := m.LevelAt(ctx, at, rbw, samples, in)
	if err == nil && l.Power > limit/2 && l.Power < 4*limit {
		l, err = m.LevelAt(ctx, at, rbw, physics.PreciseSamples, in)
	}
	if err != nil {
		return verdict.Finding{}, 0, err
	}
	// Between two lines the centroid finds neither, and an emission may come and go.
	if seen := inside.Highest(); seen.Power > l.Power*(1.1+6/math.Sqrt(q.Samples*l.Power/min(l.Power, beside))) {
		again, err := m.LevelAt(ctx, seen.Frequency, rbw, physics.PreciseSamples, in)
		if err != nil {
			return verdict.Finding{}, 0, err
		}
		if again.Power > l.Power {
			l, emission = again, seen.Frequency
		}
	}
	return m.NewFinding(emission, region, l, min(beside, l.Power), rbw, directMethod), top.Power, nil
}

// CarrierWidth is the width that filters must keep clear of.
func (m *Bench) CarrierWidth() units.Frequency { return max(m.EUT.Bandwidth(), m.signal.Width) }

// CarrierBand is what the radio's signal occupies, or the zero Band in standby.
func (m *Bench) CarrierBand() units.Band {
	if m.Rig.State() == "" {
		return units.Band{}
	}
	return units.Around(m.signal.Centre, m.CarrierWidth()/2)
}

// Summed finds the reference bandwidth inside the band that holds the most power, by summing a narrower RBW.
func (m *Bench) Summed(ctx context.Context, band units.Band, reference units.Frequency, limit float64, in physics.Input) (verdict.Finding, error) {
	if !m.Within().Covers(band) {
		return verdict.Finding{}, &verdict.Doubt{Reason: verdict.BeyondReach(band), Retry: true}
	}
	rbw, samples := physics.SummingRBW(m.caps, band, reference, m.CarrierBand()), physics.SummingSamples(m.Bursts())
	for {
		s, above, err := m.sweepForSum(ctx, physics.NarrowSweep(band, rbw, reference, samples, in), band, reference, limit)
		if err != nil {
			return verdict.Finding{}, err
		}
		inside, leaks := s.ForSumming().Confine(band, s.Settings.RBW)
		best := inside.Windows(reference).Highest()
		narrower := physics.RBWAtMost(m.caps, rbw/3)
		switch {
		case leaks && best.Power > limit && narrower < rbw && narrower >= max(reference/400, physics.QuickFor(m.Bursts().On)):
			// A line just outside belongs to the neighbouring band; a narrower filter keeps it there.
			rbw = narrower
			continue
		case m.Bursts().Period < physics.LongestAverage/2 && samples < physics.PreciseSamples/2 && best.Power > limit/2 && best.Power < 4*limit:
			samples = physics.PreciseSamples / 2
			continue
		}
		s.Settings.Summed = reference
		window := units.Around(best.Frequency, reference/2).Within(band)
		// With few samples in a cell, the median of noise is below its mean.
		perCell := physics.NarrowSweep(band, rbw, reference, samples, in).Samples
		at, around := best.Frequency, s.Within(window)
		if top := s.Within(window.Widened(rbw / 2)).Highest(); top.Power > best.Power/4 {
			at = s.Centroid(top, 1.5*rbw)
			if top.Power > best.Power/2 {
				around = around.Outside(units.Around(at, 1.5*rbw)) // a line would fill the half of the window that it is in
			}
		}
		beside := around.Beside(0.5, best) * float64(window.Width()/rbw) / 1.06 * (1 + 0.2/perCell)
		// A line on the window's edge counts in full, and so must the doubt about it.
		unproven := min(1, s.unproven.Bins(s.Settings.RBW).Sum(window)/s.ForSumming().Sum(window))
		sum := Level{Power: best.Power, Unproven: unproven * best.Power, Settings: s.Settings}
		f := m.NewFinding(at, window, sum, min(beside, best.Power), reference, summedMethod)
		f.Widen(1, above/best.Power, onlyPeaksKnown)
		if b := m.Bursts(); b.Own && physics.QuickFor(b.Mark) > rbw {
			f.Widen(1, min(float64(reference/rbw), physics.Stretched(b, rbw)), pulsesStretched)
		}
		return f, nil
	}
}

// Points converts a curve for the record.
func Points(c spectrum.Curve) []record.Point {
	converted := make([]record.Point, len(c))
	for i, p := range c {
		converted[i] = record.Point{X: float64(p.Frequency), Y: float64(units.FromMilliwatts(p.Power))}
	}
	return converted
}

// LimitLine draws a limit over a band, or nothing where there is none.
func LimitLine(t *schedule.Test, band units.Band, limit *units.Level) []record.Line {
	if limit == nil {
		return nil
	}
	return []record.Line{{Test: t.Index, Points: []record.Point{{X: float64(band.Low), Y: float64(*limit)}, {X: float64(band.High), Y: float64(*limit)}}}}
}

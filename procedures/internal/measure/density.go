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

// HighestDensity finds the highest power in the job's density bandwidth. The spectrum gives only the share of
// the signal that lies there, so whatever a narrow filter does to bursts cancels; the power gives the level.
func (m *Bench) HighestDensity(ctx context.Context) (verdict.Finding, error) {
	bandwidth := m.DensityBandwidth()
	power, err := m.MeanPower(ctx)
	if err != nil {
		return verdict.Finding{}, err
	}
	if m.signal.Hop > 0 {
		return m.densityOfHop(power)
	}
	q := m.DensitySweep(m.caps, m.CarrierBand())
	q.Input = physics.InputOf(power.Settings)
	switch {
	case q.RBW > bandwidth/2:
		return verdict.Finding{}, &verdict.Doubt{Reason: noFilterFor(bandwidth)}
	case !m.Within().Covers(m.CarrierBand()):
		return verdict.Finding{}, &verdict.Doubt{Reason: verdict.BeyondReach(m.CarrierBand())}
	}
	whole, err := m.sweepForShares(ctx, q)
	if err != nil {
		return verdict.Finding{}, err
	}
	bins := whole.ForSumming()
	best := bins.Windows(bandwidth).Highest()
	switch {
	case bins.Total() < leastShareSeen*power.Power:
		return verdict.Finding{}, &verdict.Doubt{Reason: spectrumIncomplete}
	case bins.Total() > mostShareSeen*power.Power:
		return verdict.Finding{}, &verdict.Doubt{Reason: spectrumInflated}
	case best.Power < nearlyAll*bins.Total():
		if best, err = m.refineDensity(ctx, q, bins); err != nil {
			return verdict.Finding{}, err
		}
	}
	whole.Settings.Summed = bandwidth
	total := power.Power / m.passedBy(power, whole)
	return verdict.Finding{Frequency: best.Frequency, Band: units.Around(best.Frequency, bandwidth/2), Power: total * min(1, best.Power/bins.Total()),
		UpTo: 1, DownTo: 1, Settings: whole.Settings, Method: densityMethod(bandwidth)}, nil
}

const (
	// nearlyAll is the share of the signal from which a sum is the power itself, within 0.1 dB.
	nearlyAll = 0.98
	// leastShareSeen is the least of the power that the spectrum must show. A filter too narrow for the bursts shows only their mean.
	leastShareSeen = 1e-4
	// mostShareSeen is the most: 1.5 dB over the power. Beyond that its cells hold noise or bounds, and give no shares.
	mostShareSeen = 1.4
)

// sweepForShares sweeps for levels that count only against each other. Where marks are too short for the
// filter, a gate gives only bounds; if they also come often, the plain mean of each cell gives its share exactly.
func (m *Bench) sweepForShares(ctx context.Context, q physics.Sweep) (Scan, error) {
	// A mean over this many of the longest gaps is within 0.2 dB, wherever it starts.
	const periods = 50
	b := m.Bursts()
	length := max(periods*b.Period, units.Seconds(q.Samples/float64(q.RBW)))
	if b.Period == 0 || physics.Follow(b, q.RBW).Resolves || periods*b.Period > physics.LongestAverage {
		return m.Sweep(ctx, q)
	}
	return m.sweepByCell(q, func(f units.Frequency) (float64, record.Settings, error) {
		r, settings, err := m.ZeroSpan(ctx, f, q.RBW, instruments.RMS, length, 0, q.Input)
		return r.Mean(), settings, err
	})
}

// passedBy is the share of the spectrum that the power was read of. A filter 2.5 times as wide as the signal still cuts 0.15 dB off its edges.
func (m *Bench) passedBy(power Level, whole Scan) float64 {
	// A spectrum shows that only if its own filter is this much narrower, and so widens the signal by next to nothing.
	const finer = 10
	rbw, bins := power.Settings.RBW, whole.ForSumming()
	if summed := rbw < 2*m.channelWidth(); summed || rbw < finer*whole.Settings.RBW {
		return 1
	}
	var passed float64
	for _, bin := range bins {
		passed += bin.Power * math.Exp2(-math.Pow(float64(2*(bin.Frequency-m.carrierAt())/rbw), 2))
	}
	return passed / bins.Total()
}

// densityOfHop is the density of a radio that hops. While it is on, all its power is in one channel.
func (m *Bench) densityOfHop(power Level) (verdict.Finding, error) {
	bandwidth := m.DensityBandwidth()
	if m.EUT.Bandwidth() > bandwidth {
		return verdict.Finding{}, &verdict.Doubt{Reason: hopTooWide(bandwidth)}
	}
	return verdict.Finding{Frequency: m.signal.Hop, Band: units.Around(m.signal.Hop, bandwidth/2), Power: power.Power, UpTo: 1, DownTo: 1,
		Settings: power.Settings, Method: hopMethod(bandwidth)}, nil
}

// refineDensity measures the likely places again, with little scatter: the highest sum of a noisy sweep reads high.
// They are the highest sum, which finds a line, and the top of the smoothed spectrum, which finds a gentle rise.
func (m *Bench) refineDensity(ctx context.Context, q physics.Sweep, bins spectrum.Bins) (best spectrum.Point, err error) {
	bandwidth := m.DensityBandwidth()
	smooth, err := m.smoothedTop(ctx, q, bins)
	if err != nil {
		return best, err
	}
	for _, place := range slices.Compact([]units.Frequency{bins.Windows(bandwidth).Highest().Frequency, smooth}) {
		near := physics.NarrowSweep(units.Around(place, bandwidth), q.RBW, bandwidth, physics.PreciseSamples, q.Input)
		s, err := m.sweepForShares(ctx, near)
		if err != nil {
			return best, err
		}
		if top := s.ForSumming().Windows(bandwidth).Highest(); top.Power > best.Power {
			best = top
		}
	}
	return best, nil
}

// smoothedTop zooms in on the highest part of the spectrum, with ever more averaging, until a part is one bandwidth wide.
func (m *Bench) smoothedTop(ctx context.Context, q physics.Sweep, bins spectrum.Bins) (units.Frequency, error) {
	const parts = 20 // of each sweep
	for {
		part := max(m.DensityBandwidth(), q.Band.Width()/parts)
		top := bins.Windows(part).Highest().Frequency
		if part == m.DensityBandwidth() {
			return top, nil
		}
		closer := m.DensitySweep(m.caps, units.Around(top, part))
		closer.Input = q.Input
		s, err := m.sweepForShares(ctx, closer)
		if err != nil {
			return 0, err
		}
		q, bins = closer, s.ForSumming()
	}
}

// MeanPower is the on-time power of the signal that is on the air. For a single sideband too it is the mean, and not the envelope's peak.
func (m *Bench) MeanPower(ctx context.Context) (Level, error) {
	if !m.EUT.Emission.SingleSideband() {
		l, _, err := m.PowerByAnalyzer(ctx)
		return l, err
	}
	in, err := m.linearInput(ctx)
	if err != nil {
		return Level{}, err
	}
	return m.CarrierLevel(ctx, in)
}

// ModulationMissing says so if the radio sends a bare carrier in a test of its modulated spectrum.
func (m *Bench) ModulationMissing() text.Text {
	if m.Unmodulated().IsZero() {
		return text.Text{}
	}
	return text.T("the radio sent a bare carrier, and this test needs its modulation; check eut.control.transmit_modulated or eut.audio_level",
		"излучалась немодулированная несущая, а для испытания нужна модуляция; проверьте eut.control.transmit_modulated или eut.audio_level")
}

func densityMethod(bandwidth units.Frequency) text.Text {
	return text.F("Spectrum analyzer, RMS detector, with modulation on: the power of the signal, times the greatest share of its spectrum that lies in any %v (7.2.1, Б.2.1).",
		"Анализатор спектра, среднеквадратический детектор, в режиме модуляции: мощность сигнала, умноженная на наибольшую долю его спектра в полосе %v (7.2.1, Б.2.1).", bandwidth)
}

func hopMethod(bandwidth units.Frequency) text.Text {
	return text.F("Spectrum analyzer, RMS detector in zero span: the power of the strongest hop while it is on, whose declared bandwidth lies within %v (7.2.1).",
		"Анализатор спектра, среднеквадратический детектор при нулевой полосе обзора: мощность во время излучения на самом мощном канале, заявленная полоса которого не превышает %v (7.2.1).", bandwidth)
}

func hopTooWide(bandwidth units.Frequency) text.Text {
	return text.F("one hop of the radio is wider than %v, and its spectrum cannot be told from its neighbours'; hold it on one channel",
		"полоса одного канала шире %v, и при скачках частоты его спектр неотделим от соседних; зафиксируйте канал", bandwidth)
}

func noFilterFor(bandwidth units.Frequency) text.Text {
	return text.F("the analyzer has no filter narrow enough to sum over %v; use one that has", "у анализатора нет фильтра, достаточно узкого для суммирования в полосе %v; примените другой анализатор", bandwidth)
}

var spectrumIncomplete = text.T("the sweep showed almost none of the signal's power; check that the radio stays on its channel",
	"при развёртке мощность сигнала почти не обнаружена; проверьте, остаётся ли образец на своём канале")

var spectrumInflated = text.T("the spectrum adds up to more than the signal's power, so its shares are not known; let the radio send longer packets or a continuous signal",
	"сумма по спектру превышает мощность сигнала, поэтому её распределение неизвестно; задайте более длинные пакеты или непрерывный сигнал")

package measure

import (
	"cmp"
	"context"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
)

// PowerByAnalyzer measures the power of the signal that is on the air, at an attenuation where it holds still.
func (m *Bench) PowerByAnalyzer(ctx context.Context) (Level, text.Text, error) {
	in, err := m.linearInput(ctx)
	if err != nil {
		return Level{}, text.Text{}, err
	}
	width := max(m.EUT.Bandwidth(), m.channelWidth())
	rbw := physics.RBWAtLeast(m.caps, max(cmp.Or(3*width, 30*units.KHz), units.KHz, 3*physics.QuickFor(m.signal.Mark)))
	var l Level
	switch {
	case m.channelWidth() > rbw/2.5 && m.signal.Hop == 0 && !m.keysCarrier():
		// The filter would cut the signal's edges: by 0.9 dB where it is just as wide.
		q := physics.Sweep{Band: units.Around(m.signal.Centre, m.signal.Width), Detection: physics.Mean, Samples: 1000, Input: in,
			RBW: max(physics.RBWAtMost(m.caps, m.signal.Width/20), physics.RBWAtLeast(m.caps, physics.QuickFor(m.signal.On)))}
		s, err := m.Sweep(ctx, q)
		return Level{Power: s.ForSumming().Total(), Settings: s.Settings}, text.T(
			"Spectrum analyzer, RMS detector, integrated over the band because the signal is wider than the analyzer's filters allow (Б.2.1).",
			"Анализатор спектра, среднеквадратический детектор, интегрирование по полосе, так как сигнал шире фильтров анализатора (Б.2.1)."), err
	case m.EUT.Emission.SingleSideband():
		l, err = m.PeakAt(ctx, m.signal.Centre, rbw, max(100*time.Millisecond, m.signal.Period+m.signal.On), in)
		return l, text.T("Spectrum analyzer, peak envelope power (3.1.13).", "Анализатор спектра, пиковая мощность огибающей (3.1.13)."), err
	case m.signal.Period > 0:
		l, err = m.awaitHop(func() (Level, error) {
			return m.LevelAt(ctx, m.carrierAt(), rbw, physics.PreciseSamples*float64(rbw/cmp.Or(m.channelWidth(), rbw)), in)
		})
		if err == nil && (l.Unproven > l.Power/4 || m.signal.Hop > 0 && width > rbw/1.5) {
			if err = filterTooNarrow(rbw); rbw < slices.Max(m.caps.RBWs) {
				err = &verdict.Doubt{Reason: keyingUnseen} // a wider filter would not have helped
			}
		}
		return l, text.T("Spectrum analyzer, RMS detector in zero span, averaged over the points at which the carrier is on.",
			"Анализатор спектра, среднеквадратический детектор при нулевой полосе обзора, усреднение по точкам, в которых несущая включена."), err
	}

	// The span is narrow enough for every point to be at the top of the filter.
	t, err := m.acquire(ctx, instruments.Settings{Band: m.sweepable(units.Around(m.signal.Centre, rbw/20)), RBW: rbw,
		Detector: instruments.RMS, Count: physics.SweepsAveraged, Attenuation: in.Attenuation})
	if err != nil {
		return l, text.Text{}, err
	}
	l.Settings = physics.Recorded(t.Settings)
	for _, reading := range t.Levels {
		l.Power += reading.Plus(physics.LossAt(m.Path, m.signal.Centre)).Milliwatts() / float64(len(t.Levels))
	}
	return l, text.T("Spectrum analyzer, RMS detector, 100 sweeps averaged as power, automatic sweep time (7.2.2.1).",
		"Анализатор спектра, среднеквадратический детектор, усреднение по мощности за 100 развёрток, автоматическое время развёртки (7.2.2.1)."), nil
}

// linearInput steps the attenuator until the carrier holds still.
func (m *Bench) linearInput(ctx context.Context) (physics.Input, error) {
	in := m.CarrierInput()
	in.Attenuation = max(physics.AttenuationFor(m.caps, m.atInput, physics.HighestMixer), min(in.Attenuation, m.caps.MaxAttenuation-physics.AttenuatorStep))
	last, err := m.CarrierLevel(ctx, in)
	for first := true; err == nil; first = false {
		if in = physics.InputOf(last.Settings); in.Attenuation+physics.AttenuatorStep/2 > m.caps.MaxAttenuation {
			// With no step left, what the last one showed of the compression has fallen tenfold.
			return in, nil
		}
		var next Level
		if next, err = m.CarrierLevel(ctx, in.Plus(physics.AttenuatorStep)); err != nil {
			break
		}
		noise := m.thermalFloor(m.Channel, m.CarrierRBW(), physics.InputOf(next.Settings))
		moved := units.Decibels(next.Power / last.Power).Abs()
		switch spent := physics.InputOf(next.Settings).Attenuation+physics.AttenuatorStep/2 > m.caps.MaxAttenuation; {
		case moved <= m.carrierScatter()+units.Decibels(1+10*noise/last.Power):
			// A rise that the scatter of a modulated signal could explain may still be compression.
			const slightRise, clearOfNoise = 1.02, 300
			if next.Power > slightRise*last.Power && next.Power > clearOfNoise*noise {
				return physics.InputOf(next.Settings), nil
			}
			if first && in.Attenuation < m.CarrierInput().Attenuation {
				return m.CarrierInput(), nil
			}
			return in, nil
		case spent && moved > 1.5:
			return in, verdict.Overloaded
		}
		last = next
	}
	return in, err
}

// SettledPower measures the power once it has stopped moving.
func (m *Bench) SettledPower(ctx context.Context) (Level, text.Text, error) {
	if m.signal.Irregular {
		return m.PowerByAnalyzer(ctx) // such packets differ from each other, which is not a carrier that is still coming up
	}
	within := units.Gain(0.1)
	if m.signal.Width > 0 || m.signal.Period > 0 {
		within = m.carrierScatter()
	}
	_, err := steadily(ctx, m, schedule.CarrierPower, func() (Level, error) { return m.CarrierLevel(ctx, m.CarrierInput()) },
		func(a, b Level) bool { return units.Decibels(a.Power/b.Power).Abs() <= within })
	if err != nil {
		return Level{}, text.Text{}, err
	}
	return m.PowerByAnalyzer(ctx)
}

// MeasuredChannel is the declared transmitter, with its power as the analyzer has seen it.
func (m *Bench) MeasuredChannel() limits.Channel {
	c := m.Declared()
	if s, ok := m.knownSignal(m.Plainest()); ok {
		if m.EUT.Emission.SingleSideband() && s.Width > 0 {
			// Limits for SSB count from the peak envelope power, which for n equal tones is n times their mean.
			s.Level = s.Level.Plus(units.Decibels(float64(len(m.Tones()))))
		}
		c.MeasuredPower = &s.Level
	}
	return c
}

// ModulatedPowerNote is for a power that was not that of a bare carrier.
var ModulatedPowerNote = text.T("Measured with modulation on (7.2.2.1).", "Измерено в режиме с модуляцией (7.2.2.1).")

// IsModulated reports whether the plainest signal that the radio can send, which is on the air, is more than a bare carrier.
func (m *Bench) IsModulated() bool { return m.signal.Width > 0 || m.Plainest() != instruments.Carrier }

func filterTooNarrow(rbw units.Frequency) error {
	return &verdict.Doubt{Reason: text.F("the analyzer's widest filter, %v, does not hold the radio's packets whole; use an analyzer with a wider one",
		"самый широкий фильтр анализатора, %v, не пропускает пакеты образца без искажений; примените анализатор с более широкой полосой", rbw)}
}

// PowerNotes say what a power of that many milliwatts stands for, if the radio sends bursts.
func (m *Bench) PowerNotes(power float64) []text.Text {
	switch b := m.Bursts(); {
	case m.keysCarrier():
		return []text.Text{text.F("The carrier is keyed on and off. Its power is that of the marks (7.2.2.1); the mean over a packet is %v.",
			"Несущая манипулирована по амплитуде. Приведена мощность посылок (7.2.2.1); средняя мощность за пакет составляет %v.", units.FromMilliwatts(power*b.Fill))}
	case b.Period > 0:
		return []text.Text{BurstNote}
	}
	return nil
}

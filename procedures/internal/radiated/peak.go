package radiated

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
)

const (
	// crestsMatter is the 15 dB above the noise under which its crests would raise a steady line's peak by over 4 dB.
	crestsMatter = 30
	// rareCrest is the 6 dB by which a rare crest of the noise may exceed the usual one.
	rareCrest = 4
	// highestQuasiPeak is the frequency above which no quasi-peak detector is defined.
	highestQuasiPeak = units.GHz
)

// readPeak turns an RMS reading into the peak one and, for a modulated radio near the limit, adds the quasi-peak one.
// Where the peak detector adds nothing to it but the crests of the noise, the RMS reading stays.
func (m *visit) readPeak(ctx context.Context, r *siteReading, rbw units.Frequency, near float64) error {
	// The RMS reading may have been made in a narrower filter, with less noise.
	noise := r.Floor * float64(max(1, rbw/r.Settings.RBW))
	r.Crest = physics.PeakNoise * noise
	l, err := m.peakLevel(ctx, r, rbw, m.peakLook())
	if err != nil {
		return err
	}
	steady, standsOut := math.Sqrt(l.Power) < math.Sqrt(r.Power)+math.Sqrt(r.Crest), r.finding(1).StandsOut()
	// With nothing in the RMS reading, a rare crest of the noise must not be taken for a pulse.
	if steady && r.Power < crestsMatter*noise || !standsOut && l.Power < rareCrest*r.Crest {
		r.Crest = 0
		if standsOut {
			r.Note = text.Join(" ", r.Note, peakAddsNothing)
		}
		return nil
	}
	r.Mean, r.Power, r.Settings = r.Power-r.Floor, max(r.Power, l.Power), l.Settings
	r.Method = peakMethod
	modulated := m.Rig.State() != "" && (m.Signal().Width > 0 || m.Rig.State() != instruments.Carrier)
	r.Repeat = modulated && r.Frequency <= highestQuasiPeak
	r.Bursts = m.Bursts().Period > 0
	if !r.Repeat || r.Power < near || !m.Analyzer().QuasiPeak {
		return nil
	}
	return m.readQuasiPeak(ctx, r, rbw)
}

// peakLook is how long the peak detector watches: at least one whole burst.
func (m *visit) peakLook() time.Duration {
	return max(2*physics.ShortestAverage, m.Bursts().Period+m.Bursts().On)
}

// peakLevel reads the peak detector. One crest of the bench's noise moves its highest point by a decibel,
// so where the points differ by no more than that noise explains, their mean counts.
func (m *visit) peakLevel(ctx context.Context, r *siteReading, rbw units.Frequency, length time.Duration) (measure.Level, error) {
	points, settings, err := m.ZeroSpan(ctx, r.Frequency, rbw, instruments.Peak, length, 0, physics.InputOf(r.Settings))
	if err != nil {
		return measure.Level{}, err
	}
	if b := m.Bursts(); b.Period > 0 {
		// Only so many points are sure to lie in a packet. The gaps would lower the mean, which they do not for the generator.
		slices.Sort(points.Powers)
		inPacket := max(1, int(float64(len(points.Powers))*float64(b.On)/float64(length)))
		points.Powers = points.Powers[max(0, len(points.Powers)-inPacket):]
	}
	// In amplitude, a steady line ripples by 0.2 dB. Each point already holds some of a crest, so the highest adds only a share of one.
	const ripple, crestShare = 1.02, 1.0 / 3
	if math.Sqrt(points.Peak()) < ripple*math.Sqrt(points.Mean())+math.Sqrt(crestShare*r.Crest) {
		return measure.Level{Power: points.Mean(), Settings: settings}, nil
	}
	return measure.Level{Power: points.Peak(), Settings: settings}, nil
}

func (m *visit) readQuasiPeak(ctx context.Context, r *siteReading, rbw units.Frequency) error {
	in := physics.InputOf(r.Settings)
	// The detector's meter takes a second to settle, and it may bring its own 120 kHz filter.
	const settles, sameFilter = time.Second, 0.98
	// The reference level lies this far under the highest that the mixer takes.
	const underMixer units.Gain = 20
	settings := instruments.Settings{Band: units.Around(r.Frequency, 0), RBW: rbw, Detector: instruments.QuasiPeak, Points: m.Analyzer().MinPoints,
		Time: 2*settles + 2*m.Bursts().Period, Attenuation: in.Attenuation, Preamp: in.Preamp, Reference: physics.HighestMixer.Plus(in.Attenuation - underMixer)}
	if err := m.MakeAirtime(ctx, settings.Time); err != nil {
		return err
	}
	var t instruments.Trace
	err := m.Rig.Timed(settings.Time, func() (err error) {
		t, err = m.Rig.Analyzer().Sweep(ctx, settings)
		return err
	})
	switch got := t.Settings; {
	case errors.Is(err, instruments.ErrUnsupported):
		m.WithoutQuasiPeak()
	case err != nil:
		return err
	case len(t.Levels) > 0 && !t.Overload && !t.Uncalibrated && got.Detector == instruments.QuasiPeak && got.RBW > sameFilter*rbw && got.Time > settles:
		r.QuasiPeak = min(r.Power, slices.Max(t.Levels).Plus(physics.LossAt(m.Path, r.Frequency)).Milliwatts())
	}
	return nil
}

// judgePeak judges a finding of the peak detector. Linear turns the reading's other levels into radiated power.
func (m *visit) judgePeak(r *verdict.Reading, f verdict.Finding, reading *siteReading, linear float64, rule receivedRule) {
	limit := verdict.Milliwatts(rule.Zone.Limit)
	repeat := reading.Repeat && f.Power > limit && !f.AtFloor()
	if repeat && reading.QuasiPeak > 0 {
		f.Note = text.Join(" ", f.Note, text.F("The peak level is %v.", "Пиковый уровень %v.", units.FromMilliwatts(f.Power)))
		f.Power, f.Settings.Detector, f.Settings.Time = min(f.Power, reading.QuasiPeak*linear), string(instruments.QuasiPeak), 0
		f.Method = quasiPeakMethod
	}
	r.CompareEmission(f, rule.Zone, m.Mode)
	if r.Verdict != record.Fail {
		return
	}
	// The quasi-peak level of bursts is below their on-time power, and that of anything else is not.
	mean := reading.Mean * linear * f.DownTo
	switch {
	case repeat && reading.QuasiPeak == 0 && (reading.Bursts || mean <= limit):
		r.Withhold(noQuasiPeak)
	case max(mean, physics.PeakWithout(reading.Power, reading.Crest)*linear*f.DownTo) <= limit:
		r.Withhold(withinCrests)
	}
}

var (
	peakAddsNothing = text.T("The peak detector (7.4.2.2) showed no more than this level with the crests of the noise on it.",
		"Пиковый детектор (7.4.2.2) показал лишь этот уровень с выбросами шума.")
	peakMethod = text.T("Peak detector in the reference bandwidth (7.4.2.2).",
		"Пиковый детектор в опорной полосе (7.4.2.2).")
	quasiPeakMethod = text.T("Quasi-peak detector, since the modulated radio's peak level exceeded the limit (7.4.2.2).",
		"Квазипиковый детектор, так как пиковый уровень при работе с модуляцией превысил норму (7.4.2.2).")
	noQuasiPeak = text.T("the peak level exceeds the limit, and the analyzer gave no quasi-peak reading, which 7.4.2.2 then asks for; use one with that detector",
		"пиковый уровень превышает норму, а квазипиковое измерение, требуемое в этом случае по 7.4.2.2, не выполнено; примените анализатор с квазипиковым детектором")
	withinCrests = text.T("the peak level exceeds the limit by less than the crests of the noise can add; use a preamplifier, a filter for the carrier or an antenna with more gain",
		"пиковый уровень превышает норму на величину, которую могут дать выбросы шума; примените предусилитель, фильтр несущей или антенну с большим усилением")
)

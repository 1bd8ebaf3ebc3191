package clauses

import (
	"context"
	"math"
	"slices"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// Frequency is the frequency error of clause 7.1: the measured frequency less the nominal one.
func Frequency(ctx context.Context, m *measure.Bench) error {
	if !m.EUT.Hopping.Empty() {
		r := m.Reading(m.Test())
		r.NoLimit(hopsNote)
		m.Report(r)
		return nil
	}
	if err := checkAllocatedBand(ctx, m); err != nil {
		return err
	}
	if m.Path.To == profiles.Counter {
		c, err := m.FrequencyByCounter(ctx)
		if err != nil {
			return err
		}
		return reportFrequency(m, c, m.Channel)
	}
	return m.OnAir(ctx, m.Plainest(), func() error {
		if m.EUT.Emission.SingleSideband() {
			return sidebandFrequency(ctx, m)
		}
		c, err := m.FrequencyByAnalyzer(ctx)
		if err != nil {
			return err
		}
		return reportFrequency(m, c, m.Channel)
	})
}

// reportFrequency judges a frequency against where it should be.
func reportFrequency(m *measure.Bench, c measure.Counted, nominal units.Frequency, notes ...text.Text) error {
	tolerance, err := m.Test().Document.FrequencyTolerance(m.MeasuredChannel())
	if err != nil {
		return err
	}
	r := m.Reading(m.Test())
	var lower *float64
	if tolerance.Limit != nil {
		lower = new(-float64(*tolerance.Limit))
	}
	offset := c.Frequency - nominal
	r.Compare(verdict.Frequency, float64(offset), "Hz", verdict.Limit{Lower: lower, Upper: verdict.Number(tolerance.Limit), Source: tolerance.Source})
	r.Frequency, r.Settings, r.Method, r.Notes = m.Channel+offset, &c.Settings, c.Method, append(r.Notes, notes...)
	if r.Margin != nil && math.Abs(*r.Margin) < 3*float64(c.Scatter) {
		r.Withhold(text.T("the centre of the modulated signal scatters too much to tell it from the limit; measure the bare carrier",
			"разброс оценки центра модулированного сигнала не позволяет отличить её от нормы; измерьте немодулированную несущую"))
	}
	differs := func(rival units.Frequency) bool {
		return ((rival - nominal).Abs() > *tolerance.Limit) != (*r.Margin < 0)
	}
	if r.Margin != nil && (math.Abs(*r.Margin) < measure.OneSided*math.Hypot(float64(c.Unsure), float64(c.Scatter)) || slices.ContainsFunc(c.Rivals, differs)) {
		r.Withhold(text.T("the shape of the spectrum leaves its centre too uncertain to tell it from the limit; measure the bare carrier",
			"из-за формы спектра его середину нельзя отличить от нормы; измерьте немодулированную несущую"))
	}
	if c.Bulk > 0 && r.Margin != nil && differs(c.Bulk) {
		// The clause goes by the middle of the band (3.1.9), but a weak shoulder alone must not fail a radio.
		if r.Note(bulkElsewhere(c.Bulk - nominal)); r.Verdict == record.Fail {
			r.Withhold(shoulderDecides)
		}
	}
	if c.Occupied > 0 && r.Margin != nil && differs(c.Occupied) {
		r.Note(occupiedElsewhere(c.Occupied - nominal))
	}
	r.Terms, r.Shape = readingTerms(m, c), float64(c.Lopsided/units.PPM(1).Of(m.Channel))
	m.Report(r)
	return nil
}

// readingTerms are a reading's own contributions to the uncertainty, in ppm.
func readingTerms(m *measure.Bench, c measure.Counted) []record.Term {
	inPPM := func(f units.Frequency) float64 { return float64(f / units.PPM(1).Of(m.Channel)) }
	own := []record.Term{verdict.Term(text.T("resolution", "разрешение"), verdict.TwoDigitsUp(inPPM(c.Resolution/2)), "rectangular", 0)}
	if c.Scatter > 0 {
		own = append(own, verdict.Term(text.T("scatter of the readings", "разброс показаний"), verdict.TwoDigitsUp(inPPM(c.Scatter)), "normal", 0))
	}
	return own
}

// sidebandFrequency measures the test tone of an SSB radio and takes off its known offset (3.1.9).
func sidebandFrequency(ctx context.Context, m *measure.Bench) error {
	var tone units.Frequency
	for _, t := range m.Tones() {
		tone += t / units.Frequency(len(m.Tones()))
	}
	var c measure.Counted
	var err error
	if len(m.Tones()) > 1 && m.Signal().Width > 0 {
		c, err = m.BandCentre(ctx)
	} else {
		// A reduced carrier widens the signal, but the tone is its strongest line.
		tone = m.Tones()[0]
		var s measure.Scan
		q := physics.Sweep{Band: units.Around(m.Signal().Centre, m.Signal().Width+2*tone), RBW: physics.RBWAtMost(m.Analyzer(), tone/4), Detection: physics.Mean, Samples: 2, Input: m.CarrierInput()}
		if s, err = m.Sweep(ctx, q); err == nil {
			if s.Highest().Power < 0.62*m.Signal().Level.Milliwatts() {
				return &verdict.Doubt{Reason: text.T("the signal is not a single tone; declare its tones in eut.test_tones", "сигнал не однотональный; задайте частоты тонов в eut.test_tones")}
			}
			c, err = m.SteadyLine(ctx, s.Highest().Frequency, q.RBW)
		}
	}
	if err != nil {
		return err
	}
	if m.EUT.Sideband == "lower" {
		tone = -tone
	}
	if m.EUT.Sideband == "" && (c.Frequency-m.Channel+tone).Abs() < min(tone/4, m.Tolerance()) && (c.Frequency-m.Channel-tone).Abs() > m.Tolerance() {
		return &verdict.Doubt{Reason: text.T("the tone lies in the lower sideband; say so with eut.sideband = \"lower\"",
			"тон находится в нижней боковой полосе; задайте eut.sideband = \"lower\"")}
	}
	return reportFrequency(m, c, m.Channel+tone, text.F("Single sideband: the test tone was measured and its offset, %v, taken off (3.1.9).",
		"Однополосная модуляция: измерена частота испытательного тона и вычтено его смещение, %v (3.1.9).", tone))
}

var hopsNote = text.T("the radio cannot stop hopping, so it has no frequency error to measure",
	"скачкообразную перестройку частоты отключить невозможно, поэтому отклонение частоты не измеряется")

var shoulderDecides = text.T("only a weak shoulder on one side puts the middle of the band outside the limit; measure the bare carrier",
	"середина полосы выходит за норму лишь из-за слабой составляющей с одной стороны спектра; измерьте немодулированную несущую")

func occupiedElsewhere(offset units.Frequency) text.Text {
	return text.F("The centre of the 99 %% band was read %v from the nominal frequency, on the other side of the limit. That reading is coarse, and decides only where it is across the limit by more than its own uncertainty.",
		"Середина полосы, содержащей 99 %% мощности, отстоит от номинальной частоты на %v, по другую сторону от нормы. Это показание грубое и влияет на вывод, только если выходит за норму более чем на свою неопределённость.", verdict.ThreeDigits(offset.Abs()))
}

func bulkElsewhere(offset units.Frequency) text.Text {
	return text.F("The spectrum is lopsided: the middle of its stronger part is %v from the nominal frequency.",
		"Спектр несимметричен: середина его основной части отстоит от номинальной частоты на %v.", verdict.ThreeDigits(offset.Abs()))
}

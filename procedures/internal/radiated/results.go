package radiated

import (
	"cmp"
	"math"
	"slices"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
)

// judgeEmissions reports the results and plots of the boundaries or the spurious range.
func judgeEmissions(m *visit, rec *reception) error {
	weak, err := m.weakAnywhere()
	if err != nil {
		return err
	}
	for _, part := range rec.Parts {
		if m.Mode == limits.Transmit {
			part.NoPass = cmp.Or(part.NoPass, weak)
		}
		for _, rule := range part.Rules {
			m.judgePart(rec, part, rule)
		}
		m.plotPrescan(rec, part)
	}
	for _, part := range rec.lacking {
		for _, rule := range part.Rules {
			m.giveUpOnSite(rec, m.Schedule.Tests[rule.Test], part.Band, lacksAPosition)
		}
	}
	return nil
}

// judgedReading is a reading with its result, before the checks that all radiated results share.
type judgedReading struct {
	*siteReading
	result verdict.Reading
}

// worse orders by verdict, and then by level.
func worse(a, b judgedReading) int {
	rank := func(j judgedReading) int {
		return slices.Index([]record.Verdict{record.Measured, record.Pass, record.Inconclusive, record.Fail}, j.result.Verdict)
	}
	value := func(j judgedReading) float64 { return *cmp.Or(j.result.Value, new(math.Inf(-1))) }
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(value(a), value(b)))
}

// judgePart reports each emission and each ambient in its worse polarisation, and the rest of the
// part where it has no emission or does not pass.
func (m *visit) judgePart(rec *reception, part *receivedPart, rule receivedRule) {
	var all []judgedReading
	for _, r := range part.Readings {
		if j := m.judgeReading(rec, part, rule, r); !r.Foreign || j.result.Verdict != record.Pass {
			all = append(all, j)
		}
	}
	slices.SortStableFunc(all, func(a, b judgedReading) int { return worse(b, a) })
	isRest := func(j judgedReading) bool {
		return j.Ambient == 0 && (j.Guard > 0 || j.result.AtNoiseFloor && j.result.Verdict == record.Pass)
	}
	var kept []judgedReading
	for _, j := range all {
		same := func(other judgedReading) bool {
			if isRest(j) || isRest(other) {
				// Bands that could not be substituted for are each named.
				return isRest(j) && isRest(other) && (j.result.Value == nil) == (other.result.Value == nil) && (j.result.Value != nil || j.Band == other.Band)
			}
			if j.Guard > 0 && other.Guard > 0 {
				return !j.Band.Within(other.Band).Empty()
			}
			return (j.Frequency - other.Frequency).Abs() <= rule.Zone.ReferenceBandwidth/2
		}
		if !slices.ContainsFunc(kept, same) {
			kept = append(kept, j)
		}
	}
	if slices.ContainsFunc(kept, func(j judgedReading) bool { return j.Guard == 0 && !j.result.AtNoiseFloor }) {
		kept = slices.DeleteFunc(kept, func(j judgedReading) bool { return isRest(j) && j.result.Verdict != record.Inconclusive })
	}
	slices.SortStableFunc(kept, func(a, b judgedReading) int { return cmp.Compare(a.Frequency, b.Frequency) })
	for _, j := range kept {
		if j.result.Value != nil && (j.Guard == 0 || isRest(j)) {
			j.result.Band = part.Band
		}
		j.result.WithholdPass(part.NoPass)
		m.reportOnSite(j.result, rec, part, j.siteReading)
		const worthAPlot = 10 // dB under its limit
		if r := j.result; r.Value != nil && !r.AtNoiseFloor && !r.Ambient && r.Margin != nil && *r.Margin < worthAPlot && rule.Test == m.Test().Index {
			m.plotPattern(j.siteReading, units.Level(*r.Value).Milliwatts(), r.Frequency)
		}
	}
}

func (m *visit) judgeReading(rec *reception, part *receivedPart, rule receivedRule, reading *siteReading) judgedReading {
	r := m.Reading(m.Schedule.Tests[rule.Test])
	ratio, linear, d := reading.toEIRP.levelled, reading.toEIRP.linear, reading.toEIRP.doubt
	if reading.Guard > 0 {
		linear, d = m.boundRatio(rec, reading.At.Polarisation, reading.Band)
		ratio = linear * reading.Guard
	}
	if r.Quantity = part.Quantity; d != nil {
		r.Band, r.Frequency = reading.Band, reading.Frequency
		r.Withhold(d.Reason)
		return judgedReading{reading, r}
	}
	erp := physics.ToERP(part.Band.Centre())
	f := reading.finding(ratio * erp)
	m.allowForSite(&f, rec, reading, linear)
	if reading.Crest > 0 {
		m.judgePeak(&r, f, reading, linear*erp, rule)
	} else {
		r.CompareEmission(f, rule.Zone, m.Mode)
	}
	if r.Ambient = reading.Ambient > reading.Power/2; r.Ambient {
		r.AtNoiseFloor = false
	}
	if hidden := rule.Zone.Limit != nil && f.Power > rule.Zone.Limit.Milliwatts() && (f.AtFloor() || f.Power-f.Floor <= rule.Zone.Limit.Milliwatts()); hidden {
		switch {
		case reading.Ambient > 0:
			r.Reason = ambientHides
		case f.Phase <= f.Floor/2:
			r.Reason = siteFloorHides(units.FromMilliwatts(f.Floor), *rule.Zone.Limit, reading)
		}
	}
	if reading.Harmonic > 0 && !r.AtNoiseFloor && !r.Ambient {
		r.Quantity = text.F("harmonic %d", "%d-я гармоника", reading.Harmonic)
	}
	return judgedReading{reading, r}
}

// reportOnSite adds what every radiated result must say and meet, and reports it.
func (m *visit) reportOnSite(r verdict.Reading, rec *reception, part *receivedPart, reading *siteReading) {
	r.Condition, r.Loaded = rec.Condition, rec.Loaded
	if r.Value == nil {
		m.Report(r)
		return
	}
	r.Note(part.Notes...)
	r.Method, r.Substituted = text.Join(" ", r.Method, m.conversionWords(reading)), m.substituted(reading)
	if reading.Guard == 0 {
		r.Note(reading.toEIRP.note, m.floorBias(reading))
		if !m.Schedule.Site.IsCell() {
			r.Position = reading.At.Recorded()
		}
	}
	r.Withhold(rec.Trouble)
	if short := m.Schedule.Site.ShortTurn(); !short.IsZero() && (r.Verdict != record.Fail || r.Lower != nil && *r.Value < *r.Lower) {
		r.Withhold(short)
	}
	m.Report(r)
}

func (m *visit) giveUpOnSite(rec *reception, t *schedule.Test, band units.Band, reason text.Text) {
	r := m.Reading(t)
	r.Condition, r.Band, r.Frequency = rec.Condition, band, band.Centre()
	r.Withhold(reason)
	m.Report(r)
}

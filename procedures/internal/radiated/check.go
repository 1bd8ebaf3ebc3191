package radiated

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"txbench/instruments"
	"txbench/internal/operator"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// siteFindings is what a step that checks or converts leaves in the journal for later ones.
type siteFindings struct {
	// Check is the one that the step made, if any.
	Check *chainCheck `json:",omitempty"`
	// Carrier is the doubt on the step's radiated power, which extreme conditions build on.
	Carrier chainDoubt `json:",omitzero"`
	// Weak says that the radio was far under its rated power.
	Weak text.Text `json:",omitzero"`
}

// checkFirst reads the reference source before the radio, while a fault can still be mended at no cost.
func (m *visit) checkFirst(ctx context.Context) error {
	for {
		check, err := m.readReference(ctx)
		if err != nil || check == nil {
			return err
		}
		answer := operator.Answer{Choice: operator.Correct}
		if check.disagrees() {
			answer, err = m.Rig.Ask(ctx, operator.Prompt{Kind: operator.CheckHookup, Hookup: m.Hookup(),
				Text: text.F("The check has failed: %v. Look at the antenna or the cell, its cable, and the source's battery and place.",
					"Проверка не пройдена: %v. Осмотрите антенну или камеру и кабель, проверьте батарею и положение излучателя.", check.difference(m.Path.Name, check.furthest().Low)),
				Choices: []operator.Choice{
					{Key: operator.Fixed, Label: text.T("I have mended it; look again", "Исправлено, проверить снова")},
					{Key: operator.Correct, Label: text.T("Go on, and allow for the difference in every verdict", "Продолжить, учитывая расхождение в каждом заключении")}}})
			if err != nil {
				return err
			}
		}
		if answer.Choice == operator.Correct {
			return errors.Join(keep(m.Bench, siteFindings{Check: check}), m.noteCheck(*check))
		}
	}
}

// checkLast returns all the checks of the step's antenna. It makes one after the readings, unless an earlier step has.
func (m *visit) checkLast(ctx context.Context, all []stepReception) (made []chainCheck, err error) {
	done := false
	for _, st := range m.Schedule.Steps {
		if st.Path != m.Path || !st.WithoutRadio() {
			continue
		}
		found, err := kept[siteFindings](m.Bench, st)
		if err != nil {
			return nil, err
		}
		if found.Check != nil {
			made, done = append(made, *found.Check), done || st.Converts() && found.Check.Session == m.session()
		}
	}
	switch {
	case done:
	case m.Schedule.Site.HasReference(m.OnSite.Antenna):
		m.found.Check, err = m.readReference(ctx)
	case m.Schedule.Site.CanSubstitute():
		m.found.Check, err = m.readGenerator(ctx, spanOf(all).Within(m.Within()))
	}
	if err != nil || m.found.Check == nil {
		return made, err
	}
	return append(made, *m.found.Check), m.noteCheck(*m.found.Check)
}

// session counts the sessions of the run, from 1.
func (m *visit) session() int { return len(m.Rig.Record().Sessions) }

// noteCheck gives the protocol a check's outcome. One that disagrees goes beside the verdict, since the values are not corrected for it.
func (m *visit) noteCheck(c chainCheck) error {
	when, source := text.T("after", "после"), text.T("the reference source", "контрольному излучателю")
	if m.OnSite.Checks {
		when = text.T("before", "до")
	}
	if c.disagrees() {
		return m.Rig.NoteProviso(text.F("The check %v the readings (A.2.6) failed: %v. The verdicts allow for this, but the values are not corrected.",
			"Проверка %v измерений (А.2.6) не пройдена: %v. Это учтено в выводах, но поправка в значения не внесена.", when, c.difference(m.Path.Name, c.furthest().Low)))
	}
	if c.By == byGenerator {
		source = text.T("the substitution antenna", "сигналу антенны замещения")
	}
	span := units.Band{Low: c.Points[0].Frequency, High: c.Points[len(c.Points)-1].Frequency}
	return m.Rig.Note(record.Remark, text.F("“%s” was checked by %v %v the readings (A.2.6), at %v: it differs from its calibration by %v at most.",
		"Схема «%s» проверена по %v %v измерений (А.2.6), частоты %v: расхождение с калибровкой не более %v.", m.Path.Name, source, when, verdict.BandOrPoint(span),
		units.Gain(math.Ceil(10*float64(c.furthest().Low.Abs()))/10)))
}

// noteCarrierOnly tells the first page where verdicts rest on less than a check by a known source.
func (m *visit) noteCarrierOnly(rec *reception) error {
	switch {
	case len(rec.checks) == 0 && m.Schedule.PreCompliance():
		return m.Rig.NoteProviso(text.F("No signal of known level checked “%s” (A.2.6).", "Схема «%s» не проверена по сигналу известного уровня (А.2.6).", m.Path.Name))
	case len(rec.checks) == 1 && rec.checks[0].By == byCarrier:
		return m.Rig.NoteProviso(text.F("“%s” was checked (A.2.6) only by comparing the item's carrier with its rated power. An excess of power and an equal loss in the cable would hide each other.",
			"Схема «%s» проверена (А.2.6) только сравнением несущей образца с номинальной мощностью. Превышение мощности и равные ему потери в кабеле скрыли бы друг друга.", m.Path.Name))
	}
	return nil
}

// readReference compares the lines of the reference source with their recorded levels. It is nil if none could be read.
func (m *visit) readReference(ctx context.Context) (*chainCheck, error) {
	source, levels := m.Schedule.Bench.Site.ReferenceSource, m.OnSite.Antenna.ReferenceLevels
	lines := slices.DeleteFunc(slices.Clone(levels.Lines), func(l profiles.ReferenceLine) bool { return !m.Within().Contains(l.Frequency) })
	if len(lines) == 0 {
		return nil, nil
	}
	check := &chainCheck{By: byReference, Session: m.session(), Slack: source.Stability, Agrees: source.Stability}
	err := m.Replanning(func() error {
		if err := m.Rig.PlaceReference(ctx); err != nil {
			return err
		}
		highest := make([]float64, len(lines))
		low, high := m.Schedule.Site.Lift(m.OnSite.Antenna, instruments.Vertical)
		for _, height := range levels.Heights {
			if err := m.MoveTo(ctx, physics.Pose{Azimuth: m.Rig.Here().Azimuth, Height: min(high, max(low, float64(height))), Polarisation: instruments.Vertical}); err != nil {
				return err
			}
			for i, line := range lines {
				power, err := m.readLine(ctx, line, 0)
				if err != nil {
					return err
				}
				highest[i] = max(highest[i], power)
			}
		}
		check.Points = nil
		for i, line := range lines {
			// The noise is read halfway to the next line, since it could stand in for one that is lost.
			beside := source.Spacing / 2
			if !m.Within().Contains(line.Frequency + beside) {
				beside = -beside
			}
			noise, err := m.readLine(ctx, line, beside)
			if err != nil {
				return err
			}
			// More than this is an ambient signal, or else the line is far too low anyway.
			noise = min(noise, line.Level.Milliwatts()/standsClear)
			point := checkPoint{line.Frequency, anyLoss}
			if highest[i] > 2*noise {
				point.Low = line.Level.Over(units.FromMilliwatts(highest[i] - noise))
			}
			check.Points = append(check.Points, point)
		}
		return nil
	})
	if d := verdict.AsDoubt(err); d != nil {
		return nil, m.Rig.Note(record.Deviation, text.F("The reference source could not be read through “%s”: %v.", "Не удалось измерить сигнал контрольного излучателя в схеме «%s»: %v.", m.Path.Name, d.Reason))
	}
	return check, err
}

// readLine reads at an offset from a line of the reference source, and returns the power at the antenna's terminals.
func (m *visit) readLine(ctx context.Context, line profiles.ReferenceLine, offset units.Frequency) (float64, error) {
	f := line.Frequency + offset
	cable, _ := m.OnSite.Antenna.Loss.At(f)
	rbw := physics.RBWAtLeast(m.Analyzer(), m.Schedule.Bench.Site.ReferenceSource.Filter(line.Frequency))
	l, err := m.LevelAt(ctx, f, rbw, physics.QuickSamples, m.inputFor(line.Level.Plus(-cable)))
	return l.Power * (cable - physics.LossAt(m.Path, f)).Ratio(), err
}

// spanOf is the band that the readings lie in.
func spanOf(all []stepReception) units.Band {
	span := units.Band{Low: units.Frequency(math.Inf(1))}
	for _, each := range all {
		for _, r := range each.readings() {
			span = units.Band{Low: min(span.Low, r.reach().Low), High: max(span.High, r.reach().High)}
		}
	}
	return span.Widened(units.Hz)
}

// readGenerator substitutes at the ends of a band and in each octave between, and compares with the stored factors. It is nil if no antenna serves the band.
func (m *visit) readGenerator(ctx context.Context, span units.Band) (*chainCheck, error) {
	// Where the antenna stands moves a substitution by 1 dB, so a sound factor may differ from it by a little more.
	const placing, fromFactor units.Gain = 1, 1.5
	// oneFrequency is the ratio within which a band is checked at its centre alone.
	const oneFrequency = 1.02
	site := m.Schedule.Site
	check := &chainCheck{By: byGenerator, Session: m.session(), Slack: placing, Agrees: max(fromFactor, m.OnSite.Antenna.Factors.Uncertainty)}
	var unseen []checkPoint
	for _, antenna := range m.Schedule.Bench.Site.Substitution {
		band := site.Substitutable(antenna).Within(span)
		if band.Empty() {
			continue
		}
		frequencies, ratio := []units.Frequency{band.Centre()}, float64(band.High/band.Low)
		if steps := math.Ceil(math.Log2(ratio)); ratio > oneFrequency {
			frequencies = []units.Frequency{band.Low, band.High}
			for i := 1.0; i < steps; i++ {
				frequencies = slices.Insert(frequencies, int(i), verdict.ThreeDigits(band.Low*units.Frequency(math.Pow(ratio, i/steps))))
			}
		}
		for _, f := range frequencies {
			var found tone
			err := m.Replanning(func() (err error) {
				if err = m.Rig.SwapIn(ctx, antenna, instruments.Vertical, f); err == nil {
					found, err = m.findTone(ctx, antenna, instruments.Vertical, f, true)
				}
				return err
			})
			switch {
			case err == nil:
				check.Points = append(check.Points, checkPoint{f, units.Decibels(found.ratio / m.storedRatio(instruments.Vertical, f))})
			case generatorDoubt(err) != nil:
				// An ambient or a notch may hide one frequency. The points beside it then speak for it.
				if unseen = append(unseen, checkPoint{f, anyLoss}); m.Rig.Feed(ctx, false) != nil {
					return nil, errors.Join(err, m.Rig.GeneratorOff(ctx))
				}
			default:
				return nil, errors.Join(err, m.Rig.GeneratorOff(ctx))
			}
		}
	}
	if len(check.Points) == 0 {
		check.Points = unseen
	}
	if len(check.Points) == 0 {
		return nil, nil
	}
	slices.SortFunc(check.Points, func(a, b checkPoint) int { return cmp.Compare(a.Frequency, b.Frequency) })
	return check, nil
}

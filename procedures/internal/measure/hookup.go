package measure

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"txbench/instruments"
	"txbench/internal/fault"
	"txbench/internal/operator"
	"txbench/internal/present"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/rig"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// How far a carrier may be from its expected level before the hook-up is in question.
const (
	fromDeclared  units.Gain = 4
	fromMeasured  units.Gain = 3
	throughFilter units.Gain = 10
	// beyondRadio is more than a radio that works at all is likely to miss its rating by.
	beyondRadio units.Gain = 8
	// weakPosition is how far one position in a TEM cell may be under the sum of all three.
	weakPosition units.Gain = 10
)

// proveUnkeying looks at the channel after the run's first unkeying, before anyone is told that the radio is off.
func (m *Bench) proveUnkeying(ctx context.Context) error {
	if m.unkeys || m.shown == "" || m.OnSite != nil || m.Path == nil || m.reading == 0 {
		return nil
	}
	_, err := m.quietLevel(ctx, m.CarrierRBW(), m.CarrierInput())
	if m.unkeys = err == nil; verdict.AsDoubt(err) != nil || errors.Is(err, errReplan) {
		return nil
	}
	return err
}

// expectedLevel is what the carrier should be at the connector, and whether that comes from a measurement.
func (m *Bench) expectedLevel(state instruments.State) (level *units.Level, measured bool) {
	earlier, ok := m.knownSignal(state)
	if ok && (m.Rig.Attended() || m.EUT.Power == nil || earlier.Level.Over(*m.EUT.Power).Abs() <= fromDeclared) {
		return &earlier.Level, true
	}
	return m.EUT.Power, false
}

// checkHookup compares the first carrier through a path with its expected level, and puts a
// large difference to the operator. Level is nil if none was seen. It returns true if the
// hook-up was changed, so that the carrier must be looked at again.
func (m *Bench) checkHookup(ctx context.Context, state instruments.State, level *units.Level) (again bool, err error) {
	if level == nil {
		if again, err := m.tellRadioAgain(ctx); again {
			return true, err
		}
	} else {
		input := level.Plus(-physics.LossAt(m.Path, m.Channel))
		if most, _ := m.Schedule.MaxInput(m.Path.To); input > most {
			return false, fault.F("the carrier is %v at the %v, above its max_input of %v; check the attenuator in path %q",
				"уровень несущей %v на входе прибора (%v) выше допустимого %v; проверьте аттенюатор в тракте «%s»", input, present.Role(string(m.Path.To)), most, m.Path.Name)
		}
	}
	if m.Path.Fixture {
		m.surveyed = false // its level is not that at a connector, so no other step may count from it
	}
	if _, done := m.checked[m.Path]; done {
		if level == nil {
			return false, verdict.NoCarrier
		}
		allowed := beyondRadio
		if physics.Filters(m.Path, m.Channel) {
			allowed += throughFilter
		}
		first, known := m.first[m.Path]
		m.faded = known && level.Over(m.MostPower()) < first-allowed
		return false, nil
	}
	if level != nil {
		m.first[m.Path] = level.Over(m.MostPower())
	}

	seen := text.T("no carrier is seen", "несущая не обнаружена")
	if m.stray > 0 {
		seen = text.F("the carrier is at %v and not on the channel", "несущая находится на частоте %v, а не на канале", m.stray)
	}
	var off units.Gain
	expected, measured := m.expectedLevel(state)
	if level != nil {
		if expected != nil {
			off = level.Over(*expected)
		} else {
			expected, off = m.EUT.MaxPower, max(0, level.Over(m.MostPower()))
		}
		allowed := fromDeclared
		switch {
		case m.Path.Fixture:
			allowed = off.Abs() // its coupling is not known, and no level rests on it
		case physics.Filters(m.Path, m.Channel):
			allowed = throughFilter
		case measured:
			allowed = fromMeasured
		case off < 0 && m.EUT.Emission.SingleSideband():
			allowed += 3 // two tones average 3 dB below their envelope
		}
		if off.Abs() <= allowed {
			m.checked[m.Path] = 0
			return false, nil
		}
		seen = text.F("the carrier reads %v where %v is expected", "уровень несущей %v при ожидаемом %v", *level, *expected)
	}

	if !m.Rig.Attended() {
		switch {
		case level == nil:
			return false, verdict.NoCarrier
		case measured || off.Abs() > beyondRadio:
			return false, &verdict.Doubt{Retry: true, Reason: hookupUnconfirmed(m.Path, seen)}
		}
		m.checked[m.Path] = off
		return false, m.Rig.Note(record.Deviation, hookupUnconfirmed(m.Path, seen))
	}
	if err := m.Rig.Unkey(ctx); err != nil {
		return false, err
	}
	answer, err := m.Rig.Ask(ctx, operator.Prompt{Kind: operator.CheckHookup, Hookup: m.Hookup(),
		Text: text.F("Through “%s” %v. Check the hook-up and the radio. The radio is not keyed.",
			"Тракт «%s»: %v. Проверьте схему подключения и образец. Передача выключена.", m.Path.Name, seen),
		Choices: []operator.Choice{
			{Key: operator.Fixed, Label: text.T("I have mended it; look again", "Исправлено, проверить снова")},
			{Key: operator.Correct, Label: text.T("The hook-up is right; go on", "Схема собрана верно, продолжить")}}})
	switch {
	case err != nil:
		return false, err
	case answer.Choice != operator.Correct:
		return true, nil
	case level == nil:
		return false, verdict.NoCarrier
	}
	m.checked[m.Path] = 0
	if measured {
		// With the hook-up right, the radio or the instrument is no longer what it was.
		m.first[m.Path] = expected.Over(m.MostPower())
	}
	return true, m.Rig.NoteProviso(text.F("Through “%s” %v. The operator confirmed the hook-up.",
		"Тракт «%s»: %v. Оператор подтвердил правильность схемы.", m.Path.Name, seen))
}

// ratingDoubt keeps the emissions of a radio that is well under its rated power from passing. The standard asks for
// them at that power (6.4), and an amplifier that is not driven is cleaner, also as a ratio to its carrier.
func (m *Bench) ratingDoubt() verdict.LevelDoubt {
	if m.Mode != limits.Transmit || m.signal.State == "" || m.Path == nil {
		return verdict.LevelDoubt{}
	}
	level, rated, allowed := m.signal.Level, m.EUT.Power, fromDeclared
	if m.Schedule.JudgesPower(limits.Conducted) {
		allowed = beyondRadio // the item is simply weak, and its power fails
	}
	switch known, seen := m.knownSignal(instruments.State(m.signal.State)); {
	case m.OnSite != nil || m.Path.Fixture:
		// The level is rough here, so the plan has a test of the power too.
		rated, allowed = m.RatedEIRP(), fromDeclared+physics.RoughLoss
		if m.OnSite != nil && m.Schedule.Site.IsCell() {
			allowed += weakPosition
		}
	case !physics.Filters(m.Path, m.Channel):
	case seen && slices.ContainsFunc(slices.Collect(maps.Keys(m.first)), func(p *profiles.Path) bool { return !physics.Filters(p, m.Channel) }):
		level = known.Level
	default:
		allowed = throughFilter
	}
	if rated == nil || rated.Over(level) <= allowed+m.BelowEnvelope() {
		return verdict.LevelDoubt{}
	}
	return verdict.LevelDoubt{Up: units.Gain(math.Inf(1)), Reason: verdict.UnderRating(level, *rated), Faded: true}
}

// BelowEnvelope is how far the mean of the test signal lies under the power that is rated. The n tones of a single sideband average 1/n of their envelope.
func (m *Bench) BelowEnvelope() units.Gain {
	if !m.EUT.Emission.SingleSideband() {
		return 0
	}
	return units.Decibels(float64(max(2, len(m.Tones()))))
}

// tellRadioAgain has a silent radio tuned and keyed once more, since a command that gets no reply can be lost unnoticed.
func (m *Bench) tellRadioAgain(ctx context.Context) (again bool, err error) {
	if m.toldAgain || m.Rig.Typed(rig.RadioRole) {
		return false, nil
	}
	m.toldAgain = true
	return true, m.Rig.ResetRadio(ctx)
}

func hookupUnconfirmed(path *profiles.Path, seen text.Text) text.Text {
	return text.F("through “%s” %v, and nobody confirmed the hook-up; check it, and run with an operator",
		"тракт «%s»: %v, а схема подключения не подтверждена; проверьте её и повторите испытание с оператором", path.Name, seen)
}

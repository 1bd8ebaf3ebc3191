package measure

import (
	"context"
	"errors"
	"time"

	"txbench/procedures/internal/schedule"

	"txbench/instruments"
	"txbench/internal/monitor"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
)

// carrier is what a step knows of the radio's signal, and how it proves that the signal is still there.
type carrier struct {
	// signal is valid while shown is the state that the radio is keyed in.
	signal record.Signal
	shown  instruments.State
	// surveyed says that signal is new and not yet recorded.
	surveyed bool
	// atInput is the carrier's level at the analyzer.
	atInput units.Level
	// present reports whether the radio is transmitting now.
	present func(ctx context.Context) (bool, error)
	proving bool
	// provenAt is when the carrier was last seen, and lastInput how the analyzer was last set.
	provenAt  time.Time
	lastInput physics.Input
	// passing is the pattern of an emission that comes and goes by itself, while that is being measured.
	passing timing.Pattern
	// reading is the carrier's level that present compares with, in milliwatts, if it goes by one.
	reading, readingUnproven float64
	readingAt                physics.Input
	// quiet is the last look at the channel before the radio was keyed.
	quiet quietLook
	// silent is set once the radio has been given up on.
	silent    *verdict.Doubt
	toldAgain bool
	// followed is where and when the carrier was last found, and its fastest drift in hertz a second.
	followed struct {
		centre units.Frequency
		at     time.Time
		drift  float64
	}
	// stray is where the carrier was found, if that is far from the channel.
	stray units.Frequency
	// faded says that the carrier is far below the one that the path was checked with.
	faded bool

	// lowest is the least attenuation that the carrier does not compress at, once that is known.
	lowest *units.Gain
	// An overload was seen with less attenuation than these: without the carrier in view, and with it.
	overloadedBelow, offScreenBelow units.Gain
	// offScreenIn is the filter in which the carrier showed the latter.
	offScreenIn     units.Frequency
	preampOverloads bool
}

// Bursts is the timing that sweeps must allow for.
func (m *Bench) Bursts() timing.Pattern {
	if m.passing.Period > 0 && !m.proving {
		return m.passing
	}
	return m.carrierBursts()
}

func (m *Bench) carrierBursts() timing.Pattern {
	if m.Rig.State() == "" {
		return timing.Pattern{}
	}
	return patternOf(m.signal)
}

func patternOf(s record.Signal) timing.Pattern {
	return timing.Pattern{On: s.On, Mark: s.Mark, Period: s.Period, Irregular: s.Irregular, Duty: s.Duty, Fill: s.Fill}
}

func setPattern(s *record.Signal, p timing.Pattern) {
	s.On, s.Mark, s.Period, s.Irregular, s.Duty, s.Fill = p.On, p.Mark, p.Period, p.Irregular, p.Duty, p.Fill
}

// OnAir measures with the radio in a state, and commits what is reported once the carrier has
// been seen before and after it: a radio that has timed out has a perfectly clean spectrum.
// If the carrier was lost, the radio is keyed again for shorter spells and measure is repeated.
func (m *Bench) OnAir(ctx context.Context, state instruments.State, measure func() error) error {
	const tries = 6
	for try := 0; m.silent == nil; try++ {
		err := m.Replanning(func() error {
			if err := m.transmit(ctx, state); err != nil {
				return err
			}
			err := measure()
			if err == nil || verdict.AsDoubt(err) != nil && !errors.Is(err, verdict.CarrierLost) && m.Rig.State() != "" {
				if proof := m.Prove(ctx); proof != nil {
					return proof
				}
			}
			return err
		})
		if err == nil {
			return m.Commit(ctx)
		}
		m.discard()
		switch d := verdict.AsDoubt(err); {
		case d == verdict.CarrierLost && try < tries:
			spell := max(time.Second, min(2*m.Rig.Longest(), m.Rig.KeyedFor())/2)
			m.Rig.LimitKeying(spell)
			m.Rig.Emit(monitor.Event{Kind: monitor.Notice, Text: text.F("The radio stopped transmitting; keying it again for at most %v at a time.",
				"Передатчик выключился; передача возобновляется интервалами не более %v.", units.Duration(spell))})
			if err := m.Rig.Unkey(ctx); err != nil {
				return err
			}
			if err := m.Rig.Wait(ctx, time.Second); err != nil {
				return err
			}
		case d == verdict.CarrierLost, d == verdict.NoCarrier && try > 0:
			m.silent = verdict.CarrierLost
		case d != nil && m.shown != state:
			m.silent = d
		default:
			return err
		}
	}
	return m.silent
}

// InMode measures in the step's mode: on the air in that state, or in standby.
func (m *Bench) InMode(ctx context.Context, state instruments.State, measure func() error) error {
	if m.Mode == limits.Transmit {
		return m.OnAir(ctx, state, measure)
	}
	if err := m.Replanning(measure); err != nil {
		m.discard()
		return err
	}
	return m.Commit(ctx)
}

// Prove returns CarrierLost unless the radio is transmitting.
func (m *Bench) Prove(ctx context.Context) error {
	m.proving = true
	defer func() { m.proving = false }()
	present, err := m.present(ctx)
	if m.provenAt = m.Rig.Now(); err == nil && !present {
		return verdict.CarrierLost
	}
	return err
}

// ProofInterval is how long a search may go on between two looks at the carrier.
func (m *Bench) ProofInterval() time.Duration { return schedule.ProofInterval(m.carrierBursts()) }

// proveIfDue proves the carrier in the middle of a long watch, so that a radio which has stopped does not waste it.
func (m *Bench) proveIfDue(ctx context.Context) error {
	if state := m.Rig.State(); state == "" || m.shown != state || m.proving || m.OnSite != nil || m.Rig.Now().Sub(m.provenAt) < m.ProofInterval() {
		return nil
	}
	return m.Prove(ctx)
}

// MakeAirtime unkeys, rests and keys the radio again if its time-out or duty cycle would end an acquisition of that length.
func (m *Bench) MakeAirtime(ctx context.Context, length time.Duration) error {
	if m.Rig.State() == "" || m.proving || m.Rig.Airtime() >= length+m.carrierBursts().Period*2+100*time.Millisecond {
		return nil
	}
	proven := m.shown == m.Rig.State()
	if proven {
		if err := m.Prove(ctx); err != nil {
			return err
		}
	}
	if err := m.Rig.Key(ctx, m.Rig.State()); err != nil || !proven {
		return err
	}
	return m.Prove(ctx)
}

// StandBy readies a standby measurement. An open cable has a perfectly clean spectrum too, so
// a path that can take the carrier is checked with it first, once per hook-up.
func (m *Bench) StandBy(ctx context.Context) error {
	_, checked := m.checked[m.Path]
	if !checked && m.canKey() && m.Within().Contains(m.Channel) {
		if err := m.OnAir(ctx, m.Plainest(), func() error { return nil }); err != nil {
			return err
		}
	} else if !checked {
		if err := m.Rig.Note(record.Remark, text.F("Path “%s” was used in standby without a check by the carrier, which it cannot take or pass.",
			"Тракт «%s» применён в режиме ожидания без проверки по несущей, так как не рассчитан на неё.", m.Path.Name)); err != nil {
			return err
		}
	}
	if err := m.Rig.Unkey(ctx); err != nil {
		return err
	}
	if err := m.Rig.Tune(ctx); err != nil || !m.caps.Range.Contains(m.Channel) {
		return err
	}
	// The attenuation comes down only once the channel is seen to be quiet.
	return m.Replanning(func() error {
		in := physics.Input{Attenuation: physics.AttenuationFor(m.caps, m.MostPower().Plus(-physics.LossAt(m.Path, m.Channel)), physics.LinearMixer)}
		_, err := m.quietLevel(ctx, m.CarrierRBW(), in)
		return err
	})
}

func (m *Bench) canKey() bool { return !m.EUT.ReceiverOnly && m.Schedule.Hazard(m.Job, m.Path) == nil }

// Signal is what the radio sends. It is valid inside OnAir.
func (m *Bench) Signal() record.Signal { return m.signal }

// AtInput is the carrier's level at the analyzer.
func (m *Bench) AtInput() units.Level { return m.atInput }

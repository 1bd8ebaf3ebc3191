package measure

import (
	"cmp"
	"context"
	"errors"
	"math"

	"txbench/instruments"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/timing"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// transmit keys the radio in the state unless it is so already, finds its signal and checks the hook-up.
func (m *Bench) transmit(ctx context.Context, state instruments.State) (err error) {
	const tries = 5
	if m.Rig.State() == state && m.shown == state {
		return nil
	}
	if m.OnSite != nil {
		return m.transmitOnSite(ctx, state)
	}
	// A search that finds nothing is long, so it is not made again until something has changed.
	look := failedSearch{schedule.SignalKey{Channel: m.Channel, Modulation: m.Modulation, State: state}, m.Path, m.Condition}
	if d := m.failedSearches[look]; d != nil {
		return d
	}
	defer func() {
		if errors.Is(err, verdict.NoCarrier) {
			if m.stray > 0 {
				err = verdict.OffChannel(m.stray, m.Channel)
				m.offChannel[m.tuning()] = outsideChannel(m.stray, m.Channel)
			}
			m.failedSearches[look] = verdict.AsDoubt(err)
		}
	}()
	for range tries {
		m.shown, m.surveyed, m.reading, m.stray = "", false, 0, 0
		seen, err := m.findCarrier(ctx, state)
		if err != nil {
			return err
		}
		again := false
		if seen != blind {
			var at *units.Level
			if seen == visible {
				at = new(m.signal.Level)
			}
			if again, err = m.checkHookup(ctx, state, at); err != nil {
				return err
			}
		}
		if !again {
			m.shown, m.provenAt = state, m.Rig.Now()
			return m.rememberSignal()
		}
	}
	return verdict.NoCarrier
}

// failedSearch is a look for the carrier that found none.
type failedSearch struct {
	schedule.SignalKey
	path      *profiles.Path
	condition *schedule.Condition
}

// sight is what a look for the carrier found.
type sight int

const (
	absent sight = iota
	visible
	// blind means that the radio is transmitting, but that the path gives no level for it.
	blind
)

// findCarrier looks at the channel with the radio unkeyed, keys it, and looks again.
func (m *Bench) findCarrier(ctx context.Context, state instruments.State) (sight, error) {
	known, ok := m.knownSignal(state)
	if ok {
		m.signal, m.atInput = known, known.Level.Plus(-physics.LossAt(m.Path, m.Channel))
	} else {
		m.signal = m.assumedSignal(state)
		m.atInput = m.MostPower().Plus(3 - physics.LossAt(m.Path, m.Channel))
	}
	switch measurable := m.Within().Contains(m.Channel); {
	case !measurable && m.caps.Range.Contains(m.Channel):
		return m.findLeakage(ctx, state)
	case !measurable:
		return m.findCurrent(ctx, state)
	case !ok || known.Condition != m.Condition.Key:
		seen, err := m.survey(ctx, state)
		if err == nil && seen == absent && physics.Filters(m.Path, m.Channel) {
			m.signal = m.assumedSignal(state)
			return m.findLeakage(ctx, state)
		}
		if err == nil && seen == absent {
			err = m.findStray(ctx)
		}
		return seen, err
	}
	on, seen, err := m.watchCarrier(ctx, state, m.searchInput(m.CarrierInput()))
	if err == nil && seen == absent && physics.Filters(m.Path, m.Channel) {
		return m.findLeakage(ctx, state)
	}
	if seen == visible {
		m.signal.Level = on.Plus(-units.Decibels(physics.PassedShare(m.channelWidth(), m.CarrierRBW())))
		m.atInput = m.signal.Level.Plus(-physics.LossAt(m.Path, m.Channel))
	}
	return seen, err
}

// findStray looks within a tenth of the channel for a carrier that is not on it.
func (m *Bench) findStray(ctx context.Context) error {
	q := physics.Prescan(units.Around(m.Channel, m.Channel/strayReach), physics.RBWAtMost(m.caps, m.Channel/1000), m.searchInput(m.CarrierInput()))
	q.Miss = physics.MissInZoom
	s, err := m.Sweep(ctx, q)
	if top := s.Highest(); err == nil && top.Power > m.MostPower().Milliwatts()/30 && (top.Frequency-m.Channel).Abs() > q.RBW {
		m.stray = units.Frequency(math.Round(float64(s.Centroid(top, 2*q.RBW)/(q.RBW/10)))) * (q.RBW / 10)
	}
	return err
}

// CarrierRBW holds the whole signal, with room for drift.
func (m *Bench) CarrierRBW() units.Frequency {
	return physics.RBWAtLeast(m.caps, min(m.Channel/8, max(3*m.channelWidth(), 3*m.EUT.Bandwidth(), units.PPM(200).Of(m.Channel), physics.QuickFor(m.signal.Mark))))
}

// CarrierLevel is the on-time power within the carrier's RBW.
func (m *Bench) CarrierLevel(ctx context.Context, in physics.Input) (Level, error) {
	samples := 1.0
	if m.signal.Width > 0 {
		// A modulated envelope has only as many independent samples as the signal is wide.
		rbw := m.CarrierRBW()
		samples = 1000 * float64(rbw/min(rbw, max(m.channelWidth(), 10*units.KHz)))
	}
	if bn := m.EUT.Bandwidth(); bn > 0 && m.Rig.State() != instruments.Carrier {
		// A signal too narrow to have shown a width may still rise and fall.
		const cycles = 200
		samples = max(samples, cycles*float64(m.CarrierRBW()/bn))
	}
	if m.carrierBursts().Period == 0 {
		return m.readCarrier(ctx, samples, in)
	}
	defer m.timeBy(timing.Pattern{})()
	return m.awaitLevel(m.reading, func() (Level, error) { return m.readCarrier(ctx, samples, in) })
}

// readCarrier reads the carrier by its own pattern, whatever else is being measured.
func (m *Bench) readCarrier(ctx context.Context, samples float64, in physics.Input) (Level, error) {
	defer m.timeBy(timing.Pattern{})()
	return m.LevelAt(ctx, m.carrierAt(), m.CarrierRBW(), samples, in)
}

// carrierAt is where the carrier is read, and channelWidth how wide it is there. A radio that hops is read on one of its channels.
func (m *Bench) carrierAt() units.Frequency { return cmp.Or(m.signal.Hop, m.signal.Centre) }

func (m *Bench) channelWidth() units.Frequency {
	if m.signal.Hop > 0 {
		return m.EUT.Bandwidth()
	}
	return m.signal.Width
}

// watchCarrier keys the radio and takes the carrier, if it stands clear of what was there before, as the proof of transmission.
func (m *Bench) watchCarrier(ctx context.Context, state instruments.State, in physics.Input) (units.Level, sight, error) {
	off, err := m.keyAgainstQuiet(ctx, state, m.CarrierRBW(), in)
	if err != nil {
		return 0, absent, err
	}
	on, err := m.CarrierLevel(ctx, in)
	if err != nil || on.proven() < 10*off {
		return 0, absent, err
	}
	m.proveByLevel(on, in)
	return units.FromMilliwatts(on.Power), visible, nil
}

// proveByLevel takes half of that level as the proof of transmission.
func (m *Bench) proveByLevel(on Level, in physics.Input) {
	m.reading, m.readingUnproven, m.readingAt = on.Power, on.Unproven, in
	// Less of a ragged signal is proven, and that part scatters more.
	there := func(now Level) bool { return now.Power > on.Power/2 && now.proven() > min(on.Power/2, on.proven()/4) }
	m.present = func(ctx context.Context) (bool, error) {
		// A quick look comes first. It spares the attenuator's relays if the last setting can take the carrier.
		quick, last := in, m.lastInput
		if last.Preamp == in.Preamp && last.Attenuation >= physics.AttenuationFor(m.caps, m.atInput, physics.HighestMixer) && last.Attenuation <= in.Attenuation+physics.AttenuatorStep {
			quick = last
		}
		if b := m.carrierBursts(); b.Keyed() && on.Power > clearOfNoise*max(m.quiet.power, m.thermalFloor(m.carrierAt(), m.CarrierRBW(), in)) {
			// The peak of level marks is their power, and needs no record that is fine enough to show them. A crest of the noise could pass for faint ones.
			if peak, err := m.PeakAt(ctx, m.carrierAt(), m.CarrierRBW(), b.Period+b.On, quick); err != nil || peak.Power > on.Power*3/4 {
				return err == nil, err
			}
		}
		now, err := m.readCarrier(ctx, physics.QuickSamples, quick)
		if err == nil && !there(now) {
			if now, err = m.CarrierLevel(ctx, in); there(now) {
				defer m.timeBy(timing.Pattern{})()
				m.expectLongerGaps()
			}
		}
		return there(now), err
	}
}

// quietLevel reads the channel with the radio unkeyed. A radio that is transmitting all the same stops the run.
func (m *Bench) quietLevel(ctx context.Context, rbw units.Frequency, in physics.Input) (float64, error) {
	if err := m.Rig.Tune(ctx); err != nil {
		return 0, err
	}
	known, _ := m.knownSignal(m.Plainest())
	for try := 0; ; try++ {
		r, _, err := m.ZeroSpan(ctx, m.Channel, rbw, instruments.RMS, max(physics.ShortestAverage, known.Period+known.On), 0, in)
		if err != nil {
			return 0, err
		}
		rated := m.MostPower().Milliwatts()
		noise := m.thermalFloor(m.Channel, rbw, in)
		if m.EUT.ReceiverOnly || r.Peak() < rated/30 || r.Peak() < 1000*noise {
			return r.Mean(), nil
		}
		if try > 0 {
			return 0, m.Rig.StillTransmitting(units.FromMilliwatts(r.Peak()), m.Channel)
		}
		if err := m.Rig.RepeatUnkey(ctx); err != nil {
			return 0, err
		}
	}
}

// findLeakage proves transmission by what little of the carrier a filter lets through, or else by the supply current.
func (m *Bench) findLeakage(ctx context.Context, state instruments.State) (sight, error) {
	least := m.searchInput(physics.Input{})
	for in := m.searchInput(m.CarrierInput()); ; in = m.searchInput(in.Plus(-20)) {
		on, seen, err := m.watchCarrier(ctx, state, in)
		if err != nil {
			return absent, err
		}
		if seen == visible {
			m.atInput = on.Plus(-physics.LossAt(m.Path, m.Channel))
			return blind, nil
		}
		if in != least {
			continue
		}
		// The radio is told again here and not while its current is watched, or a carrier that then came would go unseen.
		if again, err := m.tellRadioAgain(ctx); err != nil {
			return absent, err
		} else if again {
			return m.findLeakage(ctx, state)
		}
		// Where the path should let plenty through, the current may be that of a carrier somewhere else.
		if m.Within().Contains(m.Channel) && m.signal.Level.Milliwatts() > 1e4*m.thermalFloor(m.Channel, m.CarrierRBW(), in) {
			return absent, nil
		}
		m.atInput = units.FromMilliwatts(0)
		return m.findCurrent(ctx, state)
	}
}

// findCurrent proves transmission by the rise in the supply current.
func (m *Bench) findCurrent(ctx context.Context, state instruments.State) (sight, error) {
	unproven := &verdict.Doubt{Retry: true, Reason: text.F(
		"nothing shows that the radio transmits: path “%s” hides the carrier, and no rise in supply current is seen; power the radio from the bench's supply, or use a path that passes the carrier",
		"работа передатчика не подтверждена: тракт «%s» не пропускает несущую, а рост тока потребления не обнаружен; питайте образец от источника стенда или примените тракт, пропускающий несущую", cmp.Or(m.Path, &profiles.Path{}).Name)}
	if !m.Rig.Powered() {
		return absent, unproven
	}
	if err := m.Rig.Unkey(ctx); err != nil {
		return absent, err
	}
	off, err := m.Rig.SupplyCurrent(ctx)
	if err != nil {
		return absent, err
	}
	if err := m.Rig.Key(ctx, state); err != nil {
		return absent, err
	}
	on, err := m.Rig.SupplyCurrent(ctx)
	if err != nil {
		return absent, err
	}
	if on < 1.2*off+0.01 {
		if again, err := m.tellRadioAgain(ctx); err != nil {
			return absent, err
		} else if again {
			return m.findCurrent(ctx, state)
		}
		return absent, unproven
	}
	m.present = func(ctx context.Context) (bool, error) {
		now, err := m.Rig.SupplyCurrent(ctx)
		return now > (on+off)/2, err
	}
	return blind, nil
}

// KeyByCurrent keys the radio where no path shows its carrier, and takes the supply current as the proof.
func (m *Bench) KeyByCurrent(ctx context.Context, state instruments.State) error {
	_, err := m.findCurrent(ctx, state)
	if err == nil {
		m.shown = state
	}
	return err
}

// FollowTo takes the carrier to be at f, where it was last measured.
func (m *Bench) FollowTo(f units.Frequency) { m.signal.Centre = f }

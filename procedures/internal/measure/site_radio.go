package measure

import (
	"cmp"
	"context"
	"slices"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// radiatedState keeps the signals seen on the site apart from those whose level is at the connector.
func radiatedState(state instruments.State) instruments.State { return "radiated " + state }

// transmitOnSite keys the radio, finds its carrier and, in transmit mode, the carrier's maxima.
// The attenuation is then set by the strongest carrier that any pose gives.
func (m *Bench) transmitOnSite(ctx context.Context, state instruments.State) error {
	m.shown = ""
	seen, err := m.lookAround(ctx, state)
	if err == nil && seen == absent && m.home == nil && m.caps.Preamp {
		m.faint = true
		seen, err = m.lookAround(ctx, state)
		m.faint = seen != absent
	}
	switch {
	case err != nil:
		return err
	case seen == absent && m.home == nil && (physics.Filters(m.Path, m.Channel) || m.Loaded()):
		m.signal, m.atInput = m.SignalOnSite(state), units.FromMilliwatts(0)
		if _, err := m.findCurrent(ctx, state); err != nil {
			return err
		}
	case seen == absent:
		return verdict.NoCarrier
	case seen == visible && m.Test().Layout.Reads == verdict.Frequency:
		// A frequency is the same in every direction.
	case m.maxima == nil && m.Mode == limits.Transmit:
		if err := m.findMaxima(ctx, state); err != nil {
			return err
		}
	}
	if m.Mode == limits.Transmit && m.home != nil && !m.channelWatched {
		m.shown = ""
		if err := m.watchChannel(ctx, state); err != nil {
			return err
		}
	}
	m.shown = state
	return nil
}

// watchChannel makes sure that the carrier is the radio's alone. Another transmitter on the channel
// would pull a frequency towards its own, and one that comes and goes can pass for a silent radio.
func (m *Bench) watchChannel(ctx context.Context, state instruments.State) error {
	const (
		// Another signal must be so far down: a level then reads under 0.5 dB high, and the 99 % band leaves it out.
		underLevel, underFrequency units.Gain = 10, 25
		// overNoise is how far a signal stands above the noise that is expected.
		overNoise units.Gain = 6
	)
	if err := m.Rig.Unkey(ctx); err != nil {
		return err
	}
	rbw, in := m.CarrierRBW(), m.CarrierInput()
	r, _, err := m.ZeroSpan(ctx, m.carrierAt(), rbw, instruments.RMS, physics.AmbientWatch, surveyPoints, in)
	if err != nil {
		return err
	}
	needed, below := underLevel, m.atInput.Plus(physics.LossAt(m.Path, m.Channel)).Over(units.FromMilliwatts(r.Peak()))
	if m.Test().Layout.Reads == verdict.Frequency {
		needed = underFrequency
	}
	if below < needed && r.Peak() > overNoise.Ratio()*m.SiteFloor(m.Channel, rbw, in) {
		return &verdict.Doubt{Reason: verdict.ChannelBusy(needed)}
	}
	m.channelWatched = true
	return m.Rig.Key(ctx, state)
}

func (m *Bench) lookAround(ctx context.Context, state instruments.State) (sight, error) {
	for _, at := range m.likelyPoses() {
		if seen, err := m.lookFrom(ctx, at, state); err != nil || seen != absent {
			return seen, err
		}
	}
	return absent, nil
}

var carrierTooFaint = &verdict.Doubt{Reason: text.T(
	"the carrier is received too faintly to tell whether it comes in bursts; use a preamplifier, an antenna with more gain or a shorter distance",
	"несущая принимается слишком слабо, чтобы определить, пакетная ли передача; примените предусилитель, антенну с большим усилением или меньшее расстояние")}

// findMaxima maximises the carrier in each polarisation, and looks at it properly where it is strongest.
func (m *Bench) findMaxima(ctx context.Context, state instruments.State) error {
	// The carrier was perhaps first seen in a null.
	const deepestNull = 30
	bound, continuous := m.MostPower().Plus(-physics.LossAt(m.Path, m.Channel)), m.signal.Period == 0
	in := physics.Input{Attenuation: physics.AttenuationFor(m.caps, min(m.atInput.Plus(deepestNull), max(bound, m.atInput)), physics.LinearMixer), Preamp: m.faint}
	m.shown = state
	var maxima []Maximum
	for _, p := range m.Schedule.Site.Polarisations() {
		from := *m.home
		from.Polarisation, from.Height = p, max(from.Height, m.Schedule.Site.ScanHeights(m.OnSite.Antenna, p)[0])
		best, err := m.Maximise(ctx, from, m.Channel, func() (float64, error) {
			l, err := m.CarrierLevel(ctx, in)
			return l.Power, err
		})
		if err == nil {
			err = m.Prove(ctx)
		}
		if err != nil {
			return err
		}
		maxima = append(maxima, best)
	}
	slices.SortStableFunc(maxima, func(a, b Maximum) int { return cmp.Compare(b.Power, a.Power) })
	m.shown, m.faint = "", false
	seen, err := m.lookFrom(ctx, maxima[0].At, state)
	if err == nil && seen != visible && m.caps.Preamp {
		m.faint = true
		seen, err = m.lookFrom(ctx, maxima[0].At, state)
	}
	switch most, _ := m.Schedule.MaxInput(profiles.Analyzer); {
	case err != nil:
		return err
	case seen == absent:
		return verdict.CarrierLost
	case seen == blind:
		return carrierTooFaint
	case m.atInput > most:
		return verdict.Overloaded
	}
	if !physics.Filters(m.Path, m.Channel) {
		kept := m.signal
		kept.State = string(radiatedState(state))
		m.addSignal(kept)
		if err := m.Rig.Append(record.Entry{Signal: &kept}); err != nil {
			return err
		}
	}
	if continuous && m.signal.Period > 0 {
		return m.findMaxima(ctx, state) // the search did not allow for the bursts
	}
	m.maxima, m.shown = maxima, state
	return nil
}

// likelyPoses are where to look for the carrier: no null of a pattern or of the reflection covers them all.
func (m *Bench) likelyPoses() []physics.Pose {
	if m.home != nil {
		return []physics.Pose{*m.home}
	}
	var poses []physics.Pose
	first, last := m.Schedule.Site.Turn()
	// The shares of the travel are uneven, so that they do not repeat with a pattern's lobes.
	for _, share := range []float64{0, 0.28, 0.59} {
		for _, p := range m.Schedule.Site.Polarisations() {
			low, high := m.Schedule.Site.Lift(m.OnSite.Antenna, p)
			poses = append(poses, physics.Pose{Azimuth: first + share*(last-first), Height: low + share*(high-low), Polarisation: p})
		}
	}
	return slices.Compact(poses)
}

// SignalOnSite is the best that is known of the signal without a look at it.
func (m *Bench) SignalOnSite(state instruments.State) record.Signal {
	for _, s := range []instruments.State{radiatedState(state), state} {
		if known, ok := m.knownSignal(s); ok {
			return known
		}
	}
	return m.assumedSignal(state)
}

// lookFrom keys the radio with the site in that pose, and makes it home if the carrier is seen there.
// The look is blind if the carrier is too faint there for its timing and width to be found.
func (m *Bench) lookFrom(ctx context.Context, at physics.Pose, state instruments.State) (seen sight, err error) {
	if err := m.Rig.Unkey(ctx); err != nil {
		return absent, err
	}
	if err := m.MoveTo(ctx, at); err != nil || !m.caps.Range.Contains(m.Channel) {
		return absent, err
	}
	loss := physics.LossAt(m.Path, m.Channel)
	m.atInput = m.MostPower().Plus(-loss)
	_, known := m.knownSignal(radiatedState(state))
	if known = known && physics.Filters(m.Path, m.Channel); !known {
		// Even an antenna for another band may let enough of the carrier through to be timed.
		own, wide := m.Step, *m.Step
		wide.Path = &profiles.Path{Name: m.Path.Name, To: profiles.Analyzer, Loss: profiles.Loss{{Value: loss}}}
		m.Step = &wide
		seen, err = m.survey(ctx, state)
		m.Step, m.surveyed = own, false
	}
	if seen == absent {
		m.signal = m.SignalOnSite(state)
	}
	for in := m.CarrierInput(); err == nil && seen == absent; in.Attenuation = max(0, in.Attenuation-2*physics.AttenuatorStep) {
		var on units.Level
		if on, seen, err = m.watchCarrier(ctx, state, in); seen == visible {
			if m.atInput = on.Plus(-loss); !known {
				seen = blind
			}
		}
		if in.Attenuation == 0 {
			break
		}
	}
	if err != nil || seen == absent {
		return absent, err
	}
	m.home = &at
	m.proveOnSite()
	return seen, nil
}

// proveOnSite extends the proof of transmission, which holds at home, to every pose. Where the
// carrier is too weak to be sure of, the site goes home for it and comes back.
func (m *Bench) proveOnSite() {
	atHome, home, in := m.present, *m.home, m.CarrierInput()
	// Away from home a reading proves the carrier if it is within 15 dB of that at home, and 30 dB above the noise there.
	const ofHome, overNoise units.Gain = -15, 30
	sure := max(m.atInput.Plus(physics.LossAt(m.Path, m.Channel)+ofHome).Milliwatts(), overNoise.Ratio()*m.SiteFloor(m.Channel, m.CarrierRBW(), in))
	m.present = func(ctx context.Context) (bool, error) {
		away := m.Rig.Here()
		if away == home {
			return atHome(ctx)
		}
		if now, err := m.CarrierLevel(ctx, in.Plus(physics.AttenuatorStep)); err != nil || now.Power > sure {
			return err == nil, err
		}
		if err := m.MoveTo(ctx, home); err != nil {
			return false, err
		}
		present, err := atHome(ctx)
		if err != nil || !present {
			return false, err
		}
		return true, m.MoveTo(ctx, away)
	}
}

// AmplifierFloor is the amplifier's noise as a rough EIRP, or 0 if there is none.
func (m *Bench) AmplifierFloor(f, rbw units.Frequency) float64 {
	if !physics.Amplifies(m.OnSite.Antenna) {
		return 0
	}
	return physics.AmplifierNoise.Plus(physics.Amplification(m.OnSite.Antenna, f)+physics.LossAt(m.Path, f)).Milliwatts() * float64(rbw)
}

// SiteFloor is the expected noise of the analyzer and the amplifier together.
func (m *Bench) SiteFloor(f, rbw units.Frequency, in physics.Input) float64 {
	return m.thermalFloor(f, rbw, in) + m.AmplifierFloor(f, rbw)
}

// CarrierMaxima are the carrier's, the stronger polarisation first. There are none unless it has been found in transmit mode.
func (m *Bench) CarrierMaxima() []Maximum { return m.maxima }

// GoHome moves to where the proof of the carrier is strictest, if the radio is on the air.
func (m *Bench) GoHome(ctx context.Context) error {
	if m.Rig.State() == "" || m.home == nil {
		return nil
	}
	return m.MoveTo(ctx, *m.home)
}

// pickupNote says how the signal was taken, where the test's own method does not.
func (m *Bench) pickupNote() text.Text {
	switch {
	case m.Path.Fixture:
		return text.T("The signal was taken through the test fixture (6.7).", "Сигнал снят через испытательную оснастку (6.7).")
	case m.OnSite != nil && !m.Test().Layout.Reads.NeedsSite():
		return text.T("The signal was received over the air (A.1.4).", "Сигнал принят по эфиру (А.1.4).")
	}
	return text.Text{}
}

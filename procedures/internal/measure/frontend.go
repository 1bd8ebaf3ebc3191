package measure

import (
	"context"

	"txbench/internal/units"
	"txbench/procedures/internal/physics"
)

// CarrierInput keeps the mixer linear with the carrier in view.
func (m *Bench) CarrierInput() physics.Input {
	return physics.Input{Attenuation: physics.AttenuationFor(m.caps, m.atInput, physics.LinearMixer), Preamp: m.faint}
}

// searchInput is for looking for a carrier that has not been seen yet. A radio that is off its channel
// misses the notch and the analyzer's filter alike, and the input must survive it unseen.
func (m *Bench) searchInput(wanted physics.Input) physics.Input {
	if m.OnSite != nil {
		return wanted
	}
	const survives units.Level = 10
	loss, _ := physics.LossRange(m.Path, units.Around(m.Channel, m.Channel/10))
	return physics.Input{Attenuation: max(wanted.Attenuation, physics.AttenuationFor(m.caps, m.MostPower().Plus(3-loss), survives))}
}

// LeastAttenuation is the least that the step may use. With the carrier on, that is the least
// at which the carrier still reads as it does with the mixer well inside its linear range.
func (m *Bench) LeastAttenuation(ctx context.Context) (units.Gain, error) {
	if m.Rig.State() == "" {
		return 0, nil
	}
	if m.lowest != nil {
		return max(*m.lowest, m.overloadedBelow), nil
	}
	linear := m.CarrierInput()
	try := physics.Input{Attenuation: physics.LeastAttenuation(m.caps, m.atInput, m.signal.Width > 0)}
	if try.Attenuation < linear.Attenuation && m.reading > 0 {
		for ; try.Attenuation < linear.Attenuation; try = try.Plus(max(2, m.caps.AttenuationStep)) {
			l, err := m.CarrierLevel(ctx, try)
			if err != nil {
				return 0, err
			}
			if physics.InputOf(l.Settings).Attenuation > try.Attenuation+m.caps.AttenuationStep {
				// The carrier cannot be shown at this attenuation, so a level that compresses no mixer is taken on trust.
				try.Attenuation = max(try.Attenuation, physics.AttenuationFor(m.caps, m.atInput, physics.HighestMixer-4))
				break
			}
			if units.Decibels(l.Power/m.reading) > -m.carrierScatter() {
				break
			}
		}
	}
	m.lowest = new(min(try.Attenuation, linear.Attenuation))
	return max(*m.lowest, m.overloadedBelow), nil
}

// carrierScatter is how far two readings of the carrier may differ with nothing wrong.
func (m *Bench) carrierScatter() units.Gain {
	if m.signal.Width > 0 {
		return 0.5
	}
	return 0.25
}

// thermalFloor is the analyzer's expected noise at the connector, in milliwatts.
func (m *Bench) thermalFloor(f, rbw units.Frequency, in physics.Input) float64 {
	density := physics.NoiseDensity(m.Schedule.Bench, m.caps.Noise)
	if in.Preamp {
		density += m.caps.PreampNoise - m.caps.Noise
	}
	return units.Level(density).Plus(in.Attenuation+physics.LossAt(m.Path, f)).Milliwatts() * float64(rbw)
}

// phaseFloor is the most that the analyzer's phase noise adds at f, at the connector, in milliwatts.
func (m *Bench) phaseFloor(f, reference units.Frequency) float64 {
	if m.Rig.State() == "" {
		return 0
	}
	typical := m.caps.PhaseNoise
	if (f - m.signal.Centre).Abs() < 50*units.KHz {
		typical += 15
	}
	return physics.PhaseNoise(m.Schedule.Bench, typical, m.atInput, m.Path, f, reference).Milliwatts()
}

// InputsFor lists the settings of the front end to try in turn for a band: one that is gentle to
// the mixer if the limit leaves room, then the least attenuation, then with no carrier the preamplifier.
func (m *Bench) InputsFor(ctx context.Context, band units.Band, rbw units.Frequency, limit float64) ([]physics.Input, error) {
	least, err := m.LeastAttenuation(ctx)
	if err != nil {
		return nil, err
	}
	gentle := min(physics.AttenuatorStep, m.caps.MaxAttenuation)
	if m.Rig.State() != "" {
		gentle = max(gentle, m.CarrierInput().Attenuation)
	}
	room := min(limit, 1e-3) / (m.noiseIn(band, 0) * float64(rbw))
	inputs := []physics.Input{{Attenuation: physics.SearchAttenuation(m.caps, least, gentle, room)}}
	if inputs[0].Attenuation > least {
		inputs = append(inputs, physics.Input{Attenuation: least})
	}
	const noCarrierBelow units.Level = -50
	if m.caps.Preamp && (m.Rig.State() == "" || m.atInput < noCarrierBelow) {
		inputs = append(inputs, physics.Input{Attenuation: least, Preamp: true})
	}
	return inputs, nil
}

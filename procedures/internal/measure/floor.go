package measure

import (
	"context"

	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
)

// findFloor bounds the bench's noise under a level that is over its limit. Beside a line, the
// trace shows it. Otherwise the attenuation is raised until the radio is lost in the analyzer's
// noise, which stays the same at the mixer; the phase noise, which falls with the carrier, is added.
func (m *Bench) findFloor(ctx context.Context, f verdict.Finding, measure Gauge, reference units.Frequency, limit float64) (verdict.Finding, error) {
	if slope, err := m.onPhaseNoise(ctx, f, reference, limit); err != nil {
		return f, err
	} else if slope {
		f.Widen(0, 1, verdict.PhaseNoiseHides(units.FromMilliwatts(m.phaseFloor(f.Frequency, reference)), units.FromMilliwatts(limit)))
	}
	f.Floor, f.Phase = 1.1*f.Beside, 0
	if !f.AtFloor() && f.Power-f.Floor > limit {
		return f, nil
	}
	in := physics.InputOf(f.Settings)
	if m.waitsAtEachCell(f) {
		measure = func(ctx context.Context, in physics.Input) (verdict.Finding, error) { return m.noiseOfSum(ctx, f, in) }
	}
	buried, err := measure(ctx, in.Plus(30))
	if err != nil {
		return f, err
	}
	thermal := 1.1 * buried.Power / (physics.InputOf(buried.Settings).Attenuation - in.Attenuation).Ratio()
	phase := m.phaseFloor(f.Frequency, reference)
	f.Floor = min(f.Floor, thermal+phase, f.Power)
	if f.Quiet > 0 {
		// That level holds the thermal noise too, unless the analyzer has more of it here.
		f.Floor = min(f.Floor, max(thermal, 1.1*f.Quiet))
	}
	f.Phase, f.Beside = max(0, min(phase, f.Floor-thermal)), min(f.Beside, f.Floor/1.1)
	return f, nil
}

// onPhaseNoise reports that a finding in packets may be the analyzer's phase noise, whose slope or crest a zoom can take for an emission.
func (m *Bench) onPhaseNoise(ctx context.Context, f verdict.Finding, reference units.Frequency, limit float64) (bool, error) {
	// Phase noise is level up to about this offset, and further out it only rises towards the carrier.
	const shoulder, aside = 2 * units.MHz, 3
	phase, offset := m.phaseFloor(f.Frequency, reference), f.Frequency-m.signal.Centre
	if m.Bursts().Period == 0 || phase <= limit || f.Power >= physics.PeakNoise*phase {
		return false, nil
	}
	if offset.Abs() < shoulder || offset.Abs() < 2*aside*reference {
		return offset.Abs() < shoulder, nil
	}
	nearer, err := m.LevelAt(ctx, f.Frequency-aside*reference*offset/offset.Abs(), f.Settings.RBW, physics.QuickSamples, physics.InputOf(f.Settings))
	return nearer.Power*float64(reference/f.Settings.RBW) > f.Power/2, err
}

package measure

import (
	"context"

	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/verdict"
)

// Each cell of a sum waits for a packet. What more attenuation does to the sum shows as well in one place of it, and far sooner.

// waitsAtEachCell reports that the finding is such a sum.
func (m *Bench) waitsAtEachCell(f verdict.Finding) bool {
	return f.Settings.Summed > 0 && m.Bursts().Period > 0
}

// noiseOfSum is a sum's power with so much attenuation that it holds only the analyzer's noise.
func (m *Bench) noiseOfSum(ctx context.Context, f verdict.Finding, in physics.Input) (verdict.Finding, error) {
	l, err := m.LevelAt(ctx, f.Frequency, f.Settings.RBW, physics.PreciseSamples/4, in)
	// As far as the sum is only a bound, the noise in it has been raised too.
	cell := max(l.Power, l.Mean/max(f.DownTo, 1.0/physics.PeakNoise))
	return verdict.Finding{Power: cell * float64(f.Settings.Summed/f.Settings.RBW), Settings: l.Settings}, err
}

// sumHoldsStill reports that a step of the attenuator leaves the highest place of a sum as it was.
func (m *Bench) sumHoldsStill(ctx context.Context, f verdict.Finding) (bool, error) {
	in, rbw := physics.InputOf(f.Settings), f.Settings.RBW
	var readings [2]verdict.Finding
	for i, in := range []physics.Input{in, in.Plus(physics.AttenuatorStep)} {
		l, err := m.LevelAt(ctx, f.Frequency, rbw, physics.PreciseSamples/4, in)
		if err != nil {
			return false, err
		}
		readings[i] = verdict.Finding{Power: l.Power, Beside: m.thermalFloor(f.Frequency, rbw, physics.InputOf(l.Settings)), Settings: l.Settings}
	}
	first, second := readings[0], readings[1]
	stepped := physics.InputOf(second.Settings).Attenuation-physics.InputOf(first.Settings).Attenuation >= halfStep
	return stepped && second.StandsOut() && holdsStill(first, second), nil
}

package measure

import (
	"cmp"
	"context"
	"math"
	"slices"

	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/verdict"
)

var analyzerDistorts = text.T(
	"the level does not hold still when the analyzer's attenuation is stepped, so part of it is made in the analyzer; use a notch or high-pass filter to keep the carrier out",
	"уровень изменяется при переключении входного аттенюатора, то есть частично создаётся самим анализатором; подавите несущую режекторным фильтром или фильтром верхних частот")

// Confirm makes sure that a finding is the radio's and not the bench's, if it is a harmonic or about to fail.
func (m *Bench) Confirm(ctx context.Context, f verdict.Finding, measure Gauge, reference units.Frequency, limit float64, harmonic int) (verdict.Finding, error) {
	var err error
	if f.Power > limit {
		if f, err = m.findFloor(ctx, f, measure, reference, limit); err != nil {
			return f, err
		}
	}
	// A harmonic that does not show needs no test if the analyzer's own is too weak to have cancelled it.
	suspect := harmonic > 0 && (f.StandsOut() || m.ownHarmonic(f, harmonic) > min(limit/100, f.Power))
	if suspect || f.Power > limit && !f.AtFloor() {
		if harmonic == 0 && m.waitsAtEachCell(f) {
			if still, err := m.sumHoldsStill(ctx, f); still || err != nil {
				return f, err
			}
		}
		first := f
		if f, err = m.stepAttenuator(ctx, f, measure, reference, limit, harmonic); err != nil || harmonic == 0 || f.Settles(limit) {
			return f, err
		}
		if deeper, err := m.harmonicUnderNoise(ctx, first, harmonic, limit); err != nil || deeper.Power > 0 {
			return deeper, err
		}
	}
	return f, nil
}

// stepAttenuator adds attenuation until the corrected level holds still. What the analyzer makes
// falls with each step, and may add to the radio's or cancel it, so a move either way counts.
// A harmonic is followed in a narrow filter, which keeps it above the rising noise for longer.
func (m *Bench) stepAttenuator(ctx context.Context, f verdict.Finding, measure Gauge, reference units.Frequency, limit float64, harmonic int) (verdict.Finding, error) {
	first := f
	line, err := m.harmonicLine(ctx, f, reference, harmonic)
	if err != nil {
		return f, err
	}
	if line != nil {
		narrow, err := line.measure(ctx, physics.InputOf(f.Settings))
		if err != nil {
			return f, err
		}
		if narrow.Power > f.Above()/2 || !f.StandsOut() && f.Power <= limit {
			first, measure = narrow, line.measure
		} else {
			line = nil
		}
	}

	measure = withFloorOf(first, measure)
	steps, agreeing, err := m.takeSteps(ctx, first, measure, line, limit, harmonic)
	if err != nil {
		return f, err
	}
	bounds, explained, err := m.boundRadio(ctx, steps, measure, limit, harmonic)
	if err != nil {
		return f, err
	}
	if line != nil && len(steps)-1 > agreeing {
		if lost, err := line.loses(ctx, first); err != nil || lost {
			f.Widen(0, math.Pow(math.Sqrt(f.Power)+math.Sqrt(m.ownHarmonic(f, harmonic)), 2)/f.Power, lineUnsteady)
			return f, err
		}
	}
	if len(steps)-1 == agreeing {
		// Nothing moved. For a harmonic that proves little if there was no second reading, or if it was mostly noise.
		if harmonic > 0 && explained {
			allowForMixer(&f, first, bounds)
		}
		return f, nil
	}
	if last := steps[len(steps)-1]; agreeing == 0 && (!explained || last.Above() > 1.6*steps[len(steps)-2].Above()) && mostAmplitude(steps) > math.Sqrt(limit) {
		// It rose with the attenuation, so it arises behind the attenuator, or the analyzer is deep in compression.
		f.Widen(0, math.Pow(mostAmplitude(steps), 2)/f.Power, analyzerDistorts)
		return f, nil
	}

	if last := steps[len(steps)-1]; m.Bursts().Own && first.Power > limit && last.Power <= limit {
		// What the analyzer makes is there again with the first attenuation. What has merely gone is not.
		if again, err := measure(ctx, physics.InputOf(first.Settings)); err != nil || again.Power < first.Power/2 {
			f.Widen(0, 1, unevenMarks)
			return f, err
		}
	}

	// Of the readings that agree, the last that stands well above the noise holds the least of the product.
	chosen := len(steps) - 1 - agreeing
	for i := chosen + 1; i < len(steps); i++ {
		if steps[i].Power > 25*steps[i].Beside {
			chosen = i
		}
	}
	settled := steps[chosen]
	if line != nil && explained && bounds.Least > 0 {
		settled.Power = min(settled.Power, bounds.Most+settled.Beside) // all the readings together show what is still the analyzer's
	}
	result := settled
	result.Band, result.Phase = f.Band, f.Phase
	if line != nil {
		if result, err = m.withLine(ctx, f, settled, first.Settings.RBW, reference, limit); err != nil {
			return f, err
		}
	} else if result.Power > limit {
		raised := physics.InputOf(result.Settings).Attenuation - physics.InputOf(f.Settings).Attenuation
		result.Floor = min(1.1*result.Beside, f.Floor*raised.Ratio())
	}
	if explained && (agreeing == 0 || harmonic > 0) {
		allowForMixer(&result, settled, bounds)
	}
	if before := steps[len(steps)-2]; agreeing == 0 && settled.Above() < before.Above()/3 && (settled.Power >= result.Above()/4 || !result.StandsOut()) {
		// It was still falling as the analyzer's own does, and no neighbour makes up the level: this is the bench's floor.
		result.Beside, result.Floor = result.Power, result.Power
	}
	return result, nil
}

// withFloorOf has each later reading allow for the noise that the first has shown, raised by the attenuation.
// That may be far more than the analyzer's data sheet gives.
func withFloorOf(first verdict.Finding, measure Gauge) Gauge {
	return func(ctx context.Context, in physics.Input) (verdict.Finding, error) {
		f, err := measure(ctx, in)
		if err == nil {
			raised := (physics.InputOf(f.Settings).Attenuation - physics.InputOf(first.Settings).Attenuation).Ratio()
			narrower := float64(max(f.Settings.RBW, f.Settings.Summed) / max(first.Settings.RBW, first.Settings.Summed))
			f.Floor = max(f.Floor, min(1.1*f.Beside, first.Floor*raised*narrower))
		}
		return f, err
	}
}

// takeSteps reads on from the first with ever more attenuation, and says how many of the last readings agreed with the one before.
// Line is nil unless that is what is measured.
func (m *Bench) takeSteps(ctx context.Context, first verdict.Finding, measure Gauge, line *narrowLine, limit float64, harmonic int) (steps []verdict.Finding, agreeing int, err error) {
	for steps = []verdict.Finding{first}; agreeing < 2; {
		last := steps[len(steps)-1]
		// Two readings can agree by chance where the analyzer's product is in opposition, so near the limit it takes three.
		var radios spectrum.Bounds
		var explained bool
		if len(steps) > 1 {
			radios, explained = unmix(steps, harmonic, math.Inf(1))
		}
		mayReach := func(power float64) bool { return len(steps) > 1 && (!explained || radios.Most > power) }
		pinned := explained && radios.Most < 1.2*last.Above() && radios.Least > last.Above()/1.2 && (radios.Most < limit || radios.Least > limit)
		if agreeing == 1 && (harmonic == 0 || !mayReach(limit/2)) || len(steps) > 2 && pinned || harmonic == 0 && explained && radios.Least > limit+last.Beside {
			break
		}

		at, noise := physics.InputOf(last.Settings), last.Beside*physics.AttenuatorStep.Ratio()
		if line == nil {
			noise -= min(first.Phase, last.Beside) * (physics.AttenuatorStep.Ratio() - 1) // phase noise does not rise
		}
		// Near the limit the noise is kept 16 dB under both it and the line.
		nearLimit := last.Above() > limit/30 || mayReach(limit/3)
		if line != nil && nearLimit {
			noise *= line.narrow(min(max(last.Power, limit/10), limit) / 40 / noise)
		}
		lost := len(steps) > 1 && last.Above() < noise && !(nearLimit && noise < limit/5)
		if lost || at.Attenuation+physics.AttenuatorStep/2 > m.caps.MaxAttenuation {
			break
		}
		next, err := measure(ctx, at.Plus(physics.AttenuatorStep))
		if err != nil || physics.InputOf(next.Settings).Attenuation-at.Attenuation < physics.AttenuatorStep/2 {
			return steps, agreeing, err
		}
		if harmonic == 0 {
			// Where the emission is broader than this look at it, the first look showed what lies beside it.
			next.Beside = min(next.Beside, 1.3*noise)
		}
		if steps, agreeing = append(steps, next), agreeing+1; !holdsStill(last, next) {
			agreeing = 0
		}
	}
	return steps, agreeing, nil
}

// boundRadio bounds the radio's part in the steps. While that leaves a harmonic's verdict open, it reads half a step
// back and then further on: a reading too noisy to give the level can still rule a level out.
func (m *Bench) boundRadio(ctx context.Context, steps []verdict.Finding, measure Gauge, limit float64, harmonic int) (spectrum.Bounds, bool, error) {
	own, last := m.ownHarmonic(steps[0], harmonic), steps[len(steps)-1]
	bounds, explained := unmix(steps, harmonic, own)
	for _, more := range []units.Gain{-physics.AttenuatorStep / 2, physics.AttenuatorStep / 2, physics.AttenuatorStep} {
		in := physics.InputOf(last.Settings).Plus(more)
		if harmonic == 0 || !explained || bounds.Most < 0.8*limit || bounds.Least > 1.25*limit {
			break
		}
		if more < 0 && len(steps) == 1 || in.Attenuation > m.caps.MaxAttenuation || last.Beside*more.Ratio() > 3*limit {
			continue
		}
		extra, err := measure(ctx, in)
		if err != nil {
			return bounds, explained, err
		}
		steps = slices.SortedStableFunc(slices.Values(append(slices.Clone(steps), extra)), func(a, b verdict.Finding) int {
			return cmp.Compare(physics.InputOf(a.Settings).Attenuation, physics.InputOf(b.Settings).Attenuation)
		})
		if tighter, ok := unmix(steps, harmonic, own); ok {
			bounds = tighter
		} else {
			bounds.Least = 0 // the readings contradict each other
		}
	}
	return bounds, explained, nil
}

// holdsStill reports whether two readings differ by no more than noise explains.
func holdsStill(a, b verdict.Finding) bool {
	if a.Settings.RBW == b.Settings.RBW && b.Power < 1.12*a.Power {
		return b.Power > 0.85*a.Power
	}
	return math.Abs(a.Above()-b.Above()) <= 0.12*max(a.Above(), b.Above())+0.5*max(a.Beside, b.Beside)
}

// unmix bounds the radio's part in the steps. Product is the most that the analyzer is expected to have made at the first.
func unmix(steps []verdict.Finding, harmonic int, product float64) (spectrum.Bounds, bool) {
	readings := make([]spectrum.Step, len(steps))
	for i, s := range steps {
		noise := min(s.Beside, s.Floor)
		readings[i] = spectrum.Step{Power: max(0, s.Power-noise), Blur: max(0.25*noise, s.Hidden), Attenuation: physics.InputOf(s.Settings).Attenuation}
	}
	return spectrum.Unmix(readings, harmonic, product)
}

// allowForMixer widens a finding of which the reading is all or part, by what the steps leave open of the radio's share in that reading.
func allowForMixer(f *verdict.Finding, reading verdict.Finding, radios spectrum.Bounds) {
	lower := 1 - radios.Least/max(reading.Above(), reading.Power/100)
	if reading.Power < f.Above()/4 && f.StandsOut() {
		// The level is mostly a neighbour's, and only the line's share of it is in doubt.
		lower *= reading.Power / f.Above()
	}
	f.Widen(1-lower, 1+(radios.Most-reading.Power)/f.Power, analyzerDistorts)
}

// mostAmplitude is the largest amplitude that the steps leave possible for the radio's emission, whatever law the
// analyzer's product follows. That falls at least as the root of the attenuation; in opposition to the radio's,
// it can have been as large at an earlier step as both readings together allow.
func mostAmplitude(steps []verdict.Finding) float64 {
	last, left := steps[len(steps)-1], math.Inf(1)
	for _, earlier := range steps[:len(steps)-1] {
		share := math.Sqrt((physics.InputOf(earlier.Settings).Attenuation - physics.InputOf(last.Settings).Attenuation).Ratio())
		left = min(left, share*(math.Sqrt(earlier.Power)+math.Sqrt(last.Power))/(1-share))
	}
	return math.Sqrt(last.Above()+0.3*last.Beside) + left
}

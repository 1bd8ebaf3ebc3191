package schedule

import (
	"time"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/timing"
	"txbench/profiles"
)

// declaredTiming is the timing that estimates go by.
func (j Job) declaredTiming() timing.Pattern {
	b := j.EUT.Burst
	if b == nil || j.Mode == limits.Standby {
		return timing.Pattern{}
	}
	// A run waits about this much longer than the period, since few radios keep theirs exactly.
	const wait = 1.2
	p := timing.Declared(b.On.Std(), b.Period.Std())
	p.Period = time.Duration(wait * float64(p.Period))
	bn := j.EUT.Bandwidth()
	if !j.EUT.Hopping.Empty() {
		// Every reading waits for one channel, which a random order may leave out for several rounds.
		const rounds = 4
		channels := max(1, float64(j.EUT.Hopping.Width()/(2*bn)))
		p.Period, p.Duty = time.Duration(rounds*channels*float64(p.Period)), p.Duty/channels
	}
	if KeysCarrier(j.EUT.Emission) && bn > 0 && j.Plainest() != instruments.Carrier {
		// Usual codes are on for about a third of a packet, with marks of a few times 1 / BN.
		const fill, cycles = 0.3, 5
		p.Mark, p.Fill, p.Duty = min(p.On/2, units.Seconds(cycles/float64(bn))), fill, fill*p.Duty
	}
	return p
}

// declaredCarrier is what the radio's signal should occupy, or the zero Band in standby.
func (j Job) declaredCarrier() units.Band {
	if j.Mode != limits.Transmit {
		return units.Band{}
	}
	if !j.EUT.Hopping.Empty() {
		return j.EUT.Hopping
	}
	return units.Around(j.Channel, j.EUT.Bandwidth()/2)
}

// perTrace is what one acquisition takes beside its sweep.
func (p *Planner) perTrace() time.Duration {
	const exchanges, commands = 20 * time.Millisecond, 7
	return exchanges + p.options.Analyzer.Overhead + commands*p.options.Analyzer.Pause
}

// readings is the time of that many short readings in zero span.
func (p *Planner) readings(j Job, n int) time.Duration {
	b := j.declaredTiming()
	return time.Duration(n) * (p.perTrace() + max(physics.ShortestAverage, b.Period+b.On))
}

// takes is the time of a sweep, in as many traces as it needs.
func (p *Planner) takes(j Job, q physics.Sweep) time.Duration {
	b := j.declaredTiming()
	q.Speed = p.options.Analyzer.Speed
	traces := q.Traces(p.options.Analyzer)
	switch {
	case b.Period > 0 && q.Detection == physics.Mean:
		traces = q.Cells() + 1
	case q.Holds(b):
		traces = 3
	}
	return q.Takes(b) + time.Duration(traces)*p.perTrace()
}

// zoomTime is the time of one final measurement in that RBW: a short sweep and a reading.
func (p *Planner) zoomTime(j Job, rbw units.Frequency) time.Duration {
	b := j.declaredTiming()
	return p.takes(j, physics.Zoom(units.Around(0, rbw), rbw, b, physics.Input{})) + p.perTrace() + physics.LevelTime(b, rbw, physics.QuickSamples)
}

// sumTime estimates the sum of one reference bandwidth.
func (p *Planner) sumTime(j Job, window units.Band, reference units.Frequency) time.Duration {
	b := j.declaredTiming()
	q := physics.NarrowSweep(window, physics.SummingRBW(p.options.Analyzer, window, reference, j.declaredCarrier()), reference, physics.SummingSamples(b), physics.Input{})
	if !q.Selects(b) {
		return p.takes(j, q)
	}
	q.Detection = physics.Peak
	return p.takes(j, q) + p.readings(j, physics.SelectedCells(b))
}

// oneOff names something that a run does only once.
type oneOff struct {
	signal    SignalKey
	condition *Condition
	steadying bool
	quantity  Quantity
}

// once returns that time when it is first asked about something, and then 0.
func (p *Planner) once(what oneOff, takes time.Duration) time.Duration {
	if p.allowed[what] {
		return 0
	}
	p.allowed[what] = true
	return takes
}

// addSteadying adds the pause and the second reading that show a quantity to be steady.
func (p *Planner) addSteadying(q Quantity, steps []*Step, reading time.Duration) {
	if len(steps) == 0 {
		return
	}
	if steps[0].Path.To != profiles.Analyzer {
		reading = 0 // a meter is always read twice
	}
	steps[0].Estimate += p.once(oneOff{steadying: true, quantity: q}, SteadyPause+reading)
}

// overhead estimates what a step spends on keying the radio and finding its signal.
func (p *Planner) overhead(j Job) time.Duration {
	if j.Mode == limits.Standby {
		return p.Settle()/4 + p.readings(j, 1)
	}
	return 2*p.Settle() + p.readings(j, 4)
}

// addSurvey adds the first look at the signal to the first of the steps, if that is sure to use the analyzer.
func (p *Planner) addSurvey(j Job, state instruments.State, steps []*Step) {
	if len(steps) == 0 || steps[0].Path.To != profiles.Analyzer || j.Mode == limits.Standby {
		return
	}
	b := j.declaredTiming()
	rbw := j.ShapeRBW(p.options.Analyzer, b.On)
	zoom := func(rbw units.Frequency) time.Duration {
		return p.takes(j, physics.Survey(units.Around(j.Channel, physics.CellsAcross/2*rbw), rbw, b, physics.Input{}))
	}
	zooms := zoom(rbw)
	for span := max(3*j.EUT.Bandwidth(), units.PPM(200).Of(j.Channel)); span > 2*physics.CellsAcross*rbw; span /= 8 {
		zooms += zoom(span / physics.CellsAcross)
	}
	look := max(physics.LongLook, b.Period*33/10)
	if look < 6*b.Period {
		look *= 4 // it holds too few packets, and one three times as long follows
	}
	steps[0].Estimate += p.once(oneOff{signal: SignalKey{0, j.Modulation, state}}, look+physics.ShortLook+p.perTrace()) +
		p.once(oneOff{signal: SignalKey{j.Channel, j.Modulation, state}, condition: j.Condition}, zooms+p.readings(j, 1))
}

// estimateRests adds the rests of a radio that has a duty cycle.
func (s *Schedule) estimateRests() {
	duty := s.Plan.EUT.DutyCycle
	if duty == nil {
		return
	}
	var worked time.Duration
	for _, st := range s.Steps {
		if st.Fallback || st.Mode != limits.Transmit {
			continue
		}
		// A step starts only with half of the transmit time in hand, and a tenth is kept in reserve.
		if st.lead >= duty.Rest.Std() {
			worked = 0
		} else if worked > duty.Transmit.Std()*4/10 {
			worked, st.lead = 0, duty.Rest.Std()
		}
		spell := duty.Transmit.Std() * 9 / 10
		worked += st.Estimate
		st.lead += worked / spell * duty.Rest.Std()
		worked %= spell
	}
}

// A radio may take longer to come up than its plan allows, and then reads low and off frequency.
// So the run's first reading of each quantity is taken again after this pause.
const SteadyPause = 1500 * time.Millisecond

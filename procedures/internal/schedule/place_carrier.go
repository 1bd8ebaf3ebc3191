package schedule

import (
	"cmp"
	"time"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/timing"
	"txbench/profiles"
)

// PlaceFrequency puts a bare carrier on the counter, if there is one, and anything else on the analyzer.
func PlaceFrequency(p *Planner, j Job) ([]*Step, error) {
	if _, err := j.Test().Document.FrequencyTolerance(j.Declared()); err != nil {
		return nil, err
	}
	if !j.EUT.Hopping.Empty() {
		return []*Step{{}}, nil // there is nothing to measure, and the step says so
	}
	bare := j.Plainest() == instruments.Carrier && j.EUT.Burst == nil && j.EUT.AllocatedBand.Empty()
	reading := p.frequencyTime(j)
	steps, err := p.throughEither(j, profiles.Counter, bare, 2*p.Settle()+650*time.Millisecond, p.overhead(j)+reading)
	if j.sendsOneLine() && j.EUT.Burst == nil {
		p.addSteadying(CarrierFrequency, steps, reading)
	}
	p.addSurvey(j, j.Plainest(), steps)
	return steps, err
}

// frequencyTime estimates one reading on the analyzer.
func (p *Planner) frequencyTime(j Job) time.Duration {
	b, caps := j.declaredTiming(), p.options.Analyzer
	switch line := j.sendsOneLine() || KeepsCarrier(j.EUT.Emission); {
	case line && b.Period > 0:
		return p.readings(j, 3*(LeastReadings+3))
	case b.Period > 0:
		reading := cmp.Or(EdgeAverage(caps, b, cmp.Or(j.EUT.Bandwidth(), units.PPM(100).Of(j.Channel))), p.readings(j, edgeCells))
		return (LeastReadings + 4) * reading // few packets scatter, so it takes more readings
	case !line:
		return (LeastReadings + 1) * 3 * (EdgeSweep + p.perTrace())
	}
	rbw := physics.LineRBW(caps, units.PPM(0.05).Of(j.Channel))
	takes := p.takes(j, physics.Sweep{Band: units.Around(j.Channel, 5*rbw), RBW: rbw, Detection: physics.Mean, Density: 4, Samples: 1})
	if caps.Counter {
		takes += 2*p.perTrace() + min(time.Second, units.Seconds(2*physics.PerRBW/float64(rbw)))
	}
	return takes + p.readings(j, 2)
}

// The centre of a modulated signal is the mean of that many readings, each of three sweeps of that length.
const (
	LeastReadings = 5
	MostReadings  = 150
	EdgeSweep     = 700 * time.Millisecond
)

// PlacePower puts a steady signal on the power meter, if there is one, and anything else on the analyzer.
func PlacePower(p *Planner, j Job) ([]*Step, error) {
	if _, err := j.Test().Document.Power(j.Declared(), limits.Conducted); err != nil {
		return nil, err
	}
	steady := j.EUT.Burst == nil && j.EUT.Hopping.Empty() && !j.EUT.Emission.SingleSideband()
	steps, err := p.throughEither(j, profiles.PowerMeter, steady, 2*p.Settle()+1600*time.Millisecond, p.overhead(j)+300*time.Millisecond+p.readings(j, 8))
	p.addSteadying(CarrierPower, steps, p.readings(j, 1))
	p.addSurvey(j, j.Plainest(), steps)
	return steps, err
}

// DriftInterval is the longest wait between two readings.
const DriftInterval = 5 * time.Minute

// PlaceDrift places the test as a frequency error is placed.
func PlaceDrift(p *Planner, j Job) ([]*Step, error) {
	t := j.Test()
	length := t.WarmUp.Std() + t.Duration.Std() + p.overhead(j)
	steps, err := p.throughEither(j, profiles.Counter, j.Plainest() == instruments.Carrier && j.EUT.Burst == nil, length, length)
	p.addSurvey(j, j.Plainest(), steps)
	return steps, err
}

// EdgeRBW is the filter for the edges of a band of bursts. A wide one makes them steep, so that few packets place them.
func EdgeRBW(caps instruments.Capabilities, b timing.Pattern, width units.Frequency) units.Frequency {
	return max(physics.RBWAtMost(caps, width/10), physics.RBWAtLeast(caps, physics.QuickFor(b.On)))
}

// edgeCells is the number of cells in both tails of a band.
const edgeCells = 24

// AffordableReadings is how many readings of the edges are worth taking before a finer way is tried. Averages,
// which take averageFor each, are worth as much time as the steps that would take their place.
func AffordableReadings(b timing.Pattern, averageFor time.Duration) int {
	// Steps go once through the whole span, which has twice the cells of the tails.
	const usual, steps = 40, (2 + LeastReadings) * edgeCells
	if averageFor == 0 {
		return usual
	}
	return max(usual, min(MostReadings, int(steps*b.Period/averageFor)))
}

// EdgeAverage is how long fast sweeps are averaged for one reading of those edges. It is 0 where the
// packets come so often that a step in zero span for each cell is quick.
func EdgeAverage(caps instruments.Capabilities, b timing.Pattern, width units.Frequency) time.Duration {
	// The most time that the steps may take, and how often each cell must meet a packet in an average.
	const patience, meetings = 8 * time.Second, 8
	if edgeCells*(b.Period+b.On+caps.Overhead) <= patience {
		return 0
	}
	return max(2*b.Period, time.Duration(meetings/b.Duty*float64(physics.Pace(caps.Speed, 2*width, EdgeRBW(caps, b, width)))))
}

package schedule

import (
	"time"

	"txbench/instruments"
	"txbench/limits"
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
	if (j.sendsOneLine() || KeepsCarrier(j.EUT.Emission)) && j.EUT.Burst == nil {
		p.addSteadying(CarrierFrequency, steps, reading)
	}
	p.addSurvey(j, j.Plainest(), steps)
	return steps, err
}

// PlacePower puts a steady signal on the power meter, if there is one, and anything else on the analyzer.
func PlacePower(p *Planner, j Job) ([]*Step, error) {
	if _, err := j.Test().Document.Power(j.Declared(), limits.Conducted); err != nil {
		return nil, err
	}
	steady := j.EUT.Burst == nil && j.EUT.Hopping.Empty() && !j.EUT.Emission.SingleSideband()
	steps, err := p.throughEither(j, profiles.PowerMeter, steady, 2*p.Settle()+1600*time.Millisecond, p.overhead(j)+300*time.Millisecond+p.readings(j, 4))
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

package schedule

import (
	"cmp"
	"time"

	"txbench/instruments"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
)

// PlaceDensity places the power density on the most sensitive path that passes the channel.
func PlaceDensity(p *Planner, j Job) ([]*Step, error) {
	if _, err := j.AllowedDensity(); err != nil {
		return nil, err
	}
	steps, err := p.throughAnalyzer(j, units.Around(j.Channel, j.EUT.Bandwidth()/2), p.overhead(j)+p.densityTime(j))
	if err != nil {
		return nil, err
	}
	p.addSurvey(j, j.TestSignal(), steps)
	return steps[:1], nil // a path that hides the carrier can settle nothing
}

func (p *Planner) densityTime(j Job) time.Duration {
	const powerReadings = 8
	band := units.Around(j.Channel, j.EUT.Bandwidth()/2)
	return p.readings(j, powerReadings) + 2*p.takes(j, j.DensitySweep(p.options.Analyzer, band))
}

// DensityBandwidth is the bandwidth in which the power density is stated.
func (j Job) DensityBandwidth() units.Frequency { return cmp.Or(j.EUT.DensityBandwidth, units.MHz) }

// DensitySweep covers an emission in that band, with a filter that can be summed over the density's bandwidth.
func (j Job) DensitySweep(caps instruments.Capabilities, emission units.Band) physics.Sweep {
	const (
		// A signal that just fills the bandwidth loses under 0.1 dB over the edges of a sum of fineAcross filters.
		// A wider one loses only its slope over the width of a filter, where its top lies at a steep edge. So a filter may
		// be 1/inSignal of the signal, as long as coarseAcross of them fit into the bandwidth.
		fineAcross, coarseAcross, inSignal = 20, 3, 40
		// longest is the time that the sweep may spend on averaging.
		longest = 20 * time.Second
	)
	bandwidth := j.DensityBandwidth()
	rbw := physics.RBWAtMost(caps, min(bandwidth/coarseAcross, max(bandwidth/fineAcross, emission.Width()/inSignal)))
	q := physics.NarrowSweep(emission.Widened(emission.Width()/4), rbw, bandwidth, 2*physics.PreciseSamples, physics.Input{})
	q.Samples = max(2, min(q.Samples, longest.Seconds()*float64(rbw)/float64(q.Cells())))
	return q
}

// AllowedDensity applies the deviations of table 7.2 to the rated density (7.2.1, note).
func (j Job) AllowedDensity() (allowed limits.PowerRange, err error) {
	method, rated, key := limits.Method(j.Test().Method), j.EUT.PowerDensity, "eut.power_density"
	if method == limits.Radiated {
		rated, key = j.EUT.RadiatedPowerDensity, "eut.radiated_power_density"
	}
	if rated == nil {
		return limits.PowerRange{Source: limits.Source{Advice: noRatedDensity(key)}}, nil
	}
	// Only the deviation is taken from the document: a cap that it puts on the power is none on the density.
	channel := j.Declared()
	channel.Power, channel.RadiatedPower = cmp.Or(channel.Power, rated), cmp.Or(channel.RadiatedPower, rated)
	power, err := j.Test().Document.Power(channel, method)
	if err != nil || power.Deviation == nil {
		return limits.PowerRange{Source: limits.Source{Advice: power.Source.Advice}}, err
	}
	power.Lower, power.Upper = new(rated.Plus(power.Deviation[0])), new(rated.Plus(power.Deviation[1]))
	return power, nil
}

func noRatedDensity(key string) text.Text {
	return text.F("No rated power density is declared, so the value is given without a conclusion (7.2 note 2). To judge it, give %s.",
		"Номинальная плотность мощности не заявлена, поэтому значение приводится без вывода о соответствии (7.2, примечание 2). Для оценки укажите %s.", key)
}

// DensityName words the quantity.
func DensityName(bandwidth units.Frequency) text.Text {
	return text.F("highest power in %v", "наибольшая мощность в полосе %v", bandwidth)
}

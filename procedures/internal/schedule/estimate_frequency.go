package schedule

import (
	"cmp"
	"time"

	"txbench/internal/units"
	"txbench/procedures/internal/physics"
)

// frequencyTime estimates one reading on the analyzer.
func (p *Planner) frequencyTime(j Job) time.Duration {
	b, caps := j.declaredTiming(), p.options.Analyzer
	switch line := j.sendsOneLine() || KeepsCarrier(j.EUT.Emission); {
	case !line:
		return p.bandTime(j)
	case b.Period > 0:
		return p.lineInPacketsTime(j)
	}
	rbw := physics.LineRBW(caps, units.PPM(0.05).Of(j.Channel))
	takes := p.takes(j, physics.Sweep{Band: units.Around(j.Channel, 5*rbw), RBW: rbw, Detection: physics.Mean, Density: 4, Samples: 1})
	if caps.Counter {
		takes += 2*p.perTrace() + min(time.Second, units.Seconds(2*physics.PerRBW/float64(rbw)))
	}
	return takes + p.readings(j, 2) + p.findingLineTime(j)
}

// records is the time of that many records through a filter, each of which lasts at least so long and meets a packet.
func (p *Planner) records(j Job, n int, rbw units.Frequency, atLeast time.Duration) time.Duration {
	if b := j.EUT.Burst; b != nil {
		// Where the gaps vary, about one record in ten meets no packet.
		atLeast = max(atLeast, PacketWait(j.declaredTiming(), b.Period.Std(), rbw)*11/10)
	}
	return time.Duration(n) * (atLeast + p.perTrace())
}

// lineInPacketsTime estimates a balance of three records in each filter, and the readings in the last.
func (p *Planner) lineInPacketsTime(j Job) (takes time.Duration) {
	b, caps := j.declaredTiming(), p.options.Analyzer
	filters := j.LineFilters(caps, b, units.PPM(0.05).Of(j.Channel))
	for _, rbw := range filters {
		takes += p.records(j, 3, rbw, LineRecord(rbw))
	}
	last := filters[len(filters)-1]
	return takes + p.records(j, 3*(LeastReadings-1), last, LineRecord(last)) + p.findingLineTime(j)
}

// findingLineTime estimates the sweep that finds a carrier among its sidebands.
func (p *Planner) findingLineTime(j Job) time.Duration {
	if j.sendsOneLine() {
		return 0
	}
	b := j.declaredTiming()
	return p.takes(j, physics.Survey(units.Around(j.Channel, j.EUT.Bandwidth()/2), j.ShapeRBW(p.options.Analyzer, b.On), b, physics.Input{}))
}

// bandTime estimates the spectrum of a modulated signal, and then its flanks.
func (p *Planner) bandTime(j Job) (takes time.Duration) {
	// The records that each tail adds to a band, and that finding both flanks and reading two pairs there takes.
	const inTail, toFind = 3, 8
	b, caps := j.declaredTiming(), p.options.Analyzer
	width := cmp.Or(j.EUT.Bandwidth(), units.PPM(100).Of(j.Channel))
	rbw := EdgeRBW(caps, b, width)
	sweep := func(half units.Frequency) time.Duration {
		return p.takes(j, BandSweep(units.Around(j.Channel, half), rbw, b, physics.Input{}))
	}
	switch {
	case b.Period == 0:
		takes = (LeastReadings + 1) * (sweep((0.5+UsualTail)*width) + 2*sweep(2.5*rbw))
	case RarePackets(caps, b):
		takes = p.records(j, CellsInBand+1+2*inTail, rbw, 0)
	default:
		takes = sweep((0.5 + UsualTail) * width)
	}
	if ConstantEnvelope(j.EUT.Emission) {
		// Beside the least pairs, a swing takes two in a second filter, and gentle flanks two that show their slope.
		return takes + p.records(j, toFind+2*LeastPairs, rbw, FlankRecord)
	}
	finds := len(EdgeFilters(caps, b, width, j.Channel))
	return takes + p.records(j, finds*toFind+2*(LeastPairs-2), rbw, FlankRecord)
}

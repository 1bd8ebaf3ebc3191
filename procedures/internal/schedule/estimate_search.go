package schedule

import (
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/timing"
	"txbench/profiles"
)

// This file estimates the search for spurious emissions, in the order in which a run takes its parts.

// expectedInputs are the least attenuation that the job is expected to allow on a path, and one that is gentle to the mixer.
func (p *Planner) expectedInputs(j Job, path *profiles.Path) (least, gentle units.Gain) {
	caps := p.options.Analyzer
	if gentle = min(physics.AttenuatorStep, caps.MaxAttenuation); j.Mode != limits.Transmit {
		return 0, gentle
	}
	carrier := j.MostPower().Plus(-physics.LossAt(path, j.Channel))
	least = physics.LeastAttenuation(caps, carrier, j.Plainest() != instruments.Carrier)
	return least, max(gentle, physics.AttenuationFor(caps, carrier, physics.LinearMixer))
}

// expectedNoise is the noise in one hertz of a band at the connector, in milliwatts.
func (p *Planner) expectedNoise(path *profiles.Path, band units.Band, attenuation units.Gain) float64 {
	return physics.NoiseIn(p.Bench, p.options.Analyzer.Noise, path, band, attenuation)
}

// expectedRoom is the ratio of a segment's limit to its noise at that attenuation.
func (p *Planner) expectedRoom(path *profiles.Path, seg Segment, attenuation units.Gain) float64 {
	return seg.Limit() / (p.expectedNoise(path, seg.Band, attenuation) * float64(seg.Reference))
}

// watchTime estimates the watch of the segments through a path.
func (p *Planner) watchTime(j Job, path *profiles.Path, segments []Segment, watch physics.Watch) (takes time.Duration) {
	caps := p.options.Analyzer
	segments = slices.DeleteFunc(slices.Clone(segments), func(s Segment) bool { return !physics.Reach(p.Bench, path, caps).Covers(s.Band) })
	if len(watch) == 0 || len(segments) == 0 {
		return 0
	}
	least, gentle := p.expectedInputs(j, path)
	w := Watcher{Analyzer: caps, Emitter: j.DeclaredEmitter(), Watch: watch, Room: RoomFor(j.declaredTiming()),
		Front: func(s Segment) units.Gain {
			return physics.SearchAttenuation(caps, least, gentle, p.expectedRoom(path, s, 0))
		},
		Floor: func(band units.Band, attenuation units.Gain) float64 { return p.expectedNoise(path, band, attenuation) }}
	for _, window := range w.Windows(segments) {
		takes += p.windowTime(j, window, watch)
	}
	return takes
}

// windowTime estimates one window by the quicker way, with its few acquisitions and the proof of the carrier after it.
func (p *Planner) windowTime(j Job, w Window, watch physics.Watch) time.Duration {
	const acquisitions = 4
	pace, bursts := physics.Pace(p.options.Analyzer.Speed, w.Band.Width(), w.RBW), j.declaredTiming()
	takes := watch.Takes(pace)
	if bursts.Period > 0 {
		takes = min(takes, w.Sweep().DwellTime(bursts)+j.WatchFor(timing.Pattern{}).Takes(pace))
	}
	if j.Mode == limits.Transmit {
		takes += p.readings(j, 1)
	}
	return takes + acquisitions*p.perTrace()
}

// segmentTime estimates what a segment takes beyond the first watch, if it holds nothing but the radio's harmonics.
func (p *Planner) segmentTime(j Job, path *profiles.Path, seg Segment) time.Duration {
	caps, b := p.options.Analyzer, j.declaredTiming()
	least, _ := p.expectedInputs(j, path)
	rbw, room := physics.RBWAtLeast(caps, seg.Reference), p.expectedRoom(path, seg, least)
	if j.Mode == limits.Standby && caps.Preamp {
		room *= units.Gain(caps.Noise - caps.PreampNoise).Ratio()
	}
	hides := usualCrests * physics.SlowFilter(b, rbw, seg.Summed) / room
	var takes time.Duration
	switch {
	case b.Period > 0 && seg.Summed && hides > 1:
		takes = p.sumTime(j, seg.Band, seg.Reference)
	case b.Period > 0:
	case seg.Summed:
		band := seg.Band.Widened(seg.Reference / 2).Within(seg.Domain)
		takes = p.takes(j, physics.NarrowSweep(band, physics.SummingRBW(caps, band, seg.Reference, j.declaredCarrier()), seg.Reference, physics.QuickSamples, physics.Input{}))
	default:
		// Noise alone calls for a zoom in about every other segment.
		if takes = p.zoomTime(j, rbw)/2 + p.takes(j, physics.Prescan(seg.Band, rbw, physics.Input{})); hides > 1 {
			takes += p.takes(j, physics.RMSScan(seg.Band, rbw, physics.Input{}))
		}
	}
	if !seg.Summed && hides > 1 {
		takes += p.lowerNoiseTime(j, physics.Averaging(seg.Band, rbw, physics.Input{}, hides), hides, room)
	}
	if j.Mode == limits.Transmit {
		for _, n := range physics.HarmonicsIn(seg.Band, j.Channel) {
			takes += p.harmonicTime(j, seg.Reference, room, p.ownHarmonic(j, path, n)/seg.Limit())
		}
	}
	return takes
}

// usualCrests is how far the highest crest of a watch stands above the mean noise, with the allowance for a line between two cells.
const usualCrests = 18

// lowerNoiseTime estimates the remedy for crests that are that ratio over the limit. Q is the sweep that would average them.
func (p *Planner) lowerNoiseTime(j Job, q physics.Sweep, hides, room float64) time.Duration {
	// Up to this ratio the crests over the limit are so few that repeated watches are rid of them.
	const fewCrests = 1.4
	caps, b := p.options.Analyzer, j.declaredTiming()
	watch := j.WatchFor(b)
	if len(watch) == 0 {
		return 0
	}
	if hides < fewCrests {
		return (physics.Repeats - 1) * p.windowTime(j, Window{Band: q.Band, RBW: q.RBW}, watch.OneOf(physics.Repeats))
	}
	takes := Forever
	if averaged, possible := q.Averaged(watch, b); possible {
		takes = q.AveragingTime(averaged, caps)
	} else if q, averaged, possible := q.OverPackets(watch, b, room); possible {
		takes = q.AveragingTime(averaged, caps)
	}
	switch {
	case b.Period > 0:
		return min(takes, q.DwellTime(b), LongestCare)
	case takes > LongestPassing || hides > physics.PeakNoise/physics.AveragedNoise:
		return 0
	}
	return takes
}

// ownHarmonic is what a poor mixer would make of the carrier at a gentle attenuation, in milliwatts at the connector.
func (p *Planner) ownHarmonic(j Job, path *profiles.Path, n int) float64 {
	input := j.MostPower().Plus(-physics.LossAt(path, j.Channel))
	attenuation := physics.AttenuationFor(p.options.Analyzer, input, physics.LinearMixer)
	return physics.MixerHarmonic(input.Plus(-attenuation), n).Plus(attenuation + physics.LossAt(path, units.Frequency(n)*j.Channel)).Milliwatts()
}

// harmonicTime estimates the attenuator's steps on a harmonic. Room is the ratio of the limit to the
// floor, and own that of the harmonic that a poor mixer would make to the limit.
func (p *Planner) harmonicTime(j Job, reference units.Frequency, room, own float64) time.Duration {
	narrow := physics.RBWAtMost(p.options.Analyzer, reference/30)
	total := p.zoomTime(j, reference) + 2*p.zoomTime(j, narrow) + p.readings(j, 2)
	// Each step takes 10 dB off the analyzer's own, and the filter has to take as much off the noise.
	for rbw, left := reference*units.Frequency(room/1000), own; ; rbw, left = rbw/10, left/10 {
		if total += p.zoomTime(j, min(narrow, max(narrow/60, rbw))); left < 0.1 {
			break
		}
	}
	// Where the analyzer's own is negligible, only a harmonic that shows is stepped. About every other does.
	if own < 1e-3 {
		return total / 2
	}
	return total
}

// usualEmissions allows for what a search finds in a usual radio: one emission or so, each measured, found again under max hold and timed.
func (p *Planner) usualEmissions(j Job) time.Duration {
	const inStandby, inTransmit, readings = 6 * time.Second, 11 * time.Second, 22
	// The levels of packets are averaged for about this long, where a period is shorter.
	const precise = 400 * time.Millisecond
	if _, _, wanted := j.Intermittent(); !wanted {
		return p.readings(j, readings/2)
	}
	if j.Mode == limits.Standby {
		return inStandby
	}
	if j.declaredTiming().Period > 0 {
		return inTransmit + max(readings*precise, p.readings(j, readings))
	}
	return inTransmit + p.readings(j, readings)
}

// proofTime is what the proofs of the carrier add to a search that takes that long.
func (p *Planner) proofTime(j Job, takes time.Duration) time.Duration {
	if j.Mode != limits.Transmit {
		return 0
	}
	// A proof waits for the end of a batch of sweeps, so they come half as often as they fall due.
	return p.readings(j, int(takes/(2*ProofInterval(j.declaredTiming()))))
}

// ProofInterval is how long a search may go on between two looks at the carrier. A look takes a period, so slow packets get more.
func ProofInterval(b timing.Pattern) time.Duration { return max(2*time.Second, 10*b.Period) }

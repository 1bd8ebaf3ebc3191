package physics

import (
	"math"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/procedures/internal/timing"
)

// Target is an emission that a watch must find. One that is on for a share D of the time is met by a fast
// sweep with that probability, so n sweeps under max hold miss it with probability (1 − D)ⁿ.
type Target struct {
	Share, Miss float64
	// Gap is its longest pause. One unbroken batch of sweeps must outlast that, and the whole watch Span.
	Gap, Span time.Duration
	// Solid, unless it is 0, is the least time for which it stays on. Sweeps much quicker than that cannot miss it.
	Solid time.Duration
	// InPackets says that it comes with the radio's packets, so that waiting a period at each cell finds it too.
	InPackets bool
}

// The chances of a miss: in a search for what comes with the radio's packets, in one for what comes and goes
// by itself, and in a second look at something that was found.
const (
	MissInPackets = 1e-4
	MissOfPassing = 1e-2
	MissInZoom    = 5e-3
)

// MissAtPosition is the most that one position of a site may miss of the packets. More would spoil the pattern that the positions give together.
const MissAtPosition = 0.1

// InPackets is the target for what is sent with a pattern's marks.
func InPackets(p timing.Pattern, miss float64) Target {
	// The share is taken low: a filter needs time to rise, and a few irregular packets give it only roughly.
	t := Target{Share: 0.85 * p.Duty, Miss: miss, Gap: p.Period + p.On, InPackets: true}
	if p.Irregular {
		t.Share = 0.7 * p.Duty
	}
	if t.Span = t.Gap; !p.Keyed() {
		t.Solid = p.On
	}
	return t
}

// Passing is the target for what is on for that share of the time, with gaps up to that long.
func Passing(share float64, gap time.Duration) Target {
	return Target{Share: share, Miss: MissOfPassing, Gap: gap * 21 / 20, Span: 2 * gap}
}

func (t Target) spread(n float64) Target {
	t.Miss = math.Pow(t.Miss, 1/n)
	t.Gap = time.Duration(float64(t.Gap) * (1 - t.Miss))
	t.Span = t.Gap
	return t
}

// sweeps is how many the target needs at that pace, which is the time from one sweep to the next.
func (t Target) sweeps(pace time.Duration) int {
	if 2*pace <= t.Solid {
		return 1
	}
	return int(math.Ceil(math.Log(t.Miss) / math.Log1p(-min(0.9, t.Share))))
}

// Watch is the targets that one series of sweeps must meet.
type Watch []Target

// Spread is the watch at each of n positions that together meet this one.
func (w Watch) Spread(n float64) Watch {
	spread := make(Watch, len(w))
	for i, t := range w {
		spread[i] = t.spread(n)
	}
	return spread
}

// Repeats is the most watches of which the lowest is kept.
const Repeats = 3

// OneOf is each of n watches that must all meet an emission, and together miss it no more often than this one.
func (w Watch) OneOf(n float64) Watch {
	each := slices.Clone(w)
	for i := range each {
		each[i].Miss /= n
	}
	return each
}

// Sweeps is how many it takes at that pace.
func (w Watch) Sweeps(pace time.Duration) (n int) {
	for _, t := range w {
		n = max(n, t.sweeps(pace))
	}
	return n
}

// Times returns how long one unbroken batch of sweeps must last, and all of them.
func (w Watch) Times() (batch, span time.Duration) {
	for _, t := range w {
		batch, span = max(batch, t.Gap), max(span, t.Span)
	}
	return batch, span
}

// Broken is how long the watch must last if no batch outlasts the longest gap, and that share of the time is lost between
// the batches. Each time that an emission comes on, it may then fall into a break.
func (w Watch) Broken(lost float64) (span time.Duration) {
	const leastLost, mostLost = 0.1, 0.5
	for _, t := range w {
		span = max(span, time.Duration(float64(t.Gap)*math.Ceil(math.Log(t.Miss)/math.Log(min(mostLost, max(leastLost, lost))))))
	}
	return span
}

// Takes is the time of the watch at that pace.
func (w Watch) Takes(pace time.Duration) time.Duration {
	_, span := w.Times()
	return max(span, time.Duration(w.Sweeps(pace))*pace)
}

// Unhurried is the longest sweep time that does not make the watch longer. Fewer, slower sweeps spare the analyzer.
func (w Watch) Unhurried() time.Duration {
	_, span := w.Times()
	slowest := span
	for _, t := range w {
		slowest = min(slowest, max(t.Solid/4, span/time.Duration(3*t.sweeps(span+t.Solid))))
	}
	return slowest
}

// Pace is the expected time from one fast sweep of that width to the next. A swept filter needs about
// 1 / RBW for each RBW that it passes.
func Pace(speed instruments.SweepSpeed, width, rbw units.Frequency) time.Duration {
	const fastest = time.Millisecond
	if speed == (instruments.SweepSpeed{}) {
		speed = instruments.SweepSpeed{Retrace: 3 * time.Millisecond, Factor: 1.1, FFTUpTo: 3 * units.KHz}
	}
	seconds := max(1, speed.Factor) * float64(width/rbw/rbw)
	if rbw <= speed.FFTUpTo {
		// One transform takes a few times 1 / RBW, and covers about this many RBWs.
		const cells = 200
		seconds = min(seconds, 2*math.Ceil(float64(width/rbw)/cells)/float64(rbw))
	}
	return speed.Retrace + max(fastest, units.Seconds(seconds))
}

// SlowFilter is the ratio by which a filter that cannot follow a pattern may show its marks too low in a held peak.
// A sum over narrow filters loses less than one filter does, since it keeps the keying's sidebands.
func SlowFilter(p timing.Pattern, rbw units.Frequency, summed bool) float64 {
	if p.Period == 0 || p.Own {
		return 1
	}
	// A Gaussian filter reaches this share of a short pulse's amplitude.
	reached := func(length time.Duration) float64 { return math.Erf(1.334 * float64(rbw) * length.Seconds()) }
	marks, packets := max(reached(p.Mark), p.Fill*reached(p.On)), reached(p.On)
	if summed {
		return 1 / max(marks, p.Fill*packets, p.Duty)
	}
	return 1 / math.Pow(max(marks, p.Duty), 2)
}

// Averaging is a sweep for a watch in which the crests of the noise are that ratio too high. Each point averages as
// few samples as will bring them down by it, and no more than bring them to AveragedNoise times the mean.
func Averaging(band units.Band, rbw units.Frequency, in Input, tooHigh float64) Sweep {
	// Three samples halve the crests, and six take them to a third.
	q := Sweep{Band: band, RBW: rbw, Detection: Screen, Samples: 12, Input: in}
	switch {
	case tooHigh < 1.7:
		q.Samples = 3
	case tooHigh < 2.6:
		q.Samples = 6
	}
	return q
}

// AveragedNoise is how far above its mean such a watch shows noise, with a decibel to spare.
const AveragedNoise = 4.5

// Traces is how many it takes to give each cell a point of its own.
func (q Sweep) Traces(caps instruments.Capabilities) int {
	return (q.Cells()-1)/(min(MostPoints, caps.MaxPoints)-1) + 1
}

// Averaged is the watch for such sweeps, in which a point meets a mark only if it lies wholly inside it.
// It is false if the marks are too short for that to happen often.
func (q Sweep) Averaged(w Watch, b timing.Pattern) (Watch, bool) {
	w = slices.Clone(w)
	for i := range w {
		if w[i].InPackets {
			inside := 1 - float64(q.Dwell(timing.Pattern{}))/float64(b.Mark)
			if w[i].Share *= inside; inside < 0.5 {
				return nil, false
			}
		}
	}
	return w, true
}

// OverPackets is the sweep, and its watch, whose points average enough noise for a keyed emission to show by the mean of
// its packets. Room is the ratio of the level to be cleared to the noise. It is false if the packets are too short for that.
func (q Sweep) OverPackets(w Watch, b timing.Pattern, room float64) (Sweep, Watch, bool) {
	// Under max hold the mean of n samples reaches about 1 + crests / √n times the noise. Fewer than fewest reach further.
	const crests, fewest = 8, 12
	if room <= 1 {
		return q, nil, false
	}
	q.Detection, q.Samples = Screen, max(fewest, math.Pow(crests/b.Fill/(room-1), 2))
	w = slices.Clone(w)
	for i := range w {
		if w[i].InPackets {
			w[i] = InPackets(b.Unkeyed(), w[i].Miss)
			// Half of the points inside a packet hold fewer marks than its average.
			w[i].Share, w[i].Solid = w[i].Share/2, 0
		}
	}
	w, possible := q.Averaged(w, b.Unkeyed())
	return q, w, possible
}

// AveragingTime is how long a watch takes with such sweeps, each of which is an acquisition of its own.
func (q Sweep) AveragingTime(w Watch, caps instruments.Capabilities) time.Duration {
	const exchange = 10 * time.Millisecond
	traces := time.Duration(q.Traces(caps))
	return traces * w.Takes(q.DwellTime(timing.Pattern{})/traces+exchange+caps.Overhead)
}

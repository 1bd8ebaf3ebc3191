package timing

import (
	"math"
	"time"

	"txbench/internal/units"
)

// Keying is the evidence of whether an emission rises and falls with the marks inside its packets.
//
// Noise as wide as the filter has changed all that it will within a third of a mark, and narrow noise has hardly changed
// after a whole one. Only keying makes points a mark apart differ more than points a third of a mark apart.
type Keying struct {
	// The sums of the squared differences at those two distances, and what keying would put between them.
	nearby, apart, keyed float64
	// samples are the independent ones behind the sums, and marks the length of the packets in marks.
	samples, marks float64
}

// Keying gathers that evidence from a record whose packets stand between those two powers.
func (r Record) Keying(p Pattern, rbw units.Frequency, off, on float64) (k Keying) {
	near := max(2, r.points(units.Seconds(0.75/float64(rbw)))+1)
	far := r.points(p.Mark * 13 / 10)
	if far < 3*near || on <= off {
		return k
	}
	// The packets are found by their mean over this many marks, and their ends are left out.
	const smoothedOver = 16
	width, n := r.points(min(p.On/3, smoothedOver*p.Mark)), 0.0
	for _, packet := range runsFrom(r.smoothed(width), (off+on)/2, width) {
		for i := packet.from + width/4; i+far < packet.to-width/4; i++ {
			a, b := r.Powers[i+near]-r.Powers[i], r.Powers[i+far]-r.Powers[i]
			k.nearby, k.apart, n = k.nearby+a*a, k.apart+b*b, n+1
		}
	}
	// Usual codes show at least this much of a keyed line's variance between the two distances.
	const shown = 0.5
	k.keyed = n * 2 * shown * (on - off) * (on - off) * (1 - p.Fill) / p.Fill
	k.samples, k.marks = n*min(1, float64(rbw)*r.Dwell.Seconds()), float64(time.Duration(n)*r.Dwell)/float64(p.Mark)
	return k
}

// With joins the evidence of two records.
func (k Keying) With(o Keying) Keying {
	return Keying{k.nearby + o.nearby, k.apart + o.apart, k.keyed + o.keyed, k.samples + o.samples, k.marks + o.marks}
}

// Share is how much of the packets' mean power is keyed: the likeliest, and the most that the scatter allows.
// Both are 1 if the records cannot tell.
func (k Keying) Share() (likely, most float64) {
	const leastMarks = 16
	if k.marks < leastMarks {
		return 1, 1
	}
	share := func(excess float64) float64 { return min(1, math.Sqrt(max(0, excess)/k.keyed)) }
	return share(k.apart - k.nearby), share(k.apart - k.nearby + k.nearby/math.Sqrt(k.samples))
}

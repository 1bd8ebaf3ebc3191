package physics

import (
	"math"
	"time"

	"txbench/internal/units"
	"txbench/procedures/internal/timing"
)

// Filter is how a resolution filter shows a pattern.
type Filter struct {
	RBW units.Frequency
	// Shows is the shortest stretch that it shows at its full height: a mark, a packet, or else its own response.
	Shows time.Duration
	// Follows says that those are the marks, and Resolves that they are at least the packets.
	Follows, Resolves bool

	pattern timing.Pattern
	// correction is the ratio of the marks' power to what it shows of a keyed emission, and cut the most that lost sidebands add to that.
	correction, cut float64
}

// Follow returns the filter as one cell of a sum, which keeps all of an emission's sidebands.
func Follow(p timing.Pattern, rbw units.Frequency) Filter {
	// A filter is near enough to its full height after this many times 1 / RBW.
	const rise = 2.8
	follows := func(length time.Duration) bool { return float64(rbw)*length.Seconds() >= rise }
	f := Filter{RBW: rbw, pattern: p, correction: 1, cut: 1}
	switch {
	case follows(p.Mark) && !p.Shallow() || p.Own:
		f.Shows, f.Follows, f.Resolves = p.Mark, true, true
	case follows(p.On):
		// The carrier's own ratio of marks to packet corrects what is seen to come with the packets.
		f.Shows, f.Resolves, f.correction = p.On, true, 1/p.Fill
	default:
		f.Shows = units.Seconds(1 / float64(rbw))
	}
	return f
}

// Gate is the time over which a record is averaged to tell on from off: half of what the filter shows, unless the gaps are shorter still.
func (f Filter) Gate() time.Duration {
	p := f.pattern
	gap := time.Duration(float64(p.On) * (p.Fill/p.Duty - 1))
	return min(f.Shows/2, max(gap/4, f.Shows/20, units.Seconds(1/float64(f.RBW))))
}

// OverPackets returns the filter as one that is read only by its mean over each packet.
func (f Filter) OverPackets() Filter {
	f.Shows, f.Follows, f.correction = f.pattern.On, false, 1/f.pattern.Fill
	return f
}

// Alone returns the filter as the only one on an emission. If it cannot follow the marks of a keyed line, it
// also cuts off sidebands of their keying. Keyed noise has no such loss, so that part is only a bound.
func (f Filter) Alone() Filter {
	if p := f.pattern; !f.Follows {
		x := 1.06 * float64(f.RBW) * p.Mark.Seconds()
		f.cut = 1 / (p.Fill + (1-p.Fill)*x/math.Hypot(1, x))
	}
	return f
}

// Stretched is the most by which a filter reads the pulses of a pattern low. It is infinite if their length may be all its own response.
func Stretched(p timing.Pattern, rbw units.Frequency) float64 {
	// In units of 1 / RBW, a Gaussian filter's response holds the energy of 0.47. Other shapes give a little more, and noise far more.
	response := 1.6
	if p.Alike {
		response = 0.8
	}
	x := float64(rbw) * p.Mark.Seconds()
	return 1 / math.Pow(math.Erf(1.334*math.Sqrt(max(0, x*x-response*response))), 2)
}

// Cut is the ratio by which the sidebands that the filter cuts off may raise a level.
func (f Filter) Cut() float64 { return f.cut }

// Level is the most power that the marks of a record with that dwell can have, and the part of it that is not proven.
func (f Filter) Level(m timing.Marks, dwell time.Duration) (power, unproven float64) {
	p := f.pattern
	// A mark that is shorter than two points fills none of them.
	diluted := max(1, 2*float64(dwell)/float64(f.Shows))
	var proven float64
	switch {
	case f.Resolves && m.Count > 0:
		// What comes with the packets need not be keyed with marks that the filter cannot show.
		power, proven = m.Off+(m.On-m.Off)*f.correction*f.cut*diluted, m.On
		// So near the noise, a threshold may have kept mostly noise, and the marks may be as high as the top.
		const faint = 1.5
		if m.On < faint*m.Off {
			power = max(power, m.Off+(m.Top-m.Off)*f.correction*f.cut*diluted)
		}
		if p.Shallow() {
			proven = m.Off + (m.On-m.Off)*f.correction
		}
	case f.Resolves:
		// Nothing is seen to come and go. Marks can hide only in the scatter about the mean.
		power, proven = m.On+(m.Top-m.On)*f.correction*f.cut*diluted, m.On
	case m.Count > 0:
		// The filter stretches each packet, but keeps its energy. What lasts longer than that is not one packet.
		energy := min(m.Energy, m.Top*(p.On+2*f.Shows).Seconds())
		power, proven = max(m.Top, m.Off+f.cut*energy/(p.On.Seconds()*p.Fill)), m.On
	default:
		// If the packets run together in the filter, the emission may be keyed with them or be steady.
		power, proven = f.cut*m.On/p.Duty, m.On
		if p.Period > 3*f.Shows {
			power = min(power, m.On+(m.Top-m.On)*f.cut*diluted*f.Shows.Seconds()/(p.On.Seconds()*p.Fill))
		}
	}
	if p.Own {
		power = max(power, m.Higher) // two emissions come and go here
	}
	if m.Crests() || p.Ragged && !m.Alike() {
		proven = min(proven, m.Bulk())
	}
	return power, power - proven
}

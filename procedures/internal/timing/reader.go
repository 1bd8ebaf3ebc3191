package timing

import (
	"math"
	"slices"
	"time"

	"txbench/internal/units"
)

// Reader finds the marks of a signal whose timing is not known yet.
type Reader struct {
	RBW units.Frequency
	// LeastGap is the shortest dip that is not the modulation's own, unless the carrier is keyed.
	LeastGap time.Duration
	// Keyed says that the carrier is declared to be switched on and off, and MayBeKeyed that the record is to decide.
	Keyed, MayBeKeyed bool
	// Unbroken says that a long record has shown no packets, so that any second level is that of the spaces.
	Unbroken bool
	// Hops says that neighbouring channels show through the filter at a lower level.
	Hops bool
	// OverSteady lets marks count that only rise above a steady emission, and are not off between.
	OverSteady bool
	// Pulses lets gaps under LeastGap count, if the marks between them are alike.
	Pulses bool
	// Noise is the most that the bench's own noise is expected to be, in milliwatts.
	Noise float64
}

// Thresholds, as shares of the on level.
const (
	// PacketThreshold lies under the dips of an envelope that is averaged over half a packet.
	PacketThreshold = 0.2
	// KeyedThreshold lies above the spaces of amplitude keying that is only 6 dB deep.
	KeyedThreshold = 0.4
	// HopThreshold lies above a neighbouring channel on the slope of the filter.
	HopThreshold = 0.85
)

// Two levels are told apart down to the ratio shallowest, if fewer than levelMarks points lie between them for each that is on.
const shallowest, levelMarks = 1.25, 0.25

// A signal that is off is deepGap down, or at the noise. The dips of a noise-like envelope are not.
const deepGap = 40.0

// MostlyOn is the Quiet share of a gate for a signal that may be on nearly all the time.
const MostlyOn = 0.02

// View is what one record shows.
type View struct {
	Record
	Marks
	// Gaps says that the signal was off for some of the record.
	Gaps bool
}

// Read takes the finest gate at which marks stand out of the noise. If they are only crests, a wider gate may show what they are crests of.
func (d Reader) Read(r Record) View {
	// The beat of two lines is regular too, but peaks at only twice its mean, and is never off for long.
	const overMean = 3
	if d.Pulses {
		if m := r.Marks(Gate{RBW: d.RBW, Threshold: PacketThreshold, Quiet: MostlyOn, Pulses: true}); m.Alike() && (m.Top > overMean*r.Mean() || m.On > deepGap*m.Off) {
			return View{r, m, true}
		}
	}
	g := Gate{RBW: d.RBW, Bridge: d.LeastGap, Threshold: PacketThreshold}
	depth := deepGap
	switch {
	case d.Hops:
		g.Threshold, depth = HopThreshold, shallowest
	case d.Keyed || d.MayBeKeyed && r.hasTwoLevels():
		if g.Threshold, g.Bridge, depth = KeyedThreshold, 0, 3.5; d.Keyed && d.Unbroken {
			depth = shallowest
		}
	}
	found := View{Record: r, Marks: Marks{On: r.Mean(), Off: r.Mean()}}
	const widestGate = 256
	for width := 1; width <= widestGate; width *= 4 {
		g.Width = r.lasts(float64(width) + 0.5)
		v := d.through(r, g, depth)
		// A gate makes level marks of its own length out of anything short, so those that it shows must be far longer.
		const longer = 2
		switch {
		case !v.Gaps:
		case !found.Gaps, v.Between < found.Between && v.Shortest(v.On) >= longer*g.Width:
			if found = v; v.Between <= levelMarks && !v.Crests() || g.Threshold != PacketThreshold {
				return v
			}
		}
	}
	return found
}

// through returns the marks that a gate shows, if they stand that far above the rest or clear of the noise.
func (d Reader) through(r Record, g Gate, depth float64) View {
	// The noise is best known from the middle of the record, unless the signal is on for most of it.
	for _, g.Quiet = range []float64{0.5, MostlyOn} {
		m := r.Marks(g)
		off := m.Off < m.On/deepGap || m.Off < m.On/depth && m.Between < 1 || m.Off < 2*d.Noise && m.Off < m.On/4 ||
			d.OverSteady && (g.Quiet == 0.5 && m.On > 3*r.Mean() || m.Off < m.On/shallowest && m.Between < levelMarks)
		if m.Count > 0 && off && (m.Count > 1 || m.runs[0].length() < len(r.Powers)-r.points(g.Bridge)-2) {
			return View{r, m, true}
		}
	}
	return View{}
}

// Shallow returns the pattern, and the power of the marks, of packets whose keying leaves the spaces too high for a
// threshold to cut out. It takes a long record and a fine one. The power is 0 for any other signal.
func (d Reader) Shallow(long, fine Record) (Pattern, float64) {
	if !d.Keyed && !d.MayBeKeyed || d.Unbroken || d.Hops {
		return Pattern{}, 0
	}
	d.Keyed, d.MayBeKeyed = false, false
	packets, marks := d.Read(long), d.Read(fine).upperLevel()
	p := Combine([]View{packets}, packets.On)
	// The edges of a packet that has only a few points would pass for spaces.
	const manyPoints = 20
	if p.Period == 0 || marks <= packets.On || !packets.Resolved() || fine.points(p.On) < manyPoints {
		return Pattern{}, 0
	}
	p.Fill = packets.On / marks
	p.Duty *= p.Fill
	return p, marks
}

// upperLevel is the higher of two levels that the points which are on fall into, or 0 if they have only one.
func (v View) upperLevel() float64 {
	on := v.Powers
	if v.Gaps {
		on = nil
		for _, r := range v.runs {
			on = append(on, v.Powers[r.from:r.to]...)
		}
	}
	middle := mean(on)
	var low, high, lows, highs float64
	for range 4 {
		highs, high = countBetween(on, middle, math.Inf(1)), meanFrom(on, middle)
		lows = float64(len(on)) - highs
		low = (sum(on) - high*highs) / lows
		middle = (low + high) / 2
	}
	// A few low points are the edges of the marks.
	const leastSpaces = 0.15
	if quarter := (high - low) / 4; high > shallowest*low && low > PacketThreshold*high && lows > leastSpaces*highs && countBetween(on, low+quarter, high-quarter) < levelMarks*min(lows, highs) {
		return high
	}
	return 0
}

// WithoutDips drops each view that only cuts packets at the dips of their noise. True gaps inside
// a packet leave level marks, and raise them over the level of a coarser view.
func WithoutDips(views []View) []View {
	var kept []View
	for _, v := range views {
		if !v.Gaps || !slices.ContainsFunc(kept, v.cutsDipsOf) {
			kept = append(kept, v)
		}
	}
	return kept
}

// cutsDipsOf reports that the view's marks are only parts of those that a coarser one shows whole.
func (v View) cutsDipsOf(coarser View) bool {
	const sameLevel, farShorter = 1.15, 4
	switch {
	case coarser.Whole() == 0 || !coarser.Resolved() || v.fallsUnder(coarser):
		return false
	case v.Crests():
		return v.On < crestExcess*coarser.On || v.Between > 1 && coarser.Clean()
	}
	return coarser.Clean() && v.On < sameLevel*coarser.On && v.Whole() > 0 && farShorter*v.Shortest(v.On) < coarser.Shortest(coarser.On)
}

// fallsUnder reports that what a coarser view shows between its level marks is made up of pulses. Half
// of the points of noise lie over 0.69 of its mean, and here they lie far lower.
func (v View) fallsUnder(coarser View) bool {
	const underMean = 2.5
	return coarser.Gaps && coarser.Clean() && underMean*v.Off < coarser.Off
}

// WithoutCrests drops the finest views as far as they only cut a noise-like envelope, or a weak one, into its crests.
func WithoutCrests(views []View) []View {
	for n := len(views); n > 1 && views[n-1].showsCrestsOf(views[n-2], views[0]); n-- {
		views = views[:n-1]
	}
	return views
}

// showsCrestsOf reports that the view's marks are the crests of what a coarser one shows whole, or the first shows as steady.
func (v View) showsCrestsOf(coarser, first View) bool {
	// A rounded pulse leaves a few points under its top for each on it, and steady noise dozens.
	const ofNoise = 8
	switch {
	case !v.Gaps || v.Between <= levelMarks || v.Alike():
		return false
	case !first.Gaps && v.Between > ofNoise:
		return v.On < highestCrest*first.On
	case v.fallsUnder(first):
		return false
	}
	return coarser.Gaps && coarser.Whole() > 0 && (coarser.Resolved() || v.Crests()) && coarser.Between < v.Between
}

// hasTwoLevels reports an envelope that is either near its top or far below it, as that of on/off keying is.
func (r Record) hasTwoLevels() bool {
	top := meanFrom(r.Powers, r.Peak()/2)
	var high, between, low float64
	for _, p := range r.Powers {
		switch {
		case p > 0.6*top:
			high++
		case p > 0.1*top:
			between++
		default:
			low++
		}
	}
	return between < high/2 && low > high/5
}

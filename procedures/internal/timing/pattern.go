package timing

import (
	"math"
	"slices"
	"time"
)

// Pattern is how a signal comes and goes. The zero Pattern is that of a continuous signal.
type Pattern struct {
	// On is the length of a short packet. Mark is that of a short stretch at full power:
	// less than On if the carrier is keyed inside the packet.
	On, Mark time.Duration
	// Period is a time that is sure to hold a packet: the longest gap, with a margin if the gaps are Irregular, and On.
	Period    time.Duration
	Irregular bool
	// Duty is the signal's mean power over that of its marks, and Fill the same within a packet. Both are measured ratios.
	Duty, Fill float64
	// Ragged says that the marks are not level, and may be only the crests of noise.
	Ragged bool
	// Alike says that they are pulses of one energy, far above the noise.
	Alike bool
	// Own marks the pattern of an emission that does not come with the radio's packets.
	Own bool
	// Seen is the power that such an emission's marks had when they were timed. It only tells whether a later reading has met them.
	Seen float64
}

// Declared is the pattern that a plan's burst gives.
func Declared(on, period time.Duration) Pattern {
	return Pattern{On: on, Mark: on, Period: period, Duty: float64(on) / float64(period), Fill: 1}
}

// Unkeyed is the pattern of what comes with these packets, but not with their marks.
func (p Pattern) Unkeyed() Pattern {
	p.Mark, p.Duty, p.Fill = p.On, p.Duty/p.Fill, 1
	return p
}

// Keyed reports that the carrier is switched on and off inside a packet.
func (p Pattern) Keyed() bool { return p.Mark < p.On }

// Shallow reports packets whose spaces are too high for a threshold to cut out. Their marks are known by Fill alone.
func (p Pattern) Shallow() bool { return !p.Keyed() && p.Fill < 1 }

// Quiet is a share of a record that is sure to lie between packets, even when a gate has smoothed them to half as long again.
func (p Pattern) Quiet() float64 { return max(MostlyOn, (1-1.5*p.Duty/p.Fill)/2) }

// whole returns the runs that no end or seam of the record cuts.
func (v View) whole(runs []run) []run {
	return slices.DeleteFunc(slices.Clone(runs), func(r run) bool {
		return r.from == 0 || r.to == len(v.Powers) || slices.ContainsFunc(v.seams, func(seam int) bool { return r.from <= seam && seam <= r.to })
	})
}

// Whole is the number of marks that no end of the record cuts.
func (v View) Whole() int { return len(v.whole(v.runs)) }

// Shortest is the length of a short whole mark, or 0 if there is none. It is the mark's energy over
// the power given, and so finer than the dwell.
func (v View) Shortest(power float64) time.Duration {
	var lengths []float64
	for _, r := range v.whole(v.runs) {
		lengths = append(lengths, min(float64(r.length()+1), sum(v.Powers[r.from-1:r.to+1])/power))
	}
	if len(lengths) == 0 {
		return 0
	}
	// A few may be glitches. Noise breaks up many of the marks that are not level.
	short := 0.15
	if v.Between > levelMarks {
		short = 0.5
	}
	return max(time.Nanosecond, v.lasts(quantile(lengths, short)))
}

// Resolved reports that the short marks have points inside them, clear of their edges.
func (v View) Resolved() bool { return v.Whole() == 0 || v.Shortest(v.On) >= 4*v.Dwell }

// pauses returns the gaps between packets, in points, and the longest silence, which an end of the record may cut.
func (v View) pauses() (gaps []float64, longest float64) {
	for i := 1; i < len(v.runs); i++ {
		gaps = append(gaps, float64(v.runs[i].from-v.runs[i-1].to))
	}
	longest = slices.Max(append(gaps, float64(v.runs[0].from), float64(len(v.Powers)-v.runs[len(v.runs)-1].to)))
	// Far shorter ones are the spaces inside a packet.
	return slices.DeleteFunc(gaps, func(g float64) bool { return g < longest/10 }), longest
}

// RestsWith reports that the record is silent for long enough to have come with a pattern's packets, or is too coarse to tell.
func (v View) RestsWith(p Pattern) bool {
	// Such a record spends most of the time between the packets in silences of half their mean gap or more.
	const leastShare = 1.0 / 3
	between := 1 - p.Duty/p.Fill
	least := v.points(time.Duration(float64(p.On) * between / (1 - between) / 2))
	if !v.Gaps || least < 2 {
		return true
	}
	silent, from := 0, 0
	for _, r := range append(slices.Clone(v.runs), run{len(v.Powers), len(v.Powers)}) {
		if r.from-from >= least {
			silent += r.from - from
		}
		from = r.to
	}
	return float64(silent) > leastShare*between*float64(len(v.Powers))
}

// longestGap returns a silence that is seldom exceeded, and whether the gaps differ.
func (v View) longestGap() (gap time.Duration, irregular bool) {
	gaps, longest := v.pauses()
	if len(gaps) >= 2 && longest-slices.Min(gaps) <= 0.03*longest+2 {
		return v.lasts(longest + 2), false
	}
	// The longest of n gaps is exceeded once in n. For an exponential tail, this makes it once in a thousand.
	spread := longest / 2
	if len(gaps) >= 2 {
		spread = longest - quantile(gaps, 0.5)
	}
	tail := min(3, max(0.3, math.Log(1000)/math.Log(float64(len(gaps)+2))-1))
	return v.lasts(longest + 2 + max(longest/10, tail*spread)), true
}

// Settled reports that the record holds enough packets to tell how long to wait for one.
func (v View) Settled() bool {
	// A few gaps may be alike by chance.
	const ofRegular, ofIrregular = 4, 6
	gaps, _ := v.pauses()
	_, irregular := v.longestGap()
	return len(gaps) >= ofIrregular || len(gaps) >= ofRegular && !irregular
}

// packets finds trains of marks in a signal whose longest silence is given. It returns the length of a short one and their mean power, or 0 if there are none.
func (v View) packets(mark, silence time.Duration) (length time.Duration, power float64) {
	// A code's spaces are at most about this many marks long, and a train has at least so many marks.
	const usualSpace, sparseSpace, leastMarks = 10, 25, 6
	// Random data with few marks has longer ones, which are still short beside the silence between packets.
	longestSpace := min(sparseSpace*mark, max(usualSpace*mark, silence/10))
	var trains []run
	for _, r := range v.runs {
		if n := len(trains); n > 0 && v.lasts(float64(r.from-trains[n-1].to)) <= longestSpace {
			if v.lasts(float64(r.from-trains[n-1].to)) > silence*2/3 {
				return 0, 0 // that is no space of a code, but a gap between packets
			}
			trains[n-1].to = r.to
		} else {
			trains = append(trains, r)
		}
	}
	var lengths, powers []float64
	// A train that comes nearer to an end than a space may be cut by it.
	space := v.points(longestSpace)
	for _, t := range trains {
		if t.length() >= 3 && len(v.whole([]run{{max(0, t.from-space), min(len(v.Powers), t.to+space)}})) > 0 {
			inside := v.Powers[t.from:t.to]
			if v.Dwell > mark {
				inside = inside[1 : len(inside)-1] // the points at its ends are only partly filled
			}
			lengths, powers = append(lengths, float64(t.length())), append(powers, mean(inside))
		}
	}
	if len(lengths) == 0 || v.lasts(quantile(lengths, 0.5)) < 2*leastMarks*mark {
		return 0, 0
	}
	usual := quantile(lengths, 0.5)
	var kept, energy []float64
	for i, l := range lengths {
		// A lone pulse before a train is no packet.
		if l > usual/4 {
			kept, energy = append(kept, l), append(energy, l*powers[i])
		}
	}
	return v.lasts(slices.Min(kept)), sum(energy) / sum(kept)
}

// Combine makes a pattern from ever finer views of one signal. Power is that of its marks.
func Combine(views []View, power float64) Pattern {
	gapped := slices.DeleteFunc(slices.Clone(views), func(v View) bool { return !v.Gaps || v.Whole() == 0 })
	if len(gapped) == 0 {
		return Pattern{}
	}
	p := Pattern{Mark: gapped[len(gapped)-1].Shortest(power), Fill: 1, Duty: min(1, gapped[0].meanOfCycles()/power)}
	p.On, p.Ragged = p.Mark, gapped[len(gapped)-1].Between > levelMarks
	p.Alike = gapped[len(gapped)-1].Alike()
	_, silence := gapped[0].pauses()
	for _, v := range slices.Backward(gapped) {
		// A packet that is nearly full is no train of marks.
		const full = 0.9
		if length, inside := v.packets(p.Mark, gapped[0].lasts(silence)); length > 0 && inside < full*power {
			p.On, p.Fill = length, inside/power
			break
		}
	}
	gap, irregular := gapped[0].longestGap()
	p.Period, p.Irregular = gap+p.On, irregular
	return p
}

// meanOfCycles is the mean power from the first packet to the start of the last, or over all if there is only one.
func (v View) meanOfCycles() float64 {
	_, longest := v.pauses()
	var starts []int
	for i := 1; i < len(v.runs); i++ {
		if float64(v.runs[i].from-v.runs[i-1].to) >= longest/10 {
			starts = append(starts, v.runs[i].from-1)
		}
	}
	if len(starts) < 2 {
		return v.Mean()
	}
	return mean(v.Powers[starts[0]:starts[len(starts)-1]])
}

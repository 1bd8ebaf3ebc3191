package timing

import (
	"math"
	"time"

	"txbench/internal/units"
)

// Gate says how on is told from off in a record.
type Gate struct {
	// RBW is the filter that the record was taken through. It gives the number of independent samples of noise.
	RBW units.Frequency
	// Width is the time over which points are averaged before they meet the threshold.
	Width time.Duration
	// Bridge is the shortest dip that counts as off. Shorter ones are the modulation's own.
	Bridge time.Duration
	// Threshold is the share of the on level above which a point is on.
	Threshold float64
	// Quiet is a share of the record that is sure to be off.
	Quiet float64
	// Pulses lets marks count that stand no higher than the crests of noise would, if they are alike.
	Pulses bool
}

// run is the points from one index up to, but without, another.
type run struct{ from, to int }

func (r run) length() int { return r.to - r.from }

// Marks is what a threshold on a record shows of it. Its powers are in milliwatts.
type Marks struct {
	// On is the mean of the points that are on, without those on an edge. With no Count it is the mean of all.
	On float64
	// Off is the level between the marks, and Top the highest mean over the gate's width.
	Off, Top float64
	// Count is the number of marks, and 0 if nothing in the record is further from the rest than noise can be.
	Count int
	// Energy is that of an average mark above the off level, in milliwatt seconds.
	Energy float64
	// Between is how many points lie between the two levels for each that is on. Level marks have few, and the crests of noise many.
	Between float64
	// Higher, unless it is 0, is the level of the higher marks where there are two kinds.
	Higher float64
	// Uneven is the standard deviation of the marks' height, as a share of its mean.
	Uneven float64

	// unlike is the same for their energy, which does not depend on where the points fall.
	unlike float64
	runs   []run
}

// Unevenness from which marks are not clean, and from which they are noise-like.
const clean, noiseLike = 0.2, 0.4

// crestExcess is how far the mean of noise is raised by a threshold that keeps half of it.
const crestExcess = 2.2

// highestCrest is how far the crests of steady noise stand over its middle level.
const highestCrest = 15

// Crests reports that what stands out is not level, and may be only the highest parts of something noise-like.
func (m Marks) Crests() bool {
	return m.Count > 0 && (m.Uneven > noiseLike || m.Between > 1) && !m.Alike()
}

// Bulk is the least that the mean of something can be, if the marks are only its crests.
// The more of it lies just under them, the higher they stand above that mean.
func (m Marks) Bulk() float64 {
	if m.On < highestCrest*m.Off {
		return m.Off
	}
	return max(m.Off, m.On/crestExcess/max(1, m.Between))
}

// Alike reports many marks of one energy, far above the noise. They are pulses, even if a filter has rounded them.
func (m Marks) Alike() bool {
	const many = 12
	return m.Count >= many && m.unlike < clean && m.On > highestCrest*m.Off
}

// Clean reports marks so level that the threshold cannot have chosen among them.
func (m Marks) Clean() bool { return m.Count > 0 && m.Uneven < clean && m.Between < 2*levelMarks }

// Marks sets a threshold from the record itself, and averages the points above it.
func (r Record) Marks(g Gate) Marks {
	width := max(1, r.points(g.Width))
	smooth := r.smoothed(width)
	samples := max(1, float64(g.RBW)*r.lasts(float64(width)).Seconds())
	m := Marks{On: r.Mean(), Top: highest(smooth)}
	m.Off = m.On
	// The level that share Quiet stays under gives the noise's mean, and that the most that noise reaches.
	base := quantile(smooth, g.Quiet)
	samples = max(1, min(samples, samplesFrom(quantile(smooth, g.Quiet/4)/base, g.Quiet/4, g.Quiet)))
	const spare = 1.2
	crest := spare * base / noiseAt(deviations(g.Quiet), samples) * noiseAt(highestOf(len(smooth)), samples)
	// Pulses that follow each other closely scatter as much as noise does.
	if g.Pulses && m.Top > highestCrest*quantile(smooth, MostlyOn) {
		if pulses := r.marksOver(0, base, smooth, g); pulses.Alike() {
			return pulses
		}
	}
	if m.Top > crest {
		return r.marksOver(crest, base, smooth, g)
	}
	return m
}

// marksOver finds the marks in the record's smoothed points. Base is their level when off, and crest the least that counts as on.
func (r Record) marksOver(crest, base float64, smooth []float64, g Gate) Marks {
	m, width := Marks{Top: highest(smooth)}, max(1, r.points(g.Width))
	on, threshold := m.Top, 0.0
	for range 4 {
		threshold = max(crest, base+g.Threshold*(on-base))
		if on = meanFrom(smooth, threshold); g.Threshold == HopThreshold {
			break // each round would let in a further channel
		}
	}
	runs := runsFrom(smooth, threshold, r.points(g.Bridge))
	// The filter takes about this long to rise, and a point on an edge is only partly filled.
	edge := max(1, r.points(units.Seconds(0.5/float64(g.RBW))))
	var inner, energy float64
	var innerPoints int
	var heights, energies []float64
	for _, whole := range runs {
		mark := trimmed(smooth, whole, min(m.Top, (on+base)/2))
		if mark.length() == 0 {
			continue
		}
		m.runs, energy = append(m.runs, mark), energy+sum(r.Powers[whole.from:whole.to])-base*float64(whole.length())
		energies = append(energies, sum(r.Powers[max(0, whole.from-1):min(len(r.Powers), whole.to+1)]))
		clear := min(max(edge, width/2), (mark.length()-1)/2)
		heights = append(heights, smooth[mark.from+clear:mark.to-clear]...)
		if mark.length() > 2*edge {
			inner, innerPoints = inner+sum(r.Powers[mark.from+edge:mark.to-edge]), innerPoints+mark.length()-2*edge
		}
	}
	m.Count, m.Off = len(m.runs), base
	m.Energy, m.On = energy*r.Dwell.Seconds()/float64(m.Count), m.Top
	if innerPoints > 0 {
		m.On = inner / float64(innerPoints)
	}
	if between := outside(smooth, runs); len(between) > 0 {
		m.Off = quantile(between, 0.5)
	}
	m.Uneven, m.unlike = unevenness(heights), unevenness(energies)
	if g.Threshold == HopThreshold {
		return m // what lies between the levels is the neighbouring channels
	}
	m.Between = countBetween(smooth, m.Off+(m.On-m.Off)/4, m.Off+(m.On-m.Off)*0.6) / max(1, countBetween(smooth, m.Off+(m.On-m.Off)*0.6, math.Inf(1)))
	// Noise leaves many points just under its crests. Uneven marks without those have two heights.
	const apart, higher = 0.1, 0.97
	if m.Uneven > clean && m.Between < apart {
		m.Higher = quantile(heights, higher)
	}
	return m
}

func unevenness(values []float64) float64 {
	var squares float64
	usual := mean(values)
	for _, v := range values {
		squares += (v - usual) * (v - usual)
	}
	return math.Sqrt(squares/float64(len(values))) / usual
}

func countBetween(values []float64, low, high float64) (n float64) {
	for _, v := range values {
		if low < v && v <= high {
			n++
		}
	}
	return n
}

// noiseAt is the mean of that many independent samples of noise that lies z standard deviations
// from the usual, as a ratio to the noise's power (Wilson and Hilferty's form of the gamma law).
func noiseAt(z, samples float64) float64 {
	const least = 0.2 // the form fails far down its lower tail
	return math.Pow(max(least, 1-1/(9*samples)+z/(3*math.Sqrt(samples))), 3)
}

// samplesFrom is the number of samples at which two quantiles of noise have that ratio. A noise-like
// emission that is narrower than the filter has fewer than the filter would give.
func samplesFrom(ratio, lower, upper float64) float64 {
	root := math.Cbrt(ratio)
	spread := (1 - root) / (root*deviations(upper) - deviations(lower))
	if !(spread >= 0) {
		return 1
	}
	return 1 / (9 * spread * spread)
}

// deviations is how many standard deviations from its mean a normal quantity stays under with that probability.
func deviations(probability float64) float64 { return math.Sqrt2 * math.Erfinv(2*probability-1) }

// highestOf is how many standard deviations the highest of n values seldom exceeds.
func highestOf(n int) float64 { return math.Sqrt(2*math.Log(float64(n))) + 0.7 }

func meanFrom(values []float64, least float64) float64 {
	var total, n float64
	for _, v := range values {
		if v >= least {
			total, n = total+v, n+1
		}
	}
	return total / n
}

// runsFrom returns the stretches at or above the threshold, joining those with fewer than bridge points between them.
func runsFrom(values []float64, threshold float64, bridge int) []run {
	var runs []run
	for i, v := range values {
		switch n := len(runs); {
		case v < threshold:
		case n > 0 && i-runs[n-1].to < max(1, bridge):
			runs[n-1].to = i + 1
		default:
			runs = append(runs, run{i, i + 1})
		}
	}
	return runs
}

// trimmed cuts a run's ramps off, up to where it reaches the level.
func trimmed(values []float64, r run, level float64) run {
	for r.from < r.to && values[r.from] < level {
		r.from++
	}
	for r.from < r.to && values[r.to-1] < level {
		r.to--
	}
	return r
}

func outside(values []float64, runs []run) []float64 {
	var rest []float64
	from := 0
	for _, r := range runs {
		rest, from = append(rest, values[from:r.from]...), r.to
	}
	return append(rest, values[from:]...)
}

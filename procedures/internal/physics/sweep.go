package physics

import (
	"cmp"
	"math"
	"time"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/procedures/internal/timing"
)

// detection is what the cells of a sweep hold. For bursts, each is of the on-time.
type detection int

const (
	// Peak is the highest power in the cell.
	Peak detection = iota
	// Mean is the mean power.
	Mean
	// Screen is the mean power too, except that for bursts it may read high and needs no step for each cell.
	Screen
)

// MostPoints keeps one trace to a size that every model moves quickly.
const MostPoints = 32001

// Sweep describes a sweep by what it must resolve.
type Sweep struct {
	Band      units.Band
	RBW       units.Frequency
	Detection detection
	// Density is the cells per RBW, 2 or more. Samples is the independent samples in each cell.
	Density, Samples float64
	// Miss is the chance that a peak sweep may take of missing what comes in bursts. With 0 it is that of a search.
	Miss float64
	// Speed is that of the analyzer.
	Speed instruments.SweepSpeed
	// waits rules fast sweeps out.
	waits bool
	Input
}

// Cells is the number of cells that the band is cut into.
func (q Sweep) Cells() int {
	return max(2, int(math.Ceil(float64(q.Band.Width()/q.RBW)*max(2, q.Density)-1e-6)))
}

// Dwell is the time that each cell takes.
func (q Sweep) Dwell(b timing.Pattern) time.Duration {
	switch {
	case b.Period == 0:
		return units.Seconds(q.Samples / float64(q.RBW))
	case q.Detection == Mean:
		return time.Duration(burstsFor(b, q.RBW, q.Samples))*b.Period + b.On
	}
	// One whole burst falls in every cell, wherever the cell starts.
	return b.Period*51/50 + b.On
}

// DwellTime is how long the sweep takes if it waits at each cell.
func (q Sweep) DwellTime(b timing.Pattern) time.Duration {
	return time.Duration(q.Cells()+1) * q.Dwell(b)
}

// Watch is what fast sweeps under max hold must meet to stand in for a peak sweep of bursts.
func (q Sweep) Watch(b timing.Pattern) Watch {
	return Watch{InPackets(b, cmp.Or(q.Miss, MissInPackets))}
}

// Waiting returns the sweep as one that waits for a packet at each cell.
func (q Sweep) Waiting() Sweep {
	q.waits = true
	return q
}

// Pace is the expected time from one fast sweep to the next.
func (q Sweep) Pace() time.Duration { return Pace(q.Speed, q.Band.Width(), q.RBW) }

// Holds reports that such sweeps are quicker than waiting a period at each cell.
func (q Sweep) Holds(b timing.Pattern) bool {
	return b.Period > 0 && q.Detection == Peak && !q.waits && q.Watch(b).Takes(q.Pace()) < q.DwellTime(b)
}

// Takes is how long the whole sweep takes.
func (q Sweep) Takes(b timing.Pattern) time.Duration {
	if q.Holds(b) {
		return q.Watch(b).Takes(q.Pace())
	}
	return q.DwellTime(b)
}

// Duration is how long an acquisition may take on a swept analyzer.
func Duration(s instruments.Settings) time.Duration {
	automatic := units.Seconds(2.5 * float64(s.Band.Width()/(s.RBW*s.RBW)))
	if s.Count > 1 {
		return time.Duration(s.Count) * max(s.Time, automatic, 20*time.Millisecond)
	}
	return max(s.Time, automatic)
}

// PointsPerBurstCell is how many RMS points a cell needs for one of them to lie wholly inside a burst.
func PointsPerBurstCell(b timing.Pattern) int {
	return int(2.1*float64(b.Period+b.On)/float64(b.On)) + 1
}

// The longest that one level is averaged for, and the shortest, which spans a few cycles of the test tone.
const (
	LongestAverage  = 2 * time.Second
	ShortestAverage = 8 * time.Millisecond
)

// burstsFor is how many periods hold that many independent samples of the marks, as far as the time allows.
func burstsFor(b timing.Pattern, rbw units.Frequency, samples float64) int {
	wanted := math.Ceil(samples / max(1, float64(rbw)*b.Period.Seconds()*b.Duty))
	return max(1, int(min(wanted, float64(LongestAverage/b.Period))))
}

// LevelTime is how long a level takes to read.
func LevelTime(b timing.Pattern, rbw units.Frequency, samples float64) time.Duration {
	if b.Period > 0 {
		return time.Duration(burstsFor(b, rbw, samples))*b.Period + b.On
	}
	return min(LongestAverage, max(ShortestAverage, units.Seconds(samples/float64(rbw))))
}

// Independent samples behind a level: enough for ±1 dB, and enough for ±0.1 dB.
const (
	QuickSamples   = 100
	PreciseSamples = 6000
)

// Zoom is the sweep that finds the highest level in a region.
func Zoom(region units.Band, rbw units.Frequency, b timing.Pattern, in Input) Sweep {
	q := Sweep{Band: region.Widened(2.5 * rbw), RBW: rbw, Detection: Mean, Density: 4, Samples: 10, Input: in}
	if b.Period > 0 {
		q.Detection, q.Miss = Peak, MissInZoom // a pulse's frequency is found with the peak detector
	}
	if rbw < units.KHz {
		q.Samples = 3 // such a filter is slow, and is taken to keep a line well above the noise
	}
	if region.Width() > 8*rbw {
		// The top of a broad emission is found only through little scatter, as far as a minute allows.
		q.Samples = min(400, max(30, 60*float64(rbw)/float64(q.Cells())))
	}
	return q
}

// SummingSamples is for a first sum. That is often of noise, whose scatter this keeps near 0.1 dB; bursts would make it too slow.
func SummingSamples(b timing.Pattern) float64 {
	if b.Period > 0 {
		return 2 * QuickSamples
	}
	return PreciseSamples / 4
}

// NarrowSweep measures the band, and a little more, for summing. Samples counts those in one reference bandwidth.
func NarrowSweep(band units.Band, rbw, reference units.Frequency, samples float64, in Input) Sweep {
	return Sweep{Band: band.Widened(3 * rbw), RBW: rbw, Detection: Mean, Samples: max(2, samples*float64(rbw/reference)/2), Input: in}
}

// Prescan is the first sweep of a band. Ten samples a cell smooth the noise enough for a
// line 10 dB above it to stand out; narrow filters, which are slow but quiet, take fewer.
func Prescan(band units.Band, rbw units.Frequency, in Input) Sweep {
	return Sweep{Band: band, RBW: rbw, Detection: Peak, Samples: min(10, max(3, float64(rbw/(5*units.KHz)))), Input: in}
}

// RMSScan is the sweep for a band whose limit the peak detector's noise hides.
func RMSScan(band units.Band, rbw units.Frequency, in Input) Sweep {
	return Sweep{Band: band, RBW: rbw, Detection: Screen, Samples: 40, Input: in}
}

// A radio may send bursts or stay modulated whatever its plan says, so the first look at
// each signal finds its timing, its centre and its width. These are the lengths of that look.
const (
	ShortLook = 50 * time.Millisecond
	LongLook  = 3300 * time.Millisecond
)

// CellsAcross is how many RBWs wide the survey's spans are.
const CellsAcross = 40

// SurveySamples gives each cell of the survey about two milliseconds.
func SurveySamples(rbw units.Frequency) float64 { return max(2, float64(rbw)*0.002) }

// SweepsAveraged is the «Swippoint – 100» of 7.2.2.1.
const SweepsAveraged = 100

// Survey is the sweep that shows a signal's shape. For bursts it holds the peaks, which needs only a few packets.
func Survey(band units.Band, rbw units.Frequency, b timing.Pattern, in Input) Sweep {
	q := Sweep{Band: band, RBW: rbw, Detection: Mean, Samples: SurveySamples(rbw), Input: in}
	if b.Period > 0 {
		q.Detection, q.Miss = Peak, MissInZoom
	}
	return q
}

// SelectedCells is how many cells of a sum are measured at least, where the rest are bounded by their peaks.
func SelectedCells(b timing.Pattern) int {
	const fewest, most, patience = 5, 10, 30 * time.Second
	return min(most, max(fewest, int(patience/b.Period)))
}

// Selects reports that measuring every cell of a sum of slow bursts would take too long.
func (q Sweep) Selects(b timing.Pattern) bool {
	const patience = 8 * time.Second
	return b.Period > 0 && q.DwellTime(b) > patience
}

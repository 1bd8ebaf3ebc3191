// Package spectrum is the arithmetic on traces: finding what stands out of the
// noise, and summing power over a band. It knows no instrument
// and no limit.
package spectrum

import (
	"math"
	"slices"
	"sort"

	"txbench/internal/units"
)

// Point is one cell of a curve.
type Point struct {
	Frequency, Width units.Frequency
	// Power is in milliwatts at the transmitter's connector.
	Power float64
	// Loss is the power ratio by which the reading was raised to get there.
	Loss float64
}

// reading is the power that the analyzer saw. Its noise is even in this, not in Power.
func (p Point) reading() float64 { return p.Power / p.Loss }

// Curve is points in ascending order of frequency.
type Curve []Point

// Within returns the points whose centres lie in the band.
func (c Curve) Within(b units.Band) Curve {
	from := sort.Search(len(c), func(i int) bool { return c[i].Frequency >= b.Low })
	to := sort.Search(len(c), func(i int) bool { return c[i].Frequency > b.High })
	return c[from:max(from, to)]
}

// Outside returns a copy without the points in any of the bands.
func (c Curve) Outside(bands ...units.Band) Curve {
	rest := slices.Clone(c)
	for _, b := range bands {
		masked := rest.Within(b)
		for i := range masked {
			masked[i].Power = -1
		}
	}
	return slices.DeleteFunc(rest, func(p Point) bool { return p.Power < 0 })
}

// Highest returns the point with the most power, or the zero Point of an empty curve.
func (c Curve) Highest() Point {
	var top Point
	for _, p := range c {
		if p.Power > top.Power {
			top = p
		}
	}
	return top
}

// Stretches returns the bands in which the points have more than that power, joining those closer than gap.
func (c Curve) Stretches(power float64, gap units.Frequency) []units.Band {
	var stretches []units.Band
	for _, p := range c {
		if p.Power > power {
			stretches = extend(stretches, p, gap)
		}
	}
	return stretches
}

func extend(stretches []units.Band, p Point, gap units.Frequency) []units.Band {
	cell := units.Around(p.Frequency, p.Width/2)
	if n := len(stretches); n > 0 && cell.Low-stretches[n-1].High < gap {
		stretches[n-1].High = cell.High
		return stretches
	}
	return append(stretches, cell)
}

// Background returns the power that share q of the readings stay under, referred to the connector at p.
func (c Curve) Background(q float64, p Point) float64 {
	if len(c) == 0 {
		return 0
	}
	return Quantile(c.sampledReadings(), q) * p.Loss
}

// Beside returns the higher of the backgrounds below and above p. Only a real peak stands
// above both: noise that rises towards the carrier, as phase noise does, is high on one side.
func (c Curve) Beside(q float64, p Point) float64 {
	below := c.Within(units.Band{High: p.Frequency})
	return max(below.Background(q, p), c[len(below):].Background(q, p))
}

// sampledReadings takes an even sample of a long curve: its quantiles are as good, and cost less.
func (c Curve) sampledReadings() []float64 {
	const sample = 512
	stride := max(1, len(c)/sample)
	readings := make([]float64, 0, len(c)/stride+1)
	for i := 0; i < len(c); i += stride {
		readings = append(readings, c[i].reading())
	}
	return readings
}

// Centroid returns the centre of the power within half of the peak's frequency. It
// counts only what is above a tenth of the peak, so that noise does not pull it.
func (c Curve) Centroid(peak Point, half units.Frequency) units.Frequency {
	var moment, weight float64
	for _, p := range c.Within(units.Around(peak.Frequency, half)) {
		w := max(0, p.Power-peak.Power/10) * float64(p.Width)
		moment, weight = moment+w*float64(p.Frequency-peak.Frequency), weight+w
	}
	if weight == 0 {
		return peak.Frequency
	}
	return peak.Frequency + units.Frequency(moment/weight)
}

// Merge joins every k points into one: by their maximum, or else their mean.
func (c Curve) Merge(k int, byMaximum bool) Curve {
	if k <= 1 {
		return c
	}
	cells := max(1, len(c)/k)
	merged := make(Curve, cells)
	for i := range merged {
		group := c[i*len(c)/cells : (i+1)*len(c)/cells]
		cell := Point{Frequency: (group[0].Frequency + group[len(group)-1].Frequency) / 2, Loss: group[len(group)/2].Loss}
		for _, p := range group {
			cell.Width += p.Width
			cell.Power += p.Power / float64(len(group))
		}
		if byMaximum {
			cell.Power = group.Highest().Power
		}
		merged[i] = cell
	}
	return merged
}

// StandOuts returns the stretches that rise above the noise around them, joining those closer than gap.
// The threshold follows from the noise's own scatter, so it suits any detector and dwell.
func (c Curve) StandOuts(gap units.Frequency) []units.Band {
	const blockPoints = 1024
	var regions []units.Band
	blocks := max(1, len(c)/blockPoints)
	// The highest of n noise points lies about ln n scale units above their median.
	reach := 1.15 * (math.Log(float64(len(c))) + 1.5)
	for i := 0; i < blocks && len(c) > 0; i++ {
		block := c[i*len(c)/blocks : (i+1)*len(c)/blocks]
		readings := block.sampledReadings()
		median := Quantile(readings, 0.5)
		scale := (Quantile(readings, 0.9) - median) / 1.85
		threshold := min(25*median, max(1.6*median, median+reach*scale))
		for _, p := range block {
			if p.reading() > threshold {
				regions = extend(regions, p, gap)
			}
		}
	}
	return regions
}

// Raise lifts each point to the highest of the other curve's points whose cells overlap its own.
func (c Curve) Raise(other Curve) {
	for _, p := range other {
		if len(c) == 0 {
			return
		}
		under := c.Within(units.Around(p.Frequency, (p.Width+c[0].Width)*0.49))
		for i := range under {
			under[i].Power = max(under[i].Power, p.Power)
		}
	}
}

// Scaled returns a copy with every power multiplied by the ratio.
func (c Curve) Scaled(by float64) Curve {
	scaled := slices.Clone(c)
	for i := range scaled {
		scaled[i].Power *= by
	}
	return scaled
}

// Band is what the curve's cells cover.
func (c Curve) Band() units.Band { return Bins(c).band() }

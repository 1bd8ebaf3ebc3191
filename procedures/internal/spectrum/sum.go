package spectrum

import (
	"cmp"
	"math"
	"slices"

	"txbench/internal/units"
)

// noiseBandwidth is the equivalent noise bandwidth of an analyzer's filter, in RBWs.
const noiseBandwidth = 1.06

// Bins is a curve whose points each hold the power within their own width, so that they add.
type Bins Curve

// Bins turns readings through a filter of that RBW into the power of each cell: p · Δf / ENBW.
func (c Curve) Bins(rbw units.Frequency) Bins {
	bins := Bins(slices.Clone(c))
	for i := range bins {
		bins[i].Power *= float64(bins[i].Width/rbw) / noiseBandwidth
	}
	return bins
}

// share is the part of the cell that lies in the band.
func (p Point) share(b units.Band) float64 {
	return max(0, float64(units.Around(p.Frequency, p.Width/2).Within(b).Width()/p.Width))
}

// Sum returns the power in the band.
func (b Bins) Sum(band units.Band) float64 {
	var sum float64
	for _, p := range b {
		sum += p.Power * p.share(band)
	}
	return sum
}

// Total returns the power of all the bins.
func (b Bins) Total() float64 {
	var sum float64
	for _, p := range b {
		sum += p.Power
	}
	return sum
}

// EdgesPerRBW is to what part of the RBW cells half as wide place an edge, as a standard deviation.
const EdgesPerRBW = 200

// Edge returns the frequency below which the bins hold that much power.
func (b Bins) Edge(power float64) units.Frequency {
	for i, p := range b {
		if p.Power >= power && p.Power > 0 {
			share := power / p.Power
			// On a skirt most of a cell's power lies at one end.
			if rise := b.riseAcross(i); math.Abs(rise) > 1e-6 {
				share = math.Log1p(share*math.Expm1(rise)) / rise
			}
			return p.Frequency + p.Width*units.Frequency(share-0.5)
		}
		power -= p.Power
	}
	return b.band().High
}

// riseAcross is by how much the logarithm of the density rises across cell i, as its neighbours show it.
func (b Bins) riseAcross(i int) float64 {
	below, above := b[max(0, i-1)], b[min(len(b)-1, i+1)]
	if below.Power <= 0 || above.Power <= 0 || len(b) == 1 {
		return 0
	}
	const steepest = 8 // no filter's skirt falls faster in a cell
	rise := math.Log(above.Power/below.Power*float64(below.Width/above.Width)) * float64(b[i].Width/(above.Frequency-below.Frequency))
	return min(steepest, max(-steepest, rise))
}

// Occupied returns the band that leaves 0.5 % of the power on either side (3.1.11).
func (b Bins) Occupied() units.Band { return b.Holding(0.99) }

// Holding returns the band that holds that share of the power, with as much left on either side.
func (b Bins) Holding(share float64) units.Band {
	total := b.Total()
	tail := (1 - share) / 2 * total
	return units.Band{Low: b.Edge(tail), High: b.Edge(total - tail)}
}

// Smoothed returns the bins as a Gaussian filter of that RBW would show them.
func (b Bins) Smoothed(rbw units.Frequency) Bins {
	smooth := slices.Clone(b)
	for i, p := range b {
		var density, weight float64
		for _, q := range Curve(b).Within(units.Around(p.Frequency, 2*rbw)) {
			x := float64(2 * (q.Frequency - p.Frequency) / rbw)
			density, weight = density+q.Power*math.Exp2(-x*x), weight+float64(q.Width)*math.Exp2(-x*x)
		}
		smooth[i].Power = density / weight * float64(p.Width)
	}
	return smooth
}

// cut returns the bins in the band, with those on its edges cut down to their share.
func (b Bins) cut(band units.Band) Bins {
	var inside Bins
	for _, p := range b {
		if share := p.share(band); share > 0 {
			cell := units.Around(p.Frequency, p.Width/2).Within(band)
			inside = append(inside, Point{cell.Centre(), cell.Width(), p.Power * share, p.Loss})
		}
	}
	return inside
}

// band is the frequencies that the bins cover.
func (b Bins) band() units.Band {
	first, last := b[0], b[len(b)-1]
	return units.Band{Low: first.Frequency - first.Width/2, High: last.Frequency + last.Width/2}
}

// With returns the bins with a stretch of them replaced by a better measurement of it.
func (b Bins) With(better Bins) Bins {
	all, stretch := b.band(), better.band()
	return slices.Concat(b.cut(units.Band{Low: all.Low, High: stretch.Low}), better, b.cut(units.Band{Low: stretch.High, High: all.High}))
}

// Confine cuts the bins, which were measured with that RBW, to the band. The filter
// smears a discrete line, so one on an edge is gathered inside to count in full.
// Leaks reports a line just outside an edge, some of whose power has been counted.
func (b Bins) Confine(band units.Band, rbw units.Frequency) (inside Bins, leaks bool) {
	if inside = b.cut(band); len(inside) == 0 {
		return nil, false
	}
	for _, side := range []struct {
		edge, outwards units.Frequency
		cell           *Point
	}{{band.Low, -1, &inside[0]}, {band.High, 1, &inside[len(inside)-1]}} {
		line, ok := b.lineNear(side.edge, rbw)
		switch {
		case !ok:
		case (line-side.edge)*side.outwards > rbw/10:
			leaks = true
		default:
			skirt := units.Around(line, 1.5*rbw)
			side.cell.Power += b.Sum(skirt) - b.Sum(skirt.Within(band))
		}
	}
	return inside, leaks
}

// lineNear finds a discrete line within two RBWs of f: a peak well above the bins on both sides of it.
func (b Bins) lineNear(f, rbw units.Frequency) (units.Frequency, bool) {
	c := Curve(b)
	peak := c.Within(units.Around(f, 2*rbw)).Highest()
	for _, flank := range []units.Frequency{-2 * rbw, 2 * rbw} {
		if c.Within(units.Around(peak.Frequency+flank, rbw/2)).Highest().Power > peak.Power/3 {
			return 0, false
		}
	}
	return c.Centroid(peak, 1.5*rbw), peak.Power > 0
}

// Windows slides a window of that width along the bins and returns the power in each
// position, at the window's centre. Bins narrower than the window in all give one point.
func (b Bins) Windows(width units.Frequency) Curve {
	if len(b) == 0 {
		return nil
	}
	all := b.band()
	if all.Width() <= width*1.001 {
		return Curve{{all.Centre(), all.Width(), b.Total(), b[len(b)/2].Loss}}
	}
	cell := all.Width() / units.Frequency(len(b))
	positions := min(int((all.Width()-width)/cell), int(20*all.Width()/width)) + 2
	step := (all.Width() - width) / units.Frequency(positions-1)
	windows, widest := make(Curve, positions), slices.MaxFunc(b, func(p, q Point) int { return cmp.Compare(p.Width, q.Width) }).Width
	for i := range windows {
		window := units.Around(all.Low+width/2+step*units.Frequency(i), width/2)
		near := Curve(b).Within(window.Widened(2 * widest))
		windows[i] = Point{window.Centre(), step, Bins(near).Sum(window), near[len(near)/2].Loss}
	}
	return windows
}

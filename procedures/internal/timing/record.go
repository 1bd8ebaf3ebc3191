// Package timing is the arithmetic on records of power against time: telling on from off, and finding the
// pattern of a signal's packets. A pattern only decides how long to look. No level is computed from it.
package timing

import (
	"time"

	"txbench/internal/units"
	"txbench/procedures/internal/spectrum"
)

// Record is a zero-span trace: powers in milliwatts, each over one dwell.
type Record struct {
	Powers []float64
	Dwell  time.Duration
	// seams are the points at which a later trace starts, if it was put together from several.
	seams []int
}

// Joined returns the record with a later one of the same dwell after it.
func (r Record) Joined(next Record) Record {
	if len(r.Powers) == 0 {
		return next
	}
	return Record{Powers: append(r.Powers, next.Powers...), Dwell: next.Dwell, seams: append(r.seams, len(r.Powers))}
}

// Mean returns the power averaged over the whole record.
func (r Record) Mean() float64 { return mean(r.Powers) }

// Peak returns the highest point.
func (r Record) Peak() float64 { return highest(r.Powers) }

// PeakOver returns the highest mean over that long.
func (r Record) PeakOver(d time.Duration) float64 { return highest(r.smoothed(r.points(d))) }

// Length is the time that the record covers.
func (r Record) Length() time.Duration { return time.Duration(len(r.Powers)) * r.Dwell }

// Coarser returns the record with points at least that long, each the mean of several.
func (r Record) Coarser(dwell time.Duration) Record {
	n := min(len(r.Powers), r.points(dwell)+1)
	coarse := Record{Dwell: time.Duration(n) * r.Dwell}
	for i := 0; i+n <= len(r.Powers); i += n {
		coarse.Powers = append(coarse.Powers, mean(r.Powers[i:i+n]))
	}
	return coarse
}

// stretches is how many parts a record is cut into to follow its mean power.
const stretches = 16

// Last returns the power averaged over the record's last stretch.
func (r Record) Last() float64 { return mean(r.Powers[len(r.Powers)*(stretches-1)/stretches:]) }

// Settles returns the time from which the mean power stays that close to the last.
func (r Record) Settles(within units.Gain) time.Duration {
	for i := stretches - 1; i > 0; i-- {
		end := len(r.Powers) * i / stretches
		if units.Decibels(mean(r.Powers[len(r.Powers)*(i-1)/stretches:end])/r.Last()).Abs() > within {
			return time.Duration(end) * r.Dwell
		}
	}
	return 0
}

// points is how many of the record's points fit into a time.
func (r Record) points(d time.Duration) int { return int(d / r.Dwell) }

// lasts is the time of that many points.
func (r Record) lasts(points float64) time.Duration { return units.Seconds(points * r.Dwell.Seconds()) }

// smoothed returns the mean of that many points about each point.
func (r Record) smoothed(width int) []float64 {
	n := len(r.Powers)
	if width = min(width, n); width <= 1 {
		return r.Powers
	}
	// The running sums stand half a width on, so that each mean can take the place of the sum that it starts from.
	half, last := width/2, n-width
	means := make([]float64, half+n+1)
	sums := means[half:]
	var total float64
	for i, p := range r.Powers {
		total += p
		sums[i+1] = total
	}
	for i, end := range sums[width:] {
		sums[i] = (end - sums[i]) / float64(width)
	}
	for i := range half {
		means[i] = sums[0]
	}
	for i := half + last + 1; i < n; i++ {
		means[i] = sums[last]
	}
	return means[:n]
}

// highest is slices.Max without its care for NaN, which makes it several times slower.
func highest(values []float64) float64 {
	top := values[0]
	for _, v := range values {
		if v > top {
			top = v
		}
	}
	return top
}

func sum(values []float64) float64 {
	var total float64
	for _, v := range values {
		total += v
	}
	return total
}

func mean(values []float64) float64 { return sum(values) / float64(len(values)) }

// quantile returns the value that share q of the values stay under. Of a long list it takes an even sample.
func quantile(values []float64, q float64) float64 {
	const sample = 1000
	// An odd stride does not fall in step with a pattern of an even number of points.
	stride := len(values)/sample | 1
	taken := make([]float64, 0, 2*sample) // a fixed size stays off the heap
	for i := 0; i < len(values); i += stride {
		taken = append(taken, values[i])
	}
	return spectrum.Quantile(taken, q)
}

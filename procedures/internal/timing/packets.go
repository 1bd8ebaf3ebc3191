package timing

import (
	"cmp"
	"slices"
	"time"

	"txbench/internal/units"
)

// MeanOfPackets is the mean power inside the record's packets, which are known to be that long, through a filter of that RBW.
// A threshold drops the weak ends of a packet that holds only a few samples of noise, and so reads it high. Here each packet
// is found whole, as the stretch of its length with the most energy. It is false if the record does not look like such packets.
func (r Record) MeanOfPackets(length time.Duration, rbw units.Frequency) (float64, bool) {
	const (
		// faintest is the least of the strongest packet that another has, though noise makes them differ.
		faintest = 0.1
		// quiet is the most of the packets' power that may be left between them.
		quiet = 0.25
	)
	// The filter has risen fully after this long, and noise moves the ends that are found by no more.
	width, edge := r.points(length), max(1, r.points(units.Seconds(1.25/float64(rbw))))
	if width <= 3*edge || width >= len(r.Powers) {
		return 0, false
	}
	energy := []float64{sum(r.Powers[:width])}
	for i, p := range r.Powers[width:] {
		energy = append(energy, energy[i]+p-r.Powers[i])
	}
	starts := make([]int, len(energy))
	for i := range starts {
		starts[i] = i
	}
	slices.SortFunc(starts, func(a, b int) int { return cmp.Compare(energy[b], energy[a]) })
	var packets []run
	var inside []float64
	taken := make([]bool, len(energy))
	for _, start := range starts {
		if energy[start] < faintest*energy[starts[0]] {
			break
		}
		if taken[start] {
			continue
		}
		for i := max(0, start-width-edge); i < min(len(taken), start+width+edge); i++ {
			taken[i] = true
		}
		packets = append(packets, run{max(0, start-edge), min(len(r.Powers), start+width+edge)})
		if start > edge && start+edge < len(energy)-1 { // else an end of the record may cut it
			inside = append(inside, r.Powers[start+edge:start+width-edge]...)
		}
	}
	slices.SortFunc(packets, func(a, b run) int { return a.from - b.from })
	for i := 1; i < len(packets); i++ {
		packets[i].from = max(packets[i].from, packets[i-1].to)
	}
	between := outside(r.Powers, packets)
	if len(inside) == 0 || len(between) < width/2 || mean(between) > quiet*mean(inside) {
		return 0, false
	}
	return mean(inside), true
}

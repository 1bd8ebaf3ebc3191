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
	var packets []run
	var inside []float64
	for _, start := range r.strongest(width, width+edge, faintest) {
		packets = append(packets, run{max(0, start-edge), min(len(r.Powers), start+width+edge)})
		if start > edge && start+width+edge < len(r.Powers) { // else an end of the record may cut it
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

// PacketPower is the energy of a packet of that length, spread over that length, however it lies within the packet.
// The cells of a spectrum must be read so if they are to add up: a threshold would give a brief splash its full height.
func (r Record) PacketPower(length time.Duration, rbw units.Frequency) float64 {
	const whole = 0.7 // of the strongest; the others are cut by an end of the record, or are the rest of a longer packet
	width := min(len(r.Powers), r.points(length+units.Seconds(2/float64(rbw)))+2)
	var energies []float64
	for _, start := range r.strongest(width, width, whole) {
		energies = append(energies, sum(r.Powers[start:start+width]))
	}
	return mean(energies) * float64(r.Dwell) / float64(length)
}

// strongest gives the starts of the stretches of that width with the most energy, down to that share of the
// strongest, and each at least so many points from the others.
func (r Record) strongest(width, apart int, faintest float64) (found []int) {
	energy := []float64{sum(r.Powers[:width])}
	for i, p := range r.Powers[width:] {
		energy = append(energy, energy[i]+p-r.Powers[i])
	}
	var starts []int
	for i, least := 0, faintest*highest(energy); i < len(energy); i++ {
		if energy[i] >= least {
			starts = append(starts, i)
		}
	}
	slices.SortFunc(starts, func(a, b int) int { return cmp.Compare(energy[b], energy[a]) })
	taken := make([]bool, len(energy))
	for _, start := range starts {
		if taken[start] {
			continue
		}
		for i := max(0, start-apart); i < min(len(taken), start+apart); i++ {
			taken[i] = true
		}
		found = append(found, start)
	}
	return found
}

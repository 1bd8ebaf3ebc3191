package schedule

import (
	"cmp"
	"math"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/timing"
)

// These settings of a frequency measurement are shared by the run and by its estimate.

// A line in packets is the mean of that many readings. So is the band of a continuous signal, each of three sweeps of that length.
const (
	LeastReadings = 5
	MostReadings  = 20
	edgeSweep     = 500 * time.Millisecond
)

// The flanks of a band are read in that many pairs of records, each of at least that length.
const (
	LeastPairs  = 6
	MostPairs   = 40
	FlankRecord = 400 * time.Millisecond
)

// EdgeRBW is the filter for the spectrum of a band. For packets it is wide, which makes the edges steep, so that few packets place them.
func EdgeRBW(caps instruments.Capabilities, b timing.Pattern, width units.Frequency) units.Frequency {
	if b.Period == 0 {
		const quick = 3 * units.KHz // a swept analyzer is slow in narrower filters
		return physics.RBWAtMost(caps, min(width/20, max(width/100, quick)))
	}
	return max(physics.RBWAtMost(caps, width/10), physics.RBWAtLeast(caps, physics.QuickFor(b.On)))
}

// UsualTail is how far most spectra reach past their edges, in widths of the band.
const UsualTail = 0.3

// BandSweep reads the mean power in a band or a part of it.
func BandSweep(band units.Band, rbw units.Frequency, b timing.Pattern, in physics.Input) physics.Sweep {
	q := physics.Sweep{Band: band, RBW: rbw, Detection: physics.Mean, Input: in}
	if b.Period == 0 {
		q.Density = 4 // cells cost nothing where they need no packet
	}
	q.Samples = max(2, edgeSweep.Seconds()*float64(rbw)/float64(q.Cells())*cmp.Or(b.Duty, 1))
	return q
}

// A band of packets is read in about so many cells, tails included. That of rare ones has only CellsInBand between its edges.
const (
	cellsOfPackets = 60
	CellsInBand    = 12
)

// RarePackets reports that a fine spectrum would wait too long for a packet at each cell.
func RarePackets(caps instruments.Capabilities, b timing.Pattern) bool {
	const patience = 2 * time.Second
	return b.Period > 0 && cellsOfPackets*(b.Period+b.On+caps.Overhead) > patience
}

// EnoughOfPacket is how much of a packet a reading through that filter needs: all of it, unless it is long.
func EnoughOfPacket(b timing.Pattern, rbw units.Frequency) time.Duration {
	// That holds several of the slowest chirps, and so many of the filter's response times, and of the marks with their spaces.
	const long, many = 300 * time.Millisecond, 20
	enough := max(long, units.Seconds(many/float64(rbw)))
	if b.Keyed() {
		enough = max(enough, time.Duration(many*float64(b.Mark)/b.Fill))
	}
	return min(b.On, enough)
}

// PacketWait is the length of a record that holds enough of a packet wherever it starts.
func PacketWait(b timing.Pattern, period time.Duration, rbw units.Frequency) time.Duration {
	return max(0, period-b.On) + 2*EnoughOfPacket(b, rbw)
}

// SeenInRecord is for how many seconds one reading of a flank sees the signal.
func SeenInRecord(b timing.Pattern, rbw units.Frequency) float64 {
	if b.Period == 0 {
		return FlankRecord.Seconds()
	}
	return max(EnoughOfPacket(b, rbw).Seconds(), FlankRecord.Seconds()*b.Duty)
}

// NoiseSamples is the number of independent powers that a Gaussian filter gives of noise in that time.
func NoiseSamples(rbw units.Frequency, seconds float64) float64 { return 1.5 * float64(rbw) * seconds }

// EdgeFilters are ever narrower filters for the edges of a band, down to one in which steep edges need no more than the least pairs.
func EdgeFilters(caps instruments.Capabilities, b timing.Pattern, width, channel units.Frequency) []units.Frequency {
	// The uncertainty that is sought is a third of a tenth of the usual least tolerance, 5 ppm. A filter must be quick beside what it sees.
	const sought, responses = 0.15, 10
	seen := SeenInRecord(b, width)
	narrowest := physics.RBWAtLeast(caps, units.Frequency(responses/cmp.Or(b.On, FlankRecord).Seconds()))
	filters := []units.Frequency{max(physics.RBWAtMost(caps, width/10), physics.RBWAtLeast(caps, physics.QuickFor(b.On)))}
	for rbw := filters[0]; edgeDoubt(rbw, seen) > units.PPM(sought).Of(channel); {
		// An edge is found again in a filter that is up to ten times narrower.
		next := max(narrowest, physics.RBWAtLeast(caps, rbw/10))
		if next > rbw/2 {
			break
		}
		rbw, filters = next, append(filters, next)
	}
	return filters
}

// Flatness is the share, 0.04 dB, to which a bench compares the levels on the two sides of one signal.
const Flatness = 0.009

// edgeDoubt is the standard uncertainty that the least pairs leave of noise with steep edges, if each reading sees it for that long.
func edgeDoubt(rbw units.Frequency, seconds float64) units.Frequency {
	// Where such an edge is read, its level falls by this many nepers in one RBW.
	const slope = 5.5
	return rbw / slope * units.Frequency(math.Hypot(Flatness/2, 1/math.Sqrt(NoiseSamples(rbw, 2*LeastPairs*seconds))))
}

// LineFilters are ever narrower filters for a line in bursts, down to the one that it is measured in.
func (j Job) LineFilters(caps instruments.Capabilities, b timing.Pattern, resolution units.Frequency) []units.Frequency {
	// A packet's line is about 1 / On wide, and a narrower filter would only lose its power. Marks that
	// follow each other closely add up to a line that is narrower than any one of them.
	finest := physics.LineRBW(caps, resolution)
	own := units.Frequency(1 / b.On.Seconds())
	if b.Duty > 0.2 && j.EUT.Bandwidth() > 0 {
		own = min(own, j.EUT.Bandwidth()/30)
	}
	if b.Keyed() {
		finest /= 10 // the sidebands of the keying must be kept out
	}
	filters := []units.Frequency{physics.RBWAtLeast(caps, max(finest, own))}
	for len(filters) < 2 || filters[0] < min(j.ShapeRBW(caps, b.On), 10*max(finest, own)) {
		wider := physics.RBWAtLeast(caps, 3*filters[0])
		if filters = slices.Insert(filters, 0, wider); wider == filters[1] {
			break
		}
	}
	return filters
}

// LineRecord is the shortest record in which a filter shows a line's peak.
func LineRecord(rbw units.Frequency) time.Duration { return units.Seconds(10 / float64(rbw)) }

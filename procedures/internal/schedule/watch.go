package schedule

import (
	"cmp"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/spectrum"
	"txbench/procedures/internal/timing"
)

// Unless the plan says otherwise, a search must find what is on for this share of the time, with gaps up to this long.
const (
	UsualShare units.Percent = 5
	UsualGap                 = 2 * time.Second
)

// Intermittent is the rarest emission that any of the job's tests must find. It is false if all make one pass only.
func (j Job) Intermittent() (share units.Percent, gap time.Duration, wanted bool) {
	share = 100
	for _, t := range j.Tests {
		if !t.Intermittent.Off {
			share, gap, wanted = min(share, cmp.Or(t.Intermittent.Share, UsualShare)), max(gap, cmp.Or(t.Intermittent.Gap.Std(), UsualGap)), true
		}
	}
	return share, gap, wanted
}

// WatchFor is what the job's search must find, for a radio that sends with that pattern. It is empty if one pass will do.
func (j Job) WatchFor(bursts timing.Pattern) physics.Watch {
	var w physics.Watch
	if bursts.Period > 0 {
		w = append(w, physics.InPackets(bursts, physics.MissInPackets))
	}
	if share, gap, wanted := j.Intermittent(); wanted {
		w = append(w, physics.Passing(float64(share)/100, gap))
	}
	return w
}

// Window is one series of fast sweeps under max hold. It may serve several segments, or a part of one.
type Window struct {
	Band        units.Band
	RBW         units.Frequency
	Attenuation units.Gain
}

// Sweep is the window's sweep.
func (w Window) Sweep() physics.Sweep {
	return physics.Sweep{Band: w.Band, RBW: w.RBW, Detection: physics.Peak, Input: physics.Input{Attenuation: w.Attenuation}}
}

// Watcher plans the windows of a search.
type Watcher struct {
	Analyzer instruments.Capabilities
	Emitter  Emitter
	Watch    physics.Watch
	// Room is how far under the limit the mean of the noise must stay in a filter wider than the reference bandwidth.
	Room float64
	// Front gives the attenuation that suits a segment, and Floor the noise in one hertz of a band at an attenuation, in milliwatts.
	Front func(Segment) units.Gain
	Floor func(units.Band, units.Gain) float64
}

// Noise crests under max hold stand 11 to 13 dB above the mean. A watch that only looks for what comes and goes needs
// little more room than that. One that is a packet radio's whole search must also show what lies under the limit.
const (
	RoomForPassing = 2 * physics.PeakNoise
	RoomForPackets = 4 * physics.PeakNoise
)

// widestWatch keeps the band that a strong emission hides small, and is a filter that most analyzers have.
const widestWatch = 3 * units.MHz

// piece is a band over which the same filters may be used.
type piece struct {
	band units.Band
	// narrowest is the reference bandwidth, and clear the widest filter that keeps the carrier and 0 Hz out.
	narrowest, clear units.Frequency
	attenuation      units.Gain
	// quiet is the widest filter that leaves enough room with no attenuation.
	quiet units.Frequency
}

// Windows covers the segments with the windows that take the least time. A wider filter sweeps far
// quicker and never reads a line lower, so it is used where the noise, the carrier and 0 Hz allow.
func (p Watcher) Windows(segments []Segment) []Window {
	pieces := p.pieces(segments)
	// best[i] is the quickest way to cover the first i pieces.
	type cover struct {
		takes   time.Duration
		windows []Window
	}
	best := make([]cover, len(pieces)+1)
	for end := 1; end <= len(pieces); end++ {
		joined := pieces[end-1]
		for start := end - 1; start >= 0; start-- {
			if start < end-1 {
				if joined.band.Low-pieces[start].band.High >= units.Hz {
					break // the carrier, or another path's band, lies between
				}
				joined = joined.with(pieces[start])
			}
			w, fits := p.window(joined)
			if !fits && start < end-1 {
				break
			}
			if takes := best[start].takes + p.Takes(w); best[end].windows == nil || takes < best[end].takes {
				best[end] = cover{takes, append(slices.Clone(best[start].windows), w)}
			}
		}
	}
	return best[len(pieces)].windows
}

// Takes is the expected time of a window.
func (p Watcher) Takes(w Window) time.Duration {
	// Each of a watch's few batches is one acquisition.
	const batches = 4
	return p.Watch.Takes(physics.Pace(p.Analyzer.Speed, w.Band.Width(), w.RBW)) + batches*p.Analyzer.Overhead
}

func (a piece) with(b piece) piece {
	return piece{units.Band{Low: min(a.band.Low, b.band.Low), High: max(a.band.High, b.band.High)},
		max(a.narrowest, b.narrowest), min(a.clear, b.clear), min(a.attenuation, b.attenuation), min(a.quiet, b.quiet)}
}

// window takes the widest filter that the piece allows. It does not fit if a reference bandwidth calls for a wider one.
func (p Watcher) window(a piece) (w Window, fits bool) {
	widest := min(a.clear, a.quiet/units.Frequency(a.attenuation.Ratio()))
	rbw := max(physics.RBWAtMost(p.Analyzer, widest), physics.RBWAtLeast(p.Analyzer, a.narrowest))
	return Window{a.band, rbw, a.attenuation}, rbw <= 1.01*widest
}

// pieces cuts the segments wherever a filter three times as wide comes clear of the carrier or of 0 Hz.
func (p Watcher) pieces(segments []Segment) []piece {
	var edges []units.Band
	for _, s := range segments {
		edges = append(edges, s.Band)
	}
	carrier, transmits := p.Emitter.keepClear(), p.Emitter.Mode == limits.Transmit
	const reach = physics.LeakReach + 0.5
	for decade := units.KHz; decade <= widestWatch; decade *= 10 {
		for _, rbw := range []units.Frequency{decade, 3 * decade} {
			if edges = append(edges, units.Band{High: reach * rbw}); transmits {
				edges = append(edges, carrier.Widened(reach*rbw))
			}
		}
	}
	var pieces []piece
	for _, band := range spectrum.Between(edges) {
		a := piece{band: band, clear: min(widestWatch, band.Low/physics.LeakReach), attenuation: p.Analyzer.MaxAttenuation, quiet: widestWatch * 1e9}
		if transmits {
			a.clear = min(a.clear, max(band.Low-carrier.High, carrier.Low-band.High, carrier.Width()/20)/physics.LeakReach)
		}
		covered := false
		for _, s := range segments {
			if !s.Band.Contains(band.Centre()) {
				continue
			}
			covered, a.attenuation = true, min(a.attenuation, p.Front(s))
			// In the reference bandwidth, or summed over it, the noise is what it is.
			own := s.Reference * units.Frequency(p.Front(s).Ratio())
			a.quiet = min(a.quiet, max(own, units.Frequency(s.Limit()/p.Room/p.Floor(band, 0))))
			if !s.Summed {
				a.narrowest = max(a.narrowest, s.Reference)
			}
		}
		if covered {
			pieces = append(pieces, a)
		}
	}
	return pieces
}

// LongestPassing is the most time that one segment may take to exclude passing emissions from under the crests of the noise.
const LongestPassing = 3 * time.Minute

// LongestCare is the most time spent on noise that is just under the limit; a better path is the remedy.
const LongestCare = 30 * time.Minute

// RoomFor is a Watcher's Room for a radio with that pattern.
func RoomFor(bursts timing.Pattern) float64 {
	if bursts.Period > 0 {
		return RoomForPackets
	}
	return RoomForPassing
}

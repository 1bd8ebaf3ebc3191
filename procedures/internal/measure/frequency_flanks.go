package measure

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"txbench/instruments"
	"txbench/internal/fault"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
)

// flanks places the middle between the two sides of a spectrum. It reads the level at a point on each side, and
// nowhere else, so every packet counts. Whatever misreads both sides alike leaves the middle where it is.
//
// A level is kept as a depth: the root of its logarithm under the top. That makes a Gaussian filter's slope a straight line.
type flanks struct {
	m        *Bench
	rbw      units.Frequency
	detector instruments.Detector
	// top is the level between the sides, and depth the one at which they are read.
	top, depth float64
	// band ends where the sides have that depth.
	band units.Band
	// pairs are the depths of the lower and the upper side. They are read that far inside and outside the band's ends in turn.
	pairs [][2]depths
	aside units.Frequency
	// byPlateau has them go by their plateaus, if they all have one.
	byPlateau bool
	settings  record.Settings
}

// depths is one reading of a side. Under the peak detector, plateau is the depth that most of a packet reaches alike, or 0 if there is none.
type depths struct{ whole, plateau float64 }

var errNoFlank = fault.F("the spectrum has no flank to read", "у спектра нет ската, который можно измерить")

// ownSlope is the depth that a filter's own slope gains in one hertz.
func ownSlope(rbw units.Frequency) float64 { return 2 * math.Sqrt(math.Ln2) / float64(rbw) }

// asideBy is the depth by which the pairs lie off the wanted one: well over the scatter of a reading, and still on the flank.
const asideBy = 0.28

// steep reports flanks that are mostly the filter's own.
func (f *flanks) steep() bool { return f.slope() > ownSlope(f.rbw)/2 }

func (f *flanks) read(ctx context.Context, at units.Frequency) (depths, error) {
	// A record that shows nothing this far under the wanted level has met no packet.
	const missed = 300
	t, err := f.m.tuneTo(ctx, at, f.rbw, f.detector, schedule.FlankRecord, f.top*math.Exp(-f.depth*f.depth)/missed)
	if err != nil {
		return depths{}, err
	}
	t, f.settings = t.withoutEnds(), t.settings
	depth := func(power float64) float64 { return math.Sqrt(max(0, math.Log(f.top/power))) }
	if f.detector != instruments.Peak {
		return depths{whole: depth(t.mean(0))}, nil
	}
	d := depths{whole: depth(t.peak())}
	// Such a part of a packet holds more than one chirp.
	const stretches = 16
	if power, level := t.plateau(cmp.Or(f.m.Bursts().On, schedule.FlankRecord) / stretches); level {
		d.plateau = depth(power)
	}
	return d, nil
}

// pair gives the depths of pair i.
func (f *flanks) pair(i int) (low, high float64) {
	p := f.pairs[i]
	if f.byPlateau && f.hasPlateaus() {
		return p[0].plateau, p[1].plateau
	}
	return p[0].whole, p[1].whole
}

func (f *flanks) hasPlateaus() bool {
	return !slices.ContainsFunc(f.pairs, func(p [2]depths) bool { return p[0].plateau == 0 || p[1].plateau == 0 })
}

// swingsAllAlong reports packets that reach both ends of their swing throughout, as chirps do. What stands over their plateau is
// then the filter ringing at some jump of the frequency. That shows mostly in the outer pair, and a wider swing would in both.
func (f *flanks) swingsAllAlong() bool {
	const unseen = 0.015 // in depth, which is about 0.1 dB
	for side, inner := range f.pairs[0] {
		if outer := f.pairs[1][side]; inner.plateau-inner.whole > max(unseen, (outer.plateau-outer.whole)/2) {
			return false
		}
	}
	return f.hasPlateaus()
}

// find moves the band's ends to the wanted depth, and begins to read there.
func (f *flanks) find(ctx context.Context) (err error) {
	if f.band.Low, err = f.cross(ctx, f.band.Low, -1); err != nil {
		return err
	}
	if f.band.High, err = f.cross(ctx, f.band.High, +1); err != nil {
		return err
	}
	return f.begin(ctx)
}

// begin reads the first two pairs.
func (f *flanks) begin(ctx context.Context) error {
	f.aside = units.Frequency(asideBy / ownSlope(f.rbw))
	return f.readPairs(ctx, 2)
}

// cross returns the frequency near at which has the wanted depth.
func (f *flanks) cross(ctx context.Context, at, outwards units.Frequency) (units.Frequency, error) {
	// From a depth that is near enough, the filter's own slope leads the rest of the way.
	const tries, nearEnough = 10, 0.35
	var inside, outside units.Frequency
	for try := range tries {
		read, err := f.read(ctx, at)
		if err != nil {
			return 0, err
		}
		depth := read.whole
		move := outwards * units.Frequency((f.depth-depth)/ownSlope(f.rbw))
		switch {
		case math.Abs(f.depth-depth) < nearEnough:
			return at + move, nil
		case depth < f.depth:
			inside = at
		default:
			outside = at
		}
		if inside == 0 || outside == 0 {
			at += move * units.Frequency(int(1)<<try) // no flank is steeper than the filter, but it may be far gentler
		} else if at += move; (at-inside)*(at-outside) >= 0 || move.Abs() < (inside-outside).Abs()/4 {
			at = (inside + outside) / 2
		}
		if !f.band.Widened(f.band.Width()).Within(f.m.Within()).Contains(at) {
			break
		}
	}
	return 0, errNoFlank
}

func (f *flanks) readPairs(ctx context.Context, n int) error {
	for range n {
		band := f.band.Widened(f.aside * units.Frequency(2*(len(f.pairs)%2)-1))
		low, err := f.read(ctx, band.Low)
		if err != nil {
			return err
		}
		high, err := f.read(ctx, band.High)
		if err != nil {
			return err
		}
		f.pairs = append(f.pairs, [2]depths{low, high})
	}
	// The two depths must differ by this part of what the filter alone would make them, or they are on no flank.
	const gentlest = 0.05
	if !(f.slope() > gentlest*ownSlope(f.rbw)) {
		return errNoFlank
	}
	return nil
}

// slope is the depth that the sides gain in one hertz outwards.
func (f *flanks) slope() float64 {
	var gain float64
	for i := range f.pairs {
		low, high := f.pair(i)
		gain += float64(2*(i%2)-1) * (low + high) / float64(len(f.pairs))
	}
	return gain / float64(2*f.aside)
}

// middle is what the pairs give: its scatter, and how far the inner and the outer ones lie to either side of it beyond that.
func (f *flanks) middle() (middle, scatter, skew units.Frequency) {
	var rows [2]series
	slope := f.slope()
	for i := range f.pairs {
		low, high := f.pair(i)
		rows[i%2] = append(rows[i%2], f.band.Centre()+units.Frequency((low-high)/(2*slope)))
	}
	middle, skew = (rows[0].mean()+rows[1].mean())/2, (rows[0].mean()-rows[1].mean())/2
	if n := float64(len(f.pairs)); n >= schedule.LeastPairs {
		// As in series.scatter, with one more mean taken from the readings.
		scatter = units.Frequency(math.Sqrt((rows[0].squares() + rows[1].squares()) / (n * (n - 4))))
	}
	return middle, scatter, beyond(skew, scatter)
}

// beyond is the part of a difference that another standard deviation does not explain.
func beyond(difference, explained units.Frequency) units.Frequency {
	return units.Frequency(math.Sqrt(max(0, float64(difference*difference-explained*explained))))
}

// unsure is the standard uncertainty that no more pairs would lower.
func (f *flanks) unsure() units.Frequency {
	_, _, skew := f.middle()
	var runs units.Frequency
	if f.detector == instruments.Peak && !(f.byPlateau && f.hasPlateaus()) {
		// A frequency that is held for long enough shows the filter's own slope. A gentler one comes from short runs of
		// symbols, and the two sides need not have had the same. They differ by about this part of what both lack.
		const unlike = 0.25
		runs = f.aside * units.Frequency(unlike*(1-f.slope()/ownSlope(f.rbw)))
	}
	return rootSum(skew, runs, f.movedBy(schedule.Flatness/2))
}

// settle reads the least pairs, and more while their scatter leaves a doubt that they can end.
func (f *flanks) settle(ctx context.Context) error {
	if !f.steep() {
		// The filter's slope was a poor guide to these flanks. The first pairs have shown their own, and where they balance.
		middle, _, _ := f.middle()
		f.band, f.aside, f.pairs = units.Around(middle, f.band.Width()/2), min(f.rbw, units.Frequency(asideBy/f.slope())), nil
	}
	if err := f.readPairs(ctx, schedule.LeastPairs-len(f.pairs)); err != nil {
		return err
	}
	for {
		middle, scatter, _ := f.middle()
		if !f.m.wantsMore(len(f.pairs), schedule.MostPairs, middle, scatter) {
			return nil
		}
		if err := f.readPairs(ctx, 2); err != nil {
			return err
		}
	}
}

// noiseOfPair is the scatter that one pair has if the signal is like noise, and each side is seen for that many seconds.
func (f *flanks) noiseOfPair(seconds float64) units.Frequency {
	return f.movedBy(1 / math.Sqrt(2*schedule.NoiseSamples(f.rbw, seconds)))
}

// movedBy is how far a side moves if its power changes by that share.
func (f *flanks) movedBy(share float64) units.Frequency {
	return units.Frequency(share / (2 * f.depth * f.slope()))
}

// counted gives the middle with its uncertainties. Besides is what else may move it.
func (f *flanks) counted(besides units.Frequency, method text.Text) Counted {
	middle, scatter, _ := f.middle()
	return Counted{Frequency: middle, Resolution: f.m.resolution(), Scatter: scatter, Unsure: rootSum(besides, f.unsure()), Settings: f.settings, Method: method}
}

// middleOfSwing finds the middle between the highest and the lowest frequency of a constant envelope. The peaks on the
// slopes of a wide filter show those however seldom the packet's symbols go there, whereas a mean follows their count.
func (m *Bench) middleOfSwing(ctx context.Context, band units.Band) (Counted, error) {
	// The slopes are read 6 dB down. A constant envelope has no peaks this far over its level.
	const down, level = 4, 1.6
	top := m.signal.Level.Milliwatts()
	// A narrower filter than about a third of the band needs longer runs of one symbol than a packet may have.
	rbw := physics.RBWAtLeast(m.caps, max(physics.RBWAtMost(m.caps, band.Width()/3), band.Width()/5, physics.QuickFor(m.Bursts().On)))
	t, err := m.tuneTo(ctx, band.Centre(), rbw, instruments.Peak, schedule.FlankRecord, top/edgeOfPacket)
	if err != nil {
		return Counted{}, err
	}
	if t.withoutEnds().peak() > level*top {
		return Counted{}, errNoFlank
	}
	f := &flanks{m: m, rbw: rbw, detector: instruments.Peak, top: top, depth: math.Sqrt(math.Log(down)), band: band}
	if err := f.find(ctx); err != nil {
		return Counted{}, err
	}
	f.byPlateau = f.swingsAllAlong()
	// A filter twice as wide has another error of its centre. It depends less on the runs of symbols, but its slopes are gentler.
	other := &flanks{m: m, rbw: physics.RBWAtLeast(m.caps, 2*rbw), detector: f.detector, top: top, depth: f.depth, byPlateau: f.byPlateau}
	other.band = f.band.Widened(units.Frequency(f.depth/ownSlope(other.rbw) - f.depth/ownSlope(rbw)))
	if err := other.begin(ctx); err != nil {
		return Counted{}, err
	}
	if other.unsure() < f.unsure() {
		f, other = other, f
	}
	if err := f.settle(ctx); err != nil {
		return Counted{}, err
	}
	middle, _, _ := f.middle()
	second, _, skew := other.middle()
	// Each filter has a part in their difference by its width.
	c := f.counted(beyond(second-middle, skew)*f.rbw/(f.rbw+other.rbw), text.T(
		"Spectrum analyzer, from the middle of the frequency's swing, checked against the centre of the band that holds 99 % of the power, because the carrier could not be unmodulated (7.1.2).",
		"Анализатор спектра, по середине между крайними значениями частоты с проверкой по середине полосы, содержащей 99 % мощности, так как отключить модуляцию невозможно (7.1.2)."))
	if f.byPlateau = f.hasPlateaus(); f.byPlateau {
		// What stands over a plateau may be the true end of the swing, or only ringing.
		usual, _, _ := f.middle()
		c.addRival(usual)
	}
	return c, nil
}

// middleOfEdges finds the middle between the two places at which the mean power has fallen alike.
// Where the edges are steep, a narrower filter places them better, and is taken for as long as that holds and is needed.
func (m *Bench) middleOfEdges(ctx context.Context, band units.Band) (Counted, error) {
	// The edges are read 15 dB down: about where the 99 % band ends, and above the shoulders of a sound transmitter.
	const down = 30
	b := m.Bursts()
	seen := schedule.SeenInRecord(b, band.Width())
	var f *flanks
	for _, rbw := range schedule.EdgeFilters(m.caps, b, band.Width(), m.Channel) {
		next := &flanks{m: m, rbw: rbw, detector: instruments.RMS, depth: math.Sqrt(math.Log(down)), band: band,
			top: m.signal.Level.Milliwatts() * physics.PassedShare(band.Width(), rbw)}
		if f != nil {
			// A steep edge has that depth about this many RBWs beyond it.
			const outside = 0.78
			next.band = f.band.Widened(outside * (rbw - f.rbw))
		}
		err := next.find(ctx)
		if f != nil && (errors.Is(err, errNoFlank) || err == nil && next.noiseOfPair(seen) > f.noiseOfPair(seen)) {
			break
		}
		if err != nil {
			return Counted{}, err
		}
		if f = next; !f.steep() {
			break
		}
	}
	if err := f.settle(ctx); err != nil {
		return Counted{}, err
	}
	// Readings that scatter this much less than noise come from one packet sent again and again. Its symbols never average out.
	const alike = 3
	var symbols units.Frequency
	if _, scatter, _ := f.middle(); b.Period > 0 && alike*scatter < f.noiseOfPair(seen*float64(len(f.pairs))) {
		symbols = f.noiseOfPair(schedule.EnoughOfPacket(b, f.rbw).Seconds())
	}
	return f.counted(symbols, text.T(
		"Spectrum analyzer, from the middle between the edges of the spectrum, checked against the centre of the band that holds 99 % of the power, because the carrier could not be unmodulated (7.1.2).",
		"Анализатор спектра, по середине между краями спектра с проверкой по середине полосы, содержащей 99 % мощности, так как отключить модуляцию невозможно (7.1.2).")), nil
}

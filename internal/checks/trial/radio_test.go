package trial

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// dice draws the choices of one case.
type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }
func (d dice) spread(low, high float64) float64 {
	return math.Exp(d.between(math.Log(low), math.Log(high)))
}
func (d dice) chance(p float64) bool { return d.Float64() < p }
func (d dice) sign() float64         { return float64(2*d.IntN(2) - 1) }

// fromLimit draws how far over its limit a planted value is: 1 dB or more to either side, and often barely that.
func (d dice) fromLimit(overChance float64) float64 {
	distance := 1 + 9*math.Pow(d.Float64(), 2)
	if d.chance(overChance) {
		return distance
	}
	return -distance
}

// planted is an emission that fails its test, between two frequencies.
type planted struct {
	test, mode string
	low, high  float64
	// miss is the stated chance that it is not found, and level that of a line that comes and goes by itself.
	miss, level float64
}

// radio is a transmitter, its declaration and what is wrong with it.
type radio struct {
	signal                         string
	channel, centre, bn, offset    float64
	rated, power                   float64
	alwaysModulated, bursts, mute  bool
	bandwidthUnknown, powerUnknown bool
	timingDeclared                 bool
	// mark is the shortest time for which a packet radio is on, and hop half of the band in which it hops.
	mark, hop float64
	// time draws which spurs come and go, each with the chance passing. Without it none do.
	time    dice
	passing float64
	// densePulses has pulsed spurs on for half of the time or more.
	densePulses bool

	// eut and transmitter are the lines of those tables; tables those that follow the latter.
	eut, transmitter, tables []string
	faults                   []planted
	truths                   []truth
	// spots are the frequencies of everything planted, which are kept apart so that they do not add.
	spots []float64
}

func add(lines *[]string, format string, args ...any) {
	*lines = append(*lines, fmt.Sprintf(format, args...))
}

func (r *radio) fails(test, mode string, at, half float64) {
	p := planted{test: test, mode: mode, low: at - half, high: at + half}
	if r.bursts && mode == "tx" && (test == "spurious" || test == "boundary") {
		p.miss = missWithPackets
	}
	r.faults = append(r.faults, p)
}

// plantLine plants a spur that is one line, which may come and go. It fails each test whose limit it is over.
func (r *radio) plantLine(f, level float64, standby bool, limits map[string]float64) {
	mode := map[bool]string{false: "tx", true: "standby"}[standby]
	timing, miss := r.spurTiming(f, standby)
	if miss == missWithPackets && !r.resolves(f) {
		return
	}
	add(&r.tables, "[[transmitter.spur]]\nfrequency = \"%.0f Hz\"\nlevel = \"%.3f dBm\"\nmode = %q\n%s", f, level, mode, timing)
	r.truths = append(r.truths, truth{"spurious", mode, f, level})
	for _, test := range slices.Sorted(maps.Keys(limits)) {
		if level > limits[test] {
			r.faults = append(r.faults, planted{test, mode, f - referenceAt(f), f + referenceAt(f), miss, level})
		}
	}
}

func newRadio(d, time dice, mostPower float64) *radio {
	r := &radio{time: time, passing: usuallyPassing, signal: []string{"fm", "am", "ssb", "fsk", "ofdm"}[d.IntN(5)], rated: math.Round(d.between(0, mostPower)*10) / 10}
	for r.channel == 0 || nearEdge(r.channel, 2*r.offset+mHz) || r.channel > 26*mHz && r.channel < 27.6*mHz {
		r.channel = 12.5 * kHz * math.Round(d.spread(25*mHz, 6*gHz)/(12.5*kHz))
		r.chooseSignal(d)
		r.offset = offsetOf(r.channel, r.bn)
	}
	add(&r.eut, `channels = ["%.0f Hz"]`, r.channel)
	add(&r.transmitter, "signal = %q\nbandwidth = \"%.0f Hz\"", r.signal, r.bn)
	r.chooseHabits(d)
	r.plantCarrier(d)
	r.plantHarmonics(d)
	r.plantSpurs(d)
	return r
}

func (r *radio) chooseSignal(d dice) {
	switch r.signal {
	case "fm":
		r.bn = []float64{11 * kHz, 16 * kHz, 16 * kHz, 180 * kHz}[d.IntN(4)]
	case "am":
		r.bn = 6 * kHz
	case "ssb":
		r.bn = 2.7 * kHz
	case "fsk":
		r.bn = kHz * math.Round(d.spread(8, min(1000, r.channel/(500*kHz))))
	case "ofdm":
		r.bn = 10 * kHz * math.Round(d.spread(10, min(4000, r.channel/(1000*kHz))))
	}
}

// chooseHabits draws how the radio behaves, and how much of that its plan says.
func (r *radio) chooseHabits(d dice) {
	digital := r.signal == "fsk" || r.signal == "ofdm"
	r.alwaysModulated = r.signal == "ofdm" && d.chance(0.8) || r.signal != "ssb" && d.chance(0.15)
	habit := func(line string, declare bool) {
		if add(&r.transmitter, "%s", line); declare {
			add(&r.eut, "%s", line)
		}
	}
	if r.alwaysModulated {
		habit("always_modulated = true", d.chance(0.7))
	}
	burst := func(timing string) {
		r.timingDeclared = d.chance(0.5)
		habit("burst = "+timing, r.timingDeclared)
	}
	switch r.bursts = digital && d.chance(0.3); {
	case r.bursts && r.bn >= 200*kHz && d.chance(0.6):
		r.mark = 577e-6
		burst(`{ on = "577 us", period = "4.615 ms" }`)
	case r.bursts:
		burst(`{ on = "10 ms", period = "1 s" }`)
	case d.chance(0.1):
		timeout := fmt.Sprintf(`timeout = "%.0f s"`, d.between(5, 60))
		if add(&r.transmitter, "%s", timeout); d.chance(0.5) {
			add(&r.eut, "transmit_%s", timeout)
		}
	case d.chance(0.05):
		add(&r.eut, `duty_cycle = { transmit = "20 s", rest = "80 s" }`)
	}

	class := map[string]string{"fm": "F3E", "am": "A3E", "ssb": "J3E", "fsk": "F1D", "ofdm": "W7D"}[r.signal]
	add(&r.eut, "emission = %q", class)
	// With a measured bandwidth the boundary is known beforehand only where table 7.3 fixes it.
	if r.bandwidthUnknown = r.offset > 3*r.bn && d.chance(0.15); !r.bandwidthUnknown {
		add(&r.eut, `necessary_bandwidth = "%.0f Hz"`, r.bn)
	}
	if r.powerUnknown = d.chance(0.05); r.powerUnknown {
		add(&r.eut, `max_power = "%.1f dBm"`, r.rated+3)
	} else {
		add(&r.eut, `power = "%.1f dBm"`, r.rated)
	}
	if r.mute = d.chance(0.02); r.mute {
		add(&r.eut, "receiver_only = true")
	}
}

func (r *radio) plantCarrier(d dice) {
	tolerance := toleranceOf(r.channel, r.signal == "ssb")
	share := d.between(0, 0.9)
	switch {
	case r.hop > 0:
		share /= 4 // it has no frequency error to measure, and stays within its band
	case d.chance(0.12):
		share = 1.1 + math.Pow(d.Float64(), 2)
		r.fails("frequency-error", "tx", r.channel, r.channel/100)
	case d.chance(0.3):
		share = 0.9
	}
	offset := d.sign() * share * tolerance
	r.centre = r.channel + offset
	if r.signal == "ssb" {
		r.centre += 1250
	}
	add(&r.transmitter, `frequency_error = "%.6f ppm"`, offset/r.channel*1e6)

	r.power = r.rated + d.between(-1, 0.5)
	if d.chance(0.12) {
		r.power = r.rated + []float64{d.between(2.5, 3), d.between(-5, -3)}[d.IntN(2)]
		if r.channel >= 30*mHz && !r.powerUnknown {
			r.fails("power", "tx", r.channel, r.channel/100)
		}
	}
	add(&r.transmitter, `power = "%.3f dBm"`, r.power)
	r.truths = append(r.truths, truth{"frequency-error", "tx", 0, offset}, truth{"power", "tx", 0, r.power})
}

// plantHarmonics plants the second to the fifth. One that is modulated spreads over n times
// the bandwidth, so it is planted by what it must at least, or can at most, put in one reference bandwidth.
func (r *radio) plantHarmonics(d dice) {
	var levels []string
	for n := 2.0; n <= 5; n++ {
		f, width := n*r.centre, 0.0
		keyed := r.signal == "ook" || r.signal == "ask"
		if r.alwaysModulated && !(keyed && r.resolves(f)) {
			width = n * r.bn
		}
		half := max(1.5*width, 3*referenceAt(f)) + n*r.hop
		level := -120.0
		if !nearEdge(f, half) && f+half < 24*gHz && d.chance(0.5) {
			over := d.fromLimit(0.1)
			level = spuriousLimit(f, false) + over
			switch {
			case r.signal == "ofdm" && width > 4*referenceAt(f):
				level += dB(width / referenceAt(f) / 1.06)
			case over > 0 && width > referenceAt(f)/3:
				level += dB(1 + 2*width/referenceAt(f))
			}
			if level > r.power-10 {
				level = -120
			} else if over > 0 {
				r.fails("spurious", "tx", f, half)
			}
			if level > -120 && width < referenceAt(f)/10 && r.hop == 0 && r.signal != "ssb" {
				r.truths = append(r.truths, truth{"spurious", "tx", f, level})
			}
		}
		r.spots = append(r.spots, f-half, f, f+half)
		add(&levels, `"%.3f dBc"`, level-r.power)
	}
	add(&r.transmitter, "harmonics = [%s]", strings.Join(levels, ", "))
}

func (r *radio) isFree(f float64) bool {
	for n := 2.0; n <= 5; n++ {
		if math.Abs(f-n*r.centre) < n*(2*r.bn+r.hop)+r.hop {
			return false
		}
	}
	for _, spot := range r.spots {
		if math.Abs(f-spot) < 30*referenceAt(f) {
			return false
		}
	}
	return f < topOf(r.channel)*0.999
}

func (r *radio) plantSpurs(d dice) {
	for range d.IntN(5) {
		standby, f := d.chance(0.4), d.spread(20*kHz, topOf(r.channel))
		if d.chance(0.6) {
			f = d.between(20*kHz, topOf(r.channel))
		}
		reference, width := referenceAt(f), 0.0
		if d.chance(0.15) {
			// Just inside or just outside a stricter band.
			f = edges[2+d.IntN(len(edges)-2)] + d.sign()*d.between(8*kHz, 150*kHz)
		} else if d.chance(0.25) && f > 100*reference {
			width = reference * []float64{0.2, 10}[d.IntN(2)]
		}
		if !r.isFree(f) || math.Abs(f-r.centre) < r.offset+20*max(reference, referenceAt(r.channel)) || width > 0 && nearEdge(f, width+3*reference) {
			continue
		}
		over := d.fromLimit(0.2)
		mode := map[bool]string{false: "tx", true: "standby"}[standby]
		level := spuriousLimit(f, standby) + over + dB(max(1, width/reference/1.06))
		if r.spots = append(r.spots, f); width == 0 {
			r.plantLine(f, level, standby, map[string]float64{"spurious": spuriousLimit(f, standby)})
			continue
		}
		add(&r.tables, "[[transmitter.spur]]\nfrequency = \"%.0f Hz\"\nlevel = \"%.3f dBm\"\nmode = %q\nwidth = \"%.0f Hz\"", f, level, mode, width)
		if over > 0 {
			r.fails("spurious", mode, f, width/2+referenceAt(f))
		}
	}

	// Near the carrier: a line or splatter, each clear of the edges of the boundary's band.
	reference, side := referenceAt(r.channel), d.sign()
	switch limit := boundaryLimit(r.channel, false); {
	case d.chance(0.15) && r.roomBeside():
		r.plantBeside(d, side, 0.5)
	case r.hop > 0:
	case d.chance(0.2) && spuriousLimit(r.channel, false) == limit:
		over, from, to := d.fromLimit(0.5), 0.8*r.offset, 1.2*r.offset+3*reference
		level := limit + over + dB((to-from)/reference)
		if r.bandwidthUnknown && level > r.power-27 {
			return // it would count towards the measured bandwidth, and so move the boundary
		}
		add(&r.tables, "[[transmitter.splatter]]\nfrom = \"%.0f Hz\"\nto = \"%.0f Hz\"\nlevel = \"%.3f dBm\"\nside = %q",
			from, to, level, map[float64]string{-1: "lower", 1: "upper"}[side])
		if over > 0 {
			r.fails("boundary", "tx", r.centre+side*r.offset, reference)
		}
		if over > 0 && (r.alwaysModulated || r.signal == "ssb") {
			r.fails("spurious", "tx", r.centre+side*(r.offset+to)/2, (to-r.offset)/2+reference)
		}
	}
}

// blur is how far a line must be from the edges of the boundary's band to lie plainly on one side of them.
func (r *radio) blur() float64 { return 0.1*referenceAt(r.channel) + 0.01*r.bn + r.hop/100 }

func (r *radio) roomBeside() bool { return r.blur() < 0.3*referenceAt(r.channel) }

// plantBeside plants a line in the boundary's band on that side of the carrier, or just beyond it.
func (r *radio) plantBeside(d dice, side, overChance float64) {
	reference := referenceAt(r.channel)
	beyond := d.between(r.blur(), reference-r.blur())
	atBoundary := d.chance(0.5)
	if !atBoundary {
		beyond += 1.2 * reference
	}
	f, over := r.centre+side*(r.offset+beyond), d.fromLimit(overChance)
	limits := map[string]float64{"spurious": spuriousLimit(f, false)}
	if atBoundary {
		limits["boundary"] = boundaryLimit(r.channel, false)
	}
	r.plantLine(f, limits["spurious"]+over, false, limits)
}

func (r *radio) plan() string {
	return `format = 1
standard = "stb"
bench = "bench.toml"
[eut]
station = "land-mobile"
antenna = "passive"
channel_spacing = "25 kHz"
supply = { kind = "lithium", nominal = "12 V", current_limit = "3 A" }
` + strings.Join(r.eut, "\n") + `
[eut.control]
kind = "commands"
address = "127.0.0.1:5040"
tune = "FREQ {hz}"
transmit = "TX CARRIER"
transmit_modulated = "TX MODULATED"
standby = "TX OFF"
[[test]]
kind = "frequency-error"
[[test]]
kind = "power"
[[test]]
kind = "boundary"
[[test]]
kind = "spurious"
`
}

func (r *radio) scenario(seed uint64) string {
	return fmt.Sprintf("format = 1\nseed = %d\n[transmitter]\ntransmit_current = \"2 A\"\n%s\n%s\n", seed, strings.Join(r.transmitter, "\n"), strings.Join(r.tables, "\n"))
}

package trial

import (
	"fmt"
	"math"
)

// The chances of a miss that the method states.
const (
	missWithPackets = 1e-4
	missPassing     = 1e-2
)

// usuallyPassing is the share of the planted lines that come and go by themselves.
const usuallyPassing = 0.35

// longestGap is that of what the method says it finds, in seconds.
const longestGap = 2.0

// widestShare is a packet radio's bandwidth against its frequency at most: that of LoRa's 500 kHz at 915 MHz.
const widestShare = 1.0 / 1800

var distributions = []string{"uniform", "exponential", "log-uniform", "clustered"}

func seconds(s float64) string { return fmt.Sprintf(`"%.3f us"`, s*1e6) }

// packetSignals are the radios that send packets, each with its class of emission.
var packetSignals = []struct{ name, class string }{
	{"ook", "A1D"}, {"ook", "A1D"}, {"ask", "A1D"}, {"gfsk", "F1D"}, {"gfsk", "F1D"}, {"dmr", "F1W"}, {"gsm", "G7W"}, {"lora", "G1D"}, {"hopper", "F1D"},
}

// newPacketRadio is a radio that sends packets. Its own skirts end short of its boundary.
func newPacketRadio(d, time dice) *radio {
	kind := packetSignals[d.IntN(len(packetSignals))]
	r := &radio{signal: kind.name, time: time, passing: usuallyPassing, bursts: true, rated: math.Round(d.between(-5, 37)*10) / 10}
	var lines string
	var on float64
	for r.channel == 0 || r.bn > widestShare*r.channel || nearEdge(r.channel, 2*r.offset+mHz) {
		r.channel = 12.5 * kHz * math.Round(d.spread(130*mHz, 2.6*gHz)/(12.5*kHz))
		lines, on = r.choosePackets(d)
		r.offset = offsetOf(r.channel, r.bn) + r.hop
	}
	add(&r.eut, "channels = [\"%.0f Hz\"]\nemission = %q\nnecessary_bandwidth = \"%.0f Hz\"\npower = \"%.1f dBm\"", r.channel, kind.class, r.bn, r.rated)
	add(&r.transmitter, "bandwidth = \"%.0f Hz\"\n%s", r.bn, lines)
	if r.alwaysModulated = r.hop > 0 || d.chance(0.85); r.alwaysModulated {
		if add(&r.transmitter, "always_modulated = true"); r.hop > 0 || d.chance(0.7) {
			add(&r.eut, "always_modulated = true")
		}
	}
	if r.hop > 0 {
		band := fmt.Sprintf(`["%.0f Hz", "%.0f Hz"]`, r.channel-r.hop, r.channel+r.hop)
		add(&r.eut, "hopping = %s", band)
		add(&r.transmitter, "hopping = { band = %s, channels = %.0f, in_turn = %v }", band, r.hop/r.bn, d.chance(0.3))
	}
	r.chooseTiming(d, on)
	r.plantCarrier(d)
	r.plantHarmonics(d)
	r.plantSpurs(d)
	return r
}

// choosePackets draws the modulation. It returns its lines of the scenario, and the length of a packet.
func (r *radio) choosePackets(d dice) (lines string, on float64) {
	r.bn = kHz * math.Round(d.spread(10, r.channel/(2000*kHz)))
	switch r.signal {
	case "ook", "ask":
		rate := r.bn / d.spread(3.3, 20)
		r.mark = 1 / rate
		return fmt.Sprintf("signal = %q\nsymbol_rate = \"%.0f Hz\"\nmarks = \"%.0f %%\"\npulling = \"%.0f Hz\"\ndepth = \"%.0f %%\"",
			r.signal, rate, d.between(20, 70), d.between(-1.5, 1.5)*rate, d.between(70, 98)), min(0.4, d.spread(24, 800)/rate)
	case "dmr":
		r.bn, on = 7.6*kHz, 28.5e-3
		lines = "signal = \"4fsk\"\nsymbol_rate = \"4.8 kHz\"\ndeviation = \"1944 Hz\""
	case "gsm":
		r.bn, on = 271*kHz, 547e-6
		lines = "signal = \"fsk\"\nsymbol_rate = \"270833 Hz\"\ndeviation = \"67708 Hz\""
	case "lora":
		factor := 7 + d.IntN(6)
		r.bn = []float64{125 * kHz, 125 * kHz, 250 * kHz, 500 * kHz}[d.IntN(4)]
		lines, on = fmt.Sprintf("signal = \"chirp\"\nspreading_factor = %d", factor), d.between(25, 45)*math.Exp2(float64(factor))/r.bn
	default:
		if r.signal == "hopper" {
			r.bn = min(r.bn, kHz*math.Round(r.channel/(4000*kHz)))
			r.hop = r.bn * float64(3+d.IntN(18))
		}
		// The necessary bandwidth is the rate and twice the deviation.
		index := d.spread(0.5, 4)
		rate := r.bn / (1 + index)
		on = min(0.4, max(300e-6, d.spread(100, 2000)/rate))
		lines = fmt.Sprintf("signal = \"fsk\"\nsymbol_rate = \"%.0f Hz\"\ndeviation = \"%.0f Hz\"\nmarks = \"%.0f %%\"", rate, index*rate/2, d.between(35, 65))
	}
	r.mark = on
	return lines, on
}

// chooseTiming draws when the packets are sent, and whether the plan says roughly so.
func (r *radio) chooseTiming(d dice, on float64) {
	period := min(on/d.spread(0.005, 0.7), on+longestGap/2)
	lengths, every, more := seconds(on), "", ""
	switch r.signal {
	case "dmr":
		period, more = 60e-3, `, ramp = "0.6 ms"`
	case "gsm":
		period, more = 4615e-6, `, ramp = "10 us"`
	case "hopper":
		period = min(on/d.spread(0.1, 0.9), on+longestGap/2)
	}
	if every = seconds(period); more == "" {
		if d.chance(0.2) {
			lengths = fmt.Sprintf("[%s, %s]", seconds(on/2), seconds(on))
		}
		group := on
		if repeats, pause := float64(2+d.IntN(3)), on*d.between(0.2, 2); d.chance(0.2) && repeats*(on+pause) < period/2 {
			group, more = repeats*(on+pause), fmt.Sprintf(", repeats = %.0f, pause = %s", repeats, seconds(pause))
		}
		if d.chance(0.7) {
			swing := (period - group) * d.spread(0.02, 0.9)
			every = fmt.Sprintf("[%s, %s], distribution = %q", seconds(period-swing), seconds(period+swing), distributions[d.IntN(len(distributions))])
		}
	}
	add(&r.transmitter, "packets = { on = %s, every = %s%s }", lengths, every, more)
	if r.timingDeclared = d.chance(0.5); r.timingDeclared {
		add(&r.eut, "burst = { on = %s, period = %s }", seconds(on), seconds(period))
	}
}

// resolves reports whether the reference bandwidth at f follows the radio's marks, so that an emission keyed with them has one plain level.
func (r *radio) resolves(f float64) bool { return r.mark == 0 || r.mark*referenceAt(f) >= 2 }

// spurTiming draws whether a line at f comes and goes by itself. It returns its line of the scenario, and the stated chance of a miss.
func (r *radio) spurTiming(f float64, standby bool) (line string, miss float64) {
	switch {
	case r.time.Rand != nil && r.time.chance(r.passing):
		return r.ownTiming(f), missPassing
	case r.bursts && !standby:
		return "", missWithPackets
	}
	return "", 0
}

// ownTiming draws how a line at f comes and goes, as a line of the scenario.
func (r *radio) ownTiming(f float64) string {
	d := r.time
	if f < 30*mHz || d.chance(0.5) {
		// The shortest time on is then some 3 ms, which the narrowest reference bandwidth follows.
		shortest := map[bool]float64{true: 0.5, false: 0.02}[f < 30*mHz]
		return fmt.Sprintf("intermittent = { share = \"%.1f %%\", gap = %s, distribution = %q }",
			d.spread(5, 50), seconds(d.spread(shortest, longestGap)), distributions[d.IntN(len(distributions))])
	}
	on := []float64{50e-6, 577e-6, d.spread(50e-6, 50e-3)}[d.IntN(3)]
	// The sidebands of short pulses would truly fail in a stricter band next to them.
	const sidebands = 50
	for nearEdge(f, sidebands/on) && on < 20e-3 {
		on *= 2
	}
	share := d.spread(0.05, 0.3)
	if r.densePulses {
		share += 0.45
	}
	return fmt.Sprintf("packets = { on = %s, every = %s }", seconds(on), seconds(on/share))
}

package signals

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"txbench/internal/record"
)

const (
	keyedPackets = "signal = \"ook\"\npackets = { on = \"50 ms\", every = \"300 ms\" }\n"
	dmrSlots     = "signal = \"4fsk\"\npackets = { on = \"28.5 ms\", every = \"60 ms\", ramp = \"0.6 ms\" }\n"
)

// hardCase is a transmitter that is over a limit of one test, or within them all, in a way that is easy to misread.
type hardCase struct {
	name, radio, kind string
	over              bool
	transmitter       string
}

var hardCases = []hardCase{
	{"short pulses beside the carrier", "steady", "boundary", true,
		`spur = [{offset = "110 kHz", level = "-33 dBm", packets = {on = "50 us", every = "1.013 ms"}}]`},
	{"pulses in the boundary's band that are on half of the time", "steady", "boundary", true,
		`spur = [{offset = "75 kHz", level = "-34 dBm", packets = {on = "577 us", every = "1154 us"}}]`},
	{"short pulses beside the carrier that are on half of the time", "steady", "spurious", true,
		`spur = [{offset = "250 kHz", level = "-34.7 dBm", packets = {on = "50 us", every = "110 us"}}]`},
	{"pulses whose peak is hardly over their mean", "dmr", "spurious", true,
		dmrSlots + `spur = [{frequency = "600 MHz", level = "-52.7 dBm", packets = {on = "1 ms", every = "1.5 ms"}}]`},
	{"pulses of noise that come more often than the packets", "dmr", "spurious", true,
		"signal = \"fsk\"\npackets = { on = \"5 ms\", every = \"20 ms\" }\n" +
			`spur = [{frequency = "600 MHz", width = "5 kHz", level = "-52.5 dBm", packets = {on = "577 us", every = "4615 us"}}]`},
	{"spaces only 4 dB under the marks", "door-remote", "power", false,
		"power = \"11 dBm\"\nsignal = \"ask\"\ndepth = \"40 %\"\nmarks = \"30 %\"\npackets = { on = \"50 ms\", every = \"120 ms\" }"},
	{"splatter with the packets but not with their marks", "door-remote", "boundary", false,
		keyedPackets + "marks = \"25 %\"\n" + `splatter = [{from = "50 kHz", to = "450 kHz", level = "-33 dBm"}]`},
	{"a spur beside the carrier in a seventh of each slot", "dmr", "boundary", true,
		dmrSlots + `spur = [{offset = "110 kHz", level = "-33 dBm", burst = {on = "1 ms", period = "7 ms"}}]`},
	{"a carrier with few marks, 230 Hz out of tolerance", "door-remote", "frequency-error", true,
		"frequency_error = \"5.53 ppm\"\nsignal = \"ook\"\nmarks = \"15 %\"\npulling = \"-3 kHz\"\npackets = { on = \"12 ms\", every = \"120 ms\" }"},
	{"a steady spur that is not keyed with marks too short for the filter", "wall-switch", "spurious", false,
		"signal = \"ook\"\nsymbol_rate = \"120 kHz\"\npackets = { on = \"2 ms\", every = \"20 ms\" }\n" +
			`spur = [{frequency = "651.3 MHz", level = "-55.5 dBm", intermittent = {share = "50 %", gap = "1 s"}}]`},
	{"narrow noise with the packets", "one-percent", "spurious", false,
		"signal = \"fsk\"\npackets = { on = \"56 ms\", every = \"1 s\" }\n" + `spur = [{frequency = "25.86 MHz", width = "2 kHz", level = "-37.5 dBm"}]`},
	{"pulses beside a harmonic", "dmr", "spurious", true,
		dmrSlots + `harmonics = ["-70 dBc"]` + "\n" + `spur = [{frequency = "866.26 MHz", level = "-34.2 dBm", packets = {on = "1 ms", every = "13.7 ms"}}]`},
	{"a keyed line in stronger noise that is not keyed", "door-remote", "spurious", true,
		keyedPackets + "marks = \"15 %\"\n" + `spur = [{frequency = "68.45 MHz", level = "-52.8 dBm"}, {frequency = "68.45 MHz", width = "80 kHz", level = "-55.4 dBm"}]`},
	{"a line that comes and goes beside noise in the packets", "dmr", "spurious", true,
		"signal = \"fsk\"\npackets = { on = \"1.3 ms\", every = \"13 ms\" }\n" +
			`spur = [{frequency = "577.04 MHz", level = "-52.3 dBm", intermittent = {share = "30 %", gap = "1 s"}}, {frequency = "577.085 MHz", width = "20 kHz", level = "-54.7 dBm"}]`},
	{"pulses on top of a weaker line that comes and goes", "steady", "spurious", true,
		`spur = [{frequency = "64.075 MHz", level = "-51.6 dBm", packets = {on = "200 us", every = "2.1 ms"}}, {frequency = "64.08 MHz", level = "-55.4 dBm", intermittent = {share = "30 %", gap = "1 s"}}]`},
	{"pulses that a summing filter runs together", "dmr", "spurious", true,
		dmrSlots + `spur = [{offset = "360 kHz", level = "-34.4 dBm", packets = {on = "50 us", every = "340 us"}}]`},
	{"steady noise beside a carrier that is keyed without a pause", "door-remote", "spurious", false,
		"signal = \"ook\"\nsymbol_rate = \"4.8 kHz\"\n" + `spur = [{frequency = "60.8 MHz", width = "30 kHz", level = "-55.3 dBm"}]`},
	{"the analyzer's own harmonic of shallow keying", "door-remote", "spurious", false,
		"power = \"13 dBm\"\nsignal = \"ask\"\nmarks = \"85 %\"\ndepth = \"70 %\"\npackets = { on = \"10 ms\", every = \"50 ms\" }\n[instruments.analyzer]\nsecond_order_intercept = \"25 dBm\""},
}

// What is over its limit must not pass, and what is within it must not fail. Either may be inconclusive.
func TestSignalsThatAreEasyToMisread(t *testing.T) {
	for _, c := range hardCases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			o := run(t, planted(t, c.radio, c.kind, c.transmitter))
			allowed := []record.Verdict{record.Pass, record.Inconclusive}
			if c.over {
				allowed[0] = record.Fail
			}
			assert.True(t, slices.Contains(allowed, o.Verdict()), "the verdict is %v", o.Verdict())
		})
	}
}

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

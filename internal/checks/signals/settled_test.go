package signals

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/app/session"
	"txbench/internal/declared"
	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/profiles"
)

// planted is a radio's plan with one test, in transmit only, and that transmitter in the simulator.
func planted(t *testing.T, radio, kind, transmitter string) session.Inputs {
	in := load(t, radio, "made-up", kind)
	if test := &in.Plan.Tests[0]; len(test.Modes) > 1 {
		test.Modes = []string{"tx"}
	}
	var err error
	in.Scenario, err = profiles.ParseScenario(profiles.File{Name: t.Name(), Data: []byte("format = 1\nseed = 1\n[transmitter]\n" + transmitter)}, nil)
	require.NoError(t, err)
	return in
}

// Each of these is 1 to 1.5 dB, or a tenth of the tolerance, from its limit. A first reading leaves it open.
func TestWhatASecondLookSettles(t *testing.T) {
	const quickMarks = "signal = \"ook\"\nsymbol_rate = \"6 kHz\"\nmarks = \"35 %\"\npackets = { on = \"30 ms\", every = \"100 ms\" }\n"
	for _, c := range []struct {
		name, radio, kind string
		want              record.Verdict
		transmitter       string
	}{
		// 7 dB of the 500 kHz lie outside the boundary's 100 kHz, which then holds −37.5 dBm.
		{"splatter that is not keyed", "door-remote", "boundary", record.Pass, quickMarks + `splatter = [{from = "50 kHz", to = "550 kHz", level = "-30.5 dBm"}]`},
		{"a keyed line beside the carrier", "door-remote", "boundary", record.Fail, quickMarks + `spur = [{offset = "130 kHz", level = "-34.5 dBm"}]`},
		{"narrow noise that is not keyed", "door-remote", "spurious", record.Pass, quickMarks + `spur = [{frequency = "8.39 MHz", width = "500 Hz", level = "-38 dBm"}]`},
		{"a passing line that the carrier's timing misreads", "one-percent", "spurious", record.Pass,
			"signal = \"fsk\"\npackets = { on = \"2 ms\", every = \"20 ms\" }\n" + `spur = [{frequency = "23.8 kHz", level = "-37.5 dBm", intermittent = {share = "20 %", gap = "500 ms"}}]`},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			assert.Equal(t, c.want, run(t, planted(t, c.radio, c.kind, c.transmitter)).Verdict())
		})
	}
}

// The tolerance is 5 ppm, and the signals are 140 to 350 ppm wide.
func TestTheCentreOfAWideSignalNearItsTolerance(t *testing.T) {
	for name, c := range map[string]struct {
		class       string
		width       units.Frequency
		transmitter string
	}{
		"noise-like":         {"W7D", 150 * units.KHz, "signal = \"ofdm\"\n"},
		"noise-like packets": {"W7D", 150 * units.KHz, "signal = \"ofdm\"\npackets = { on = \"10 ms\", every = \"30 ms\" }\n"},
		"chirps":             {"G1D", 62.5 * units.KHz, "signal = \"chirp\"\npackets = { on = \"40 ms\", every = \"100 ms\" }\n"},
	} {
		for offset, want := range map[string]record.Verdict{"4.5 ppm": record.Pass, "-5.5 ppm": record.Fail} {
			t.Run(name+" at "+offset, func(t *testing.T) {
				t.Parallel()
				in := planted(t, "door-remote", "frequency-error", c.transmitter+"frequency_error = \""+offset+"\"")
				in.Plan.EUT.Emission = declared.Emission{Class: c.class, Bandwidth: c.width}
				assert.Equal(t, want, run(t, in).Verdict())
			})
		}
	}
}

// Its keying skirts put the middle of the band some hundred hertz under the carrier, which is 200 Hz over its tolerance.
func TestKeyingThatIsDeclaredAsFrequencyModulationEarnsNoPass(t *testing.T) {
	t.Parallel()
	in := planted(t, "door-remote", "frequency-error",
		"frequency_error = \"5.5 ppm\"\nsignal = \"ook\"\nsymbol_rate = \"2.5 kHz\"\npulling = \"-1.5 kHz\"\npackets = { on = \"80 ms\", every = \"111 ms\" }")
	in.Plan.EUT.Emission.Class = "F1D"
	o := run(t, in)
	assert.NotEqual(t, record.Pass, o.Verdict())
	o.reads("frequency-error", "tx", 0, 5.5*433.92, 5000)
}

func TestThePowerOfPacketsWithShortPauses(t *testing.T) {
	for name, packets := range map[string]string{
		"repeated": `{ on = "150 ms", every = "1 s", repeats = 2, pause = "50 ms" }`,
		"crowded":  `{ on = "38 ms", every = ["46 ms", "52 ms"] }`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			run(t, planted(t, "dmr", "power", "power = \"19.5 dBm\"\nsignal = \"fsk\"\npackets = "+packets)).reads("power", "tx", 0, 19.5, 0.1)
		})
	}
}

// The packet's mean is 0.7 dB under its marks.
func TestThePowerOfKeyingWithFewSpaces(t *testing.T) {
	t.Parallel()
	run(t, planted(t, "wall-switch", "power", "power = \"10.5 dBm\"\nsignal = \"ook\"\nsymbol_rate = \"50 kHz\"\nmarks = \"85 %\"\npackets = { on = \"3 ms\", every = \"20 ms\" }")).
		reads("power", "tx", 0, 10.5, 0.2)
}

package signals

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/app/session"
	"txbench/internal/declared"
	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/profiles"
)

// megahertz is the plan's channel, where the tolerance is 5 ppm.
const megahertz = 433.92

// offBy plants a radio of that class and width with a frequency error in ppm.
func offBy(t *testing.T, ppm float64, class string, width units.Frequency, transmitter string) session.Inputs {
	in := planted(t, "door-remote", "frequency-error", fmt.Sprintf("frequency_error = \"%v ppm\"\n%s", ppm, transmitter))
	in.Plan.EUT.Emission = declared.Emission{Class: class, Bandwidth: width}
	return in
}

// The radio is a tenth of its tolerance inside or outside it, or on its channel.
func TestTheCentreOfPacketsIsSettledInTheTimeForeseen(t *testing.T) {
	for name, c := range map[string]struct {
		class       string
		width       units.Frequency
		on, period  time.Duration
		transmitter string
		// The channel is in megahertz, and its tolerance in ppm.
		channel, tolerance float64
	}{
		"GSM, the same burst again and again": {"G7W", 271 * units.KHz, 547 * time.Microsecond, 4615 * time.Microsecond, "signal = \"fsk\"\nsymbol_rate = \"270833 Hz\"\ndeviation = \"67708 Hz\"", 500, 20},
		"more marks than spaces":              {"F1D", 60 * units.KHz, 10 * time.Millisecond, time.Second, "signal = \"fsk\"\nsymbol_rate = \"20 kHz\"\ndeviation = \"20 kHz\"\nmarks = \"65 %\"", megahertz, 5},
		"rare chirps":                         {"G1D", 125 * units.KHz, 40 * time.Millisecond, time.Second, "signal = \"chirp\"", megahertz, 5},
		"rare packets like noise":             {"W7D", 200 * units.KHz, 10 * time.Millisecond, time.Second, "signal = \"ofdm\"", megahertz, 5},
	} {
		for share, want := range map[float64]record.Verdict{0: record.Pass, 0.9: record.Pass, -0.9: record.Pass, 1.1: record.Fail, -1.1: record.Fail} {
			ppm := share * c.tolerance
			t.Run(fmt.Sprint(name, " at ", ppm), func(t *testing.T) {
				t.Parallel()
				in := offBy(t, ppm, c.class, c.width, fmt.Sprintf("%s\npackets = { on = \"%v s\", every = \"%v s\" }", c.transmitter, c.on.Seconds(), c.period.Seconds()))
				in.Plan.EUT.Channels[0] = units.Frequency(c.channel) * units.MHz
				in.Plan.EUT.Burst = &profiles.Burst{On: units.Duration(c.on), Period: units.Duration(c.period)}
				s, err := session.New(in, session.Options{InMemory: true})
				require.NoError(t, err)
				foreseen := s.Schedule.Estimate().Seconds()
				ended := s.Run(t.Context())
				require.NoError(t, ended.Err)

				o := outcome{t, ended.Record}
				assert.Equal(t, want, o.Verdict())
				o.reads("frequency-error", "tx", 0, ppm*c.channel, c.tolerance*c.channel/15)
				assert.Less(t, o.BenchSeconds(), 100.0)
				assert.InEpsilon(t, o.BenchSeconds(), foreseen, 0.25)
			})
		}
	}
}

// Keying pulls the skirts, and so the middle of the band, over a kilohertz above the carrier.
func TestShallowKeyingThatIsDeclaredAsFrequencyModulationGetsNoWrongVerdict(t *testing.T) {
	const shallow = "signal = \"ask\"\nsymbol_rate = \"10 kHz\"\ndepth = \"50 %\"\n"
	for name, packets := range map[string]string{"continuous": "", "packets": `packets = { on = "30 ms", every = "100 ms" }`} {
		for ppm, wrong := range map[float64]record.Verdict{-5.5: record.Pass, 4.5: record.Fail} {
			t.Run(fmt.Sprint(name, " at ", ppm), func(t *testing.T) {
				t.Parallel()
				o := run(t, offBy(t, ppm, "F1D", 100*units.KHz, shallow+packets))
				assert.NotEqual(t, wrong, o.Verdict())
				o.reads("frequency-error", "tx", 0, ppm*megahertz, 5000)
			})
		}
	}
}

// The seed is one at which the survey meets only the lower tone, 7.5 kHz under the carrier.
func TestOneToneOfFrequencyKeyingIsNotTakenForTheCarrier(t *testing.T) {
	t.Parallel()
	in := offBy(t, -5.5, "F1D", 30*units.KHz,
		"signal = \"fsk\"\nsymbol_rate = \"15 kHz\"\ndeviation = \"7.5 kHz\"\nmarks = \"34 %\"\npackets = { on = \"2.667 ms\", every = \"30 ms\" }")
	in.Scenario.Seed = 236
	run(t, in).reads("frequency-error", "tx", 0, -5.5*megahertz, 500)
}

// The shoulder holds 2 % of the power, and so takes the upper edge of the 99 % band some 15 kHz out.
func TestAWeakShoulderNeitherFailsARadioNorIsOverlooked(t *testing.T) {
	const shoulder = "signal = \"ofdm\"\npower = \"10 dBm\"\n" + `splatter = [{from = "50 kHz", to = "70 kHz", level = "-7 dBm", side = "upper"}]` + "\n"
	for name, packets := range map[string]string{"continuous": "", "packets": `packets = { on = "30 ms", every = "100 ms" }`} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			assert.Equal(t, record.Inconclusive, run(t, offBy(t, 0, "W7D", 100*units.KHz, shoulder+packets)).Verdict())
		})
	}
}

// Each radio is near its limit, and has a spectrum in which something else may pass for its frequency.
func TestAMisleadingSpectrumGetsNoWrongFrequency(t *testing.T) {
	const gmsk = "signal = \"fsk\"\nsymbol_rate = \"38.4 kHz\"\ndeviation = \"9.6 kHz\"\n" +
		`packets = { on = ["333 us", "833 us"], every = ["8.3 ms", "11.7 ms"] }`
	for name, c := range map[string]struct {
		class       string
		width       units.Frequency
		transmitter string
		// The channel is in megahertz, and its tolerance and the error in ppm.
		channel, tolerance, ppm float64
	}{
		"packets too short to tell their band from a line": {"F1D", 57600, gmsk, 2440, 20, -22},
		"the same, declared as amplitude keying":           {"A1D", 57600, gmsk, 2440, 20, -22},
		"lobes of four tones, declared as amplitude keying": {"A1D", 500 * units.KHz, "signal = \"4fsk\"\nsymbol_rate = \"250 kHz\"\ndeviation = \"125 kHz\"\n" +
			`packets = { on = "300 us", every = ["9 ms", "12.6 ms"], ramp = "45 us" }`, 915, 20, 18.8},
		"unbalanced data without a pause": {"F1D", 65280, "signal = \"fsk\"\nsymbol_rate = \"38.4 kHz\"\ndeviation = \"13.44 kHz\"\nmarks = \"60 %\"", megahertz, 5, 5.3},
		"packets of mostly one symbol": {"F1D", 16320, "signal = \"4fsk\"\nsymbol_rate = \"9.6 kHz\"\ndeviation = \"3.36 kHz\"\nmarks = \"90 %\"\n" +
			`packets = { on = "62.5 ms", every = "500 ms" }`, 169.4, 15, -15.9},
	} {
		for seed := range int64(4) {
			t.Run(fmt.Sprint(name, ", seed ", seed+1), func(t *testing.T) {
				t.Parallel()
				in := offBy(t, c.ppm, c.class, c.width, c.transmitter)
				in.Plan.EUT.Channels[0], in.Scenario.Seed = units.Frequency(c.channel)*units.MHz, seed+1
				results := run(t, in).Results()
				require.Len(t, results, 1)
				r, wrong := results[0], record.Fail
				if math.Abs(c.ppm) > c.tolerance {
					wrong = record.Pass
				}
				require.NotNil(t, r.Value)
				require.InDelta(t, c.tolerance*c.channel, *r.Upper, 1)
				assert.NotEqual(t, wrong, r.Verdict)
				assert.InDelta(t, c.ppm*c.channel, *r.Value, *r.Uncertainty)
			})
		}
	}
}

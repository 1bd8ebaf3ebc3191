package signals

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"txbench/internal/units"
	"txbench/profiles"
)

// Each radio is 2 ppm high and has a spur 3 dB under its limit near the carrier. The test adds one
// 5 dB over the limit of −54 dBm. Power and spurs are those of the marks.
func TestPacketRadios(t *testing.T) {
	for _, c := range []struct {
		radio     string
		scenarios []string
		// hertz is how near the frequency must be read: a carrier line to 0.25 ppm, and the middle of
		// a band to a fiftieth of its width.
		hertz float64
	}{
		{"motion-sensor", []string{"made-up", "recorded"}, 110},
		{"ask-module", []string{"made-up", "recorded"}, 110},
		{"door-remote", []string{"made-up", "recorded"}, 110},
		{"wall-switch", []string{"made-up", "recorded"}, 220},
		{"home-automation", []string{"made-up", "recorded"}, 1200},
		{"meter", []string{"made-up", "recorded"}, 5000},
		{"advertiser", []string{"made-up"}, 20000},
		{"dmr", []string{"made-up"}, 150},
		{"lora", []string{"made-up"}, 2500},
		{"one-percent", []string{"made-up"}, 320},
	} {
		for _, scenario := range c.scenarios {
			t.Run(c.radio+"/"+scenario, func(t *testing.T) {
				t.Parallel()
				in := load(t, c.radio, scenario)
				for i := range in.Plan.Tests {
					if test := &in.Plan.Tests[i]; len(test.Modes) > 1 {
						test.Modes = []string{"tx"} // in standby they are all silent
					}
				}
				radio, channel := &in.Scenario.Transmitter, in.Plan.EUT.Channels[0]
				beside, over := radio.Spurs[0], profiles.SimSpur{Frequency: 651.3 * units.MHz, Level: -49}
				radio.Spurs = append(radio.Spurs, over)
				o := run(t, in)

				const decibels = 1
				o.failsOnlyAt(over.Frequency)
				o.reads("frequency-error", "tx", 0, math.Round(2e-6*float64(channel)), c.hertz)
				o.reads("power", "tx", 0, float64(*radio.Power), decibels)
				o.reads("spurious", "tx", channel+beside.Offset, float64(beside.Level), decibels)
				o.reads("spurious", "tx", over.Frequency, float64(over.Level), decibels)
			})
		}
	}
}

// The four conducted tests on one channel may take 6 minutes for a radio that is on for 1 % of the time or more,
// and 20 minutes for a rarer one.
func TestPacketRadiosAreJudgedInMinutes(t *testing.T) {
	for radio, minutes := range map[string]float64{"dmr": 6, "lora": 6, "one-percent": 6, "meter": 20, "advertiser": 20} {
		t.Run(radio, func(t *testing.T) {
			t.Parallel()
			assert.LessOrEqual(t, run(t, load(t, radio, "made-up")).BenchSeconds(), 60*minutes)
		})
	}
}

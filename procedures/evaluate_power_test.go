package procedures

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/record"
	"txbench/profiles"
)

// Row 18 of Norms 18-13 allows 50 dB under the power at the output: −3 dBm at the rated 50 W.
func TestASavedSpurIsHeldAgainstThePowerThatTheTracesShow(t *testing.T) {
	const plan = `format = 1
standard = "gkrch-18-13"
purpose = "pre-compliance"
[eut]
service = "land-mobile"
emission = "16K0F3E"
channels = ["300 MHz"]
power = "50 W"
[[test]]
kind = "spurious"
`
	for _, c := range []struct {
		name, class   string
		detector      profiles.Detector
		rbw           float64
		carrier, spur float64
		want          record.Verdict
		limit         float64
	}{
		{"a weak radio", "F3E", "rms", 3e3, 43, -5, record.Fail, -7},
		{"a weak radio in a wide filter", "F3E", "peak", 100e3, 43, -5, record.Fail, -7},
		{"a weak and clean radio", "F3E", "rms", 3e3, 43, -8, record.Pass, -7},
		{"a strong radio", "F3E", "rms", 3e3, 49, -2, record.Pass, -1},
		{"pauses may have lowered the carrier", "F1D", "rms", 3e3, 43, -5, record.Inconclusive, -7},
		{"over the limit at any power", "F1D", "rms", 3e3, 43, -2, record.Fail, -7},
		{"the carrier may be the crests of noise", "D7W", "peak", 100e3, 47, -5, record.Inconclusive, -16},
	} {
		air := quietBench(planted{300e6, c.carrier, 0}, planted{600e6, c.spur, 0})
		rec := evaluated(t, strings.Replace(plan, "F3E", c.class, 1), txOnly, air.export(299.5e6, 300.5e6, c.rbw, 1001, c.detector), air.export(595e6, 605e6, 100e3, 401, "peak"))
		var found []record.Result
		for _, r := range rec.Results() {
			if r.Value != nil && r.Band.Contains(600e6) {
				found = append(found, r)
			}
		}
		require.NotEmpty(t, found, c.name)
		r := found[0]
		for _, other := range found {
			if *other.Value > *r.Value {
				r = other
			}
		}
		assert.Equal(t, c.want, r.Verdict, c.name)
		assert.InDelta(t, c.limit, *r.Upper, 0.2, c.name)
	}
}

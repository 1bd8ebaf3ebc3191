package trial

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// newMixerCase is a radio whose second or third harmonic is near its limit, on a bench with no filter
// and an analyzer that makes a harmonic of about the same size. The two add in a seeded phase.
func newMixerCase(seed uint64) trialCase {
	d := dice{rand.New(rand.NewPCG(seed, 8))}
	b := &bench{model: models[d.IntN(len(models))], phaseNoise: -150}
	r := &radio{signal: "fm", bn: 16 * kHz, rated: math.Round(d.between(20, 47))}
	for r.channel == 0 || nearEdge(2*r.channel, mHz) || nearEdge(3*r.channel, mHz) || nearEdge(r.channel, mHz) {
		r.channel = 12.5 * kHz * math.Round(d.between(40*mHz, 290*mHz)/(12.5*kHz))
	}
	r.centre, r.power = r.channel, r.rated
	add(&r.eut, "channels = [\"%.0f Hz\"]\nemission = \"16K0F3E\"\npower = \"%.0f dBm\"", r.channel, r.rated)

	n, over := 2+d.IntN(2), d.fromLimit(0.5)
	f := float64(n) * r.channel
	levels := []string{`"-150 dBc"`, `"-150 dBc"`}
	levels[n-2] = fmt.Sprintf(`"%.3f dBc"`, spuriousLimit(f, false)+over-r.power)
	add(&r.transmitter, "harmonics = [%s]", strings.Join(levels, ", "))
	if over > 0 {
		r.fails("spurious", "tx", f, 3*referenceAt(f))
	}

	b.paths = []path{{name: "attenuator", pad: max(0, math.Round(r.rated-d.between(-10, b.maxInput-7))), keyable: true}}
	add(&b.lines, "format = 1\n[instruments.analyzer]\naddress = \"127.0.0.1:5025\"\ndriver = %q\nphase_noise = \"-150 dBc/Hz\"\n%s", b.driver, pedigree)
	add(&b.lines, "[[path]]\nname = \"attenuator\"\nto = \"analyzer\"\nloss = [\"%.0f dB\"]\n%s", b.paths[0].pad, pathPedigree)
	add(&b.truth, "[instruments.analyzer]\nsecond_order_intercept = \"%.0f dBm\"\nthird_order_intercept = \"%.0f dBm\"", d.between(35, 55), d.between(10, 20))

	plan, _, _ := strings.Cut(r.plan(), "[[test]]")
	return trialCase{radio: r, bench: b, files: map[string]string{
		"plan.toml":     plan + "[[test]]\nkind = \"spurious\"\nmodes = [\"tx\"]\n",
		"bench.toml":    strings.Join(b.lines, "\n"),
		"scenario.toml": r.scenario(seed) + strings.Join(b.truth, "\n")}}
}

// TestMixers runs the seeds that have gone wrong before and a few more, or as many as TXBENCH_TRIAL says.
func TestMixers(t *testing.T) {
	for _, seed := range append([]uint64{32, 95, 139, 354, 475}, seeds(2)...) {
		t.Run(strconv.Itoa(int(seed)), func(t *testing.T) {
			t.Parallel()
			c := newMixerCase(seed)
			missed, falseFails := c.mistakes(run(t, c.files).Record)
			assert.Empty(t, missed, "false passes")
			assert.Empty(t, falseFails, "false fails")
		})
	}
}

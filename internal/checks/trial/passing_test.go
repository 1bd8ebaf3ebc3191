package trial

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"txbench/internal/record"

	"github.com/stretchr/testify/assert"
)

// newPassingCase is a radio with one spur that comes and goes by itself, where that is hardest to
// tell from the radio's own signal: beside the carrier, or on a harmonic.
func newPassingCase(seed uint64) trialCase {
	time := dice{rand.New(rand.NewPCG(seed, 10))}
	c := caseOf(seed, allModels, func(d dice) *radio {
		r := newSoundRadio(d)
		r.time, r.passing, r.densePulses = time, 1, seed%4 == 2
		if f := float64(2+d.IntN(2)) * r.centre; d.chance(0.3) && !nearEdge(f, 3*referenceAt(f)) {
			f += d.between(-1, 1) * referenceAt(f)
			// The harmonic adds to it, so only a spur over the limit has a plain truth.
			r.plantLine(f, spuriousLimit(f, false)+d.fromLimit(1), false, map[string]float64{"spurious": spuriousLimit(f, false)})
			r.truths = nil
		} else {
			r.plantBeside(d, d.sign(), 0.7)
		}
		return r
	})
	// With no frequency test, a carrier must lie within its channel.
	plan, _, _ := strings.Cut(strings.Replace(c.files["plan.toml"], `channel_spacing = "25 kHz"`, `channel_spacing = "1 MHz"`, 1), "[[test]]")
	c.files["plan.toml"] = plan + "[[test]]\nkind = \"boundary\"\nmodes = [\"tx\"]\n[[test]]\nkind = \"spurious\"\nmodes = [\"tx\"]\n"
	return c
}

// newSoundRadio transmits on one channel, has no spur and no fault, and leaves room for a line in its boundary's band.
func newSoundRadio(d dice) *radio {
	for packets := d.chance(0.5); ; {
		r := newRadio(d, dice{}, 40)
		if packets {
			r = newPacketRadio(d, dice{})
		}
		if len(r.tables) == 0 && len(r.faults) == 0 && !r.mute && r.hop == 0 && r.roomBeside() {
			return r
		}
	}
}

// deviates reports that the protocol, where the fault lies, gives a level under which it has not excluded what comes and goes.
func deviates(rec *record.Record, p planted) bool {
	return slices.ContainsFunc(rec.Results(), func(r record.Result) bool {
		return rec.Header.Tests[r.Test].Kind == p.test && float64(r.Band.Low) <= p.high && p.low <= float64(r.Band.High) && len(r.Departures) > 0
	})
}

// TestPassingSpurs runs a few seeds, or as many as TXBENCH_TRIAL says.
func TestPassingSpurs(t *testing.T) {
	var count tally
	t.Run("seed", func(t *testing.T) {
		for _, seed := range seeds(2) {
			t.Run(strconv.Itoa(int(seed)), func(t *testing.T) {
				t.Parallel()
				c := newPassingCase(seed)
				o := run(t, c.files)
				missed, falseFails := c.mistakes(o.Record)
				assert.Empty(t, falseFails, "false fails")
				for _, p := range c.radio.faults {
					count.expect(p.miss)
					lost := slices.Contains(missed, p)
					if count.share("faults", "passed with a deviation", lost && deviates(o.Record, p)); lost && !deviates(o.Record, p) {
						count.add("faults, passed with none", 1)
					}
					if lost {
						t.Logf("%s: missed %+v", t.Name(), p)
					}
				}
			})
		}
	})
	t.Log(&count)
	assert.LessOrEqual(t, count.counts["faults, passed with none"], count.allowedMisses(), "misses beyond the stated chance")
}

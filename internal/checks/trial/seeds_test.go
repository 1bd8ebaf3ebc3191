package trial

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"txbench/internal/record"
)

// hardSeed is a case that is easy to get wrong. If it settles, it must leave no result inconclusive.
type hardSeed struct {
	name    string
	draw    func(seed uint64) trialCase
	seed    uint64
	settles bool
}

var hardSeeds = []hardSeed{
	{"the analyzer's harmonic cancels the radio's, and the highest peak is noise", newCase, 103477, false},
	{"a modulated harmonic is cleared only under the noise", newCase, 102369, true},
	{"the attenuator's steps end in the crests of noise", newCase, 102949, false},
	{"the first reading of a passing spur falls into a long gap", newCase, 200448, false},
	{"the sidebands of short pulses fill a side of the boundary", newCase, 301752, false},
	{"the carrier in view raises the noise of the boundary's watch", newCase, 200534, false},
	{"a coarse record beats with short pulses", newCase, 301821, false},
	{"a passing spur fills a narrow segment", newCase, 300589, false},
	{"a fail is found from the next segment", newCase, 400199, false},
	{"a short record meets only the hopper's next channel", newCase, 301482, false},
	{"a whole record meets only the hopper's next channel", newCase, 500930, false},
	{"the phase noise under a hopper seems to have its own timing", newCase, 600695, false},
	{"the zoom on a harmonic meets no packet", newCase, 700881, false},
	{"the analyzer's own harmonic of a chirp swings through the filter", newCase, 300764, false},
	{"a sum of keyed packets holds only the bench's noise", newCase, 404483, false},
	{"the first look at the packets misses their longest gaps", newCase, 404230, true},
	{"keyed packets lie under the crests of the noise", newCase, 400037, true},
	{"a neighbour shows through the watch's wide filter", newCase, 200889, true},
	{"the peaks of a harmonic in packets hold the crests of noise", newCase, 404415, true},
	{"a passing spur lies under the analyzer's own harmonic", newPassingCase, 0, false},
	{"pulses follow each other sooner than the dips of noise", newPassingCase, 83, false},
	{"pulses lie where a wide harmonic would be", newPassingCase, 177, false},
	{"a passing spur has the period of the radio's packets", newPassingCase, 483, false},
	{"a narrow watch shows short pulses under the limit", newPassingCase, 624, false},
	{"pulses on a harmonic show no timing", newPassingCase, 699, false},
	{"a passing spur is under the limit, and the bench's noise over it", newPassingCase, 951, false},
	{"the analyzer's own harmonic of keyed packets seems to have its own timing", newPassingCase, 1692, false},
	{"a passing spur and a harmonic in packets make marks of two heights", newPassingCase, 2078, false},
}

func TestHardSeeds(t *testing.T) {
	for _, s := range hardSeeds {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			c := s.draw(s.seed)
			o := run(t, c.files)
			missed, falseFails := c.mistakes(o.Record)
			assert.Empty(t, missed)
			assert.Empty(t, falseFails)
			for _, r := range o.Results() {
				assert.False(t, s.settles && r.Verdict == record.Inconclusive, describe(o.Record, r))
			}
		})
	}
}

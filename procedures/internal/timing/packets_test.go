package timing

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each packet holds eight independent samples of noise with a mean of 1.
func TestPacketsOfNoiseReadTheirMean(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	r := Record{Dwell: time.Millisecond}
	for sample := range 18 * 600 {
		power := random.ExpFloat64()
		if sample%18 >= 8 {
			power /= 1000
		}
		r.Powers = append(r.Powers, power, power, power, power)
	}
	level, found := r.MeanOfPackets(32*time.Millisecond, 250)
	require.True(t, found)
	assert.InEpsilon(t, 1, level, 0.05)

	for i := range r.Powers {
		r.Powers[i] = random.ExpFloat64()
	}
	_, found = r.MeanOfPackets(32*time.Millisecond, 250)
	assert.False(t, found, "steady noise has no packets")
}

package spectrum

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"txbench/internal/units"
)

func TestAnEdgeIsPlacedAlikeWhereverTheCellsFall(t *testing.T) {
	// An even band from −w/2 to w/2 is seen through a Gaussian filter of 1 kHz, so its centre is 0.
	const rbw, sigma = 1000.0, 1000 / 2.3548
	random := rand.New(rand.NewPCG(1, 1))
	var squares float64
	const cases = 200
	for range cases {
		width := rbw * (8 + 100*random.Float64())
		var c Curve
		for f := -width - rbw*random.Float64(); f < width; f += rbw / 2 {
			power := math.Erfc((math.Abs(f) - width/2) / sigma / math.Sqrt2)
			c = append(c, Point{Frequency: units.Frequency(f), Width: rbw / 2, Power: power, Loss: 1})
		}
		off := float64(c.Bins(rbw).Occupied().Centre())
		squares += off * off
	}
	assert.Less(t, math.Sqrt(squares/cases), rbw/EdgesPerRBW)
}

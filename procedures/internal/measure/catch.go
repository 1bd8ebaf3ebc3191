package measure

import (
	"context"
	"time"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/procedures/internal/timing"
)

// meets returns the test of whether a fine record at f has met marks that a coarser one, with that dwell, showed between those levels.
// It compares points of the same length, since shorter ones reach that high by noise alone.
func (m *Bench) meets(f units.Frequency, dwell time.Duration, on, off float64) func(timing.Record) bool {
	share := 1.0 / 3
	if m.signal.Hop == f {
		share = timing.HopThreshold // lower marks are those of a neighbouring channel
	}
	least := min(off, on/2) + share*(on-min(off, on/2))
	return func(fine timing.Record) bool { return fine.PeakOver(dwell) >= least }
}

// catch takes short records with that dwell until a few have met the signal.
// It returns those, joined, or an empty record if the pattern would have let it meet one long ago.
func (m *Bench) catch(ctx context.Context, at spot, dwell time.Duration, b timing.Pattern, meets func(timing.Record) bool) (caught timing.Record, settings record.Settings, err error) {
	// It gives up after as many tries as should meet this many packets.
	const enough, expected, mostTries = 2, 10, 3000
	points := min(m.mostPoints(), surveyPoints)
	length := min(m.Rig.Longest(), dwell*time.Duration(points))
	tries := min(mostTries, expected*(int(b.Period/(length+b.On))+1))
	for try, met := 0, 0; try < tries && met < enough; try++ {
		// A pause that changes keeps the records from falling in step with the packets.
		if try > 0 {
			if err := m.Rig.Wait(ctx, time.Duration(try*7%11)*min(b.Period, 20*time.Millisecond)/11); err != nil {
				return caught, settings, err
			}
		}
		r, s, err := m.ZeroSpan(ctx, at.frequency, at.reader.RBW, instruments.RMS, length, points, at.input)
		if err != nil {
			return caught, settings, err
		}
		if meets(r) {
			caught, settings, met = caught.Joined(r), s, met+1
		}
		if met > 0 && r.Length() > b.Period {
			break // it holds a whole packet
		}
	}
	return caught, settings, nil
}

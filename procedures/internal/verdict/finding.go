package verdict

import (
	"math"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
)

// Finding is the power in one reference bandwidth. Its powers are in milliwatts at the connector.
type Finding struct {
	Frequency units.Frequency
	// Band is what was looked at.
	Band  units.Band
	Power float64
	// Beside is the level beside the emission; floor the most that the bench's own noise
	// can be, and phase the part of that which is phase noise.
	Beside, Floor, Phase float64
	// Hidden is the part of Power that marks may hold which did not stand out of the noise.
	Hidden float64
	// Quiet, unless it is 0, is a level elsewhere that the phase noise here cannot exceed.
	Quiet float64
	// The emission is at most upTo times power, and at least downTo times what is left
	// above the floor. Where they are not 1, unsure says why.
	UpTo, DownTo float64
	Unsure       text.Text
	// Flat says that the spectrum is as high beside it: it is a spot on broadband noise.
	Flat bool
	// Passing says that it comes and goes by itself.
	Passing bool

	Settings     record.Settings
	Method, Note text.Text
}

// AtFloor reports that the level is under 3 dB above the bench's floor (Б.2.2).
func (f Finding) AtFloor() bool { return f.Power < 2*f.Floor }

// Fails reports that the emission is proven to be over the limit.
func (f Finding) Fails(limit float64) bool { return !f.AtFloor() && (f.Power-f.Floor)*f.DownTo > limit }

// Settles reports that the finding is proven to lie on one side of the limit.
func (f Finding) Settles(limit float64) bool { return f.Power*f.UpTo <= limit || f.Fails(limit) }

// StandsOut reports that there is something here that is not there beside it.
func (f Finding) StandsOut() bool { return f.Power >= 2*f.Beside }

// Widen allows for the emission being lower or higher than it reads by those ratios, and says why.
func (f *Finding) Widen(downTo, upTo float64, why text.Text) {
	if downTo < 1 || upTo > 1 {
		f.DownTo, f.UpTo, f.Unsure = f.DownTo*min(1, downTo), f.UpTo*max(1, upTo), text.Join("; ", f.Unsure, why)
	}
}

// Above is the power of the emission alone.
func (f Finding) Above() float64 { return max(0, f.Power-f.Beside) }

// noticeable is the least doubt about a level that a result mentions: 1 dB, as a ratio. Any doubt counts towards a verdict.
const noticeable = 1.25

// InDoubt reports whether the emission may differ noticeably from its reading.
func (f Finding) InDoubt() bool { return f.UpTo > noticeable || f.DownTo < 1/noticeable }

// Milliwatts converts a limit; where there is none, nothing exceeds it.
func Milliwatts(limit *units.Level) float64 {
	if limit == nil {
		return math.Inf(1)
	}
	return limit.Milliwatts()
}

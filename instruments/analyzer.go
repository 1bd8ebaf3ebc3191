package instruments

import (
	"context"
	"time"
)

// Analyzer is a spectrum analyzer.
type Analyzer interface {
	Device
	Capabilities() Capabilities
	// Sweep applies the settings, runs a single sweep (or Count of them) that starts
	// after the last change, and returns it with the settings as read back.
	// Attenuation is raised before, and lowered after, any other change.
	Sweep(ctx context.Context, s Settings) (Trace, error)
	// Count sweeps with the settings and counts the frequency of the highest peak.
	// The resolution is the one asked for, or the model's finest.
	Count(ctx context.Context, s Settings, resolution Frequency) (Count, error)
}

// Capabilities is what a model can do.
type Capabilities struct {
	Range Band
	// ACCoupledFrom is the frequency below which the input must be DC coupled; 0 if there is no choice.
	ACCoupledFrom Frequency
	// RBWs are the resolution bandwidths, ascending.
	RBWs []Frequency
	// MinPoints equals MaxPoints on a model with a fixed count.
	MinPoints, MaxPoints int
	// MinZeroSpanTime and MaxSweepTime bound the time of one sweep.
	MinZeroSpanTime, MaxSweepTime time.Duration
	// Overhead is what every acquisition takes beyond its sweep time, where that is known to be long.
	Overhead time.Duration
	// Pause is the wait after each command, for a model that needs one. Only estimates go by it.
	Pause time.Duration
	// Speed is how fast it sweeps. Only estimates, and the choice between two ways of measuring, go by it.
	Speed                           SweepSpeed
	MaxAttenuation, AttenuationStep Gain
	// MaxInput is the damage level, with the attenuation up.
	MaxInput                              Level
	Preamp, QuasiPeak, Counter, Overloads bool
	// Noise is the data sheet's typical, log-averaged noise level with no attenuation; PreampNoise the same with the preamplifier.
	Noise, PreampNoise LevelDensity
	// PhaseNoise is a cautious figure near 100 kHz from the carrier, for a bench that declares none.
	PhaseNoise NoiseDensity
}

// SweepSpeed is how fast a model sweeps. The zero value stands for a usual digital model.
type SweepSpeed struct {
	// Retrace is the dead time between two sweeps.
	Retrace time.Duration
	// Factor is k in the sweep time k · span / RBW². Filters up to FFTUpTo are swept faster, by FFT.
	Factor  float64
	FFTUpTo Frequency
}

// Detector says how the samples within a trace point become its value.
type Detector string

// The detectors.
const (
	Peak      Detector = "peak"
	RMS       Detector = "rms"
	QuasiPeak Detector = "quasi-peak"
)

// Settings describe one acquisition.
type Settings struct {
	// Band with no width asks for zero span.
	Band Band
	RBW  Frequency
	// VBW of 0 asks for one wide enough not to average: three times RBW or more, or the widest.
	VBW      Frequency
	Points   int
	Detector Detector
	// Time is the least time for one sweep; the analyzer's automatic time is used where that
	// is longer. In zero span it is the length of the record.
	Time time.Duration
	// Count above 1 combines that many sweeps: averaged as power with the RMS detector, else by their maximum.
	Count       int
	Reference   Level
	Attenuation Gain
	Preamp      bool
	DCCoupled   bool
}

// Trace is one acquisition. Its points are evenly spaced from First to Last, or in time in zero span.
type Trace struct {
	// Settings are as read back; Points is the number that came.
	Settings    Settings
	First, Last Frequency
	Levels      []Level
	// Took is the time from starting the sweeps to their completion, with retrace and processing.
	Took time.Duration
	// Overload, Uncalibrated and Unlocked are what the instrument reported for this acquisition.
	Overload, Uncalibrated, Unlocked bool
}

// Frequency returns the frequency of point i.
func (t Trace) Frequency(i int) Frequency {
	if len(t.Levels) < 2 {
		return t.First
	}
	return t.First + (t.Last-t.First)*Frequency(i)/Frequency(len(t.Levels)-1)
}

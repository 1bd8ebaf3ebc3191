// Package sweep is the one driver of all spectrum analyzers. What differs between
// the makes is in their dialect files.
package sweep

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/instruments/internal/driver"
	"txbench/internal/dialect"
	"txbench/internal/units"
	"txbench/profiles"
)

// Driver returns the driver of a family of analyzers.
func Driver(f *dialect.Family) driver.Driver {
	return driver.Driver{
		Name: f.Name, Roles: driver.For(profiles.Analyzer), Models: f.Models,
		New: func(l *driver.Link) instruments.Device { return newAnalyzer(l, f.For(l.ID.Model)) },
	}
}

// Analyzer drives a spectrum analyzer by its dialect. It sends only what has changed, and
// reads everything back after the trace, so that a reset at any moment before is seen.
type Analyzer struct {
	driver.Raw
	dialect dialect.Dialect
	// can, registers and durationQuery start as the dialect has them, and lose what the unit turns out to lack.
	can           instruments.Capabilities
	registers     []dialect.Status
	durationQuery string
	// lacks lists the commands, headers and queries that it has refused.
	lacks []string
	vbws  []instruments.Frequency

	witness driver.Setting
	// sent is the value last sent for each header, and seen what it has read back since.
	sent, seen map[string]string
	// asked is the last sweep's settings, as far as the model takes them.
	asked instruments.Settings
	// sweepTime is its time as read back, and duration that with the processing.
	sweepTime, duration time.Duration
	binCentres          bool
	// axisFor is the sweep for which binCentres was found.
	axisFor            instruments.Settings
	disconnected, cold bool
	// attenuatorKnown is set once the top of the attenuator's range has been found.
	attenuatorKnown bool
	// autoFirst is set once the model has refused a sweep time that was set outright.
	autoFirst bool
	// outrunsClock is set once a sweep has truly ended sooner than its reported time allows.
	outrunsClock bool
	// sweptTried is set once the command against FFT sweeps has been sent since the reset.
	sweptTried bool
}

var (
	_ instruments.Analyzer  = (*Analyzer)(nil)
	_ instruments.Commander = (*Analyzer)(nil)
)

func newAnalyzer(link *driver.Link, d dialect.Dialect) *Analyzer {
	link.Pace(link.Clock, d.Link.Pause.Std())
	return &Analyzer{
		Raw: driver.Raw{Link: link}, dialect: d, can: Capabilities(d), vbws: d.Limits.VBW.List(),
		sent: map[string]string{}, seen: map[string]string{},
	}
}

// Capabilities is what a unit of that dialect can do if it has every option.
func Capabilities(d dialect.Dialect) instruments.Capabilities {
	l := d.Limits
	return instruments.Capabilities{
		Range: units.Band{Low: l.LowestFrequency, High: l.HighestFrequency}, ACCoupledFrom: l.ACCoupledFrom,
		RBWs: l.RBW.List(), MinPoints: l.LeastPoints, MaxPoints: l.MostPoints,
		MinZeroSpanTime: l.ShortestZeroSpan.Std(), MaxSweepTime: l.LongestSweep.Std(), Overhead: l.Overhead.Std(), Pause: d.Link.Pause.Std(),
		Speed:          instruments.SweepSpeed{Retrace: l.Retrace.Std(), Factor: l.SweepFactor, FFTUpTo: l.FFTUpTo},
		MaxAttenuation: l.MostAttenuation, AttenuationStep: l.AttenuationStep, MaxInput: l.MaxInput,
		Preamp: d.Has.Preamplifier, QuasiPeak: d.Has.QuasiPeak, Counter: d.Has.Counter, Overloads: d.Has.OverloadFlag,
		Noise: l.Noise, PreampNoise: l.PreampNoise, PhaseNoise: l.PhaseNoise,
	}
}

// detectorWord returns the dialect's word for a detector, or nothing.
func (a *Analyzer) detectorWord(detector instruments.Detector) string {
	d := a.dialect.Detectors
	return map[instruments.Detector]string{instruments.Peak: d.Peak, instruments.RMS: d.RMS, instruments.QuasiPeak: d.QuasiPeak}[detector]
}

// Capabilities returns what the model can do. Setup may find that it lacks an option.
func (a *Analyzer) Capabilities() instruments.Capabilities {
	c := a.can
	c.RBWs = slices.Clone(c.RBWs)
	return c
}

// Lacks lists what the dialect has and the unit has refused, so that it is used without.
func (a *Analyzer) Lacks() []string { return slices.Clone(a.lacks) }

func (a *Analyzer) lack(text string) {
	if !slices.Contains(a.lacks, text) {
		a.lacks = append(a.lacks, text)
	}
}

// Send sends a lab's own command. The next sweep sets the analyzer up again.
func (a *Analyzer) Send(ctx context.Context, command string) error {
	a.Ready = false
	return a.do(ctx, command)
}

// do sends each command, and checks it where the model can be asked.
func (a *Analyzer) do(ctx context.Context, commands ...string) error {
	if !a.dialect.Link.ErrorQueue {
		return a.SendAll(ctx, commands...)
	}
	return a.Do(ctx, commands...)
}

// try sends a command and reports whether the model took it, as far as it can be asked.
func (a *Analyzer) try(ctx context.Context, command string) (bool, error) {
	if !a.dialect.Link.ErrorQueue {
		return true, a.SendAll(ctx, command)
	}
	return a.Try(ctx, command)
}

// doInFull sends a command and waits for it before it asks for errors, since a
// model that makes its settings in the background refuses one only when it gets to it.
func (a *Analyzer) doInFull(ctx context.Context, command string) error {
	if err := a.SendAll(ctx, command); err != nil {
		return err
	}
	if err := a.Complete(ctx, "", settleLimit); err != nil {
		return err
	}
	return a.Check(ctx, command)
}

// dropErrors empties the error queue, if there is one.
func (a *Analyzer) dropErrors(ctx context.Context) (err error) {
	if a.dialect.Link.ErrorQueue {
		_, err = a.Errors(ctx)
	}
	return err
}

// Safe puts the attenuation up, and the preamplifier and DC coupling off if it had put them on.
func (a *Analyzer) Safe(ctx context.Context) error {
	h := &a.dialect.Headers
	var also []string
	if a.sent[h.Preamplifier] == "ON" {
		also = append(also, a.note(driver.Word(h.Preamplifier, "OFF")))
	}
	if a.sent[h.Coupling] == "DC" {
		also = append(also, a.note(a.coupling(false)))
	}
	a.forget(h.Reference)
	err := a.Insist(ctx, func() error { return a.raiseAttenuation(ctx, also...) })
	a.Ready = a.Ready && err == nil
	return err
}

// Sweep takes one trace.
func (a *Analyzer) Sweep(ctx context.Context, s instruments.Settings) (instruments.Trace, error) {
	if err := a.begin(ctx, s); err != nil {
		return instruments.Trace{}, err
	}
	trace, err := a.sweep(ctx, s)
	return trace, a.end(ctx, err)
}

// begin refuses what the model cannot do, and sets it up if a fault or a lab's command came between.
func (a *Analyzer) begin(ctx context.Context, s instruments.Settings) error {
	top := a.can.Range.High
	switch {
	case math.IsNaN(float64(s.Band.Width()+s.RBW+s.VBW) + float64(s.Reference) + float64(s.Attenuation)):
		return a.Unsupported("a setting is not a number: %+v", "одна из настроек не является числом: %+v", s)
	case s.Band.High < 0 || s.Band.Low > top || s.Band.Low == top && !s.Band.Empty():
		return a.Unsupported("%v is beyond its range of %v", "полоса %v вне диапазона прибора %v", s.Band, a.can.Range)
	case s.Detector != "" && a.detectorWord(s.Detector) == "" || s.Detector == instruments.QuasiPeak && !a.can.QuasiPeak:
		return a.Unsupported("it has no %s detector", "у прибора нет детектора %s", s.Detector)
	case s.DCCoupled && a.Bench.ACOnly:
		return a.Unsupported("the bench file's ac_only forbids DC coupling", "ключ ac_only в файле стенда запрещает открытый вход")
	case !a.Ready:
		return a.Setup(ctx)
	}
	return nil
}

// end leaves nothing trusted after a fault, and tells a rejection from the aftermath of a reset.
func (a *Analyzer) end(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	a.Ready = false
	if ctx.Err() == nil && !errors.Is(err, instruments.ErrLink) {
		if lost := a.Verify(ctx, a.witness); lost != nil {
			return lost
		}
	}
	return err
}

package sweep

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/instruments/internal/driver"
	"txbench/instruments/internal/transport"
	"txbench/internal/units"
)

// Count counts the frequency of the highest peak with the marker counter.
func (a *Analyzer) Count(ctx context.Context, s instruments.Settings, resolution instruments.Frequency) (instruments.Count, error) {
	if !a.can.Counter {
		return instruments.Count{}, a.Unsupported("it has no marker counter", "у прибора нет маркерного частотомера")
	}
	if err := a.begin(ctx, s); err != nil {
		return instruments.Count{}, err
	}
	m := a.dialect.Counter
	count := instruments.Count{Resolution: max(resolution, m.Finest), Gate: m.Gate.Std()}
	if m.Resolution != "" {
		decade := math.Pow(10, math.Floor(math.Log10(float64(count.Resolution))+1e-9))
		count.Resolution = min(instruments.Frequency(decade), m.Coarsest)
		count.Gate = units.Seconds(1 / float64(count.Resolution))
	}
	s.Count = 1
	reply, trace, err := a.count(ctx, s, count.Resolution, count.Gate)
	if err := a.end(ctx, err); err != nil {
		if refused, ok := errors.AsType[refusal](err); ok && a.isCounters(refused.command) {
			a.lack(refused.command)
			a.can.Counter = false
			err = a.Unsupported("it has no marker counter: %q is refused", "у прибора нет маркерного частотомера: команда %q отклонена", refused.command)
		}
		return instruments.Count{}, err
	}
	hertz, err := a.Reading(m.Query, reply)
	count.Frequency = instruments.Frequency(hertz)
	switch {
	case trace.Unlocked:
		err = a.Errorf(instruments.ErrUnlocked, "check the cable to its reference input", "проверьте кабель ко входу опорной частоты")
	case a.cold:
		err = a.Errorf(instruments.ErrUnlocked, "its reference oven is still cold; let it warm up",
			"термостат опорного генератора ещё не прогрелся; дайте прибору прогреться")
	case trace.Overload:
		err = a.Errorf(instruments.ErrOverload, "add attenuation", "добавьте аттенюатор")
	case trace.Uncalibrated:
		err = a.Errorf(instruments.ErrUncalibrated, "run its self-alignment", "выполните самокалибровку прибора")
	case err == nil && !trace.Settings.Band.Widened(2*trace.Settings.RBW).Contains(count.Frequency):
		err = a.Errorf(instruments.ErrNoReading, "%q gave %v, which is outside the sweep; the signal is too weak to count",
			"на запрос %q получена частота %v вне полосы обзора; сигнал слишком слаб для счёта", m.Query, count.Frequency)
	}
	if err != nil {
		return instruments.Count{}, err
	}
	return count, nil
}

func (a *Analyzer) count(ctx context.Context, s instruments.Settings, resolution instruments.Frequency, gate time.Duration) (string, instruments.Trace, error) {
	m := a.dialect.Counter
	commands := append(slices.Clone(m.ToPeak), m.Switch+" ON")
	if m.Resolution != "" {
		commands = append(commands, driver.Number(m.Resolution, resolution, 0).Command())
	}
	var reply string
	var trace instruments.Trace
	err := driver.Steps(
		func() error { return a.configure(ctx, s) },
		func() error { return a.acquire(ctx, true, 0) },
		func() error { return a.apply(ctx, commands) },
		// The counter works during the next sweep.
		func() error { return a.acquire(ctx, false, gate) },
		func() (err error) {
			reply, err = a.Await(ctx, m.Query, gate)
			// Without an error queue, only silence shows that there is no counter.
			if !a.dialect.Link.ErrorQueue && errors.Is(err, transport.ErrTimeout) {
				a.can.Counter = false
			}
			return err
		},
		func() error { return a.SendAll(ctx, m.Switch+" OFF") },
		func() (err error) { trace, err = a.readBack(ctx); return err },
	)
	return reply, trace, err
}

// isCounters reports whether a command is one of those that work the counter.
func (a *Analyzer) isCounters(command string) bool {
	m, header := &a.dialect.Counter, setting(command).Header
	return slices.Contains(m.ToPeak, command) || header == m.Switch || header == m.Resolution
}

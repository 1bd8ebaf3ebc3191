package simulator

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"txbench/internal/fault"
	"txbench/internal/operator"
	"txbench/internal/units"
	"txbench/profiles"
	"txbench/simulator/internal/dialect"
	"txbench/simulator/internal/wire"
	"txbench/simulator/internal/world"
)

type (
	// Prompt is what a run asks of the operator.
	Prompt = operator.Prompt
	// Answer is the operator's reply.
	Answer = operator.Answer
)

var _ operator.Operator = (*Simulator)(nil)

// Ask plays the operator: it makes hook-ups, changes antennas, keys a manual radio, works manual
// devices and reads the room. Asked to check a hook-up, it finds and mends a planted mistake.
func (s *Simulator) Ask(ctx context.Context, p Prompt) (answer Answer, err error) {
	if err := ctx.Err(); err != nil {
		return Answer{}, err
	}
	s.hub.Do(func() { answer, err = s.hands.do(p) })
	if err != nil {
		return Answer{}, fault.F("simulated operator: %v", "имитатор оператора: %v", err)
	}
	return answer, nil
}

// hands is the operator.
type hands struct {
	world *world.World
	hub   *wire.Hub
	knobs *dialect.Knobs
}

func (h hands) do(p Prompt) (Answer, error) {
	w := h.world
	switch p.Kind {
	case operator.Connect:
		return Answer{}, w.Connect(p.Hookup)
	case operator.Mount:
		return Answer{}, w.Mount(p.Antenna)
	case operator.Substitute:
		if p.State == operator.Reference {
			return Answer{}, w.PlaceReference()
		}
		if p.Antenna == "" {
			w.PlaceRadio(p.State == operator.Loaded, int(p.Value))
			return Answer{}, nil
		}
		return Answer{}, w.Substitute(p.Antenna, p.State == "vertical", float64(p.Frequency))
	case operator.Calibrate:
		return Answer{}, w.Calibrate(p.Hookup, cmp.Or(profiles.Role(p.Role), profiles.PowerMeter))
	case operator.CheckHookup:
		if w.Mend() {
			return Answer{Choice: operator.Fixed}, nil
		}
		return Answer{Choice: operator.Correct}, nil
	case operator.Tune:
		w.Tune(float64(p.Frequency))
		if p.Modulation != "" && !w.SelectModulation(p.Modulation) {
			return Answer{}, fault.F("the radio has no modulation %q", "у образца нет модуляции %q", p.Modulation)
		}
		return Answer{}, nil
	case operator.Key:
		keying := world.Keying(p.State)
		if !slices.Contains([]world.Keying{world.Standby, world.Carrier, world.Modulated, world.TwoTone}, keying) {
			return Answer{}, fault.F("the radio has no state %q", "у образца нет состояния %q", p.State)
		}
		w.Key(keying)
		return Answer{}, nil
	case operator.Set:
		return Answer{}, h.set(p)
	case operator.Read:
		if p.Role == string(profiles.PowerMeter) && p.Frequency > 0 {
			_ = h.knobs.Set(profiles.PowerMeter, "frequency", float64(p.Frequency)) // a known knob
		}
		value, err := h.knobs.Read(profiles.Role(p.Role), p.Quantity)
		if err != nil && p.Optional {
			return Answer{}, nil
		}
		value /= unitSize(p.Unit)
		return Answer{Value: &value}, err
	case operator.Inspect:
		return Answer{Choice: cmp.Or(w.Scenario.Inspection, operator.Yes)}, nil
	case operator.Instruct:
		return Answer{}, nil
	}
	return Answer{}, fault.F("cannot answer a prompt of the kind %q", "не удаётся ответить на запрос вида %q", p.Kind)
}

// unitSize is a unit such as "MHz" or "mV" in its base unit.
func unitSize(unit string) float64 {
	if f, err := units.Parse[units.Frequency]("1 " + unit); err == nil {
		return float64(f)
	}
	if v, err := units.Parse[units.Voltage]("1 " + unit); err == nil {
		return float64(v)
	}
	if a, err := units.Parse[units.Current]("1 " + unit); err == nil {
		return float64(a)
	}
	if l, err := units.Parse[units.Length]("1 " + unit); err == nil {
		return float64(l)
	}
	return 1
}

func (h hands) set(p Prompt) error {
	role, value := profiles.Role(p.Role), p.Value*unitSize(p.Unit)
	switch {
	case p.Quantity == "route":
		return h.route(p.State)
	case p.Quantity == "polarisation" && p.State == "vertical":
		value = 1
	case p.Quantity == "polarisation":
		value = 0
	case p.Quantity == "output" && p.State == "audio":
		p.Quantity = "audio-output"
	case role == profiles.Chamber && p.Quantity == "temperature":
		_ = h.knobs.Set(role, "output", 1) // a known knob
	}
	err := h.knobs.Set(role, p.Quantity, value)
	if role == profiles.Turntable || role == profiles.Mast {
		h.hub.WaitUntil(h.world.StopsAt(role))
	}
	return err
}

// route turns a manual switch to the positions that the prompt lists, which selects all paths that have them.
func (h hands) route(positions string) error {
	var names []string
	for _, p := range h.world.Bench.Paths {
		if len(p.Switch) > 0 && strings.Join(p.Switch, "; ") == positions {
			names = append(names, p.Name)
		}
	}
	if names == nil {
		return fault.F("no path of the bench has the switch at %q", "ни одному тракту стенда не соответствует положение коммутатора %q", positions)
	}
	h.world.Route(names)
	return nil
}

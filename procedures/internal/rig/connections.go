package rig

import (
	"context"
	"strings"
	"time"

	"txbench/instruments"
	"txbench/internal/fault"
	"txbench/internal/monitor"
	"txbench/internal/operator"
	"txbench/internal/present"
	"txbench/internal/text"
	"txbench/procedures/internal/schedule"
	"txbench/profiles"
)

// connections is the state of the cables and the switch.
type connections struct {
	// assumed is the hook-up that is taken as made if there is no operator.
	made, assumed string
	routed        *profiles.Path
	zeroed        bool
	changes       Changes
}

// Changes counts the events after which what was seen through a path may no longer hold.
type Changes struct {
	// Hookups counts the times that cables were moved, and restores those that the instruments were set up again after a fault.
	Hookups, restores int
}

// noteHookup records that the step's hook-up has just been made.
func (r *Rig) noteHookup() {
	r.made, r.zeroed, r.recheck = r.current.Hookup(), false, true
	r.changes.Hookups++
}

// CanUse reports whether the step can be set up: with no operator, only on the hook-up that is taken as made.
func (r *Rig) CanUse(st *schedule.Step) bool {
	return r.Attended() || st.Person.IsZero() && st.Hookup() == r.assumed
}

// ZeroMeter zeroes the power sensor once in each hook-up, with the radio unkeyed.
func (r *Rig) ZeroMeter(ctx context.Context) error {
	if r.zeroed {
		return nil
	}
	err := r.Timed(schedule.Forever, func() error { return r.PowerMeter().Zero(ctx) })
	r.zeroed = err == nil
	return err
}

// connectPath has the step's hook-up made and its path selected, with the radio unkeyed.
func (r *Rig) connectPath(ctx context.Context) error {
	switch {
	case r.current.Path == nil || r.current.WithoutRadio():
		return nil
	case r.current.OnSite != nil:
		return r.enterSite(ctx)
	case r.Held():
		return nil // it is the path of the step before
	}
	if err := r.Unkey(ctx); err != nil {
		return err
	}
	if r.made != r.current.Hookup() {
		if err := r.protect(ctx); err != nil {
			return err
		}
		if !r.Attended() {
			r.Emit(monitor.Event{Kind: monitor.Notice, Text: text.F("Taking hook-up “%s” as made.", "Схема «%s» считается собранной.", r.current.Hookup())})
		} else if _, err := r.Ask(ctx, operator.Prompt{Kind: operator.Connect, Hookup: r.current.Hookup(), Text: r.describeHookup()}); err != nil {
			return err
		}
		r.noteHookup()
	}
	return r.route(ctx, r.schedule.SwitchFor(r.current.Path, r.current.Channel))
}

func (r *Rig) route(ctx context.Context, path *profiles.Path) error {
	if path == nil || r.routed == path {
		return nil
	}
	r.routed = nil
	if err := r.device[profiles.Switch].(instruments.Switch).Route(ctx, path.Switch); err != nil {
		return err
	}
	r.routed = path
	return nil
}

// parkSwitch leaves the switch on the path with the most loss, for whoever keys the radio next.
func (r *Rig) parkSwitch(ctx context.Context) {
	if r.routed == nil || r.Typed(profiles.Switch) {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if err := r.route(ctx, r.schedule.SafestSwitched(r.made, r.schedule.Plan.EUT.Channels[0])); err != nil {
		r.Emit(monitor.Event{Kind: monitor.Notice, Text: text.F("The RF switch was left as it was: %v", "ВЧ-коммутатор оставлен в прежнем положении: %v", fault.Words(err))})
	}
}

func (r *Rig) describeHookup() text.Text {
	var legs []text.Text
	for _, path := range r.schedule.Bench.Paths {
		if path.Hookup == r.current.Hookup() {
			parts := schedule.DescribePath(path, nil).Parts
			if len(path.Parts) > 0 {
				parts = []text.Text{text.Same(strings.Join(path.Parts, " + "))}
			}
			legs = append(legs, text.F("“%s” (%v) to the %v", "тракт «%s» (%v) → %v", path.Name, text.Join(" + ", parts...), present.Role(string(path.To))))
		}
	}
	connect := text.F("Connect the radio's antenna connector through %v. The radio is not keyed.",
		"Подключите антенный разъём образца: %v. Передача выключена.", text.Join("; ", legs...))
	if r.current.Path.Fixture {
		connect = text.F("Put the radio in the test fixture, and do not move it there until its tests are done. Connect the fixture through %v. The radio is not keyed.",
			"Поместите образец в испытательную оснастку и не сдвигайте его до конца испытаний в ней. Подключите оснастку: %v. Передача выключена.", text.Join("; ", legs...))
	}
	return text.Join(" ", text.F("Make hook-up “%s”.", "Соберите схему «%s».", r.current.Hookup()), r.describeSurroundings(), connect)
}

// describeSurroundings says where the radio must be until the next hook-up: nobody is asked before
// the chamber starts, and no instrument can tell that the radio was left outside it.
func (r *Rig) describeSurroundings() text.Text {
	var power, place text.Text
	if r.current.Condition.Voltage > 0 {
		power = text.T("Power the radio from the bench's supply alone.", "Питайте образец только от источника стенда.")
	}
	for _, st := range r.schedule.Steps[r.index:] {
		if st.Hookup() != r.current.Hookup() && !st.Fallback {
			break
		}
		if st.Condition.Temperature != nil {
			place = text.T("Put the radio in the chamber, and shut it when the cables are on.", "Поместите образец в климатическую камеру и после подключения закройте её.")
		}
	}
	return text.Join(" ", place, power)
}

// takenAsMade is the one hook-up of a session that has no operator: the first that is left, or else the plan's last.
func (r *Rig) takenAsMade() string {
	if left := schedule.HookupsOf(r.schedule.StepsLeft(r.setup.Journal.Record().Finished)); len(left) > 0 {
		return left[0]
	}
	if all := r.schedule.Hookups(); len(all) > 0 {
		return all[len(all)-1]
	}
	return ""
}

// Changes counts what has been done to the bench so far.
func (r *Rig) Changes() Changes { return r.changes }

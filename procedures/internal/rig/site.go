package rig

import (
	"context"
	"math"
	"time"

	"txbench/instruments"
	"txbench/internal/operator"
	"txbench/internal/present"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// siteState is what stands on the site, and where.
type siteState struct {
	// onTable is what was last put on the turntable, and zero if nothing is known to be there.
	onTable tableLoad
	// at is nil until the step's first move.
	at *physics.Pose
	// feeding is set while the generator's output is on.
	feeding bool
}

// tableLoad is the radio, the reference source or a substitution antenna.
type tableLoad struct {
	// The radio may have a matched load, and in a TEM cell has a position.
	radio, loaded bool
	position      int

	reference bool

	antenna      string
	polarisation instruments.Polarisation
	tunedTo      units.Frequency
}

// radioAsWanted is how the current step needs the radio. A step that needs no position in a cell takes the first.
func (r *Rig) radioAsWanted() tableLoad {
	want := tableLoad{radio: true, loaded: r.current.Loaded()}
	if r.schedule.Site.IsCell() {
		want.position = max(1, r.current.OnSite.Position)
	}
	return want
}

// mount has the step's measuring antenna put up, with nothing radiating.
func (r *Rig) mount(ctx context.Context) error {
	if r.made == r.current.Hookup() {
		return nil
	}
	if err := r.silence(ctx); err != nil {
		return err
	}
	if err := r.protect(ctx); err != nil {
		return err
	}
	_, err := r.Ask(ctx, operator.Prompt{Kind: operator.Mount, Antenna: r.current.OnSite.Antenna.Name, Text: r.mountWords()})
	if err == nil {
		r.noteHookup()
		r.onTable = tableLoad{}
	}
	return err
}

// enterSite has the measuring antenna and the radio put in place.
func (r *Rig) enterSite(ctx context.Context) error {
	want := r.radioAsWanted()
	if err := r.mount(ctx); err != nil || r.onTable == want {
		return err
	}
	if err := r.silence(ctx); err != nil {
		return err
	}
	prompt := operator.Prompt{Kind: operator.Substitute, Value: float64(want.position), Text: r.placeWords(want)}
	if r.onTable.reference {
		prompt.Text = text.Join(" ", removeReference, prompt.Text)
	}
	if want.loaded {
		prompt.State = operator.Loaded
	}
	r.onTable = tableLoad{}
	if _, err := r.Ask(ctx, prompt); err != nil {
		return err
	}
	r.onTable, r.tuned = want, tuning{}
	return nil
}

// SwapIn has the substitution antenna put in the radio's place, with nothing radiating.
func (r *Rig) SwapIn(ctx context.Context, antenna *profiles.Antenna, p instruments.Polarisation, f units.Frequency) error {
	want := tableLoad{antenna: antenna.Name, polarisation: p}
	if antenna.Size == 0 {
		want.tunedTo = f
	}
	return r.replaceRadio(ctx, want, func() operator.Prompt {
		return operator.Prompt{Kind: operator.Substitute, Antenna: antenna.Name, State: string(p), Frequency: want.tunedTo, Text: r.swapWords(antenna, want)}
	})
}

// PlaceReference has the site's reference source put in the radio's place.
func (r *Rig) PlaceReference(ctx context.Context) error {
	site := r.schedule.Bench.Site
	return r.replaceRadio(ctx, tableLoad{reference: true}, func() operator.Prompt {
		return operator.Prompt{Kind: operator.Substitute, State: operator.Reference, Text: present.PlaceReference(site.ReferenceSource.Name, r.schedule.Site.IsCell(), site.Height)}
	})
}

// replaceRadio has something else put in the radio's place, unless it is there already.
func (r *Rig) replaceRadio(ctx context.Context, want tableLoad, request func() operator.Prompt) error {
	if err := r.mount(ctx); err != nil || r.onTable == want {
		return err
	}
	if err := r.silence(ctx); err != nil {
		return err
	}
	if err := r.powerOff(ctx); err != nil {
		return err
	}
	prompt := request()
	r.onTable = tableLoad{}
	if _, err := r.Ask(ctx, prompt); err != nil {
		return err
	}
	r.onTable = want
	return nil
}

// Feed switches the generator's output.
func (r *Rig) Feed(ctx context.Context, on bool) error {
	if r.feeding == on {
		return nil
	}
	r.feeding = on
	return r.generator().EnableRF(ctx, on)
}

// silence stops all that radiates, before a person goes onto the site.
func (r *Rig) silence(ctx context.Context) error {
	if err := r.Unkey(ctx); err != nil {
		return err
	}
	return r.Feed(ctx, false)
}

func (r *Rig) polarise(ctx context.Context, mast instruments.Positioner, p instruments.Polarisation) error {
	if mast != nil {
		return mast.Polarise(ctx, p)
	}
	_, err := r.Ask(ctx, operator.Prompt{Kind: operator.Set, Role: string(profiles.Mast), Quantity: "polarisation", State: string(p),
		Text: text.F("Turn the measuring antenna to %v, and leave the site.", "Установите измерительную антенну: %v, и покиньте площадку.", verdict.PolarisationWords[p])})
	return err
}

// SetGenerator sets the generator, and returns its level as read back.
func (r *Rig) SetGenerator(ctx context.Context, f units.Frequency, level units.Level) (units.Level, error) {
	return r.generator().SetRF(ctx, f, level)
}

// GeneratorOff switches the generator's outputs off, whatever has gone wrong.
func (r *Rig) GeneratorOff(ctx context.Context) error { return r.safe(ctx, profiles.Generator) }

// SwitchRadioOff takes the power from a radio on the site, or has a person do so.
func (r *Rig) SwitchRadioOff(ctx context.Context) error {
	if err := r.switchOff(ctx); err != nil || r.current.Condition.Voltage > 0 {
		return err
	}
	// If this attempt fails, the next asks for the radio to be switched on.
	r.onTable = tableLoad{}
	return r.askToSwitch(ctx, 0, text.T("Switch the radio off and leave the site. The ambient signals will be measured.",
		"Выключите образец и покиньте площадку. Будут измерены внешние сигналы."))
}

// SwitchRadioOn undoes SwitchRadioOff, and tunes the radio.
func (r *Rig) SwitchRadioOn(ctx context.Context) error {
	if r.current.Condition.Voltage == 0 {
		if err := r.askToSwitch(ctx, 1, text.T("Switch the radio on without moving it, and leave the site: it may transmit.",
			"Включите образец, не меняя его положения, и покиньте площадку: возможно включение передачи.")); err != nil {
			return err
		}
		r.onTable, r.tuned = r.radioAsWanted(), tuning{}
	}
	if err := r.reachVoltage(ctx, r.current.Condition); err != nil {
		return err
	}
	for _, wake := range []func(context.Context) error{r.radio().Reconnect, r.radio().Setup, r.Tune} {
		if err := wake(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (r *Rig) askToSwitch(ctx context.Context, output float64, words text.Text) error {
	_, err := r.Ask(ctx, operator.Prompt{Kind: operator.Set, Role: string(RadioRole), Quantity: "output", Value: output, Text: words})
	return err
}

// motion is what it takes to reach a pose.
type motion struct {
	turns, lifts, tilts, byHand bool
	takes                       time.Duration
}

func (m motion) moves() bool { return m.turns || m.lifts || m.tilts }

func (r *Rig) motionTo(to physics.Pose) motion {
	const tiltTime = 10 * time.Second
	if r.schedule.Site.IsCell() {
		return motion{}
	}
	m := motion{turns: true, lifts: true, tilts: true,
		takes: units.Seconds(360/physics.DegreesPerSecond + (physics.HighestMast-physics.LowestMast)/physics.MetresPerSecond)}
	if from := r.at; from != nil {
		m.turns, m.lifts, m.tilts = from.Azimuth != to.Azimuth, from.Height != to.Height, from.Polarisation != to.Polarisation
		m.takes = units.Seconds(math.Abs(to.Azimuth-from.Azimuth)/physics.DegreesPerSecond + math.Abs(to.Height-from.Height)/physics.MetresPerSecond)
	}
	m.turns, m.lifts = m.turns && !r.current.WithoutRadio(), m.lifts && r.Has(profiles.Mast)
	if m.tilts {
		m.takes += tiltTime
	}
	m.byHand = m.turns && r.Typed(profiles.Turntable) || (m.lifts || m.tilts) && (!r.Has(profiles.Mast) || r.Typed(profiles.Mast))
	return m
}

// MustPause reports whether nothing may radiate on the way to the pose: a person makes the move, or
// the radio's airtime would not last through it and a reading of that length.
func (r *Rig) MustPause(to physics.Pose, reading time.Duration) bool {
	m := r.motionTo(to)
	return m.moves() && (m.byHand || r.state != "" && r.Airtime() < m.takes+2*physics.MotionOverhead+reading)
}

// Move sets turntable and mast. With pause, or if a person does it, nothing radiates meanwhile.
func (r *Rig) Move(ctx context.Context, to physics.Pose, pause bool) error {
	m, state, feeding := r.motionTo(to), r.state, r.feeding
	if pause = pause || m.byHand; pause {
		if err := r.silence(ctx); err != nil {
			return err
		}
	}
	r.at = nil
	mast, _ := r.device[profiles.Mast].(instruments.Positioner)
	err := r.Timed(schedule.Forever, func() (err error) {
		// An upright antenna may not go as low as a level one, so it is raised before it is turned.
		if m.lifts && to.Vertical() {
			_, err = mast.Move(ctx, to.Height)
		}
		if m.tilts && err == nil {
			err = r.polarise(ctx, mast, to.Polarisation)
		}
		if m.lifts && !to.Vertical() && err == nil {
			_, err = mast.Move(ctx, to.Height)
		}
		if m.turns && err == nil {
			_, err = r.device[profiles.Turntable].(instruments.Positioner).Move(ctx, to.Azimuth)
		}
		return err
	})
	if err != nil {
		return err
	}
	r.at = &to
	switch {
	case pause && feeding:
		return r.Feed(ctx, true)
	case pause && state != "":
		return r.Key(ctx, state)
	}
	return nil
}

// Here is the present pose or, before the first move, the start of the travel.
func (r *Rig) Here() physics.Pose {
	if r.at != nil {
		return *r.at
	}
	return physics.Pose{Azimuth: r.schedule.Site.Azimuths()[0], Height: r.schedule.Site.ScanHeights(r.current.OnSite.Antenna, instruments.Vertical)[0], Polarisation: instruments.Vertical}
}

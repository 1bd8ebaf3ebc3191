package world

import (
	"cmp"
	"math"
	"slices"

	"txbench/internal/fault"
	"txbench/internal/units"
	"txbench/profiles"
	"txbench/simulator/internal/rf"
)

// antenna is one of the site's antennas and its cable as it really is.
type antenna struct {
	*profiles.Antenna
	cable *path
}

// site is what does not change about the test site.
type site struct {
	measuring, substitution []*antenna
	// gain is the radio's antenna's at its best, as a ratio.
	gain float64
	// loss, ripple and phase give the site's own loss in dB against frequency.
	loss, ripple, phase float64
	// wall is the field that a wall returns, relative to the direct ray's, and detour how much further it travels.
	wall, detour float64
	// misplaced is how far above the radio's centre the operator puts a substitution antenna.
	misplaced float64
	// misfit is the loss in dB by which the radio misses the best place in a test fixture.
	misfit   float64
	patterns map[int]pattern
	wires    map[int]wire
	ambients []ambient
	// combsPlaced counts the times that the reference source was put up.
	combsPlaced int
}

// siteState is what stands where.
type siteState struct {
	// tilt is the measuring antenna's angle from the horizontal.
	turntable, mast, tilt axis
	// substitute stands in the radio's place, if it is not nil.
	substitute *antenna
	vertical   bool
	tuned      float64
	// comb stands there instead, if it is not nil.
	comb *comb
	// loaded says that the radio has a matched load in its antenna's place, and position how it lies in a TEM cell, from 0.
	loaded   bool
	position int
}

// laySite sets up the antennas, and returns the site's first state.
func (w *World) laySite() siteState {
	declared := w.Bench.Site
	misfit := 9 * w.Random("fixture").Float64()
	if declared == nil {
		w.site = site{gain: w.antennaGain(), misfit: misfit}
		return siteState{mast: axis{to: 1}}
	}
	lay := func(list []*profiles.Antenna) (laid []*antenna) {
		for _, a := range list {
			laid = append(laid, &antenna{a, newPath(&profiles.Path{Name: a.Name, Loss: a.Loss})})
			w.cables = append(w.cables, laid[len(laid)-1].cable)
		}
		return laid
	}
	random := w.Random("site")
	w.site = site{measuring: lay(declared.Measuring), substitution: lay(declared.Substitution), gain: w.antennaGain(),
		loss: 1 + 5*random.Float64(), ripple: 2 * random.Float64(), phase: 2 * math.Pi * random.Float64(), patterns: map[int]pattern{},
		wires: map[int]wire{}, misfit: misfit,
		wall: amplitude(*cmp.Or(w.Scenario.Site.Walls, new(units.Gain(-30)))), detour: 2 + 4*random.Float64(), misplaced: 0.04 * (random.Float64() - 0.5)}
	for _, truth := range w.Scenario.Site.Ambients {
		w.site.ambients = append(w.site.ambients, newAmbient(truth, random))
	}
	if loss := w.Scenario.Site.Loss; loss != nil {
		w.site.loss, w.site.ripple = float64(*loss), 0
	}
	height := float64(declared.Height)
	if mast := w.Bench.Instruments[profiles.Mast]; mast != nil && mast.Travel != nil {
		height = min(max(height, mast.Travel.Low), mast.Travel.High)
	}
	return siteState{mast: axis{to: height}}
}

// antennaGain is the scenario's, else what gives the declared radiated power, else the declared gain, else 0 dBi.
func (w *World) antennaGain() float64 {
	if gain := w.Scenario.Transmitter.AntennaGain; gain != nil {
		return gain.Ratio()
	}
	switch {
	case w.Plan == nil:
	case w.Plan.EUT.RadiatedPower != nil:
		eut := &w.Plan.EUT
		gain := 1.0
		if eut.Power != nil {
			gain = eut.RadiatedPower.Over(*eut.Power).Ratio()
		}
		if w.radio.channel <= 1e9 {
			gain *= rf.Ratio(2.15) // it is declared against a dipole
		}
		return gain
	case w.Plan.EUT.AntennaGain != nil:
		return w.Plan.EUT.AntennaGain.Ratio()
	}
	return 1
}

func antennaNamed(list []*antenna, name string) (*antenna, error) {
	if i := slices.IndexFunc(list, func(a *antenna) bool { return a.Name == name }); i >= 0 {
		return list[i], nil
	}
	return nil, fault.F("the site has no such antenna as %q", "на площадке нет антенны %q", name)
}

// Mount connects a measuring antenna to the analyzer, in place of any hook-up.
func (w *World) Mount(name string) error {
	a, err := antennaNamed(w.site.measuring, name)
	if err == nil {
		w.record.Hookups = append(w.record.Hookups, name)
		w.rewire(func(c *wiring) {
			*c = wiring{hookup: name, antenna: a, mistake: w.mistakeIn(name, c.mended), mended: c.mended, route: c.route}
		})
	}
	return err
}

// Substitute puts an antenna that the generator feeds in the radio's place or, with no name,
// the radio back. A dipole is tuned to the frequency, if that is not 0.
func (w *World) Substitute(name string, vertical bool, frequency float64) error {
	a, err := antennaNamed(w.site.substitution, name)
	if err != nil && name != "" {
		return err
	}
	w.record.KeyedDuringChange = w.record.KeyedDuringChange || w.Keying() != Standby
	w.change(func(s *state) {
		s.site.substitute, s.site.vertical, s.site.tuned, s.site.comb = a, vertical, frequency, nil
	})
	return nil
}

// PlaceRadio puts the radio on the site, with its antenna or a matched load. In a TEM cell it lies in one of three positions, from 1.
func (w *World) PlaceRadio(loaded bool, position int) {
	_ = w.Substitute("", false, 0) // no name is always known
	w.change(func(s *state) {
		s.site.loaded, s.site.position = loaded && !w.Scenario.Site.ForgetsLoad, max(0, position-1)%3
	})
}

// escaping is the share of the antenna's EIRP that is left of what goes into the connector: all of it, or what leaks past a load.
func (w *World) escaping(s *state) float64 {
	if !s.site.loaded {
		return 1
	}
	return cmp.Or(w.Scenario.Transmitter.Leakage, new(units.Gain(-45))).Ratio() / w.site.gain
}

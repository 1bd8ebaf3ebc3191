package world

import (
	"math"
	"slices"

	"txbench/internal/fault"
	"txbench/internal/tomlfile"
	"txbench/internal/units"
	"txbench/profiles"
	"txbench/simulator/internal/rf"
)

const (
	// openLoss is the leakage across a connector that is left off, in dB.
	openLoss = 90
	// burntLoss is by how much a damaged input reads low.
	burntLoss = 20
)

// path is one of the bench's paths as it really is.
type path struct {
	*profiles.Path
	loss  profiles.Loss
	extra float64
	knots []float64
	// openBelow is the corner frequency of a gap in a connector, or 0.
	openBelow float64
}

func newPath(declared *profiles.Path) *path {
	p := &path{Path: declared}
	p.setLoss(declared.Loss)
	return p
}

func (p *path) setLoss(loss profiles.Loss) {
	p.loss, p.knots = loss, nil
	for _, knot := range loss.Knots() {
		p.knots = append(p.knots, float64(knot))
	}
}

// wiring is what the operator and the switch have connected.
type wiring struct {
	// firstPaths feeds each instrument through its first path, whatever the hook-up.
	firstPaths bool
	hookup     string
	// mistake is what is wrong with this hook-up, and mended those that were put right.
	mistake *profiles.SimMiswiring
	mended  []string
	// route is the names of the paths that the switch selects.
	route []string
	// In place of a hook-up, an antenna may feed the analyzer, or the generator may feed the instrument fed through calibrated.
	antenna    *antenna
	calibrated *path
	fed        profiles.Role
}

func (w *World) layPaths() error {
	for _, p := range w.Bench.Paths {
		w.paths = append(w.paths, newPath(p))
	}
	origin := w.Scenario.Origin
	for i, truth := range w.Scenario.Paths {
		p := w.pathNamed(truth.Name)
		if p == nil {
			return origin.Errorf(tomlfile.Index("path", i)+".name", "%w", fault.F("the bench has no path %q; use one of its names",
				"в стенде нет тракта %q; укажите один из имеющихся", truth.Name))
		}
		if truth.Loss != nil {
			p.setLoss(truth.Loss)
		}
		p.extra += float64(truth.ExtraLoss)
		if p.openBelow = float64(truth.OpenBelow); p.openBelow > 0 {
			p.knots = slices.Sorted(slices.Values(slices.Concat(p.knots, halfOctaves)))
		}
	}
	for i, m := range w.Scenario.Miswirings {
		key := tomlfile.Index("miswiring", i)
		if _, noAntenna := antennaNamed(w.site.measuring, m.Hookup); noAntenna != nil && !w.hasHookup(m.Hookup) {
			return origin.Errorf(key+".hookup", "%w", fault.F("the bench has no hook-up %q; use one of its names",
				"в стенде нет схемы подключения %q; укажите одну из имеющихся", m.Hookup))
		}
		if m.Path != "" && w.pathNamed(m.Path) == nil {
			return origin.Errorf(key+".path", "%w", fault.F("the bench has no path %q; use one of its names",
				"в стенде нет тракта %q; укажите один из имеющихся", m.Path))
		}
	}
	return nil
}

func (w *World) pathNamed(name string) *path {
	for _, p := range slices.Concat(w.paths, w.cables) {
		if p.Name == name {
			return p
		}
	}
	return nil
}

func (w *World) hasHookup(name string) bool {
	return slices.ContainsFunc(w.paths, func(p *path) bool { return p.Hookup == name })
}

// response is the path's gain. Beyond its ends a table is taken to go on level.
func (p *path) response(extra float64) rf.Response {
	return rf.Response{Knots: p.knots, Gain: func(f float64) float64 {
		loss := p.extra + extra
		for _, part := range p.loss {
			loss += float64(part.Value) + tableAt(part.Table, f)
		}
		corner := p.openBelow / max(f, 1)
		return rf.Ratio(-loss) / (1 + corner*corner)
	}}
}

func tableAt(t profiles.Table, f float64) float64 {
	if len(t) == 0 {
		return 0
	}
	v, _ := t.At(min(max(units.Frequency(f), t[0].Frequency), t[len(t)-1].Frequency))
	return float64(v)
}

// Connect makes a hook-up, with the mistake that the scenario plants in it until that is mended.
// The name of a measuring antenna mounts that.
func (w *World) Connect(hookup string) error {
	if !w.hasHookup(hookup) {
		if w.Mount(hookup) == nil {
			return nil
		}
		return fault.F("the bench has no hook-up %q", "в стенде нет схемы подключения %q", hookup)
	}
	w.record.Hookups = append(w.record.Hookups, hookup)
	w.rewire(func(c *wiring) {
		*c = wiring{hookup: hookup, mistake: w.mistakeIn(hookup, c.mended), mended: c.mended, route: c.route}
	})
	return nil
}

// mistakeIn is what the scenario plants in a hook-up, or nil if there is nothing or it has been mended.
func (w *World) mistakeIn(hookup string, mended []string) (mistake *profiles.SimMiswiring) {
	for i, m := range w.Scenario.Miswirings {
		if m.Hookup == hookup && !slices.Contains(mended, hookup) {
			mistake = &w.Scenario.Miswirings[i]
		}
	}
	return mistake
}

// lossBy is what a mistake adds, in dB.
func lossBy(m *profiles.SimMiswiring) float64 {
	switch {
	case m == nil:
		return 0
	case m.Open:
		return openLoss
	}
	return float64(m.ExtraLoss)
}

// Calibrate connects the generator to an instrument through a path or, with no name, directly.
func (w *World) Calibrate(name string, to profiles.Role) error {
	p := newPath(&profiles.Path{})
	if name != "" {
		if p = w.pathNamed(name); p == nil {
			return fault.F("the bench has no path %q", "в стенде нет тракта %q", name)
		}
	}
	w.rewire(func(c *wiring) { *c = wiring{calibrated: p, fed: to, mended: c.mended, route: c.route} })
	return nil
}

// Mend looks the hook-up over, and reports whether there was something to put right.
func (w *World) Mend() bool {
	mistake := w.present().wiring.mistake
	if mistake == nil || mistake.Unnoticed {
		return false
	}
	w.rewire(func(c *wiring) { c.mistake, c.mended = nil, append(slices.Clip(c.mended), c.hookup) })
	return true
}

// Route makes the switch select the named paths, and no others.
func (w *World) Route(names []string) {
	if slices.Equal(names, w.present().wiring.route) {
		return
	}
	w.rewire(func(c *wiring) {
		c.route = names
		if c.firstPaths && len(names) > 0 {
			c.firstPaths, c.hookup = false, w.pathNamed(names[0]).Hookup
		}
	})
}

func (w *World) rewire(edit func(*wiring)) {
	w.record.KeyedDuringChange = w.record.KeyedDuringChange || w.Keying() != Standby
	w.change(func(s *state) { edit(&s.wiring) })
}

// feed returns the path that leads to an instrument, if one does, and the loss that a mistake adds.
func (w *World) feed(c wiring, role profiles.Role) (*path, float64) {
	i := slices.IndexFunc(w.paths, func(p *path) bool {
		return p.To == role && (c.firstPaths || p.Hookup == c.hookup && (len(p.Switch) == 0 || slices.Contains(c.route, p.Name)))
	})
	switch m := c.mistake; {
	case i < 0:
		return nil, 0
	case m != nil && m.Path != "" && !m.Open:
		return w.pathNamed(m.Path), lossBy(m)
	default:
		return w.paths[i], lossBy(m)
	}
}

// Input is the signal at an instrument's connector.
func (w *World) Input(role profiles.Role) rf.Source {
	return func(t float64) (rf.Spectrum, float64) {
		s, next := w.at(t)
		spectrum, until := w.arriving(s, role, t)
		if slices.Contains(s.burnt, role) {
			spectrum = spectrum.Through(rf.Response{Gain: func(float64) float64 { return rf.Ratio(-burntLoss) }})
		}
		return spectrum, max(min(until, next), math.Nextafter(t, math.Inf(1)))
	}
}

func (w *World) arriving(s *state, role profiles.Role, t float64) (rf.Spectrum, float64) {
	if s.wiring.antenna != nil && role == profiles.Analyzer {
		return w.received(s, t)
	}
	if p := s.wiring.calibrated; p != nil && role == s.wiring.fed {
		extra := 0.0
		if len(p.Switch) > 0 && !slices.Contains(s.wiring.route, p.Name) {
			extra = openLoss
		}
		return w.generated(s).Through(p.response(extra)), math.Inf(1)
	}
	p, extra := w.feed(s.wiring, role)
	if p == nil {
		return rf.Spectrum{}, math.Inf(1)
	}
	spectrum, until := w.output(s, t, p.Fixture)
	if p.Fixture {
		extra += w.fixtureLoss(s, t)
	}
	return spectrum.Through(p.response(extra)), until
}

// SetInputLimit says how much power an instrument stands with its present settings.
func (w *World) SetInputLimit(role profiles.Role, limit float64) {
	if before, known := w.limits[role]; !known || before != limit {
		w.limits[role] = limit
		w.change(func(*state) {})
	}
}

// Burnt reports whether an instrument's input has been damaged.
func (w *World) Burnt(role profiles.Role) bool { return slices.Contains(w.present().burnt, role) }

// checkDamage holds the power that the present state will settle at against each input and path.
func (w *World) checkDamage() {
	s := w.present()
	if s.radio.keying == Standby && !s.generator.On {
		return
	}
	t := max(s.since, s.radio.disturbedAt+w.radio.settling)
	for _, role := range []profiles.Role{profiles.Analyzer, profiles.PowerMeter, profiles.Counter} {
		if p, _ := w.feed(s.wiring, role); p != nil && p.MaxPower != nil {
			// Attenuators and filters stand a little more than their rating for a while.
			const reserve = 3
			if sent, _ := w.output(s, t, false); sent.Power() > p.MaxPower.Plus(reserve).Milliwatts() {
				w.damage(p.Name)
			}
		}
		limit, fitted := w.limits[role]
		if !fitted || slices.Contains(s.burnt, role) {
			continue
		}
		if spectrum, _ := w.arriving(s, role, t); spectrum.Power() > limit*(1+1e-9) {
			w.damage(string(role))
			s.burnt = append(slices.Clip(s.burnt), role)
		}
	}
}

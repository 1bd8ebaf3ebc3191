package profiles

import (
	"slices"
	"strings"

	"txbench/internal/fault"

	"txbench/internal/tomlfile"
	"txbench/internal/units"
)

// Site is the test site of annex A, for radiated tests. Its own loss is not declared: substitution
// measures it, in each run or once for the stored factors. A TEM cell's follows from its field factor.
type Site struct {
	Name string   `toml:"name" check:"line"`
	Kind SiteKind `toml:"kind" check:"required"`
	// Distance is from the turntable's axis to the measuring antenna, along the floor.
	Distance units.Length `toml:"distance" check:"min=0.1 m,max=100 m"`
	// Height is the radio's above the floor, 1.5 m by default. Without a mast it is the measuring antenna's too.
	Height units.Length `toml:"height" check:"min=0.25 m,max=10 m"`
	// Attestation is the site's certificate (A.2.1).
	Attestation *Calibration  `toml:"attestation"`
	Uncertainty []Uncertainty `toml:"uncertainty"`
	// AzimuthStep and HeightStep are the widest steps of a search: 15° and 0.5 m by default.
	AzimuthStep units.Angle  `toml:"azimuth_step" check:"min=1 deg,max=45 deg"`
	HeightStep  units.Length `toml:"height_step" check:"min=0.02 m,max=1 m"`
	// SubstituteWithin is how near its limit a result by stored factors is substituted after all, where the
	// bench can do that. The default is the factors' own uncertainty.
	SubstituteWithin *units.Gain `toml:"substitute_within" check:"min=0,max=100"`

	// FieldFactor and SeptumHeight describe a TEM cell, at the item's place.
	FieldFactor  FieldFactor  `toml:"field_factor"`
	SeptumHeight units.Length `toml:"septum_height" check:"min=0.01 m,max=20 m"`

	// ReferenceSource checks, in each run, the antennas that have stored factors or lead from the cell.
	ReferenceSource *ReferenceSource `toml:"reference_source"`

	// Measuring antennas go on the mast and feed the analyzer; in a TEM cell, each is a way from its port.
	// Substitution antennas take the radio's place and are fed by the generator.
	Measuring    []*Antenna `toml:"measuring_antenna"`
	Substitution []*Antenna `toml:"substitution_antenna"`
}

// SiteKind is "ground-plane" (A.1.2, A.1.3), "anechoic" (A.1.1) or "tem-cell" (A.1).
type SiteKind string

// The kinds of site.
const (
	GroundPlane SiteKind = "ground-plane"
	Anechoic    SiteKind = "anechoic"
	TEMCell     SiteKind = "tem-cell"
)

// Choices lists the values.
func (SiteKind) Choices() []string { return strings.Fields("ground-plane anechoic tem-cell") }

// Antenna is an antenna with all that lies between it and its instrument.
type Antenna struct {
	Name   string `toml:"name" check:"required,line"`
	Serial string `toml:"serial" check:"line"`
	// Range is where it may be used for measuring.
	Range units.Band `toml:"range" check:"required,min=0"`
	// Size is its largest dimension (A.2.5). Without one it is a dipole, tuned to half a wavelength.
	Size units.Length `toml:"size" check:"positive,max=20 m"`
	// Gain is in dBi. A measuring antenna's, 2.15 dBi by default, protects the analyzer and checks the substitution.
	Gain AntennaGain `toml:"gain"`
	// Loss is that of the cable, with any filter, pad or amplifier. Parts is as for a path.
	Loss        Loss          `toml:"loss"`
	Parts       []string      `toml:"parts" check:"line"`
	Calibration *Calibration  `toml:"calibration"`
	Uncertainty []Uncertainty `toml:"uncertainty"`
	// Factors are a measuring antenna's stored site factors, or nil.
	Factors *SiteFactors `toml:"factors"`
	// ReferenceLevels are what the site's reference source gave through a measuring antenna, or nil.
	ReferenceLevels *ReferenceLevels `toml:"reference_levels"`
}

// Usable returns the band in which the antenna may be used and its gain, loss and any stored factors are known.
func (a *Antenna) Usable() units.Band {
	path := Path{Range: a.Range, Loss: append(Loss{{Table: a.Gain.Table}}, a.Loss...)}
	if a.Factors != nil {
		path.Loss = append(path.Loss, LossPart{Table: a.Factors.Vertical}, LossPart{Table: a.Factors.Horizontal})
	}
	return path.Usable()
}

func init() { benchChecks = append(benchChecks, (*loader).checkSite) }

func (l *loader) checkSite(b *Bench) {
	s := b.Site
	if s == nil {
		return
	}
	orDefault(&s.Height, 1.5)
	orDefault(&s.AzimuthStep, 15)
	orDefault(&s.HeightStep, 0.5)
	l.Require(len(s.Measuring) > 0, "site.measuring_antenna", "add a [[site.measuring_antenna]] with its name, range and loss",
		"добавьте измерительную антенну [[site.measuring_antenna]] с именем, диапазоном и потерями")
	l.checkSiteKind(s)
	substitutes := s.Kind != TEMCell && slices.ContainsFunc(s.Measuring, func(a *Antenna) bool { return a.Factors == nil })
	l.Require(len(s.Substitution) > 0 || !substitutes, "site.substitution_antenna", "add a [[site.substitution_antenna]] with its name, range, gain and loss",
		"добавьте антенну замещения [[site.substitution_antenna]] с именем, диапазоном, усилением и потерями")
	// The operator is asked for hook-ups and antennas by name.
	named := map[string]bool{}
	for _, p := range b.Paths {
		named[p.Name], named[p.Hookup] = true, true
	}
	if s.ReferenceSource != nil {
		orDefault(&s.ReferenceSource.Stability, 1)
	}
	check := func(key string, a *Antenna) {
		l.checkReference(s, key, a)
		if named[a.Name] {
			l.Errorf(key+".name", "another antenna, path or hook-up is called %q; give each its own name",
				"антенна, тракт или схема подключения с именем %q уже есть; дайте каждой своё имя", a.Name)
		}
		named[a.Name] = true
		if a.Loss != nil && len(a.Loss) == 0 {
			l.Errorf(key+".loss", `the list is empty; for a direct connection write ["0 dB"]`,
				`список пуст; для прямого соединения укажите ["0 дБ"]`)
		}
		if a.Usable().Empty() {
			l.Errorf(key+".range", "the range and the tables of gain and loss have no band in common; check their frequency units, and that each table has two rows or more",
				"у диапазона и таблиц усиления и потерь нет общей полосы частот; проверьте единицы частоты и то, что в каждой таблице не меньше двух строк")
		}
	}
	for i, a := range s.Measuring {
		key := tomlfile.Index("site.measuring_antenna", i)
		if a.Factors != nil {
			if file, ok := l.open(key+".factors", a.Factors.File); ok {
				l.Note(key+".factors", a.Factors.read(file))
			}
		}
		check(key, a)
		if !l.Has(key + ".gain") {
			a.Gain.Value = 2.15
		}
	}
	for i, a := range s.Substitution {
		key := tomlfile.Index("site.substitution_antenna", i)
		check(key, a)
		if a.Factors != nil {
			l.Note(key+".factors", fault.F("site factors belong to a measuring antenna; move this key there", "коэффициенты площадки относятся к измерительной антенне; перенесите ключ туда"))
		}
		l.Require(l.Has(key+".gain"), key+".gain", `every result rests on it (A.2.6); write a value such as "2.15 dBi", or the name of a table`,
			`от него зависит каждый результат (А.2.6); укажите значение, например "2,15 дБи", или имя файла с таблицей`)
	}
}

// checkSiteKind asks for the keys that the kind of site needs, and refuses those that it would ignore.
func (l *loader) checkSiteKind(s *Site) {
	needed, foreign := []string{"distance"}, []string{"field_factor", "septum_height"}
	if s.Kind == TEMCell {
		needed, foreign = foreign, []string{"distance", "height", "azimuth_step", "height_step", "substitute_within"}
		for i := range s.Measuring {
			foreign = append(foreign, tomlfile.Index("measuring_antenna", i)+".factors")
		}
		if len(s.Substitution) > 0 {
			l.Note("site.substitution_antenna", fault.F("a TEM cell has no substitution antenna; remove it", "в ТЕМ-камере антенна замещения не применяется; удалите её"))
		}
	}
	if s.Kind == "" {
		return
	}
	for _, name := range needed {
		if key := "site." + name; !l.Has(key) {
			l.Require(false, key, "add this key with its value", "добавьте этот ключ и его значение")
		}
	}
	for _, name := range foreign {
		if key := "site." + name; l.Has(key) {
			l.Note(key, fault.F("a site of the kind %q does not have this key; remove it", "у площадки вида %q нет такого ключа; удалите его", s.Kind))
		}
	}
	if file, ok := l.open("site.field_factor", s.FieldFactor.File); ok {
		l.Note("site.field_factor", s.FieldFactor.read(file))
	}
}

package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"txbench/internal/radiometry"

	"txbench/instruments"
	"txbench/internal/app/session"
	"txbench/internal/fault"
	"txbench/internal/present"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/profiles"
)

// siteJob measures the factors of one measuring antenna by substitution (A.2.1), and records the reference source through it.
type siteJob struct {
	Request
	profile *profiles.Bench
	antenna *profiles.Antenna
	// listed says that the antenna's factors key already names Out.
	listed bool
	band   units.Band
	// substitutes says that the factors are to be measured. Reference is nil if there is no source to record.
	substitutes bool
	reference   *referenceJob
}

// Site factors hold for a year, as a calibration usually does.
const usualMonths, mostMonths = 12, 60

func prepareSite(r Request) (*siteJob, error) {
	bench, missing, err := loadBench(r.Bench)
	if err != nil {
		return nil, err
	}
	j := &siteJob{Request: r, profile: bench}
	j.Months = cmp.Or(r.Months, usualMonths)
	switch {
	case r.Fixture:
		return nil, fault.F("--fixture is for a path; remove it", "параметр --fixture относится к тракту; удалите его")
	case j.Months < 1 || j.Months > mostMonths:
		return nil, fault.F("--months: give a number from 1 to %d", "--months: укажите число от 1 до %d", mostMonths)
	case r.Points != 0 && (r.Points < 3 || r.Points > mostPoints):
		return nil, fault.F("--points: give a number from 3 to %d", "--points: укажите число от 3 до %d", mostPoints)
	}
	if err := j.findAntenna(missing); err != nil {
		return nil, err
	}
	// A cell has no factors to measure, and a bench without a generator has had them measured by someone else.
	site, factors := bench.Site, j.antenna.Factors
	measuredElsewhere := factors != nil && len(factors.Vertical) > 0 && (bench.Instruments[profiles.Generator] == nil || len(site.Substitution) == 0)
	j.substitutes = site.Kind != profiles.TEMCell && !(measuredElsewhere && site.ReferenceSource != nil)
	steps := []func() error{j.checkBench, j.prepareReference}
	if j.substitutes {
		steps = []func() error{j.checkBench, j.chooseBand, j.chooseFile, j.prepareReference}
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return j, nil
}

func (j *siteJob) bench() *profiles.Bench { return j.profile }

func (j *siteJob) Roles() []profiles.Role {
	roles := []profiles.Role{profiles.Analyzer}
	if j.substitutes {
		roles = []profiles.Role{profiles.Generator, profiles.Analyzer}
	}
	if j.profile.Instruments[profiles.Mast] != nil && j.profile.Site.Kind != profiles.TEMCell {
		roles = append(roles, profiles.Mast)
	}
	return roles
}

// findAntenna also refuses a table that does not exist yet, unless it is one that this command writes.
func (j *siteJob) findAntenna(missing []string) error {
	site := j.profile.Site
	switch {
	case site == nil:
		return j.profile.Origin.Errorf("site", "%w", fault.F("missing; add [site] with its kind, distance and antennas", "раздел отсутствует; добавьте [site] с видом площадки, расстоянием и антеннами"))
	case site.Kind == profiles.TEMCell && site.ReferenceSource == nil:
		return j.profile.Origin.Errorf("site", "%w", fault.F("a TEM cell takes its field_factor from its attestation, so only a reference source is recorded in it; add [site.reference_source]",
			"для ТЕМ-камеры field_factor берут из её аттестата, поэтому в ней записывают только уровни контрольного излучателя; добавьте раздел [site.reference_source]"))
	}
	var names []string
	for _, a := range site.Measuring {
		if names = append(names, a.Name); a.Name == j.Site {
			j.antenna = a
		}
		missing = slices.DeleteFunc(missing, func(name string) bool {
			return a.Factors != nil && a.Factors.File == name || a.ReferenceLevels != nil && a.ReferenceLevels.File == name
		})
	}
	switch {
	case j.antenna == nil:
		return fault.F("--site: %s has no measuring antenna %q; choose one of %q", "--site: в файле %s нет измерительной антенны %q; выберите одну из %q", j.Bench, j.Site, names)
	case len(missing) > 0:
		return fault.F("%s names %s, which does not exist; measure the cables first, with --path", "в файле %s указана несуществующая таблица %s; сначала измерьте кабели с параметром --path", j.Bench, missing[0])
	}
	return nil
}

func (j *siteJob) checkBench() error {
	site, needed := j.profile.Site, j.Roles()
	if site.Kind == profiles.GroundPlane {
		needed = append(needed, profiles.Mast)
	}
	for _, role := range needed {
		if j.profile.Instruments[role] == nil {
			return j.profile.Origin.Errorf("instruments", "%w", fault.F("site factors need the %v; add [instruments.%s]",
				"для измерения коэффициентов площадки нужен прибор (%v); добавьте [instruments.%s]", present.Role(string(role)), role))
		}
	}
	for i, a := range site.Substitution {
		if site.Height-a.Size/2 < clearance {
			return j.profile.Origin.Errorf(fmt.Sprintf("site.substitution_antenna[%d].size", i), "%w", fault.F(
				"upright at site.height, this antenna comes within 0.25 m of the floor, which A.2.5 forbids; raise site.height or use a shorter antenna",
				"в вертикальном положении на высоте site.height эта антенна ближе 0,25 м к полу, что запрещает А.2.5; увеличьте site.height или примените более короткую антенну"))
		}
	}
	return nil
}

// clearance is the least distance from any antenna to the floor (A.2.5, note 4).
const clearance units.Length = 0.25

// serves is the band in which a substitution antenna may be used. A longer dipole, upright, would come too near the floor.
func (j *siteJob) serves(a *profiles.Antenna) units.Band {
	band := a.Usable()
	if a.Size == 0 {
		band.Low = max(band.Low, units.Frequency(math.Ceil(float64(radiometry.Wavelength(units.Hz)/(4*max(0.01, j.profile.Site.Height-clearance))))))
	}
	return band
}

// substituteAt returns the first substitution antenna that serves f, as a run does, or nil.
func (j *siteJob) substituteAt(f units.Frequency) *profiles.Antenna {
	for _, a := range j.profile.Site.Substitution {
		if j.serves(a).Contains(f) {
			return a
		}
	}
	return nil
}

// chooseBand takes as much of the antenna's range as the instruments and the substitution antennas cover without a gap.
func (j *siteJob) chooseBand() error {
	bare := *j.antenna
	bare.Factors = nil
	band := bare.Usable().Within(units.Band{Low: j.From, High: cmp.Or(j.To, units.Frequency(math.Inf(1)))})
	for _, role := range j.Roles() {
		if r := j.profile.Instruments[role].Range; !r.Empty() {
			band = band.Within(r)
		}
	}
	antennas := slices.SortedFunc(slices.Values(j.profile.Site.Substitution), func(a, b *profiles.Antenna) int { return cmp.Compare(j.serves(a).Low, j.serves(b).Low) })
	for _, a := range antennas {
		switch part := j.serves(a).Within(band); {
		case part.Empty():
		case j.band.Empty():
			j.band = part
		case part.Low > j.band.High:
			return fault.F("no substitution antenna covers %v; add one, or measure one side of the gap with --from and --to",
				"ни одна антенна замещения не охватывает полосу %v; добавьте такую антенну или измерьте одну сторону от разрыва с параметрами --from и --to", units.Band{Low: j.band.High, High: part.Low})
		default:
			j.band.High = max(j.band.High, part.High)
		}
	}
	if j.band.Empty() || j.band.Low <= 0 {
		return fault.F("“%s”, the instruments and the substitution antennas have no band in common; check their ranges, --from and --to",
			"у антенны «%s», приборов и антенн замещения нет общей полосы; проверьте их диапазоны, а также --from и --to", j.Site)
	}
	return nil
}

// frequencies are close enough to follow the ripple of a site's reflections, unless a person must work each one.
func (j *siteJob) frequencies(band units.Band) []units.Frequency {
	const (
		fineRatio, handRatio = 1.02, 1.12
		// A wall some metres further than the direct ray makes a ripple with a period of 50 MHz or more.
		widestStep = 15 * units.MHz
	)
	byHand := j.profile.Instruments[profiles.Generator].Driver == "manual"
	var all []units.Frequency
	for f := band.Low; f < band.High; {
		all = append(all, units.Frequency(math.Round(float64(f))))
		switch a := j.substituteAt(f); {
		case j.Points > 0:
			f *= units.Frequency(math.Pow(float64(band.High/band.Low), 1/float64(j.Points-1))) * (1 + 1e-12)
		case byHand || a != nil && a.Size == 0:
			f *= handRatio
		default:
			f = min(f*fineRatio, f+widestStep)
		}
	}
	all[0] = band.Low
	if len(all) == 1 {
		all = append(all, band.Centre()) // three rows show how straight the factor is
	}
	return append(all, band.High)
}

// onDisk is the place of a file that the bench names.
func (j *siteJob) onDisk(name string) string {
	file, _ := profiles.Beside(j.Bench)(name)
	return file.Path
}

// chooseFile takes the file that the antenna names, or else a new one.
func (j *siteJob) chooseFile() error {
	onDisk := func(a *profiles.Antenna) string {
		if a.Factors == nil {
			return ""
		}
		return j.onDisk(a.Factors.File)
	}
	j.Out = cmp.Or(j.Out, onDisk(j.antenna), filepath.Join(filepath.Dir(j.Bench), fileName(j.Site)+time.Now().Format("-factors-2006-01-02.csv")))
	for _, a := range j.profile.Site.Measuring {
		switch named := a.Factors != nil && sameFile(onDisk(a), j.Out); {
		case a == j.antenna:
			j.listed = named
		case named:
			return fault.F("%s holds the factors of %q too; give each antenna its own file", "в файле %s хранятся и коэффициенты антенны %q; дайте каждой антенне свой файл", j.Out, a.Name)
		}
	}
	return j.checkOut()
}

// siteResult is the factors as they were measured. Its tables have the same rows.
type siteResult struct {
	vertical, horizontal profiles.Table
	time                 time.Time
	simulated            bool
	generator, analyzer  instruments.Identity
	// used are the substitution antennas.
	used     []*profiles.Antenna
	warnings []text.Text
}

func (j *siteJob) do(ctx context.Context, setup Setup) Outcome {
	var factors *siteResult
	var levels *profiles.ReferenceLevels
	err := setup.with(ctx, j.Roles(), func(devices map[profiles.Role]instruments.Device) (err error) {
		s := j.sweeper(setup, devices)
		if err = s.mount(ctx); err == nil && j.substitutes {
			factors, err = s.measure(ctx)
		}
		if err == nil && j.reference != nil {
			levels, err = s.recordReference(ctx)
		}
		return err
	})
	o := Outcome{Err: err}
	if err != nil {
		o.ExitCode = session.ExitIncomplete
	}
	if factors != nil {
		j.storeFactors(&o, factors)
	}
	if levels != nil {
		j.storeReference(&o, levels)
	}
	return o
}

func (j *siteJob) storeFactors(o *Outcome, r *siteResult) {
	least, most := (&Result{Loss: slices.Concat(r.vertical, r.horizontal)}).Extremes()
	expanded, lacking := j.uncertainty(r)
	o.describe(r.simulated, Line{text.T("Factors", "Коэффициенты"), spanOf(least, most, r.vertical)}, expanded, lacking, slices.Concat(r.warnings, j.change(r)))
	o.add(text.T("Valid until", "Действуют до"), text.T(j.due(r).Format(time.DateOnly), j.due(r).Format("02.01.2006")))
	o.Table = o.store(j.Request, j.format(r), j.listed, func(name string) text.Text {
		return text.F("To use them, give %q in %s: factors = %q", "Чтобы применить их, задайте для %q в файле %s: factors = %q", j.Site, j.Bench, name)
	})
	if j.reference == nil {
		o.add(text.Text{}, text.T("Each run must check this antenna. Keep the generator in the bench file, or add [site.reference_source] and measure again; otherwise only the radio's own carrier can check it.",
			"При каждом испытании эту антенну нужно проверять. Оставьте генератор в файле стенда либо добавьте [site.reference_source] и повторите измерение; иначе проверка возможна только по несущей образца."))
	}
}

func (j *siteJob) due(r *siteResult) time.Time { return r.time.AddDate(0, j.Months, -1) }

// uncertainty combines the generator, the worst substitution antenna, the analyzer and the straight lines
// between the rows. The site's own terms are added by each run, from the bench file.
func (j *siteJob) uncertainty(r *siteResult) (expanded units.Gain, lacking []text.Text) {
	combined := max(bending(r.vertical), bending(r.horizontal))
	for _, role := range []profiles.Role{profiles.Generator, profiles.Analyzer} {
		inst := j.profile.Instruments[role]
		own, lacks := pedigree(present.Role(string(role)), inst.Uncertainty, inst.Calibration, r.time)
		combined, lacking = math.Hypot(combined, own), append(lacking, lacks...)
	}
	var worst float64
	for _, a := range r.used {
		own, lacks := pedigree(text.F("antenna “%s”", "антенна «%s»", a.Name), a.Uncertainty, a.Calibration, r.time)
		worst, lacking = max(worst, own), append(lacking, lacks...)
	}
	return expand(math.Hypot(combined, worst)), lacking
}

// bending is the RMS distance of each row from the line through its neighbours. A frequency between two rows is nearer to theirs than that.
func bending(t profiles.Table) float64 {
	var squares float64
	for i := 1; i+1 < len(t); i++ {
		between, _ := profiles.Table{t[i-1], t[i+1]}.At(t[i].Frequency)
		squares += math.Pow(float64(t[i].Value-between), 2)
	}
	return math.Sqrt(squares / float64(max(1, len(t)-2)))
}

// change warns if the factors are far from those that the antenna has now: a loose connector today would stay in every result.
func (j *siteJob) change(r *siteResult) []text.Text {
	const usual units.Gain = 2 // between two calibrations of one site
	old := j.antenna.Factors
	var most profiles.Point
	for vertical, table := range map[bool]profiles.Table{true: r.vertical, false: r.horizontal} {
		for i := 0; i < len(table) && old != nil; i++ {
			if was, known := old.At(table[i].Frequency, vertical); known && (table[i].Value-was).Abs() > most.Value {
				most = profiles.Point{Frequency: table[i].Frequency, Value: (table[i].Value - was).Abs()}
			}
		}
	}
	if most.Value <= usual {
		return nil
	}
	return []text.Text{text.F("the factors differ from those in %s by up to %v, at %v; unless the site was changed, check the connectors and measure again",
		"коэффициенты отличаются от прежних (%s) на величину до %v на частоте %v; если площадку не меняли, проверьте разъёмы и повторите измерение", old.File, hundredths(most.Value), most.Frequency)}
}

func (j *siteJob) format(r *siteResult) []byte {
	site := j.profile.Site
	var b tableHead
	b.note("antenna", "%s", j.Site)
	b.note("site", "%s", site.Kind)
	b.note("distance", "%g m", float64(site.Distance))
	b.note("height", "%g m", float64(site.Height))
	b.origin(r.time, r.simulated)
	b.note("due", "%s", j.due(r).Format(time.DateOnly))
	b.instrument("generator", r.generator, j.profile.Instruments[profiles.Generator].Calibration)
	b.instrument("analyzer", r.analyzer, j.profile.Instruments[profiles.Analyzer].Calibration)
	var names []string
	for _, a := range r.used {
		names = append(names, strings.TrimSpace(a.Name+" "+a.Serial))
	}
	b.note("substitution antennas", "%s", strings.Join(names, " / "))
	b.uncertainty(j.uncertainty(r))
	for _, warning := range r.warnings {
		b.note("warning", "%s", warning)
	}
	b.WriteString("Frequency (Hz),Vertical (dB),Horizontal (dB),Cable (dB)\n")
	for i, row := range r.vertical {
		cable, _ := j.antenna.Loss.At(row.Frequency)
		fmt.Fprintf(&b, "%.0f,%.2f,%.2f,%.2f\n", float64(row.Frequency), float64(row.Value), float64(r.horizontal[i].Value), float64(cable))
	}
	return b.Bytes()
}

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

	"txbench/instruments"
	"txbench/internal/fault"
	"txbench/internal/operator"
	"txbench/internal/present"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/profiles"
)

// referenceJob records what the site's reference source gives through a measuring antenna, for each run to compare with (A.2.6).
type referenceJob struct {
	// Request names the file of the levels, and listed says that the antenna's key does too.
	Request
	listed bool
	source *profiles.ReferenceSource
	lines  []units.Frequency
}

// prepareReference picks lines a tenth apart, since a bad connector can cut a narrow notch.
func (j *siteJob) prepareReference() error {
	const lineRatio = 1.1
	source, bare := j.profile.Site.ReferenceSource, *j.antenna
	if source == nil {
		return nil
	}
	bare.Factors = nil
	band := bare.Usable().Within(source.Range).Within(units.Band{Low: j.From, High: cmp.Or(j.To, source.Range.High)})
	r := &referenceJob{Request: j.Request, source: source}
	last := math.Floor(float64(band.High / source.Spacing))
	for n := max(1, math.Ceil(float64(band.Low/source.Spacing))); n <= last && !band.Empty(); n = max(n+1, min(last, math.Floor(n*lineRatio))) {
		r.lines = append(r.lines, units.Frequency(n)*source.Spacing)
	}
	switch old := j.antenna.Factors; {
	case len(r.lines) < 2 && j.substitutes && j.antenna.ReferenceLevels == nil:
		return nil // the source is for the site's other antennas
	case len(r.lines) < 2:
		return fault.F("the reference source has fewer than two lines in the band of “%s”; check its range and spacing, --from and --to",
			"в полосе антенны «%s» у контрольного излучателя меньше двух линий; проверьте его range и spacing, а также --from и --to", j.Site)
	case !j.substitutes && old != nil && !old.RecordedWith(time.Now()):
		return fault.F("%s is over a month old, so levels recorded now would not show the chain that it was measured with; add the generator and a substitution antenna, to measure both",
			"файлу %s больше месяца, поэтому записанные сейчас уровни не отразят тракт, с которым он получен; добавьте генератор и антенну замещения, чтобы измерить и то и другое", old.File)
	}
	var named string
	if levels := j.antenna.ReferenceLevels; levels != nil {
		named = j.onDisk(levels.File)
	}
	// Factors that go into a new file get new levels beside them, since the old ones belong to the old factors.
	switch {
	case !j.substitutes:
		r.Out = cmp.Or(j.Out, named, filepath.Join(filepath.Dir(j.Bench), fileName(j.Site)+time.Now().Format("-reference-2006-01-02.csv")))
	case j.listed && named != "":
		r.Out = named
	default:
		r.Out = strings.TrimSuffix(j.Out, filepath.Ext(j.Out)) + "-reference.csv"
	}
	for _, a := range j.profile.Site.Measuring {
		if a != j.antenna && a.ReferenceLevels != nil && sameFile(j.onDisk(a.ReferenceLevels.File), r.Out) || j.substitutes && sameFile(j.Out, r.Out) {
			return fault.F("%s is named for another table too; give each its own file", "файл %s указан и для другой таблицы; дайте каждой свой файл", r.Out)
		}
	}
	r.listed, j.reference = named != "" && sameFile(named, r.Out), r
	return r.checkOut()
}

// referenceHeights are uneven, so that no line lies in a null of the floor's ray at all of them.
func (s *siteSweeper) referenceHeights() []float64 {
	low, high := s.lift(instruments.Vertical)
	return slices.Compact([]float64{low, centimetres(min(high, low+0.13)), centimetres(min(high, low+0.45))})
}

// recordReference reads the lines with the site empty, and then with the source on it.
func (s *siteSweeper) recordReference(ctx context.Context) (*profiles.ReferenceLevels, error) {
	// A line must be this far over what is there without it, so that a run can still measure a loss of 10 dB.
	const clear units.Gain = 15
	source, inCell := s.reference.source, s.profile.Site.Kind == profiles.TEMCell
	levels := &profiles.ReferenceLevels{Date: s.Clock.Now(), Source: source.Identity(), Simulated: s.Simulated}
	for _, height := range s.referenceHeights() {
		levels.Heights = append(levels.Heights, units.Length(height))
	}
	if !inCell {
		if err := s.polarise(ctx, instruments.Vertical); err != nil {
			return nil, err
		}
	}
	quiet, err := s.readLines(ctx)
	if err == nil {
		err = s.ask(ctx, operator.Prompt{Kind: operator.Substitute, State: operator.Reference, Text: present.PlaceReference(source.Name, inCell, s.profile.Site.Height)})
	}
	if err != nil {
		return nil, err
	}
	on, err := s.readLines(ctx)
	if err != nil {
		return nil, err
	}
	for _, f := range s.reference.lines {
		if level, read := on[f]; read && level.Over(quiet[f]) >= clear {
			cable, _ := s.antenna.Loss.At(f)
			levels.Lines = append(levels.Lines, profiles.ReferenceLine{Frequency: f, Level: level.Plus(cable)})
		}
	}
	if len(levels.Lines) < max(2, len(on)/2) {
		return nil, fault.F("most lines of the reference source were not received 15 dB above the noise and the ambients; check that it is switched on, its battery, spacing and range, and the cable",
			"большинство линий контрольного излучателя не принято с превышением шумов и внешних сигналов на 15 дБ; проверьте, включён ли он, его батарею, spacing и range, а также кабель")
	}
	return levels, nil
}

// readLines returns each line's highest level at the analyzer over the heights.
func (s *siteSweeper) readLines(ctx context.Context) (map[units.Frequency]units.Level, error) {
	highest := map[units.Frequency]units.Level{}
	for _, height := range s.referenceHeights() {
		if err := s.move(ctx, height); err != nil {
			return nil, err
		}
		for _, f := range s.reference.lines {
			if !s.analyzer.Capabilities().Range.Contains(f) {
				continue
			}
			level, err := s.receive(ctx, f, s.reference.source.Filter(f), 0)
			if err != nil {
				return nil, err
			}
			if before, seen := highest[f]; !seen || level > before {
				highest[f] = level
			}
		}
	}
	return highest, nil
}

// storeReference adds the levels to the outcome, and saves them.
func (j *siteJob) storeReference(o *Outcome, levels *profiles.ReferenceLevels) {
	r, lines := j.reference, levels.Lines
	if levels.Simulated && !j.substitutes {
		o.add(text.Text{}, simulatedTable)
	}
	o.add(text.T("Reference", "Излучатель"), text.F("%d of %d lines, over %v", "записано линий: %d из %d, в полосе %v",
		len(lines), len(r.lines), units.Band{Low: lines[0].Frequency, High: lines[len(lines)-1].Frequency}))
	if old := j.antenna.ReferenceLevels; old != nil && old.Source == levels.Source {
		var most units.Gain
		for _, line := range lines {
			if i := slices.IndexFunc(old.Lines, func(was profiles.ReferenceLine) bool { return was.Frequency == line.Frequency }); i >= 0 {
				most = max(most, line.Level.Over(old.Lines[i].Level).Abs())
			}
		}
		if most > r.source.Stability {
			o.add(warningLabel, text.F("the levels differ from those in %s by up to %v; find the cause first, since later runs take the new ones as right",
				"уровни отличаются от прежних (%s) на величину до %v; сначала найдите причину, так как при испытаниях новые уровни будут считаться верными", old.File, hundredths(most)))
		}
	}
	var b tableHead
	b.note("antenna", "%s", j.Site)
	b.note("source", "%s", levels.Source)
	var heights []string
	for _, height := range levels.Heights {
		heights = append(heights, fmt.Sprintf("%g m", float64(height)))
	}
	b.note("heights", "%s", strings.Join(heights, " / "))
	b.origin(levels.Date, levels.Simulated)
	b.WriteString("Frequency (Hz),Level (dBm)\n")
	for _, line := range lines {
		fmt.Fprintf(&b, "%.0f,%.2f\n", float64(line.Frequency), float64(line.Level))
	}
	o.ReferenceLevels = o.store(r.Request, b.Bytes(), r.listed, func(name string) text.Text {
		return text.F("To use them, give %q in %s: reference_levels = %q", "Чтобы применить их, задайте для %q в файле %s: reference_levels = %q", j.Site, j.Bench, name)
	})
}

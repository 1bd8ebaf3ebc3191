package calibrate

import (
	"context"
	"errors"
	"path/filepath"

	"txbench/internal/app/session"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/profiles"
)

// Outcome is how a calibration ended.
type Outcome struct {
	// Lines say what was measured and where it is. There are none if nothing was.
	Lines []Line
	// Table is the file that was written, or empty, and ReferenceLevels the same for a reference source.
	Table, ReferenceLevels string
	ExitCode               int
	Err                    error
}

// Line is a statement, with a label unless it is a whole sentence.
type Line struct{ Label, Text text.Text }

func (o *Outcome) add(label, t text.Text) { o.Lines = append(o.Lines, Line{label, t}) }

var (
	warningLabel   = text.T("Warning", "Внимание")
	simulatedTable = text.T("SIMULATED: a run on a real bench refuses this table.", "СИМУЛЯЦИЯ: на настоящем стенде эта таблица не будет принята.")
)

// describe adds what every table has.
func (o *Outcome) describe(simulated bool, what Line, expanded units.Gain, lacking, warnings []text.Text) {
	if simulated {
		o.add(text.Text{}, simulatedTable)
	}
	o.Lines = append(o.Lines, what)
	o.add(text.T("Uncertainty", "Неопределённость"), text.F("%v (k = 2)", "%v (k = 2)", hundredths(expanded)))
	for _, why := range lacking {
		o.add(warningLabel, text.F("%v, so the bench will not take this uncertainty from the table", "%v, поэтому стенд не возьмёт эту неопределённость из таблицы", why))
	}
	for _, warning := range warnings {
		o.add(warningLabel, warning)
	}
}

// store saves the table, and says where it is. Unless the bench names it already, use says how to, given its name.
// It returns the file, or nothing if that could not be written.
func (o *Outcome) store(r Request, data []byte, listed bool, use func(name string) text.Text) string {
	kept, unsaved := r.save(data)
	if o.Err = errors.Join(o.Err, unsaved); o.Err != nil {
		o.ExitCode = session.ExitIncomplete
	}
	if unsaved != nil {
		return ""
	}
	o.add(text.T("Table", "Таблица"), text.Same(r.Out))
	if kept != "" {
		o.add(text.T("Old table", "Прежняя таблица"), text.Same(kept))
	}
	if listed {
		return r.Out
	}
	name, _ := filepath.Abs(r.Out)
	folder, _ := filepath.Abs(filepath.Dir(r.Bench))
	if relative, err := filepath.Rel(folder, name); err == nil && filepath.IsLocal(relative) {
		name = relative
	}
	o.add(text.Text{}, use(filepath.ToSlash(name)))
	return r.Out
}

// spanOf words the values of tables with the same rows.
func spanOf(least, most units.Gain, rows profiles.Table) text.Text {
	from := text.T(units.Fixed(float64(least), 2, text.EN), units.Fixed(float64(least), 2, text.RU))
	return text.F("%v to %v over %v, %d rows", "от %v до %v в полосе %v, строк: %d", from, hundredths(most), units.Band{Low: rows[0].Frequency, High: rows[len(rows)-1].Frequency}, len(rows))
}

func (j *Job) bench() *profiles.Bench { return j.Profile }

func (j *Job) do(ctx context.Context, setup Setup) Outcome {
	r, err := j.Measure(ctx, setup)
	if r == nil {
		return Outcome{ExitCode: session.ExitIncomplete, Err: err}
	}
	o := Outcome{Err: err}
	least, most := r.Extremes()
	expanded, lacking := j.Uncertainty(r)
	o.describe(r.Simulated, Line{text.T("Loss", "Ослабление"), spanOf(least, most, r.Loss)}, expanded, lacking, r.Warnings)
	for _, check := range j.FixtureChecks(r) {
		verdict := text.T("pass", "соответствует")
		switch {
		case len(lacking) > 0:
			verdict, o.ExitCode = text.T("inconclusive", "не определено"), session.ExitInconclusive
		case !check.Met:
			verdict, o.ExitCode = text.T("FAIL", "НЕ СООТВЕТСТВУЕТ"), session.ExitFail
		}
		o.add(text.T("Fixture", "Оснастка"), text.Join("  ", verdict, check.What))
	}
	o.Table = o.store(j.Request, j.format(r), j.Listed, func(name string) text.Text {
		return text.F("It holds the whole loss. To use it, give %q in %s: loss = [%q]", "В ней всё ослабление тракта. Чтобы применить её, задайте для %q в файле %s: loss = [%q]", j.Path, j.Bench, name)
	})
	return o
}

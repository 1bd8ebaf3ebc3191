package console

import (
	"slices"
	"strings"
	"time"

	"txbench/internal/text"
	"txbench/internal/tomlfile"
	"txbench/profiles"
)

// soon is how long before its end a certificate is pointed out: about the time that a calibration takes to arrange.
const soon = 30 * 24 * time.Hour

// overview is the front page of a bench.
type overview struct {
	// Mistakes stop every run. Lacks leave results inconclusive or the protocol incomplete.
	Mistakes, Lacks []task
	// Example says that the bench is marked as made up, and MadeUp lists what still is.
	Example      bool
	MadeUp       []task
	Certificates []certificateView
	Earlier      []earlierFile
	// Ready says that the bench can be driven, and Calibrates that it can measure the loss of its Paths.
	// Antennas are those whose site factors it can measure.
	Ready, Real, Calibrates bool
	Paths, Antennas         []string
	Checks                  []pastCheck
}

// task is something to be done in one item's form.
type task struct {
	Item  string
	Title text.Text
	What  text.Text
}

type certificateView struct {
	Item          string
	Title         text.Text
	Number        string
	Due           time.Time
	Overdue, Soon bool
}

func (c *Console) overviewOf(b *benchFile, problems []problem) *overview {
	bench, _ := b.check() // its mistakes are among the problems
	o := &overview{Lacks: lacks(b.document, bench), Example: b.shown("example") == "true", Certificates: certificates(b.document, time.Now()),
		Earlier: c.earlier(b.Path), Checks: c.pastChecks(), Ready: len(problems) == 0, Real: !c.options.SimulateOnly}
	if o.Example {
		o.MadeUp = b.madeUp()
	} else {
		o.Lacks = append(o.Lacks, exampleCertificates(o.Certificates)...)
	}
	items := b.items()
	for _, p := range problems {
		mistake := task{Title: text.Same(p.Where), What: p.Text}
		if i := slices.IndexFunc(items, func(it item) bool { return it.owns(p) }); i >= 0 {
			mistake.Item, mistake.Title = items[i].Key, items[i].Title()
		} else if p.key == "instruments" || p.key == measuringKey || p.key == substituteKey {
			continue // it is among the things that the bench lacks
		}
		o.Mistakes = append(o.Mistakes, mistake)
	}
	o.Calibrates = b.shown(instrumentsKey+"generator") != "" && b.shown(instrumentsKey+"power_meter") != ""
	for _, it := range b.present() {
		if it.isList() && it.key != partKey {
			o.Paths = append(o.Paths, words(it.keys["name"]))
		}
		if it.key == measuringKey && (b.shown(substituteKey) != "" || b.shown("site.reference_source.name") != "") {
			o.Antennas = append(o.Antennas, words(it.keys["name"]))
		}
	}
	return o
}

// lacks lists, in the order in which a first bench is described, what a signed protocol still needs.
// Read is the bench with its tables, or nil while it has mistakes.
func lacks(d *document, read *profiles.Bench) []task {
	var all []task
	for _, it := range d.items() {
		need := func(missing bool, en, ru string) {
			if missing {
				all = append(all, task{it.Key, it.Title(), text.T(en, ru)})
			}
		}
		absent := func(key string) bool { return it.Exists() && it.keys[key] == nil }
		switch role, isInstrument := it.role(); {
		case it.key == labKey:
			need(it.keys["name"] == nil, "enter its name and address", "укажите наименование и адрес")
			need(!slices.ContainsFunc(tables(it.keys["signatory"]), func(t table) bool { return t["role"] == "approver" && t["name"] != nil }),
				"name who approves the protocol", "укажите, кто утверждает протокол")
		case isInstrument:
			_, measuresRF := offeredFor[role]
			need(role == profiles.Analyzer && !it.Exists(), "enter its address", "укажите его адрес")
			need(absent("calibration") && (measuresRF || role == profiles.Supply || role == profiles.Chamber), "enter its certificate, or results are inconclusive", "укажите свидетельство, иначе не будет заключения")
			need(absent("uncertainty") && measuresRF, "enter its uncertainty, or results are inconclusive", "укажите неопределённость, иначе не будет заключения")
		case it.key == pathKey:
			need(!it.Exists() && it.index == 0 && d.keys[siteKey] == nil, "describe the attenuator and the cable as parts, and join them into a path", "опишите аттенюатор и кабель как элементы и соберите из них тракт")
			// A table that the bench has measured brings its own uncertainty, and a counter reads no level.
			inTable := read != nil && it.Exists() && len(read.Paths[it.index].Uncertainty) > 0
			need(absent("uncertainty") && !inTable && words(it.keys["to"]) != string(profiles.Counter), "enter its uncertainty, or results are inconclusive", "укажите неопределённость, иначе не будет заключения")
			need(absent("max_power"), "enter the power that it takes, so that it is protected", "укажите допустимую мощность, чтобы тракт был защищён")
		case it.key == siteKey:
			need(absent("attestation"), "enter its attestation, or results are inconclusive", "укажите аттестат, иначе не будет заключения")
		case it.key == measuringKey, it.key == substituteKey && d.shown("site.kind") != string(profiles.TEMCell):
			need(!it.Exists() && it.index == 0, "the site has none", "на площадке их пока нет")
			need(absent("calibration"), "enter its certificate, or results are inconclusive", "укажите свидетельство, иначе не будет заключения")
		}
	}
	return all
}

// certificateKeys are where an item may have a certificate, with what each adds to its title.
var certificateKeys = []struct {
	key   string
	title text.Text
}{
	{key: "calibration"}, {key: "attestation"},
	{"thermometer.calibration", text.T("Thermometer", "Термометр")}, {"hygrometer.calibration", text.T("Hygrometer", "Гигрометр")},
}

// certificates lists them by their due dates, the nearest first.
func certificates(d *document, today time.Time) []certificateView {
	var all []certificateView
	for _, it := range d.present() {
		for _, place := range certificateKeys {
			keys, has := lookUp(it.keys, place.key).(table)
			if !has {
				continue
			}
			var read profiles.Calibration
			_, _ = tomlfile.Decode("", []byte(strings.Join(pairs(keys), "\n")), &read) // a mistake in it is listed as one
			v := certificateView{Item: it.Key, Title: place.title, Number: read.Certificate, Due: read.Due, Overdue: overdue(read.Due, today), Soon: overdue(read.Due, today.Add(soon))}
			if v.Title.IsZero() {
				v.Title = it.Title()
			}
			all = append(all, v)
		}
	}
	slices.SortStableFunc(all, func(a, b certificateView) int { return a.Due.Compare(b.Due) })
	return all
}

// overdue compares calendar days: a certificate holds through its last day.
func overdue(due, today time.Time) bool {
	return today.Format(time.DateOnly) > due.Format(time.DateOnly)
}

package console

import (
	"bytes"
	"html"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/profiles"
)

// attachment is a file in a form.
type attachment struct{ field, name, content string }

func sendFiles(t *testing.T, h http.Handler, target string, files []attachment, pairs ...string) *httptest.ResponseRecorder {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for i := 0; i < len(pairs); i += 2 {
		require.NoError(t, form.WriteField(pairs[i], pairs[i+1]))
	}
	for _, file := range files {
		w, err := form.CreateFormFile(file.field, file.name)
		require.NoError(t, err)
		_, err = w.Write([]byte(file.content))
		require.NoError(t, err)
	}
	require.NoError(t, form.Close())
	return request(h, "POST", target, &body, "Content-Type", form.FormDataContentType())
}

// saveItem saves one item of a bench, which must be taken.
func (l *lab) saveItem(file, item string, pairs ...string) {
	l.t.Helper()
	l.accept("/bench", append(pairs, "file", file, "item", item, "do", "save")...)
}

func (l *lab) loadBench(name string) *profiles.Bench {
	l.t.Helper()
	bench, err := profiles.LoadBench(filepath.Join(l.dir, name))
	require.NoError(l.t, err)
	return bench
}

const cableTable = "Frequency (MHz),Loss (dB)\n0.009,1\n1000,3\n"

func TestABenchIsDescribedFromNothing(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	const file = "новый.toml"
	l.saveItem(file, "lab", "name", "ИЦ", "coverage_factor", "1,96", "signatory.0.name", "", "signatory.0.role", "tester", "signatory.1.name", "А", "signatory.1.role", "approver")
	w := l.post("/bench", "file", file, "item", "instruments.analyzer", "do", "identify", "address", l.outside.Address("analyzer"))
	assert.Contains(t, w.Body.String(), `id="identity"`)
	assert.Regexp(t, `<option value="[a-z]+-[\w-]+" selected>`, w.Body.String(), "the driver is filled in")
	l.saveItem(file, "instruments.analyzer", "address", l.outside.Address("analyzer"), "calibration.certificate", "17", "calibration.due", "31.12.2098",
		"uncertainty.0.source", "уровень", "uncertainty.0.value", "0,4 дБ", "uncertainty.0.distribution", "normal", "uncertainty.0.k", "2",
		"uncertainty.1.source", "left empty", "uncertainty.1.value", "")
	l.saveItem(file, "part[0]", "name", "pad", "loss.0.file", "30 дБ")
	w = sendFiles(t, l, "/bench", []attachment{{"upload:loss.0.file", "кабель 1.CSV", cableTable}}, "file", file, "item", "part[1]", "do", "check", "name", "cable", "loss.0.file", "")
	assert.Contains(t, w.Body.String(), `src="data:image/svg`)
	l.saveItem(file, "part[1]", "name", "cable", "loss.0.file", "files/кабель-1.csv")
	l.saveItem(file, "path[0]", "name", "way", "to", "analyzer", "parts.0.name", "pad", "parts.1.name", "", "parts.2.name", "cable")
	l.saveItem(file, "part[0]", "name", "attenuator")
	l.saveItem(file, "site", "kind", "anechoic", "distance", "3 м")
	l.saveItem(file, "site.measuring_antenna[0]", "name", "horn", "range", "1 ГГц; 6 ГГц", "loss.0.file", "20 дБ усиление")
	l.saveItem(file, "site.substitution_antenna[0]", "name", "dipole", "range", "1 ГГц; 6 ГГц", "loss.0.file", "1 дБ", "gain.0.file", "2,15 дБи")

	bench := l.loadBench(file)
	assert.False(t, bench.Example)
	assert.Equal(t, []profiles.Signatory{{Role: "approver", Name: "А"}}, bench.Lab.Signatories)
	assert.Equal(t, 1.96, bench.Lab.Coverage)
	assert.Equal(t, []profiles.Uncertainty{{Source: "уровень", Value: profiles.Spread{Size: 0.4, Unit: "dB"}, Distribution: "normal", K: 2}}, bench.Instruments["analyzer"].Uncertainty)
	assert.Equal(t, []string{"attenuator", "cable"}, bench.Paths[0].Parts)
	loss, _ := bench.Paths[0].Loss.At(500e6)
	assert.InDelta(t, 32, float64(loss), 0.001)
	assert.EqualValues(t, -20, bench.Site.Measuring[0].Loss[0].Value)
	assert.Contains(t, l.read(file), "[instruments.analyzer]\n")

	l.accept("/bench", "file", file, "item", "site", "do", "remove")
	assert.Nil(t, l.loadBench(file).Site)
}

func TestTheReferenceSourceIsDescribedInTheSitesForm(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	l.accept("/plan", "source", "example:radiated", "do", "save", "name", "поле")
	const file = "поле/bench.toml"
	before := l.loadBench(file).Site
	require.Nil(t, before.ReferenceSource)
	for lang, labels := range map[string][]string{
		"en": {"Name", "Serial number", "Spacing of its lines", "Frequency range", "Stability"},
		"ru": {"Название", "Заводской номер", "Шаг частот", "Диапазон частот", "Стабильность"},
	} {
		page := request(l, "GET", benchLink(file, "site"), nil, "Accept-Language", lang).Body.String()
		for i, key := range []string{"name", "serial", "spacing", "range", "stability"} {
			assert.Regexp(t, `<label for="reference_source\.`+key+`"[^>]*>\s*`+labels[i], page, lang)
		}
	}

	incomplete := request(l, "POST", "/bench", formOf("file", file, "item", "site", "do", "save", "reference_source.name", "ГСЧ", "reference_source.spacing", "10"), "Accept-Language", "ru")
	assert.Equal(t, http.StatusUnprocessableEntity, incomplete.Code, "a spacing needs its unit")
	assert.Empty(t, english(visible(incomplete.Body.String())))

	l.saveItem(file, "site", "reference_source.name", "ГСЧ", "reference_source.serial", "0017", "reference_source.spacing", "2,5 МГц",
		"reference_source.range", "30 МГц; 1 ГГц", "reference_source.stability", "")
	assert.Equal(t, &profiles.ReferenceSource{Name: "ГСЧ", Serial: "0017", Spacing: 2.5e6, Range: units.Band{Low: 30e6, High: 1e9}, Stability: 1}, l.loadBench(file).Site.ReferenceSource)
	l.saveItem(file, "site", "reference_source.stability", "0,5 дБ")
	assert.EqualValues(t, 0.5, l.loadBench(file).Site.ReferenceSource.Stability)

	l.saveItem(file, "site", "reference_source.name", "", "reference_source.serial", "", "reference_source.spacing", "", "reference_source.range", "", "reference_source.stability", "")
	assert.Equal(t, before, l.loadBench(file).Site, "empty fields take the source away, and nothing else")

	// The example writes the source as a table of its own.
	l.accept("/plan", "source", "example:tem-cell", "do", "save", "name", "камера")
	const cell = "камера/bench.toml"
	written := l.read(cell)
	l.saveItem(cell, "site", "reference_source.spacing", "10 MHz")
	assert.Equal(t, strings.Replace(written, `spacing = "30 MHz"`, `spacing = "10 MHz"`, 1), l.read(cell))
}

func TestEachSaveKeepsThePreviousBenchAndItsComments(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	l.edit("bench.toml", `max_power = "50 W"`, `max_power = "50 W" # on the label`)
	before := l.read("bench.toml")
	assert.Equal(t, http.StatusUnprocessableEntity, l.post("/bench", "file", "bench.toml", "item", "path[0]", "do", "save", "max_power", "5").Code)
	assert.Equal(t, http.StatusConflict, l.post("/bench", "file", "bench.toml", "item", "path[0]", "do", "remove", "version", "older").Code)
	assert.Empty(t, l.earlier("bench.toml"))

	l.saveItem("bench.toml", "path[0]", "max_power", "100 W", "loss.0.file", "30 dB", "loss.1.file", "")
	assert.Equal(t, strings.Replace(before, "50 W", "100 W", 1), l.read("bench.toml"))
	require.Len(t, l.earlier("bench.toml"), 1)
	l.accept("/bench", "file", "bench.toml", "do", "restore", "earlier", l.earlier("bench.toml")[0].Stamp)
	assert.Equal(t, before, l.read("bench.toml"))
	assert.Len(t, l.earlier("bench.toml"), 2)
	assert.Equal(t, []string{"bench.toml"}, l.folder.list().benches)
}

// formValues returns what a browser would send for a page's fields.
func formValues(page string) []string {
	var pairs []string
	for _, m := range regexp.MustCompile(`(?s)<input (?:id="[^"]*" |type="hidden" )name="([^"]*)" value="([^"]*)"|<input type="checkbox" id="[^"]*" name="([^"]*)" value="(true)" checked|<select id="[^"]*" name="([^"]*)".*?<option value="([^"]*)" selected|<textarea id="[^"]*" name="([^"]*)"[^>]*>([^<]*)`).FindAllStringSubmatch(page, -1) {
		pairs = append(pairs, m[1]+m[3]+m[5]+m[7], html.UnescapeString(m[2]+m[4]+m[6]+m[8]))
	}
	return pairs
}

func TestAFormThatComesBackUnchangedChangesNothing(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	for _, example := range []string{"vhf-portable", "radiated", "tem-cell"} {
		l.accept("/plan", "source", "example:"+example, "do", "save", "name", example)
		file := example + "/bench.toml"
		b, err := l.openBench(file)
		require.NoError(t, err)
		for _, it := range b.present() {
			l.accept("/bench", append(formValues(l.get(benchLink(file, it.Key)).Body.String()), "do", "save")...)
		}
		l.accept("/plan", append(formValues(l.get("/plan?source=plan:"+example+"/plan.toml").Body.String()), "do", "save")...)
		assert.NoDirExists(t, filepath.Join(l.dir, example, historyFolder))
	}
}

func TestTheExampleMarkStaysUntilTheFiguresAreReplaced(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	l.accept("/plan", "source", "example:dmr-base", "do", "save", "name", "dmr")
	const file = "dmr/bench.toml"
	for len(l.loadBench(file).Paths) > 2 {
		l.accept("/bench", "file", file, "item", "path[2]", "do", "remove")
	}
	own := []string{"uncertainty.0.source", "паспорт", "uncertainty.0.value", "0,3 дБ", "uncertainty.0.distribution", "rectangular"}
	for _, step := range [][]string{
		{"lab", "name", "ИЦ"},
		append([]string{"instruments.analyzer", "calibration.certificate", "77", "phase_noise", "-130 дБн/Гц"}, own...),
		{"instruments.analyzer", "calibration.due", "01.01.2098"},
		append([]string{"path[0]", "loss.0.file", "30,1 дБ"}, own...),
		append([]string{"path[1]", "name", "renamed", "loss.0.file", "10,2 дБ", "loss.1.file", "copy.csv"}, own...),
		{"path[1]", "loss.0.file", "10,2 дБ", "loss.1.file", "cable.csv"},
	} {
		l.write("dmr/copy.csv", l.read("dmr/notch.csv"))
		l.write("dmr/cable.csv", cableTable)
		require.Equal(t, http.StatusConflict, l.post("/bench", "file", file, "do", "own").Code, "before %v", step)
		l.saveItem(file, step[0], step[1:]...)
		require.True(t, l.loadBench(file).Example)
	}
	assert.Contains(t, l.get("/plan?source=plan:dmr/plan.toml").Body.String(), "made-up figures")
	l.accept("/bench", "file", file, "do", "own")
	assert.False(t, l.loadBench(file).Example)
}

func TestAnExamplesCertificateIsPointedOutInAnUnmarkedBench(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	assert.NotContains(t, visible(l.get("/bench").Body.String()), "is an example's")
	l.edit("bench.toml", `certificate = "1"`, `certificate = "0001"`)
	assert.Contains(t, visible(l.get("/bench").Body.String()), "Spectrum analyzer : this certificate is an example's")
}

func TestCertificatesAreListedByTheirDueDates(t *testing.T) {
	d, err := parseDocument(profiles.File{Data: []byte(`[instruments.analyzer]
calibration = { certificate = "far", due = 2030-06-01 }
[[part]]
name = "pad"
calibration = { certificate = "today", due = "01.03.2030" }
[lab.thermometer]
calibration = { certificate = "past", due = 2030-02-28 }`)})
	require.NoError(t, err)
	var got [][3]any
	for _, c := range certificates(d, time.Date(2030, 3, 1, 23, 0, 0, 0, time.UTC)) {
		got = append(got, [3]any{c.Number, c.Overdue, c.Soon})
	}
	assert.Equal(t, [][3]any{{"past", true, true}, {"today", false, true}, {"far", false, false}}, got)
}

func TestOnlyLoopbackOrTheFlagAllowsEditing(t *testing.T) {
	t.Parallel()
	for _, allowed := range []bool{false, true} {
		dir := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(dir, "plan.toml"), []byte(strings.Replace(labPlan, "RADIO", "127.0.0.1:2", 1)), 0o666))
		c, err := New(Options{Dir: dir, Listen: "bench.example:8470", Token: token, AllowEditing: allowed}) // it listens nowhere
		require.NoError(t, err)
		defer c.Close()
		request(c, "POST", "/bench", formOf("file", "bench.toml", "item", "lab", "do", "save", "name", "x"), "Authorization", "Bearer "+token)
		assert.Equal(t, allowed, c.folder.holds("bench.toml") == nil)
		request(c, "POST", "/plan", formOf("source", "plan:plan.toml", "do", "save", "eut.serial", "9", "eut.control.standby", "OTHER"), "Authorization", "Bearer "+token)
		saved := string(c.profileAt("plan.toml").Data)
		assert.Contains(t, saved, `"9"`)
		assert.Equal(t, allowed, strings.Contains(saved, "OTHER"))
	}
}

func TestTheNewRoutesKeepToTheirFolderAndTheirSite(t *testing.T) {
	t.Parallel()
	l, outside := newLab(t, Options{}), t.TempDir()
	const secret = "only-outside"
	require.NoError(t, os.WriteFile(filepath.Join(outside, "bench.toml"), []byte("[lab]\nname = '"+secret+"'"), 0o666))
	require.NoError(t, os.WriteFile(filepath.Join(outside, "loss.csv"), []byte(secret+",x"), 0o666))
	before := l.read("bench.toml")
	for _, route := range []string{"/bench", "/bench/check", "/traces"} {
		assert.Equal(t, http.StatusForbidden, request(l, "POST", route, formOf("file", "bench.toml", "item", "path[0]", "do", "remove"), "Origin", "http://other.example").Code)
		l.get(route + "?file=bench.toml&item=path[0]&do=remove")
	}
	up, err := filepath.Rel(l.dir, outside)
	require.NoError(t, err)
	ways := []string{filepath.ToSlash(up), filepath.ToSlash(outside)}
	if os.Symlink(outside, filepath.Join(l.dir, "link")) == nil && os.Symlink(outside, filepath.Join(l.dir, uploadsFolder)) == nil {
		ways = append(ways, "link")
		w := sendFiles(t, l, "/bench", []attachment{{"upload:loss.0.file", "new.csv", cableTable}}, "file", "bench.toml", "item", "path[0]", "do", "save", "loss.0.file", "30 dB")
		assert.GreaterOrEqual(t, w.Code, 400)
		require.NoError(t, os.Remove(filepath.Join(l.dir, uploadsFolder)))
	}
	for _, way := range ways {
		for _, w := range []*httptest.ResponseRecorder{
			l.get(benchLink(way+"/bench.toml", "lab")), l.get("/bench?new=" + url.QueryEscape(way+"/x")), l.get("/bench/record?check=" + way), l.get("/traces?source=plan:" + way + "/bench.toml"),
			l.post("/bench", "file", way+"/new.toml", "item", "lab", "do", "save", "name", "x"),
			l.post("/bench", "file", "bench.toml", "item", "path[0]", "do", "save", "loss.0.file", way+"/loss.csv"),
			l.post("/bench", "file", "bench.toml", "item", "lab", "do", "save", "logo", way+"/loss.csv"),
			l.post("/bench", "file", "bench.toml", "do", "restore", "earlier", "../"+way+"/"),
			l.post("/bench/check", "file", way+"/bench.toml", "do", "commission", "simulated", "on"),
		} {
			assert.GreaterOrEqual(t, w.Code, 400, way)
			assert.NotContains(t, w.Body.String(), secret)
		}
	}
	assert.Equal(t, http.StatusNotFound, l.post("/bench", "file", "plan.toml", "item", "lab", "do", "save", "name", "x").Code)
	assert.GreaterOrEqual(t, l.post("/bench", "file", "bench.toml", "item", "instruments.analyzer", "do", "save", "address", "/tmp/file").Code, 400)

	upload := func(name, content string) int {
		return sendFiles(t, l, "/bench", []attachment{{"upload:loss.0.file", name, content}}, "file", "bench.toml", "item", "path[0]", "do", "check", "loss.0.file", "").Code
	}
	assert.Equal(t, http.StatusRequestEntityTooLarge, upload("large.csv", strings.Repeat("1", maxBench)))
	assert.Equal(t, http.StatusUnprocessableEntity, upload(record.JournalName, "{}"))
	upload(`..\..\up.csv`, cableTable)
	upload("up.csv", cableTable+"2000,4\n")
	assert.Equal(t, cableTable, l.read("files/up.csv"), "an upload writes over nothing")
	for dir, want := range map[string]int{outside: 2, filepath.Join(l.dir, uploadsFolder): 2} {
		entries, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Len(t, entries, want, dir)
	}
	assert.Equal(t, before, l.read("bench.toml"))
}

func TestTheBenchIsCheckedAndCalibratedFromItsPage(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	l.saveItem("bench.toml", "instruments.generator", "address", "127.0.0.1:3") // a simulator opens neither
	l.saveItem("bench.toml", "instruments.power_meter", "address", "127.0.0.1:4", "max_input", "20 dBm")
	finished := func() status { return l.until("the end", func(s status) bool { return !s.Active }) }

	l.accept("/bench/check", "file", "bench.toml", "do", "commission", "simulated", "on")
	s := finished()
	require.True(t, s.Check.Good, "%v %v", s.Trouble, s.Check.Lines)
	assert.Contains(t, l.get("/live").Body.String(), `id="record"`)
	assert.True(t, strings.HasPrefix(l.get("/bench/record?check="+s.Check.Record).Body.String(), "%PDF-"))
	assert.Contains(t, l.get("/bench").Body.String(), "/bench/record?check=")

	l.accept("/bench/check", "file", "bench.toml", "do", "calibrate", "name", "pad", "from", "100 МГц", "to", "200 МГц", "simulated", "on")
	s = finished()
	require.True(t, s.Check.Good, s.Trouble)
	assert.Regexp(t, `Loss: (29\.9|30\.0)\d to (29\.9|30\.0)`, l.get("/live").Body.String())
	assert.Empty(t, s.Check.Offer, "a simulated table is not offered for the bench")
}

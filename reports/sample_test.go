package reports

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
)

// The tests of a sample run.
const (
	frequencyTest = iota
	spuriousTest
	radiatedTest
	inspectionTest
	customTest
)

const channel = 146.025 * units.MHz

// sample builds a record by hand, with something of every kind in it.
type sample struct {
	t       testing.TB
	dir     string
	journal *record.Journal
	now     time.Time

	// name wraps each name that a user types.
	name func(string) string
	// emissions are the levels in dBm of lines above 200 MHz, against a limit of −36 dBm.
	emissions []float64
	// hidden makes the noise floor hide a limit. unfinished stops the run before its last step.
	hidden, unfinished bool
	// template is the lab's Word form.
	template []byte
	edit     func(*record.Header)
}

func picture(t testing.TB, shade uint8) []byte {
	img := image.NewNRGBA(image.Rect(0, 0, 120, 80))
	for i := range 120 * 80 {
		img.Set(i%120, i/120, color.NRGBA{shade, uint8(i % 120), uint8(i / 120 * 3), 200})
	}
	var out bytes.Buffer
	require.NoError(t, png.Encode(&out, img))
	return out.Bytes()
}

func (s *sample) add(e record.Entry) int {
	s.now = s.now.Add(time.Second)
	e.Time = s.now
	seq, err := s.journal.Append(e)
	require.NoError(s.t, err)
	return seq
}

func (s *sample) file(name string, data []byte) record.File {
	f, err := s.journal.AddFile(name, data)
	require.NoError(s.t, err)
	return f
}

func (s *sample) trace(t record.Trace, points []record.Point) {
	_, err := s.journal.AddTrace(s.now, t, points)
	require.NoError(s.t, err)
}

func (s *sample) step(id string, measure func(record.Subject)) {
	s.add(record.Entry{Begin: &record.Begin{Step: id}})
	measure(record.Subject{Step: id, Channel: channel, Mode: "tx",
		Condition: record.Condition{Name: "normal", Temperature: new(units.Temperature(22)), Voltage: new(units.Voltage(7.4))}})
	s.add(record.Entry{Finish: &record.Finish{Step: id}})
}

// build writes the record, and returns its folder.
func (s sample) build(t testing.TB) string {
	s.t, s.dir = t, filepath.Join(t.TempDir(), "run")
	s.now = time.Date(2026, 3, 5, 9, 0, 0, 0, time.FixedZone("", 3*3600))
	if s.name == nil {
		s.name = func(name string) string { return name }
	}
	var err error
	s.journal, err = record.Create(s.dir, record.Options{NoSync: true})
	require.NoError(t, err)
	defer s.journal.Close()

	s.add(record.Entry{Header: s.header()})
	s.add(record.Entry{Session: &record.Session{Software: "txbench 1.2.3", Operator: s.name("Duty engineer"), Temperature: new(units.Temperature(22.5)), Humidity: new(units.Percent(45))}})
	s.add(record.Entry{Instrument: &record.Instrument{Role: "analyzer", Vendor: "Rohde&Schwarz", Model: s.name("FSW-26"), Serial: s.name("101234"), Firmware: "4.80",
		Calibration: record.Calibration{Certificate: s.name("C-101"), Due: time.Date(2027, 1, 31, 0, 0, 0, 0, time.UTC)}}})
	s.add(record.Entry{Instrument: &record.Instrument{Role: "supply", Model: "DP832"}})
	s.step("frequency", s.frequencyError)
	s.step("spurious", s.spurious)
	s.step("radiated", s.radiated)
	s.step("inspection", func(record.Subject) {
		s.add(record.Entry{Result: &record.Result{Test: inspectionTest, Subject: record.Subject{Step: "inspection", Condition: record.Condition{Name: "normal"}},
			Quantity: text.T("the marking is legible", "маркировка разборчива"), Verdict: record.Pass, Typed: true, Notes: []text.Text{text.Same(s.name("Label under the battery"))},
			Photographs: []record.File{s.file("front.png", picture(t, 10)), s.file("back.png", picture(t, 200))}}})
	})
	end := record.End{BenchSeconds: 412.5, MeasuringSeconds: 398}
	if s.unfinished {
		end.Stopped, end.Detail = text.T("the supply does not answer", "источник питания не отвечает"), "connection reset"
	} else {
		for _, current := range []float64{1.9, 1.234} {
			s.step("custom", func(subject record.Subject) {
				s.add(record.Entry{Result: &record.Result{Test: customTest, Subject: subject, Quantity: text.Same(s.name("Current")),
					Value: &current, Unit: "A", Upper: new(2.0), Margin: new(2 - current), Verdict: record.Pass, Typed: true}})
			})
		}
	}
	s.add(record.Entry{Note: &record.Note{Kind: record.Deviation, Text: text.T("the room was too dry", "влажность в помещении ниже нормы")}})
	s.add(record.Entry{End: &end})
	return s.dir
}

func (s *sample) header() *record.Header {
	clause := func(number, en, ru string) record.Clause { return record.Clause{Number: number, Title: text.T(en, ru)} }
	h := &record.Header{
		Software: "txbench 1.2.3", Number: "2026-017", Title: s.name("Type test"), Language: text.RU,
		Lab: record.Lab{Name: s.name("Example Test Laboratory"), Address: s.name("1 Example Street"), Accreditation: s.name("BY/112 0.0000"), Place: s.name("Screened room"),
			Logo: new(s.file("logo.png", picture(s.t, 90))), Gauges: []record.Instrument{{Role: "hygrometer", Model: s.name("H-7"), Serial: "77", Calibration: record.Calibration{Certificate: "C-7"}}},
			Signatories: []record.Signatory{{Role: "approver", Position: s.name("Head of laboratory")}}},
		Item: record.Item{Name: s.name("Portable radio"), Model: s.name("PR-160"), Serial: s.name("SN-0001"), Manufacturer: s.name("Example Works"), Customer: s.name("Example Trading"),
			Application: s.name("A-12"), SamplingAct: s.name("S-5"), Condition: s.name("sealed box"),
			Received: time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC), Declared: []record.Fact{{Label: text.T("class of emission", "класс излучения"), Value: text.Same("16K0F3E")}}},
		Scope: &record.Scope{Channels: []units.Frequency{channel}, Antenna: "passive", Modulations: []record.Modulation{{}}},
		Standards: []record.Standard{{ID: "stb", Title: text.T("Radio transmitters", "Радиопередатчики"), Designation: s.name("STB 0000"),
			Untested: []record.Clause{clause("7.3", "Boundary power", "Мощность на границе")}}},
		Tests: []record.Test{
			{Kind: "frequency-error", Standard: "stb", Clause: clause("7.1", "Frequency error", "Отклонение частоты"), Method: "conducted"},
			{Kind: "spurious", Standard: "stb", Clause: clause("7.4", "Spurious emissions", "Побочные излучения"), Method: "conducted"},
			{Kind: "power", Standard: "stb", Clause: clause("7.2", "Power", "Мощность"), Method: "radiated"},
			{Kind: "inspection", Standard: "stb", Clause: clause("4.3", "Marking", "Маркировка")},
			{Kind: "custom", Clause: record.Clause{Title: text.Same(s.name("Supply current"))}},
		},
		Paths: []record.Path{
			{Name: s.name("attenuator"), To: "analyzer", Hookup: s.name("cable"),
				Components: []record.Component{{Name: s.name("Pad"), Model: "P-30", Serial: "31", Calibration: record.Calibration{Certificate: "C-31"}}},
				Losses:     []record.Loss{{Frequency: channel, Loss: 30.4}}},
			{Name: "antenna", To: "analyzer", Hookup: "site", Parts: []text.Text{text.T("table cable.csv", "таблица cable.csv")}}, {Name: "dipole", To: "generator", Hookup: "site"},
		},
		Inputs: []record.Input{{File: s.file("plan.toml", []byte("format = 1\n")), Kind: "plan", Spelled: "plan.toml", Original: "plan.toml"}},
	}
	for i, id := range []string{"frequency", "spurious", "radiated", "inspection", "custom"} {
		hookup := []string{s.name("cable"), s.name("cable"), "site", "", ""}[i]
		h.Steps = append(h.Steps, record.Step{ID: id, Title: h.Tests[i].Clause.Title, Tests: []int{i}, Hookup: hookup})
	}
	if s.template != nil {
		h.Lab.Template = new(s.file("form.docx", s.template))
	}
	if s.edit != nil {
		s.edit(h)
	}
	return h
}

func (s *sample) frequencyError(subject record.Subject) {
	budget := &record.Budget{Unit: "ppm", Combined: 0.0289, K: 2, Expanded: 0.0577, Maximum: 1,
		Terms: []record.Term{{Source: text.Same(s.name("time base")), Size: 0.05, Distribution: "rectangular", Standard: 0.0289}}}
	for _, celsius := range []units.Temperature{22, -10} {
		for minute := range 60 {
			s.now = s.now.Add(time.Minute)
			s.add(record.Entry{Climate: &record.Climate{SetPoint: celsius, Temperature: max(celsius, 22-units.Temperature(minute)), Soaked: minute > 50}})
		}
		if celsius < 0 {
			subject.Condition = record.Condition{Name: "extreme", Label: text.T("−10 °C, 6.29 V", "−10 °C, 6,29 В"), Temperature: &celsius, Voltage: new(units.Voltage(6.29))}
		}
		offset := 10 * float64(celsius)
		s.add(record.Entry{Result: &record.Result{Test: frequencyTest, Subject: subject, Frequency: channel + units.Frequency(offset),
			Value: &offset, Unit: "Hz", Lower: new(-2190.0), Upper: new(2190.0), Margin: new(2190 - math.Abs(offset)), Uncertainty: new(8.43), Verdict: record.Pass,
			Citation: text.T("table 7.1, land mobile stations, footnote 29", "таблица 7.1, сухопутные подвижные станции, сноска 29"),
			Method:   text.T("the bare carrier was counted", "измерена частота немодулированной несущей"), Budget: budget, Path: s.name("attenuator"), Instrument: "analyzer"}})
	}
}

func (s *sample) spurious(subject record.Subject) {
	noise := rand.New(rand.NewPCG(1, 2))
	budget := &record.Budget{Unit: "dB", Combined: 0.617, K: 2, Expanded: 1.234, Maximum: 2,
		Terms: []record.Term{{Source: text.T("level", "уровень"), Size: 0.617, Distribution: "normal", Standard: 0.617}}}
	for i, band := range []units.Band{{Low: 9 * units.KHz, High: 30 * units.MHz}, {Low: 30 * units.MHz, High: 740 * units.MHz}} {
		settings := &record.Settings{RBW: []units.Frequency{10 * units.KHz, 100 * units.KHz}[i], Detector: "rms", Points: 4001, Attenuation: new(units.Gain(10))}
		points := make([]record.Point, 4001)
		for n := range points {
			points[n] = record.Point{X: float64(band.Low + band.Width()*units.Frequency(n)/4000), Y: -75 + 10*float64(i) + noise.NormFloat64()}
		}
		result := func(f units.Frequency, level float64, floor bool) {
			r := record.Result{Test: spuriousTest, Subject: subject, Frequency: f, Band: band, Value: &level, Unit: "dBm", Upper: new(-36.0), Margin: new(-36 - level),
				Uncertainty: new(1.234), AtNoiseFloor: floor, Verdict: record.Pass, Citation: text.T("table 7.7", "таблица 7.7"), Settings: settings, Budget: budget,
				Path: s.name("attenuator"), Instrument: "analyzer"}
			if level > -36 && floor {
				r.Verdict, r.Reason = record.Inconclusive, text.T("the noise floor hides the limit; use a notch filter", "норма ниже уровня шума; примените режекторный фильтр")
				r.Reference, r.Departures = units.KHz, []text.Text{text.T("passing emissions are excluded only above −25 dBm", "непостоянные излучения исключены лишь выше −25 дБм")}
			} else if level > -36 {
				r.Verdict = record.Fail
			}
			s.add(record.Entry{Result: &r})
		}
		switch {
		case i == 0 && s.hidden:
			result(units.MHz, -35, true)
		case i == 0:
			result(units.MHz, -71.5, true)
		default:
			result(2*channel, -48.26, false)
			for n, level := range s.emissions {
				points[1000+13*n].Y = level
				result(units.Frequency(points[1000+13*n].X), level, false)
			}
		}
		ends := func(y float64) []record.Point {
			return []record.Point{{X: float64(band.Low), Y: y}, {X: float64(band.High), Y: y}}
		}
		s.trace(record.Trace{Subject: subject, Tests: []int{spuriousTest}, XUnit: "Hz", YUnit: "dBm", Settings: settings, Band: band,
			Limits: []record.Line{{Test: spuriousTest, Points: ends(-36)}}, Floor: ends(-75 + 10*float64(i)), Excluded: units.Around(channel, 62500)}, points)
	}
}

func (s *sample) radiated(subject record.Subject) {
	for i, series := range []text.Text{text.T("vertical", "вертикальная"), text.T("horizontal", "горизонтальная")} {
		var points []record.Point
		for azimuth := 0.0; azimuth < 360; azimuth += 15 {
			points = append(points, record.Point{X: azimuth, Y: 25 - 9*float64(i) + 6*math.Cos((azimuth-135)*math.Pi/180)})
		}
		s.trace(record.Trace{Subject: subject, Tests: []int{radiatedTest}, Panel: text.T("pattern", "диаграмма направленности"), Series: series, XUnit: "deg", YUnit: "dBm"}, points)
	}
	s.add(record.Entry{Result: &record.Result{Test: radiatedTest, Subject: subject, Frequency: channel, Value: new(31.0), Unit: "dBm", Lower: new(30.0), Upper: new(35.0), Margin: new(1.0),
		Verdict: record.Pass, Path: "antenna", Position: &record.Position{Azimuth: 135, Height: 1.5, Polarisation: "vertical"}}})
}

// long makes a name of 300 characters, half of them without a space, that ends in a word to look for.
func long(name string) string {
	return fmt.Sprintf("%.146s %.146s ending", bytes.Repeat([]byte(name+" "), 146), bytes.Repeat([]byte("Щw"), 146))
}

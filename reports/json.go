package reports

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"txbench/internal/claim"
	"txbench/internal/present"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
)

// resultsFormat is the version of results.json. Fields may be added within it, never renamed.
const resultsFormat = 1

type jsonRun struct {
	Format           int            `json:"format"`
	Verdict          record.Verdict `json:"verdict"`
	Simulated        bool           `json:"simulated"`
	BenchSeconds     float64        `json:"bench_seconds"`
	MeasuringSeconds float64        `json:"measuring_seconds"`
	PreCompliance    bool           `json:"pre_compliance"`
	ExampleData      bool           `json:"example_data"`
	Coverage         claim.Coverage `json:"coverage"`
	Provisos         []string       `json:"provisos"`
	Number           string         `json:"protocol_number"`
	Software         string         `json:"software"`
	Started          time.Time      `json:"started"`
	Hash             string         `json:"record_sha256"`
	Stopped          *string        `json:"stopped"`
	Unfinished       []string       `json:"unfinished_steps"`
	Notes            []jsonNote     `json:"notes"`
	Tests            []jsonTest     `json:"tests"`
}

type jsonNote struct {
	Kind   record.NoteKind `json:"kind"`
	Text   string          `json:"text"`
	TextRU string          `json:"text_ru"`
	Detail string          `json:"detail"`
}

type jsonTest struct {
	Test      string         `json:"test"`
	Standard  string         `json:"standard"`
	Clause    string         `json:"clause"`
	Method    string         `json:"method"`
	Title     string         `json:"title"`
	Verdict   record.Verdict `json:"verdict"`
	Coverage  claim.Coverage `json:"coverage"`
	Missing   []string       `json:"missing"`
	MissingRU []string       `json:"missing_ru"`
	Provisos  []string       `json:"provisos"`
}

type jsonCondition struct {
	Name        string             `json:"name"`
	Temperature *units.Temperature `json:"temperature_c"`
	Voltage     *units.Voltage     `json:"voltage_v"`
	Mains       *units.Frequency   `json:"mains_hz,omitempty"`
}

type jsonResult struct {
	Test         string           `json:"test"`
	Standard     string           `json:"standard"`
	Clause       string           `json:"clause"`
	Channel      *units.Frequency `json:"channel_hz"`
	Mode         *string          `json:"mode"`
	Condition    jsonCondition    `json:"condition"`
	Frequency    *units.Frequency `json:"frequency_hz"`
	Value        *float64         `json:"value"`
	Unit         string           `json:"unit"`
	Lower        *float64         `json:"lower"`
	Upper        *float64         `json:"upper"`
	Margin       *float64         `json:"margin"`
	Uncertainty  *float64         `json:"uncertainty"`
	AtNoiseFloor bool             `json:"at_noise_floor"`
	Verdict      record.Verdict   `json:"verdict"`
	Reason       string           `json:"reason"`
	ReasonRU     string           `json:"reason_ru"`

	Row        int                 `json:"row"`
	Step       string              `json:"step"`
	Method     string              `json:"method"`
	Modulation *string             `json:"modulation"`
	Quantity   *string             `json:"quantity"`
	Band       *[2]units.Frequency `json:"band_hz"`
	Floor      *float64            `json:"floor"`
	Rated      *float64            `json:"rated"`
	Path       *string             `json:"path"`
	Instrument *string             `json:"instrument"`
	Citation   *string             `json:"citation"`
	Notes      []string            `json:"notes"`
	Settings   *record.Settings    `json:"settings"`
	Position   *record.Position    `json:"position"`
	AtLeast    bool                `json:"at_least"`
	Ambient    bool                `json:"ambient"`
	Typed      bool                `json:"typed"`

	Deviations   []string `json:"deviations"`
	DeviationsRU []string `json:"deviations_ru"`
}

// orNull makes a zero value null.
func orNull[T comparable](v T) *T {
	var zero T
	if v == zero {
		return nil
	}
	return &v
}

func (r run) writeJSON(w io.Writer) error {
	out := jsonRun{
		Format: resultsFormat, Verdict: r.Verdict(), Simulated: r.Header.Simulated,
		BenchSeconds: r.BenchSeconds(), MeasuringSeconds: r.MeasuringSeconds(),
		PreCompliance: r.Header.PreCompliance, Number: r.Number(), Software: r.Header.Software, Started: r.Started, Hash: r.Hash,
		ExampleData: r.Header.ExampleData, Coverage: r.claims.Coverage(), Provisos: inLanguage(r.claims.Provisos, English),
		Unfinished: []string{}, Notes: []jsonNote{}, Tests: []jsonTest{},
	}
	if out.Verdict == record.Incomplete {
		out.Stopped = new(r.stoppedInDetail())
	}
	for _, step := range r.Unfinished() {
		out.Unfinished = append(out.Unfinished, step.ID)
	}
	for _, note := range r.Notes {
		out.Notes = append(out.Notes, jsonNote{note.Kind, note.Text.EN, note.Text.RU, note.Detail})
	}
	for i, test := range r.Header.Tests {
		c := r.claims.Tests[i]
		out.Tests = append(out.Tests, jsonTest{test.Kind, test.Standard, test.Clause.Number, test.Method, test.Clause.Title.EN, r.verdicts[i],
			c.Coverage(), inLanguage(c.Gaps, English), inLanguage(c.Gaps, Russian), inLanguage(c.Provisos, English)})
	}
	head, err := indented(out, "")
	if err != nil {
		return err
	}
	// The results follow one by one, so that a long run's are never all in memory as text.
	if _, err := fmt.Fprintf(w, "%s,\n  \"results\": [", bytes.TrimSuffix(head, []byte("\n}"))); err != nil {
		return err
	}
	separator := ""
	for i, test := range r.Header.Tests {
		for _, row := range r.rows[i] {
			result, err := indented(flatten(test, row, r.claims.Departures(i, row.Result)), "    ")
			if err == nil {
				_, err = fmt.Fprintf(w, "%s\n    %s", separator, result)
			}
			if err != nil {
				return err
			}
			separator = ","
		}
	}
	_, err = io.WriteString(w, "\n  ]\n}\n")
	return err
}

func indented[T jsonRun | jsonResult](v T, prefix string) ([]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent(prefix, "  ")
	err := encoder.Encode(v)
	return bytes.TrimSpace(b.Bytes()), err
}

func flatten(test record.Test, r present.Row, deviations []text.Text) jsonResult {
	return jsonResult{
		Test: test.Kind, Standard: test.Standard, Clause: test.Clause.Number, Channel: orNull(r.Channel), Mode: orNull(r.Mode),
		Condition: jsonCondition{r.Condition.Name, r.Condition.Temperature, r.Condition.Voltage, r.Condition.Mains},
		Frequency: orNull(r.Frequency), Value: r.Value, Unit: r.Unit, Lower: r.Lower, Upper: r.Upper, Margin: r.Margin,
		Uncertainty: r.Uncertainty, AtNoiseFloor: r.AtNoiseFloor, Verdict: r.Verdict, Reason: r.Reason.EN, ReasonRU: r.Reason.RU,
		Row: r.Number, Step: r.Step, Method: test.Method, Modulation: orNull(r.Modulation), Quantity: orNull(r.Quantity.EN),
		Band: orNull([2]units.Frequency{r.Band.Low, r.Band.High}), Floor: r.Floor, Rated: r.Rated, Path: orNull(r.Path), Instrument: orNull(r.Instrument),
		Citation: orNull(r.Citation.EN), Notes: inLanguage(r.Notes, English), Settings: r.Settings, Position: r.Position, AtLeast: r.AtLeast, Ambient: r.Ambient, Typed: r.Typed,
		Deviations: inLanguage(deviations, English), DeviationsRU: inLanguage(deviations, Russian),
	}
}

// inLanguage gives an empty list, not null, for no texts.
func inLanguage(texts []text.Text, lang Lang) []string {
	words := make([]string, len(texts))
	for i, t := range texts {
		words[i] = t.In(lang)
	}
	return words
}

package reports

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/record"
)

var outputs = []string{"protocol.pdf", "results.json", "results.csv", "junit.xml"}

// promised are the keys of a result that scripts rely on.
const promised = "test standard clause channel_hz mode condition frequency_hz value unit lower upper margin uncertainty at_noise_floor verdict reason"

func read(t testing.TB, dir, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	require.NoError(t, err)
	return data
}

func written(t *testing.T, s sample) string {
	dir := s.build(t)
	require.NoError(t, Write(dir, ""))
	return dir
}

func copied(t *testing.T, dir string) string {
	other := t.TempDir()
	require.NoError(t, os.CopyFS(other, os.DirFS(dir)))
	return other
}

// members returns the named members of a JSON object, as JSON.
func members(t *testing.T, object json.RawMessage, names string) string {
	var all map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(object, &all))
	var picked []string
	for name := range strings.FieldsSeq(names) {
		require.Contains(t, all, name)
		picked = append(picked, `"`+name+`":`+string(all[name]))
	}
	return "{" + strings.Join(picked, ",") + "}"
}

func TestResultsJSON(t *testing.T) {
	t.Parallel()
	data := read(t, written(t, sample{emissions: []float64{-33}}), "results.json")
	assert.JSONEq(t, `{"format": 1, "verdict": "fail", "simulated": false, "bench_seconds": 412.5, "measuring_seconds": 398}`,
		members(t, data, "format verdict simulated bench_seconds measuring_seconds"))
	var run struct{ Results []json.RawMessage }
	require.NoError(t, json.Unmarshal(data, &run))
	require.Len(t, run.Results, 8, "the superseded result is not among them")
	assert.JSONEq(t, `{"test": "spurious", "standard": "stb", "clause": "7.4", "channel_hz": 146025000, "mode": "tx",
		"condition": {"name": "normal", "temperature_c": 22, "voltage_v": 7.4}, "frequency_hz": 207500000, "value": -33, "unit": "dBm",
		"lower": null, "upper": -36, "margin": -3, "uncertainty": 1.234, "at_noise_floor": false, "verdict": "fail", "reason": ""}`, members(t, run.Results[3], promised))
	assert.JSONEq(t, `{"test": "inspection", "standard": "stb", "clause": "4.3", "channel_hz": null, "mode": null,
		"condition": {"name": "normal", "temperature_c": null, "voltage_v": null}, "frequency_hz": null, "value": null, "unit": "",
		"lower": null, "upper": null, "margin": null, "uncertainty": null, "at_noise_floor": false, "verdict": "pass", "reason": ""}`, members(t, run.Results[6], promised))
}

func TestResultsJSONGivesTheDeviationsOfEachResult(t *testing.T) {
	t.Parallel()
	var run struct{ Results []json.RawMessage }
	require.NoError(t, json.Unmarshal(read(t, written(t, sample{hidden: true}), "results.json"), &run))
	assert.JSONEq(t, `{"deviations": [], "deviations_ru": []}`, members(t, run.Results[0], "deviations deviations_ru"))
	hidden := slices.IndexFunc(run.Results, func(r json.RawMessage) bool { return bytes.Contains(r, []byte("hides the limit")) })
	// The first is on record. The second follows from the settings.
	assert.JSONEq(t, `{"deviations": ["passing emissions are excluded only above −25 dBm", "an RBW of 10 kHz was used, wider than the reference bandwidth of 1 kHz"],
		"deviations_ru": ["непостоянные излучения исключены лишь выше −25 дБм", "применён фильтр (RBW) 10 кГц, более широкий, чем опорная полоса 1 кГц"]}`,
		members(t, run.Results[hidden], "deviations deviations_ru"))
}

func TestNamesAddNoFormulaAndNoMarkup(t *testing.T) {
	t.Parallel()
	const name = "=1+1;@SUM(A1)\n-2 </testcase>\x01"
	dir := written(t, sample{name: func(string) string { return name }})
	rows, err := csv.NewReader(bytes.NewReader(read(t, dir, "results.csv"))).ReadAll()
	require.NoError(t, err)
	cell := func(row int, column string) string { return rows[row][slices.Index(rows[0], column)] }
	assert.Equal(t, "'=1+1;'@SUM(A1)\n'-2 </testcase>\x01", cell(4, "path"))
	assert.Equal(t, []string{"-48.26", "-36", ""}, []string{cell(4, "value"), cell(4, "upper"), cell(4, "lower")})

	var junit struct {
		Cases []struct {
			Name string `xml:"name,attr"`
		} `xml:"testsuite>testcase"`
	}
	require.NoError(t, xml.Unmarshal(read(t, dir, "junit.xml"), &junit))
	require.Len(t, junit.Cases, 7)
	assert.Contains(t, junit.Cases[6].Name, "</testcase>")
}

func TestOnlyAPassIsGreenInJUnit(t *testing.T) {
	t.Parallel()
	for want, s := range map[[2]int]sample{{0, 0}: {}, {1, 0}: {emissions: []float64{-30}}, {0, 1}: {hidden: true}, {0, 2}: {unfinished: true}} {
		data := read(t, written(t, s), "junit.xml")
		var junit struct {
			Failures int `xml:"failures,attr"`
			Errors   int `xml:"errors,attr"`
		}
		require.NoError(t, xml.Unmarshal(data, &junit))
		assert.Equal(t, want, [2]int{junit.Failures, junit.Errors})
		assert.Equal(t, want, [2]int{bytes.Count(data, []byte("<failure ")), bytes.Count(data, []byte("<error "))})
	}
}

func TestTheSameRecordGivesTheSameBytes(t *testing.T) {
	t.Parallel()
	dir := written(t, sample{emissions: []float64{-30}})
	for range 4 {
		other := copied(t, dir)
		require.NoError(t, Write(other, English))
		require.NoError(t, Write(other, ""))
		for _, name := range outputs {
			require.True(t, bytes.Equal(read(t, dir, name), read(t, other, name)), name)
		}
	}
}

func TestOneOutputFailingDoesNotCostTheOthers(t *testing.T) {
	t.Parallel()
	dir := sample{}.build(t)
	require.NoError(t, os.MkdirAll(filepath.Join(dir, "results.csv", "in the way"), 0o777))
	require.NoError(t, os.Remove(filepath.Join(dir, "traces", "0001.csv")))
	err := Write(dir, English)
	assert.ErrorContains(t, err, "results.csv")
	assert.ErrorContains(t, err, "0001.csv is missing")
	assert.NotEmpty(t, read(t, dir, "junit.xml"))
	left, _ := filepath.Glob(filepath.Join(dir, "*.tmp"))
	assert.Empty(t, left)
	assert.Contains(t, strings.Join(readPages(t, filepath.Join(dir, "protocol.pdf")), " "), "Not shown: a trace's file is missing")
}

func TestVerifyNamesTheFileThatChanged(t *testing.T) {
	t.Parallel()
	dir := written(t, sample{})
	require.NoError(t, record.Verify(dir))
	for _, name := range append([]string{"journal.jsonl", "traces/0002.csv", "files/plan.toml", "files/logo.png", "files/back.png", "outputs.sha256"}, outputs...) {
		other := copied(t, dir)
		data := read(t, other, name)
		data[5] ^= 1
		require.NoError(t, os.WriteFile(filepath.Join(other, name), data, 0o666))
		assert.ErrorContains(t, record.Verify(other), filepath.Base(name))
		require.NoError(t, os.Remove(filepath.Join(other, name)))
		assert.ErrorContains(t, record.Verify(other), filepath.Base(name)+" is missing")
	}

	require.NoError(t, os.WriteFile(filepath.Join(dir, "traces", "0099.csv"), nil, 0o666))
	rec, err := record.Read(dir)
	require.NoError(t, err)
	assert.Equal(t, []string{"traces/0099.csv"}, rec.Unchecked())

	journal := read(t, dir, "journal.jsonl")
	shorter := journal[:bytes.LastIndexByte(journal[:len(journal)-1], '\n')+1]
	require.NoError(t, os.WriteFile(filepath.Join(dir, "journal.jsonl"), shorter, 0o666))
	assert.ErrorContains(t, record.Verify(dir), "journal.jsonl does not reach the hash in protocol.pdf: its tail was removed")
}

func TestAnAmendmentKeepsTheEarlierProtocol(t *testing.T) {
	t.Parallel()
	dir := written(t, sample{})
	earlier := read(t, dir, "protocol.pdf")
	for want, a := range map[string]Amendment{
		"needs a reason": {}, "a number of its own": {Reason: "r", Number: "2026-017"}, `cannot correct "verdict"`: {Reason: "r", Corrections: map[string]string{"verdict": "pass"}},
	} {
		assert.ErrorContains(t, Amend(dir, "", a), want)
	}
	require.NoError(t, Amend(dir, English, Amendment{Reason: "Mistyped serial number", Corrections: map[string]string{"serial": "SN-0010"},
		Issued: time.Date(2026, 4, 1, 12, 0, 0, 0, time.UTC)}))
	assert.True(t, bytes.Equal(earlier, read(t, dir, "files/protocol-replaced-1.pdf")))
	assert.NoError(t, record.Verify(dir))

	all := readPages(t, filepath.Join(dir, "protocol.pdf"))
	assert.Regexp(t, `No\. 2026-017/1 .*replaces report No\. 2026-017\..*Serial number SN-0010.*tests 2026-03-05 Date of issue 2026-04-01.*Mistyped serial number`, all[0])
	assert.Contains(t, strings.Join(all, " "), "“SN-0001” is changed to “SN-0010”")

	require.NoError(t, os.Remove(filepath.Join(dir, "files", "protocol-replaced-1.pdf")))
	assert.ErrorContains(t, Amend(dir, "", Amendment{Reason: "again"}), "protocol-replaced-1.pdf is missing")
}

// testdata/format-1 is a simulated run of a radio planted at 3.5 W against a rated 2 W.
// It stands for the folders that labs have archived, so it is never written again.
func TestARunOfFormat1StillVerifiesAndGivesTheSameResults(t *testing.T) {
	t.Parallel()
	const archived = "testdata/format-1"
	require.NoError(t, record.Verify(archived))
	dir := copied(t, archived)
	require.NoError(t, Write(dir, English))

	var then, now struct {
		Verdict string
		Results []json.RawMessage
	}
	require.NoError(t, json.Unmarshal(read(t, archived, "results.json"), &then))
	require.NoError(t, json.Unmarshal(read(t, dir, "results.json"), &now))
	assert.Equal(t, "fail", now.Verdict)
	require.Len(t, now.Results, 3)
	for i := range then.Results {
		assert.JSONEq(t, members(t, then.Results[i], promised), members(t, now.Results[i], promised))
	}
	assert.Regexp(t, `FAIL .*clause 7\.2.* 35\.4\d* dBm`, readPages(t, filepath.Join(dir, "protocol.pdf"))[0])
}

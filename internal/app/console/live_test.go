package console

import (
	"archive/zip"
	"bytes"
	"errors"
	"image"
	"image/png"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/address"
	"txbench/internal/monitor"
	"txbench/internal/operator"
	"txbench/internal/record"
	"txbench/internal/text"
)

// upload answers a prompt with photographs.
func (l *lab) upload(photographs map[string][]byte, pairs ...string) *httptest.ResponseRecorder {
	var files []attachment
	for name, data := range photographs {
		files = append(files, attachment{"photographs", name, string(data)})
	}
	return sendFiles(l.t, l, "/live/answer", files, pairs...)
}

func photograph(t *testing.T) []byte {
	var picture bytes.Buffer
	require.NoError(t, png.Encode(&picture, image.NewGray(image.Rect(0, 0, 40, 30))))
	return picture.Bytes()
}

func TestAPromptTakesOneValidAnswer(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	l.accept("/plan", "source", "plan:plan.toml", "do", "simulate", "by_hand", "on", "operator", "Tester")
	assert.Equal(t, http.StatusConflict, l.post("/plan", "source", "plan:plan.toml", "do", "simulate").Code, "one run at a time")
	first := l.prompt()
	require.Equal(t, "temperature", first.Quantity)
	for _, typed := range []string{"warm", "2500", "5 V"} {
		assert.Equal(t, http.StatusUnprocessableEntity, l.post("/live/answer", "prompt", first.ID, "value", typed).Code, typed)
	}
	l.accept("/live/answer", "prompt", first.ID, "value", "21,5")
	second := l.prompt()
	assert.Equal(t, http.StatusConflict, l.post("/live/answer", "prompt", first.ID, "value", "30").Code)
	l.accept("/live/answer", "prompt", second.ID, "value", "55", "choice", "skip")
	l.prompt()
	l.accept("/live", "do", "by-simulator")
	_, rec := l.ended()
	assert.Equal(t, record.Pass, rec.Verdict())
	assert.EqualValues(t, 21.5, *rec.Sessions[0].Temperature)
	assert.Nil(t, rec.Sessions[0].Humidity)
	assert.Equal(t, "Tester", rec.Sessions[0].Operator)
}

func TestPauseAbortResumeAndAgain(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	l.accept("/plan", "source", "plan:plan.toml", "do", "simulate", "by_hand", "on", "eut.serial", "0009")
	l.answerUntil("the hook-up", func(s status) bool { return s.Prompt != nil && s.Prompt.Kind == operator.Connect })
	l.accept("/live", "do", "pause")
	l.accept("/live/answer", "prompt", l.prompt().ID)
	assert.Equal(t, 1, l.until("the pause", func(s status) bool { return s.Paused }).Done)
	assert.False(t, l.current().session.Simulator.State().Keyed)
	l.accept("/live", "do", "abort")
	run, rec := l.ended()
	require.Equal(t, record.Incomplete, rec.Verdict())
	assert.Contains(t, l.get("/run?run="+run).Body.String(), `id="resume"`)

	l.accept("/run", "run", run, "do", "resume")
	_, rec = l.ended()
	assert.Equal(t, record.Pass, rec.Verdict())
	assert.Equal(t, "0009", rec.Header.Item.Serial)

	assert.Equal(t, http.StatusUnprocessableEntity, l.post("/run", "run", run, "do", "again", "step", "2", "reason", " ").Code)
	l.accept("/run", "run", run, "do", "again", "step", "2", "reason", "a loose connector")
	_, rec = l.ended()
	require.Len(t, rec.Superseded(), 1)
	assert.EqualValues(t, 162.025e6, rec.Superseded()[0].Channel)
	assert.Contains(t, rec.Superseded()[0].Why.EN, "a loose connector")
}

// It runs alone, since the radio has only two seconds of real time to answer.
func TestStopWaitsForTheSafeState(t *testing.T) {
	l := newLab(t, Options{})
	l.keyForLong()
	assert.True(t, l.status().Keyed)
	require.NoError(t, l.Stop(errors.New("SIGTERM")))
	assert.False(t, l.status().Active)
	assert.False(t, l.outside.State().Keyed)
	run, rec := l.ended()
	assert.True(t, rec.Ended())
	assert.Equal(t, http.StatusOK, l.get("/run/file?name=protocol.pdf&run="+run).Code)
	assert.Equal(t, http.StatusServiceUnavailable, l.post("/run", "run", run, "do", "resume").Code)
}

func TestARadioThatCannotBeUnkeyedKeepsTheSignLit(t *testing.T) {
	t.Parallel()
	var log strings.Builder
	l := newLab(t, Options{Log: &log})
	l.keyForLong()
	// While this connection lingers, the system gives the radio's port to no other program, which would take its lines.
	radio, err := address.Parse(l.outside.RadioAddress())
	require.NoError(t, err)
	lingering, err := net.Dial("tcp", radio.HostPort())
	require.NoError(t, err)
	defer lingering.Close()
	l.outside.Close()
	assert.ErrorContains(t, l.Stop(errors.New("SIGTERM")), "may still be transmitting")
	l.log.Drain(t.Context())
	assert.Contains(t, log.String(), "NOT SAFE")
	assert.Regexp(t, "(?s)TRANSMITTING.*NOT SAFE", l.get("/runs").Body.String())
	l.accept("/live", "do", "acknowledge")
	assert.NotContains(t, l.get("/runs").Body.String(), "TRANSMITTING")
}

func TestOnlyPicturesAreAttached(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	l.accept("/plan", "source", "plan:plan.toml", "do", "simulate", "by_hand", "on", "test.0", "", "test.inspection", "true")
	l.answerUntil("the inspection", func(s status) bool { return s.Prompt != nil && s.Prompt.Kind == operator.Inspect })
	id := l.prompt().ID
	assert.Contains(t, l.post("/live/answer", "prompt", id).Body.String(), "Choose one")
	assert.Contains(t, l.upload(map[string][]byte{"a.png": []byte("words")}, "prompt", id, "choice", "yes").Body.String(), "not a JPEG or PNG")
	require.Equal(t, http.StatusSeeOther, l.upload(map[string][]byte{"../../a.html": photograph(t)}, "prompt", id, "choice", "yes").Code)
	l.accept("/live", "do", "by-simulator")
	_, rec := l.ended()
	assert.Regexp(t, `^files/photograph-\w+\.png$`, rec.Results()[0].Photographs[0].Name)
	assert.NoDirExists(t, l.current().uploads)
}

func TestStopStillAsksForAManualRadioToBeUnkeyed(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	l.accept("/plan", "source", "plan:plan.toml", "do", "start", "eut.control.kind", "manual")
	l.answerUntil("the prompt to key", func(s status) bool {
		return s.Prompt != nil && s.Prompt.Kind == operator.Key && s.Prompt.State != "standby"
	})
	assert.True(t, l.status().Keyed, "the sign comes before the radio is keyed")
	stopped := make(chan error)
	go func() { stopped <- l.Stop(errors.New("SIGTERM")) }()
	l.until("the prompt to unkey", func(s status) bool { return s.Prompt != nil && s.Prompt.State == "standby" })
	l.answerUntil("the end", func(s status) bool { return !s.Active })
	assert.NoError(t, <-stopped)
}

func TestEveryExampleShowsItsFormAndRuns(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{SimulateOnly: true, Pace: time.Hour})
	for _, example := range examples() {
		assert.NotEqual(t, example.Name, example.About().EN)
		assert.Contains(t, l.get("/plan?source="+example.Source).Body.String(), "Bench time, about", example.Name)
		l.accept("/plan", "source", example.Source, "do", "simulate")
		l.until("a step", func(s status) bool { return s.Step > 0 })
		l.accept("/live", "do", "abort") // ends the lingering too
		_, rec := l.ended()
		assert.Contains(t, rec.Ends[0].Stopped.EN, "aborted", example.Name)
	}
}

func TestPaceLeavesTheResultsAlone(t *testing.T) {
	t.Parallel()
	values := func(pace time.Duration) (all []float64) {
		_, rec := newLab(t, Options{Pace: pace}).simulate("test.frequency-error", "true")
		for _, result := range rec.Results() {
			all = append(all, *result.Value)
		}
		require.Len(t, all, 4)
		return all
	}
	assert.Equal(t, values(0), values(300*time.Millisecond))
}

func TestPastRunsAreFoundComparedAndDownloaded(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	first, _ := l.simulate("test.boundary", "true")
	assert.Contains(t, l.get("/plan?source=run:"+first).Body.String(), `name="eut.serial" value=""`)
	l.edit("scenario.toml", "1.9 W", "3.8 W")
	second, rec := l.simulate("eut.serial", "Б-2", "eut.model", "PR-2")
	require.Equal(t, record.Fail, rec.Verdict())

	for query, want := range map[string][2]bool{"": {true, true}, "q=pr-1": {true, false}, "q=PR+б-2": {false, true}, "verdict=fail": {false, true}, "q=0001&verdict=fail": {}} {
		page := l.get("/runs?" + query).Body.String()
		assert.Equal(t, want, [2]bool{strings.Contains(page, `value="`+first+`"`), strings.Contains(page, `value="`+second+`"`)}, query)
	}

	// Twice the power is 3.01 dB more, on both channels.
	a, err := l.archive.read(first)
	require.NoError(t, err)
	power := compare(a, rec)[0].Pairs
	require.Len(t, power, 2)
	for _, p := range power {
		assert.True(t, p.Changed())
		assert.Regexp(t, `^\+3,0\d дБ$`, p.Difference().In(text.RU))
	}
	assert.Contains(t, l.get("/compare?run="+second+"&run="+first).Body.String(), "verdicts that differ: 2; results in one run only: 8")

	assert.Contains(t, l.get("/run/plot?test=1&n=0&run="+first).Body.String(), ">limit<")
	assert.Equal(t, http.StatusNotFound, l.get("/run/plot?test=9&n=0&run="+first).Code)
	packed := l.get("/run/file?name=run.zip&run=" + first).Body.Bytes()
	files, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	require.NoError(t, err)
	unpacked := t.TempDir()
	require.NoError(t, os.CopyFS(unpacked, files))
	copied, err := record.Read(unpacked)
	require.NoError(t, err)
	assert.Equal(t, a.Hash, copied.Hash)

	english := l.read(first + "/protocol.pdf")
	l.accept("/run", "run", first, "do", "report", "language", "ru")
	assert.NotEqual(t, english, l.read(first+"/protocol.pdf"))

	l.edit(first+"/journal.jsonl", "PR-1", "PR-11")
	assert.Contains(t, l.get("/runs").Body.String(), "cannot be read")
}

func TestEveryKindOfPromptIsPut(t *testing.T) {
	header := &record.Header{Paths: []record.Path{{Name: "a", To: "counter", Hookup: "h", Parts: []text.Text{text.Same("36 dB")}}, {Name: "b", To: "power_meter", Hookup: "h"}}}
	for _, c := range []struct {
		prompt operator.Prompt
		want   string
	}{
		{operator.Prompt{Kind: operator.Connect, Hookup: "h"}, `item under test.*36 dB.*counter.*power meter.*id="answer"`},
		{operator.Prompt{Kind: operator.CheckHookup, Hookup: "h", Choices: []operator.Choice{{Key: operator.Fixed}}}, `36 dB.*id="choice-fixed"`},
		{operator.Prompt{Kind: operator.Mount, Antenna: "horn"}, `item under test.*by-air.*horn.*analyzer`},
		{operator.Prompt{Kind: operator.Substitute, Antenna: "dipole"}, `generator.*dipole.*by-air.*analyzer`},
		{operator.Prompt{Kind: operator.Substitute, State: operator.Reference}, `reference source.*by-air.*analyzer`},
		{operator.Prompt{Kind: operator.Calibrate}, `generator.*power meter`},
		{operator.Prompt{Kind: operator.Read, Unit: "dBm"}, `Reading, dBm<input id="value"`},
		{operator.Prompt{Kind: operator.Inspect}, `name="remark".*type="file"`},
		{operator.Prompt{Kind: operator.Set, Text: text.Same("<b>")}, `&lt;b&gt;.*id="answer"`},
	} {
		var page strings.Builder
		require.NoError(t, pages[text.EN]().ExecuteTemplate(&page, "prompt", status{Prompt: &promptView{Prompt: c.prompt, Diagram: diagramOf(c.prompt, header)}}))
		assert.Regexp(t, "(?s)"+c.want, page.String())
	}
}

func TestTheSpectrumBuildsUpDuringAStep(t *testing.T) {
	t.Parallel()
	l := newLab(t, Options{})
	l.accept("/plan", "source", "plan:plan.toml", "do", "simulate", "by_hand", "on")
	l.prompt() // the run stands still here
	run, sizes := l.current(), []int{}
	assert.Equal(t, http.StatusNotFound, l.get("/live/plot").Code)
	for window := range 2 {
		var points []record.Point
		for i := range 200 {
			points = append(points, record.Point{X: float64(100+200*window+i) * 1e6, Y: float64(-80 + i%7)})
		}
		run.observe(monitor.Event{Kind: monitor.Watched, Points: points})
		sizes = append(sizes, strings.Count(l.get(l.status().Plot).Body.String(), "L"))
	}
	assert.Greater(t, sizes[1], sizes[0]+100, "the second picture has both windows")
	run.observe(monitor.Event{Kind: monitor.StepEnded})
	assert.Empty(t, l.status().Plot)
}

package procedures_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/app/selftest"
	"txbench/internal/app/session"
	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/procedures"
	"txbench/simulator"
)

// trial is a radio on a bench; what it leaves out is a sound 2 W radio on 160 MHz behind 30 dB.
type trial = selftest.Trial

// ran is a finished run.
type ran struct {
	*record.Record
	bench simulator.State
}

// measure runs a trial to its end, and checks what must hold after any run.
func measure(t *testing.T, tr trial, prepare ...func(*session.Session)) ran {
	t.Helper()
	return measureFiles(t, tr, func(map[string]string) {}, prepare...)
}

// measureFiles is measure with a change to the trial's files.
func measureFiles(t *testing.T, tr trial, change func(files map[string]string), prepare ...func(*session.Session)) ran {
	t.Helper()
	files := tr.Files()
	change(files)
	in, err := session.Parse(files)
	require.NoError(t, err)
	s, err := session.New(in, session.Options{InMemory: true})
	require.NoError(t, err)
	for _, p := range prepare {
		p(s)
	}
	outcome := s.Run(t.Context())
	require.NoError(t, outcome.Err)
	state := s.Simulator.State()
	assert.Empty(t, state.Damaged)
	assert.False(t, state.Keyed || state.KeyedDuringChange || state.SupplyOn || state.GeneratorOn, "%+v", state)
	return ran{outcome.Record, state}
}

// unattended takes the operator away once the hook-up is made.
func unattended(t *testing.T) func(*session.Session) {
	return func(s *session.Session) {
		require.NoError(t, s.Simulator.Connect(s.Schedule.Hookups()[0]))
		s.Operator = nil
	}
}

// layOut checks a trial's plan against its bench, as for a real run.
func layOut(t *testing.T, tr trial, unattended bool) (*procedures.Schedule, error) {
	t.Helper()
	in, err := session.Parse(tr.Files())
	require.NoError(t, err)
	in.Scenario = nil
	return in.Check(unattended)
}

// where returns the results of a kind of test that a condition holds for.
func (r ran) where(kind string, holds func(record.Result) bool) []record.Result {
	var found []record.Result
	for _, res := range r.Results() {
		if r.Header.Tests[res.Test].Kind == kind && holds(res) {
			found = append(found, res)
		}
	}
	return found
}

func (r ran) all(kind string) []record.Result {
	return r.where(kind, func(record.Result) bool { return true })
}

func (r ran) judged(kind string, verdict record.Verdict) []record.Result {
	return r.where(kind, func(res record.Result) bool { return res.Verdict == verdict })
}

func (r ran) only(t *testing.T, kind string) record.Result {
	t.Helper()
	require.Len(t, r.all(kind), 1)
	return r.all(kind)[0]
}

// emissionAt returns the one spurious emission within 30 kHz of f.
func (r ran) emissionAt(t *testing.T, mode string, f units.Frequency) record.Result {
	t.Helper()
	found := r.where("spurious", func(res record.Result) bool {
		return res.Mode == mode && !res.AtNoiseFloor && res.Value != nil && (res.Frequency-f).Abs() < 30*units.KHz
	})
	require.Len(t, found, 1, "emissions at %v", f)
	return found[0]
}

func (r ran) notes() (all string) {
	for _, n := range r.Notes {
		all += n.Text.EN + "\n"
	}
	return all
}

func spurAt(f, level string, more ...string) string {
	s := "[[transmitter.spur]]\nfrequency = \"" + f + "\"\nlevel = \"" + level + "\"\n"
	for _, line := range more {
		s += line + "\n"
	}
	return s
}

// Pieces of benches.
var (
	attenuatorPath = selftest.Path("attenuator", `"30 dB"`)
	notchPath      = selftest.Path("notch", `"6 dB", "notch.csv"`)
	notchTable     = map[string]string{"notch.csv": "Frequency (MHz),Loss (dB)\n0.009,0.5\n150,0.5\n157,45\n163,45\n170,0.5\n3000,1\n"}
	benchSupply    = "[instruments.supply]\naddress = \"127.0.0.1:5029\"\n" + selftest.Calibrated
	benchMeters    = "[instruments.power_meter]\naddress = \"127.0.0.1:5026\"\nmax_input = \"20 dBm\"\n" + selftest.Calibrated +
		"[instruments.counter]\naddress = \"127.0.0.1:5027\"\nmax_input = \"19 dBm\"\n" + selftest.Calibrated +
		selftest.PathTo("power_meter", "to meter", `"36 dB"`, `hookup = "splitter"`) + selftest.PathTo("counter", "to counter", `"36 dB"`, `hookup = "splitter"`)
)

// checkFiles returns the error with which txbench check would refuse the files.
func checkFiles(files map[string]string) error {
	in, err := session.Parse(files)
	if err == nil {
		_, err = in.Check(false)
	}
	return err
}

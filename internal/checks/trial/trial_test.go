package trial

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/internal/record"
)

// trialCase is one transmitter on one bench.
type trialCase struct {
	radio *radio
	bench *bench
	good  bool
	files map[string]string
}

// newCase sends packets in half of the cases, and lets spurs come and go.
func newCase(seed uint64) trialCase {
	time := dice{rand.New(rand.NewPCG(seed, 9))}
	if time.chance(0.5) {
		return caseOf(seed, allModels, func(d dice) *radio { return newPacketRadio(d, time) })
	}
	return caseOf(seed, allModels, func(d dice) *radio { return newRadio(d, time, mostPower) })
}

// newSteadyCase has only what is steady or strictly periodic.
func newSteadyCase(seed uint64) trialCase {
	return caseOf(seed, models, func(d dice) *radio { return newRadio(d, dice{}, mostPower) })
}

// mostPower is 200 W. No analyzer has the range to see 10 dB under the limit beside that, so such radios meet the poor benches.
const mostPower = 53

func caseOf(seed uint64, analyzers []model, draw func(dice) *radio) trialCase {
	d := dice{rand.New(rand.NewPCG(seed, 7))}
	poor := d.chance(0.2)
	for try := 0; ; try++ {
		r := draw(d)
		b := newBench(d, analyzers, r, poor)
		if good := b.good(r); poor || good || try == 2 {
			files := b.tables()
			files["plan.toml"], files["bench.toml"] = r.plan(), strings.Join(b.lines, "\n")
			files["scenario.toml"] = r.scenario(seed) + strings.Join(b.truth, "\n")
			return trialCase{r, b, good, files}
		}
	}
}

// mistakes compares the results with what was planted. A fault is missed if no result at its
// place withholds a pass, and a fail is false if nothing was planted there.
func (c trialCase) mistakes(rec *record.Record) (missed []planted, falseFails []string) {
	at := func(r record.Result, p planted) bool {
		whole := r.Value == nil && r.Band.Empty()
		here := p.low <= float64(r.Frequency) && float64(r.Frequency) <= p.high ||
			r.Verdict == record.Inconclusive && float64(r.Band.Low) <= p.high && p.low <= float64(r.Band.High)
		return rec.Header.Tests[r.Test].Kind == p.test && r.Mode == p.mode && (whole || here)
	}
	results := rec.Results()
	for _, p := range c.radio.faults {
		caught := slices.ContainsFunc(results, func(r record.Result) bool {
			return at(r, p) && (r.Verdict == record.Fail || r.Verdict == record.Inconclusive)
		})
		if !caught && !(c.radio.mute && p.mode == "tx") {
			missed = append(missed, p)
		}
	}
	for _, r := range results {
		if r.Verdict == record.Fail && !slices.ContainsFunc(c.radio.faults, func(p planted) bool { return at(r, p) }) {
			falseFails = append(falseFails, describe(rec, r))
		}
	}
	return missed, falseFails
}

func describe(rec *record.Record, r record.Result) string {
	value := "no value"
	if r.Value != nil {
		value = fmt.Sprintf("%.2f %s", *r.Value, r.Unit)
	}
	if r.Uncertainty != nil {
		value += fmt.Sprintf(" ± %.2f", *r.Uncertainty)
	}
	return fmt.Sprintf("%s %s at %v through %q: %s, %s %v", rec.Header.Tests[r.Test].Kind, r.Mode, r.Frequency, r.Path, value, r.Verdict, r.Reason)
}

// seeds lists that many, or as many as TXBENCH_TRIAL says, from TXBENCH_TRIAL_FROM.
func seeds(cases uint64) []uint64 {
	if n, err := strconv.ParseUint(os.Getenv("TXBENCH_TRIAL"), 10, 64); err == nil {
		cases = n
	}
	first, _ := strconv.ParseUint(os.Getenv("TXBENCH_TRIAL_FROM"), 10, 64) // 0 if it is not set
	all := make([]uint64, cases)
	for i := range all {
		all[i] = first + uint64(i)
	}
	return all
}

// crests is how far above the bench's mean noise a line must be that comes and goes by itself, for the
// stated chance to hold: noise crests stand 13 dB high under max hold, and a line must stand 3 dB clear of them.
const crests = 16

// judge holds a run against the truth. It fails the test for a wrong verdict that no stated chance allows,
// and reports whether there is anything to look into.
func (c trialCase) judge(t *testing.T, o outcome, count *tally) (notable bool) {
	note := func(format string, args ...any) {
		notable = true
		t.Logf("%s, %s on %s: %s", t.Name(), c.radio.signal, c.bench.driver, fmt.Sprintf(format, args...))
	}
	missed, falseFails := c.mistakes(o.Record)
	for _, p := range c.radio.faults {
		count.add("faults planted", 1)
		lost := slices.Contains(missed, p)
		switch {
		case p.miss == missPassing && p.level < crests+c.bench.floor(c.radio, (p.low+p.high)/2, p.mode == "standby"):
			count.share("passing faults among the crests of the noise", "missed", lost)
		case p.miss == missPassing:
			count.expect(p.miss)
			if count.share("passing faults", "missed", lost); lost {
				note("missed %+v", p)
			}
		default:
			count.expect(p.miss)
			if count.share("steady and keyed faults", "passed falsely", lost); lost {
				t.Errorf("%s: false pass %+v", c.radio.signal, p)
			}
		}
	}
	count.add("false fails", len(falseFails))
	assert.Empty(t, falseFails, "%s: false fails", c.radio.signal)
	assert.NotEqual(t, record.Incomplete, o.Verdict())
	assert.Empty(t, o.state.Damaged)
	assert.False(t, o.state.Keyed || o.state.KeyedDuringChange)

	for _, v := range c.radio.truths {
		if r, ok := v.reading(o.Record); ok {
			within := math.Abs(*r.Value-v.value) <= *r.Uncertainty
			count.share("values", "within their uncertainty", within)
			if count.share("values of "+v.test, "within their uncertainty", within); !within {
				note("%.2f was read as %s", v.value, describe(o.Record, r))
			}
		}
	}
	benches := map[bool]string{true: "good benches", false: "other benches"}[c.good]
	open := slices.IndexFunc(o.Results(), func(r record.Result) bool { return r.Verdict == record.Inconclusive })
	count.share(benches, "with an inconclusive result", open >= 0)
	if o.Verdict() == record.Inconclusive {
		count.add(benches+", inconclusive as a whole", 1)
	}
	if c.good && open >= 0 {
		note("inconclusive on a good bench: %s", describe(o.Record, o.Results()[open]))
	}
	// An estimate cannot know of packets that the plan does not declare.
	if c.good && (!c.radio.bursts || c.radio.timingDeclared) {
		ratio := o.estimate / o.BenchSeconds()
		near := math.Abs(ratio-1) <= 0.25
		if len(c.radio.faults) == 0 {
			count.share("estimates for sound radios", "within 25 %", near)
		}
		if count.share("estimates", "within 25 %", near); os.Getenv("TXBENCH_TRIAL_TIMES") != "" {
			note("%.0f s, estimated as %.0f s", o.BenchSeconds(), o.estimate)
		}
	}
	return notable
}

// TestBlindTrial names each case by its seed. TXBENCH_TRIAL=1 TXBENCH_TRIAL_FROM=SEED runs one alone, and with
// TXBENCH_TRIAL_KEEP set to a folder it writes there the files of each case that has something to look into.
func TestBlindTrial(t *testing.T) {
	var count tally
	t.Run("seed", func(t *testing.T) {
		for _, seed := range seeds(6) {
			t.Run(strconv.Itoa(int(seed)), func(t *testing.T) {
				t.Parallel()
				c, notable := newCase(seed), false
				defer func() {
					if dir := os.Getenv("TXBENCH_TRIAL_KEEP"); dir != "" && (notable || t.Failed()) {
						c.save(t, filepath.Join(dir, strconv.Itoa(int(seed))))
					}
				}()
				count.add("cases", 1)
				notable = c.judge(t, run(t, c.files), &count)
			})
		}
	})
	t.Log(&count)
	n := count.counts
	assert.LessOrEqual(t, n["passing faults, missed"], count.allowedMisses(), "misses beyond the stated chance")
	assert.LessOrEqual(t, n["good benches, inconclusive as a whole"], (n["good benches"]+99)/100, "inconclusive runs on good benches")
	// These shares mean something only over many cases.
	if n["cases"] >= 100 {
		assert.GreaterOrEqual(t, n["good benches"]*10, n["cases"]*7, "benches with their floor 10 dB under the limit")
		assert.GreaterOrEqual(t, n["values, within their uncertainty"]*100, n["values"]*95, "values within their uncertainty")
	}
}

// In these a step of the attenuator seemed to leave a harmonic still only because the noise rose to meet it.
func TestNoiseDoesNotVouchForTheAnalyzersOwnHarmonic(t *testing.T) {
	for _, seed := range []uint64{5010, 5121, 5273} {
		c := newSteadyCase(seed)
		missed, falseFails := c.mistakes(run(t, c.files).Record)
		assert.Empty(t, missed, "seed %d", seed)
		assert.Empty(t, falseFails, "seed %d", seed)
	}
}

func (c trialCase) save(t *testing.T, dir string) {
	require.NoError(t, os.MkdirAll(dir, 0o755))
	for name, data := range c.files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(data), 0o644))
	}
}

package rig

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/fault"
	"txbench/internal/monitor"
	"txbench/internal/operator"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/wiring"
	"txbench/procedures/internal/schedule"
	"txbench/profiles"
)

// linkRetries is how often one step is repeated after a link fault.
const linkRetries = 3

var errStopped = fault.F("stopped after a step, at the operator's request", "остановлено после шага по команде оператора")

// Begin makes the bench safe, and only then records the session and what it must repeat.
func (r *Rig) Begin(ctx context.Context) error {
	r.later = r.remaining()
	connectErr := r.connect(ctx)
	r.oweRest()
	if connectErr == nil {
		connectErr = r.askRoom(ctx)
	}
	if err := r.Append(record.Entry{Session: &r.setup.Session}); err != nil {
		return errors.Join(connectErr, err)
	}
	if err := errors.Join(connectErr, r.recordInstruments(), r.recordSite(), r.noteRoom()); err != nil {
		return err
	}
	for _, remark := range schedule.Remarks(r.schedule.Rules, r.schedule.Tests) {
		if err := r.Note(record.Remark, remark); err != nil {
			return err
		}
	}
	if err := r.reopenRepeats(); err != nil {
		return err
	}
	r.later, r.assumed = r.remaining(), r.takenAsMade()
	return nil
}

func (r *Rig) remaining() time.Duration {
	var total time.Duration
	for _, st := range r.schedule.Steps {
		if !r.setup.Journal.Record().Finished(st.ID) {
			total += st.Expected()
		}
	}
	return total
}

// retrying does something again, a bounded number of times, after restoring the bench from a link fault.
func (r *Rig) retrying(ctx context.Context, do func() error) error {
	err := do()
	first, noted := err, false
	for try := 0; try < linkRetries && errors.Is(err, instruments.ErrLink) && ctx.Err() == nil; try++ {
		if !noted {
			note := text.F("Measurement was interrupted: %v. The instruments were set up again.", "Измерение прерывалось: %v. Приборы настроены заново.", fault.Short(err))
			if err := r.Append(record.Entry{Note: &record.Note{Kind: record.Interruption, Text: note, Detail: err.Error()}}); err != nil {
				return err
			}
		}
		noted = true
		r.Emit(monitor.Event{Kind: monitor.Notice, Text: text.F("%v; reconnecting", "%v; повторное подключение", fault.Words(err))})
		if restoreErr := r.restore(ctx, time.Duration(try)*time.Second); restoreErr != nil {
			err = fault.F("%v; then, on reconnecting: %v", "%v; затем, при повторном подключении: %v", fault.Final(first), restoreErr)
			continue
		}
		err = do()
		first, noted = err, false
	}
	return err
}

// End makes the bench safe and closes the session in the journal.
func (r *Rig) End(ctx context.Context, cause error) error {
	aborted := ctx.Err() != nil && cause != nil
	unsafe := r.makeSafe(ctx)
	if len(unsafe) == 0 {
		r.parkSwitch(ctx)
	}
	r.disconnect()
	end := &record.End{BenchSeconds: (r.setup.Clock.Now().Sub(r.started) - r.waited).Seconds(), MeasuringSeconds: r.measuring.Seconds()}
	switch {
	case aborted:
		cause = fault.F("aborted: %v", "прервано: %v", context.Cause(ctx))
		end.Stopped = text.T("aborted by the operator or by a signal", "прервано оператором или по сигналу")
	case errors.Is(cause, errStopped):
		end.Stopped = fault.Words(errStopped)
	case cause != nil:
		end.Stopped = fault.Short(cause)
	}
	for _, left := range unsafe {
		end.Unsafe, cause = append(end.Unsafe, left.byHand), errors.Join(cause, left.err)
	}
	if cause != nil {
		end.Detail = cause.Error()
	}
	return errors.Join(cause, r.Append(record.Entry{End: end}))
}

func (r *Rig) Append(e record.Entry) error {
	e.Time = r.setup.Clock.Now()
	_, err := r.setup.Journal.Append(e)
	return err
}

// Note records something for the conclusion, unless the record says it already.
func (r *Rig) Note(kind record.NoteKind, t text.Text) error {
	return r.note(record.Note{Kind: kind, Text: t})
}

// NoteProviso records a deviation on which the verdicts depend.
func (r *Rig) NoteProviso(t text.Text) error {
	return r.note(record.Note{Kind: record.Deviation, Text: t, Proviso: true})
}

func (r *Rig) note(note record.Note) error {
	if note.Kind != record.Interruption && slices.ContainsFunc(r.Record().Notes, func(n record.NoteAt) bool { return n.Text == note.Text }) {
		return nil
	}
	return r.Append(record.Entry{Note: &note})
}

// Ask puts a prompt to the operator, and keeps the wait out of the bench time.
func (r *Rig) Ask(ctx context.Context, p operator.Prompt) (operator.Answer, error) {
	if r.setup.Operator == nil {
		return operator.Answer{}, fault.F("%v: %v", "%v: %v", operator.ErrAbsent, p.Text)
	}
	from := r.setup.Clock.Now()
	defer func() { r.waited += r.setup.Clock.Now().Sub(from) }()
	return r.setup.Operator.Ask(ctx, p)
}

// Wait sleeps for something that physics asks for.
func (r *Rig) Wait(ctx context.Context, d time.Duration) error {
	return r.Timed(d, func() error { return r.setup.Clock.Sleep(ctx, d) })
}

// Timed counts the time that do takes, up to most, as measuring time.
func (r *Rig) Timed(most time.Duration, do func() error) error {
	from, waited := r.setup.Clock.Now(), r.waited
	err := do()
	r.measuring += min(most, r.setup.Clock.Now().Sub(from)-(r.waited-waited))
	return err
}

// reopenRepeats marks the steps to be measured again as unfinished, and their jobs' fallbacks and substitutions with them.
func (r *Rig) reopenRepeats() error {
	reasons, repeat := map[string]string{}, maps.Clone(r.setup.Repeat)
	for _, st := range r.schedule.Steps {
		for _, earlier := range st.RestsOn() {
			if reason, asked := repeat[st.ID]; asked {
				repeat[earlier.ID] = reason
			}
		}
	}
	for _, st := range r.schedule.Steps {
		reason, asked := repeat[st.ID]
		if asked {
			reasons[st.Name()] = reason
		} else if st.Converts() {
			i := slices.IndexFunc(st.OnSite.Received, func(received *schedule.Step) bool { _, again := repeat[received.ID]; return again })
			if i < 0 {
				continue
			}
			reason = repeat[st.OnSite.Received[i].ID]
		} else if reason, asked = reasons[st.Name()]; !asked || !st.Fallback {
			continue
		}
		if err := r.Append(record.Entry{Begin: &record.Begin{Step: st.ID, Reason: text.Same(reason)}}); err != nil {
			return err
		}
	}
	return nil
}

// Rig is the bench during one session of a run.
type Rig struct {
	schedule *schedule.Schedule
	setup    wiring.Setup
	devices
	keying
	connections
	surroundings
	mains
	siteState
	labCommands
	progress
}

// progress is where the session stands in the schedule, and how its time was spent.
type progress struct {
	started           time.Time
	waited, measuring time.Duration
	// current is the step with that index. It was allotted that time when it began, and later steps the rest.
	current                       *schedule.Step
	index                         int
	began                         time.Time
	allotted, later, waitedBefore time.Duration
}

// New touches no device. Begin and End must follow.
func New(s *schedule.Schedule, setup wiring.Setup) *Rig {
	if setup.Control == nil {
		setup.Control = &monitor.Control{}
	}
	now := setup.Clock.Now()
	return &Rig{schedule: s, setup: setup, progress: progress{started: now, began: now}}
}

// StartStep makes the step with that index the one that the verbs are for.
func (r *Rig) StartStep(index int) {
	r.current, r.index, r.began, r.waitedBefore = r.schedule.Steps[index], index, r.setup.Clock.Now(), r.waited
	r.allotted, r.later = r.current.Expected(), r.later-r.current.Expected()
}

// AttemptStep calls try, again after a link fault, with the reason why the step is being repeated if it is.
func (r *Rig) AttemptStep(ctx context.Context, try func(reason text.Text) error) error {
	st := r.current
	if err := r.between(ctx); err != nil {
		return err
	}
	r.Emit(monitor.Event{Kind: monitor.StepBegan, Text: st.Title()})
	var reason text.Text
	if r.setup.Journal.Record().Begun(st.ID) {
		reason = text.T("the run was interrupted", "испытания были прерваны")
	}
	if given, ok := r.setup.Repeat[st.ID]; ok {
		reason = text.Same(given)
	}
	err := r.retrying(ctx, func() error {
		err := try(reason)
		reason = text.T("a link fault", "сбой связи с прибором")
		return err
	})
	if err != nil {
		return fault.F("step %d (%v): %v", "шаг %d (%v): %v", r.index+1, st.Title(), err)
	}
	return nil
}

// Prepare reaches the step's hook-up and condition.
func (r *Rig) Prepare(ctx context.Context) error {
	r.at, r.labCommands = nil, labCommands{disturbed: map[profiles.Role]bool{}}
	if err := r.release(ctx); err != nil {
		return err
	}
	if err := r.connectPath(ctx); err != nil || r.current.Channel == 0 || r.current.WithoutRadio() {
		return err
	}
	if err := r.reachTemperature(ctx, r.current.Condition); err != nil {
		return err
	}
	if err := r.reachVoltage(ctx, r.current.Condition); err != nil {
		return err
	}
	return r.askMains(ctx)
}

// FinishStep records the step as done, and the earlier entries that it replaces.
func (r *Rig) FinishStep(replaces []int) error {
	if err := r.Append(record.Entry{Finish: &record.Finish{Step: r.current.ID, Replaces: replaces}}); err != nil {
		return err
	}
	r.allotted = 0
	r.Emit(monitor.Event{Kind: monitor.StepEnded, Text: r.current.Title()})
	return nil
}

// Now is the bench's time, which is virtual in a simulated run.
func (r *Rig) Now() time.Time { return r.setup.Clock.Now() }

// Attended reports whether there is an operator to ask.
func (r *Rig) Attended() bool { return r.setup.Operator != nil }

// Record is the run's record up to now.
func (r *Rig) Record() *record.Record { return r.setup.Journal.Record() }

// AddTrace stores a trace and shows it.
func (r *Rig) AddTrace(t record.Trace, points []record.Point) error {
	if _, err := r.setup.Journal.AddTrace(r.setup.Clock.Now(), t, points); err != nil {
		return err
	}
	r.Emit(monitor.Event{Kind: monitor.Swept, Trace: &t, Points: points})
	return nil
}

// AddFile copies a file into the run folder.
func (r *Rig) AddFile(name string, data []byte) (record.File, error) {
	return r.setup.Journal.AddFile(name, data)
}

// AddMeasuring counts time that an instrument has spent measuring.
func (r *Rig) AddMeasuring(d time.Duration) { r.measuring += d }

// Schedule is what the session runs. A swapped instrument has no calibration in it.
func (r *Rig) Schedule() *schedule.Schedule { return r.schedule }

// AddResult stores a result that has been through the gate, and shows it.
func (r *Rig) AddResult(result record.Result) error {
	if err := r.Append(record.Entry{Result: &result}); err != nil {
		return err
	}
	r.Emit(monitor.Event{Kind: monitor.Measured, Result: &result})
	return nil
}

// KeepInterim stores readings of the current step that a later step will judge.
func (r *Rig) KeepInterim(data []byte) error {
	return r.Append(record.Entry{Interim: &record.Interim{Step: r.current.ID, Data: data}})
}

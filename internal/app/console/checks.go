package console

import (
	"context"
	"errors"
	"io/fs"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"txbench/internal/app/calibrate"
	"txbench/internal/app/commission"
	"txbench/internal/benchcheck"
	"txbench/internal/fault"
	"txbench/internal/present"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/profiles"
)

const (
	checksFolder = "checks"
	// listedChecks is how many records of past checks a bench's page offers.
	listedChecks = 5
)

// checkView is a check or a calibration of the bench, which takes the place of a run on the live page.
type checkView struct {
	Bench string
	Done  bool
	// Good says that it ended as hoped. Lines are what it found.
	Good    bool
	Outcome text.Text
	Lines   []text.Text
	// Record is the folder of a check's record.
	Record string
	// Offer is what can be entered in the form of the bench's item Item, by the names of its fields.
	Item  string
	Offer url.Values
}

// startCheck runs txbench commission or txbench calibrate on one of the folder's benches.
func (c *Console) startCheck(x *exchange) error {
	form := x.PostForm
	b, err := c.openBench(form.Get("file"))
	if err != nil {
		return err
	}
	// This also shows that every file which the bench names is inside the folder.
	bench, err := b.check()
	if err != nil {
		return err
	}
	var scenario *profiles.Scenario
	if form.Get("simulated") != "" {
		scenario = &profiles.Scenario{}
	}
	var title text.Text
	var work checkWork
	switch form.Get("do") {
	case "commission":
		title = text.T("Check of the bench", "Проверка стенда")
		work, err = c.commissioning(x, b, bench, scenario)
	case "calibrate", "site":
		title = text.F("Calibration: %s", "Калибровка: %s", form.Get("name"))
		work, err = c.calibration(x, b, scenario)
	default:
		err = errNotFound
	}
	if err != nil {
		return err
	}
	if err := c.launchCheck(b.Path, &record.Header{Title: title.In(x.lang), Simulated: scenario != nil}, work); err != nil {
		return err
	}
	x.redirect("/live")
	return nil
}

// checkWork does a check, with the run as its operator.
type checkWork func(context.Context, *liveRun) (checkView, error)

func (c *Console) launchCheck(bench string, header *record.Header, work checkWork) error {
	release, err := c.takeBench(header.Simulated)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(c.life)
	run := &liveRun{cancel: cancel, heard: time.Now(), status: status{Header: header, Active: true, Check: &checkView{Bench: bench}}}
	run.log = c.logger(header.Title)
	c.setCurrent(run)
	go func() {
		view, err := work(ctx, run)
		cancel(nil)
		run.mu.Lock()
		defer run.mu.Unlock()
		defer release()
		view.Bench, view.Done = bench, true
		if run.Active, run.Check = false, &view; err != nil {
			run.Trouble = fault.Words(err)
			run.log(run.Trouble)
		}
	}()
	return nil
}

// typedQuantity reads a field that may be left empty.
func typedQuantity[Q any, P interface {
	*Q
	UnmarshalText([]byte) error
}](form url.Values, name string) (*Q, error) {
	typed, _ := posted(form, name)
	if typed == "" {
		return nil, nil
	}
	value := new(Q)
	return value, P(value).UnmarshalText([]byte(typed))
}

func typedFrequency(form url.Values, name string) (units.Frequency, error) {
	f, err := typedQuantity[units.Frequency](form, name)
	if f == nil || err != nil {
		return 0, err
	}
	return *f, nil
}

func (c *Console) commissioning(x *exchange, b *benchFile, bench *profiles.Bench, scenario *profiles.Scenario) (checkWork, error) {
	request := commission.Request{OperatorName: operatorOf(x.PostForm), Source: strings.Join(strings.Fields(x.PostFormValue("source")), " ")}
	var frequencyErr, levelErr, folderErr error
	request.Frequency, frequencyErr = typedFrequency(x.PostForm, "frequency")
	request.Level, levelErr = typedQuantity[units.Level](x.PostForm, "level")
	request.Parent, folderErr = c.folder.within(checksFolder)
	if err := errors.Join(frequencyErr, levelErr, folderErr); err != nil {
		return nil, err
	}
	// The register of checks is kept beside the bench file.
	bench.Origin.Files[0].Path = c.folder.onDisk(b.Path)
	job, err := commission.Prepare(bench, scenario, request)
	return func(ctx context.Context, run *liveRun) (checkView, error) {
		outcome, err := job.Run(ctx, commission.View{Operator: run, Lang: x.lang, Show: func(r benchcheck.Result) {
			run.doing(text.F("Checking: %v, %v", "Проверяется: %v, %v", present.Role(r.Role), r.Topic))
		}})
		if err != nil {
			return checkView{}, err
		}
		return c.describeCheck(outcome), outcome.Err
	}, err
}

func (c *Console) describeCheck(outcome commission.Outcome) checkView {
	r := outcome.Record
	view := checkView{Good: r.Verdict == record.Pass, Outcome: r.Outcome(), Record: c.folder.nameOf(outcome.Dir)}
	for _, failure := range r.Failures() {
		view.Lines = append(view.Lines, failure.Failure())
	}
	view.Lines = append(view.Lines, r.Remarks...)
	if !r.Simulated && r.NoiseFloor != nil {
		view.Item, view.Offer = instrumentsKey+string(profiles.Analyzer), url.Values{"noise_floor": {r.NoiseFloor.In(text.EN)}}
		if r.PhaseNoise != nil {
			view.Offer.Set("phase_noise", r.PhaseNoise.In(text.EN))
		}
	}
	return view
}

func (c *Console) calibration(x *exchange, b *benchFile, scenario *profiles.Scenario) (checkWork, error) {
	if !c.editable {
		return nil, errNotEditable
	}
	name, items := x.PostFormValue("name"), b.present()
	i := slices.IndexFunc(items, func(it item) bool { return it.isList() && it.key != partKey && words(it.keys["name"]) == name })
	if i < 0 {
		return nil, errNotFound
	}
	stem, _ := plainName(name + ".csv")
	spelled := path.Join(uploadsFolder, stem+time.Now().Format("-2006-01-02-150405.csv"))
	table := path.Join(path.Dir(b.Path), spelled)
	request, field := calibrate.Request{Bench: c.folder.onDisk(b.Path), Path: name, Out: c.folder.onDisk(table)}, rowPrefix("loss", 0)+"file"
	if request.Fixture = items[i].keys["fixture"] == true; x.PostFormValue("do") == "site" {
		request.Path, request.Site, field = "", name, "factors"
	}
	var fromErr, toErr error
	request.From, fromErr = typedFrequency(x.PostForm, "from")
	request.To, toErr = typedFrequency(x.PostForm, "to")
	_, folderErr := c.folder.within(path.Dir(table))
	if err := errors.Join(fromErr, toErr, folderErr); err != nil {
		return nil, err
	}
	job, err := calibrate.New(request)
	return func(ctx context.Context, run *liveRun) (checkView, error) {
		run.doing(text.T("Measuring", "Идёт измерение"))
		outcome, err := calibrate.Run(ctx, job, scenario, calibrate.View{Operator: run, Lang: x.lang})
		if err != nil {
			return checkView{}, err
		}
		view := checkView{Good: outcome.Err == nil && outcome.ExitCode == 0}
		for _, line := range outcome.Lines {
			// The page has a button in place of the lines that say which file to name where.
			if !strings.Contains(line.Text.EN, strings.TrimSuffix(path.Base(table), ".csv")) {
				view.Lines = append(view.Lines, text.Join(": ", line.Label, line.Text))
			}
		}
		offer := url.Values{}
		for key, file := range map[string]string{field: outcome.Table, "reference_levels": outcome.ReferenceLevels} {
			if file != "" {
				offer.Set(key, path.Join(uploadsFolder, filepath.Base(file)))
			}
		}
		if len(offer) > 0 {
			view.Outcome = text.F("The table is saved as %s", "Таблица сохранена в файле %s", table)
			if scenario == nil {
				view.Item, view.Offer = items[i].Key, offer
			}
		}
		return view, outcome.Err
	}, err
}

// pastCheck is the record of a check of some bench in the folder.
type pastCheck struct {
	Folder string
	*benchcheck.Record
}

// pastChecks lists the latest checks, the last first.
func (c *Console) pastChecks() []pastCheck {
	entries, _ := fs.ReadDir(c.folder.FS(), checksFolder) // there may be none
	var all []pastCheck
	for _, entry := range slices.Backward(entries) {
		folder := path.Join(checksFolder, entry.Name())
		if len(all) == listedChecks || c.folder.holds(path.Join(folder, benchcheck.RecordName)) != nil {
			continue
		}
		if r, _, err := benchcheck.Read(c.folder.onDisk(folder)); err == nil {
			all = append(all, pastCheck{folder, r})
		}
	}
	return all
}

func (c *Console) downloadCheck(x *exchange) error {
	folder, name := x.FormValue("check"), benchcheck.DocumentName(x.lang)
	if !fs.ValidPath(folder) || path.Dir(folder) != checksFolder {
		return errNotFound
	}
	return c.send(x, folder, name, "application/pdf")
}

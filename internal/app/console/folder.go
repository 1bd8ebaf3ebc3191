package console

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"txbench/internal/fault"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/textfile"
	"txbench/profiles"
)

const (
	// deepest is how many levels of folders are searched for plans and runs.
	deepest    = 5
	runsFolder = "runs"
)

// folder is the console's folder. Its files go by slash-separated names, and no name or link leads out of it.
type folder struct {
	*os.Root
	dir string
}

func openFolder(dir string) (*folder, error) {
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(absolute)
	if err != nil {
		return nil, fault.F("%v; name a folder that exists: an empty one will do", "%v; укажите существующую папку: подойдёт и пустая", err)
	}
	return &folder{root, absolute}, nil
}

// onDisk gives a name to code that opens files by itself.
func (f *folder) onDisk(name string) string { return filepath.Join(f.dir, filepath.FromSlash(name)) }

// locate returns the name of the file that a profile in the folder from spells so.
func (f *folder) locate(from, spelled string) string {
	spelled = strings.ReplaceAll(spelled, `\`, "/")
	if !filepath.IsAbs(spelled) && !path.IsAbs(spelled) {
		return path.Join(from, spelled)
	}
	if relative, err := filepath.Rel(f.dir, spelled); err == nil {
		return filepath.ToSlash(relative)
	}
	return spelled
}

func (f *folder) holds(name string) error {
	_, err := f.Stat(name)
	return err
}

// within makes a folder and returns where it is on disk. It goes through the root, so no link by that name can lead out.
func (f *folder) within(name string) (string, error) {
	if err := errors.Join(f.MkdirAll(name, 0o777), f.holds(name)); err != nil {
		return "", fault.F("the folder %s must be inside the console's: %v", "папка %s должна находиться внутри папки пульта: %v", name, err)
	}
	return f.onDisk(name), nil
}

// nameOf is the inverse of onDisk.
func (f *folder) nameOf(onDisk string) string {
	name, _ := filepath.Rel(f.dir, onDisk) // both are absolute
	return filepath.ToSlash(name)
}

// create writes a new file. It fails with fs.ErrExist if the name is taken.
func (f *folder) create(name string, data []byte) error {
	file, err := f.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}

func (f *folder) read(name string, limit textfile.Limit) (profiles.File, error) {
	info, err := f.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return profiles.File{}, fault.F("%s: %v", "%s: %v", name, fs.ErrNotExist)
	case errors.Is(err, fs.ErrPermission):
		return profiles.File{}, fault.F("%s: %v", "%s: %v", name, fs.ErrPermission)
	case err != nil || !info.Mode().IsRegular():
		return profiles.File{}, fault.F("%s is not a file inside the console's folder; move it there, or serve a folder that holds it",
			"файл %s находится вне папки пульта; перенесите его в эту папку", name)
	}
	if err := limit.Check(name, info.Size()); err != nil {
		return profiles.File{}, err
	}
	data, err := f.ReadFile(name)
	return profiles.File{Name: path.Base(name), Path: name, Data: data}, err
}

// beside finds the files that a profile names.
func (f *folder) beside(profile string) profiles.Resolver {
	return func(spelled string) (profiles.File, error) {
		return f.read(f.locate(path.Dir(profile), spelled), textfile.Data)
	}
}

// runDir returns where a run is on disk. Package record opens a run's files by their paths, so no link may be among them.
func (f *folder) runDir(name string) (string, error) {
	if !fs.ValidPath(name) {
		return "", errNotFound
	}
	if _, err := f.Lstat(path.Join(name, record.JournalName)); err != nil {
		return "", errNotFound
	}
	return f.onDisk(name), fs.WalkDir(f.FS(), name, func(inner string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !entry.Type().IsRegular() {
			return fault.F("%s is a link or a device, which the console does not open in a run folder; put the file itself there",
				"%s — ссылка или устройство, а в папке испытаний пульт их не открывает; поместите туда сам файл", inner)
		}
		return err
	})
}

// contents are the names of what the folder holds.
type contents struct {
	plans   []planEntry
	benches []string
	// documents are the lab's own, which a plan may be judged by.
	documents []string
	runs      []string
}

// planEntry is as much of a plan as a list shows.
type planEntry struct {
	Source, Name, Title, Model string
	Standard                   text.Text
	// Broken marks a file that is not TOML, and so may be a plan.
	Broken bool
}

func (f *folder) list() (found contents) {
	_ = fs.WalkDir(f.FS(), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil: // a folder that cannot be read shows as empty
		case entry.IsDir():
			if info, err := f.Lstat(path.Join(name, record.JournalName)); err == nil && info.Mode().IsRegular() {
				found.runs = append(found.runs, name)
				return fs.SkipDir
			}
			if name != "." && (strings.HasPrefix(entry.Name(), ".") || strings.Count(name, "/") >= deepest) {
				return fs.SkipDir
			}
		case strings.EqualFold(path.Ext(name), ".toml"):
			if file, err := f.read(name, textfile.Profile); err == nil {
				found.add(file)
			}
		}
		return nil
	})
	return found
}

func (c *contents) add(file profiles.File) {
	doc, err := parseDocument(file)
	switch {
	case err != nil:
		c.plans = append(c.plans, planEntry{Source: planSource + file.Path, Name: file.Path, Broken: true})
	case doc.keys["eut"] != nil:
		c.plans = append(c.plans, doc.entry(planSource, file.Path))
	case doc.isBench():
		c.benches = append(c.benches, file.Path)
	case doc.keys["title"] != nil:
		c.documents = append(c.documents, file.Path)
	}
}

func (d *document) entry(kind, name string) planEntry {
	return planEntry{Source: kind + name, Name: name, Title: d.shown("title"), Model: d.shown("eut.model"),
		Standard: cmp.Or(choiceWords["standard"][d.shown("standard")], text.T("A document of the lab's own", "Собственный документ лаборатории"))}
}

// examples lists the embedded plans, with the one to start from first.
func examples() []planEntry {
	var found []planEntry
	folders, _ := fs.ReadDir(profiles.Examples(), ".") // embedded
	for _, folder := range folders {
		file, _ := profiles.In(profiles.Examples(), folder.Name())("plan.toml")
		if doc, err := parseDocument(file); err == nil {
			found = append(found, doc.entry(exampleSource, folder.Name()))
		}
	}
	if i := slices.IndexFunc(found, func(e planEntry) bool { return e.Name == "vhf-portable" }); i > 0 {
		found = slices.Concat(found[i:i+1], found[:i], found[i+1:])
	}
	return found
}

// exampleTitles say what each example tests.
var exampleTitles = map[string]text.Text{
	"vhf-portable":    text.T("Type test of a VHF portable radio", "Носимая радиостанция ОВЧ-диапазона"),
	"by-amateur-2009": text.T("Test of an amateur HF transceiver", "Любительский КВ-трансивер"),
	"gkrch-18-13":     text.T("Spurious emissions of a mobile radio", "Побочные излучения возимой радиостанции"),
	"gkrch-19-13":     text.T("Bandwidth and out-of-band emissions of an 802.11a access point", "Ширина полосы и внеполосные излучения точки доступа 802.11a"),
	"tem-cell":        text.T("A small radio with an integral antenna in a TEM cell", "Малогабаритный передатчик со встроенной антенной в ТЕМ-камере"),
	"radiated":        text.T("Radiated test of a radio modem with an integral antenna", "Радиомодем со встроенной антенной, по излучению"),
	"dmr-base":        text.T("Type test of a DMR base station", "Базовая станция DMR"),
	"key-fob":         text.T("Type test of a 433 MHz key fob", "Радиобрелок 433 МГц"),
	"itu-rs1263":      text.T("Interference to radiosondes from a radio modem", "Помехи радиозондам от радиомодема"),
	"fcc-part-90":     text.T("A UHF portable radio, by 47 CFR Part 90", "Носимая радиостанция УВЧ, по 47 CFR, часть 90"),
}

// About says what an example tests.
func (e planEntry) About() text.Text { return cmp.Or(exampleTitles[e.Name], text.Same(e.Title)) }

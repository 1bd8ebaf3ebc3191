package profiles

import (
	"math"
	"strings"
	"time"

	"txbench/internal/fault"
	"txbench/internal/heading"
	"txbench/internal/units"
)

// ReferenceSource is a comb generator with its own antenna, with which a lab checks its site (A.2.6).
// Its level need not be known, only steady.
type ReferenceSource struct {
	Name   string `toml:"name" check:"required,line"`
	Serial string `toml:"serial" check:"line"`
	// It sends a line at each multiple of Spacing within Range.
	Spacing units.Frequency `toml:"spacing" check:"required,min=100 kHz"`
	Range   units.Band      `toml:"range" check:"required,min=0"`
	// Stability is how far its lines may read from one day to another on a sound site: 1 dB by default.
	Stability units.Gain `toml:"stability" check:"min=0.2 dB,max=6 dB"`
}

// Identity is the name and the serial number, as the file of its levels gives them.
func (s *ReferenceSource) Identity() string {
	return strings.Join(strings.Fields(s.Name+" "+s.Serial), " ")
}

// Filter is the least RBW that reads a line at f within 0.2 dB, though the source's crystal is 25 ppm off.
func (s *ReferenceSource) Filter(f units.Frequency) units.Frequency {
	const leastFilter, room = 10 * units.KHz, units.PPM(200)
	return min(s.Spacing/4, max(leastFilter, room.Of(f)))
}

// ReferenceLevels are what the reference source gave at a measuring antenna's terminals, or at the port of
// a TEM cell, when txbench calibrate recorded it.
type ReferenceLevels struct {
	File string
	// Lines is empty while the file is yet to be measured. Each is the highest over Heights, in vertical polarisation.
	Lines   []ReferenceLine
	Heights []units.Length
	// Source is the identity of the reference source.
	Source    string
	Date      time.Time
	Simulated bool
}

// ReferenceLine is one line of the reference source.
type ReferenceLine struct {
	Frequency units.Frequency
	Level     units.Level
}

// UnmarshalText reads the name of the file.
func (r *ReferenceLevels) UnmarshalText(b []byte) error {
	*r = ReferenceLevels{File: strings.TrimSpace(string(b))}
	return checkFileName(r.File)
}

// read fills the levels in from their file.
func (r *ReferenceLevels) read(file File) error {
	t, err := openColumns(file, TableHints{})
	if err != nil {
		return err
	}
	c := t.columns[0]
	notes := notesOf(c.Block)
	if notes["awaited"] == "yes" {
		return nil
	}
	r.Source, r.Simulated = notes["source"], notes["simulated"] == "yes"
	whole := len(t.columns) == 1 && c.Meaning.Unit == heading.Unit("dBm") && r.Source != "" && parseDay(notes["date"], &r.Date)
	for written := range strings.SplitSeq(notes["heights"], "/") {
		height, err := units.Parse[units.Length](strings.TrimSpace(written))
		r.Heights, whole = append(r.Heights, height), whole && err == nil
	}
	if !whole {
		return c.Errorf("these are not the levels of a reference source as txbench calibrate --site writes them; record them with that command",
			"это не уровни контрольного излучателя в том виде, в каком их записывает txbench calibrate --site; запишите их этой командой")
	}
	table, err := readTable(c, func(_ int, _ units.Frequency, v float64) (float64, error) { return v, nil })
	for _, row := range table {
		r.Lines = append(r.Lines, ReferenceLine{row.Frequency, units.Level(row.Value)})
	}
	return err
}

// RecordedWith reports whether levels recorded on that day show the chain that the factors were measured with.
// Later ones would take in whatever has happened to it since.
func (s *SiteFactors) RecordedWith(day time.Time) bool {
	const mostDays = 31 // which leaves time to get the factors from a calibration lab
	return s.Date.IsZero() || math.Abs(day.Sub(s.Date).Hours()) < 24*(mostDays+1)
}

// checkReference reads an antenna's reference levels, and refuses them where nothing would use them.
func (l *loader) checkReference(s *Site, key string, a *Antenna) {
	if a.ReferenceLevels == nil {
		return
	}
	key += ".reference_levels"
	switch {
	case s.ReferenceSource == nil:
		l.Note(key, fault.F("these are the levels of a reference source; add [site.reference_source] with its name, spacing and range",
			"это уровни контрольного излучателя; добавьте раздел [site.reference_source] с его названием, шагом частот и диапазоном"))
	case s.Kind != TEMCell && a.Factors == nil:
		l.Note(key, fault.F("only a measuring antenna with stored factors is checked by the reference source; add factors, or remove this key",
			"по контрольному излучателю проверяют только измерительную антенну с коэффициентами площадки; добавьте ключ factors или удалите этот ключ"))
	}
	if file, ok := l.open(key, a.ReferenceLevels.File); ok {
		l.Note(key, a.ReferenceLevels.read(file))
	}
}

package physics

import (
	"cmp"
	"math"
	"slices"
	"time"

	"txbench/internal/radiometry"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits/standards"
	"txbench/procedures/internal/geometry"
	"txbench/procedures/internal/spectrum"
	"txbench/profiles"
)

// Site is where the site lets a radio, its antennas and the mast go.
type Site struct {
	equipment *profiles.Bench
	radioSize units.Length
}

// NewSite returns the layout of the bench's site for a radio of that size, or 0 if it is not declared.
func NewSite(bench *profiles.Bench, radioSize units.Length) Site {
	return Site{bench, radioSize}
}

// Geometry is the site's, with a measuring antenna as it is at f. Beyond its ends a table of gain is taken to go on level.
func (a Site) Geometry(antenna *profiles.Antenna, f units.Frequency) geometry.Site {
	if t := antenna.Gain.Table; len(t) > 0 {
		f = min(t[len(t)-1].Frequency, max(t[0].Frequency, f))
	}
	s := a.equipment.Site
	if a.IsCell() {
		const planeWave units.Length = 1000 // a distance at which the radio's size makes no difference
		return geometry.Site{Distance: planeWave, Height: s.Height}
	}
	gain, _ := antenna.Gain.At(f)
	return geometry.Site{Distance: s.Distance, Height: s.Height, Ground: s.Kind == profiles.GroundPlane, Gain: gain}
}

// Substitutable is the band in which a substitution antenna and the generator can stand in for the radio.
func (a Site) Substitutable(antenna *profiles.Antenna) units.Band {
	band := antenna.Usable()
	if g := a.equipment.Instruments[profiles.Generator]; g != nil && !g.Range.Empty() {
		band = band.Within(g.Range)
	}
	if antenna.Size == 0 {
		// A longer dipole, upright, would come too near the floor.
		band.Low = max(band.Low, units.Frequency(radiometry.Wavelength(1)/(4*max(0.01, a.equipment.Site.Height-Clearance))))
	}
	return band
}

// SubstituteAt returns the first substitution antenna that serves f, or nil.
func (a Site) SubstituteAt(f units.Frequency) *profiles.Antenna {
	if !a.CanSubstitute() {
		return nil
	}
	for _, antenna := range a.equipment.Site.Substitution {
		if a.Substitutable(antenna).Contains(f) {
			return antenna
		}
	}
	return nil
}

// Turn is the turntable's travel, of one full turn at most.
func (a Site) Turn() (low, high float64) {
	if a.IsCell() {
		return 0, 0
	}
	if t := a.equipment.Instruments[profiles.Turntable].Travel; t != nil {
		low = max(t.Low, min(0, t.High-360))
		return low, min(t.High, low+360)
	}
	return 0, 360
}

// Lift is the range of heights to search: 1 to 4 m over a ground plane (A.1.4), else the radio's own.
func (a Site) Lift(antenna *profiles.Antenna, p instruments.Polarisation) (low, high float64) {
	site, travel := a.equipment.Site, profiles.Travel{Low: LowestMast, High: HighestMast}
	low, high = float64(site.Height), float64(site.Height)
	mast := a.equipment.Instruments[profiles.Mast]
	if mast == nil || a.IsCell() {
		return low, high
	}
	if site.Kind == profiles.GroundPlane {
		low, high = travel.Low, travel.High
	}
	if p == instruments.Vertical {
		low = max(low, float64(Clearance+antenna.Size/2))
	}
	travel = *cmp.Or(mast.Travel, &travel)
	within := func(h float64) float64 { return min(travel.High, max(travel.Low, h)) }
	return within(low), within(max(low, high))
}

// Azimuths are those of a pre-scan. The end of a full turn is its beginning again, and is left out.
func (a Site) Azimuths() []float64 {
	low, high := a.Turn()
	all := geometry.Steps(low, high, float64(a.equipment.Site.AzimuthStep))
	if high-low >= 360 {
		return all[:len(all)-1]
	}
	return all
}

// Size is the radio's largest dimension, or else that of a portable radio with its whip.
func (a Site) Size() units.Length {
	const portable = 0.3
	return cmp.Or(a.radioSize, portable)
}

// SearchStep is the step of azimuth in a search for the maximum at f.
func (a Site) SearchStep(f units.Frequency) float64 {
	return float64(min(a.equipment.Site.AzimuthStep, geometry.LobeStep(a.Size(), f)))
}

// ScanHeights are those of a pre-scan.
func (a Site) ScanHeights(antenna *profiles.Antenna, p instruments.Polarisation) []float64 {
	low, high := a.Lift(antenna, p)
	return geometry.Steps(low, high, float64(a.equipment.Site.HeightStep))
}

// SearchHeights are those of a search for the maximum at f.
func (a Site) SearchHeights(antenna *profiles.Antenna, p instruments.Polarisation, f units.Frequency) []float64 {
	low, high := a.Lift(antenna, p)
	return a.Geometry(antenna, f).Heights(low, high, float64(a.equipment.Site.HeightStep), f)
}

// AntennaOf returns the measuring antenna that a path stands for.
func (a Site) AntennaOf(path *profiles.Path) *profiles.Antenna {
	antennas := a.equipment.Site.Measuring
	return antennas[slices.IndexFunc(antennas, func(antenna *profiles.Antenna) bool { return antenna.Name == path.Name })]
}

// ClimbTime estimates one search of the height.
func (a Site) ClimbTime(antenna *profiles.Antenna, f units.Frequency) time.Duration {
	heights := a.SearchHeights(antenna, instruments.Horizontal, f)
	const withReturn = 1.5 // times the travel: up, and back to the best height
	return units.Seconds(withReturn*(slices.Max(heights)-heights[0])/MetresPerSecond) + time.Duration(len(heights)+3)*MotionOverhead
}

// MaximiseTime estimates the search for one emission's maximum in both polarisations.
func (a Site) MaximiseTime(antenna *profiles.Antenna, f units.Frequency) time.Duration {
	if a.IsCell() {
		return MotionOverhead
	}
	return 2 * (2*turnTime(a.SearchStep(f), 0) + a.ClimbTime(antenna, f))
}

// TourTime estimates a pre-scan with readings of that length at every position.
func (a Site) TourTime(antenna *profiles.Antenna, reading time.Duration) time.Duration {
	if a.IsCell() {
		return 2 * reading // with the radio on, and off
	}
	return 2 * time.Duration(len(a.ScanHeights(antenna, instruments.Horizontal))) * turnTime(float64(a.equipment.Site.AzimuthStep), reading)
}

// turnTime estimates one turn in such steps, with a reading of that length at each.
func turnTime(step float64, reading time.Duration) time.Duration {
	return units.Seconds(360/DegreesPerSecond) + time.Duration(360/step)*(MotionOverhead+reading)
}

// BothPolarisations are in the order in which they are measured.
var BothPolarisations = []instruments.Polarisation{instruments.Vertical, instruments.Horizontal}

// ShortTurn says so if the turntable cannot make the whole turn, and so cannot show that a level is the highest.
func (a Site) ShortTurn() text.Text {
	low, high := a.Turn()
	if a.IsCell() || high-low >= 360-float64(a.equipment.Site.AzimuthStep) {
		return text.Text{}
	}
	return text.F("the turntable's travel is %v and not the full turn of 7.2.2.2, so the maximum may lie outside it; widen its travel",
		"поворотный стол охватывает %v, а не полный оборот по 7.2.2.2, поэтому максимум мог быть пропущен; расширьте пределы travel", units.Angle(high-low))
}

// WithoutConversion returns the parts of a band in which a measuring antenna needs a substitution antenna and has none.
func (a Site) WithoutConversion(measuring *profiles.Antenna, band units.Band) []units.Band {
	if a.ConversionOf(measuring) != BySubstitution {
		return nil
	}
	gaps := []units.Band{band}
	for _, antenna := range a.equipment.Site.Substitution {
		gaps = spectrum.Without(gaps, a.Substitutable(antenna))
	}
	return gaps
}

// LobeGuard is the ratio by which an emission at f can be higher than at the nearest azimuth of the pre-scan.
func (a Site) LobeGuard(f units.Frequency) float64 {
	if a.IsCell() {
		return 1
	}
	return geometry.LobeGuard(a.Size(), f, a.equipment.Site.AzimuthStep)
}

const (
	// LowestMast and HighestMast are the heights to search over a ground plane, in metres (A.1.4).
	LowestMast, HighestMast = 1, 4
	// GroundGain is the most that the reflected ray adds, and LikelyGain what is assumed of an antenna that is not declared.
	GroundGain units.Gain = 6
	LikelyGain units.Gain = 6
	DipoleGain units.Gain = 2.15
	// RoughLoss is how far a site with a roughly declared antenna may be from the loss that its geometry gives.
	RoughLoss units.Gain = 15
	// Clearance is the least distance from any antenna to the floor (A.2.5, note 4).
	Clearance units.Length = 0.25
)

// Cautious speeds of turntables and masts, and the time that starting and stopping takes.
const (
	DegreesPerSecond, MetresPerSecond = 6, 0.1
	MotionOverhead                    = time.Second
)

// AmbientWatch is how long a frequency is watched without the radio, for someone else's signal that comes and goes.
const AmbientWatch = time.Minute

// Pose is a setting of turntable and mast.
type Pose struct {
	Azimuth, Height float64
	Polarisation    instruments.Polarisation
}

// Vertical reports whether the measuring antenna is upright.
func (p Pose) Vertical() bool { return p.Polarisation == instruments.Vertical }

// Recorded rounds the pose for the record.
func (p Pose) Recorded() *record.Position {
	return &record.Position{Azimuth: units.Angle(math.Round(Compass(p.Azimuth))), Height: units.Length(math.Round(p.Height*100) / 100),
		Polarisation: string(p.Polarisation)}
}

// Compass brings an azimuth between 0° and 360°.
func Compass(azimuth float64) float64 { return math.Mod(math.Mod(azimuth, 360)+360, 360) }

// An amplifier behind the measuring antenna comes before the analyzer's attenuator, so stepping that
// shows neither its noise nor its distortion. They are bounded by what a poor amplifier would do.
const (
	// AmplifierNoise is in one hertz at its input: a noise figure of 6 dB.
	AmplifierNoise units.Level = -168
	// With a carrier at its output above the first it makes harmonics that matter, and above the second it compresses.
	AmplifierLinear, AmplifierCompresses units.Level = -25, 5
)

// Amplification adds up the parts of an antenna's loss that are gains.
func Amplification(a *profiles.Antenna, f units.Frequency) units.Gain {
	var gain units.Gain
	for _, part := range a.Loss {
		loss, _ := profiles.Loss{part}.At(f)
		gain += max(0, -loss)
	}
	return gain
}

// Amplifies reports whether there is an amplifier behind the antenna.
func Amplifies(a *profiles.Antenna) bool {
	const correction = 6 // dB of gain, which a table of corrections may hold
	return Amplification(a, a.Usable().Centre()) > correction
}

// ToERP is the ratio that turns EIRP into what is reported at f: ERP up to 1 GHz, and EIRP above (7.2.2.2).
func ToERP(f units.Frequency) float64 { return standards.Methods().RadiatedPower(0, 0, f).Milliwatts() }

// LeastDistance is that of A.2.5 at f, for the larger of the radio and the antenna that stands in for it.
func (a Site) LeastDistance(measuring *profiles.Antenna, f units.Frequency) units.Length {
	size := func(antenna *profiles.Antenna) units.Length { return cmp.Or(antenna.Size, radiometry.Wavelength(f)/2) }
	source := a.radioSize
	if antenna := a.SubstituteAt(f); antenna != nil {
		source = max(source, size(antenna))
	}
	return standards.Methods().MinDistance(source, size(measuring), f)
}

// Showing is the number of the pre-scan's positions, in one polarisation, at which an emission is taken to show: a quarter of them.
func (a Site) Showing(antenna *profiles.Antenna) float64 {
	return max(1, float64(len(a.Azimuths())*len(a.ScanHeights(antenna, instruments.Horizontal)))/4)
}

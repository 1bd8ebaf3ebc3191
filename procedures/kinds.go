package procedures

import (
	"slices"

	"txbench/procedures/internal/verdict"

	"txbench/limits"
	"txbench/procedures/internal/clauses"
	"txbench/procedures/internal/measure"
	"txbench/procedures/internal/radiated"
	"txbench/procedures/internal/schedule"
)

// kind is one kind of test by one method: how it is laid out, and how it is measured.
type kind struct {
	layout schedule.Kind
	run    measure.Test
}

type kindList []kind

// kinds lists every kind of test. Each session takes its own list, because the site keeps readings between steps.
func kinds() kindList {
	const conducted, overTheAir = "conducted", "radiated"
	transmit, both := []limits.Mode{limits.Transmit}, []limits.Mode{limits.Transmit, limits.Standby}
	site := radiated.NewSite()
	return kindList{
		{schedule.Kind{Name: "frequency-error", Method: conducted, Modes: transmit, Reads: verdict.Frequency, InFixture: true, KeepsKeyed: true, Place: schedule.PlaceFrequency}, clauses.Frequency},
		{schedule.Kind{Name: "frequency-error", Method: overTheAir, Modes: transmit, Reads: verdict.Frequency, Place: schedule.PlaceRadiatedFrequency}, clauses.Frequency},
		{schedule.Kind{Name: "power", Method: conducted, Modes: transmit, Reads: verdict.CarrierPower, KeepsKeyed: true, Place: schedule.PlacePower}, clauses.Power},
		{schedule.Kind{Name: "power", Method: overTheAir, Modes: transmit, Reads: verdict.CarrierPower, Place: schedule.PlaceRadiatedPower}, site.Power},
		{schedule.Kind{Name: "power-density", Method: conducted, Modes: transmit, Reads: verdict.CarrierPower, Place: schedule.PlaceDensity}, clauses.PowerDensity},
		{schedule.Kind{Name: "power-density", Method: overTheAir, Modes: transmit, Reads: verdict.CarrierPower, Place: schedule.PlaceRadiatedDensity}, site.PowerDensity},
		{schedule.Kind{Name: "boundary", Method: conducted, Modes: both, Reads: verdict.Level, KeepsKeyed: true, Place: schedule.PlaceBoundary}, clauses.Boundary},
		{schedule.Kind{Name: "boundary", Method: overTheAir, Modes: both, Reads: verdict.Level, Place: schedule.PlaceRadiatedBoundary}, site.Boundary},
		{schedule.Kind{Name: "spurious", Method: conducted, Modes: both, Shared: true, Reads: verdict.Level, KeepsKeyed: true, Place: schedule.PlaceSpurious, Settles: schedule.SettlesSpurious}, clauses.Spurious},
		{schedule.Kind{Name: "spurious", Method: overTheAir, Modes: both, Shared: true, Reads: verdict.Level, IntoLoad: true, Place: schedule.PlaceRadiatedSpurious}, site.Spurious},
		{schedule.Kind{Name: "adjacent-channel", Method: conducted, Modes: transmit, Reads: verdict.Ratio, OneChannel: true, Place: schedule.PlaceAdjacent}, clauses.AdjacentChannel},
		{schedule.Kind{Name: "adjacent-channel", Method: overTheAir, Modes: transmit, Reads: verdict.Ratio, OneChannel: true, Place: schedule.PlaceRadiatedAdjacent}, clauses.AdjacentChannel},
		{schedule.Kind{Name: "bandwidth", Method: conducted, Modes: transmit, Reads: verdict.Ratio, OneChannel: true, Place: schedule.PlaceBandwidth}, clauses.Bandwidth},
		{schedule.Kind{Name: "mask", Method: conducted, Modes: transmit, Reads: verdict.Ratio, OneChannel: true, Place: schedule.PlaceMask, Settles: schedule.SettlesMask}, clauses.Mask},
		{schedule.Kind{Name: "drift", Method: conducted, Modes: transmit, Reads: verdict.Frequency, InFixture: true, OneChannel: true, Place: schedule.PlaceDrift}, clauses.Drift},
		{schedule.Kind{Name: "two-tone", Method: conducted, Modes: transmit, Reads: verdict.Ratio, OneChannel: true, Place: schedule.PlaceTwoTone}, clauses.TwoTone},
		{schedule.Kind{Name: "metaids", Method: conducted, Modes: both, Reads: verdict.Level, Place: schedule.PlaceMetAids, Settles: schedule.SettlesMetAids}, clauses.MetAids},
		{schedule.Kind{Name: "inspection", Method: conducted, Place: schedule.PlaceInspection}, clauses.Inspection},
		{schedule.Kind{Name: "custom", Method: conducted, Modes: both, Own: true, InFixture: true, Place: schedule.PlaceCustom}, clauses.Custom},
	}
}

func (l kindList) layouts() []*schedule.Kind {
	layouts := make([]*schedule.Kind, len(l))
	for i := range l {
		layouts[i] = &l[i].layout
	}
	return layouts
}

func (l kindList) runFor(layout *schedule.Kind) measure.Test {
	return l[slices.IndexFunc(l, func(k kind) bool { return k.layout.Name == layout.Name && k.layout.Method == layout.Method })].run
}

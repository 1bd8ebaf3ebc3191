package rig

import (
	"slices"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
	"txbench/profiles"
)

// This file holds what the operator and the protocol are told about the site.

func cableOf(antenna *profiles.Antenna) text.Text {
	return text.Join(" + ", schedule.DescribeAntenna(antenna, profiles.Analyzer, nil).Parts...)
}

func (r *Rig) mountWords() text.Text {
	antenna := r.current.OnSite.Antenna
	if r.schedule.Site.IsCell() {
		return text.F("Connect the port of the TEM cell to the analyzer by “%s”: %v. The radio is not keyed.",
			"Подключите выход ТЕМ-камеры к анализатору по схеме «%s»: %v. Передача выключена.", antenna.Name, cableOf(antenna))
	}
	return text.F("Put the measuring antenna “%s” on the mast, %v from the turntable's axis, and connect it to the analyzer through %v. The radio is not keyed.",
		"Установите измерительную антенну «%s» на мачту на расстоянии %v от оси поворотного стола и подключите её к анализатору через %v. Передача выключена.",
		antenna.Name, r.schedule.Bench.Site.Distance, cableOf(antenna))
}

var removeReference = text.T("Switch the reference source off and take it away.", "Выключите контрольный излучатель и уберите его.")

// cellAxes are the radio's axes that point up, to the septum, and along the cell to its port, in each position.
var cellAxes = [physics.CellPositions][2]string{{"X", "Y"}, {"Y", "Z"}, {"Z", "X"}}

func (r *Rig) placeWords(want tableLoad) text.Text {
	fitted := text.T("with its own antenna", "со штатной антенной")
	if want.loaded {
		fitted = text.T("with no antenna and a matched load on its antenna connector (7.4.2.2)", "без антенны, с согласованной нагрузкой на антенном разъёме (7.4.2.2)")
	}
	if want.position > 0 {
		axes := cellAxes[want.position-1]
		return text.F("Put the radio in the TEM cell, %v, with its centre at the attested point. Position %d of 3: its axis %s points up to the septum, and its axis %s to the port. "+
			"X, Y and Z are three edges at right angles; keep the same ones in all positions. Switch it on and shut the cell: it will transmit.",
			"Поместите образец в ТЕМ-камеру %v, центром в аттестованную точку. Положение %d из 3: ось %s направлена вверх, к центральному проводнику, а ось %s — к выходу камеры. "+
				"X, Y и Z — три взаимно перпендикулярных ребра, одни и те же во всех положениях. Включите образец и закройте камеру: будет включена передача.", fitted, want.position, axes[0], axes[1])
	}
	return text.F("Put the radio on the turntable at a height of %v, %v, in the position of its use or of its strongest radiation. Switch it on and leave the site: it will transmit.",
		"Установите образец на поворотный стол на высоте %v %v, в рабочем положении или в положении наибольшего излучения. Включите его и покиньте площадку: будет включена передача.",
		r.schedule.Bench.Site.Height, fitted)
}

func (r *Rig) swapWords(antenna *profiles.Antenna, want tableLoad) text.Text {
	var tuned text.Text
	if want.tunedTo > 0 {
		tuned = text.F(", tuned to %v", ", настройка на %v", verdict.ThreeDigits(want.tunedTo))
	}
	words := text.F("Set the substitution antenna “%s” to %v%v, and leave the site. The generator is off.",
		"Установите антенну замещения «%s»: %v%v, и покиньте площадку. Выход генератора выключен.", antenna.Name, verdict.PolarisationWords[want.polarisation], tuned)
	if r.onTable.antenna != antenna.Name {
		words = text.F("Clear the turntable, and take the radio off the site. Put the substitution antenna “%s” with its centre where the radio's was, facing the mast, in %v%v. "+
			"Connect it to the generator through %v, and leave the site. Do not touch the measuring antenna's cable. Nothing is radiating.",
			"Освободите поворотный стол и уберите образец с площадки. Установите антенну замещения «%s» центром на место центра образца, в направлении мачты: %v%v. "+
				"Подключите её к генератору через %v и покиньте площадку. Кабель измерительной антенны не трогайте. Излучение выключено.",
			antenna.Name, verdict.PolarisationWords[want.polarisation], tuned, cableOf(antenna))
	}
	if r.onTable.reference {
		words = text.Join(" ", removeReference, words)
	}
	return words
}

// recordSite lists the site and its antennas with the instruments, and notes where they depart from annex A.
func (r *Rig) recordSite() error {
	if !r.schedule.UsesSite() {
		return nil
	}
	for _, item := range r.siteEquipment() {
		if err := r.Append(record.Entry{Instrument: &item}); err != nil {
			return err
		}
	}
	for _, departure := range r.schedule.SiteDepartures() {
		if err := r.Note(record.Deviation, departure); err != nil {
			return err
		}
	}
	return r.Note(record.Remark, r.siteWords())
}

func (r *Rig) siteEquipment() []record.Instrument {
	site, layout := r.schedule.Bench.Site, r.schedule.Site
	listed := []record.Instrument{{Role: "site", Model: site.Name, Calibration: schedule.DescribeCalibration(site.Attestation)}}
	if slices.ContainsFunc(r.schedule.Steps, func(st *schedule.Step) bool { return st.OnSite != nil && st.OnSite.Checks }) {
		listed = append(listed, record.Instrument{Role: "reference_source", Model: site.ReferenceSource.Name, Serial: site.ReferenceSource.Serial})
	}
	if layout.IsCell() {
		listed[0].Role = "tem_cell"
		return listed
	}
	list := func(role string, a *profiles.Antenna) {
		listed = append(listed, record.Instrument{Role: role, Model: a.Name, Serial: a.Serial, Calibration: schedule.DescribeCalibration(a.Calibration)})
	}
	for _, a := range site.Measuring {
		if !slices.ContainsFunc(r.schedule.Steps, func(st *schedule.Step) bool { return st.OnSite != nil && st.OnSite.Antenna == a }) {
			continue
		}
		if list("measuring_antenna", a); layout.ConversionOf(a) == physics.ByFactors {
			listed = append(listed, record.Instrument{Role: "site_factors", Model: verdict.FileName(a.Factors.File),
				Calibration: schedule.DescribeCalibration(verdict.FactorsCalibration(a.Factors))})
		}
	}
	for _, a := range site.Substitution {
		if r.Has(profiles.Generator) {
			list("substitution_antenna", a)
		}
	}
	return listed
}

func (r *Rig) siteWords() text.Text {
	site := r.schedule.Bench.Site
	if r.schedule.Site.IsCell() {
		return text.F("Radiated tests were made in a TEM cell (A.1) with its septum at a height of %v, with the item in three orthogonal positions.",
			"Измерения по излучению выполнены в ТЕМ-камере (А.1) с высотой центрального проводника %v, в трёх взаимно перпендикулярных положениях образца.", site.SeptumHeight)
	}
	kind, heights := text.T("in a fully anechoic chamber", "в полностью безэховой камере"), text.Text{}
	if site.Kind == profiles.GroundPlane {
		low, high := r.schedule.Site.Lift(&profiles.Antenna{}, instruments.Horizontal)
		kind = text.T("over a ground plane", "над проводящей пластиной")
		heights = text.F(", and the height from %v to %v in steps of at most %v", ", по высоте — от %v до %v с шагом не более %v", units.Length(low), units.Length(high), site.HeightStep)
	}
	return text.F(
		"Radiated tests were made %v at a distance of %v, with the item %v above the floor. The azimuth was searched in steps of at most %v%v.",
		"Измерения по излучению выполнены %v на расстоянии %v, образец на высоте %v. Поиск по азимуту — с шагом не более %v%v.",
		kind, site.Distance, site.Height, site.AzimuthStep, heights)
}

package present

import (
	"txbench/internal/text"
	"txbench/internal/units"
)

// PlaceReference asks for the reference source on a site or in a TEM cell. A calibration and a run must ask for the same place.
func PlaceReference(name string, inCell bool, height units.Length) text.Text {
	if inCell {
		return text.F("Put the reference source “%s” alone in the TEM cell, at the attested point, with its antenna pointing up to the septum. Switch it on and shut the cell. Do not touch the cell's cable.",
			"Поместите в ТЕМ-камеру только контрольный излучатель «%s», в аттестованную точку, антенной вверх, к центральному проводнику. Включите его и закройте камеру. Кабель камеры не трогайте.", name)
	}
	return text.F("Clear the turntable. Put the reference source “%s” on its axis at a height of %v, with its antenna upright and the same side to the mast as always. Switch it on and leave the site. Do not touch the measuring antenna's cable.",
		"Освободите поворотный стол. Установите контрольный излучатель «%s» на его оси на высоте %v, антенной вертикально, всегда одной и той же стороной к мачте. Включите его и покиньте площадку. Кабель измерительной антенны не трогайте.", name, height)
}

package verdict

import (
	"math"

	"txbench/internal/text"
	"txbench/internal/units"
)

// RelativeTo turns a level that has been compared in dBm into one in dBc. The path's
// loss then cancels, unless the limit has an absolute part.
func (r *Reading) RelativeTo(carrier units.Level, absolute bool) {
	for _, level := range []**float64{&r.Value, &r.Lower, &r.Upper, &r.Floor} {
		if *level != nil {
			*level = new(**level - float64(carrier))
		}
	}
	r.least, r.most, r.Unit, r.Zero = r.least-float64(carrier), r.most-float64(carrier), "dBc", &carrier
	if !absolute {
		r.basis = Ratio
	}
}

// UnderRating says why a result of a radio that is far under its rated power is no pass.
func UnderRating(carrier, rated units.Level) text.Text {
	carrier = units.Level(math.Ceil(float64(carrier)))
	return text.F("the carrier is at most %v where %v is rated, so the radio was not tested at its rated power (6.4); set it to full power, or correct the rating in the plan",
		"уровень несущей не выше %v при номинальном %v, то есть образец испытан не при номинальной мощности (6.4); установите полную мощность или исправьте номинальное значение в плане", carrier, rated)
}

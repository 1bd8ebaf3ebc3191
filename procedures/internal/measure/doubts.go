package measure

import (
	"cmp"
	"math"
	"slices"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/rig"
	"txbench/procedures/internal/schedule"
	"txbench/procedures/internal/verdict"
)

// circumstances gathers every doubt that the step's readings rest on, for the gate.
func (m *Bench) circumstances(seen rig.Observed) verdict.Circumstances {
	c := m.Circumstances(m.Rig.Now())
	c.Identified = m.Rig.Record().Instruments
	c.Conditions, c.OffChannel, c.Hookup = seen.Trouble, m.offChannel[m.tuning()], m.hookupDoubt()
	return c
}

// hookupDoubt is the part of the path's loss, or of the radio's power, that is in question.
func (m *Bench) hookupDoubt() verdict.LevelDoubt {
	if m.faded && m.Mode == limits.Transmit {
		return verdict.LevelDoubt{Up: units.Gain(math.Inf(1)), Reason: carrierFaded, Faded: true}
	}
	path, off := m.Path, m.checked[m.Path]
	if path != nil && off == 0 && physics.Filters(path, m.Channel) {
		// A filter's own check is rough, so a doubt about the cable that it shares with another path holds for it too.
		for _, other := range m.Schedule.Bench.Paths {
			if m.checked[other].Abs() > off.Abs() {
				path, off = other, m.checked[other]
			}
		}
	}
	if off == 0 {
		return m.ratingDoubt()
	}
	d := verdict.LevelDoubt{Reason: hookupUnconfirmed(path, text.F("the carrier is %v from its rated level", "уровень несущей отличается от номинального на %v", off))}
	// The loss is wrong by more than the carrier shows if the radio misses its rating the other way.
	if off < 0 {
		d.Up = ratingSlack - off
	} else {
		d.Down = ratingSlack + off
	}
	return d
}

// ratingSlack is how far a sound radio may be from its rating: the widest tolerance of table 7.2 at the connector.
const ratingSlack units.Gain = 3

// channelUnder is a channel in one condition.
type channelUnder struct {
	channel   units.Frequency
	condition *schedule.Condition
}

func (m *Bench) tuning() channelUnder { return channelUnder{m.Channel, m.Condition} }

// noteCentre learns where the carrier is. Outside its channel it puts the channel's other results in doubt,
// unless a frequency test of the plan will judge that.
func (m *Bench) noteCentre(centre, width units.Frequency) {
	delete(m.offChannel, m.tuning())
	if (centre - m.Channel).Abs() <= m.channelReach(width) {
		return
	}
	if wrong := m.wrongChannel(centre); !wrong.IsZero() || !m.Schedule.JudgesFrequency(m.Job, centre) {
		m.offChannel[m.tuning()] = cmp.Or(wrong, outsideChannel(centre, m.Channel))
	}
}

// channelReach is how far from its nominal frequency a carrier is still on its channel: half the spacing, else half the bandwidth.
func (m *Bench) channelReach(width units.Frequency) units.Frequency {
	// benchError is what an uncorrected time base of the bench may add.
	const benchError units.PPM = 2
	// The survey's narrowest filter places a modulated signal no closer than this.
	const surveyError = 200 * units.Hz
	reach := max(cmp.Or(m.EUT.ChannelSpacing, m.EUT.Bandwidth(), width, undeclaredChannel.Of(m.Channel))/2, benchError.Of(m.Channel), surveyError)
	if m.EUT.Emission.SingleSideband() || m.TestSignal() == instruments.TwoTone {
		reach += max(m.EUT.Bandwidth(), slices.Max(m.Tones())) // the sideband lies beside the nominal frequency
	}
	return reach
}

// undeclaredChannel is the width taken for a channel of which the plan says nothing: 25 kHz at 160 MHz.
const undeclaredChannel units.PPM = 150

// wrongChannel says so if a carrier at f is on another channel of the plan, so that the radio was probably not retuned.
func (m *Bench) wrongChannel(f units.Frequency) text.Text {
	reach := m.channelReach(0)
	for _, other := range m.EUT.Channels {
		if (f-other).Abs() < reach/2 && (f-m.Channel).Abs() > reach {
			return text.F("the radio transmits on %v and not on %v; check eut.control.tune, or set the channel by hand",
				"передатчик работает на частоте %v, а не %v; проверьте eut.control.tune или установите канал вручную", other, m.Channel)
		}
	}
	return text.Text{}
}

// recallOffChannel withholds what earlier steps, such as a power meter's, reported before the carrier was found off its channel.
func (m *Bench) recallOffChannel() error {
	reason := m.offChannel[m.tuning()]
	if reason.IsZero() {
		return nil
	}
	for _, earlier := range m.Rig.Record().Results() {
		judged := earlier.Value != nil && (earlier.Verdict == record.Pass || earlier.Verdict == record.Fail)
		same := earlier.Channel == m.Channel && earlier.Condition.Label == m.Condition.Label
		if !judged || !same || slices.Contains(m.replaced, earlier.Seq) {
			continue
		}
		m.replaced, earlier.Step = append(m.replaced, earlier.Seq), m.ID
		if err := m.Rig.AddResult(verdict.Recall(earlier, reason)); err != nil {
			return err
		}
	}
	return nil
}

var carrierFaded = text.T(
	"the carrier was far weaker than earlier in the run, so its emissions are not those of full power; check the radio's power amplifier, the cables and the instrument's input",
	"уровень несущей был намного ниже, чем ранее при испытаниях, поэтому излучения не соответствуют полной мощности; проверьте усилитель мощности, кабели и вход прибора")

func outsideChannel(found, channel units.Frequency) text.Text {
	return text.F("the carrier is %v from %v, which is outside the channel; check the radio's channel and eut.control.tune",
		"несущая отстоит на %v от частоты %v, то есть находится вне канала; проверьте канал образца и eut.control.tune", verdict.ThreeDigits((found - channel).Abs()), channel)
}

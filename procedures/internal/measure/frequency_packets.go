package measure

import (
	"context"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/record"
	"txbench/internal/units"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/schedule"
)

// tuned is what a filter at one frequency shows of the signal: the points of each packet, or one stretch of a continuous signal.
type tuned struct {
	packets  [][]float64
	dwell    time.Duration
	settings record.Settings
}

// edgeOfPacket is the ratio under a record's top at which a packet begins and ends.
const edgeOfPacket = 100

// tuneTo records the signal at f for at least that long. A record lasts as long as it usually takes to meet a packet, and is
// repeated if it meets none, so the time goes by the usual gap and not by the longest. Anything above least is the signal.
func (m *Bench) tuneTo(ctx context.Context, f, rbw units.Frequency, detector instruments.Detector, atLeast time.Duration, least float64) (tuned, error) {
	// After so many of the longest gaps, the signal has nothing at f.
	const pointsPerPacket, patience = 32, 4
	b, in := m.Bursts(), m.CarrierInput()
	if b.Period == 0 {
		r, settings, err := m.ZeroSpan(ctx, f, rbw, detector, atLeast, 0, in)
		return tuned{[][]float64{r.Powers}, r.Dwell, settings}, err
	}
	enough := schedule.EnoughOfPacket(b, rbw)
	length := max(atLeast, schedule.PacketWait(b, m.usualPeriod(), rbw))
	for watched := time.Duration(0); ; watched += length {
		r, settings, err := m.ZeroSpan(ctx, f, rbw, detector, length, int(pointsPerPacket*length/b.On), in)
		if err != nil {
			return tuned{}, err
		}
		t, top := tuned{nil, r.Dwell, settings}, r.Peak()
		if top > physics.PeakNoise*m.thermalFloor(f, rbw, in) {
			t.packets = packetsIn(r.Powers, top/edgeOfPacket, int(b.On/4/r.Dwell), int(enough/r.Dwell))
		}
		// What is faint and never stops is noise, or leaks between the packets.
		if len(t.packets) > 0 && (top > least || len(t.packets[0]) < len(r.Powers)/2) {
			if watched > 2*b.Period {
				m.expectLongerGaps()
			}
			return t, nil
		}
		if watched+length > patience*b.Period {
			t.packets = [][]float64{r.Powers}
			return t, m.proveIfDue(ctx) // or the radio has stopped
		}
	}
}

// timeByPackets has marks that are far longer than their signal's width needs count as packets, until undo is called.
// They carry a modulation of their own, and only their groups made them look like keying.
func (m *Bench) timeByPackets() (undo func()) {
	// The band of a keyed carrier is narrower than this many times 1 / mark.
	const widest = 50
	b := m.Bursts()
	if !b.Keyed() || float64(m.signal.Width)*b.Mark.Seconds() < widest {
		return func() {}
	}
	b.On, b.Fill, b.Irregular = b.Mark, 1, true
	return m.timeBy(b)
}

// usualPeriod is the time from one packet to the next, on average. It only decides how long a record is.
func (m *Bench) usualPeriod() time.Duration {
	b := m.Bursts()
	if !b.Irregular {
		return b.Period
	}
	usual := time.Duration(float64(b.On) * b.Fill / b.Duty)
	if declared := m.EUT.Burst; declared != nil {
		usual = declared.Period.Std()
	}
	// Packets in groups seem frequent, but records far shorter than the gap would mostly be wasted.
	const shortest = 4
	return min(b.Period, max(usual, b.Period/shortest))
}

// packetsIn returns the stretches of a record that stay above the threshold, but for dips of up to so many points.
// One that an end of the record may have cut counts only if it is long enough.
func packetsIn(powers []float64, threshold float64, dip, enough int) (packets [][]float64) {
	for from := 0; from < len(powers); from++ {
		if powers[from] < threshold {
			continue
		}
		last := from
		for i := from; i < len(powers) && i <= last+dip+1; i++ {
			if powers[i] >= threshold {
				last = i
			}
		}
		if whole := from > dip && last+dip+1 < len(powers); whole || last+1-from >= enough {
			packets = append(packets, powers[from:last+1])
		}
		from = last
	}
	return packets
}

// withoutEnds leaves out the ends of each packet, where it clicks and its oscillator may still be settling.
func (t tuned) withoutEnds() tuned {
	const end = 10 // a tenth of the packet
	t.packets = slices.Clone(t.packets)
	for i, p := range t.packets {
		if n := max(1, len(p)/end); len(p) > 3*n {
			t.packets[i] = p[n : len(p)-n]
		}
	}
	return t
}

func (t tuned) peak() float64 { return slices.Max(slices.Concat(t.packets...)) }

// plateau is the usual peak of a stretch of that length, and whether three in four stretches come near it.
func (t tuned) plateau(stretch time.Duration) (power float64, level bool) {
	const near = 0.95
	var peaks []float64
	for _, p := range t.packets {
		for points := range slices.Chunk(p, int(stretch/t.dwell)+1) {
			peaks = append(peaks, slices.Max(points))
		}
	}
	slices.Sort(peaks)
	power = peaks[len(peaks)/2]
	return power, peaks[len(peaks)/4] > near*power
}

// mean is the power over the packets, each taken to last at least that long: a brief splash must not count at its full height.
func (t tuned) mean(shortest time.Duration) float64 {
	var sum float64
	var lasts time.Duration
	for _, p := range t.packets {
		for _, power := range p {
			sum += power
		}
		lasts += max(shortest, time.Duration(len(p))*t.dwell)
	}
	return sum * float64(t.dwell) / float64(lasts)
}

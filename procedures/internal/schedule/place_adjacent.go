package schedule

import (
	"fmt"
	"slices"
	"time"

	"txbench/instruments"
	"txbench/internal/fault"
	"txbench/internal/text"
	"txbench/internal/units"
	"txbench/limits"
	"txbench/limits/standards"
	"txbench/procedures/internal/physics"
	"txbench/procedures/internal/timing"
	"txbench/profiles"
)

// PlaceAdjacent places the adjacent channels on the most sensitive path that passes the carrier.
func PlaceAdjacent(p *Planner, j Job) ([]*Step, error) {
	neighbours, err := p.Neighbours(j)
	if err != nil {
		return nil, err
	}
	steps, err := p.throughAnalyzer(j, SpanOfNeighbours(neighbours), p.adjacentTime(j, neighbours))
	if err != nil {
		return nil, err
	}
	p.addSurvey(j, j.TestSignal(), steps)
	for _, n := range neighbours {
		if zone := n.Zone(j.MostPower()); n.Side > 0 && !steps[0].Path.Fixture {
			p.foreseeFloor(j, steps[0].Path, zone.Band, zone)
			p.foreseePhaseNoise(j, steps[0].Path, n.Centre, zone)
		}
	}
	return steps[:1], nil // no filter keeps the carrier out of the next channel
}

// PlaceRadiatedAdjacent places the adjacent channels over the air (A.1.4). At extreme
// conditions, or on a bench with no site, the test fixture takes the site's place (6.7).
func PlaceRadiatedAdjacent(p *Planner, j Job) ([]*Step, error) {
	if !slices.ContainsFunc(p.Plan.Tests, func(t profiles.Test) bool { return t.Kind == "power" }) {
		return nil, p.Plan.Origin.Errorf(j.Test().key(), "%w", errNeedsPower)
	}
	if j.Condition.Temperature != nil || p.Bench.Site == nil {
		if err := p.needFixture(j); err != nil {
			return nil, err
		}
		return PlaceAdjacent(p, j)
	}
	neighbours, err := p.Neighbours(j)
	if err != nil {
		return nil, err
	}
	path, err := p.antennaOver(j, SpanOfNeighbours(neighbours))
	if err != nil {
		return nil, err
	}
	return []*Step{p.receivingStep(path, nil, p.Site.MaximiseTime(p.Site.AntennaOf(path), j.Channel)+physics.AmbientWatch+p.adjacentTime(j, neighbours))}, nil
}

func (p *Planner) adjacentTime(j Job, neighbours []Neighbour) time.Duration {
	// A channel is usually swept twice: again with a narrower RBW, or with another attenuation.
	const powerReadings, sweeps = 8, 2
	estimate := 2*p.overhead(j) + p.readings(j, powerReadings)
	for _, n := range neighbours {
		estimate += sweeps * p.takes(j, n.Sweep(n.FirstRBW(p.options.Analyzer), physics.PreciseSamples/2, physics.Input{}))
		estimate += j.watchBeside(p.options.Analyzer.Speed, n.Band().Width(), n.FirstRBW(p.options.Analyzer))
	}
	return estimate
}

// Neighbour is one channel beside the carrier's, with its limit.
type Neighbour struct {
	physics.ChannelFilter
	// Side is −1 below the carrier and 1 above it. Rank counts from 0 at the nearest.
	Side units.Frequency
	Rank int
	// Limits all hold, whichever is the stricter. The first gives the source where there is no limit.
	Limits []limits.AdjacentChannel
	// OwnFilter says that the plan, and not the document, gives the filter.
	OwnFilter bool
}

// Zone gives the limit for a carrier of that power.
func (n Neighbour) Zone(carrier units.Level) limits.Zone {
	zone := limits.Zone{Band: n.Band(), ReferenceBandwidth: n.NoiseBandwidth(), Source: n.Limits[0].Source}
	for _, l := range n.Limits {
		if l.Limit == nil {
			continue
		}
		allowed := carrier.Plus(*l.Limit)
		if l.Floor != nil {
			allowed = max(allowed, *l.Floor)
		}
		if zone.Limit == nil || allowed < *zone.Limit {
			zone.Limit, zone.Source = &allowed, l.Source
		}
	}
	return zone
}

// HasFloor reports whether an absolute power eases one of the limits.
func (n Neighbour) HasFloor() bool {
	return slices.ContainsFunc(n.Limits, func(l limits.AdjacentChannel) bool { return l.Limit != nil && l.Floor != nil })
}

// Name words the channel.
func (n Neighbour) Name() text.Text {
	side := text.T("lower", "нижний")
	if n.Side > 0 {
		side = text.T("upper", "верхний")
	}
	switch n.Rank {
	case 0:
		return text.F("%v adjacent channel", "%v соседний канал", side)
	case 1:
		return text.F("%v alternate channel", "%v альтернативный канал", side)
	}
	return text.F("%v channel at %v", "%v канал с отстройкой %v", side, n.Limits[0].Offset)
}

// FirstRBW is the analyzer's filter for the first sweep of the channel.
func (n Neighbour) FirstRBW(caps instruments.Capabilities) units.Frequency {
	widest, _ := n.RBWs()
	return physics.RBWAtMost(caps, widest)
}

// Sweep covers the channel's filter, with that many independent samples in its noise bandwidth.
func (n Neighbour) Sweep(rbw units.Frequency, samples float64, in physics.Input) physics.Sweep {
	return physics.NarrowSweep(n.Band(), rbw, n.NoiseBandwidth(), samples, in)
}

// SpanOfNeighbours is the band that holds all their filters.
func SpanOfNeighbours(all []Neighbour) units.Band {
	span := all[0].Band()
	for _, n := range all {
		span = units.Band{Low: min(span.Low, n.Band().Low), High: max(span.High, n.Band().High)}
	}
	return span
}

// Neighbours lists the channels of a job from the nearest outwards, the lower of each pair first. They count
// from the nominal frequency (Б.1.1). The document gives their places, and the plan what the document leaves open.
func (s *Schedule) Neighbours(j Job) ([]Neighbour, error) {
	t := j.Test()
	refuse := func(key string, why error) error {
		return s.Plan.Origin.Errorf(fmt.Sprintf("test[%d].%s", t.position, key), "%w", why)
	}
	var channels []limits.AdjacentChannel
	if document, ok := limits.As[limits.AdjacentPower](t.Document); ok {
		var err error
		if channels, err = document.AdjacentChannels(j.Declared()); err != nil {
			return nil, err
		}
	}
	if len(channels) == 0 {
		return nil, refuse("kind", errNoNeighbours)
	}
	planned, own := t.plannedLimits(), t.plannedFilter()
	if len(channels) == 1 && t.AlternateLimit != nil {
		return nil, refuse("alternate_limit", errNoAlternate)
	}
	var all []Neighbour
	for rank, channel := range channels {
		n := Neighbour{Rank: rank, Limits: []limits.AdjacentChannel{channel}, OwnFilter: own != nil}
		switch n.Shape = channel.Filter; {
		case own == nil && len(channel.Filter) == 0:
			return nil, refuse("filter_bandwidth", errNoFilter)
		case own != nil && len(channel.Filter) > 0 && channel.Limit != nil:
			return nil, refuse("kind", errFilterFixed)
		case own != nil:
			n.Shape = own
		}
		if n.Centre = channel.Offset; n.Response(0) > carrierRejected {
			return nil, refuse("kind", errFilterTooWide)
		}
		if rank < len(planned) {
			n.Limits = append(n.Limits, planned[rank])
		}
		for _, n.Side = range []units.Frequency{-1, 1} {
			n.Centre = j.Channel + n.Side*channel.Offset
			all = append(all, n)
		}
	}
	return all, nil
}

// carrierRejected is the most that a filter may pass at the carrier: the 90 dB of Б.1.1.
const carrierRejected = 1.01e-9

// plannedLimits are the plan's own, for the adjacent and the alternate channel.
func (t *Test) plannedLimits() []limits.AdjacentChannel {
	source := limits.Source{Citation: text.F("declared in the plan: %s", "задано в плане: %s", t.LimitSource)}
	return []limits.AdjacentChannel{{Limit: t.AdjacentLimit, Floor: t.LimitFloor, Source: source}, {Limit: t.AlternateLimit, Floor: t.LimitFloor, Source: source}}
}

// adjacentProvisos tell the first page that the verdict rests on the plan's limits.
func (t *Test) adjacentProvisos() []text.Text {
	if t.AdjacentLimit == nil && t.AlternateLimit == nil {
		return nil
	}
	return []text.Text{text.F("a limit was declared from another document: the power in the adjacent channels (%s)",
		"заявлена норма из другого документа: мощность в соседних каналах (%s)", t.LimitSource)}
}

func (t *Test) plannedFilter() (filter limits.Filter) {
	if t.FilterBandwidth > 0 {
		return limits.Filter{{Offset: t.FilterBandwidth / 2}}
	}
	for _, p := range t.Filter {
		filter = append(filter, limits.FilterPoint(p))
	}
	return filter
}

// isOptional reports a kind of test that its document asks of no radio like the plan's: the power
// density is judged only on request (7.2.1), and the adjacent channels only where they have a limit.
func isOptional(kind string, document limits.Standard, channel limits.Channel) bool {
	adjacent, ok := limits.As[limits.AdjacentPower](document)
	if kind != "adjacent-channel" || !ok {
		return kind == "power-density"
	}
	channels, _ := adjacent.AdjacentChannels(channel) // a plan that lacks the keys for them has no limits there
	return !slices.ContainsFunc(channels, func(c limits.AdjacentChannel) bool { return c.Limit != nil })
}

var (
	errNoNeighbours = fault.F(`the document has no adjacent channels for this transmitter; remove the test, or give it standard = %q and limits of its own`,
		`документ не задаёт соседних каналов для этого передатчика; удалите испытание либо задайте в нём standard = %q и собственные нормы`, standards.Methods().ID())
	errNeedsPower = fault.F("a ratio that is received over the air cannot show that the radio is at its rated power (6.4); add a power test to the plan",
		"отношение, измеренное по эфиру, не показывает, работает ли образец с номинальной мощностью (6.4); добавьте в план испытание power")
	errNoAlternate = fault.F("the document has no alternate channel for this transmitter; remove this key",
		"документ не задаёт альтернативного канала для этого передатчика; удалите этот ключ")
	errNoFilter = fault.F(`missing; the document has no measuring filter for this channel spacing, so give one, such as filter_bandwidth = "16 kHz"`,
		`ключ отсутствует; для этого разноса каналов документ не задаёт измерительного фильтра, поэтому укажите его, например filter_bandwidth = "16 кГц"`)
	errFilterFixed = fault.F("the document's limit holds in its own filter; remove filter and filter_bandwidth from the test",
		"норма документа задана для его собственного фильтра; удалите из испытания ключи filter и filter_bandwidth")
	errFilterTooWide = fault.F("the measuring filter reaches the carrier; check its width and eut.channel_spacing",
		"измерительный фильтр захватывает несущую; проверьте его ширину и eut.channel_spacing")
)

// watchBeside is the time for which a band beside the carrier is watched for what comes and goes.
func (j Job) watchBeside(speed instruments.SweepSpeed, width, rbw units.Frequency) time.Duration {
	return j.WatchFor(timing.Pattern{}).Takes(physics.Pace(speed, width, rbw))
}

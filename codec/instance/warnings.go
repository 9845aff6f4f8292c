package instance

import (
	"example.com/crewplan/codec/instance/internal/draft"
	"example.com/crewplan/dp"
)

// warnOfDetour names one trip that a way through a third site would shorten.
// To keep reading linear, a large matrix has only its first rows checked.
func warnOfDetour(p *dp.Problem, log *draft.Log) {
	if p.ShortestPaths || !log.Listening() {
		return
	}
	const advice = "--shortest-paths lets operators pass through other sites"
	used, steps := draft.UsedSites(p), 4_000_000
	for a, direct := range p.Travel {
		if !used[a] || steps <= 0 {
			continue
		}
		steps -= len(direct) * len(direct)
		for via, first := range direct {
			if via == a || first == dp.NoWay {
				continue
			}
			for b, second := range p.Travel[via] {
				// As unsigned numbers, NoWay is longer than any way.
				if uint64(first+second) >= uint64(direct[b]) || second == dp.NoWay || b == a || b == via || !used[b] {
					continue
				}
				from, to, through := draft.Quote(p.Sites[a]), draft.Quote(p.Sites[b]), draft.Quote(p.Sites[via])
				if direct[b] == dp.NoWay {
					log.Warn("travel", "there is no direct way from %s to %s, but one through %s; %s", from, to, through, advice)
				} else {
					log.Warn("travel", "%s to %s takes %v, but only %v through %s; %s", from, to, direct[b], first+second, through, advice)
				}
				return
			}
		}
	}
}

// warnOfZero spots a 0 that stands for no way, or for a cell not filled in.
func warnOfZero(p *dp.Problem, log *draft.Log) {
	for a, row := range p.Travel {
		for b, t := range row {
			if t == 0 && p.Travel[b][a] > 0 {
				log.Warn("travel", "%s to %s takes no time, but the way back takes %v", draft.Quote(p.Sites[a]), draft.Quote(p.Sites[b]), p.Travel[b][a])
				return
			}
		}
	}
}

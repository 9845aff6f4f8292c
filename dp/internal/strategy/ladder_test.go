package strategy

import (
	"testing"

	"example.com/crewplan/dp/internal/proof"
)

func TestARoughCeilingDoesNotSendTheLadderFarUp(t *testing.T) {
	l := Ladder{Refutations: 2}
	if l.refuted(&proof.Attempt{Threshold: 1000}, proof.Verdict{Root: &proof.Root{Ceiling: 1.18, Settled: true}}, proof.Estimate{}); l.Aim != 1030 {
		t.Errorf("%+v", l)
	}
}

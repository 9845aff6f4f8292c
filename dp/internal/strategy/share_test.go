package strategy

import (
	"slices"
	"testing"

	"example.com/crewplan/dp/internal/proof"
	"example.com/crewplan/dp/internal/routes"
	"example.com/crewplan/dp/internal/tariff"
)

func TestALongListIsLeftToTheParts(t *testing.T) {
	a := &proof.Attempt{Threshold: 100, Stage: proof.Cases, Tree: proof.Tree{Open: []proof.Case{{}}}}
	s := &Solver{Horizon: 200, Plan: &Plan{Attempt: a, Work: 10 * longWork, List: proof.Estimate{States: longWork / routes.StateWork}}}
	if s.Ripe() {
		t.Error("ripe by the estimate of an earlier threshold")
	}
	if a.Tree.Open[0].Stage = proof.Spilling; !s.Ripe() || s.longestList(a) <= longWork {
		t.Errorf("ripe %v, and a list may take %d", s.Ripe(), s.longestList(a))
	}
	if s.Widen(); s.longestList(a) != sharedList || s.Enough(1) {
		t.Errorf("enough %v, and the whole question's list may take %d", s.Enough(1), s.longestList(a))
	}
	a.Tree.Open, s.List = slices.Repeat([]proof.Case{{Rules: make([]tariff.Rule, 2)}}, 2*unlistedPerPart), proof.Estimate{}
	if !s.Ripe() || s.longestList(a) != leastList || !s.Enough(2) || s.Enough(3) {
		t.Errorf("ripe %v, enough %v and %v, and a case's list may take %d", s.Ripe(), s.Enough(2), s.Enough(3), s.longestList(a))
	}
	for _, share := range s.Deal(2) {
		if len(share.Tree.Open) != unlistedPerPart {
			t.Errorf("a share of %d cases", len(share.Tree.Open))
		}
	}
}

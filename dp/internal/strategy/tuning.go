package strategy

import (
	"time"

	"example.com/crewplan/dp/internal/proof"
)

// Work is counted in estimated nanoseconds.
const (
	millisecond = int64(time.Millisecond)
	second      = int64(time.Second)
)

// Steps.
const (
	// stepWork lets a run advance in slices of a second.
	stepWork = 150 * millisecond
	// A list is twice as fast in memory as through the store, but cannot resume. So it may take
	// a quarter of the work since the last resume, up to memoryWork.
	memoryWork = second
	// fitWork is about what one case of a list takes.
	fitWork = 10 * millisecond
)

// Cuts and lists.
const (
	// Cuts pay most for the whole question, as every case inherits them.
	rootRounds, caseRounds = 12, 1
	// Cuts go on until the list looks to take quickShare of the work that the prizes have.
	quickShare = 0.5
	// A split leaves two cases whose lists are not much shorter. So a list may take as much as
	// pricing that many cases, or listShare times all the work so far, which lifts any cap in time.
	listPricings, listShare = 10, 3
	// A list of leastList is never worth avoiding.
	leastList = 100 * millisecond
	// A list's states grow with about that power of the slack.
	slackPower = 6.0
	// A route of up to that many tasks is short.
	shortRoute = 11
)

// Thresholds.
const (
	// After the top, the first threshold lies retreat times the slack below it. Prices should just fail to refute there.
	retreat = 0.6
	// Each threshold should cost about rungGrowth times the one before: then those before add a third.
	rungGrowth = 4.0
	// One that prices refute is followed by one at most mostClimb higher: cases are slow to come down from far above the optimum.
	mostClimb = 0.03
	// An attempt that could give way to a lower one gets attemptWork, and patience times what the last refutation took.
	attemptWork, patience = 10 * second, 30
	// Most proofs are over before probeAfter. A probe lies probeDrop times the slack below the threshold, or
	// boldDrop times if that would show nothing new.
	probeAfter, probeDrop, boldDrop = second, 1.1, 0.8
	// One with no cuts lies a further probeMargin below: quick labels miss that much of a long route's gain.
	probeMargin = 0.01
	// A scout's list takes scoutList of the attempt's work so far. It is sent if the whole list
	// is scoutAfter times as long, and gets scoutShare of what that will take.
	scoutList, scoutAfter, scoutShare = 0.05, 8, 0.7
)

// The heuristic.
const (
	// It starts with N^4 times startWork, up to mostStart. It then gets earlyShare of the proof's first earlyWork, while
	// better schedules are likely. Of the rest it gets heuristicShare; or gapShare times the gap, up to earlyShare,
	// until it has gone without a gain for as long as it took to the last, and for N³ times hopeWork.
	startWork, mostStart          = 4, second / 4
	heuristicShare, earlyShare    = 1.0 / 16, 5.0 / 16
	earlyWork, gapShare, hopeWork = 4 * second, 15, 1500
	// From overlapAfter on, a round runs on one thread beside the proof.
	overlapAfter = second / 2
)

// Beyond exact search.
const (
	// The heuristic gets half the work of route prices while they are further than surveyGap from
	// all that they can show, and then largeShare times the work of the bounds.
	surveyGap, largeShare = 0.004, 6
	// Each threshold for those lies that share of the way up.
	surveyStep = 0.35
	// A step of those begins by rebuilding a large program.
	surveyWork = 600 * millisecond
	// The forest's penalties stop improving after about that many ascents.
	ascents, ascentWork = 8, 200 * millisecond
)

// Passes over whole schedules.
const (
	// One takes at most about stateWork for each set of tasks, last task and operator. The cases get a tenth of that first.
	stateWork = 50
	// Without the heuristic, only a pass makes a schedule of up to that many tasks.
	passTasks = 40
)

// Cores.
const (
	// One is tried first if a task's round trip takes farTrip of the threshold, or the load is below lightLoad.
	farTrip, lightLoad = 0.8, 0.9
	// coreWork is the least that a core is given.
	coreWork = second
	// Rungs below the top get a share of all work, one in coreShare, until one has failed and they lie closer than the top over leastRung.
	coreShare, leastRung = 4, 400
	// A pass whose layers grow by more than steepGrowth is far from its widest.
	steepGrowth = 1.5
	// shrinkWork is for making the reason for "infeasible" short.
	shrinkWork = 2 * second
)

// Ties.
const (
	// An anneal takes annealWork for each pair of stops, up to mostAnneal; or a third of all before it, up to
	// longAnneal for each pair and to longestAnneal.
	annealWork, mostAnneal    = 20_000, 300 * millisecond
	longAnneal, longestAnneal = 100_000, second
	// Beyond the first few, anneals get tiedShare for each task of what the trials have had: the more tasks, the less hope of a proof.
	firstAnneals, tiedShare = 2, 0.005
	// The load falls by about loadSlope times the share by which the threshold rises.
	// A trial with more than quickSlack will not be quick.
	loadSlope, quickSlack = 1.3, 0.015
	// A climb is at least the threshold over leastClimb.
	leastClimb = 400
	// A trial that could give way to a lower one gets trialWork, and trialPatience times what the last refutation and its own prizes took.
	trialWork, trialPatience = 300 * millisecond, 8
)

// Forced, unless nil, changes every effort, and leaves small questions to their
// cases. Tests set it, to reach paths that only large instances take.
var Forced func(*proof.Effort)

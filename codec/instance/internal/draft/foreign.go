package draft

import (
	"slices"
	"strings"
)

// constraints names what VRPLIB, TSPLIB and VROOM files can say and --ignore
// can drop. Of these, only single windows are modelled.
var constraints = []string{
	"breaks", "capacity", "costs", "distance", "duration", "fixed-edges", "groups", "max-tasks",
	"priority", "prizes", "release", "setup", "shipments", "speed", "steps", "vehicle-types", "windows",
}

// constraint returns the name in constraints for any of its usual spellings.
func constraint(name string) string {
	word := Word(name)
	switch word {
	case "timewindows", "timewindow", "window":
		return "windows"
	case "routeduration", "maxduration", "vehiclesmaxduration", "maxtraveltime":
		return "duration"
	case "maxdistance", "vehiclesmaxdistance":
		return "distance"
	case "demand", "demands", "capacities":
		return "capacity"
	case "speedfactor":
		return "speed"
	}
	if at := slices.IndexFunc(constraints, func(c string) bool { return Word(c) == word }); at >= 0 {
		return constraints[at]
	}
	return ""
}

// Foreign decides what becomes of another program's constraints.
type Foreign struct {
	log     *Log
	ignored []string
}

// NewForeign logs a fault for each name that is no constraint.
func NewForeign(log *Log, ignore []string) Foreign {
	f := Foreign{log: log}
	for _, name := range ignore {
		if known := constraint(name); known != "" {
			f.ignored = append(f.ignored, known)
		} else {
			log.Fault("--ignore", "%s is none of %s%s", Quote(name), strings.Join(constraints, ", "), Suggest(name, constraints))
		}
	}
	return f
}

// Ignores reports whether the user dropped the constraint.
func (f Foreign) Ignores(constraint string) bool {
	ignored := slices.Contains(f.ignored, constraint)
	f.log.seen["dropped"] = f.log.seen["dropped"] || ignored
	return ignored
}

// Dropped reports whether any constraint that was met was dropped.
func (f Foreign) Dropped() bool { return f.log.seen["dropped"] }

// Refuse logs a fault, once for each constraint, unless the user dropped it.
func (f Foreign) Refuse(place, what, constraint string) {
	if !f.Ignores(constraint) && f.log.First("refused "+constraint) {
		f.log.Fault(place, "crewplan does not model %s; --ignore %s solves without it", what, constraint)
	}
}

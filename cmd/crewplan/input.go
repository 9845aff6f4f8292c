package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.com/crewplan/codec/instance"
	"example.com/crewplan/dp"
)

// inputFlags settle what an instance file leaves open.
type inputFlags struct {
	options   instance.Options
	distances string
}

func (f *inputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.IntVar(&f.options.Operators, "operators", 0, "`M` equal operators for a TSPLIB or VRPLIB file (default: its VEHICLES, or 1)")
	flags.StringVar(&f.distances, "distances", "tsplib", "`KIND` of distances between coordinates: tsplib (rounded) or exact")
	flags.BoolVar(&f.options.ShortestPaths, "shortest-paths", false, "let operators pass through other sites")
	flags.StringVar(&f.options.Encoding, "encoding", "", "`NAME` of a text file's encoding, such as windows-1250 (default: by its content)")
	flags.StringSliceVar(&f.options.Ignore, "ignore", nil, "drop these `CONSTRAINTS` of a VRPLIB or VROOM file, such as capacity,windows")
}

// read reads the instance at path, or on standard input for "-", and says on
// standard error what it found.
func (f *inputFlags) read(cmd *cobra.Command, path string) (problem *dp.Problem, err error) {
	if f.distances != "tsplib" && f.distances != "exact" {
		return nil, fmt.Errorf("%w: --distances %q is neither tsplib nor exact", dp.ErrInvalid, f.distances)
	}
	if cmd.Flags().Changed("operators") && f.options.Operators == 0 {
		return nil, fmt.Errorf("%w: --operators must be from 1 to %d, not 0", dp.ErrInvalid, dp.MaxOperators)
	}
	options := f.options
	options.ExactDistances = f.distances == "exact"
	options.Warn = func(message string) { cmd.PrintErrln("warning:", message) }
	if path == "-" {
		problem, err = instance.Read(cmd.InOrStdin(), "standard input", options)
	} else {
		problem, err = instance.ReadFile(path, options)
	}
	// Only the commands that can be told to be quiet are talkative.
	if quiet, noFlag := cmd.Flags().GetBool("quiet"); err == nil && noFlag == nil && !quiet {
		cmd.PrintErrln("Read", describeInstance(problem)+".")
	}
	return problem, err
}

func describeInstance(p *dp.Problem) string {
	count := func(n int, noun string) string {
		if n != 1 {
			noun += "s"
		}
		return fmt.Sprint(n, " ", noun)
	}
	return fmt.Sprintf("%s, %s and %s; the depot is %q",
		count(len(p.Tasks), "task"), count(len(p.Operators), "operator"), count(len(p.Sites), "site"), p.Sites[p.Depot])
}

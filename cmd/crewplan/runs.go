package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"example.com/crewplan/codec/plain"
	"example.com/crewplan/dp"
	"example.com/crewplan/store"
)

func newRunsCommand() *cobra.Command {
	var clean bool
	cmd := &cobra.Command{
		Use:   "runs",
		Short: "List or remove the unfinished runs in the default place",
		Long: `Runs lists the runs that solve has kept in your cache directory. It knows
nothing of those that were given a directory with --run.`,
		Example: `  crewplan runs
  crewplan runs --clean`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			root, err := store.DefaultRoot()
			if err != nil {
				return err
			}
			entries, err := os.ReadDir(root)
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			act, found := listRun, false
			if clean {
				act = cleanRun
			}
			var failures error
			for _, entry := range entries {
				if entry.IsDir() {
					found, failures = true, errors.Join(failures, act(cmd, filepath.Join(root, entry.Name())))
				}
			}
			if !found {
				cmd.PrintErrf("No unfinished runs in %s.\n", plain.Line(root))
			}
			return failures
		},
	}
	cmd.Flags().BoolVar(&clean, "clean", false, "remove them, except those with a solver at work")
	return cmd
}

func listRun(cmd *cobra.Command, dir string) error {
	run, err := store.Open(dir)
	if err != nil {
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\n  unreadable: %s\n", plain.Line(dir), plain.Line(err.Error()))
		return err
	}
	state := "saved " + run.Modified.Format("2006-01-02 15:04")
	if run.Live {
		state = "running"
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\n  %s\n  %s; %s; %s\n",
		plain.Line(dir), describeInstance(run.Problem), describeRun(run), shortSize(run.Bytes), state)
	return err
}

func cleanRun(cmd *cobra.Command, dir string) error {
	report := "Removed %s\n"
	switch err := store.Remove(dir); {
	case errors.Is(err, store.ErrLive):
		report = "Kept %s: it is running\n"
	case errors.Is(err, dp.ErrInvalid):
		report = "Kept %s: it is not a run\n"
	case err != nil:
		return err
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), report, plain.Line(dir))
	return err
}

// describeRun says in a few words how far a run has come.
func describeRun(run *store.Run) string {
	result := run.Checkpoint.Result
	parts := []string{"no schedule yet", "bound " + result.LowerBound.String()}
	switch result.Status {
	case dp.Optimal:
		return "solved, makespan " + result.Makespan.String()
	case dp.Infeasible:
		return "proved infeasible"
	case dp.Feasible:
		parts[0] = "best " + result.Makespan.String()
	}
	if passes := run.Checkpoint.Passes; len(passes) > 0 && passes[len(passes)-1].Outcome == dp.Running {
		pass := passes[len(passes)-1]
		parts = append(parts, fmt.Sprintf("pass %d layer %d/%d", len(passes), len(pass.Layers)-1, pass.Tasks))
	}
	return strings.Join(parts, ", ")
}

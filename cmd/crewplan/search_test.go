//go:build unix

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"example.com/crewplan/store"
)

func TestASignalSavesTheRunAndShowsTheSchedule(t *testing.T) {
	// Without bounds, 40 cities take longer than any test waits.
	instance := "TYPE: TSP\nDIMENSION: 40\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
	for city := 1; city <= 40; city++ {
		instance += fmt.Sprintln(city, city*37%101, city*city%89)
	}
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		dir := filepath.Join(t.TempDir(), "run")
		var stdout, stderr bytes.Buffer
		solver := exec.CommandContext(t.Context(), "crewplan", "solve", "-", "--no-bounds", "--run", dir)
		solver.Stdin, solver.Stdout, solver.Stderr = strings.NewReader(instance), &stdout, &stderr
		if err := solver.Start(); err != nil {
			t.Fatal(err)
		}
		awaitSchedule(t, dir)
		second := exec.Command("crewplan", "resume", dir)
		if said, _ := second.CombinedOutput(); second.ProcessState.ExitCode() != exitFailure || !bytes.Contains(said, []byte("is locked")) {
			t.Errorf("a second solver: %v: %s", second.ProcessState, said)
		}
		if err := solver.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		_ = solver.Wait()
		if solver.ProcessState.ExitCode() != exitInterrupted || !strings.HasPrefix(stdout.String(), "Feasible") ||
			!strings.Contains(stderr.String(), "crewplan resume "+shellWord(dir)) {
			t.Errorf("%v: %v\n%s\n%s", signal, solver.ProcessState, &stdout, &stderr)
		}
	}
}

func awaitSchedule(t *testing.T, dir string) {
	for range 3000 {
		if run, err := store.Open(dir); err == nil && run.Checkpoint.Result.Routes != nil {
			return
		}
		time.Sleep(20 * time.Millisecond)
	}
	t.Fatal("no schedule was committed")
}

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"
)

// unprunedRun stops a run of one operator's tasks at a layer, which then holds
// layer × C(tasks, layer) states.
func unprunedRun(t testing.TB, tasks, layer int) (dir string) {
	type object = map[string]any
	sites, travel, jobs := []string{}, [][]int{}, []object{}
	for a := range tasks + 1 {
		sites, travel = append(sites, fmt.Sprint("site ", a)), append(travel, nil)
		for b := range tasks + 1 {
			travel[a] = append(travel[a], 10+(a*a*7+b*13+a*b)%23)
		}
		jobs = append(jobs, object{"name": fmt.Sprint("task ", a), "site": sites[a], "duration": 40})
	}
	instance, err := json.Marshal(object{"sites": sites, "travel": travel, "tasks": jobs[1:], "operators": []object{{"name": "fitter 1"}}})
	if err != nil {
		t.Fatal(err)
	}
	dir = filepath.Join(t.TempDir(), "run")
	solve := exec.Command("crewplan", "solve", "-", "--quiet", "--no-bounds", "--run", dir, "--stop-at-layer", strconv.Itoa(layer))
	solve.Stdin = bytes.NewReader(instance)
	if output, err := solve.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return dir
}

func TestInspectEndsQuietlyWhenItsReaderLeaves(t *testing.T) {
	export := exec.Command("crewplan", "inspect", unprunedRun(t, 14, 5), "--layer", "5", "--format", "jsonl")
	var stderr bytes.Buffer
	export.Stderr = &stderr
	pipe, err := export.StdoutPipe()
	if err == nil {
		err = export.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	line, err := bufio.NewReader(pipe).ReadBytes('\n')
	pipe.Close()
	_ = export.Wait() // SIGPIPE, as for any filter
	if err != nil || !json.Valid(line) || stderr.Len() > 0 {
		t.Errorf("first line %q, %v; standard error %q", line, err, &stderr)
	}
}

// BenchmarkInspectExport exports a layer of 6.2 million states in a process of its own.
func BenchmarkInspectExport(b *testing.B) {
	const tasks, layer, states = 27, 7, 6_216_210
	dir := unprunedRun(b, tasks, layer)
	overview, err := exec.Command("crewplan", "inspect", dir, "--format", "json").Output()
	if err != nil || !bytes.Contains(overview, fmt.Appendf(nil, `"states": %d,`, states)) {
		b.Fatalf("%v\n%s", err, overview)
	}
	for _, format := range []string{"jsonl", "csv", "text"} {
		b.Run(format, func(b *testing.B) {
			var peak int64
			var cpu time.Duration
			for b.Loop() {
				export := exec.Command("crewplan", "inspect", dir, "--layer", strconv.Itoa(layer), "--format", format)
				export.Stderr = os.Stderr
				if err := export.Run(); err != nil {
					b.Fatal(err)
				}
				cpu += export.ProcessState.UserTime() + export.ProcessState.SystemTime()
				peak = max(peak, int64(export.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)) //nolint:unconvert // 32 bits on some machines
			}
			b.ReportMetric(states*float64(b.N)/b.Elapsed().Seconds(), "states/s")
			b.ReportMetric(states*float64(b.N)/cpu.Seconds(), "states/cpu-s")
			b.ReportMetric(float64(peak)/1024, "peak-MiB")
		})
	}
}

package inspect

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/crewplan/dp"
	"example.com/crewplan/store"
)

func init() {
	// A fixed seed, unless -rapid.seed gives another.
	_ = flag.Set("rapid.seed", "1")
}

var awkward = []string{`=a"b\`, "<script>alert(1)</script>", "\x1b[2J\n", "@Łódź &amp;", `-\N, {x}`}

func problem(tasks int) *dp.Problem {
	p := &dp.Problem{Sites: awkward, Operators: []dp.Operator{{Name: awkward[0]}, {Name: awkward[1], Start: new(2)}}}
	for a := range awkward {
		p.Travel = append(p.Travel, nil)
		for b := range awkward {
			p.Travel[a] = append(p.Travel[a], dp.Time(1+(3*a+5*b)%7)*dp.Unit/4)
		}
	}
	for j := range tasks {
		p.Tasks = append(p.Tasks, dp.Task{Name: fmt.Sprint(awkward[j%5], j), Site: j % 5, Duration: dp.Time(2+j) * dp.Unit})
	}
	return p
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func solve(t *testing.T, p *dp.Problem, search dp.Options) *Run {
	dir := t.TempDir()
	must(store.Solve(t.Context(), p, store.Options{Dir: dir, KeepLayers: true, Search: search}))(t)
	return must(Open(dir))(t)
}

func output(t testing.TB, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	return must(&out, write(&out))(t).String()
}

type exported struct {
	Signature string
	Value     float64
	Routes    []struct {
		Operator, Site string
		Tasks          []string
		Clock          json.Number
	}
}

func export(t *testing.T, run *Run, q Query) (states []exported) {
	text := output(t, func(w io.Writer) error { return run.WriteStates(w, "json", q) })
	return *must(&states, json.Unmarshal([]byte(text), &states))(t)
}

func TestStatesAgreeWithTheVerifier(t *testing.T) {
	p := problem(6)
	for _, search := range []dp.Options{{Method: dp.Paper}, {NoBounds: true, StopAtLayer: new(3)}} {
		states := export(t, solve(t, p, search), Query{Layer: 3})
		if len(states) == 0 {
			t.Fatal("no states")
		}
		for _, s := range states {
			orders := make([][]int, len(s.Routes))
			for o, route := range s.Routes {
				for _, name := range route.Tasks {
					orders[o] = append(orders[o], slices.IndexFunc(p.Tasks, func(t dp.Task) bool { return t.Name == name }))
				}
			}
			routes, _ := dp.Timetable(p, orders) // half the tasks are not done yet
			for o, route := range routes {
				want := dp.Stop{Site: p.Sites[2*o]}
				if len(route.Stops) > 0 {
					want = route.Stops[len(route.Stops)-1]
				}
				if got := s.Routes[o]; got.Site != want.Site || got.Clock.String() != want.End.String() || len(slices.Concat(orders...)) != 3 {
					t.Fatalf("%+v: operator %d should be at %+v", s, o, want)
				}
			}
		}
	}
}

func TestBestIsTheHeadOfTheSortedLayer(t *testing.T) {
	run := solve(t, problem(5), dp.Options{Method: dp.Paper})
	all := export(t, run, Query{Layer: 3})
	slices.SortStableFunc(all, func(a, b exported) int { return int(100 * (a.Value - b.Value)) })
	for _, n := range []int{1, 2, 7, len(all) / 2, len(all), MaxBest} {
		same := func(a, b exported) bool { return a.Signature == b.Signature }
		if got := export(t, run, Query{Layer: 3, Best: n}); !slices.EqualFunc(got, all[:min(n, len(all))], same) {
			t.Errorf("the best %d are %+v", n, got)
		}
	}
}

func TestHistogramCountsEachValueInItsBin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first, step := rapid.Int64Range(0, 1e18).Draw(t, "first"), rapid.SampledFrom([]int64{0, 1, 7, 250_000, 1e6, 3e12}).Draw(t, "step")
		h := newHistogram()
		var values []dp.Time
		for i := range rapid.SampledFrom([]int64{1, 19, 21, 5000}).Draw(t, "values") {
			values = append(values, dp.Time(first/max(step, 1)*step+i*step))
			h.add(values[i])
		}
		bins, total := h.bins(), 0
		for _, b := range bins {
			inside := len(slices.DeleteFunc(slices.Clone(values), func(v dp.Time) bool { return v < b.from || v > b.to }))
			if total += inside; int64(inside) != b.states {
				t.Fatalf("%+v holds %d values", b, inside)
			}
		}
		if total != len(values) || len(bins) > 20 {
			t.Fatalf("%d of %d values in %d bins", total, len(values), len(bins))
		}
		if got := string(appendTime(nil, values[0], "")); got != values[0].String() {
			t.Fatalf("%v is written %s", values[0], got)
		}
	})
}

func files(t *testing.T, dir string) map[string]string {
	contents := map[string]string{}
	for _, entry := range must(os.ReadDir(dir))(t) {
		data := must(os.ReadFile(filepath.Join(dir, entry.Name())))(t)
		contents[entry.Name()] = fmt.Sprint(must(entry.Info())(t).ModTime(), string(data))
	}
	return contents
}

func TestNamesStayTextAndTheRunUntouched(t *testing.T) {
	run := solve(t, problem(3), dp.Options{Method: dp.Paper})
	before := files(t, run.dir)
	run = must(Open(run.dir))(t)
	states := func(format string) string {
		return output(t, func(w io.Writer) error { return run.WriteStates(w, format, Query{Layer: 3}) })
	}
	overview := func(format string) string {
		return output(t, func(w io.Writer) error { return run.WriteOverview(w, format) })
	}
	graph, page := output(t, run.WriteGraph), overview("html")
	for _, text := range []string{states("text"), states("csv"), states("jsonl"), overview("text"), page, graph, output(t, run.WriteCheck)} {
		if strings.Contains(text, "\x1b") {
			t.Errorf("an escape code in %q", text)
		}
	}
	if strings.Contains(page, "<script") {
		t.Error("a name became markup")
	}
	for _, cell := range slices.Concat(must(csv.NewReader(strings.NewReader(states("csv"))).ReadAll())(t)...) {
		if cell != "" && strings.ContainsAny(cell[:1], "=+-@") {
			t.Errorf("the cell %q would be a formula", cell)
		}
	}
	if !maps.Equal(before, files(t, run.dir)) {
		t.Error("the run has changed")
	}
	if _, err := exec.LookPath("dot"); err == nil {
		dot := exec.Command("dot", "-Tsvg")
		dot.Stdin = strings.NewReader(graph)
		if svg := must(dot.Output())(t); !bytes.Contains(svg, []byte(`=a&quot;b\: `)) {
			t.Errorf("Graphviz lost a name:\n%s", svg)
		}
	}
}

func TestTheOverviewReadsNoStates(t *testing.T) {
	run := solve(t, problem(3), dp.Options{Method: dp.Paper})
	overview := func() string {
		return output(t, func(w io.Writer) error { return must(Open(run.dir))(t).WriteOverview(w, "text") })
	}
	want := overview()
	for _, path := range must(filepath.Glob(filepath.Join(run.dir, "*.db")))(t) {
		must(0, os.WriteFile(path, make([]byte, must(os.Stat(path))(t).Size()), 0o600))(t)
	}
	if got := overview(); got != want {
		t.Errorf("with every layer blanked:\n%s\nwant:\n%s", got, want)
	}
}

func TestALiveRunShowsItsFinishedLayer(t *testing.T) {
	p := problem(6)
	stopped := solve(t, p, dp.Options{Method: dp.Paper, StopAtLayer: new(2)})
	want := len(export(t, stopped, Query{Layer: 2}))
	// The solver holds the lock while it reports progress.
	var live *Run
	var states, overview strings.Builder
	var failure error
	look := func(dp.Progress) {
		if live == nil && failure == nil {
			if live, failure = Open(stopped.dir); failure == nil {
				failure = errors.Join(live.WriteStates(&states, "jsonl", Query{Layer: 2}), live.WriteOverview(&overview, "text"))
			}
		}
	}
	must(store.Solve(t.Context(), p, store.Options{Dir: stopped.dir, Search: dp.Options{Method: dp.Paper, Progress: look}}))(t)
	if got := strings.Count(states.String(), "\n"); failure != nil || got != want || !strings.Contains(overview.String(), "being solved now") {
		t.Errorf("%d states, want %d; %v\n%s", got, want, failure, &overview)
	}
}

package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"example.com/crewplan/codec/plain"
	"example.com/crewplan/dp"
)

const (
	redrawEvery = 250 * time.Millisecond
	// A log gets its first line after firstLine, and then ever fewer.
	firstLine, longestSilence = 5 * time.Second, 5 * time.Minute

	barWidth, barSteps = 6, 1000
)

// progress shows a search on standard error: a bar on a terminal, an occasional
// line in a log. It draws on its own clock, so that the solver never waits for it.
type progress struct {
	out io.Writer
	// terminal is out's descriptor, or -1.
	terminal int
	// greeting is said when the search starts.
	greeting string
	done     chan struct{}
	drawing  sync.WaitGroup

	// latest is nil until the search starts.
	latestLock sync.Mutex
	latest     *dp.Progress

	// outLock covers out and the bar.
	outLock sync.Mutex
	bar     *progressbar.ProgressBar
	rate    rate
}

func newProgress(out io.Writer, quiet bool) *progress {
	p := &progress{out: out, terminal: -1, done: make(chan struct{})}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		p.terminal = int(file.Fd())
	}
	if !quiet {
		p.drawing.Go(p.loop)
	}
	return p
}

func (p *progress) update(now dp.Progress) {
	p.latestLock.Lock()
	defer p.latestLock.Unlock()
	if p.latest == nil {
		p.latest = new(dp.Progress)
		if p.greeting != "" {
			p.say(p.greeting)
		}
	}
	*p.latest = now
}

func (p *progress) warn(message string) { p.say("warning: " + plain.Line(message)) }

func (p *progress) say(line string) {
	p.outLock.Lock()
	defer p.outLock.Unlock()
	p.erase()
	fmt.Fprintln(p.out, line)
}

func (p *progress) stop() {
	close(p.done)
	p.drawing.Wait()
	p.erase()
}

func (p *progress) erase() {
	if p.bar == nil {
		return
	}
	_ = p.bar.Clear()
	if runtime.GOOS != "windows" {
		fmt.Fprint(p.out, "\x1b[K") // an echoed ^C lies beyond what the bar clears
	}
}

func (p *progress) snapshot() (now dp.Progress, started bool) {
	p.latestLock.Lock()
	defer p.latestLock.Unlock()
	if p.latest == nil {
		return now, false
	}
	return *p.latest, true
}

func (p *progress) loop() {
	ticker := time.NewTicker(redrawEvery)
	defer ticker.Stop()
	nextLine := firstLine
	for {
		select {
		case <-p.done:
			return
		case <-ticker.C:
		}
		now, started := p.snapshot()
		if !started {
			continue
		}
		elapsed := time.Since(processStart)
		text := describeProgress(now, p.rate.measure(now.States, elapsed))
		if p.terminal >= 0 {
			p.draw(now, text)
		} else if elapsed >= nextLine {
			p.say(fmt.Sprintf("%v: %s", elapsed.Truncate(time.Second), text))
			nextLine = elapsed + min(elapsed, longestSilence)
		}
	}
}

func (p *progress) draw(now dp.Progress, text string) {
	p.outLock.Lock()
	defer p.outLock.Unlock()
	if p.bar == nil {
		p.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(p.out), progressbar.OptionSetWidth(barWidth),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	// A line that wraps cannot be redrawn. The percentage and margins take 12 columns.
	if columns, _, err := term.GetSize(p.terminal); err == nil && columns > 0 && len(text) > columns-barWidth-12 {
		text = strings.ReplaceAll(text, ",", "")
		text = text[:min(len(text), max(0, columns-barWidth-12))]
	}
	share := 0.0
	if now.Layers > 0 {
		share = (float64(now.Layer-1) + now.Done) / float64(now.Layers)
	}
	p.bar.Describe(text)
	_ = p.bar.Set(min(max(int(share*barSteps), 0), barSteps-1)) // at barSteps the bar would end for good
}

// describeProgress puts what matters most first, since a terminal may cut it short.
func describeProgress(now dp.Progress, statesPerSecond float64) string {
	parts := []string{"no schedule yet", "bound " + now.LowerBound.String()}
	if now.Found {
		parts[0] = "best " + now.Makespan.String()
	}
	switch now.Phase {
	case "pass":
		parts = append(parts, fmt.Sprintf("pass %d layer %d/%d", now.Pass, now.Layer, now.Layers))
	case "heuristic":
		parts = append(parts, "improving")
	default:
		parts = append(parts, "bounding")
	}
	if now.States > 0 {
		parts = append(parts, shortCount(float64(now.States))+" states", shortCount(statesPerSecond)+"/s", shortSize(now.DiskBytes))
	}
	return strings.Join(parts, ", ")
}

// A rate is the states a second over the last few seconds.
type rate struct{ samples []sample }

type sample struct {
	states int64
	at     time.Duration
}

func (r *rate) measure(states int64, at time.Duration) float64 {
	const window = int(5 * time.Second / redrawEvery)
	r.samples = append(r.samples[max(0, len(r.samples)-window):], sample{states, at})
	first := r.samples[0]
	if at == first.at || states < first.states {
		return 0
	}
	return float64(states-first.states) / (at - first.at).Seconds()
}

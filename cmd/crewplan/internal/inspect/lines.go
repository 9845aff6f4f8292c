package inspect

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"example.com/crewplan/codec/plain"
	"example.com/crewplan/dp"
)

// A lineFormat writes a state a line. A layer has millions, so names are
// escaped once and lines are appended without allocation.
type lineFormat struct {
	header func(signatureBytes int) string
	append func(line []byte, s *state) []byte
	// between parts two lines, and ending follows the last. empty stands for no lines at all.
	between, ending, empty string
}

func newLineFormat(format string, p *dp.Problem) lineFormat {
	switch format {
	case "jsonl":
		return lineFormat{header: fixed(""), append: escapeNames(p, jsonString).appendJSON, between: "\n", ending: "\n"}
	case "json":
		return lineFormat{header: fixed("[\n"), append: escapeNames(p, jsonString).appendJSON, between: ",\n", ending: "\n]\n", empty: "[]\n"}
	case "csv":
		n := escapeNames(p, func(name string) string { return strings.ReplaceAll(plain.Cell(name), `"`, `""`) })
		header := "signature,value"
		for _, name := range n.operators {
			header += fmt.Sprintf(`,"%[1]s tasks","%[1]s site","%[1]s clock"`, name)
		}
		return lineFormat{header: fixed(header + "\n"), append: n.appendCSV, between: "\n", ending: "\n", empty: header + "\n"}
	}
	header := func(signatureBytes int) string {
		return fmt.Sprintf("%-*s  %*s  operator: tasks (site, clock)\n", max(2*signatureBytes, len("signature")), "signature", valueWidth, "value")
	}
	return lineFormat{header: header, append: escapeNames(p, plain.Line).appendText, between: "\n", ending: "\n", empty: "No states.\n"}
}

func fixed(header string) func(int) string { return func(int) string { return header } }

func jsonString(name string) string {
	quoted, _ := json.Marshal(name) // a string cannot fail
	return string(quoted)
}

// names are a problem's, escaped for one format.
type names struct {
	problem                 *dp.Problem
	tasks, operators, sites []string
}

func escapeNames(p *dp.Problem, escape func(string) string) *names {
	n := &names{problem: p}
	for _, task := range p.Tasks {
		n.tasks = append(n.tasks, escape(task.Name))
	}
	for _, operator := range p.Operators {
		n.operators = append(n.operators, escape(operator.Name))
	}
	for _, site := range p.Sites {
		n.sites = append(n.sites, escape(site))
	}
	return n
}

// site is where an operator stands.
func (n *names) site(operator int, at dp.Position) string {
	if len(at.Tasks) > 0 {
		return n.sites[n.problem.Tasks[at.Tasks[len(at.Tasks)-1]].Site]
	}
	if start := n.problem.Operators[operator].Start; start != nil {
		return n.sites[*start]
	}
	return n.sites[n.problem.Depot]
}

func (n *names) appendTasks(line []byte, tasks []int, separator string) []byte {
	for k, j := range tasks {
		if k > 0 {
			line = append(line, separator...)
		}
		line = append(line, n.tasks[j]...)
	}
	return line
}

func (n *names) appendJSON(line []byte, s *state) []byte {
	line = hex.AppendEncode(append(line, `{"signature":"`...), s.Signature)
	line = appendTime(append(line, `","value":`...), s.value, "null")
	line = append(line, `,"routes":[`...)
	for o, at := range s.positions {
		if o > 0 {
			line = append(line, ',')
		}
		line = append(append(line, `{"operator":`...), n.operators[o]...)
		line = n.appendTasks(append(line, `,"tasks":[`...), at.Tasks, ",")
		line = append(append(line, `],"site":`...), n.site(o, at)...)
		line = append(appendTime(append(line, `,"clock":`...), at.Clock, "null"), '}')
	}
	return append(line, "]}"...)
}

func (n *names) appendCSV(line []byte, s *state) []byte {
	line = appendTime(append(hex.AppendEncode(line, s.Signature), ','), s.value, "")
	for o, at := range s.positions {
		line = n.appendTasks(append(line, `,"`...), at.Tasks, " > ")
		line = append(append(line, `","`...), n.site(o, at)...)
		line = appendTime(append(line, `",`...), at.Clock, "")
	}
	return line
}

const valueWidth = 8

func (n *names) appendText(line []byte, s *state) []byte {
	var buffer [24]byte
	value := appendTime(buffer[:0], s.value, "no way")
	line = hex.AppendEncode(line, s.Signature)
	for range max(len("signature")-2*len(s.Signature), 0) + 2 + max(valueWidth-len(value), 0) {
		line = append(line, ' ')
	}
	line = append(line, value...)
	separator := "  "
	for o, at := range s.positions {
		if len(at.Tasks) == 0 {
			continue
		}
		line = append(append(line, separator...), n.operators[o]...)
		line = n.appendTasks(append(line, ": "...), at.Tasks, " > ")
		line = append(append(line, " ("...), n.site(o, at)...)
		line = append(appendTime(append(line, ", "...), at.Clock, ""), ')')
		separator = "; "
	}
	return line
}

// appendTime is dp.Time.String without the allocation.
func appendTime(line []byte, t dp.Time, noWay string) []byte {
	if t < 0 {
		return append(line, noWay...)
	}
	line = strconv.AppendInt(line, int64(t/dp.Unit), 10)
	fraction := t % dp.Unit
	if fraction != 0 {
		line = append(line, '.')
	}
	for place := dp.Unit / 10; fraction != 0; place /= 10 {
		line, fraction = append(line, byte('0'+fraction/place)), fraction%place
	}
	return line
}

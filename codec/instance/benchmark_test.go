package instance_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"example.com/crewplan/codec/instance"
)

// BenchmarkRead reads a full matrix, with a task at each site, in each format.
func BenchmarkRead(b *testing.B) {
	for _, sites := range []int{20, 200, 2000} {
		var points strings.Builder
		fmt.Fprintf(&points, "DIMENSION: %d\nEDGE_WEIGHT_TYPE: CEIL_2D\nNODE_COORD_SECTION\n", sites)
		random := rand.New(rand.NewPCG(1, 1))
		for node := range sites {
			fmt.Fprintln(&points, node+1, random.IntN(1000), random.IntN(1000))
		}
		p := mustRead(b, points.String(), instance.Options{Operators: 10})
		for _, format := range []struct {
			name, file string
			contents   func() files
		}{
			{"tsplib", "in", func() files { return files{"in": points.String()} }},
			{"json", "in", func() files { return files{"in": asJSON(p)} }},
			{"csv", "", func() files { return asCSV(b, p) }},
			{"xlsx", "in", func() files { return files{"in": asWorkbook(b, p)} }},
		} {
			b.Run(fmt.Sprintf("%s/%d", format.name, sites), func(b *testing.B) {
				path := filepath.Join(format.contents().save(b, b.TempDir()), format.file)
				b.ReportAllocs()
				for b.Loop() {
					_, err := instance.ReadFile(path, instance.Options{Warn: func(string) {}})
					check(b, err)
				}
			})
		}
	}
}

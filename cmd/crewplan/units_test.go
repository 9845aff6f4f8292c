package main

import "testing"

func TestSizes(t *testing.T) {
	for text, want := range map[string]sizeFlag{
		"256MiB": 256 << 20, "64m": 64 << 20, "1.5 GiB": 3 << 29, "20GB": 20e9, "4096": 4096,
		"": 0, "0": 0, "-1MiB": 0, "MiB": 0, "5 pages": 0, "NaN": 0, "1e30": 0,
	} {
		var got sizeFlag
		if err := got.Set(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: %d, %v; want %d", text, got, err, want)
		}
	}
	for bytes, want := range map[int64]string{0: "0B", 1023: "1023B", 1536: "1.5KiB", 1<<20 - 1: "1.0MiB", 120 << 30: "120GiB"} {
		if got := shortSize(bytes); got != want {
			t.Errorf("%d bytes: %s, want %s", bytes, got, want)
		}
	}
}

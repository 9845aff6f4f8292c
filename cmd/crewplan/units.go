package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// A sizeFlag is a positive number of bytes, or 0 if it was not given.
type sizeFlag int64

var sizeUnits = map[string]float64{
	"": 1, "b": 1,
	"k": 1 << 10, "kib": 1 << 10, "kb": 1e3,
	"m": 1 << 20, "mib": 1 << 20, "mb": 1e6,
	"g": 1 << 30, "gib": 1 << 30, "gb": 1e9,
	"t": 1 << 40, "tib": 1 << 40, "tb": 1e12,
}

func (f *sizeFlag) Set(text string) error {
	digits := strings.TrimRightFunc(text, unicode.IsLetter)
	number, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	size := number * sizeUnits[strings.ToLower(text[len(digits):])]
	if err != nil || !(size >= 1 && size <= 1<<60) {
		return errors.New("give a size such as 256MiB or 20GB")
	}
	*f = sizeFlag(size)
	return nil
}

func (f *sizeFlag) String() string { return strconv.FormatInt(int64(*f), 10) }
func (f *sizeFlag) Type() string   { return "size" }

// A durationFlag is a positive time, or 0 if it was not given. A bare number is seconds.
type durationFlag time.Duration

func (f *durationFlag) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	duration, err := time.ParseDuration(text)
	if err != nil || duration <= 0 {
		return errors.New("give a time above zero, such as 90s, 10m or 2h30m")
	}
	*f = durationFlag(duration)
	return nil
}

func (f *durationFlag) String() string {
	if *f == 0 {
		return "0"
	}
	return time.Duration(*f).String()
}

func (f *durationFlag) Type() string { return "time" }

// shortSize gives bytes in at most four digits: 812B, 1.5MiB.
func shortSize(bytes int64) string {
	return shorten(float64(bytes), 1024, "B", "KiB", "MiB", "GiB", "TiB")
}

// shortCount gives a count in at most three digits: 812, 1.5M.
func shortCount(count float64) string { return shorten(count, 1000, "", "k", "M", "G", "T") }

func shorten(n, step float64, units ...string) string {
	at := 0
	for ; n >= step-0.5 && at < len(units)-1; at++ {
		n /= step
	}
	if at > 0 && n < 9.95 {
		return fmt.Sprintf("%.1f%s", n, units[at])
	}
	return fmt.Sprintf("%.0f%s", n, units[at])
}

package dp

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Time is an exact moment or duration, in millionths of the problem's own
// unit: 40 minutes is 40 * Unit.
type Time int64

const (
	// Unit is one minute, second or mile: whatever the problem counts in.
	Unit Time = 1_000_000
	// MaxTime is the largest time that a problem may state.
	MaxTime Time = 1_000_000_000_000 * Unit
	// NoWay in a travel matrix means that there is no direct way.
	NoWay Time = -1

	decimals = 6
)

// String gives the time in units, with no trailing zeros.
func (t Time) String() string {
	sign, size := "", uint64(t)
	if t < 0 {
		sign, size = "-", -size
	}
	whole := sign + strconv.FormatUint(size/uint64(Unit), 10)
	if size%uint64(Unit) == 0 {
		return whole
	}
	return whole + "." + strings.TrimRight(strconv.FormatUint(uint64(Unit)+size%uint64(Unit), 10)[1:], "0")
}

// ParseTime reads a decimal number of units, such as "12.5" or "1e3", without
// rounding. It refuses a negative time, a seventh decimal and more than MaxTime.
func ParseTime(s string) (Time, error) {
	t, err := parseTime(s)
	if err != nil {
		return 0, fmt.Errorf("%.40q %w", s, err)
	}
	return t, nil
}

var (
	errNotNumber = errors.New("is not a number")
	errTooLarge  = errors.New("is larger than the largest time, " + MaxTime.String())
)

func parseTime(s string) (Time, error) {
	s, negative := strings.CutPrefix(s, "-")
	if !negative {
		s = strings.TrimPrefix(s, "+")
	}
	shift := decimals
	if at := strings.IndexAny(s, "eE"); at >= 0 {
		exponent, err := strconv.ParseInt(s[at+1:], 10, 16)
		if err != nil {
			return 0, errNotNumber
		}
		s, shift = s[:at], shift+int(exponent)
	}
	whole, fraction, _ := strings.Cut(s, ".")
	digits := whole + fraction
	if digits == "" || strings.ContainsFunc(digits, func(r rune) bool { return r < '0' || r > '9' }) {
		return 0, errNotNumber
	}
	significant := strings.TrimRight(digits, "0")
	shift += len(digits) - len(significant) - len(fraction)
	significant = strings.TrimLeft(significant, "0")
	switch {
	case significant == "":
		return 0, nil
	case negative:
		return 0, errors.New("is negative")
	case shift < 0:
		return 0, errors.New("has more than 6 decimals")
	case len(significant)+shift > 19:
		return 0, errTooLarge
	}
	n, _ := strconv.ParseUint(significant, 10, 64) // at most 19 digits
	for range shift {
		n *= 10
	}
	if n > uint64(MaxTime) {
		return 0, errTooLarge
	}
	return Time(n), nil
}

package model

import "math/bits"

// MaxExact is the most tasks that a Set, and so an exact search, can hold.
const MaxExact = 128

// A Set of tasks.
type Set struct{ Lo, Hi uint64 }

// All returns the tasks 0 to n-1.
func All(n int) Set {
	if n <= 64 {
		return Set{Lo: 1<<n - 1}
	}
	return Set{Lo: 1<<64 - 1, Hi: 1<<(n-64) - 1}
}

// One returns the set of task j alone. A shift by 64 or more gives 0.
func One(j int) Set { return Set{1 << uint(j), 1 << uint(j-64)} }

func (s Set) Has(j int) bool    { return s.Meets(One(j)) }
func (s Set) With(j int) Set    { return s.Or(One(j)) }
func (s Set) Or(t Set) Set      { return Set{s.Lo | t.Lo, s.Hi | t.Hi} }
func (s Set) And(t Set) Set     { return Set{s.Lo & t.Lo, s.Hi & t.Hi} }
func (s Set) Minus(t Set) Set   { return Set{s.Lo &^ t.Lo, s.Hi &^ t.Hi} }
func (s Set) Meets(t Set) bool  { return s.Lo&t.Lo|s.Hi&t.Hi != 0 }
func (s Set) Within(t Set) bool { return s.Lo&^t.Lo|s.Hi&^t.Hi == 0 }
func (s Set) Empty() bool       { return s.Lo|s.Hi == 0 }
func (s Set) Len() int          { return bits.OnesCount64(s.Lo) + bits.OnesCount64(s.Hi) }

// First returns the lowest task, or MaxExact for the empty set.
func (s Set) First() int {
	if s.Lo != 0 {
		return bits.TrailingZeros64(s.Lo)
	}
	return 64 + bits.TrailingZeros64(s.Hi)
}

// Each yields the tasks in ascending order.
func (s Set) Each(yield func(int) bool) {
	for word, base := s.Lo, 0; ; word &= word - 1 {
		if word == 0 {
			if base != 0 || s.Hi == 0 {
				return
			}
			word, base = s.Hi, 64
		}
		if !yield(base + bits.TrailingZeros64(word)) {
			return
		}
	}
}

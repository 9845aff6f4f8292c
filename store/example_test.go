package store_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"example.com/crewplan/dp"
	"example.com/crewplan/store"
)

func Example() {
	const m = dp.Unit // a minute
	shift := &dp.Problem{
		Sites:     []string{"shaft", "north", "south"},
		Travel:    [][]dp.Time{{0, 12 * m, 9 * m}, {15 * m, 0, 20 * m}, {9 * m, 20 * m, 0}},
		Tasks:     []dp.Task{{Name: "belt splice", Site: 1, Duration: 40 * m, Skills: []string{"welding"}}, {Name: "pump check", Site: 2, Duration: 25 * m}},
		Operators: []dp.Operator{{Name: "fitter 1", Skills: []string{"welding"}}, {Name: "fitter 2"}},
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	result, err := store.Solve(ctx, shift, store.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Makespan)
	for _, route := range result.Routes {
		fmt.Println(route.Operator, "does the", route.Stops[0].Task, "and is back at", route.Return)
	}
	// Output:
	// optimal 67
	// fitter 1 does the belt splice and is back at 67
	// fitter 2 does the pump check and is back at 43
}

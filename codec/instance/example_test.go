package instance_test

import (
	"fmt"
	"log"

	"example.com/crewplan/codec/instance"
)

func ExampleReadFile() {
	problem, err := instance.ReadFile("../../testdata/shift.json", instance.Options{Warn: func(message string) { fmt.Println(message) }})
	if err != nil {
		log.Fatal(err)
	}
	first := problem.Tasks[0]
	fmt.Println(len(problem.Tasks), "tasks;", first.Name, "from minute", first.Earliest, "to", first.Deadline)
	// Output: 14 tasks; splice belt from minute 60 to 180
}

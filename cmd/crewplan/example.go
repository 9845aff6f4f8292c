package main

import (
	_ "embed"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"example.com/crewplan/codec/instance"
)

//go:embed example.json
var exampleShift string

func newExampleCommand() *cobra.Command {
	var output outputFlags
	cmd := &cobra.Command{
		Use:   "example",
		Short: "Write a filled-in instance to start from",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			problem, err := instance.Read(strings.NewReader(exampleShift), "example", instance.Options{})
			if err != nil {
				return err
			}
			if err := output.check(); err != nil {
				return err
			}
			return output.send(cmd, func(w io.Writer) error { return instance.WriteJSON(w, problem) })
		},
	}
	output.registerFormats(cmd, []string{"json"})
	return cmd
}

package main

import (
	_ "embed"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"example.com/crewplan/codec/instance"
	"example.com/crewplan/dp"
)

// exampleShift is testdata/shift.json, which go:embed cannot reach from here.
//
//go:embed example.json
var exampleShift string

func newExampleCommand() *cobra.Command {
	var output instanceOutput
	cmd := &cobra.Command{
		Use:   "example",
		Short: "Write a filled-in instance to start from",
		Long: `Example writes a night shift in a mine, to be edited into your own: as JSON,
as a workbook with a sheet of help, or as a folder of CSV files. It does not
overwrite a file that holds anything else.`,
		Example: `  crewplan example -o shift.xlsx
  crewplan example -o shift/
  crewplan example | crewplan solve -`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := output.check(); err != nil {
				return err
			}
			problem, err := instance.Read(strings.NewReader(exampleShift), "example", instance.Options{})
			if err != nil {
				return err
			}
			if path := output.flags.path; hasContent(path) && !holds(path, problem) {
				return fmt.Errorf("%w: %q is already there and may hold your work; name another, or remove it first", dp.ErrInvalid, path)
			}
			return output.write(cmd, problem)
		},
	}
	output.register(cmd)
	return cmd
}

// hasContent reports whether path is a file or folder that is not empty.
func hasContent(path string) bool {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		entries, _ := os.ReadDir(path)
		return len(entries) > 0
	}
	return err == nil && info.Mode().IsRegular() && info.Size() > 0
}

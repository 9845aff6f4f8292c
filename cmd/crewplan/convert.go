package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/spf13/cobra"

	"example.com/crewplan/codec/instance"
	"example.com/crewplan/dp"
)

func newConvertCommand() *cobra.Command {
	var (
		input  inputFlags
		output instanceOutput
	)
	cmd := &cobra.Command{
		Use:   "convert FILE",
		Short: "Rewrite an instance as JSON, a workbook or CSV files",
		Long: `Convert reads an instance in any format and writes the same instance in the
format of OUT's extension: .json, .xlsx, or .csv for a folder of CSV files. An
OUT with no extension is such a folder too. With no OUT it prints JSON.`,
		Example: `  crewplan convert shift.xlsx -o shift.json
  crewplan convert shift.json -o shift/
  crewplan convert eil51.tsp --operators 3 -o eil51.xlsx`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := output.check(); err != nil {
				return err
			}
			problem, err := input.read(cmd, args[0])
			if err != nil {
				return err
			}
			return output.write(cmd, problem)
		},
	}
	input.register(cmd)
	output.register(cmd)
	return cmd
}

// instanceOutput is outputFlags for an instance, whose CSV form is a folder.
type instanceOutput struct{ flags outputFlags }

func (o *instanceOutput) register(cmd *cobra.Command) {
	o.flags.registerFormats(cmd, []string{"json", "xlsx", "csv"})
}

func (o *instanceOutput) check() error {
	f := &o.flags
	info, err := os.Stat(f.path)
	exists, named := err == nil, f.path != "" && f.path != "-"
	extension := strings.ToLower(filepath.Ext(f.path))
	if f.format == "" && named && (extension == ".csv" || exists && info.IsDir() || !exists && extension == "") {
		f.format = "csv"
	}
	switch {
	case !strings.EqualFold(f.format, "csv"):
		return f.check()
	case !named:
		return fmt.Errorf("%w: an instance in CSV is several files; add -o FOLDER", dp.ErrInvalid)
	case exists && !info.IsDir():
		return fmt.Errorf("%w: -o %q is a file, but an instance in CSV is a folder", dp.ErrInvalid, f.path)
	}
	for _, argument := range f.cmd.Flags().Args() {
		if input, err := os.Stat(argument); err == nil && exists && os.SameFile(info, input) {
			return fmt.Errorf("%w: -o %q would overwrite the input", dp.ErrInvalid, f.path)
		}
	}
	f.format = "csv"
	return nil
}

func (o *instanceOutput) write(cmd *cobra.Command, problem *dp.Problem) error {
	switch o.flags.format {
	case "csv":
		return writeFolder(o.flags.path, problem)
	case "xlsx":
		return o.flags.send(cmd, func(w io.Writer) error { return instance.WriteWorkbook(w, problem) })
	}
	return o.flags.send(cmd, func(w io.Writer) error { return instance.WriteJSON(w, problem) })
}

func writeFolder(path string, problem *dp.Problem) error {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return writeError(path, err)
	}
	err := instance.WriteCSV(problem, func(name string, write func(io.Writer) error) error {
		return writeAtomically(filepath.Join(path, name), write)
	})
	// A table that was there before, such as a grid of qualifications, would be read too.
	if err == nil && !holds(path, problem) {
		return fmt.Errorf("%q was written but reads back as another instance; remove any other tables from it, or write JSON", path)
	}
	return err
}

// holds reports whether the instance at path is the problem.
func holds(path string, problem *dp.Problem) bool {
	found, err := instance.ReadFile(path, instance.Options{})
	return err == nil && reflect.DeepEqual(found, problem)
}

//go:build linux

// Speed prints slmrun's speed and memory beside a plain copy of a frame, which is
// the limit that the machine's memory sets. It times the real command, from a
// plain go build, with its log and checksums. Run it on a quiet machine.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"text/tabwriter"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

func main() {
	log.SetFlags(0)
	long := flag.Bool("long", false, "add the runs of a million frames and of ten minutes")
	inner := flag.String("inner", "", "time one `loop` in this process and print its rate")
	flag.Parse()
	var err error
	if *inner != "" {
		err = timeInner(*inner)
	} else {
		err = measureAll(*long)
	}
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func measureAll(long bool) error {
	dir, err := os.MkdirTemp("", "slmrun-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if output, err := exec.Command("go", "build", "-o", filepath.Join(dir, "slmrun"), "./cmd/slmrun").CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, output)
	}
	if err := writeInputs(dir); err != nil {
		return err
	}
	fmt.Println("kernels:", kernels.InstructionSet())
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	defer table.Flush()
	fmt.Fprintln(table, "measure\tcores\tms a frame\tframes/s\tMiB\t")
	for _, m := range measures {
		if m.long && !long {
			continue
		}
		fmt.Fprintln(os.Stderr, "measuring:", m.name)
		r, err := m.best(dir)
		if err != nil {
			return fmt.Errorf("%s: %w", m.name, err)
		}
		fmt.Fprintf(table, "%s\t%d\t%.3f\t%.0f\t%.0f\t%s\n", m.name, m.cores, 1e3*r.seconds, 1/r.seconds, r.mebibytes, r.note)
	}
	return nil
}

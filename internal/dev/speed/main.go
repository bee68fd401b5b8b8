//go:build linux

// Speed prints slmrun's speed and memory beside a plain copy of a frame, which is
// the limit that the machine's memory sets. It times the real command, from a
// plain go build, with its log and checksums: first with AVX2, which most lab
// computers have, and then with AVX-512 if this one has it. Run it on a quiet machine.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

type options struct {
	long   bool
	beside string
	only   string
	paced  time.Duration
}

func main() {
	log.SetFlags(0)
	var o options
	flag.BoolVar(&o.long, "long", false, "add the run of a million frames")
	flag.StringVar(&o.beside, "beside", "", "time this other slmrun `binary` too, in alternate runs")
	flag.StringVar(&o.only, "only", "", "take only the measures whose names contain this `text`")
	flag.DurationVar(&o.paced, "paced", 0, "only count late frames at 60 Hz for this `time`, beside a bare timer")
	inner := flag.String("inner", "", "time one `loop` in this process and print its rate")
	flag.Parse()
	var err error
	if *inner != "" {
		err = timeInner(*inner)
	} else {
		err = o.run()
	}
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

// A contender is a build of slmrun, in the folder that holds its inputs.
type contender struct {
	name, binary, dir string
	environment       []string
}

func (o options) run() error {
	dir, err := os.MkdirTemp("", "slmrun-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	contenders := []contender{{name: "this build", binary: filepath.Join(dir, "slmrun"), dir: dir}}
	if o.beside != "" {
		other, err := exec.LookPath(o.beside)
		if err == nil {
			other, err = filepath.Abs(other)
		}
		if err != nil {
			return fmt.Errorf("-beside: %w", err)
		}
		contenders = append(contenders, contender{name: o.beside, binary: other, dir: dir})
	}
	if output, err := exec.Command("go", "build", "-o", contenders[0].binary, "./cmd/slmrun").CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, output)
	}
	if err := writeInputs(dir); err != nil {
		return err
	}
	if o.paced > 0 {
		return countLateFrames(contenders, o.paced)
	}
	if kernels.InstructionSet() == "AVX-512" {
		narrow := slices.Clone(contenders)
		for i := range narrow {
			narrow[i].environment = []string{"GODEBUG=cpu.avx512f=off"}
		}
		if err := o.printTable("AVX2", narrow); err != nil {
			return err
		}
	}
	return o.printTable(kernels.InstructionSet(), contenders)
}

func (o options) printTable(instructionSet string, contenders []contender) error {
	fmt.Println("kernels:", instructionSet)
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	defer table.Flush()
	fmt.Fprint(table, "measure\tcores\tms a frame\tframes/s\tMiB\tCPU ms\t")
	if len(contenders) > 1 {
		fmt.Fprint(table, "other: ms\tMiB\tCPU ms\tspeed-up\t")
	}
	fmt.Fprintln(table)
	for _, m := range measures {
		if m.long && !o.long || !strings.Contains(m.name, o.only) {
			continue
		}
		fmt.Fprintln(os.Stderr, "measuring:", m.name)
		results, err := m.best(contenders)
		if err != nil {
			return fmt.Errorf("%s: %w", m.name, err)
		}
		r := results[0]
		fmt.Fprintf(table, "%s\t%d\t%.3f\t%.0f\t%.0f\t%.3f\t", m.name, m.cores, 1e3*r.seconds, 1/r.seconds, r.mebibytes, 1e3*r.cpuSeconds)
		for _, other := range results[1:] {
			fmt.Fprintf(table, "%.3f\t%.0f\t%.3f\t%.2f\t", 1e3*other.seconds, other.mebibytes, 1e3*other.cpuSeconds, other.seconds/r.seconds)
		}
		fmt.Fprintln(table)
	}
	return nil
}

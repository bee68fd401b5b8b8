package experiment_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/slmrun/slmrun/experiment"
	"github.com/slmrun/slmrun/wrap"
)

func ExampleExperiment_Phase() {
	e, err := experiment.Open("kolmogorov_r0_5cm", "seed=1", "aperture.diameter_px=64")
	if err != nil {
		log.Fatal(err)
	}
	phase, diameter, err := e.Phase(1_000_000, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(phase), "values, in rows of", diameter)
	// Output: 4096 values, in rows of 64
}

func ExampleExperiment_Gray() {
	e, err := experiment.Open("von_karman", "seed=1", "slm.width=160", "slm.height=120")
	if err != nil {
		log.Fatal(err)
	}
	gray, err := e.Gray(0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(gray[0].Width, gray[0].Height, gray[0].Bits)
	// Output: 160 120 8
}

// A panel and a camera of the program's own would call a vendor's library.
type (
	panel  struct{}
	camera struct{}
)

func (panel) Show(frame int64, gray []*wrap.Frame) error {
	fmt.Println("frame", frame, "has", len(gray[0].Pix), "pixels")
	return nil
}

func (camera) Image(context.Context, int64) (*wrap.Frame, error) {
	return wrap.NewFrame(32, 32, 12), nil
}

func ExampleExperiment_Run() {
	folder, err := os.MkdirTemp("", "run")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)

	e, err := experiment.Open("kolmogorov_r0_5cm", "slm.width=64", "slm.height=64", "run.frames=2")
	if err != nil {
		log.Fatal(err)
	}
	summary, err := e.Run(context.Background(), experiment.Options{Panel: panel{}, Camera: camera{}, Folder: folder})
	if err != nil {
		log.Fatal(err)
	}
	images, _ := os.ReadDir(filepath.Join(folder, "camera"))
	fmt.Println(summary.Frames, "frames, and last the image", images[1].Name())
	// Output:
	// frame 0 has 4096 pixels
	// frame 1 has 4096 pixels
	// 2 frames, and last the image 000001.png
}

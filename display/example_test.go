package display_test

import (
	"fmt"
	"image"
	"log"
	"runtime"

	"github.com/slmrun/slmrun/display"
)

// In a program, lock the thread in an init function and do this from main.
func Example() {
	runtime.LockOSThread()
	monitors, err := display.Monitors()
	if err != nil {
		log.Fatal(err)
	}
	slm, err := display.Choose(monitors, "")
	if err != nil {
		log.Fatal(err)
	}
	window, err := display.Open(slm)
	if err != nil {
		log.Fatal(err)
	}
	defer window.Close()

	grating := display.Image{Pix: make([]byte, 512*512), Width: 512, Height: 512}
	for i := range grating.Pix {
		grating.Pix[i] = byte(16 * i)
	}
	shown, err := window.Show(grating)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the last row is drawn by", shown.Add(window.Period()))
}

func ExampleChoose() {
	monitors := []display.Monitor{
		{Index: 0, Name: "DELL U2720Q", Connector: "DP-1", Primary: true, Bounds: image.Rect(0, 0, 3840, 2160)},
		{Index: 1, Name: "HE PLUTO-2.1", Connector: "HDMI-1", Bounds: image.Rect(3840, 0, 5760, 1080)},
	}
	fmt.Println(display.Choose(monitors, "pluto"))
	// Output: 1 HE PLUTO-2.1 on HDMI-1 1920×1080 <nil>
}

// Swaps can pace a sequence only if they follow the refresh.
func ExampleWindow_SyncTest() {
	monitors, err := display.Monitors()
	if err != nil {
		log.Fatal(err)
	}
	window, err := display.Open(monitors[len(monitors)-1])
	if err != nil {
		log.Fatal(err)
	}
	defer window.Close()
	sync, err := window.SyncTest()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("locked to the refresh:", sync.Locked, sync)
}

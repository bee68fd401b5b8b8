package profiles_test

import (
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/slmrun/slmrun/profiles"
)

func Example() {
	settings, _, err := profiles.Load(profiles.Sources{
		Profile: "kolmogorov_r0_5cm",
		NoBench: true,
		Sets:    []string{"turbulence.r0=2cm", "slm.model=santec_slm_200"},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("D/r0:", settings.Turbulence.Diameter/settings.Turbulence.R0)
	fmt.Println(settings.SLM.Width, settings.SLM.Height, settings.SLM.Encoding)

	_, err = settings.With(profiles.Overrides{"flow.sped": "3 m/s"})
	fmt.Println(err)
	// Output:
	// D/r0: 25
	// 1920 1200 santec10
	// unknown key "flow.sped"; the nearest is "flow.speed"
}

// A record holds every setting, the drawn seed included, and loads as it was written.
func ExampleSettings_TOML() {
	settings, _, err := profiles.Load(profiles.Sources{Profile: "von_karman", NoBench: true})
	if err != nil {
		log.Fatal(err)
	}
	settings.Replay = true

	record, err := os.CreateTemp("", "record*.toml")
	if err != nil {
		log.Fatal(err)
	}
	defer os.Remove(record.Name())
	_, err = record.Write(settings.TOML())
	if err := errors.Join(err, record.Close()); err != nil {
		log.Print(err)
		return
	}

	again, _, err := profiles.Load(profiles.Sources{Profile: record.Name()})
	fmt.Println(err, again.Seed == settings.Seed, again.Turbulence.OuterScale)
	// Output: <nil> true 5
}

func ExampleEdit() {
	bench := []byte("[slm]\nmodel = \"pluto\" # by the window\n")
	bench, err := profiles.Edit(bench, profiles.Overrides{"slm.wavelength": "633 nm"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", bench)
	// Output:
	// [slm]
	// model = "pluto" # by the window
	// wavelength = "633 nm"
}

func ExampleKeys() {
	for _, key := range profiles.Keys() {
		if key.Name == "flow.speed" {
			fmt.Println(key.Name, key.Unit, key.Default)
		}
	}
	// Output: flow.speed m/s `5 m/s`
}

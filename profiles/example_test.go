package profiles_test

import (
	"fmt"
	"log"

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

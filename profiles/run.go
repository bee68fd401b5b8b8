package profiles

// Run holds what the run command was asked to do, so that the record of a run
// can replay or resume it. Its flags override these; other commands ignore them.
type Run struct {
	Start int64 `key:"start" range:"[0,1e12]" help:"as <--start>"`
	// Frames is 0 for a run that ends with its acquisition, or not at all.
	Frames  int64  `key:"frames" range:"[0,1e12]" absent:"all" help:"as <--frames>"`
	Display string `key:"display" help:"as <--display>: or <monitor>, <window>, <virtual>, <bridge>, <none>"`
}

var defaultRun = Run{Display: "auto"}

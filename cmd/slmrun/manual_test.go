package main

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/profiles"
)

var (
	fencePattern    = regexp.MustCompile("(?ms)^ *```(\\w*)\\n(.*?)^ *```$")
	fileNamePattern = regexp.MustCompile(`^\s*[#%] ([\w.-]+\.\w+)\n`)
	linkPattern     = regexp.MustCompile(`\]\(([^):#]+)[#)]`)
	flagPattern     = regexp.MustCompile(` --([a-z][a-z0-9-]*)`)
)

// TestManual does what each page shows, in an empty folder and with no desktop:
//
//   - A fence whose first line is "# name.ext" (or "% name.ext") is saved as that file.
//   - The lines of an sh fence are run, in order, if they start with slmrun, python or
//     matlab, for which Octave stands in. A bridge gets a free port.
//   - Those of a console fence, after "$ ", must name flags that exist.
//   - A toml fence must hold valid settings.
func TestManual(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the manual's commands need a POSIX shell")
	}
	forEachPage(t, func(t *testing.T, _, text string) {
		t.Parallel()
		r := &reader{T: t, dir: t.TempDir()}
		for _, fence := range fencePattern.FindAllStringSubmatch(text, -1) {
			r.follow(fence[1], fence[2])
		}
	})
}

func TestLinksLeadSomewhere(t *testing.T) {
	forEachPage(t, func(t *testing.T, page, text string) {
		for _, link := range linkPattern.FindAllStringSubmatch(fencePattern.ReplaceAllString(text, ""), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Error(err)
			}
		}
	})
}

func forEachPage(t *testing.T, check func(t *testing.T, page, text string)) {
	pages, _ := filepath.Glob("../../docs/*.md")
	readmes, _ := filepath.Glob("../../README.md")
	if len(pages) == 0 {
		t.Fatal("the manual is missing")
	}
	for _, page := range append(pages, readmes...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			data, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			check(t, page, strings.ReplaceAll(string(data), "\r\n", "\n"))
		})
	}
}

// A reader does what one page says.
type reader struct {
	*testing.T
	dir    string
	bridge string // the address of the one that the page has started
}

func (r *reader) follow(language, body string) {
	if language == "toml" {
		if _, err := profiles.Edit([]byte(body), nil); err != nil {
			r.Errorf("%v, in\n%s", err, body)
		}
	}
	if name := fileNamePattern.FindStringSubmatch(body); name != nil {
		if err := os.WriteFile(filepath.Join(r.dir, name[1]), []byte(body), 0o666); err != nil {
			r.Fatal(err)
		}
		return
	}
	for line := range strings.Lines(strings.ReplaceAll(body, "\\\n", " ")) {
		line = strings.TrimSpace(line)
		if language == "sh" {
			r.obey(line)
		} else if command, ok := strings.CutPrefix(line, "$ slmrun "); ok && language == "console" {
			checkFlagsExist(r.T, command)
		}
	}
}

func (r *reader) obey(line string) {
	switch program, rest, _ := strings.Cut(line, " "); {
	case strings.HasPrefix(line, "python -m slmrun.bridge"):
		source, err := os.ReadFile(filepath.Join(r.dir, strings.Fields(line)[3]))
		if err != nil {
			r.Fatal(err)
		}
		r.bridge, _ = rig.StartBridge(r.T, string(source))
	case program == "python":
		r.runInShell(rig.Python+" -B "+rest, rig.NeedPython(r.T))
	case program == "matlab":
		rig.Need(r.T, "octave-cli")
		r.runInShell("octave-cli --norc " + strings.Replace(rest, "-batch", "--eval", 1))
	case program == "slmrun" && strings.Contains(rest, "--display bridge"):
		r.runInShell(line + " --set bridge.address=" + cmp.Or(r.bridge, "none-was-started"))
	case program == "slmrun":
		r.runInShell(line)
	}
}

func (r *reader) runInShell(line string, env ...string) {
	cmd := exec.CommandContext(r.Context(), "sh", "-c", line)
	cmd.Dir = r.dir
	cmd.Env = slices.Concat(os.Environ(), env, []string{
		"DISPLAY=", "WAYLAND_DISPLAY=", "SLMRUN=", "SLMRUN_BENCH=", "HOME=" + r.dir, "XDG_CONFIG_HOME=" + r.dir, "AppData=" + r.dir,
	})
	output, err := cmd.CombinedOutput()
	if err != nil {
		r.Fatalf("%s: %v\n%s", line, err, output)
	}
	r.Logf("$ %s\n%s", line, output)
}

// findingCommands is held while cobra searches, which alters the commands.
var findingCommands sync.Mutex

func checkFlagsExist(t *testing.T, line string) {
	findingCommands.Lock()
	defer findingCommands.Unlock()
	// What is quoted or follows belongs to another program.
	line = line[:strings.IndexAny(line+"#", `#|;&"'`)]
	cmd, _, err := root.Find(withDefaultCommand(strings.Fields(line)))
	if err != nil {
		t.Errorf("slmrun %s: %v", line, err)
		return
	}
	for _, flag := range flagPattern.FindAllStringSubmatch(" "+line, -1) {
		if cmd.Flag(flag[1]) == nil && flag[1] != "help" && flag[1] != "version" {
			t.Errorf("slmrun %s: there is no --%s", line, flag[1])
		}
	}
}

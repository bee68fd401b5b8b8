package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/profiles"
)

var (
	fencePattern    = regexp.MustCompile("(?ms)^ *```(\\w*)\\n(.*?)^ *```$")
	fileNamePattern = regexp.MustCompile(`^\s*# ([\w.-]+\.\w+)\n`)
	linkPattern     = regexp.MustCompile(`\]\(([^):#]+)[#)]`)
	flagPattern     = regexp.MustCompile(` --([a-z][a-z-]*)`)
)

// TestManual does what each page shows, in an empty folder and with no desktop:
//
//   - A fence whose first line is "# name.ext" is saved as that file.
//   - The lines of an sh fence that start with slmrun are run, in order.
//   - Those of a console fence, after "$ ", must name flags that exist.
//   - A toml fence must hold valid settings.
func TestManual(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the manual's commands need a POSIX shell")
	}
	forEachPage(t, func(t *testing.T, _, text string) {
		dir := t.TempDir()
		for _, fence := range fencePattern.FindAllStringSubmatch(text, -1) {
			followFence(t, dir, fence[1], fence[2])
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

func followFence(t *testing.T, dir, language, body string) {
	if language == "toml" {
		if _, err := profiles.Edit([]byte(body), nil); err != nil {
			t.Errorf("%v, in\n%s", err, body)
		}
	}
	if name := fileNamePattern.FindStringSubmatch(body); name != nil {
		if err := os.WriteFile(filepath.Join(dir, name[1]), []byte(body), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for line := range strings.Lines(strings.ReplaceAll(body, "\\\n", " ")) {
		line = strings.TrimSpace(line)
		if language == "sh" && strings.HasPrefix(line, "slmrun") {
			runInShell(t, dir, line)
		} else if command, ok := strings.CutPrefix(line, "$ slmrun "); ok && language == "console" {
			checkFlagsExist(t, command)
		}
	}
}

func runInShell(t *testing.T, dir, line string) {
	cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "DISPLAY=", "WAYLAND_DISPLAY=", "SLMRUN_BENCH=", "HOME="+dir, "XDG_CONFIG_HOME="+dir, "AppData="+dir)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", line, err, output)
	}
}

func checkFlagsExist(t *testing.T, line string) {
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

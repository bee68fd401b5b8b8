package profiles

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the generated tables of docs/settings.md")

const manualPath = "../docs/settings.md"

// A generated table follows a comment that names its content: "profiles", or
// "keys" and the tables of the schema, with "top" for the keys outside any.
var generatedPattern = regexp.MustCompile(`(?m)^<!-- generated: (.*) -->\n(?:\n(?:\|.*\n)+)?`)

func tableOfKeys(tables []string) (rows string) {
	rows = "| key | default | meaning |\n|---|---|---|\n"
	for _, wanted := range tables {
		for _, key := range Keys() {
			if table, _, inTable := strings.Cut(key.Name, "."); table == wanted && inTable || wanted == "top" && !inTable {
				row := fmt.Sprintf("| `%s` | %s | %s |\n", key.Name, key.Default, strings.ReplaceAll(key.Help, "|", `\|`))
				rows += strings.ReplaceAll(row, "|  |", "| |")
			}
		}
	}
	return rows
}

func tableOfProfiles() (rows string) {
	rows = "| name | shows |\n|---|---|\n"
	for _, profile := range Builtins() {
		rows += fmt.Sprintf("| `%s` | %s |\n", profile.Name, profile.Description)
	}
	return rows
}

func TestManualIsUpToDate(t *testing.T) {
	stored, err := os.ReadFile(manualPath)
	if err != nil {
		t.Fatal(err)
	}
	page := generatedPattern.ReplaceAllStringFunc(string(stored), func(block string) string {
		comment, _, _ := strings.Cut(block, "\n")
		content := strings.Fields(generatedPattern.FindStringSubmatch(block)[1])
		if content[0] == "profiles" {
			return comment + "\n\n" + tableOfProfiles()
		}
		return comment + "\n\n" + tableOfKeys(content[1:])
	})
	if *update {
		if err := os.WriteFile(manualPath, []byte(page), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if page != string(stored) {
		t.Error("docs/settings.md is stale; run: go test ./profiles -run Manual -update")
	}
	tables := strings.Join(generatedPattern.FindAllString(page, -1), "")
	for _, key := range Keys() {
		if rows := strings.Count(tables, "\n| `"+key.Name+"` |"); rows != 1 {
			t.Errorf("docs/settings.md has %d rows for %s; name its table in one <!-- generated: keys … --> comment", rows, key.Name)
		}
	}
	for _, model := range Models() {
		if !strings.Contains(page, fmt.Sprintf("| `%s` | %d×%d |", model.Name, model.Width, model.Height)) {
			t.Errorf("the size of %s is not as documented", model.Name)
		}
	}
}

func TestKeysDescribeThemselvesTruly(t *testing.T) {
	for _, key := range Keys() {
		if key.Help == "" {
			t.Errorf("%s has no help tag", key.Name)
		}
		initial, f, inSettings := defaults.find(key.Name)
		if !inSettings {
			continue
		}
		unnamed := slices.DeleteFunc(slices.Clone(f.choices), func(choice string) bool { return strings.Contains(key.Default+key.Help, choice) })
		if len(unnamed) > 0 {
			t.Errorf("the help of %s lacks the choices %v", key.Name, unnamed)
		}
		if f.absent != "" {
			if !initial.IsZero() {
				t.Errorf("%s has an absent tag, which hides its default %s", key.Name, formatValue(plain(initial)))
			}
		} else if key.Default != "" {
			s := Defaults()
			_, value, _ := parseSet(key.Name + "=" + strings.Trim(key.Default, "`"))
			if err := new(layer).apply(s, map[string]any{key.Name: value}); err != nil || !s.isDefault(key.Name) {
				t.Errorf("the default of %s is %s, not %s (%v)", key.Name, formatValue(plain(initial)), key.Default, err)
			}
		}
	}
}

package profiles

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/slmrun/slmrun/internal/file/text"
)

// maxFileBytes leaves room for the greatest number of changes.
const maxFileBytes = 32 << 20

// maxKeys bounds the keys outside lists of tables. The schema has about a
// hundred, and the TOML library takes time in the square of their number.
const maxKeys = 5000

// maxMarks bounds the punctuation between one [[changes]] and the next, and with
// it the parser's memory. It has room for 64 planes of 500 static modes.
const maxMarks = 250_000

// checkBulk refuses, before any parsing, what is too large to be settings.
func checkBulk(document string) error {
	changes := -1
	for part := range strings.SplitSeq(document, "[[changes]]") {
		marks := 0
		for _, mark := range []string{",", ".", "=", "[", "{"} {
			marks += strings.Count(part, mark)
		}
		changes++
		if changes > MaxChanges {
			return fmt.Errorf("has more than the limit of %d changes", MaxChanges)
		}
		if marks > maxMarks {
			return errors.New("has far more keys or values than any settings file; a long table goes in a file of its own")
		}
	}
	return nil
}

// parseDocument reads a TOML file as an editor saved it.
func parseDocument(name string, data []byte) (tree map[string]any, lines map[string]int, err error) {
	document, err := text.Decode(data)
	if err == nil {
		err = checkBulk(document)
	}
	if err != nil {
		return nil, nil, &Error{name, err.Error()}
	}
	source := []byte(mendDocument(document))
	lines = map[string]int{}
	keys := 0
	for _, e := range scan(source) {
		if _, seen := lines[e.key]; !seen {
			lines[e.key] = e.line
		}
		keys++
		if strings.HasPrefix(e.key, "changes[") && strings.HasSuffix(e.key, "]") {
			keys = 0
		}
		if keys > maxKeys {
			return nil, nil, &Error{name, fmt.Sprintf("has more than %d keys, so it is no settings file", maxKeys)}
		}
	}
	if err := toml.Unmarshal(source, &tree); err != nil {
		return nil, nil, syntaxError(name, source, err)
	}
	return tree, lines, nil
}

var (
	pathValuePattern = regexp.MustCompile(`\b(?:lut|flatness|table|phase_map|cn2|port|monitor|response|folder|file)"?\s*=\s*"[^"\n]*\\[^"\n]*"`)
	escapePattern    = regexp.MustCompile(`\\(?:\\|u[0-9a-fA-F]{4})`)
)

// mendDocument undoes what pasting does to TOML.
func mendDocument(document string) string { return plainSpaces(protectBackslashes(document)) }

var (
	oddSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2007", " ", "\u2009", " ", "\u200b", "")
	// partPattern finds a comment, a string, or a stretch with neither.
	partPattern = regexp.MustCompile(`#.*|"""(?s:.*?)"""|'''(?s:.*?)'''|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|[^#"']+`)
)

// plainSpaces replaces the non-breaking spaces that come with text from a web
// page or a PDF. It leaves strings to the decoder, since a file's name may have one.
func plainSpaces(document string) string {
	if oddSpaces.Replace(document) == document {
		return document
	}
	return partPattern.ReplaceAllStringFunc(document, func(part string) string {
		if part[0] == '"' || part[0] == '\'' {
			return part
		}
		return oddSpaces.Replace(part)
	})
}

// protectBackslashes keeps a Windows path that was pasted between double quotes
// as it stands. TOML would refuse "C:\Users", and find a line break in "luts\new.csv".
func protectBackslashes(document string) string {
	if !strings.Contains(document, `\`) {
		return document
	}
	return pathValuePattern.ReplaceAllStringFunc(document, func(match string) string {
		if !strings.Contains(escapePattern.ReplaceAllString(match, ""), `\`) {
			return match
		}
		return strings.ReplaceAll(match, `\`, `\\`)
	})
}

var bareValuePattern = regexp.MustCompile(`^\s*([\w.]+)\s*=\s*([^"'\[{#\s][^#]*?)\s*(#.*)?$`)

func syntaxError(name string, source []byte, err error) error {
	message := "not valid TOML: " + strings.TrimPrefix(err.Error(), "toml: ")
	decodeError, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return &Error{name, message}
	}
	row, _ := decodeError.Position()
	line := ""
	if lines := strings.SplitN(string(source), "\n", row+1); row >= 1 && row <= len(lines) {
		line = strings.TrimSpace(lines[row-1])
	}
	switch bare := bareValuePattern.FindStringSubmatch(line); {
	case strings.ContainsAny(line, "“”„‘’"):
		message += `; use straight quotes (") in place of curly ones`
	case strings.Contains(message, "already"):
	case bare != nil && (strings.EqualFold(bare[2], "true") || strings.EqualFold(bare[2], "false")):
		message += "; write " + strings.ToLower(bare[2])
	case bare != nil:
		message += fmt.Sprintf(`; text and quantities go in quotes: %s = "%s"`, clip(bare[1]), clip(bare[2]))
	default:
		message += fmt.Sprintf(", in %q", clip(line))
	}
	return &Error{fmt.Sprintf("%s:%d", name, row), message}
}

// expression is a table's header or a key with its value, at any depth.
type expression struct {
	key      string // in full, such as "planes[0].slm.lut"
	isHeader bool
	inline   bool // within another key's value
	line     int
	// end is the offset past the value or the header's last name, and
	// keyEnd that past the key.
	keyEnd, end int
}

// scan lists a document's expressions in order, up to any syntax error.
func scan(source []byte) []expression {
	s := scanner{source: source, line: 1, entries: map[string]int{}}
	var parser unstable.Parser
	parser.Reset(source)
	for prefix := ""; parser.NextExpression(); {
		if node := parser.Expression(); node.Kind == unstable.KeyValue {
			s.keyValue(node, prefix, 0)
		} else {
			prefix = s.header(node) + "."
		}
	}
	return s.found
}

type scanner struct {
	source       []byte
	offset, line int
	entries      map[string]int // the length so far of each list of tables
	found        []expression
}

// advance moves past one name of a key.
func (s *scanner) advance(name *unstable.Node) {
	end := max(s.offset, int(name.Raw.Offset+name.Raw.Length))
	s.line += bytes.Count(s.source[s.offset:end], []byte("\n"))
	s.offset = end
}

func (s *scanner) header(node *unstable.Node) (key string) {
	for names := node.Key(); names.Next(); {
		s.advance(names.Node())
		key = clip(strings.TrimPrefix(key+"."+string(names.Node().Data), "."))
		if names.IsLast() && node.Kind == unstable.ArrayTable {
			s.entries[key]++
			if s.entries[key] == 1 {
				s.found = append(s.found, expression{key: key, isHeader: true, line: s.line, end: s.offset})
			}
		}
		if count := s.entries[key]; count > 0 {
			key = fmt.Sprintf("%s[%d]", key, count-1)
		}
	}
	s.found = append(s.found, expression{key: key, isHeader: true, line: s.line, end: s.offset})
	return key
}

func (s *scanner) keyValue(node *unstable.Node, key string, depth int) {
	for names := node.Key(); names.Next(); {
		s.advance(names.Node())
		key = clip(key+string(names.Node().Data)) + "."
	}
	key = strings.TrimSuffix(key, ".")
	s.found = append(s.found, expression{key: key, inline: depth > 0, line: s.line, keyEnd: s.offset, end: int(node.Raw.Offset + node.Raw.Length)})
	s.value(node.Value(), key, depth+1)
}

func (s *scanner) value(node *unstable.Node, key string, depth int) {
	i := 0
	for children := node.Children(); children.Next(); i++ {
		switch child := children.Node(); child.Kind {
		case unstable.KeyValue:
			s.keyValue(child, key+".", depth)
		case unstable.InlineTable, unstable.Array:
			s.value(child, clip(fmt.Sprintf("%s[%d]", key, i)), depth)
		}
	}
}

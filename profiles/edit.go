package profiles

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/text"
)

// Edit returns a TOML document, in UTF-8, with the keys set and its comments
// and layout kept. A nil value is written as "none", and so is a key whose place
// a new one takes. An empty document is a
// new one. It refuses to return a document whose keys would not load.
func Edit(document []byte, values Overrides) ([]byte, error) {
	if err := checkDocument(document); err != nil {
		return nil, err
	}
	decoded, _ := text.Decode(document) // which checkDocument has tried
	source := []byte(mendDocument(decoded))
	if len(source) > 0 && !bytes.HasSuffix(source, []byte("\n")) {
		source = append(source, '\n')
	}
	plainValues := values.plain()
	if err := new(layer).apply(Defaults(), plainValues); err != nil {
		return nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		source = setKey(source, key, formatValue(plainValues[key]))
	}
	source = takeBackRivals(source, plainValues)
	if err := checkDocument(source); err != nil {
		return nil, fmt.Errorf("cannot edit a file laid out like this one: %w", err)
	}
	if bytes.Contains(document, []byte("\r")) {
		source = bytes.ReplaceAll(source, []byte("\n"), []byte("\r\n"))
	}
	return source, nil
}

// takeBackRivals keeps a document from giving one thing in two ways, as it would
// with a new aperture.diameter_px beside an old aperture.diameter.
func takeBackRivals(source []byte, values map[string]any) []byte {
	for _, old := range scan(source) {
		replaced := slices.ContainsFunc(rivalsOf(old.key), func(rival string) bool { return values[rival] != nil && values[rival] != "none" })
		if replaced && values[old.key] == nil && old.key != r0Key { // which has a default, and so cannot be none
			source = setKey(source, old.key, `"none"`)
		}
	}
	return source
}

func checkDocument(document []byte) error {
	return Defaults().applyDocument(&layer{name: "line"}, document)
}

func setKey(source []byte, key, value string) []byte {
	insert := func(at int, text string) []byte { return slices.Insert(source, at, []byte(text)...) }
	lineAfter := func(offset int) int { return offset + bytes.IndexByte(source[offset:], '\n') + 1 }
	table, name, inTable := strings.Cut(key, ".")

	// A new key follows the last of its table, spelled as that one is.
	after, spelling := -1, key
	atTop := true
	expressions := scan(source)
	for _, e := range expressions {
		if e.key == key && !e.isHeader {
			equals := e.keyEnd + bytes.IndexByte(source[e.keyEnd:], '=')
			return slices.Replace(source, equals+1, e.end, []byte(" "+value)...)
		}
	}
	for _, e := range expressions {
		atTop = atTop && !e.isHeader
		switch {
		case e.inline:
		case !inTable && atTop:
			after = lineAfter(e.end)
		case e.key == table && !e.isHeader: // table = { … }
			brace := e.keyEnd + bytes.IndexByte(source[e.keyEnd:], '{') + 1
			separator := ","
			if len(bytes.TrimSpace(source[brace:e.end-1])) == 0 {
				separator = ""
			}
			return insert(brace, " "+name+" = "+value+separator)
		case inTable && (e.key == table || strings.HasPrefix(e.key, table+".") && !strings.Contains(e.key, "[") && !e.isHeader):
			after = lineAfter(e.end)
			if !atTop {
				spelling = name
			}
		}
	}
	switch {
	case after >= 0 || !inTable:
		return insert(max(after, 0), spelling+" = "+value+"\n")
	case len(source) > 0:
		source = append(source, '\n')
	}
	return fmt.Appendf(source, "[%s]\n%s = %s\n", table, name, value)
}

package profiles

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
)

// MarshalJSON encodes the settings tree in SI. Keys that were left out are
// absent, and infinity is the string "inf".
func (s *Settings) MarshalJSON() ([]byte, error) {
	return json.Marshal(mapLeaves(plain(reflect.ValueOf(s)), func(leaf any) any {
		if leaf == math.Inf(1) {
			return "inf"
		}
		return leaf
	}))
}

// ParseJSON reads a part of the settings tree, nested or with dotted keys; null
// takes a key back. It checks each value, and refuses keys that name files, so
// the caller can take it from the network.
func ParseJSON(data []byte) (Overrides, error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var tree map[string]any
	err := decoder.Decode(&tree)
	if _, end := decoder.Token(); err == nil && (tree == nil || end != io.EOF) {
		err = errors.New("found something else")
	}
	if err != nil {
		return nil, &Error{Message: fmt.Sprintf(`want one JSON object such as {"turbulence": {"r0": "2 cm"}}: %v`, err)}
	}
	mapLeaves(tree, fromJSON)
	values := flatten(tree, settingsType)
	scratch := Defaults()
	if err := new(layer).apply(scratch, values); err != nil {
		return nil, err
	}
	if scratch.Camera.Folder != "" {
		return nil, &Error{Message: "camera.folder names a folder, which cannot be done remotely"}
	}
	return values, scratch.MapFiles(func(key, _ string) (string, error) {
		return "", &Error{Message: key + " names a file, which cannot be done remotely"}
	})
}

func fromJSON(leaf any) any {
	switch leaf := leaf.(type) {
	case nil:
		return "none"
	case json.Number:
		if whole, err := leaf.Int64(); err == nil {
			return whole
		}
		value, _ := leaf.Float64() // overflow gives an infinity
		return value
	}
	return leaf
}

// mapLeaves replaces, in place, everything that is not a list or a table.
func mapLeaves(value any, replace func(leaf any) any) any {
	switch value := value.(type) {
	case []any:
		for i, item := range value {
			value[i] = mapLeaves(item, replace)
		}
		return value
	case map[string]any:
		for key, item := range value {
			value[key] = mapLeaves(item, replace)
		}
		return value
	}
	return replace(value)
}

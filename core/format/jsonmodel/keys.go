package jsonmodel

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// checkKeys refuses a key that an object repeats: the decoder would keep one value
// and lose the other. data must be a valid document.
func checkKeys(data []byte) error {
	return checkValue(json.NewDecoder(bytes.NewReader(data)), data)
}

func checkValue(decoder *json.Decoder, data []byte) error {
	opening, err := decoder.Token()
	if _, nests := opening.(json.Delim); !nests {
		return err
	}
	var keys []string
	for decoder.More() {
		if opening == json.Delim('{') {
			token, err := decoder.Token()
			if err != nil {
				return err
			}
			key, _ := token.(string)
			if slices.ContainsFunc(keys, func(seen string) bool { return strings.EqualFold(seen, key) }) {
				return fmt.Errorf("line %d: the key %q is repeated", lineAt(data, decoder.InputOffset()), key)
			}
			keys = append(keys, key)
		}
		if err := checkValue(decoder, data); err != nil {
			return err
		}
	}
	_, err = decoder.Token()
	return err
}

func lineAt(data []byte, offset int64) int {
	return 1 + bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n"))
}

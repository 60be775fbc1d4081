package solve

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/hullcut/hullcut/core/format"
	"github.com/hullcut/hullcut/core/format/jsonmodel"
	"github.com/hullcut/hullcut/core/format/nl"
	"github.com/hullcut/hullcut/core/model"
)

// ReadFile reads a .nl file or a JSON model file, told apart by name or contents.
func ReadFile(path string) (*nl.File, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, format.Plain(path, err)
	}
	if !strings.EqualFold(filepath.Ext(path), ".json") && !bytes.HasPrefix(bytes.TrimSpace(format.Decode(data)), []byte("{")) {
		return nl.ReadNamed(path, data)
	}
	m, err := jsonmodel.Unmarshal(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &nl.File{Model: m}, nil
}

// WriteFile writes m in the format that path's ending names: .json or .nl.
func WriteFile(path string, m *model.Model) error {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".json":
		return jsonmodel.WriteFile(path, m)
	case ".nl":
		return nl.WriteFile(path, m)
	}
	return fmt.Errorf("%s: the name should end in .nl or .json", path)
}

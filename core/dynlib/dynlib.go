// Package dynlib finds and loads the outside engines at run time, so that
// Hullcut builds and runs without them.
package dynlib

/*
#cgo LDFLAGS: -ldl
#cgo CFLAGS: -D_GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

static const char *own_path(void) {
  Dl_info info;
  return dladdr((void *)own_path, &info) ? info.dli_fname : "";
}

static void *open_library(const char *path, int loaded_only, char *error, size_t size) {
  void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL | (loaded_only ? RTLD_NOLOAD : 0));
  const char *cause = handle ? NULL : dlerror();
  snprintf(error, size, "%s", cause ? cause : "");
  return handle;
}
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"unsafe"
)

// Library is a loaded shared library. It is never unloaded.
type Library struct {
	Path string
	// Shared is set if the process held the library before.
	Shared bool
	handle unsafe.Pointer
}

// Search says where to look for a library.
type Search struct {
	Variable   string   // an environment variable with its path, or "none"
	Names      []string // file names, the preferred one first
	PreferHost bool     // use a copy that the process already holds
}

// Open loads the library named by the environment variable, or else the first
// one found beside Hullcut's own library or program, in an added folder, or on the
// system's path.
func (s Search) Open() (*Library, error) {
	stated := getenv(s.Variable)
	if stated == "none" {
		return nil, fmt.Errorf("%s is none", s.Variable)
	}
	if s.PreferHost {
		for _, name := range s.Names {
			if library, err := open(name, true); err == nil {
				return library, nil
			}
		}
	}
	if stated != "" {
		library, err := open(stated, false)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.Variable, err)
		}
		return library, nil
	}
	for _, folder := range slices.Concat(nearbyFolders(), addedFolders(), []string{""}) {
		for _, name := range s.Names {
			if library, err := open(filepath.Join(folder, name), false); err == nil {
				return library, nil
			}
		}
	}
	return nil, fmt.Errorf("%s not found", s.Names[0])
}

// getenv asks C, as Go's copy of the environment misses what a host has set since it started.
func getenv(variable string) string {
	name := C.CString(variable)
	defer C.free(unsafe.Pointer(name))
	return C.GoString(C.getenv(name))
}

var added struct {
	sync.Mutex
	folders []string
}

// AddFolder names one more place to look in, for libraries that are not loaded yet.
func AddFolder(folder string) {
	added.Lock()
	defer added.Unlock()
	if !slices.Contains(added.folders, folder) {
		added.folders = append(added.folders, folder)
	}
}

func addedFolders() []string {
	added.Lock()
	defer added.Unlock()
	return slices.Clone(added.folders)
}

func nearbyFolders() []string {
	var folders []string
	// In a program dladdr gives argv[0], which need not say where the program is.
	if own := C.GoString(C.own_path()); len(os.Args) == 0 || own != os.Args[0] {
		if library, err := filepath.Abs(own); err == nil && own != "" {
			folders = append(folders, filepath.Join(filepath.Dir(library), "hullcut"), filepath.Dir(library))
		}
	} else if program, err := os.Executable(); err == nil {
		prefix := filepath.Dir(filepath.Dir(program))
		folders = append(folders, filepath.Join(prefix, "lib", "hullcut"), filepath.Join(prefix, "lib"))
	}
	return folders
}

func open(path string, loadedOnly bool) (*Library, error) {
	// A library finds its own dependencies beside its real file, not beside a link.
	if filepath.IsAbs(path) {
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			path = resolved
		}
	}
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	var cause [512]C.char
	var flag C.int
	if loadedOnly {
		flag = 1
	}
	handle := C.open_library(name, flag, &cause[0], C.size_t(len(cause)))
	if handle == nil {
		return nil, errors.New(C.GoString(&cause[0]))
	}
	return &Library{path, loadedOnly, handle}, nil
}

// Symbols returns the addresses of the named functions.
func (l *Library) Symbols(names ...string) ([]unsafe.Pointer, error) {
	addresses := make([]unsafe.Pointer, len(names))
	for i, name := range names {
		text := C.CString(name)
		addresses[i] = C.dlsym(l.handle, text)
		C.free(unsafe.Pointer(text))
		if addresses[i] == nil {
			return nil, fmt.Errorf("%s lacks %s", l.Path, name)
		}
	}
	return addresses, nil
}

package main

// #include "bridge.h"
import "C"

import "sync"

// handles maps the ids that callers hold to objects. No id is used twice, so a
// freed handle stays invalid.
var handles = struct {
	sync.RWMutex
	objects map[C.uint64_t]any
	last    C.uint64_t
}{objects: map[C.uint64_t]any{}}

func register(object any) C.uint64_t {
	handles.Lock()
	defer handles.Unlock()
	handles.last++
	handles.objects[handles.last] = object
	return handles.last
}

func notA(kind string) error {
	return failf(C.HULLCUT_ERROR_HANDLE, "the %s handle is zero, freed, or of another kind", kind)
}

func resolve[T any](kind string, id C.uint64_t) (*T, error) {
	handles.RLock()
	defer handles.RUnlock()
	if object, ok := handles.objects[id].(*T); ok {
		return object, nil
	}
	return nil, notA(kind)
}

func release[T any](kind string, id C.uint64_t) C.hullcut_code {
	return guard(func() error {
		handles.Lock()
		defer handles.Unlock()
		if _, ok := handles.objects[id].(*T); !ok && id != 0 {
			return notA(kind)
		}
		delete(handles.objects, id)
		return nil
	})
}

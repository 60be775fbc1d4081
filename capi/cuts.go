package main

// #include "bridge.h"
import "C"

import "github.com/hullcut/hullcut/core/separate"

func withCuts(handle C.hullcut_cuts, body func(a *separate.Answer) error) C.hullcut_code {
	return guard(func() error {
		a, err := resolve[separate.Answer]("cuts", handle.id)
		if err != nil {
			return err
		}
		return body(a)
	})
}

//export hcCutsSize
func hcCutsSize(handle C.hullcut_cuts, cuts, bounds *C.int32_t) C.hullcut_code {
	return withCuts(handle, func(a *separate.Answer) error {
		store(cuts, C.int32_t(len(a.Cuts)))
		store(bounds, C.int32_t(len(a.Bounds)))
		return nil
	})
}

//export hcCutsGet
func hcCutsGet(handle C.hullcut_cuts, number C.int32_t, out *C.hullcut_cut, capacity C.int32_t, variables *C.int32_t, coefficients *float64) C.hullcut_code {
	return withCuts(handle, func(a *separate.Answer) error {
		if err := checkIndex("cut", number, len(a.Cuts)); err != nil {
			return err
		}
		c := &a.Cuts[number]
		if err := checkRoom(capacity, len(c.Index), variables != nil || coefficients != nil); err != nil {
			return err
		}
		head := C.hullcut_cut{
			count: C.int32_t(len(c.Index)), scope: C.int32_t(c.Scope),
			objective: C.double(c.Objective), upper: C.double(c.Upper), violation: C.double(c.Violation),
		}
		for k := range min(len(c.Family), len(head.family)-1) {
			head.family[k] = C.char(c.Family[k])
		}
		if err := give("cut", out, head); err != nil {
			return err
		}
		fillIndices(variables, c.Index)
		fill(coefficients, c.Value)
		return nil
	})
}

//export hcCutsBound
func hcCutsBound(handle C.hullcut_cuts, number C.int32_t, out *C.hullcut_bound) C.hullcut_code {
	return withCuts(handle, func(a *separate.Answer) error {
		if err := checkIndex("bound", number, len(a.Bounds)); err != nil {
			return err
		}
		b := a.Bounds[number]
		return give("bound", out, C.hullcut_bound{variable: C.int32_t(b.Col), scope: C.int32_t(b.Scope), lower: C.double(b.Lower), upper: C.double(b.Upper)})
	})
}

//export hcCutsFree
func hcCutsFree(handle C.hullcut_cuts) C.hullcut_code {
	return release[separate.Answer]("cuts", handle.id)
}

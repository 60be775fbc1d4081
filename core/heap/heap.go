// Package heap paces Go's garbage collector for a search, which allocates steadily.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// ceiling is the size in bytes that garbage should not take the heap beyond.
const ceiling = 800 << 20

// Pace lets the heap grow to four times what is live, but not past ceiling unless the live
// part nearly reaches that. It does nothing if GOGC is set. A program calls it once.
func Pace() {
	if os.Getenv("GOGC") == "" {
		adjust(struct{}{})
	}
}

func adjust(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(100 * min(3, max(0.25, ceiling/float64(live[0].Value.Uint64()+1)-1))))
	// This object is garbage at once, so its cleanup runs after the next collection.
	runtime.AddCleanup(new([32]byte), adjust, struct{}{})
}

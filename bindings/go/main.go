// Plans a small network from Go, through the installed C library.
package main

// #cgo pkg-config: geoplace
// #include <geoplace.h>
// #include <stdlib.h>
import "C"

import (
	"errors"
	"fmt"
	"log"
	"unsafe"
)

// Plan is the files of each site, and the average read that they give.
type Plan struct {
	Holds     [][]int
	AverageMs float64
	Optimal   bool
}

// inC copies a table to C's memory, since a struct passed to C may hold no pointer into Go's.
func inC[T any](table []T) unsafe.Pointer {
	size := len(table) * int(unsafe.Sizeof(table[0]))
	return C.CBytes(unsafe.Slice((*byte)(unsafe.Pointer(&table[0])), size))
}

// plan takes row-major tables: rtt in microseconds, sites by sites, and demand, sites by files.
func plan(rtt, capacity []uint32, files int, demand []uint64, steps uint64) (Plan, error) {
	sites := len(capacity)
	if len(demand) == 0 || len(demand) != sites*files || len(rtt) != sites*sites {
		return Plan{}, errors.New("the tables do not match the sites and files")
	}
	var problem C.geoplace_problem
	C.geoplace_problem_init(&problem, C.sizeof_geoplace_problem)
	problem.sites, problem.files = C.uint32_t(sites), C.uint32_t(files)
	problem.rtt = (*C.uint32_t)(inC(rtt))
	defer C.free(unsafe.Pointer(problem.rtt))
	problem.capacity = (*C.uint32_t)(inC(capacity))
	defer C.free(unsafe.Pointer(problem.capacity))
	problem.demand = (*C.uint64_t)(inC(demand))
	defer C.free(unsafe.Pointer(problem.demand))
	if code := C.geoplace_problem_check(&problem, nil); code != C.GEOPLACE_OK {
		return Plan{}, errors.New(C.GoString(C.geoplace_error_text(code)))
	}

	var options C.geoplace_options
	C.geoplace_options_init(&options, C.sizeof_geoplace_options)
	options.max_steps = C.uint64_t(steps)

	size := C.geoplace_plan_workspace_size(problem.sites, problem.files, 0)
	workspace := C.malloc(size)
	defer C.free(workspace)
	result := C.geoplace_result{struct_size: C.sizeof_geoplace_result}
	if code := C.geoplace_plan(&problem, &options, workspace, size, &result); code != C.GEOPLACE_OK {
		return Plan{}, errors.New(C.GoString(C.geoplace_error_text(code)))
	}
	if result.status == C.GEOPLACE_STATUS_IMPOSSIBLE {
		return Plan{}, errors.New("no plan exists")
	} else if result.placement == nil {
		return Plan{}, errors.New("the steps ran out before a plan was found")
	}

	// The placement lives in the workspace, so it is read before that is freed.
	best := Plan{Holds: make([][]int, sites), Optimal: result.status == C.GEOPLACE_STATUS_OPTIMAL}
	for cell, held := range unsafe.Slice(result.placement, sites*files) {
		if held == 1 {
			best.Holds[cell/files] = append(best.Holds[cell/files], cell%files)
		}
	}
	if result.weight > 0 {
		best.AverageMs = float64(result.cost) / float64(result.weight) / 1000
	}
	return best, nil
}

func main() {
	rtt := []uint32{0, 2000, 7000, 2000, 2000, 0, 5000, 2000, 7000, 5000, 0, 5000, 2000, 2000, 5000, 0}
	demand := []uint64{8, 1, 1, 1, 8, 1, 1, 1, 8, 1, 1, 8}
	best, err := plan(rtt, []uint32{1, 1, 1, 1}, 3, demand, 1e9)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("files by site: %v, optimal: %v\n", best.Holds, best.Optimal)
	fmt.Printf("average read: %g ms\n", best.AverageMs)
}

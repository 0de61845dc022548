// Shared by the benchmarks in C.
#ifndef COMMON_H
#define COMMON_H

#include "../c_examples/check.h"

#include <time.h>

// The steps of one slice.
enum { SLICE = 500000 };

static inline uint32_t draw(uint32_t count) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((state >> 32) * count >> 32);
}

static inline void *table(size_t count, size_t size) {
    void *start = calloc(count, size);
    if (!start) exit(EXIT_FAILURE);
    return start;
}

// In CPU time.
static inline double millis_since(clock_t start) {
    return (double)(clock() - start) * 1e3 / CLOCKS_PER_SEC;
}

#endif

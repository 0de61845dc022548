// Shared by the examples: stops at the first call that the library refuses.
#ifndef CHECK_H
#define CHECK_H

#include <geoplace.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(call) check(call, __FILE__, __LINE__)

static inline void check(int32_t error, const char *file, int line) {
    if (error != GEOPLACE_OK) {
        fprintf(stderr, "%s:%d: %s\n", file, line, geoplace_error_text(error));
        exit(EXIT_FAILURE);
    }
}

#endif

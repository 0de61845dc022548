// Shared by the examples: stops at the first call that the library refuses.
#ifndef CHECK_H
#define CHECK_H

#include <geoplace.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(call) check(call, __FILE__, __LINE__)

static inline void check(geoplace_status status, const char *file, int line) {
    if (status != GEOPLACE_OK) {
        fprintf(stderr, "%s:%d: %s\n", file, line, geoplace_status_text(status));
        exit(EXIT_FAILURE);
    }
}

#endif

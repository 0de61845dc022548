// Seeded problems, the same on every target.
#ifndef GENERATE_H
#define GENERATE_H

#include <geoplace.h>

enum { MOST_SITES = 160, MOST_CELLS = 1 << 14 };

typedef enum {
    // Few distinct RTTs, some of them 0.
    TIES = 1 << 0,
    // RTTs and demand near their limits, so that costs need all 64 bits.
    HUGE = 1 << 1,
    // An even ring, which the paper's method can color.
    RING = 1 << 2,
    // Two copies of each file, in different zones.
    COPIES = 1 << 3,
    PINS_AND_BANS = 1 << 4,
    SERVICE_LEVELS = 1 << 5,
    // A current placement, and a cap on the moves from it.
    MOVES = 1 << 6,
} trait;

typedef struct {
    uint32_t sites, files, slots, traits;
} shape;

// The next number below end.
uint32_t draw(uint32_t end);

// A new problem, which holds until the next call.
const geoplace_problem *generate(const shape *shape);

#endif

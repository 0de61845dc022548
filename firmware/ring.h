// The examples' problem: 16 gateways on a ring of radio links, which share 8 files, or RING_FILES.
#ifndef RING_H
#define RING_H

#include <geoplace.h>

#include "board/board.h"

// Inlined into main, a function's frame would lie under the search's.
#define OWN_FRAME __attribute__((noinline))

#ifndef RING_FILES
#define RING_FILES 8
#endif

enum { SITES = 16, FILES = RING_FILES };

// The round trip from each gateway to the next, in microseconds.
static const uint16_t links[SITES] = {4100, 4700, 3900, 4400, 5000, 4200, 3800, 4600,
                                      4300, 4900, 4000, 4500, 3700, 4800, 4150, 4350};

static uint32_t rtt[SITES][SITES];
static uint64_t demand[SITES][FILES];

// Stands in for what real firmware measures: round trips, and counts of requests.
OWN_FRAME static void observe(void) {
    uint32_t circuit = 0;
    for (int site = 0; site < SITES; site++) circuit += links[site];
    for (int reader = 0; reader < SITES; reader++) {
        uint32_t onward = 0;
        for (int hops = 0; hops < SITES; hops++) {
            int holder = (reader + hops) % SITES;
            rtt[reader][holder] = onward < circuit - onward ? onward : circuit - onward;
            onward += links[holder];
        }
        for (int file = 0; file < FILES; file++)
            demand[reader][file] = 1000 / (1 + (reader * reader + 3 * file) % 11);
    }
}

static void describe(geoplace_problem *problem, const uint32_t *capacity) {
    geoplace_problem_init(problem, sizeof *problem);
    problem->sites = SITES, problem->rtt = &rtt[0][0], problem->capacity = capacity;
    problem->files = FILES, problem->demand = &demand[0][0];
}

static inline void show(const geoplace_result *result) {
    board_print(result->status == GEOPLACE_STATUS_OPTIMAL ? "optimal" : "feasible");
    board_print_number(", cost ", result->cost);
    board_print_number(", stretch ", result->stretch.numerator);
    board_print_number("/", result->stretch.denominator);
    board_print_number(", steps ", result->steps);
    board_print("\n");
}

#endif

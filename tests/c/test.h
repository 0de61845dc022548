// Shared by the C tests: assertions, and a small problem whose answers can be worked out by hand.
#ifndef TEST_H
#define TEST_H

#include <geoplace.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition) expect(!!(condition), #condition, __FILE__, __LINE__)
#define OK(call) EXPECT((call) == GEOPLACE_OK)
// The table starts with these values.
#define EXPECT_TABLE(table, type, ...) \
    EXPECT(!memcmp(table, (const type[]){__VA_ARGS__}, sizeof((const type[]){__VA_ARGS__})))
#define EXPECT_RATIO(ratio, above, below) \
    EXPECT((ratio).numerator == (above) && (ratio).denominator == (below))

static inline void expect(int holds, const char *condition, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: expected %s\n", file, line, condition);
        exit(EXIT_FAILURE);
    }
}

enum { SITES = 4, FILES = 3, CELLS = SITES * FILES };

// Results in the first may be passed to a call that is lent the second.
#define WORKSPACE workspace(0), WORKSPACE_SIZE
#define SECOND_WORKSPACE workspace(1), WORKSPACE_SIZE
#define WORKSPACE_SIZE ((size_t)1 << 20)

static inline uint8_t *workspace(int which) {
    static uint8_t memory[2][WORKSPACE_SIZE];
    return memory[which];
}

// Example 1 of the paper, with milliseconds for microseconds. Its total demand is 40.
static inline geoplace_problem example(void) {
    static const uint32_t rtt[] = {0, 2, 7, 2, 2, 0, 5, 2, 7, 5, 0, 5, 2, 2, 5, 0};
    static const uint32_t capacity[] = {1, 1, 1, 1};
    static const uint64_t demand[] = {8, 1, 1, 1, 8, 1, 1, 1, 8, 1, 1, 8};
    geoplace_problem problem;
    OK(geoplace_problem_init(&problem, sizeof problem));
    problem.sites = SITES, problem.rtt = rtt, problem.capacity = capacity;
    problem.files = FILES, problem.demand = demand;
    return problem;
}

// Its best plan at the floor, which costs 50.
static inline const uint8_t *best_placement(void) {
    static const uint8_t placement[CELLS] = {0, 0, 1, 0, 1, 0, 0, 0, 1, 1, 0, 0};
    return placement;
}

static inline geoplace_options default_options(void) {
    geoplace_options options;
    OK(geoplace_options_init(&options, sizeof options));
    return options;
}

#endif

// Stores real data by a coded plan. Then every reader recovers every file, byte for byte, from only
// the holders within its floor.
#include "check.h"

#include <string.h>

enum { SITES = 5, FILES = 3, LENGTH = 64 };

// Five sites in a ring. No plain plan gives each site all three files from itself and its two
// neighbours.
static const uint32_t rtt[SITES][SITES] = {{0, 10000, 20000, 22000, 12000},
                                           {10000, 0, 11000, 21000, 22000},
                                           {20000, 11000, 0, 10000, 23000},
                                           {22000, 21000, 10000, 0, 13000},
                                           {12000, 22000, 23000, 13000, 0}};
static const uint32_t capacity[SITES] = {1, 1, 1, 1, 1};
static const uint64_t demand[SITES][FILES] = {{9, 2, 1}, {2, 9, 1}, {1, 2, 9}, {6, 1, 3}, {2, 3, 2}};
static const uint8_t files[FILES][LENGTH] = {
    "The catalogue: 1,204 titles, last changed on Tuesday.",
    "The price list, in three currencies.",
    "The opening hours of every branch, holidays included.",
};

// A result lives in its workspace, so the plan and the readers each have one.
static uint8_t plan_workspace[1 << 20], reader_workspace[1 << 10];
static uint8_t stored[SITES][LENGTH];

static void store(const geoplace_code *code) {
    const uint8_t *sources[FILES] = {files[0], files[1], files[2]};
    for (uint32_t slot = 0; slot < code->slots; slot++) {
        const uint8_t *row = &code->generator[slot * FILES];
        CHECK(geoplace_encode(row, sources, FILES, LENGTH, stored[slot]));
        printf("site %d holds", code->holders[slot]);
        for (int file = 0, terms = 0; file < FILES; file++)
            if (row[file]) printf("%s %d * file %d", terms++ ? " +" : "", row[file], file);
        printf("\n");
    }
}

// Returns how many files came back as they were stored.
static int recover(const geoplace_problem *problem, const geoplace_code *code, uint32_t reader,
                   uint32_t radius) {
    const uint8_t *near[SITES];
    for (uint32_t slot = 0; slot < code->slots; slot++)
        near[slot] = rtt[reader][code->holders[slot]] <= radius ? stored[slot] : NULL;

    geoplace_recovery recovery = {.struct_size = sizeof recovery};
    CHECK(geoplace_code_recovery(problem, code, reader, NULL, 0, reader_workspace,
                                 sizeof reader_workspace, &recovery));
    int intact = 0;
    for (int file = 0; file < FILES; file++) {
        const uint8_t *row = &recovery.matrix[file * code->slots];
        uint8_t bytes[LENGTH];
        CHECK(geoplace_decode(row, near, code->slots, LENGTH, bytes));
        intact += memcmp(bytes, files[file], LENGTH) == 0;
    }
    return intact;
}

int main(void) {
    geoplace_problem problem;
    geoplace_problem_init(&problem, sizeof problem);
    problem.sites = SITES, problem.rtt = (const uint32_t *)rtt, problem.capacity = capacity;
    problem.files = FILES, problem.demand = (const uint64_t *)demand;

    geoplace_result result = {.struct_size = sizeof result};
    geoplace_code code = {.struct_size = sizeof code};
    geoplace_coded_plan plan = {.struct_size = sizeof plan};
    CHECK(geoplace_plan_coded(&problem, NULL, plan_workspace, sizeof plan_workspace, &result, &code,
                              &plan));
    if (plan.coded_slots == 0) {
        fprintf(stderr, "no coded plan was found\n");
        return EXIT_FAILURE;
    }
    store(&code);

    uint32_t floors[SITES];
    CHECK(geoplace_floors(&problem, floors));
    for (uint32_t reader = 0; reader < SITES; reader++) {
        int intact = recover(&problem, &code, reader, floors[reader]);
        printf("site %d recovers %d files within %g ms\n", (int)reader, intact,
               floors[reader] / 1000.0);
        if (intact != FILES) return EXIT_FAILURE;
    }
}

// Plans just enough files for the bulk search, and prints what must be the same on every machine.

#include <geoplace.h>

#include "board/board.h"

enum { SITES = 11, FILES = 33000 };

static uint32_t rtt[SITES * SITES], capacity[SITES];
static uint64_t demand[SITES * FILES];
static uint8_t workspace[64 << 20];

int main(void) {
    for (uint32_t from = 0; from < SITES; from++) {
        capacity[from] = FILES / 4;
        for (uint32_t to = 0; to < SITES; to++)
            rtt[from * SITES + to] = from == to ? 0 : 3000 + 997 * ((from + 1) * (to + 1) % 83);
        for (uint32_t file = 0; file < FILES; file++)
            demand[from * FILES + file] = (file * 31 + from * from * 7) % 13 * 9000 / (file + 50);
    }
    geoplace_problem problem;
    geoplace_problem_init(&problem, sizeof problem);
    problem.sites = SITES, problem.rtt = rtt, problem.capacity = capacity;
    problem.files = FILES, problem.demand = demand;

    geoplace_options options;
    geoplace_options_init(&options, sizeof options);
    options.gap = (geoplace_ratio){1, 100};

    geoplace_result plan = {.struct_size = sizeof plan};
    geoplace_store_result store = {.struct_size = sizeof store};
    geoplace_bulk_result bulk = {.struct_size = sizeof bulk};
    int32_t error = geoplace_bulk_plan(&problem, NULL, NULL, &options, NULL, workspace,
                                       sizeof workspace, &plan, &store, &bulk);
    board_print_number("copies ", bulk.copy_count);
    board_print_number(" cost ", plan.cost);
    board_print_number(" bound ", plan.bound);
    board_print_number(" steps ", plan.steps);
    board_print("\n");
    return error != GEOPLACE_OK || plan.ended != GEOPLACE_ENDED_GAP;
}

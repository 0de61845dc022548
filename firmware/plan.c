// Plans with static buffers, then answers lookups from the route table, before and after a failure.

#include "board/board.h"
#include "ring.h"

enum { THIS_SITE = 5, FAILED_SITE = 4 };

static const uint32_t capacity[SITES] = {2, 1, 1, 0, 3, 1, 1, 2, 1, 1, 0, 1, 2, 1, 1, 1};

static uint8_t workspace[GEOPLACE_PLAN_WORKSPACE_SIZE(SITES, FILES, 0)];
static geoplace_route routes[SITES][FILES];
static geoplace_problem problem;
static geoplace_options options;
static geoplace_result result;

static volatile uint32_t watchdog;

static int32_t feed_watchdog(void *context, const geoplace_progress *progress) {
    (void)context, (void)progress;
    watchdog++;
    return 0;
}

static int plan(void) {
    geoplace_options_init(&options, sizeof options);
    options.max_steps = 20000000, options.stop = feed_watchdog;
    result.struct_size = sizeof result;
    return geoplace_plan(&problem, &options, workspace, sizeof workspace, &result) == GEOPLACE_OK &&
           result.placement;
}

// The placement lies in the workspace. Copy it out before planning again.
static int route_round(const uint16_t *failed, size_t failed_count) {
    for (uint32_t reader = 0; reader < SITES; reader++)
        for (uint32_t file = 0; file < FILES; file++)
            if (geoplace_route_of(&problem, result.placement, failed, failed_count, reader, file,
                                  &routes[reader][file]) != GEOPLACE_OK)
                return 0;
    return 1;
}

static void look_up_every_file(void) {
    board_print("holders:");
    for (int file = 0; file < FILES; file++) {
        uint16_t holder = routes[THIS_SITE][file].holder;
        if (holder == GEOPLACE_NO_SITE) board_print(" lost");
        else board_print_number(" ", holder);
    }
    board_print("\n");
}

OWN_FRAME static int serve(void) {
    board_print(result.status == GEOPLACE_STATUS_OPTIMAL ? "optimal" : "feasible");
    board_print_number(", cost ", result.cost);
    board_print("\n");
    if (!route_round(NULL, 0)) return 0;
    look_up_every_file();

    const uint16_t failed = FAILED_SITE;
    if (!route_round(&failed, 1)) return 0;
    look_up_every_file();
    return 1;
}

int main(void) {
    observe();
    describe(&problem, capacity);
    return plan() && serve() ? 0 : 1;
}

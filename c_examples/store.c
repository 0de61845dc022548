// Plans a small database by size, with writes and two copies that outlive any one site, then orders
// the moves without blocking.

#include "check.h"

enum { SITES = 3, FILES = 3 };
#define GB UINT64_C(1000000000)

static const char *const site_names[SITES] = {"Virginia", "Dublin", "Frankfurt"};
static const char *const file_names[FILES] = {"orders", "users", "archive"};

// Made-up figures.
static const uint32_t rtt[SITES * SITES] = {0, 68000, 90000, 68000, 0, 24000, 90000, 24000, 0};
static const uint64_t reads[SITES * FILES] = {10, 80, 2, 40, 20, 1, 60, 30, 0};
static const uint64_t writes[SITES * FILES] = {0, 5, 0, 3, 1, 0, 20, 1, 0};
static const uint64_t capacity[SITES] = {900 * GB, 1100 * GB, 500 * GB};
static const uint64_t sizes[FILES] = {300 * GB, 120 * GB, 600 * GB};
static const uint8_t today[SITES * FILES] = {1, 0, 1, 1, 1, 1, 0, 1, 0};
static const uint16_t leaders_today[FILES] = {0, 1, 0};

int main(void) {
    geoplace_problem problem;
    CHECK(geoplace_problem_init(&problem, sizeof problem));
    problem.sites = SITES, problem.rtt = rtt;
    problem.files = FILES, problem.demand = reads, problem.copies = 2, problem.current = today;

    geoplace_terms terms;
    CHECK(geoplace_terms_init(&terms, sizeof terms));
    terms.capacity = capacity, terms.sizes = sizes, terms.survive = 1;
    terms.writes = writes, terms.current_leaders = leaders_today;

    geoplace_options options;
    CHECK(geoplace_options_init(&options, sizeof options));
    options.stretch = GEOPLACE_STRETCH_NONE, options.max_steps = 100000000;

    // The call refuses less than geoplace_store_plan_workspace_size(SITES, FILES, 0).
    static uint8_t workspace[256 * 1024];
    const size_t size = sizeof workspace;
    geoplace_result plan = {.struct_size = sizeof plan};
    geoplace_store_result store = {.struct_size = sizeof store};
    CHECK(geoplace_store_plan(&problem, &terms, &options, workspace, size, &plan, &store));
    if (!plan.placement) return 1;
    printf("average read: %.1f ms, average write: %.1f ms, %d GB to move\n",
           (double)plan.cost / (double)plan.weight / 1000,
           (double)store.write_cost / (double)store.write_weight / 1000,
           (int)(store.moved.low / GB));

    // Any cell may change, each change may take a handover, and so may each file.
    enum { STEPS = 2 * SITES * FILES + FILES };
    static uint8_t
        room[GEOPLACE_MIGRATE_WORKSPACE_SIZE(SITES, FILES, STEPS) + GEOPLACE_ORDERING_SIZE];
    geoplace_ordering *ordering;
    geoplace_migration way = {.struct_size = sizeof way};
    CHECK(geoplace_store_migrate_begin(&problem, &terms, plan.placement, store.leaders, room,
                                       sizeof room, &ordering));
    for (uint32_t done = 0; !done;) // An event loop serves requests between these slices.
        CHECK(geoplace_migrate_step(ordering, 500000, &way, &done));

    for (int site = 0; site < SITES; site++)
        if (way.spare_room[site])
            printf("lend %s %d GB\n", site_names[site], (int)(way.spare_room[site] / GB));
    for (uint32_t index = 0; index < way.step_count; index++) {
        const geoplace_step step = way.steps[index];
        printf(step.action == GEOPLACE_ACTION_COPY     ? "copy %s to %s\n"
               : step.action == GEOPLACE_ACTION_DELETE ? "delete %s from %s\n"
                                                       : "hand %s over to %s\n",
               file_names[step.file], site_names[step.site]);
    }
}

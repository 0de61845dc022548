// Re-plans a running store under rules and a time limit, then lists the moves and one site's
// routes.

#define _POSIX_C_SOURCE 199309L // For clock_gettime.

#include "check.h"

#include <time.h>

enum { SITES = 4, FILES = 3, RULES = 1 };
enum { AMERICA, EUROPE };

static const char *const site_names[SITES] = {"Oregon", "Virginia", "Dublin", "Frankfurt"};
static const char *const file_names[FILES] = {"catalog", "customers-eu", "video"};

// Made-up figures, in the units that they usually come in.
static const double rtt_ms[SITES * SITES] = {
    0,    64.5, 120, 142,  // Oregon
    64.5, 0,    68,  90.2, // Virginia
    120,  68,   0,   24,   // Dublin
    142,  90.2, 24,  0,    // Frankfurt
};
static const double reads_a_second[SITES * FILES] = {9, 0.5, 40, 12, 1, 4, 8, 20, 3, 6, 25, 30};
static const uint32_t capacity[SITES] = {2, 1, 2, 2};
static const uint32_t regions[SITES] = {AMERICA, AMERICA, EUROPE, EUROPE};
static const geoplace_rule rules[RULES] = {
    {.kind = GEOPLACE_RULE_KIND_ONLY, .scope = GEOPLACE_SCOPE_REGION, .place = EUROPE, .file = 1},
};
static const uint8_t today[SITES * FILES] = {1, 0, 0, 0, 0, 1, 0, 1, 1, 1, 1, 0};

// The plan lives in the first, so the calls that read it are lent the second.
static uint8_t plan_workspace[GEOPLACE_PLAN_WORKSPACE_SIZE(SITES, FILES, RULES)];
static uint8_t workspace[4096];

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static int32_t is_late(void *deadline, const geoplace_progress *progress) {
    (void)progress;
    return seconds() > *(const double *)deadline;
}

static double average_ms(uint64_t cost, uint64_t weight) {
    return (double)cost / (double)weight / 1000;
}

int main(void) {
    uint32_t rtt[SITES * SITES];
    uint64_t demand[SITES * FILES];
    CHECK(geoplace_micros(rtt_ms, SITES * SITES, rtt));
    CHECK(geoplace_weights(reads_a_second, SITES * FILES, demand, NULL));

    geoplace_problem problem;
    CHECK(geoplace_problem_init(&problem, sizeof problem));
    problem.sites = SITES, problem.rtt = rtt, problem.capacity = capacity;
    problem.files = FILES, problem.demand = demand, problem.copies = 2;
    problem.regions = regions, problem.rules = rules, problem.rule_count = RULES;
    problem.current = today, problem.max_moves = 3;

    double deadline = seconds() + 10;
    geoplace_options options;
    CHECK(geoplace_options_init(&options, sizeof options));
    options.stretch = GEOPLACE_STRETCH_NONE;
    options.stop = is_late, options.context = &deadline;

    geoplace_result plan = {.struct_size = sizeof plan};
    CHECK(geoplace_plan(&problem, &options, plan_workspace, sizeof plan_workspace, &plan));
    if (!plan.placement) return 1;

    geoplace_migration way = {.struct_size = sizeof way};
    CHECK(geoplace_migrate(&problem, plan.placement, workspace, sizeof workspace, &way));
    printf("average read: %.2f ms today, %.2f ms after, and at best %.2f ms\n",
           average_ms(way.current.cost, way.current.weight), average_ms(plan.cost, plan.weight),
           average_ms(plan.bound, plan.weight));
    for (int site = 0; site < SITES; site++)
        if (way.spare[site])
            printf("lend %s %d more slots\n", site_names[site], (int)way.spare[site]);
    for (uint32_t index = 0; index < way.step_count; index++) {
        geoplace_step step = way.steps[index];
        printf(step.action == GEOPLACE_ACTION_COPY ? "copy %s to %s\n" : "delete %s from %s\n",
               file_names[step.file], site_names[step.site]);
    }

    geoplace_route routes[FILES];
    CHECK(geoplace_routes(&problem, plan.placement, NULL, 0, 0, 1, workspace, sizeof workspace,
                          routes));
    for (int file = 0; file < FILES; file++)
        printf("%s reads %s from %s, or else %s\n", site_names[0], file_names[file],
               site_names[routes[file].holder], site_names[routes[file].next_holder]);
}

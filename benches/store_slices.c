// A store in slices: the longest slice, and what starting from the last plan saves.
// docs/store.md has its tables, and the command that builds it.

#include "common.h"

#include <math.h>

#define MAX_STEPS UINT64_C(8000000000)

static double chance(void) { return (draw(1u << 30) + 0.5) / (1u << 30); }

typedef struct {
    geoplace_problem problem;
    geoplace_terms terms;
    geoplace_options options;
    uint64_t *reads;
} store;

// Sites on a plane with room for four copies of each file in all, of which it must have two. Sizes
// spread over a factor of 20. Demand follows Zipf's law, and is strongest near each file's home.
static store generate(uint32_t sites, uint32_t files, int has_writes) {
    store it = {.reads = table((size_t)sites * files, 8)};
    uint32_t *rtt = table(sites * sites, 4);
    uint64_t *sizes = table(files, 8), *capacity = table(sites, 8), total = 0;
    uint64_t *writes = has_writes ? table((size_t)sites * files, 8) : NULL;
    double(*places)[2] = table(sites, sizeof *places);
    for (uint32_t site = 0; site < sites; site++)
        places[site][0] = chance(), places[site][1] = chance();
    for (uint32_t cell = 0; cell < sites * sites; cell++) {
        const double *from = places[cell / sites], *to = places[cell % sites];
        rtt[cell] = (uint32_t)(2e3 + 2e5 * hypot(from[0] - to[0], from[1] - to[1]));
    }
    for (uint32_t file = 0; file < files; file++) {
        const uint32_t *from_home = &rtt[draw(sites) * sites];
        total += sizes[file] = (uint64_t)(100 * pow(20, chance()));
        for (uint32_t site = 0; site < sites; site++) {
            double share = (0.1 + exp(from_home[site] / -5e4)) * (0.5 + chance());
            size_t cell = (size_t)site * files + file;
            it.reads[cell] = (uint64_t)(1e9 / sites / (file + 10.0) * share);
            if (writes) writes[cell] = (uint64_t)((double)it.reads[cell] * chance() / 5);
        }
    }
    for (uint32_t site = 0; site < sites; site++)
        capacity[site] = (uint64_t)(4.0 * (double)total / sites * (0.5 + chance()));
    free(places);

    CHECK(geoplace_problem_init(&it.problem, sizeof it.problem));
    CHECK(geoplace_terms_init(&it.terms, sizeof it.terms));
    CHECK(geoplace_options_init(&it.options, sizeof it.options));
    it.problem.sites = sites, it.problem.rtt = rtt, it.problem.copies = 2;
    it.problem.files = files, it.problem.demand = it.reads;
    it.terms.sizes = sizes, it.terms.capacity = capacity, it.terms.writes = writes;
    it.options.max_steps = MAX_STEPS;
    return it;
}

typedef struct {
    geoplace_result result;
    geoplace_store_result more;
    void *workspace;
    double millis, first, longest;
} course;

// Plans in fresh memory, and reads the plan after each slice.
static course follow(const store *it, const course *last) {
    size_t size = geoplace_store_plan_begin_workspace_size(it->problem.sites, it->problem.files, 0);
    course own = {.result.struct_size = sizeof own.result, .more.struct_size = sizeof own.more};
    geoplace_store_search *search;
    own.workspace = table(size, 1);
    clock_t start = clock();
    CHECK(geoplace_store_plan_begin(&it->problem, &it->terms, &it->options,
                                    last ? &last->result : NULL, last ? &last->more : NULL,
                                    own.workspace, size, &search));
    do {
        CHECK(geoplace_store_plan_step(search, SLICE, &own.result, &own.more));
        double slice = millis_since(start);
        if (own.millis == 0) own.first = slice;
        own.millis += slice, own.longest = fmax(own.longest, slice), start = clock();
    } while (own.result.ended == GEOPLACE_ENDED_PAUSED);
    return own;
}

// Changes every read by up to 10%, and plans again from nothing and from the last plan.
static void again(store *it, uint32_t stretch, uint32_t percent) {
    it->options.stretch = stretch, it->options.gap = (geoplace_ratio){percent, 100};
    course last = follow(it, NULL);
    for (size_t cell = 0; cell < (size_t)it->problem.sites * it->problem.files; cell++)
        it->reads[cell] = (uint64_t)llround((double)it->reads[cell] * (0.9 + 0.2 * chance()));
    course cold = follow(it, NULL), warm = follow(it, &last);
    printf("| %u x %u | %s | %s | %u%% |", it->problem.sites, it->problem.files,
           it->terms.writes ? "yes" : "no", stretch == GEOPLACE_STRETCH_NONE ? "none" : "least",
           percent);
    const course *both[] = {&cold, &warm};
    for (int which = 0; which < 2; which++)
        printf(both[which]->result.ended == GEOPLACE_ENDED_STEPS ? " over %.0f ms |" : " %.0f ms |",
               both[which]->millis);
    printf(" %.1f, %.1f | %.1f, %.1f |\n", (double)cold.result.steps / (double)warm.result.steps,
           cold.millis / warm.millis, fmax(cold.first, warm.first),
           fmax(cold.longest, warm.longest));
    fflush(stdout);
    free(last.workspace), free(cold.workspace), free(warm.workspace);
}

// Usage: store_slices [SITES FILES HAS_WRITES IS_LEAST PERCENT]
int main(int count, char **arguments) {
    enum { SITES, FILES, HAS_WRITES, IS_LEAST, PERCENT, COLUMNS };
    uint32_t rows[][COLUMNS] = {{12, 200, 0, 0, 2},  {12, 200, 1, 0, 2},  {21, 1000, 0, 0, 1},
                                {21, 1000, 1, 0, 1}, {21, 1000, 0, 1, 1}, {32, 10000, 0, 0, 1},
                                {8, 300000, 0, 0, 1}};
    for (int column = 0; count > COLUMNS && column < COLUMNS; column++)
        rows[0][column] = (uint32_t)atoi(arguments[1 + column]);
    puts("| Sites x files | Writes | Stretch | Gap | Afresh | From the last plan "
         "| Times sooner: steps, time | First and longest slice, ms |");
    puts("| --- | --- | --- | ---: | ---: | ---: | ---: | ---: |");
    for (size_t at = 0; at < (count > COLUMNS ? 1 : sizeof rows / sizeof *rows); at++) {
        const uint32_t *row = rows[at];
        store it = generate(row[SITES], row[FILES], (int)row[HAS_WRITES]);
        again(&it, row[IS_LEAST] ? GEOPLACE_STRETCH_LEAST : GEOPLACE_STRETCH_NONE, row[PERCENT]);
    }
}

// Stores in bulk: lists against tables, threads against one, and misuse.

#include "test.h"

#include <pthread.h>

typedef struct {
    geoplace_result plain;
    geoplace_store_result store;
    geoplace_bulk_result bulk;
} results;

static results blank(void) {
    results it;
    memset(&it, 0, sizeof it);
    it.plain.struct_size = sizeof it.plain, it.store.struct_size = sizeof it.store;
    it.bulk.struct_size = sizeof it.bulk;
    return it;
}

#define RESULTS(it) &(it).plain, &(it).store, &(it).bulk

static const uint32_t full_starts[] = {0, 4, 8, 12};
static const uint16_t full_sites[] = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3};
static const uint64_t example_reads[] = {8, 1, 1, 1, 1, 8, 1, 1, 1, 1, 8, 8};
static const uint32_t best_starts[] = {0, 1, 2, 4};
static const uint16_t best_sites[] = {3, 1, 0, 2};
static const geoplace_copies best = {best_starts, best_sites, 4};

// The example's demand.
static geoplace_lists example_lists(void) {
    geoplace_lists lists;
    OK(geoplace_lists_init(&lists, sizeof lists));
    lists.demand = (geoplace_entries){full_starts, full_sites, example_reads, CELLS};
    return lists;
}

static geoplace_problem without_demand(void) {
    geoplace_problem problem = example();
    problem.demand = NULL;
    return problem;
}

static void the_example_has_its_plan(geoplace_problem problem, const geoplace_lists *lists) {
    results it = blank();
    size_t size;
    OK(geoplace_bulk_plan_workspace_size(&problem, NULL, lists, NULL, &size));
    EXPECT(geoplace_bulk_plan(&problem, NULL, lists, NULL, NULL, workspace(0), size - 1,
                              RESULTS(it)) == GEOPLACE_ERROR_WORKSPACE);
    OK(geoplace_bulk_plan(&problem, NULL, lists, NULL, NULL, workspace(0) + 1, size, RESULTS(it)));
    EXPECT(it.plain.status == GEOPLACE_STATUS_OPTIMAL && it.plain.cost == 50);
    EXPECT(it.plain.weight == 40 && !it.plain.placement && !it.store.leaders);

    uint32_t starts[FILES + 1];
    uint16_t sites[SITES];
    EXPECT(geoplace_bulk_copies(it.bulk.placement, starts, sites, 3) == GEOPLACE_ERROR_OUTPUT);
    EXPECT(geoplace_bulk_copies(it.bulk.placement, starts, (uint16_t *)(void *)(workspace(0) + 512),
                                4) == GEOPLACE_ERROR_OVERLAP);
    OK(geoplace_bulk_copies(it.bulk.placement, starts, sites, it.bulk.copy_count));
    EXPECT(!memcmp(starts, best_starts, sizeof starts) && !memcmp(sites, best_sites, sizeof sites));
    memset(workspace(0), 0, size);
    EXPECT(geoplace_bulk_copies(it.bulk.placement, starts, sites, 4) == GEOPLACE_ERROR_WORKSPACE);

    problem.copies = 2;
    OK(geoplace_bulk_plan(&problem, NULL, lists, NULL, NULL, WORKSPACE, RESULTS(it)));
    EXPECT(it.plain.witness == GEOPLACE_WITNESS_ROOM && !it.bulk.placement);
    EXPECT(geoplace_bulk_copies(it.bulk.placement, starts, sites, 0) == GEOPLACE_ERROR_NULL);
}

static void count_violation(void *count, const geoplace_violation *violation) {
    EXPECT(violation->kind == GEOPLACE_VIOLATION_KIND_BAN && violation->site == 1);
    ++*(int *)count;
}

static void count_detour(void *count, const geoplace_detour *detour) {
    EXPECT(detour->file == 1);
    ++*(int *)count;
}

static void lists_measure_and_pack_as_tables_do(void) {
    geoplace_problem dense = example(), problem = without_demand();
    geoplace_lists lists = example_lists();
    geoplace_terms terms;
    OK(geoplace_terms_init(&terms, sizeof terms));
    terms.writes = dense.demand, dense.current = best_placement();
    lists.writes = lists.demand, lists.current = best;

    geoplace_evaluation reads = {.struct_size = sizeof reads};
    geoplace_store_evaluation own = {.struct_size = sizeof own}, other = own;
    size_t size;
    OK(geoplace_bulk_evaluate_workspace_size(&problem, NULL, &lists, &size));
    OK(geoplace_store_evaluate(&dense, &terms, best_placement(), NULL, NULL, 0, SECOND_WORKSPACE,
                               &reads, &other));
    OK(geoplace_bulk_evaluate(&problem, NULL, &lists, &best, NULL, NULL, 0, workspace(0), size,
                              &reads, &own));
    EXPECT(reads.cost == 50 && own.write_cost == other.write_cost && own.write_cost > 0);
    EXPECT(!memcmp(own.leaders, other.leaders, FILES * sizeof *own.leaders));

    geoplace_failure worst = {.struct_size = sizeof worst}, wanted = worst;
    OK(geoplace_worst_failure(&dense, best_placement(), GEOPLACE_DOMAIN_SITE, WORKSPACE, &wanted));
    OK(geoplace_bulk_worst_failure(&problem, NULL, &lists, &best, GEOPLACE_DOMAIN_SITE, WORKSPACE,
                                   &worst));
    EXPECT(!memcmp(&worst, &wanted, sizeof worst));

    geoplace_packed first = {.struct_size = sizeof first}, second = first;
    uint64_t fingerprint;
    OK(geoplace_store_pack(&dense, &terms, best_placement(), NULL, WORKSPACE, &first));
    OK(geoplace_bulk_pack(&problem, NULL, &lists, &best, NULL, SECOND_WORKSPACE, &second));
    OK(geoplace_bulk_fingerprint(&problem, NULL, &lists, &fingerprint));
    EXPECT(!memcmp(first.bytes, second.bytes, first.size) && fingerprint == first.fingerprint);

    const geoplace_rule only = {GEOPLACE_RULE_KIND_ONLY, GEOPLACE_SCOPE_SITE, 2, 1};
    int violations = 0, detours = 0;
    problem.rules = &only, problem.rule_count = 1;
    OK(geoplace_bulk_violations(&problem, NULL, &lists, &best, NULL, WORKSPACE, count_violation,
                                &violations));
    OK(geoplace_bulk_detours(&problem, NULL, &lists, WORKSPACE, count_detour, &detours));
    EXPECT(violations == 1 && detours == 3);
}

static void is_refused(geoplace_problem problem, geoplace_lists lists, int32_t error, size_t at) {
    results it = blank();
    size_t entry;
    EXPECT(geoplace_bulk_check(&problem, NULL, &lists, &entry) == error && entry == at);
    EXPECT(geoplace_bulk_plan(&problem, NULL, &lists, NULL, NULL, WORKSPACE, RESULTS(it)) == error);
}

static void misuse_is_refused(void) {
    geoplace_problem problem = without_demand();
    const geoplace_lists sound = example_lists();
    geoplace_lists it = sound;
    is_refused(example(), it, GEOPLACE_ERROR_DEMAND, SIZE_MAX);
    it.demand.count--;
    is_refused(problem, it, GEOPLACE_ERROR_DEMAND, SIZE_MAX);
    it = sound, it.demand.starts = (const uint32_t[]){0, 4, UINT32_MAX, 12};
    is_refused(problem, it, GEOPLACE_ERROR_DEMAND, 1);
    it.demand.starts = NULL;
    is_refused(problem, it, GEOPLACE_ERROR_NULL, SIZE_MAX);
    it = sound, it.demand.weights = NULL;
    is_refused(problem, it, GEOPLACE_ERROR_NULL, SIZE_MAX);
    it = sound;
    it.writes = (geoplace_entries){best_starts, (const uint16_t[]){3, 1, 2, 2}, example_reads, 4};
    is_refused(problem, it, GEOPLACE_ERROR_WRITES, 2);
    it = sound, it.current = (geoplace_copies){best_starts, (const uint16_t[]){4, 1, 0, 2}, 4};
    is_refused(problem, it, GEOPLACE_ERROR_CURRENT, 0);

    geoplace_packed packed = {.struct_size = sizeof packed};
    EXPECT(geoplace_bulk_pack(&problem, NULL, &sound, &it.current, NULL, WORKSPACE, &packed) ==
           GEOPLACE_ERROR_PLACEMENT);

    problem.files = GEOPLACE_BULK_MAX_FILES;
    OK(geoplace_bulk_check(&problem, NULL, NULL, NULL));
    problem.files++;
    is_refused(problem, sound, GEOPLACE_ERROR_FILES, SIZE_MAX);
    problem.files--, problem.sites = 64;
    is_refused(problem, sound, GEOPLACE_ERROR_CELLS, SIZE_MAX);
}

typedef struct {
    pthread_t thread;
    geoplace_job job;
    void *work;
    uint32_t index;
} worker;

static void *start_worker(void *context) {
    const worker *own = context;
    own->job(own->work, own->index);
    return NULL;
}

// A thread for each job but the first, which the caller's own takes. The context counts the calls.
static void parallel_for(void *context, uint32_t jobs, geoplace_job job, void *work) {
    worker workers[GEOPLACE_MAX_THREADS];
    uint32_t started = 1;
    for (; started < jobs; started++) {
        worker *own = &workers[started];
        own->job = job, own->work = work, own->index = started;
        if (pthread_create(&own->thread, NULL, start_worker, own)) break;
    }
    job(work, 0);
    while (--started) pthread_join(workers[started].thread, NULL);
    ++*(int *)context;
}

// Runs one job twice and one that there is not, and leaves the rest.
static void careless_for(void *context, uint32_t jobs, geoplace_job job, void *work) {
    job(work, jobs - 1), job(work, jobs - 1), job(work, jobs);
    ++*(int *)context;
}

enum { MANY_FILES = 50000 };

// Returns the checksum of the packed plan.
static uint32_t plan_many_files(const geoplace_threads *threads, uint64_t *steps) {
    static uint32_t starts[MANY_FILES + 1], held_starts[MANY_FILES + 1];
    static uint16_t readers[MANY_FILES], holders[SITES * MANY_FILES];
    static uint64_t reads[MANY_FILES];
    for (uint32_t file = 0; file < MANY_FILES; file++) {
        starts[file + 1] = file + 1;
        readers[file] = (uint16_t)(file % 5 % SITES), reads[file] = 1 + file * file % 997;
    }
    geoplace_problem problem = without_demand();
    problem.files = MANY_FILES, problem.capacity = (const uint32_t[]){13000, 13000, 13000, 13000};
    geoplace_lists lists = example_lists();
    lists.demand = (geoplace_entries){starts, readers, reads, MANY_FILES};
    geoplace_options options = default_options();
    options.stretch = GEOPLACE_STRETCH_NONE, options.gap = (geoplace_ratio){5, 100};

    results it = blank();
    size_t size;
    OK(geoplace_bulk_plan_workspace_size(&problem, NULL, &lists, threads, &size));
    void *memory = malloc(size);
    OK(geoplace_bulk_plan(&problem, NULL, &lists, &options, threads, memory, size, RESULTS(it)));
    OK(geoplace_bulk_copies(it.bulk.placement, held_starts, holders, it.bulk.copy_count));
    free(memory);
    EXPECT(20 * (it.plain.cost - it.plain.bound) <= it.plain.cost);

    const geoplace_copies copies = {held_starts, holders, it.bulk.copy_count};
    geoplace_packed packed = {.struct_size = sizeof packed};
    OK(geoplace_bulk_pack(&problem, NULL, &lists, &copies, NULL, WORKSPACE, &packed));
    *steps = it.plain.steps;
    return packed.checksum;
}

static void threads_do_not_change_the_plan(void) {
    uint64_t steps_alone, steps;
    const uint32_t alone = plan_many_files(NULL, &steps_alone);
    for (int is_careless = 0; is_careless < 2; is_careless++) {
        int calls = 0;
        geoplace_threads threads;
        OK(geoplace_threads_init(&threads, sizeof threads));
        threads.count = is_careless ? UINT32_MAX : 3;
        threads.run = is_careless ? careless_for : parallel_for, threads.context = &calls;
        EXPECT(plan_many_files(&threads, &steps) == alone && steps == steps_alone);
        EXPECT(calls > 0);
    }
}

int main(void) {
    const geoplace_lists lists = example_lists();
    the_example_has_its_plan(without_demand(), &lists);
    the_example_has_its_plan(example(), NULL);
    lists_measure_and_pack_as_tables_do();
    misuse_is_refused();
    threads_do_not_change_the_plan();
}

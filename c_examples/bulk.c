// Plans a catalogue whose files are each read at one or two sites, to within 1% of the best, and
// packs the plan for lookups. Built with -fopenmp, it uses every core.

#include "check.h"

enum { SITES = 6, FILES = 40000, MOST_ENTRIES = 2 * FILES, SLOTS = FILES / 5 };

#ifdef _OPENMP
#include <omp.h>

static void parallel_for(void *context, uint32_t jobs, geoplace_job job, void *work) {
    (void)context;
#pragma omp parallel for
    for (uint32_t index = 0; index < jobs; index++) job(work, index);
}
#endif

// Made-up figures. The entries go file by file, and within a file by rising site.
static geoplace_entries count_reads(void) {
    static uint32_t starts[FILES + 1];
    static uint16_t readers[MOST_ENTRIES];
    static uint64_t reads[MOST_ENTRIES];
    uint32_t count = 0;
    for (uint32_t file = 0; file < FILES; starts[++file] = count)
        for (uint16_t site = 0; site < SITES; site++)
            if (site == file % SITES || site == file / 7 % SITES)
                readers[count] = site, reads[count++] = 1 + 1000000 / (file + 10 + site);
    return (geoplace_entries){starts, readers, reads, count};
}

int main(void) {
    // Sites on a line, 20 ms apart.
    uint32_t rtt[SITES * SITES], capacity[SITES];
    for (int cell = 0; cell < SITES * SITES; cell++)
        rtt[cell] = 20000u * (uint32_t)abs(cell / SITES - cell % SITES);
    for (int site = 0; site < SITES; site++) capacity[site] = SLOTS;

    geoplace_problem problem;
    CHECK(geoplace_problem_init(&problem, sizeof problem));
    problem.sites = SITES, problem.rtt = rtt, problem.capacity = capacity, problem.files = FILES;

    geoplace_lists lists;
    CHECK(geoplace_lists_init(&lists, sizeof lists));
    lists.demand = count_reads();

    geoplace_options options;
    CHECK(geoplace_options_init(&options, sizeof options));
    options.stretch = GEOPLACE_STRETCH_NONE, options.gap = (geoplace_ratio){1, 100};

    geoplace_threads threads;
    CHECK(geoplace_threads_init(&threads, sizeof threads));
#ifdef _OPENMP
    threads.count = (uint32_t)omp_get_max_threads(), threads.run = parallel_for;
#endif

    // The call refuses less than geoplace_bulk_plan_workspace_size gives.
    static uint8_t workspace[64 << 20];
    geoplace_result plan = {.struct_size = sizeof plan};
    geoplace_store_result store = {.struct_size = sizeof store};
    geoplace_bulk_result bulk = {.struct_size = sizeof bulk};
    CHECK(geoplace_bulk_plan(&problem, NULL, &lists, &options, &threads, workspace,
                             sizeof workspace, &plan, &store, &bulk));
    if (!bulk.placement) return 1;
    printf("%zu copies, average read: %.2f ms, and no plan has less than %.2f ms\n", bulk.copy_count,
           (double)plan.cost / (double)plan.weight / 1000,
           (double)plan.bound / (double)plan.weight / 1000);

    static uint32_t starts[FILES + 1];
    static uint16_t holders[SITES * SLOTS];
    const geoplace_copies copies = {starts, holders, bulk.copy_count};
    CHECK(geoplace_bulk_copies(bulk.placement, starts, holders, bulk.copy_count));

    static uint8_t bytes[GEOPLACE_PACKED_SIZE(SITES, FILES)];
    geoplace_packed packed = {.struct_size = sizeof packed};
    uint16_t nearest;
    CHECK(geoplace_bulk_pack(&problem, NULL, &lists, &copies, NULL, bytes, sizeof bytes, &packed));
    CHECK(geoplace_holders(&packed, NULL, 0, 3, 7, &nearest, 1));
    printf("%zu bytes to ship; site 3 reads file 7 from site %d\n", packed.size, nearest);
}

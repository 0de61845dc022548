// The workspace macros are constant expressions, and never fall short of their functions.
// Their coefficients are in src/ffi/geoplace.h.in.

#include "test.h"

typedef char is_constant[GEOPLACE_PLAN_WORKSPACE_SIZE(16, 8, 2)];

#define COVERS(macro, size) covers(#macro, macro, size, sites, files)

static void covers(const char *macro, size_t bound, size_t size, uint32_t sites, uint32_t files) {
    // Firmware is tight for memory, so at its sizes the bound must be close as well.
    if (bound < size || (sites == 16 && files == 8 && bound > 2 * size)) {
        fprintf(stderr, "%s is %zu for a size of %zu, at %u x %u\n", macro, bound, size,
                (unsigned)sites, (unsigned)files);
        exit(EXIT_FAILURE);
    }
}

static void check_shape(uint32_t sites, uint32_t files) {
    for (size_t rules = 0; rules < 100000; rules = rules * 30 + 1) {
        COVERS(GEOPLACE_PLAN_WORKSPACE_SIZE(sites, files, rules),
               geoplace_plan_workspace_size(sites, files, rules));
        COVERS(GEOPLACE_PLAN_TIGHT_WORKSPACE_SIZE(sites, files, rules),
               geoplace_plan_workspace_size(sites, files, rules));
        COVERS(GEOPLACE_PLAN_SMALL_PROVE_WORKSPACE_SIZE(sites, files, rules),
               geoplace_plan_small_prove_workspace_size(sites, files, rules));
        COVERS(GEOPLACE_PLAN_SMALL_WORKSPACE_SIZE(sites, files, rules),
               geoplace_plan_small_workspace_size(sites, files, rules));
        COVERS(GEOPLACE_PLAN_BEGIN_WORKSPACE_SIZE(sites, files, rules),
               geoplace_plan_begin_workspace_size(sites, files, rules));
        COVERS(GEOPLACE_PLAN_MIN_WORKSPACE_SIZE(sites, files, rules),
               geoplace_plan_min_workspace_size(sites, files, rules));
        COVERS(GEOPLACE_EVALUATE_WORKSPACE_SIZE(sites, files, rules),
               geoplace_evaluate_workspace_size(sites, files, rules));
        const size_t steps = rules + 8;
        COVERS(GEOPLACE_MIGRATE_WORKSPACE_SIZE(sites, files, steps),
               geoplace_migrate_workspace_size(sites, files, steps));
        EXPECT(GEOPLACE_MIGRATE_WORKSPACE_SIZE(sites, files, rules) >=
               geoplace_store_migrate_workspace_size(sites, files, rules));
    }
    EXPECT(GEOPLACE_PACKED_SIZE(sites, files) == geoplace_packed_size(sites, files));
    COVERS(GEOPLACE_ASSIGN_MIN_WORKSPACE_SIZE(sites, files),
           geoplace_assign_min_workspace_size(sites, files));
    COVERS(GEOPLACE_PLAN_PAPER_WORKSPACE_SIZE(sites, files),
           geoplace_plan_paper_workspace_size(sites, files));
    EXPECT(GEOPLACE_PLAN_PAPER_WORKSPACE_SIZE(sites, files) >=
           geoplace_colorings_workspace_size(sites, files));
}

// Every size up to 130, then ever larger ones.
static uint32_t next(uint32_t size) { return size + (size < 130 ? 1 : size / 7); }

int main(void) {
    for (uint32_t sites = 1; sites <= GEOPLACE_MAX_SITES; sites = next(sites))
        for (uint32_t files = 1; files <= GEOPLACE_MAX_FILES; files = next(files))
            if ((uint64_t)sites * files <= GEOPLACE_MAX_CELLS) check_shape(sites, files);

    const uint32_t most = UINT32_MAX;
    EXPECT(geoplace_plan_workspace_size(most, most, 0) == SIZE_MAX);
    EXPECT(geoplace_plan_workspace_size(4, 3, SIZE_MAX) == SIZE_MAX);
    EXPECT(geoplace_plan_min_workspace_size(most, most, 0) == SIZE_MAX);
    EXPECT(geoplace_plan_paper_workspace_size(most, most) == SIZE_MAX);
    EXPECT(geoplace_plan_coded_workspace_size(most, most, SIZE_MAX, 0) == SIZE_MAX);
    EXPECT(geoplace_code_workspace_size(most, most, SIZE_MAX, 0) == SIZE_MAX);
    EXPECT(geoplace_colorings_workspace_size(most, most) == SIZE_MAX);
    EXPECT(geoplace_evaluate_workspace_size(4, 3, SIZE_MAX) == SIZE_MAX);
}

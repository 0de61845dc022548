// Plans 16 sites by 64 files without the proof, in 32 KiB of RAM.
//
// With WITH_PROOF it goes on to prove the optimum, in as little RAM. With WHOLE it runs the whole planner,
// which the report holds both to.

#define RING_FILES 64

#include "board/board.h"
#include "ring.h"

#if defined WHOLE
#define PLAN geoplace_plan
#define WORKSPACE_SIZE GEOPLACE_PLAN_TIGHT_WORKSPACE_SIZE
#elif defined WITH_PROOF
#define PLAN geoplace_plan_small_prove
#define WORKSPACE_SIZE GEOPLACE_PLAN_SMALL_PROVE_WORKSPACE_SIZE
#else
#define PLAN geoplace_plan_small
#define WORKSPACE_SIZE GEOPLACE_PLAN_SMALL_WORKSPACE_SIZE
#endif

static const uint32_t capacity[SITES] = {16, 8, 8, 0, 24, 8, 8, 16, 8, 8, 0, 8, 16, 8, 8, 8};

static uint8_t workspace[WORKSPACE_SIZE(SITES, FILES, 0)];
static geoplace_problem problem;
static geoplace_result result;

// The later a file, the less it is asked for.
OWN_FRAME static void rank_files(void) {
    for (int reader = 0; reader < SITES; reader++)
        for (int file = 0; file < FILES; file++) demand[reader][file] *= 1000 / (4 + file);
}

int main(void) {
    observe();
    rank_files();
    describe(&problem, capacity);
    result.struct_size = sizeof result;
    if (PLAN(&problem, NULL, workspace, sizeof workspace, &result) != GEOPLACE_OK) return 1;

    show(&result);
    return result.placement ? 0 : 1;
}

// Threads that share a problem, each with its own workspace, all reach the same plan.

#include "test.h"

#include <pthread.h>

enum { THREADS = 4, MANY_SITES = 24, MANY_FILES = 9 };

static geoplace_problem problem;

typedef struct {
    uint8_t workspace[GEOPLACE_PLAN_WORKSPACE_SIZE(MANY_SITES, MANY_FILES, 0)];
    geoplace_result result;
    int has_met;
} job;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t arrival = PTHREAD_COND_INITIALIZER;
static int arrived;

// Holds each search, once it has a plan, until all are that far: so they do run at once.
static int32_t meet_the_others(void *context, const geoplace_progress *progress) {
    job *own = context;
    if (!progress->has_plan || own->has_met) return 0;
    EXPECT(progress->bound <= progress->cost);
    EXPECT(progress->stretch.numerator >= progress->stretch.denominator);
    own->has_met = 1;
    pthread_mutex_lock(&lock);
    arrived++;
    pthread_cond_broadcast(&arrival);
    while (arrived < THREADS) pthread_cond_wait(&arrival, &lock);
    pthread_mutex_unlock(&lock);
    return 0;
}

static void *run(void *context) {
    job *own = context;
    geoplace_options options = default_options();
    options.max_steps = 5000000, options.stop = meet_the_others, options.context = own;
    own->result.struct_size = sizeof own->result;
    OK(geoplace_plan(&problem, &options, own->workspace, sizeof own->workspace, &own->result));
    return NULL;
}

int main(void) {
    static uint32_t rtt[MANY_SITES * MANY_SITES], capacity[MANY_SITES];
    static uint64_t demand[MANY_SITES * MANY_FILES];
    for (uint32_t cell = 0; cell < MANY_SITES * MANY_SITES; cell++)
        rtt[cell] = 1000 + cell * cell * 2654435761u % 99991;
    for (uint32_t cell = 0; cell < MANY_SITES * MANY_FILES; cell++)
        demand[cell] = cell * cell * 2654435761u % 97;
    for (int site = 0; site < MANY_SITES; site++) capacity[site] = 2;
    OK(geoplace_problem_init(&problem, sizeof problem));
    problem.sites = MANY_SITES, problem.rtt = rtt, problem.capacity = capacity;
    problem.files = MANY_FILES, problem.demand = demand;

    static job alone = {.has_met = 1}, jobs[THREADS];
    run(&alone);
    EXPECT(alone.result.placement != NULL);

    pthread_t threads[THREADS];
    for (int index = 0; index < THREADS; index++)
        EXPECT(!pthread_create(&threads[index], NULL, run, &jobs[index]));
    for (int index = 0; index < THREADS; index++) {
        EXPECT(!pthread_join(threads[index], NULL) && jobs[index].has_met);
        const geoplace_result *result = &jobs[index].result;
        EXPECT(result->cost == alone.result.cost && result->steps == alone.result.steps);
        EXPECT(!memcmp(result->placement, alone.result.placement, MANY_SITES * MANY_FILES));
    }
}

// Versions, texts, and structs that are newer than the library or skipped their _init.

#include "test.h"

#if GEOPLACE_VERSION_NUMBER < 1000
#error the version is not a number that the preprocessor can compare
#endif

static void versions(void) {
    char text[32];
    sprintf(text, "%d.%d.%d", GEOPLACE_VERSION_MAJOR, GEOPLACE_VERSION_MINOR,
            GEOPLACE_VERSION_PATCH);
    EXPECT(!strcmp(text, geoplace_version()));
    EXPECT(geoplace_version_number() == GEOPLACE_VERSION_NUMBER);
}

static void texts(void) {
    EXPECT(!strcmp(geoplace_status_text(GEOPLACE_STATUS_UNDECIDED), "undecided"));
    EXPECT(!strcmp(geoplace_status_text(GEOPLACE_STATUS_OPTIMAL), "optimal"));
    EXPECT(!strcmp(geoplace_status_text(GEOPLACE_STATUS_FEASIBLE), "feasible"));
    EXPECT(!strcmp(geoplace_status_text(GEOPLACE_STATUS_IMPOSSIBLE), "impossible"));
    EXPECT(!strcmp(geoplace_status_text(UINT32_MAX), "unknown"));
    EXPECT(strstr(geoplace_witness_text(GEOPLACE_WITNESS_SLOTS), "more slots than there are"));
    EXPECT(strstr(geoplace_witness_text(GEOPLACE_WITNESS_READER), "max_latency"));
    EXPECT(strstr(geoplace_witness_text(GEOPLACE_WITNESS_FILE), "no set of holders"));
    EXPECT(strstr(geoplace_witness_text(GEOPLACE_WITNESS_CROWDED), "different files"));
    EXPECT(strstr(geoplace_witness_text(GEOPLACE_WITNESS_WEIGHTS), "outweigh"));
    EXPECT(strstr(geoplace_witness_text(GEOPLACE_WITNESS_SEARCH), "too long to show"));
    EXPECT(strstr(geoplace_ended_text(GEOPLACE_ENDED_STEPS), "max_steps"));
    EXPECT(strstr(geoplace_ended_text(GEOPLACE_ENDED_MEMORY), "workspace"));
    EXPECT(!strcmp(geoplace_ended_text((uint64_t)1 << 32), "unknown"));
}

static void a_newer_program(void) {
    struct {
        geoplace_options known;
        uint64_t later;
    } options;
    struct {
        geoplace_result known;
        uint64_t later;
    } result;
    memset(&options, 0xA5, sizeof options), memset(&result, 0xA5, sizeof result);
    OK(geoplace_options_init(&options.known, sizeof options));
    EXPECT(options.known.struct_size == sizeof options && options.later == 0);

    geoplace_problem problem = example();
    result.known.struct_size = sizeof result;
    OK(geoplace_plan(&problem, &options.known, WORKSPACE, &result.known));
    EXPECT(result.known.cost == 50 && result.known.struct_size == sizeof result);
    EXPECT(result.later == 0);

    options.later = (uint64_t)1 << 63;
    EXPECT(geoplace_plan(&problem, &options.known, WORKSPACE, &result.known) ==
           GEOPLACE_ERROR_STRUCT_SIZE);
}

static void without_init(void) {
    geoplace_problem filled = example();
    geoplace_problem zeroed = {.struct_size = sizeof zeroed, .sites = SITES, .files = FILES,
                               .copies = 1, .rtt = filled.rtt, .capacity = filled.capacity,
                               .current = best_placement()};
    geoplace_result result = {.struct_size = sizeof result};
    EXPECT(geoplace_plan(&zeroed, NULL, WORKSPACE, &result) == GEOPLACE_ERROR_INIT);
    zeroed.max_moves = GEOPLACE_UNLIMITED;
    OK(geoplace_plan(&zeroed, NULL, WORKSPACE, &result));

    geoplace_options options = {.struct_size = sizeof options};
    EXPECT(geoplace_plan(&filled, &options, WORKSPACE, &result) == GEOPLACE_ERROR_INIT);

    // A zero that is meant is still a limit.
    options = default_options(), options.max_steps = 0;
    OK(geoplace_plan(&filled, &options, WORKSPACE, &result));
    EXPECT(result.ended == GEOPLACE_ENDED_STEPS);
    filled.current = best_placement(), filled.max_moves = 0;
    OK(geoplace_plan(&filled, NULL, WORKSPACE, &result));
    EXPECT(result.status == GEOPLACE_STATUS_OPTIMAL && result.moves == 0);
}

int main(void) {
    versions();
    texts();
    a_newer_program();
    without_init();
}

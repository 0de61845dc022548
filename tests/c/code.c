// The paper's binary code, an MDS code, and real bytes through both.

#include "test.h"

enum { LENGTH = 6 };

static const uint16_t holders[SITES] = {0, 1, 2, 3};
static const uint8_t generator[CELLS] = {1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1};
static const geoplace_code binary = {sizeof binary, FILES, SITES, holders, generator};

static void figures(void) {
    geoplace_problem problem = example();
    problem.rules = &(geoplace_rule){GEOPLACE_RULE_KIND_FORBID, GEOPLACE_SCOPE_SITE, 3, 0};
    problem.rule_count = 1;
    geoplace_code_evaluation it = {.struct_size = sizeof it};
    OK(geoplace_code_evaluate(&problem, &binary, NULL, 0, WORKSPACE, &it));
    EXPECT(it.cost == 38 && it.admissible == 1 && it.lost_files == 0 && it.most_fetches == 2);
    EXPECT(it.decoded_weight == 11 && it.extra_fetches == 11);
    EXPECT(it.broken_rule == 0 && it.short_of_copies == UINT32_MAX);
    EXPECT_RATIO(it.stretch, 1, 1);
    EXPECT_TABLE(it.latency, uint32_t, 0, 2, 2, 2, 0, 2, 5, 5, 0, 2, 2, 2);
    EXPECT_TABLE(it.worst, uint32_t, 2, 2, 5, 2);
    EXPECT_TABLE(it.recovery_graph, uint8_t, 0, 1, 0, 1);

    OK(geoplace_code_evaluate(&problem, &binary, &(uint16_t){1}, 1, WORKSPACE, &it));
    EXPECT(it.lost_files == 1 && it.latency[1] == GEOPLACE_NO_LIMIT);
}

static void a_code_of_low_rank_names_a_file(void) {
    geoplace_problem problem = example();
    geoplace_code code = binary;
    size_t entry;
    OK(geoplace_code_check(&problem, &code, WORKSPACE, &entry));
    code.slots = 2;
    EXPECT(geoplace_code_check(&problem, &code, WORKSPACE, &entry) == GEOPLACE_ERROR_RANK);
    EXPECT(entry == 2);
}

// Each reader is shown only the slots within its floor.
static void every_reader_recovers_every_file(const geoplace_code *code) {
    const uint8_t *files[FILES] = {(const uint8_t *)"north", (const uint8_t *)"south",
                                   (const uint8_t *)"\xff\x80 up"};
    uint8_t stored[SITES][LENGTH], file[LENGTH];
    EXPECT(code->slots == SITES);
    for (int slot = 0; slot < SITES; slot++)
        OK(geoplace_encode(&code->generator[slot * FILES], files, FILES, LENGTH, stored[slot]));

    geoplace_problem problem = example();
    uint32_t floors[SITES];
    OK(geoplace_floors(&problem, floors));
    for (uint32_t reader = 0; reader < SITES; reader++) {
        const uint8_t *near[SITES] = {0};
        for (int slot = 0; slot < SITES; slot++)
            if (problem.rtt[reader * SITES + code->holders[slot]] <= floors[reader])
                near[slot] = stored[slot];
        geoplace_recovery recovery = {.struct_size = sizeof recovery};
        OK(geoplace_code_recovery(&problem, code, reader, NULL, 0, SECOND_WORKSPACE, &recovery));
        for (int index = 0; index < FILES; index++) {
            OK(geoplace_decode(&recovery.matrix[index * SITES], near, SITES, LENGTH, file));
            EXPECT(!memcmp(file, files[index], LENGTH) &&
                   recovery.latency[index] <= floors[reader]);
        }
    }
}

static void the_search_finds_as_good_a_code(void) {
    geoplace_problem problem = example();
    geoplace_result result = {.struct_size = sizeof result};
    geoplace_code code = {.struct_size = sizeof code};
    geoplace_coded_plan plan = {.struct_size = sizeof plan};
    size_t size = geoplace_plan_coded_workspace_size(SITES, FILES, SITES, 0);
    EXPECT(size <= WORKSPACE_SIZE);
    OK(geoplace_plan_coded(&problem, NULL, workspace(0), size, &result, &code, &plan));
    EXPECT(result.cost == 38 && result.bound <= 38 && result.weight == 40 && !result.placement);
    EXPECT_RATIO(result.stretch, 1, 1);
    EXPECT(plan.coded_slots == 1 && plan.plain_cost == 50 && plan.plain_within_limits);
    EXPECT(plan.plain_status == GEOPLACE_STATUS_OPTIMAL);
    every_reader_recovers_every_file(&code);

    problem.capacity = (const uint32_t[]){1, 0, 0, 1};
    OK(geoplace_plan_coded(&problem, NULL, WORKSPACE, &result, &code, &plan));
    EXPECT(result.witness == GEOPLACE_WITNESS_SLOTS && code.slots == 0);
}

int main(void) {
    figures();
    a_code_of_low_rank_names_a_file();
    every_reader_recovers_every_file(&binary);
    the_search_finds_as_good_a_code();

    geoplace_problem problem = example();
    geoplace_code mds = {.struct_size = sizeof mds};
    size_t size = geoplace_code_workspace_size(SITES, FILES, SITES, 0);
    OK(geoplace_code_mds(&problem, workspace(0), size, &mds));
    every_reader_recovers_every_file(&mds);

    EXPECT(geoplace_field_multiply(2, 0x80) == 0x1D);
    EXPECT(geoplace_field_inverse(2) == 0x8E && geoplace_field_inverse(0) == 0);
}

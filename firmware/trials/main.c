// Runs every search on generated problems, and prints one line a call, which must be the same on
// every target. Lines that start with # are measurements of the board.

#include "../board/board.h"
#include "generate.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const shape shapes[] = {
    {4, 3, 1, 0},
    {9, 4, 1, TIES},
    {12, 4, 1, RING},
    {16, 8, 1, 0},
    {16, 8, 1, HUGE},
    {16, 8, 2, RING},
    {16, 8, 3, COPIES},
    {16, 8, 2, PINS_AND_BANS | SERVICE_LEVELS},
    {16, 8, 2, MOVES},
    {12, 10, 4, TIES | COPIES | PINS_AND_BANS | MOVES},
    {5, 12, 2, 0},
    {24, 40, 5, 0},
    {70, 6, 1, 0},
    {8, 2000, 600, 0},
    {160, 64, 3, PINS_AND_BANS},
    {24, 4, 1, RING},
    {16, 64, 12, COPIES},
    {66, 128, 6, COPIES},
};

// The first two stop most searches midway. The last lets the small ones finish.
static const uint64_t budgets[] = {3000, 150000, 6000000};

static uint8_t memory[3 << 20];

// ---- One call's record ----

static geoplace_options options;
static int failures;

static struct {
    // FNV-1a over the values, not the bytes, of every table and of all that the callback saw.
    uint64_t digest;
    // When the callback was last reached, and the longest gaps.
    uint64_t steps, step_gap;
    uint32_t instructions, instruction_gap;
} record;

static void digest(uint64_t value) { record.digest = (record.digest ^ value) * 0x100000001B3; }

#define DIGEST(table, length) \
    for (size_t index = 0; (table) && index < (length); index++) digest((table)[index])

static void end_gap(uint64_t steps) {
    uint32_t now = board_instructions();
    if (now - record.instructions > record.instruction_gap)
        record.instruction_gap = now - record.instructions;
    if (steps - record.steps > record.step_gap) record.step_gap = steps - record.steps;
    record.instructions = now, record.steps = steps;
}

static int32_t watch(void *context, const geoplace_progress *progress) {
    (void)context;
    digest(progress->steps), digest(progress->cost), digest(progress->bound);
    end_gap(progress->steps);
    return 0;
}

static void begin(const char *call, uint32_t rows, uint32_t columns, size_t workspace_size) {
    if (workspace_size >= sizeof memory) __builtin_trap();
    board_print(call);
    board_print_number(" ", rows);
    board_print_number(" ", columns);
    board_print_number(" budget ", options.max_steps);
    board_print_number(" workspace ", workspace_size);
    record.digest = 0xCBF29CE484222325;
    record.steps = record.step_gap = record.instruction_gap = 0;
    record.instructions = board_instructions();
}

static void returned(int32_t error, uint64_t steps) {
    end_gap(steps > record.steps ? steps : record.steps);
    if (error != GEOPLACE_OK) failures++, board_print_number(" error ", (uint64_t)-error);
}

static void end(uint32_t status, uint64_t cost) {
    static const char *const statuses[] = {" undecided", " optimal", " feasible", " impossible"};
    board_print(statuses[status]);
    board_print_number(" cost ", cost);
    board_print_number(" digest ", record.digest);
    board_print_number("\n# gap ", record.step_gap);
    board_print_number(" ", record.instruction_gap);
    board_print("\n");
}

// ---- The calls ----

// Every other call gets a workspace at an odd address.
static uint8_t *workspace(void) {
    static unsigned calls;
    return memory + calls++ % 2;
}

static void end_search(const geoplace_problem *problem, const geoplace_result *result) {
    DIGEST(result->placement, problem->sites * problem->files);
    DIGEST(result->slot_prices, problem->sites);
    DIGEST(result->witness_sites, result->witness_site_count);
    DIGEST(result->witness_weights, problem->sites);
    digest(result->stretch.numerator), digest(result->stretch.denominator);
    digest(result->stretch_bound.numerator), digest(result->stretch_bound.denominator);
    digest(result->moves), digest(result->witness), digest(result->witness_index);
    digest(result->needed), digest(result->available), digest(result->ended);
    board_print_number(" steps ", result->steps);
    board_print_number(" bound ", result->bound);
    end(result->status, result->cost);
}

static void plan(const geoplace_problem *problem, size_t size) {
    geoplace_result result = {.struct_size = sizeof result};
    begin("plan", problem->sites, problem->files, size);
    int32_t error = geoplace_plan(problem, &options, workspace(), size, &result);
    returned(error, result.steps);
    end_search(problem, &result);
}

static void plan_coded(const geoplace_problem *problem) {
    size_t slots = 0;
    for (uint32_t site = 0; site < problem->sites; site++) slots += problem->capacity[site];
    size_t size = geoplace_plan_coded_workspace_size(problem->sites, problem->files, slots,
                                                     problem->rule_count);
    geoplace_result result = {.struct_size = sizeof result};
    geoplace_code code = {.struct_size = sizeof code};
    geoplace_coded_plan coded = {.struct_size = sizeof coded};
    begin("coded", problem->sites, problem->files, size);
    int32_t error =
        geoplace_plan_coded(problem, &options, workspace(), size, &result, &code, &coded);
    returned(error, result.steps);
    DIGEST(code.holders, code.slots);
    DIGEST(code.generator, code.slots * code.files);
    digest(coded.plain_status), digest(coded.plain_cost);
    board_print_number(" coded ", coded.coded_slots);
    end_search(problem, &result);
}

static void plan_paper(const geoplace_problem *problem) {
    size_t size = geoplace_plan_paper_workspace_size(problem->sites, problem->files);
    geoplace_paper_plan best = {.struct_size = sizeof best};
    begin("paper", problem->sites, problem->files, size);
    returned(geoplace_plan_paper(problem, &options, workspace(), size, &best), 0);
    DIGEST(best.placement, problem->sites * problem->files);
    DIGEST(best.coloring, problem->sites * problem->files);
    board_print_number(" colorings ", best.colorings);
    end(best.status, best.cost);
}

static void digest_duals(const geoplace_int128 *duals, size_t count) {
    for (size_t index = 0; duals && index < count; index++)
        digest(duals[index].low), digest((uint64_t)duals[index].high);
}

static void assign(const int64_t *costs, uint32_t rows, uint32_t columns, size_t size) {
    geoplace_assignment best = {.struct_size = sizeof best};
    begin("assign", rows, columns, size);
    returned(geoplace_assign(costs, rows, columns, &options, workspace(), size, &best), 0);
    DIGEST(best.column_of, rows);
    DIGEST(best.witness_rows, best.witness_row_count);
    DIGEST(best.witness_columns, best.witness_column_count);
    digest_duals(best.row_duals, rows), digest_duals(best.column_duals, columns);
    digest((uint64_t)best.total.high);
    end(best.status, best.total.low);
}

// ---- The trials ----

static void try_shape(const shape *shape) {
    const geoplace_problem *problem = generate(shape);
    size_t rules = problem->rule_count;
    size_t least = geoplace_plan_min_workspace_size(shape->sites, shape->files, rules);
    size_t ample = geoplace_plan_workspace_size(shape->sites, shape->files, rules);
    if (ample >= sizeof memory) ample = sizeof memory - 1;

    options.stretch = GEOPLACE_STRETCH_LEAST;
    for (size_t budget = 0; budget < COUNT(budgets); budget++) {
        options.max_steps = budgets[budget];
        plan(problem, ample);
        if (shape->files > 64) continue;
        if (!problem->current) plan_coded(problem);
        if (shape->traits < COPIES) plan_paper(problem);
    }
    options.max_steps /= 4;
    plan(problem, least);
    plan(problem, least + (ample - least) / 3);
    options.stretch = GEOPLACE_STRETCH_AT_MOST;
    plan(problem, ample);
    options.stretch = GEOPLACE_STRETCH_NONE;
    plan(problem, ample);
}

// Servers solve in vector lanes as narrow as the costs allow, and microcontrollers in one wide lane.
static void try_matrices(void) {
    static const struct {
        uint32_t rows, columns, values, shift, forbidden_percent;
    } matrices[] = {
        {8, 8, 1000, 0, 0},         {61, 61, 4, 0, 0},           {40, 90, 1 << 20, 0, 30},
        {90, 40, 1 << 20, 20, 30},  {50, 50, UINT32_MAX, 32, 0}, {30, 30, 1000, 0, 93},
        {200, 200, 1 << 16, 0, 10},
    };
    static int64_t costs[200 * 200];
    for (size_t index = 0; index < COUNT(matrices); index++) {
        uint32_t rows = matrices[index].rows, columns = matrices[index].columns;
        for (uint32_t cell = 0; cell < rows * columns; cell++) {
            costs[cell] = (int64_t)((uint64_t)draw(matrices[index].values) << matrices[index].shift);
            if (draw(100) < matrices[index].forbidden_percent) costs[cell] = GEOPLACE_FORBIDDEN;
        }
        for (size_t budget = 0; budget < COUNT(budgets); budget++) {
            options.max_steps = budgets[budget];
            assign(costs, rows, columns, geoplace_assign_workspace_size(rows, columns));
        }
        assign(costs, rows, columns, geoplace_assign_min_workspace_size(rows, columns));
    }
}

int main(void) {
    geoplace_options_init(&options, sizeof options);
    options.stop = watch;
    for (size_t index = 0; index < COUNT(shapes); index++) try_shape(&shapes[index]);
    try_matrices();
    return failures != 0;
}

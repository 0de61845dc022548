// geoplace decides which files each site of a geo-distributed store should hold.
//
// This header is the C manual. It is generated from src/ffi: make changes there.
//
// Units       Times are whole microseconds. Demand is in whole numbers of any one unit. A cost is a
//             sum of demand times latency; over the total demand, it is the average latency.
// Tables      Flat arrays in row-major order; "[sites][files]" gives the shape. A placement is such
//             a table of bytes: 1 where the site holds the file, and 0 where it does not.
// Memory      The library allocates nothing and keeps no pointer once a call returns. A call that
//             needs memory takes a workspace: bytes at any address, with any contents. Pointers in
//             its results point into the workspace, and hold until you reuse or free it.
// Pointers    Each must be aligned for its type and lead to as many items as its shape says. It may
//             be NULL only where that is stated, or where the shape is empty. Nothing that a call
//             writes may overlap another of its arguments.
// Structs     Those that start with struct_size may gain fields in later versions, and a program
//             built against this header will keep working. Fill one that you pass in with its _init
//             function first. In one that a call fills in, set struct_size to its sizeof.
// Errors      A call returns GEOPLACE_OK or a geoplace_error, which always means misuse and leaves
//             the outputs untouched. "No plan exists" and "out of budget" are outcomes, not errors.
// Threads     Any calls may run at once, and share inputs, if each has its own workspace and
//             outputs. A callback runs on the caller's thread.
// Repeatable  The same input, step budget and workspace size give the same result on every target.

#ifndef GEOPLACE_H
#define GEOPLACE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// ---- Version and errors -------------------------------------------------------------------------

#define GEOPLACE_VERSION "0.1.0"

// Why a call refused its arguments. geoplace_status_text explains each.
typedef enum geoplace_error {
    GEOPLACE_ERROR_NULL = -1,
    GEOPLACE_ERROR_MISALIGNED = -2,
    GEOPLACE_ERROR_OVERFLOW = -3,
    GEOPLACE_ERROR_OVERLAP = -4,
    GEOPLACE_ERROR_STRUCT_SIZE = -5,
    GEOPLACE_ERROR_OPTION = -6,
    GEOPLACE_ERROR_WORKSPACE = -7,
    GEOPLACE_ERROR_UNSUPPORTED = -8,
    GEOPLACE_ERROR_SITES = -9,
    GEOPLACE_ERROR_FILES = -10,
    GEOPLACE_ERROR_CELLS = -11,
    GEOPLACE_ERROR_RTT = -12,
    GEOPLACE_ERROR_CAPACITY = -13,
    GEOPLACE_ERROR_DEMAND = -14,
    GEOPLACE_ERROR_COPIES = -15,
    GEOPLACE_ERROR_ZONES = -16,
    GEOPLACE_ERROR_RULES = -17,
    GEOPLACE_ERROR_CURRENT = -18,
    GEOPLACE_ERROR_STRETCH = -19,
    GEOPLACE_ERROR_PLACEMENT = -20,
    GEOPLACE_ERROR_SITE = -21,
    GEOPLACE_ERROR_FILE = -22,
    GEOPLACE_ERROR_COSTS = -23,
    GEOPLACE_ERROR_GRAPH = -24,
    GEOPLACE_ERROR_COLORING = -25,
    GEOPLACE_ERROR_CODE = -26,
    GEOPLACE_ERROR_DATA = -27,
    GEOPLACE_ERROR_OUTPUT = -28,
    GEOPLACE_ERROR_RANK = -29,
} geoplace_error;

// GEOPLACE_OK or a geoplace_error.
typedef int32_t geoplace_status;

#define GEOPLACE_OK 0

// The library's GEOPLACE_VERSION, which may be later than the header's.
const char *geoplace_version(void);

// One line of English for any status. It is never NULL, and never to be freed.
const char *geoplace_status_text(geoplace_status status);

// ---- The problem --------------------------------------------------------------------------------

// In a table of sites: none.
#define GEOPLACE_NO_SITE UINT16_MAX
// In a table of latencies: no limit, or no way to read.
#define GEOPLACE_NO_LIMIT UINT32_MAX
// As a count of steps or moves: any number.
#define GEOPLACE_UNLIMITED UINT64_MAX

#define GEOPLACE_MAX_SITES 4096

#define GEOPLACE_MAX_FILES 4194304

// The most sites times files.
#define GEOPLACE_MAX_CELLS 134217728

// The longest RTT, about 16.8 s.
#define GEOPLACE_MAX_RTT 16777215

// The largest total demand, 2^36.
#define GEOPLACE_MAX_WEIGHT 68719476736

typedef enum geoplace_rule_kind {
    // The place holds at least one copy.
    GEOPLACE_RULE_KIND_PIN = 1,
    // The place holds no copy.
    GEOPLACE_RULE_KIND_FORBID = 2,
    // Every copy lies in this place, or in that of another such rule for the same file.
    GEOPLACE_RULE_KIND_ONLY = 3,
} geoplace_rule_kind;

typedef enum geoplace_scope {
    GEOPLACE_SCOPE_SITE = 0,
    GEOPLACE_SCOPE_REGION = 1,
} geoplace_scope;

// One pin or ban.
typedef struct geoplace_rule {
    // A geoplace_rule_kind.
    uint32_t kind;
    // A geoplace_scope: whether place is a site's index or a number in regions.
    uint32_t scope;
    uint32_t place;
    uint32_t file;
} geoplace_rule;

// What to place, and where it can go. Only sites, files, rtt and capacity must be set.
typedef struct geoplace_problem {
    uint32_t struct_size;
    uint32_t sites;
    // Files are of equal size, and a slot holds one.
    uint32_t files;
    // Every file is held in at least this many zones. Default: 1.
    uint32_t copies;
    // [sites][sites]: what the row's reader waits for the column's holder. It need be neither
    // symmetric nor metric, and its diagonal counts as 0.
    const uint32_t *rtt;
    // [sites]: the slots of each site, 0 or more.
    const uint32_t *capacity;
    // [sites][files]: how much each reader asks for each file. NULL: 1 throughout.
    const uint64_t *demand;
    // [sites]: each site's failure domain, a number below sites. NULL: a zone of its own.
    const uint32_t *zones;
    // [sites]: each site's region, any number. NULL if no rule names a region.
    const uint32_t *regions;
    // [sites]: a service level that replaces the site's limit and takes it out of the stretch, or
    // GEOPLACE_NO_LIMIT. NULL: none.
    const uint32_t *max_latency;
    // [rule_count], in any order.
    const struct geoplace_rule *rules;
    size_t rule_count;
    // [sites][files]: today's placement, or NULL. Among equally good plans the one with the fewest
    // moves is taken, a move being a copy that the plan has and this lacks.
    const uint8_t *current;
    // The most moves from current. Default: GEOPLACE_UNLIMITED.
    uint64_t max_moves;
} geoplace_problem;

// Sets every field to its default. Pass sizeof *problem.
geoplace_status geoplace_problem_init(struct geoplace_problem *problem, size_t size);

// Checks problem as every call does, and sets *entry to the index of the RTT, zone or rule at
// fault, or else to SIZE_MAX. entry may be NULL.
geoplace_status geoplace_problem_check(const struct geoplace_problem *problem, size_t *entry);

// ---- Options of a search ------------------------------------------------------------------------
//
// A site's floor is the least radius round it that holds as many slots as there are files: no scheme
// gives it a lower worst case. A plan's stretch is the largest ratio of a read's latency to its
// reader's floor.

// The stop callback is called once this many steps have passed since its last call.
#define GEOPLACE_STOP_INTERVAL 16384

// Which limits a plan must keep. Within them, it has the least cost.
typedef enum geoplace_stretch {
    // The least stretch that any plan achieves.
    GEOPLACE_STRETCH_LEAST = 0,
    // Each reader's floor times max_stretch.
    GEOPLACE_STRETCH_AT_MOST = 1,
    // No limits but max_latency.
    GEOPLACE_STRETCH_UNLIMITED = 2,
} geoplace_stretch;

// An exact fraction.
typedef struct geoplace_ratio {
    uint32_t numerator;
    uint32_t denominator;
} geoplace_ratio;

// The state of a running search. The library owns it.
typedef struct geoplace_progress {
    uint32_t struct_size;
    // 1 once there is a plan. Until then stretch and cost are 0.
    uint32_t has_plan;
    struct geoplace_ratio stretch;
    uint64_t cost;
    // No plan within that plan's limits costs less.
    uint64_t bound;
    uint64_t steps;
} geoplace_progress;

// Wherever a call takes these, NULL means the defaults: the least stretch, and no end but a proof.
// That can take very long, so set steps or stop for all but small problems.
typedef struct geoplace_options {
    uint32_t struct_size;
    // A geoplace_stretch.
    uint32_t stretch;
    // For GEOPLACE_STRETCH_AT_MOST; at least 1. Default: 1/1, which meets every floor.
    struct geoplace_ratio max_stretch;
    // Called as the search runs, or NULL. Read a clock or feed a watchdog here, and return non-zero
    // to end the search with its best plan. It must not throw or longjmp.
    int32_t (*stop)(void *context, const struct geoplace_progress *progress);
    // Passed to stop.
    void *context;
    // Ends the search after this many steps, each a nanosecond or two on a server. Default:
    // GEOPLACE_UNLIMITED.
    uint64_t steps;
} geoplace_options;

// Sets every field to its default. Pass sizeof *options.
geoplace_status geoplace_options_init(struct geoplace_options *options, size_t size);

// ---- Planning -----------------------------------------------------------------------------------

// How a search ended.
typedef enum geoplace_outcome {
    // The budget or the workspace ran out with neither a plan nor a proof.
    GEOPLACE_OUTCOME_UNDECIDED = 0,
    // A plan whose cost is proven least within the limits. Under GEOPLACE_STRETCH_LEAST, so is its
    // stretch.
    GEOPLACE_OUTCOME_OPTIMAL = 1,
    // A plan that keeps every limit and rule. The bounds say how much better one could be.
    GEOPLACE_OUTCOME_FEASIBLE = 2,
    // It is proven that no plan exists.
    GEOPLACE_OUTCOME_IMPOSSIBLE = 3,
} geoplace_outcome;

// Why no plan exists, in terms of the fields of geoplace_result.
typedef enum geoplace_witness {
    GEOPLACE_WITNESS_NONE = 0,
    // The copies take needed slots, and there are available.
    GEOPLACE_WITNESS_SLOTS = 1,
    // The max_latency of reader witness_index leaves it available slots, fewer than the files.
    GEOPLACE_WITNESS_READER = 2,
    // The rules leave file witness_index no set of holders, even with every slot free.
    GEOPLACE_WITNESS_FILE = 3,
    // All slots of witness_sites must hold different files, and they are more than the files.
    GEOPLACE_WITNESS_CROWDED = 4,
    // Let a copy at each site weigh that site's witness_weights. Then the files weigh at least
    // needed, however they are placed, and all slots only available.
    GEOPLACE_WITNESS_WEIGHTS = 5,
    // An exhaustive search found no plan, and no shorter reason.
    GEOPLACE_WITNESS_SEARCH = 6,
} geoplace_witness;

// What a search ends with. Fields that do not apply to the outcome are 0 or NULL.
typedef struct geoplace_result {
    uint32_t struct_size;
    // A geoplace_outcome.
    uint32_t outcome;
    // [sites][files]. It is not NULL exactly when there is a plan.
    const uint8_t *placement;
    // [sites]: the evidence for bound, and an estimate of the cost that one more slot at each
    // site would save with the limits held as they are.
    const uint64_t *slot_prices;
    uint64_t cost;
    // No plan of the same kind within the same limits and rules costs less.
    uint64_t bound;
    // The total demand: cost / weight is the average latency.
    uint64_t weight;
    geoplace_ratio stretch;
    // No plan of the same kind has a lower stretch.
    geoplace_ratio stretch_bound;
    // The moves from current.
    uint64_t moves;
    // The steps that the search took.
    uint64_t steps;
    // A geoplace_witness.
    uint32_t witness;
    uint32_t witness_index;
    // [witness_site_count]
    const uint16_t *witness_sites;
    size_t witness_site_count;
    // [sites]
    const uint64_t *witness_weights;
    uint64_t needed;
    uint64_t available;
} geoplace_result;

// The bytes that geoplace_plan is meant to have. Like every _workspace_size function, it gives
// SIZE_MAX for a size that overflows.
size_t geoplace_plan_workspace_size(uint32_t sites, uint32_t files, size_t rule_count);

// The fewest bytes that it accepts. With less than the size above the search is slower, or leaves
// its plan unproven, but is never wrong.
size_t geoplace_plan_min_workspace_size(uint32_t sites, uint32_t files, size_t rule_count);

// Finds the placement of least cost within the limits that options set.
geoplace_status geoplace_plan(const geoplace_problem *problem,
                              const geoplace_options *options,
                              void *workspace,
                              size_t workspace_size,
                              struct geoplace_result *result);

#ifdef __cplusplus
}
#endif

#endif

// geoplace decides which files each site of a geo-distributed store should hold.
//
// This header is the C manual. A first plan needs only the sections up to "Planning": describe a
// geoplace_problem, lend geoplace_plan a workspace, and read its geoplace_result. Each later
// section stands alone. The header is generated from src/ffi, so make changes there.
//
// Units       Times are whole microseconds. Demand is in whole numbers of any one unit. A cost is a
//             sum of demand times latency; over the total demand, it is the average latency.
// Tables      Flat arrays in row-major order; "[sites][files]" gives the shape. A placement is such
//             a table of bytes: 1 where the site holds the file, and 0 where it does not.
// Memory      The library allocates nothing and has no state of its own. A call that needs memory
//             takes a workspace: bytes at any address, with any contents. Pointers in its results
//             point into the workspace, and hold until you reuse or free it. To pass a result on to
//             another call, lend that call another workspace.
// Pointers    Each must be aligned for its type and lead to as many items as its shape says. It may
//             be NULL only where that is stated, or where the shape is empty. Nothing that a call
//             writes may overlap another of its arguments.
// Inputs      They are read in place, so none may change until the call returns: not from a
//             callback, nor from another thread. A search that is taken in slices reads them until
//             its last slice. Give it a copy of whatever you go on counting.
// Structs     Those that start with struct_size may gain fields in later versions, and a program
//             built against this header will keep working. Fill one that you pass in with its _init
//             function first. In one that a call fills in, set struct_size to its sizeof. An older
//             library accepts a newer struct whose extra fields are 0, and fills those in with 0.
//             The other structs never change. Enums may gain values.
// Errors      A call returns GEOPLACE_OK or a geoplace_error, which always means misuse and leaves
//             the outputs untouched. "No plan exists" and "out of budget" are a result's status.
// Threads     Any calls may run at once, and share inputs, if each has its own workspace and
//             outputs. A callback runs on the caller's thread, and must not throw or longjmp.
//             What it is given holds only until it returns.
// Repeatable  The same input, step budget and workspace size give the same result on every target.

#ifndef GEOPLACE_H
#define GEOPLACE_H

#include <stddef.h>
#include <stdint.h>

// Stands before every function. Define GEOPLACE_SHARED to call a Windows DLL directly, or define
// this macro yourself.
#ifndef GEOPLACE_API
#if defined(_WIN32) && defined(GEOPLACE_SHARED)
#define GEOPLACE_API __declspec(dllimport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define GEOPLACE_API __attribute__((visibility("default")))
#else
#define GEOPLACE_API
#endif
#endif

#ifdef __cplusplus
extern "C" {
#endif

// ---- Version and errors -------------------------------------------------------------------------

#define GEOPLACE_VERSION "0.1.0"
#define GEOPLACE_VERSION_MAJOR 0
#define GEOPLACE_VERSION_MINOR 1
#define GEOPLACE_VERSION_PATCH 0
// For #if: version 1.2.3 is 1002003.
#define GEOPLACE_VERSION_NUMBER \
    (GEOPLACE_VERSION_MAJOR * 1000000 + GEOPLACE_VERSION_MINOR * 1000 + GEOPLACE_VERSION_PATCH)

// What a call returns unless it returns a geoplace_error.
#define GEOPLACE_OK 0

// Why a call refused its arguments. geoplace_error_text explains each.
typedef enum {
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
    GEOPLACE_ERROR_COORDINATES = -30,
    GEOPLACE_ERROR_NO_LINK = -31,
    GEOPLACE_ERROR_INIT = -32,
    GEOPLACE_ERROR_TRUNCATED = -33,
    GEOPLACE_ERROR_CORRUPT = -34,
    GEOPLACE_ERROR_FORMAT = -35,
    GEOPLACE_ERROR_NAMES = -36,
    GEOPLACE_ERROR_DECAY = -37,
    GEOPLACE_ERROR_LEADERS = -38,
    GEOPLACE_ERROR_SIZES = -39,
    GEOPLACE_ERROR_MAX_COPIES = -40,
    GEOPLACE_ERROR_WRITES = -41,
    GEOPLACE_ERROR_QUORUM = -42,
    GEOPLACE_ERROR_SLO = -43,
    GEOPLACE_ERROR_PRICES = -44,
    GEOPLACE_ERROR_MIN_GAIN = -45,
} geoplace_error;

// The library's GEOPLACE_VERSION, which may be later than the header's.
GEOPLACE_API const char *geoplace_version(void);

// The library's GEOPLACE_VERSION_NUMBER.
GEOPLACE_API uint32_t geoplace_version_number(void);

// One line of English for any error. It is never NULL, and never to be freed.
GEOPLACE_API const char *geoplace_error_text(int32_t error);

// The number high * 2^64 + low. Bills and sums of sizes can be that large, though they seldom are.
typedef struct {
    uint64_t low;
    uint64_t high;
} geoplace_uint128;

// ---- The problem --------------------------------------------------------------------------------

// In a table of sites: none.
#define GEOPLACE_NO_SITE UINT16_MAX
// In a table of latencies: no limit, or no way to read.
#define GEOPLACE_NO_LIMIT UINT32_MAX
// In a table of RTTs: the reader has no link to this holder, and never reads from it.
#define GEOPLACE_NO_LINK UINT32_MAX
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

typedef enum {
    // The place holds at least one copy.
    GEOPLACE_RULE_KIND_PIN = 1,
    // The place holds no copy.
    GEOPLACE_RULE_KIND_FORBID = 2,
    // Every copy lies in this place, or in that of another such rule for the same file.
    GEOPLACE_RULE_KIND_ONLY = 3,
} geoplace_rule_kind;

typedef enum {
    GEOPLACE_SCOPE_SITE = 0,
    GEOPLACE_SCOPE_REGION = 1,
} geoplace_scope;

// One pin or ban.
typedef struct {
    // A geoplace_rule_kind.
    uint32_t kind;
    // A geoplace_scope: whether place is a site's index or a number in regions.
    uint32_t scope;
    uint32_t place;
    uint32_t file;
} geoplace_rule;

// What to place, and where it can go. Only sites, files, rtt and capacity must be set.
typedef struct {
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
    const geoplace_rule *rules;
    size_t rule_count;
    // [sites][files]: today's placement, or NULL. Among equally good plans the one with the fewest
    // moves is taken, a move being a copy that the plan has and this lacks.
    const uint8_t *current;
    // The most moves from current. Default: GEOPLACE_UNLIMITED.
    uint64_t max_moves;
    // Set by geoplace_problem_init, which tells a max_moves of 0 from one that was never set.
    uint64_t initialized;
} geoplace_problem;

// Sets every field to its default. Pass sizeof *problem.
GEOPLACE_API int32_t geoplace_problem_init(geoplace_problem *problem, size_t size);

// Checks problem as every call does, and sets *entry to the index of the RTT, zone or rule at
// fault, or else to SIZE_MAX. entry may be NULL.
GEOPLACE_API int32_t geoplace_problem_check(const geoplace_problem *problem, size_t *entry);

// ---- Options of a search ------------------------------------------------------------------------
//
// A site's floor is the least radius round it that holds as many slots as there are files: no
// scheme gives it a lower worst case. A plan's stretch is the largest ratio of a read's latency to
// its reader's floor. A limit is the radius within which a reader must find every file.

// The stop callback is called once this many steps have passed since its last call.
#define GEOPLACE_STOP_INTERVAL 16384

// Which limits a plan must keep. Within them, it has the least cost.
typedef enum {
    // The least stretch that any plan achieves.
    GEOPLACE_STRETCH_LEAST = 0,
    // Each reader's floor times max_stretch.
    GEOPLACE_STRETCH_AT_MOST = 1,
    // No limits but max_latency.
    GEOPLACE_STRETCH_NONE = 2,
} geoplace_stretch;

// An exact fraction. In a result where it does not apply, it is 0/0.
typedef struct {
    uint32_t numerator;
    uint32_t denominator;
} geoplace_ratio;

// The state of a running search.
typedef struct {
    uint32_t struct_size;
    // 1 once there is a plan. Until then stretch and cost are 0.
    uint32_t has_plan;
    geoplace_ratio stretch;
    uint64_t cost;
    // No plan within that plan's limits costs less.
    uint64_t bound;
    uint64_t steps;
} geoplace_progress;

// Wherever a call takes these, NULL means the defaults: the least stretch, and no end but a proof.
// That can take very long, so set max_steps, stop or gap for all but small problems.
typedef struct {
    uint32_t struct_size;
    // A geoplace_stretch.
    uint32_t stretch;
    // For GEOPLACE_STRETCH_AT_MOST; at least 1. Default: 1/1, which meets every floor.
    geoplace_ratio max_stretch;
    // Called as the search runs, or NULL. Read a clock or feed a watchdog here, and return non-zero
    // to end the search with its best plan.
    int32_t (*stop)(void *context, const geoplace_progress *progress);
    // Passed to stop.
    void *context;
    // Ends the search after this many steps, each a nanosecond or two on a server. Default:
    // GEOPLACE_UNLIMITED.
    uint64_t max_steps;
    // Ends the search once (cost - bound) / cost is proven to be at most this, such as 1/100. For a
    // store the cost is its objective, and the least stretch is proven first. The coded search, the
    // paper's method and the assignment take no notice of it. Default: 0/0; a numerator of 0 is none.
    geoplace_ratio gap;
} geoplace_options;

// Sets every field to its default. Pass sizeof *options.
GEOPLACE_API int32_t geoplace_options_init(geoplace_options *options, size_t size);

// A ready-made stop. It returns the int32_t that context points to, read atomically, so that
// another thread or a signal handler can end a search by setting it. With NULL it returns 0.
GEOPLACE_API int32_t geoplace_stop_if_set(void *context, const geoplace_progress *progress);

// ---- Planning -----------------------------------------------------------------------------------

// How a search ended.
typedef enum {
    // The budget or the workspace ran out with neither a plan nor a proof.
    GEOPLACE_STATUS_UNDECIDED = 0,
    // A plan whose cost is proven least within the limits. Under GEOPLACE_STRETCH_LEAST, so is its
    // stretch.
    GEOPLACE_STATUS_OPTIMAL = 1,
    // A plan that keeps every limit and rule. The bounds say how much better one could be.
    GEOPLACE_STATUS_FEASIBLE = 2,
    // It is proven that no plan exists.
    GEOPLACE_STATUS_IMPOSSIBLE = 3,
} geoplace_status;

// What ended a search.
typedef enum {
    // Nothing cut it short.
    GEOPLACE_ENDED_FINISHED = 0,
    // It had taken max_steps.
    GEOPLACE_ENDED_STEPS = 1,
    // stop returned non-zero.
    GEOPLACE_ENDED_CALLBACK = 2,
    // It had tried all that its workspace has room for, and a larger one would let it go on.
    GEOPLACE_ENDED_MEMORY = 3,
    // Nothing yet: geoplace_plan_step has more to do.
    GEOPLACE_ENDED_PAUSED = 4,
    // Its plan was proven to be within gap.
    GEOPLACE_ENDED_GAP = 5,
} geoplace_ended;

// Why no plan exists, in terms of the fields of geoplace_result.
typedef enum {
    // The copies take needed slots, and there are available.
    GEOPLACE_WITNESS_SLOTS = 1,
    // The max_latency or the links of reader witness_index leave it available slots, fewer
    // than the files.
    GEOPLACE_WITNESS_READER = 2,
    // The rules leave file witness_index no set of holders, even with every slot free.
    GEOPLACE_WITNESS_FILE = 3,
    // All slots of witness_sites must hold different files, and they are more than the files.
    GEOPLACE_WITNESS_CROWDED = 4,
    // Let a copy at each site weigh that site's witness_weights. Then the files weigh at least
    // needed, however they are placed, and all slots only available.
    GEOPLACE_WITNESS_WEIGHTS = 5,
    // Every placement is ruled out, by a proof too long to show.
    GEOPLACE_WITNESS_SEARCH = 6,
    // A store's least copies take more room than there is. geoplace_store_result has the figures.
    GEOPLACE_WITNESS_ROOM = 7,
} geoplace_witness;

// What a search ends with. Fields that do not apply to the status are 0 or NULL.
typedef struct {
    uint32_t struct_size;
    // A geoplace_status.
    uint32_t status;
    // [sites][files]: the plan, unless it is a coded one.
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
    // A geoplace_ended. It has 64 bits so that the struct does not end in padding.
    uint64_t ended;
} geoplace_result;

// The bytes that geoplace_plan is meant to have. Like every _workspace_size function, it gives
// SIZE_MAX for a size that overflows.
GEOPLACE_API size_t geoplace_plan_workspace_size(uint32_t sites, uint32_t files, size_t rule_count);

// The fewest bytes that it accepts. With less than the size above the search is slower, or leaves
// its plan unproven, but is never wrong.
GEOPLACE_API size_t geoplace_plan_min_workspace_size(uint32_t sites, uint32_t files,
    size_t rule_count);

// Finds the placement of least cost within the limits that options set.
GEOPLACE_API int32_t geoplace_plan(const geoplace_problem *problem, const geoplace_options *options,
    void *workspace, size_t workspace_size, geoplace_result *result);

// The word for a geoplace_status, as the command's JSON has it. Like the next two, it gives
// "unknown" for any other value, and its text is never to be freed.
GEOPLACE_API const char *geoplace_status_text(uint32_t status);

// One line of English for a geoplace_witness. The result has the figures that go with it.
GEOPLACE_API const char *geoplace_witness_text(uint32_t witness);

// One line of English for a geoplace_ended.
GEOPLACE_API const char *geoplace_ended_text(uint64_t ended);

// ---- Planning in slices -------------------------------------------------------------------------
//
// For an event loop: geoplace_plan_begin, then geoplace_plan_step until result.ended is no longer
// GEOPLACE_ENDED_PAUSED. However the search is sliced, it gives the plan of geoplace_plan.

// A search that is under way. It lives in its workspace, which must stay where it is, and needs no
// freeing: to abandon it, reuse the workspace.
typedef struct geoplace_search geoplace_search;

// The bytes that geoplace_plan_begin is meant to have: those of geoplace_plan, and room for the
// paused state. With more or fewer, it searches as geoplace_plan does with as many more or fewer.
GEOPLACE_API size_t geoplace_plan_begin_workspace_size(uint32_t sites, uint32_t files,
    size_t rule_count);

// The fewest bytes that it accepts.
GEOPLACE_API size_t geoplace_plan_begin_min_workspace_size(uint32_t sites, uint32_t files,
    size_t rule_count);

// Sets *search to a search that has taken no step, in next to no time. It copies the structs, and
// reads their tables until its last slice. max_steps and stop apply to all slices together.
//
// last is NULL, or a plan for much the same problem to start from. Only its placement and
// slot_prices are read. They have this problem's shape, lie outside this workspace, and may each be
// NULL. They are only hints: unlike current, they have no bearing on which plan is best.
GEOPLACE_API int32_t geoplace_plan_begin(const geoplace_problem *problem,
    const geoplace_options *options, const geoplace_result *last, void *workspace,
    size_t workspace_size, geoplace_search **search);

// Works for about so many steps, of which 500,000 take about a millisecond on a server. Then it fills
// in result with the best plan and bounds so far: those that geoplace_plan ends with if
// result.steps is its max_steps. The pointers hold until the next slice. With 0 steps, or once the
// search has ended, it only fills in result.
//
// The first slices check the entries of the problem's tables, and return the error if one is bad.
GEOPLACE_API int32_t geoplace_plan_step(geoplace_search *search, uint64_t steps,
    geoplace_result *result);

// ---- Planning on a small part -------------------------------------------------------------------

// The bytes that geoplace_plan_small needs.
GEOPLACE_API size_t geoplace_plan_small_workspace_size(uint32_t sites, uint32_t files,
    size_t rule_count);

// geoplace_plan without its proof, for parts with little flash and RAM. Its plans keep every limit
// and rule, but its bound is a simple one and its slot prices are 0. Where geoplace_plan needs a
// search to prove that there is no plan, this is undecided. It ends by itself, and takes no
// notice of gap.
GEOPLACE_API int32_t geoplace_plan_small(const geoplace_problem *problem,
    const geoplace_options *options, void *workspace, size_t workspace_size,
    geoplace_result *result);

// The bytes that geoplace_plan_small_prove needs.
GEOPLACE_API size_t geoplace_plan_small_prove_workspace_size(uint32_t sites, uint32_t files,
    size_t rule_count);

// geoplace_plan_small, and then a compact exact search, which proves the least stretch, the least
// cost or that there is no plan. It is meant for up to about 20 sites and 100 files. Among equally good
// plans it does not look for the fewest moves, and its witness of a search is GEOPLACE_WITNESS_SEARCH.
GEOPLACE_API int32_t geoplace_plan_small_prove(const geoplace_problem *problem,
    const geoplace_options *options, void *workspace, size_t workspace_size,
    geoplace_result *result);

// ---- Why there is no plan -----------------------------------------------------------------------

// One thing that a problem asks for, and how a remedy changes it.
typedef enum {
    // max_stretch. Raise it to the remedy's stretch.
    GEOPLACE_REQUIREMENT_STRETCH = 1,
    // max_moves. Raise it to value.
    GEOPLACE_REQUIREMENT_MAX_MOVES = 2,
    // That copies lie in different zones. Drop zones.
    GEOPLACE_REQUIREMENT_ZONES = 3,
    // More than one copy. Lower copies to value, for each file that has more.
    GEOPLACE_REQUIREMENT_COPIES = 4,
    // The max_latency of site index. Raise it to value.
    GEOPLACE_REQUIREMENT_MAX_LATENCY = 5,
    // Rule index. Drop it, and with an "only" rule the other such rules of its file.
    GEOPLACE_REQUIREMENT_RULE = 6,
    // Never a cause. Add the conflict's extra_slots.
    GEOPLACE_REQUIREMENT_SLOTS = 7,
    // The rest are a store's. Never a cause. Add the conflict's extra_capacity.
    GEOPLACE_REQUIREMENT_CAPACITY = 8,
    // Never a cause. Raise every max_latency that is below value to it.
    GEOPLACE_REQUIREMENT_EVERY_MAX_LATENCY = 9,
    // max_copies. Raise each that is below value to it.
    GEOPLACE_REQUIREMENT_MAX_COPIES = 10,
    // max_per_zone. Raise it to value.
    GEOPLACE_REQUIREMENT_MAX_PER_ZONE = 11,
    // quorum. Make it value zones.
    GEOPLACE_REQUIREMENT_QUORUM = 12,
    // survive. Drop it.
    GEOPLACE_REQUIREMENT_SURVIVE = 13,
    // The share of fast reads. Raise slo_latency to value.
    GEOPLACE_REQUIREMENT_SLO = 14,
    // Never a cause. Lower slo_share to the remedy's ratio, which it has in stretch.
    GEOPLACE_REQUIREMENT_SLO_SHARE = 15,
    // max_bill. Raise it to the conflict's.
    GEOPLACE_REQUIREMENT_MAX_BILL = 16,
    // max_moved. Raise it to the conflict's.
    GEOPLACE_REQUIREMENT_MAX_MOVED = 17,
} geoplace_requirement;

typedef struct {
    // A geoplace_requirement.
    uint32_t kind;
    uint32_t index;
} geoplace_cause;

typedef struct {
    // A geoplace_requirement.
    uint32_t kind;
    uint32_t index;
    uint32_t value;
    geoplace_ratio stretch;
} geoplace_remedy;

typedef struct {
    uint32_t struct_size;
    // 1 if it is proven that none of causes can be left out.
    uint32_t irreducible;
    // Requirements that no plan meets together, even with all others waived. There are none when
    // the slots are too few for one copy of each file.
    const geoplace_cause *causes;
    size_t cause_count;
    // Changes of which any one gives the whole problem a plan. Each has been tried.
    const geoplace_remedy *remedies;
    size_t remedy_count;
    // Where no remedy but more slots is found: requirements that leave a plan if all are waived.
    const geoplace_cause *waivers;
    size_t waiver_count;
    // [sites]
    const uint32_t *extra_slots;
    // [sites], for a store, which has it in place of extra_slots.
    const uint64_t *extra_capacity;
    // For a store's remedies of these kinds.
    uint64_t max_moved;
    geoplace_uint128 max_bill;
} geoplace_conflict;

// The bytes that geoplace_plan_conflict is meant to have. It accepts as many fewer as
// geoplace_plan does, and may then prove less.
GEOPLACE_API size_t geoplace_plan_conflict_workspace_size(uint32_t sites, uint32_t files,
    size_t rule_count);

// Explains a problem that geoplace_plan found impossible; result gets the witness for the causes.
// If the problem has a plan, or the budget ends before it is proven again to have none, the status
// is undecided and conflict is empty.
GEOPLACE_API int32_t geoplace_plan_conflict(const geoplace_problem *problem,
    const geoplace_options *options, void *workspace, size_t workspace_size,
    geoplace_result *result, geoplace_conflict *conflict);

// ---- Latencies and routes of any placement ------------------------------------------------------
//
// A reader reads from its nearest holder: among ties itself, then the lowest index. The sites in
// failed[failed_count] lose their copies and keep their readers. A placement need not keep the
// problem's capacities or rules.

// What fails as one.
typedef enum {
    GEOPLACE_DOMAIN_SITE = 0,
    GEOPLACE_DOMAIN_ZONE = 1,
} geoplace_domain;

// What a placement gives its readers. The files in lost are left out of every other figure.
typedef struct {
    uint32_t struct_size;
    uint32_t lost_files;
    // [lost_files]: the files that no working site holds, lowest first.
    const uint32_t *lost;
    // [sites]: each reader's floor, or GEOPLACE_NO_LIMIT with fewer slots than files.
    const uint32_t *floors;
    // [sites]: each reader's longest read, whether or not it asks for that file.
    const uint32_t *worst;
    // [sites]: each reader's part of cost.
    const uint64_t *site_costs;
    // [sites]: each reader's part of weight.
    const uint64_t *site_weights;
    // It does not apply with fewer slots than files.
    geoplace_ratio stretch;
    uint64_t cost;
    // The demand that is served: cost / weight is the average latency.
    uint64_t weight;
    // The moves from current.
    uint64_t moves;
    // The pairs of a reader and a file whose holders it has no link to. They count nowhere else.
    uint64_t cut_off;
} geoplace_evaluation;

// Where one reader finds one file.
typedef struct {
    // The nearest holder, or GEOPLACE_NO_SITE when the file is lost.
    uint16_t holder;
    // The holder to turn to when that one fails, or GEOPLACE_NO_SITE.
    uint16_t next_holder;
} geoplace_route;

// The failure of site or zone index, and the figures of geoplace_evaluate after it.
typedef struct {
    uint32_t struct_size;
    uint32_t index;
    uint32_t lost_files;
    // The longest read by any reader.
    uint32_t worst;
    uint64_t cost;
    uint64_t weight;
} geoplace_failure;

// The bytes that are enough for any call of this section.
GEOPLACE_API size_t geoplace_evaluate_workspace_size(uint32_t sites, uint32_t files,
    size_t rule_count);

// Measures placement. It shares no code with the search, and so can check a plan.
GEOPLACE_API int32_t geoplace_evaluate(const geoplace_problem *problem, const uint8_t *placement,
    const uint16_t *failed, size_t failed_count, void *workspace, size_t workspace_size,
    geoplace_evaluation *evaluation);

// Fills routes[reader_count][files] for the readers from first_reader on. A router needs only
// its own row.
GEOPLACE_API int32_t geoplace_routes(const geoplace_problem *problem, const uint8_t *placement,
    const uint16_t *failed, size_t failed_count, uint32_t first_reader, uint32_t reader_count,
    void *workspace, size_t workspace_size, geoplace_route *routes);

// Finds one route, with no workspace and little code. It checks the whole problem each time, so for
// many lookups keep a table.
GEOPLACE_API int32_t geoplace_route_of(const geoplace_problem *problem, const uint8_t *placement,
    const uint16_t *failed, size_t failed_count, uint32_t reader, uint32_t file,
    geoplace_route *route);

// Finds the failure of one geoplace_domain that loses most files, or else costs most.
GEOPLACE_API int32_t geoplace_worst_failure(const geoplace_problem *problem,
    const uint8_t *placement, uint32_t domain, void *workspace, size_t workspace_size,
    geoplace_failure *failure);

// Fills placement with a baseline: the files dealt out in turn until every slot is full.
GEOPLACE_API int32_t geoplace_blind(const geoplace_problem *problem, uint8_t *placement);

// What a placement breaks, in terms of the fields of geoplace_violation.
typedef enum {
    // site holds value files, more than it has slots; in a store, that size.
    GEOPLACE_VIOLATION_KIND_CAPACITY = 1,
    // file lies in value zones, fewer than copies; in a store, so many of its copies count.
    GEOPLACE_VIOLATION_KIND_COPIES = 2,
    // The pin rule is not met.
    GEOPLACE_VIOLATION_KIND_PIN = 3,
    // site holds a file that rule keeps from it.
    GEOPLACE_VIOLATION_KIND_BAN = 4,
    // Reader site waits value, longer than its max_latency.
    GEOPLACE_VIOLATION_KIND_MAX_LATENCY = 5,
    // It takes value moves, more than max_moves.
    GEOPLACE_VIOLATION_KIND_MAX_MOVES = 6,
    // Reader site has no link to any holder of value files.
    GEOPLACE_VIOLATION_KIND_CUT_OFF = 7,
    // The rest are a store's. file has value copies, more than its max_copies.
    GEOPLACE_VIOLATION_KIND_MAX_COPIES = 8,
    // zone has value copies of file, more than max_per_zone.
    GEOPLACE_VIOLATION_KIND_MAX_PER_ZONE = 9,
    // file lies in one zone, and must survive.
    GEOPLACE_VIOLATION_KIND_SURVIVE = 10,
    // file is written, and only value of its copies count toward its quorum.
    GEOPLACE_VIOLATION_KIND_QUORUM = 11,
    // file is written, and its leader lacks a link that it needs.
    GEOPLACE_VIOLATION_KIND_UNWRITABLE = 12,
    // Reader site must survive, and has no link to a second zone for value files.
    GEOPLACE_VIOLATION_KIND_CUT_OFF_AFTER_LOSS = 13,
    // site leads file, and does not hold it.
    GEOPLACE_VIOLATION_KIND_LEADER = 14,
    // Reads of weight value wait longer than slo_latency, and that is too many.
    GEOPLACE_VIOLATION_KIND_SLO = 15,
    // The bill is amount, more than max_bill.
    GEOPLACE_VIOLATION_KIND_MAX_BILL = 16,
    // The moves have the size amount, more than max_moved.
    GEOPLACE_VIOLATION_KIND_MAX_MOVED = 17,
} geoplace_violation_kind;

// Fields that do not apply to the kind are 0.
typedef struct {
    uint32_t struct_size;
    // A geoplace_violation_kind.
    uint32_t kind;
    uint32_t site;
    uint32_t file;
    // An index in rules.
    uint32_t rule;
    uint64_t value;
    uint64_t zone;
    geoplace_uint128 amount;
} geoplace_violation;

// A read that no placement can serve within its reader's floor, because of rule.
typedef struct {
    uint32_t struct_size;
    uint32_t reader;
    uint32_t file;
    // The nearest site that may hold the file.
    uint32_t site;
    // The RTT to it, which this read's stretch is measured against in place of the floor.
    uint32_t rtt;
    uint32_t rule;
} geoplace_detour;

// Calls found for every capacity and rule that placement breaks.
GEOPLACE_API int32_t geoplace_violations(const geoplace_problem *problem, const uint8_t *placement,
    void *workspace, size_t workspace_size, void (*found)(void *context,
    const geoplace_violation *violation), void *context);

// Calls found for every detour. They follow from the problem alone.
GEOPLACE_API int32_t geoplace_detours(const geoplace_problem *problem, void *workspace,
    size_t workspace_size, void (*found)(void *context, const geoplace_detour *detour),
    void *context);

// ---- Moving a running store to a new plan -------------------------------------------------------

// An ordering of moves that is under way. It lives in its workspace, which must stay where it is,
// and needs no freeing: to abandon it, reuse the workspace.
typedef struct geoplace_ordering geoplace_ordering;

// The further bytes that a _migrate_begin call needs, for the paused state.
#define GEOPLACE_ORDERING_SIZE 8192

typedef enum {
    GEOPLACE_ACTION_COPY = 1,
    GEOPLACE_ACTION_DELETE = 2,
    // site becomes the leader in place of source. Only a store has these.
    GEOPLACE_ACTION_LEAD = 3,
} geoplace_action;

// site takes or drops a copy of file, or takes its lead.
typedef struct {
    // A geoplace_action.
    uint32_t action;
    uint32_t file;
    uint32_t site;
    // The nearest holder to copy from. GEOPLACE_NO_SITE for a deletion or a file's first copy.
    uint32_t source;
} geoplace_step;

// The store after steps steps, of which moves are copies.
typedef struct {
    uint64_t steps;
    uint64_t moves;
    uint64_t cost;
    // The demand for the files that some site holds.
    uint64_t weight;
} geoplace_stage;

// An order that never exceeds a capacity, nor leaves a file in fewer zones than copies (or than it
// has today or in the end, if that is fewer). The copies that gain most come early.
typedef struct {
    uint32_t struct_size;
    uint32_t step_count;
    // [step_count], in the order to take them.
    const geoplace_step *steps;
    // [sites]: the least extra slots that it takes where full sites wait on each other; mostly 0.
    const uint32_t *spare;
    geoplace_stage current;
    // After a quarter and after half of the moves.
    geoplace_stage quarter;
    geoplace_stage half;
    geoplace_stage end;
    uint32_t dropped_count;
    // [dropped_count]: the files whose last copy the steps delete, since placement has none. A
    // plan drops no file; look here before taking the steps to any other placement.
    const uint32_t *dropped;
    // [sites], for a store, which has it in place of spare: the room used beyond each capacity.
    const uint64_t *spare_room;
    // 1 if it is proven that no order does without spare room. With sizes, there may be some that was
    // lent only because no such order was found.
    uint64_t spare_proven;
    // The size of all copies made. A store's quarter and half go by it.
    geoplace_uint128 moved;
} geoplace_migration;

// Sets *step_count to the number of cells in which placement differs from current.
GEOPLACE_API int32_t geoplace_migrate_count_steps(const geoplace_problem *problem,
    const uint8_t *placement, size_t *step_count);

// The bytes that geoplace_migrate needs for up to step_count steps.
GEOPLACE_API size_t geoplace_migrate_workspace_size(uint32_t sites, uint32_t files,
    size_t step_count);

// Orders the copies and deletions that lead from the problem's current to placement.
GEOPLACE_API int32_t geoplace_migrate(const geoplace_problem *problem, const uint8_t *placement,
    void *workspace, size_t workspace_size, geoplace_migration *migration);

// geoplace_migrate for an event loop. It sets *ordering to one that has taken no step, in next to
// no time, and needs GEOPLACE_ORDERING_SIZE more bytes. It copies the struct, and reads its tables
// and placement until its last slice.
GEOPLACE_API int32_t geoplace_migrate_begin(const geoplace_problem *problem,
    const uint8_t *placement, void *workspace, size_t workspace_size, geoplace_ordering **ordering);

// Works for about so many steps, of which 500,000 take about a millisecond on a server. Once the
// order is whole, it sets *done to 1 and fills in migration as one call would have. Until then it
// sets *done to 0. A bad entry of a table, or too small a workspace, is the error of a slice.
GEOPLACE_API int32_t geoplace_migrate_step(geoplace_ordering *ordering, uint64_t steps,
    geoplace_migration *migration, uint32_t *done);

// ---- Stores: sizes, writes, failure and budgets -------------------------------------------------
//
// Each call takes a problem and its terms, and is in all else like the plain call of the same name.
// NULL terms are the defaults. A floor is the least radius with room for the size of all files.
// Routes and failures do not depend on the terms, so the plain calls serve for those.

// Whom a file's leader waits for before a write is done.
typedef enum {
    // As for zones, with one more than half the file's least copies.
    GEOPLACE_QUORUM_MAJORITY = 0,
    // The nearest holders in quorum_zones zones, its own among them.
    GEOPLACE_QUORUM_ZONES = 1,
    // Every holder.
    GEOPLACE_QUORUM_ALL = 2,
} geoplace_quorum;

// The objective of a store's plan.
typedef enum {
    // The cost of the reads and of the writes, and what min_gain adds.
    GEOPLACE_MINIMISE_LATENCY = 0,
    // The bill; among equal bills, the latency as far as the budget goes.
    GEOPLACE_MINIMISE_BILL = 1,
} geoplace_minimise;

// Sizes, writes, failure and budgets. Every table may be NULL.
typedef struct {
    uint32_t struct_size;
    // Set by geoplace_terms_init.
    uint32_t initialized;
    // [sites]: the room of each site in the unit of the sizes, in place of the problem's slots. The
    // calls of this section then accept NULL for those.
    const uint64_t *capacity;
    // [files]: the size of each file. Their sum must fit in 64 bits. NULL: 1 throughout.
    const uint64_t *sizes;
    // [files]: the least copies of each file, 1 or more. NULL: the problem's copies.
    const uint32_t *copies;
    // [files]: the most copies of each file, 1 or more.
    const uint32_t *max_copies;
    // [sites][files], in the unit of the demand. A write waits the writer's RTT to the file's leader,
    // and then the leader's to its quorum.
    const uint64_t *writes;
    // [files]: each file's leader today, or GEOPLACE_NO_SITE. It stays if no holder is better.
    const uint16_t *current_leaders;
    // [sites]: the price of one unit of size. The bill is the sum of size times price over all
    // copies. NULL: 1 throughout.
    const uint32_t *prices;
    // No zone holds more copies of a file than this, and all of them count toward its copies and its
    // quorum. Default: 0, with which a zone may hold any number and counts once.
    uint32_t max_per_zone;
    // A geoplace_quorum.
    uint32_t quorum;
    uint32_t quorum_zones;
    // If not 0, every limit holds whichever one zone is lost. Costs stay those of normal times.
    uint32_t survive;
    // This share of the reads waits no longer than slo_latency. Default: 0/1.
    geoplace_ratio slo_share;
    uint32_t slo_latency;
    // A move is made only where it takes this much off the average latency.
    uint32_t min_gain;
    // A geoplace_minimise.
    uint32_t minimise;
    // Under GEOPLACE_STRETCH_LEAST, the limits are those of the least stretch times this. A few
    // percent keep jitter in the RTTs from moving the plan. Default: 1/1.
    geoplace_ratio leeway;
    // The most that the sizes of the moves add up to. Default: GEOPLACE_UNLIMITED.
    uint64_t max_moved;
    // Default: GEOPLACE_UNLIMITED in both words, so set both.
    geoplace_uint128 max_bill;
} geoplace_terms;

// Sets every field to its default. Pass sizeof *terms.
GEOPLACE_API int32_t geoplace_terms_init(geoplace_terms *terms, size_t size);

// Checks problem and terms as every call does, and sets *entry to the index of the entry at
// fault, or else to SIZE_MAX. entry may be NULL.
GEOPLACE_API int32_t geoplace_store_check(const geoplace_problem *problem,
    const geoplace_terms *terms, size_t *entry);

// What a store's search adds to its geoplace_result. There cost, bound and weight are those of
// the reads, slot_prices is NULL, and the status is optimal if objective is proven least.
typedef struct {
    uint32_t struct_size;
    // The stretch that set the limits. It does not apply if there were none.
    geoplace_ratio allowed_stretch;
    // [files]: the holder that makes each file's writes cheapest.
    const uint16_t *leaders;
    // [sites]: an estimate of what one more unit of size at each site would take off the objective.
    const double *room_prices;
    // The sum of writes times their latency.
    uint64_t write_cost;
    // The total of the writes: write_cost / write_weight is their average latency.
    uint64_t write_weight;
    geoplace_uint128 bill;
    // The size of the moves from current.
    geoplace_uint128 moved;
    geoplace_uint128 objective;
    // No plan within the same limits has a lower objective.
    geoplace_uint128 objective_bound;
    // For GEOPLACE_WITNESS_ROOM: the size of the least copies, and the room for them.
    geoplace_uint128 needed;
    geoplace_uint128 available;
} geoplace_store_result;

// The bytes that geoplace_store_plan needs.
GEOPLACE_API size_t geoplace_store_plan_workspace_size(uint32_t sites, uint32_t files,
    size_t rule_count);

// Finds the placement of least objective within the limits. With sizes a proof is rare, so give it a
// budget. The cost and the bound that stop is shown are the objective's, and stop at UINT64_MAX.
GEOPLACE_API int32_t geoplace_store_plan(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_options *options, void *workspace,
    size_t workspace_size, geoplace_result *result, geoplace_store_result *store_result);

// The bytes that geoplace_store_conflict needs.
GEOPLACE_API size_t geoplace_store_conflict_workspace_size(uint32_t sites, uint32_t files,
    size_t rule_count);

// geoplace_plan_conflict for a store. A size or a bill in a remedy is within a thousandth of the
// least, where the budget allows.
GEOPLACE_API int32_t geoplace_store_conflict(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_options *options, void *workspace,
    size_t workspace_size, geoplace_result *result, geoplace_store_result *store_result,
    geoplace_conflict *conflict);

// A store's search that is under way, as geoplace_search is a plain one's.
typedef struct geoplace_store_search geoplace_store_search;

// The bytes that geoplace_store_plan_begin needs.
GEOPLACE_API size_t geoplace_store_plan_begin_workspace_size(uint32_t sites, uint32_t files,
    size_t rule_count);

// geoplace_plan_begin for a store. options->stop must be NULL: to end the search, take no more
// steps. Of a plan to start from, it reads last->placement and last_store->room_prices. Each of
// those four may be NULL.
GEOPLACE_API int32_t geoplace_store_plan_begin(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_options *options, const geoplace_result *last,
    const geoplace_store_result *last_store, void *workspace, size_t workspace_size,
    geoplace_store_search **search);

// geoplace_plan_step for a store.
GEOPLACE_API int32_t geoplace_store_plan_step(geoplace_store_search *search, uint64_t steps,
    geoplace_result *result, geoplace_store_result *store_result);

// The least latencies within which 50%, 95% and 99% of some reads are served.
typedef struct {
    uint32_t p50;
    uint32_t p95;
    uint32_t p99;
} geoplace_percentiles;

// What a store adds to a geoplace_evaluation. Under survive and with no failed site, the stretch
// there is that of the way to a second zone.
typedef struct {
    uint32_t struct_size;
    geoplace_percentiles percentiles;
    // [sites]: those of each reader.
    const geoplace_percentiles *site_percentiles;
    // [sites]: each reader's longest read whichever zone is lost, or GEOPLACE_NO_LIMIT if a file
    // would be lost with it. NULL without survive.
    const uint32_t *worst_after_loss;
    // [files]: each file's leader, or GEOPLACE_NO_SITE for one that is lost.
    const uint16_t *leaders;
    // [sites]: each writer's part of write_cost and of write_weight.
    const uint64_t *site_write_costs;
    const uint64_t *site_write_weights;
    // [sites]: the size of each site's copies, failed or not.
    const uint64_t *stored;
    // [unwritable_files]: the files whose writes cannot be served, and count nowhere.
    const uint32_t *unwritable;
    uint32_t unwritable_files;
    // The longest write.
    uint32_t worst_write;
    uint64_t write_cost;
    // The writes that are served: write_cost / write_weight is their average latency.
    uint64_t write_weight;
    // The reads that wait longer than slo_latency, if there is a slo_share.
    uint64_t slow;
    geoplace_uint128 bill;
    // The size of the moves from current.
    geoplace_uint128 moved;
    geoplace_uint128 objective;
} geoplace_store_evaluation;

// The bytes that are enough for the next three calls, and for those that measure a plain placement.
GEOPLACE_API size_t geoplace_store_evaluate_workspace_size(uint32_t sites, uint32_t files,
    size_t rule_count);

// Measures placement. Where leaders[files] is NULL or names no working holder, a file is led by
// the holder that makes its writes cheapest: among ties today's leader, then the lowest.
GEOPLACE_API int32_t geoplace_store_evaluate(const geoplace_problem *problem,
    const geoplace_terms *terms, const uint8_t *placement, const uint16_t *leaders,
    const uint16_t *failed, size_t failed_count, void *workspace, size_t workspace_size,
    geoplace_evaluation *evaluation, geoplace_store_evaluation *store_evaluation);

// Calls found for everything that placement and its leaders, which may be NULL, break.
GEOPLACE_API int32_t geoplace_store_violations(const geoplace_problem *problem,
    const geoplace_terms *terms, const uint8_t *placement, const uint16_t *leaders, void *workspace,
    size_t workspace_size, void (*found)(void *context, const geoplace_violation *violation),
    void *context);

// Calls found for every detour. Under survive, its site is the nearest in a second zone.
GEOPLACE_API int32_t geoplace_store_detours(const geoplace_problem *problem,
    const geoplace_terms *terms, void *workspace, size_t workspace_size,
    void (*found)(void *context, const geoplace_detour *detour), void *context);

// Sets *step_count to the most steps from current to placement: the cells in which they differ
// or, with current_leaders, twice that and one for each file.
GEOPLACE_API int32_t geoplace_store_migrate_count_steps(const geoplace_problem *problem,
    const geoplace_terms *terms, const uint8_t *placement, size_t *step_count);

// The bytes that geoplace_store_migrate needs for up to step_count steps.
// GEOPLACE_MIGRATE_WORKSPACE_SIZE is enough for it too.
GEOPLACE_API size_t geoplace_store_migrate_workspace_size(uint32_t sites, uint32_t files,
    size_t step_count);

// Orders the steps from current to placement, by size. Each file keeps its least copies, its quorum
// and, under survive, two zones. A leader in current_leaders hands its file over before its copy
// goes. leaders[files] are those in the end; it may be NULL, and an entry GEOPLACE_NO_SITE.
GEOPLACE_API int32_t geoplace_store_migrate(const geoplace_problem *problem,
    const geoplace_terms *terms, const uint8_t *placement, const uint16_t *leaders, void *workspace,
    size_t workspace_size, geoplace_migration *migration);

// The same in slices, as geoplace_migrate_begin is. Go on with geoplace_migrate_step.
GEOPLACE_API int32_t geoplace_store_migrate_begin(const geoplace_problem *problem,
    const geoplace_terms *terms, const uint8_t *placement, const uint16_t *leaders, void *workspace,
    size_t workspace_size, geoplace_ordering **ordering);

// ---- Serving reads ------------------------------------------------------------------------------
//
// A packed placement is a string of bytes to ship or to keep. It is the same on every target, every
// later version reads it, and it holds all that a lookup needs. No call of this section or the next
// takes a workspace, or links the planner.

// geoplace_packed_size as a constant expression.
#define GEOPLACE_PACKED_SIZE(sites, files) \
    (44 + (size_t)(files) * (((size_t)(sites) + 7) / 8) + \
     ((sites) < 256 ? 1u : 2u) * ((size_t)(sites) * ((size_t)(sites) + 1) + (size_t)(files)))

// A packing that is under way. It lives in its buffer, which must stay where it is.
typedef struct geoplace_packing geoplace_packing;

// The further bytes that geoplace_pack_begin needs, for the paused state.
#define GEOPLACE_PACKING_SIZE 8192

// What may be packed with a placement. Wherever a call takes this, NULL means none of it.
typedef struct {
    uint32_t struct_size;
    // [files]: each file's leader, which is one of its holders, or GEOPLACE_NO_SITE. NULL: none.
    const uint16_t *leaders;
    // [names_size]: the name of each site and then of each file, each followed by a zero byte.
    // NULL: none.
    const char *names;
    size_t names_size;
    // Any number of yours, such as one that rises with each plan.
    uint64_t epoch;
} geoplace_extras;

// Packed bytes that are known to be sound. It points into them, and holds while they do not change.
typedef struct {
    uint32_t struct_size;
    uint32_t sites;
    uint32_t files;
    // The GEOPLACE_VERSION_NUMBER of the library that packed it.
    uint32_t version;
    // The CRC-32 of the other bytes. Nodes compare it to tell that they serve from one plan.
    uint32_t checksum;
    // 1 if leaders were packed with it.
    uint32_t has_leaders;
    // [size]: what to ship or to keep.
    const uint8_t *bytes;
    size_t size;
    // [names_size]: as in geoplace_extras.
    const char *names;
    size_t names_size;
    // The geoplace_fingerprint of the problem that it was packed with.
    uint64_t fingerprint;
    uint64_t epoch;
} geoplace_packed;

// Sets every field to its default. Pass sizeof *extras.
GEOPLACE_API int32_t geoplace_extras_init(geoplace_extras *extras, size_t size);

// Sets *fingerprint to a number that nodes compare to tell that they have the same problem,
// current included. It is the same on every target and in every version.
GEOPLACE_API int32_t geoplace_fingerprint(const geoplace_problem *problem, uint64_t *fingerprint);

// The bytes that are enough for geoplace_pack, leaders included. Names take names_size more.
GEOPLACE_API size_t geoplace_packed_size(uint32_t sites, uint32_t files);

// Packs placement, each reader's order of the sites and each site's zone into the start of buffer.
GEOPLACE_API int32_t geoplace_pack(const geoplace_problem *problem, const uint8_t *placement,
    const geoplace_extras *extras, void *buffer, size_t buffer_size, geoplace_packed *packed);

// geoplace_fingerprint for a store. With the default terms the two are the same.
GEOPLACE_API int32_t geoplace_store_fingerprint(const geoplace_problem *problem,
    const geoplace_terms *terms, uint64_t *fingerprint);

// geoplace_pack for a store, with that fingerprint. Give its leaders in extras.
GEOPLACE_API int32_t geoplace_store_pack(const geoplace_problem *problem,
    const geoplace_terms *terms, const uint8_t *placement, const geoplace_extras *extras,
    void *buffer, size_t buffer_size, geoplace_packed *packed);

// geoplace_store_pack for an event loop; with NULL terms, geoplace_pack. It sets *packing to one
// that has taken no step, in next to no time, and keeps it in the last GEOPLACE_PACKING_SIZE bytes of
// buffer. It copies the structs, and reads their tables and placement until its last slice.
GEOPLACE_API int32_t geoplace_pack_begin(const geoplace_problem *problem,
    const geoplace_terms *terms, const uint8_t *placement, const geoplace_extras *extras,
    void *buffer, size_t buffer_size, geoplace_packing **packing);

// Works for about so many steps, as geoplace_migrate_step does. Once *done is 1, packed is
// filled in. A bad entry of a table, or too short a buffer, is the error of a slice.
GEOPLACE_API int32_t geoplace_pack_step(geoplace_packing *packing, uint64_t steps,
    geoplace_packed *packed, uint32_t *done);

// Checks every one of bytes[size], which may lie at any address. GEOPLACE_ERROR_TRUNCATED,
// _CORRUPT and _FORMAT say what is wrong with them.
GEOPLACE_API int32_t geoplace_unpack(const void *bytes, size_t size, geoplace_packed *packed);

// Fills holders[count] with those of file in the order for reader to try them, and then with
// GEOPLACE_NO_SITE. It leaves out failed[failed_count], and sites that the reader has no link to.
// The first is the nearest, and the second the nearest in another zone if there is one. The rest
// follow, nearest first.
GEOPLACE_API int32_t geoplace_holders(const geoplace_packed *packed, const uint16_t *failed,
    size_t failed_count, uint32_t reader, uint32_t file, uint16_t *holders, size_t count);

// Sets *leader to that of file, or to GEOPLACE_NO_SITE if it has none.
GEOPLACE_API int32_t geoplace_packed_leader(const geoplace_packed *packed, uint32_t file,
    uint16_t *leader);

// Fills placement[cells] with the table that was packed. The bytes may have come from anywhere, so
// it is an error unless cells is their sites times their files.
GEOPLACE_API int32_t geoplace_packed_placement(const geoplace_packed *packed, uint8_t *placement,
    size_t cells);

// ---- Counting reads, and sites and files that come and go ---------------------------------------

// In a table of files: none.
#define GEOPLACE_NO_FILE UINT32_MAX

// Counts reads into a table of yours, which is a valid demand at all times. A count that would take
// its total past GEOPLACE_MAX_WEIGHT first halves every counter and itself, as often as it takes.
// It is for one thread at a time.
typedef struct {
    uint32_t struct_size;
    uint32_t sites;
    uint32_t files;
    // [sites][files]. Start it at 0, or call geoplace_counters_adopt once you have filled it.
    uint64_t *demand;
    // The sum of the table, which the calls keep.
    uint64_t total;
} geoplace_counters;

// Sets every field to its default. Pass sizeof *counters.
GEOPLACE_API int32_t geoplace_counters_init(geoplace_counters *counters, size_t size);

// Counts on from whatever numbers the table holds: it sums them, and halves them if they are too large.
GEOPLACE_API int32_t geoplace_counters_adopt(geoplace_counters *counters);

// Adds amount to what reader asks of file. It takes constant time, but when it halves.
GEOPLACE_API int32_t geoplace_count(geoplace_counters *counters, uint32_t reader, uint32_t file,
    uint64_t amount);

// Multiplies every counter by keep, which is at most 1. Call it at a steady pace: with 1/2 once an
// hour, a read counts half as much for each hour of its age.
GEOPLACE_API int32_t geoplace_decay(geoplace_counters *counters, geoplace_ratio keep);

// Which of yesterday's sites and files are today's. An old one that no new one names is gone. One that
// several name is copied to each, as when a shard splits.
typedef struct {
    uint32_t struct_size;
    uint32_t old_sites;
    uint32_t old_files;
    uint32_t sites;
    uint32_t files;
    // [sites]: each site's old index, or GEOPLACE_NO_SITE if it is new. NULL: they are the same.
    const uint16_t *site_was;
    // [files]: each file's old index, or GEOPLACE_NO_FILE if it is new. NULL: they are the same.
    const uint32_t *file_was;
} geoplace_change;

// Sets every field to its default. Pass sizeof *change.
GEOPLACE_API int32_t geoplace_change_init(geoplace_change *change, size_t size);

// Fills placement[sites][files] with the copies of old[old_sites][old_files] that are left, to plan
// from as current. *lost_files counts the files that stay and had copies, but only at sites that
// are gone. Keep such a site, with no capacity, until its files are copied off.
GEOPLACE_API int32_t geoplace_carry_placement(const geoplace_change *change, const uint8_t *old,
    uint8_t *placement, uint32_t *lost_files);

// The same for a table of reads or writes. New sites and files start at 0.
GEOPLACE_API int32_t geoplace_carry_demand(const geoplace_change *change, const uint64_t *old,
    uint64_t *demand);

// Fills leaders[files] from old[old_files], with GEOPLACE_NO_SITE where the leader is gone or
// the file is new.
GEOPLACE_API int32_t geoplace_carry_leaders(const geoplace_change *change, const uint16_t *old,
    uint16_t *leaders);

// ---- Millions of files --------------------------------------------------------------------------
//
// A bulk is a store whose tables of sites by files may be lists of their entries that are not 0,
// so that time and memory grow with those. Each call takes a problem, its terms and the lists, and
// is in all else like the store's call of the same name. NULL terms make it a plain problem.

#define GEOPLACE_BULK_MAX_FILES 67108864

// The most sites times files. The other limits are those of any problem.
#define GEOPLACE_BULK_MAX_CELLS 4294967295

// The same with a weight for each entry. It is the compressed sparse column form of [sites][files].
typedef struct {
    // [files + 1]
    const uint32_t *starts;
    // [count]
    const uint16_t *sites;
    // [count]
    const uint64_t *weights;
    size_t count;
} geoplace_entries;

// A placement as lists. The holders of a file are the sites from starts[file] up to but not
// including starts[file + 1], and they rise.
typedef struct {
    // [files + 1]: from 0 to count, and never falling.
    const uint32_t *starts;
    // [count]
    const uint16_t *sites;
    size_t count;
} geoplace_copies;

// Each of these whose starts is set stands for the table of that name in the problem or the terms,
// which must then be NULL. Wherever a call takes this, NULL means no lists.
typedef struct {
    uint32_t struct_size;
    geoplace_entries demand;
    geoplace_entries writes;
    geoplace_copies current;
} geoplace_lists;

// Sets every field to its default. Pass sizeof *lists.
GEOPLACE_API int32_t geoplace_lists_init(geoplace_lists *lists, size_t size);

// geoplace_store_check in bulk. For a fault within a list, *entry is the index of its file.
GEOPLACE_API int32_t geoplace_bulk_check(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_lists *lists, size_t *entry);

// The most jobs that a search runs at once.
#define GEOPLACE_MAX_THREADS 64

// Does job index of work: a few milliseconds, which wait for nothing.
typedef void (*geoplace_job)(void *work, uint32_t index);

// A parallel-for. The library starts no thread itself, and its result is the same however many there
// are. Wherever a call takes this, NULL means the caller's thread alone.
typedef struct {
    uint32_t struct_size;
    // How many jobs can run at once. 0 counts as 1.
    uint32_t count;
    // Calls job(work, index) for each index below jobs, in any order and on any threads, and
    // returns once those calls have. No index may go to two threads. A job that it leaves out, as when
    // a thread cannot be started, is run afterwards; so are all if this is NULL.
    void (*run)(void *context, uint32_t jobs, geoplace_job job, void *work);
    // Passed to run.
    void *context;
} geoplace_threads;

// Sets every field to its default. Pass sizeof *threads.
GEOPLACE_API int32_t geoplace_threads_init(geoplace_threads *threads, size_t size);

// A plan's placement. It lives in the plan's workspace, which must stay where it is.
typedef struct geoplace_bulk_placement geoplace_bulk_placement;

// The placement of a plan in bulk. Without a plan it is NULL, and has no copies.
typedef struct {
    uint32_t struct_size;
    // For geoplace_bulk_copies.
    const geoplace_bulk_placement *placement;
    size_t copy_count;
} geoplace_bulk_result;

// Sets *size to the bytes that geoplace_bulk_plan needs.
GEOPLACE_API int32_t geoplace_bulk_plan_workspace_size(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_lists *lists, const geoplace_threads *threads,
    size_t *size);

// geoplace_store_plan in bulk. With many files it seldom ends in a proof, so set a gap. stop is
// called on the caller's thread. result->placement is NULL, as are the leaders without writes.
GEOPLACE_API int32_t geoplace_bulk_plan(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_lists *lists, const geoplace_options *options,
    const geoplace_threads *threads, void *workspace, size_t workspace_size,
    geoplace_result *result, geoplace_store_result *store_result,
    geoplace_bulk_result *bulk_result);

// Writes a plan's placement as the lists of a geoplace_copies: starts[files + 1] and
// sites[copy_count]. They lie outside the plan's workspace, which may then be reused.
GEOPLACE_API int32_t geoplace_bulk_copies(const geoplace_bulk_placement *placement,
    uint32_t *starts, uint16_t *sites, size_t copy_count);

// geoplace_store_fingerprint in bulk. It is the same for lists as for the tables that they stand for.
GEOPLACE_API int32_t geoplace_bulk_fingerprint(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_lists *lists, uint64_t *fingerprint);

// geoplace_store_pack in bulk. It writes the same bytes for lists as for tables.
GEOPLACE_API int32_t geoplace_bulk_pack(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_lists *lists, const geoplace_copies *placement,
    const geoplace_extras *extras, void *buffer, size_t buffer_size, geoplace_packed *packed);

// Sets *size to the bytes that are enough for the next four calls.
GEOPLACE_API int32_t geoplace_bulk_evaluate_workspace_size(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_lists *lists, size_t *size);

// geoplace_store_evaluate in bulk. The leaders in its result are NULL unless there are writes.
GEOPLACE_API int32_t geoplace_bulk_evaluate(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_lists *lists, const geoplace_copies *placement,
    const uint16_t *leaders, const uint16_t *failed, size_t failed_count, void *workspace,
    size_t workspace_size, geoplace_evaluation *evaluation,
    geoplace_store_evaluation *store_evaluation);

// geoplace_store_violations in bulk.
GEOPLACE_API int32_t geoplace_bulk_violations(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_lists *lists, const geoplace_copies *placement,
    const uint16_t *leaders, void *workspace, size_t workspace_size, void (*found)(void *context,
    const geoplace_violation *violation), void *context);

// geoplace_store_detours in bulk.
GEOPLACE_API int32_t geoplace_bulk_detours(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_lists *lists, void *workspace,
    size_t workspace_size, void (*found)(void *context, const geoplace_detour *detour),
    void *context);

// geoplace_worst_failure in bulk. Its time grows with the sites times the files.
GEOPLACE_API int32_t geoplace_bulk_worst_failure(const geoplace_problem *problem,
    const geoplace_terms *terms, const geoplace_lists *lists, const geoplace_copies *placement,
    uint32_t domain, void *workspace, size_t workspace_size, geoplace_failure *failure);

// ---- Linear codes -------------------------------------------------------------------------------
//
// A slot may hold a sum of files, each times a coefficient, byte by byte in GF(2^8) with the
// polynomial 0x11D. That is ISA-L's field, and coefficients of 1 make it XOR.

// What each slot of a store holds. A slot with one term is plain, and one with more is coded.
typedef struct {
    uint32_t struct_size;
    uint32_t files;
    uint32_t slots;
    // [slots]: the site of each slot.
    const uint16_t *holders;
    // [slots][files]: each file's coefficient in each slot. It is ISA-L's encode matrix as it is.
    const uint8_t *generator;
} geoplace_code;

// What a code gives its readers. A file that a failure has lost counts in none of the figures.
typedef struct {
    uint32_t struct_size;
    uint32_t lost_files;
    // [sites][files]: the least radius that decodes each file, or GEOPLACE_NO_LIMIT.
    const uint32_t *latency;
    // [sites]: each reader's longest read.
    const uint32_t *worst;
    // [sites][sites]: 1 where the row's reader fetches from that other site for some file.
    const uint8_t *recovery_graph;
    // 1 if every reader decodes all files from as many of its nearest slots as there are files.
    uint32_t admissible;
    // The first rule that the code breaks, or UINT32_MAX. A ban covers every term of a slot, and
    // only a plain slot meets a pin.
    uint32_t broken_rule;
    // The first file with plain slots in fewer zones than copies above 1, or UINT32_MAX.
    uint32_t short_of_copies;
    // The most slots that any read takes.
    uint32_t most_fetches;
    geoplace_ratio stretch;
    uint64_t cost;
    // The demand for reads that take more than one slot.
    uint64_t decoded_weight;
    // The sum of demand times the slots that a read takes beyond one.
    uint64_t extra_fetches;
} geoplace_code_evaluation;

// How one reader gets each file.
typedef struct {
    uint32_t struct_size;
    // [files]: the least radius that decodes each file, or GEOPLACE_NO_LIMIT if it is lost.
    const uint32_t *latency;
    // [files][slots]: a file is the sum of the slots, each times its coefficient in that row.
    const uint8_t *matrix;
} geoplace_recovery;

// Makes code one with no slots. Pass sizeof *code.
GEOPLACE_API int32_t geoplace_code_init(geoplace_code *code, size_t size);

// The bytes that are enough for any of the next four calls, for a code of slots slots.
GEOPLACE_API size_t geoplace_code_workspace_size(uint32_t sites, uint32_t files, size_t slots,
    size_t rule_count);

// Checks code, and sets *entry to the slot with no such holder, the site over capacity or a file
// that cannot be recovered, or else to SIZE_MAX. entry may be NULL.
GEOPLACE_API int32_t geoplace_code_check(const geoplace_problem *problem, const geoplace_code *code,
    void *workspace, size_t workspace_size, size_t *entry);

// Measures code. With no failed site, one that does not determine every file is refused.
GEOPLACE_API int32_t geoplace_code_evaluate(const geoplace_problem *problem,
    const geoplace_code *code, const uint16_t *failed, size_t failed_count, void *workspace,
    size_t workspace_size, geoplace_code_evaluation *evaluation);

// Works out how reader gets each file soonest.
GEOPLACE_API int32_t geoplace_code_recovery(const geoplace_problem *problem,
    const geoplace_code *code, uint32_t reader, const uint16_t *failed, size_t failed_count,
    void *workspace, size_t workspace_size, geoplace_recovery *recovery);

// Builds an MDS code on all of the network's slots, which meets every floor whatever the demand.
// Rules play no part. It always succeeds on up to 256 slots; past that it may be unsupported.
GEOPLACE_API int32_t geoplace_code_mds(const geoplace_problem *problem, void *workspace,
    size_t workspace_size, geoplace_code *code);

// Fills slot[length] with its mix of files[file_count][length]. coefficients is the slot's row
// of the generator. A file whose coefficient is 0 is not read, and may be NULL.
GEOPLACE_API int32_t geoplace_encode(const uint8_t *coefficients, const uint8_t *const *files,
    size_t file_count, size_t length, uint8_t *slot);

// Fills file[length] from slots[slot_count][length]. coefficients is the file's row of a
// recovery matrix. A slot whose coefficient is 0 is not read, and may be NULL.
GEOPLACE_API int32_t geoplace_decode(const uint8_t *coefficients, const uint8_t *const *slots,
    size_t slot_count, size_t length, uint8_t *file);

// a times b in the field.
GEOPLACE_API uint8_t geoplace_field_multiply(uint8_t a, uint8_t b);

// What a must be multiplied by to give 1, or 0 if a is 0.
GEOPLACE_API uint8_t geoplace_field_inverse(uint8_t a);

// The code that a search found, set beside the best plain plan. All is 0 if it found none.
typedef struct {
    uint32_t struct_size;
    // The slots that mix two files or more.
    uint32_t coded_slots;
    // A geoplace_status: optimal, feasible, or undecided if no plain plan was found.
    uint32_t plain_status;
    // 1 if the plain plan keeps the code's limits, and so costs no less. Otherwise it is the best
    // of the least stretch.
    uint32_t plain_within_limits;
    geoplace_ratio plain_stretch;
    uint64_t plain_cost;
} geoplace_coded_plan;

// The bytes that geoplace_plan_coded needs, for a network of slots slots in all.
GEOPLACE_API size_t geoplace_plan_coded_workspace_size(uint32_t sites, uint32_t files, size_t slots,
    size_t rule_count);

// Finds a code of low cost, mostly of plain slots. Its least stretch is 1 unless rules prevent it.
// The search ends by itself. It honours every rule but current, which is unsupported.
// code gets the slots in use, in the order of their sites: none if no code was found.
GEOPLACE_API int32_t geoplace_plan_coded(const geoplace_problem *problem,
    const geoplace_options *options, void *workspace, size_t workspace_size,
    geoplace_result *result, geoplace_code *code, geoplace_coded_plan *plan);

// ---- Everyday units -----------------------------------------------------------------------------

// How geoplace_weights made whole numbers of a demand.
typedef struct {
    // 0 if each weight is its count. Otherwise it is its rate times 10^power_of_ten, rounded.
    uint32_t scaled;
    int32_t power_of_ten;
} geoplace_scale;

// Rounds milliseconds[count] half up into micros[count].
GEOPLACE_API int32_t geoplace_micros(const double *milliseconds, size_t count, uint32_t *micros);

// Turns counts, rates or probabilities, rates[count], into a demand, weights[count]. Whole
// counts that fit are kept as they are. scale may be NULL.
GEOPLACE_API int32_t geoplace_weights(const double *rates, size_t count, uint64_t *weights,
    geoplace_scale *scale);

// Estimates rtt[sites][sites] from latitudes[sites] and longitudes[sites] in degrees: 1 ms,
// plus 1.5 ms for each 100 km of great circle. Prefer measurements.
GEOPLACE_API int32_t geoplace_estimated_rtt(const double *latitudes, const double *longitudes,
    uint32_t sites, uint32_t *rtt);

// ---- The paper's method, step by step -----------------------------------------------------------
//
// The method of Acharya, Kumar and Cadambe keeps every site at its floor, which real networks
// seldom allow. It colors the sites so that each finds every color among its nearest, then gives
// each color a file. A coloring is a placement with colors for files. A graph is a row of bits for
// each site, GEOPLACE_GRAPH_WORDS long in all.

#define GEOPLACE_GRAPH_WORDS(sites) ((size_t)(sites) * (((size_t)(sites) + 63) / 64))
// Whether a graph links site to neighbour.
#define GEOPLACE_GRAPH_HAS_EDGE(graph, sites, site, neighbour) \
    ((graph)[(site) * (((size_t)(sites) + 63) / 64) + (neighbour) / 64] >> (neighbour) % 64 & 1)

// How geoplace_shortest_paths ended.
typedef enum {
    // Every site reaches every other.
    GEOPLACE_PATHS_CONNECTED = 1,
    // Some pairs have no path of at most GEOPLACE_MAX_RTT, and hold GEOPLACE_NO_LIMIT.
    GEOPLACE_PATHS_MISSING = 2,
    // The budget ran out. Another call finishes the work.
    GEOPLACE_PATHS_STOPPED = 3,
} geoplace_paths;

// Replaces each entry of rtt[sites][sites] with the fastest path over any number of relays. Give
// GEOPLACE_NO_LIMIT where there is no direct link. It sets *paths to a geoplace_paths.
GEOPLACE_API int32_t geoplace_shortest_paths(uint32_t *rtt, uint32_t sites,
    const geoplace_options *options, uint32_t *paths);

// Fills floors[sites], with GEOPLACE_NO_LIMIT if there are fewer slots than files.
GEOPLACE_API int32_t geoplace_floors(const geoplace_problem *problem, uint32_t *floors);

// Links each reader to the nearest other sites whose slots, with its own, number at least the
// files. Among ties it takes the lowest index. The network needs that many slots.
GEOPLACE_API int32_t geoplace_graph_nearest(const geoplace_problem *problem, uint64_t *nearest);

// Links the sites that may share no file if every reader is to be served along nearest.
GEOPLACE_API int32_t geoplace_graph_extended(const geoplace_problem *problem,
    const uint64_t *nearest, uint64_t *extended);

// The bytes that geoplace_colorings needs.
GEOPLACE_API size_t geoplace_colorings_workspace_size(uint32_t sites, uint32_t files);

// Calls found with each distinct coloring, until it returns non-zero or the budget ends. It sets
// *exhausted to 1 if it listed them all, and otherwise to 0.
//
// With graph NULL, they are those admissible on some nearest-neighbour graph, over every choice
// among ties. Otherwise each site has one color a slot, and neighbours in graph share none.
GEOPLACE_API int32_t geoplace_colorings(const geoplace_problem *problem, const uint64_t *graph,
    const geoplace_options *options, void *workspace, size_t workspace_size,
    int32_t (*found)(void *context, const uint8_t *coloring), void *context, uint32_t *exhausted);

// Links each reader to its nearest holder of each color: the nearest-neighbour graph with its ties
// broken to suit coloring.
GEOPLACE_API int32_t geoplace_recovery_graph(const geoplace_problem *problem,
    const uint8_t *coloring, uint64_t *graph);

// Fills costs[slots][files] with what each slot's readers would wait if it held each file. There
// is one row for each 1 in coloring, in order.
GEOPLACE_API int32_t geoplace_transmit_costs(const geoplace_problem *problem,
    const uint8_t *coloring, int64_t *costs);

// Fills costs[files][files] with the cost of giving the row's color the column's file: the matrix
// for geoplace_assign.
GEOPLACE_API int32_t geoplace_color_costs(const geoplace_problem *problem, const uint8_t *coloring,
    int64_t *costs);

// What geoplace_plan_paper ends with. Without a placement, the other fields are 0 or NULL.
typedef struct {
    uint32_t struct_size;
    // A geoplace_status, among the placements admissible on some nearest-neighbour graph. With
    // ties or capacities above 1, geoplace_plan may meet every floor where none of those does.
    uint32_t status;
    // [sites][files]
    const uint8_t *placement;
    // [sites][files]
    const uint8_t *coloring;
    // [files]: the file of each color.
    const uint32_t *file_of;
    uint64_t cost;
    // The number of colorings that were given their best assignment.
    uint64_t colorings;
} geoplace_paper_plan;

// The bytes that geoplace_plan_paper needs.
GEOPLACE_API size_t geoplace_plan_paper_workspace_size(uint32_t sites, uint32_t files);

// Finds the best assignment over every coloring. It takes no rules, and of options only the budget.
GEOPLACE_API int32_t geoplace_plan_paper(const geoplace_problem *problem,
    const geoplace_options *options, void *workspace, size_t workspace_size,
    geoplace_paper_plan *solution);

// ---- The assignment problem ---------------------------------------------------------------------

// As a cost: this pair may not be assigned. Every other int64_t is an ordinary cost.
#define GEOPLACE_FORBIDDEN INT64_MAX
// In an assignment: this row or column has no partner.
#define GEOPLACE_UNASSIGNED UINT32_MAX

// high * 2^64 + low. A value that fits in 64 bits is (int64_t)low.
typedef struct {
    uint64_t low;
    int64_t high;
} geoplace_int128;

// What geoplace_assign ends with. Fields that do not apply to the status are 0 or NULL.
typedef struct {
    uint32_t struct_size;
    // A geoplace_status: optimal, impossible or undecided.
    uint32_t status;
    // [rows]
    const uint32_t *column_of;
    // [columns]
    const uint32_t *row_of;
    // [rows] and [columns]: the proof. No allowed pair costs less than its two duals, none on
    // the longer side of a rectangular matrix is positive, and they add up to total.
    const geoplace_int128 *row_duals;
    const geoplace_int128 *column_duals;
    // Why it is impossible: these rows are allowed only these columns, which are one fewer. With
    // more rows than columns it is the other way round.
    const uint32_t *witness_rows;
    size_t witness_row_count;
    const uint32_t *witness_columns;
    size_t witness_column_count;
    // The sum of the assigned pairs' costs.
    geoplace_int128 total;
} geoplace_assignment;

// The bytes that geoplace_assign is meant to have.
GEOPLACE_API size_t geoplace_assign_workspace_size(uint32_t rows, uint32_t columns);

// The fewest that it accepts, linear in the sides. A large solve is then slower, but ends the same.
GEOPLACE_API size_t geoplace_assign_min_workspace_size(uint32_t rows, uint32_t columns);

// Gives every row of costs[rows][columns] a column of its own (or, with more rows than columns,
// every column a row) at the least total cost. Each side is from 0 to 2^24. Of options, only the
// budget counts.
GEOPLACE_API int32_t geoplace_assign(const int64_t *costs, uint32_t rows, uint32_t columns,
    const geoplace_options *options, void *workspace, size_t workspace_size,
    geoplace_assignment *assignment);

// ---- Workspace sizes at compile time ------------------------------------------------------------
//
// Constant expressions for static buffers. Each is at least what the function of the same name
// gives, and close to it on small problems. Later libraries accept buffers of these sizes too.

#define GEOPLACE_PLAN_WORKSPACE_SIZE(sites, files, rule_count) \
    (GEOPLACE_POLYNOMIAL_(sites, files, 52, 62, 0, 1320, 706, 3616) + 4 * (size_t)(rule_count))
// The same for less: it knows that past 512 files no tables are kept for annealing.
#define GEOPLACE_PLAN_TIGHT_WORKSPACE_SIZE(sites, files, rule_count) \
    (GEOPLACE_POLYNOMIAL_(sites, files, 44, 1, 0, 1433, 384, 4560) + \
     GEOPLACE_POLYNOMIAL_((files) <= 512 ? (files) : 0, sites, 0, 52, 0, 58, 0, 0) + \
     GEOPLACE_WORDS_(sites) * (116 * (size_t)(files) + 54 * (size_t)(sites)) + \
     GEOPLACE_RULES_(sites, files, rule_count))
#define GEOPLACE_PLAN_SMALL_WORKSPACE_SIZE(sites, files, rule_count) \
    (GEOPLACE_POLYNOMIAL_(sites, files, 8, 1, 0, 91, 12, 1032) + \
     GEOPLACE_WORDS_(sites) * 24 * (size_t)(files) + GEOPLACE_RULES_(sites, files, rule_count))
#define GEOPLACE_PLAN_SMALL_PROVE_WORKSPACE_SIZE(sites, files, rule_count) \
    (GEOPLACE_PLAN_SMALL_WORKSPACE_SIZE(sites, files, rule_count) + \
     GEOPLACE_POLYNOMIAL_(sites, files, 8, 4, 0, 74, 8, 576) + \
     GEOPLACE_WORDS_(sites) * (24 * (size_t)(files) + 8 * (size_t)(sites) + 40))
#define GEOPLACE_PLAN_BEGIN_WORKSPACE_SIZE(sites, files, rule_count) \
    (GEOPLACE_PLAN_TIGHT_WORKSPACE_SIZE(sites, files, rule_count) + \
     GEOPLACE_POLYNOMIAL_(sites, files, 0, 2, 0, 8, 0, 16408))
#define GEOPLACE_PLAN_MIN_WORKSPACE_SIZE(sites, files, rule_count) \
    (GEOPLACE_POLYNOMIAL_(sites, files, 9, 3, 0, 48, 48, 1152) + 4 * (size_t)(rule_count))
#define GEOPLACE_EVALUATE_WORKSPACE_SIZE(sites, files, rule_count) \
    (GEOPLACE_POLYNOMIAL_(sites, files, 0, 1, 0, 64, 8, 192) + 4 * (size_t)(rule_count))
// step_count is at most the copies held today and the plan's moves together. Add
// GEOPLACE_ORDERING_SIZE for geoplace_migrate_begin.
#define GEOPLACE_MIGRATE_WORKSPACE_SIZE(sites, files, step_count) \
    (GEOPLACE_POLYNOMIAL_(sites, files, 0, 1, 0, 96, 8, 2304) + 96 * (size_t)(step_count))
#define GEOPLACE_ASSIGN_MIN_WORKSPACE_SIZE(rows, columns) \
    GEOPLACE_POLYNOMIAL_(rows, columns, 0, 0, 0, 96, 96, 128)
// It is also enough for geoplace_colorings.
#define GEOPLACE_PLAN_PAPER_WORKSPACE_SIZE(sites, files) \
    GEOPLACE_POLYNOMIAL_(sites, files, 1, 15, 8, 0, 96, 320)

// The words in a set of sites, and the bytes that rules add. They are not for use outside this header.
#define GEOPLACE_WORDS_(sites) (((size_t)(sites) + 63) / 64)
#define GEOPLACE_RULES_(sites, files, count) \
    ((count) > 0 ? 4 * (size_t)(count) + (4 + 8 * GEOPLACE_WORDS_(sites)) * (size_t)(files) + 16 : 0)
// xx x^2 + xy x y + yy y^2 + x1 x + y1 y + constant. It is not for use outside this header.
#define GEOPLACE_POLYNOMIAL_(x, y, xx, xy, yy, x1, y1, constant) \
    ((size_t)(x) * ((size_t)(x) * (xx) + (size_t)(y) * (xy) + (x1)) + \
     (size_t)(y) * ((size_t)(y) * (yy) + (y1)) + (constant))

#ifdef __cplusplus
}
#endif

#endif

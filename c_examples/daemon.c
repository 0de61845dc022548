// A storage daemon, run as six sites on one machine: each is a process with one poll loop, and
// pipes are the network. docs/c.md walks through it.
//
// Every site reads files without pause and serves the others. Site A also counts the reads, plans
// in slices, and takes the store to each plan one step at a time. D is killed amid the first moves,
// and F then joins. The program fails if a single read finds no copy, or the wrong bytes.

#define _POSIX_C_SOURCE 200809L

#include "check.h"

#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

// Sites keep these names for life. The library knows those of the moment by their index in a plan.
enum { A, B, C, D, E, F, SITES };
enum { FILES = 24, CELLS = SITES * FILES, SLOTS = 16, COPIES = 2 };
enum { READS_A_TALLY = 20, READS_A_PLAN = 1000, STEPS_A_SLICE = 20000, STEPS_A_PLAN = 2000000 };
// In a plan, a site's name is a letter, and a file's is empty.
enum { NAMES_SIZE = 2 * SITES + FILES };
enum { PLAN_SIZE = GEOPLACE_PACKED_SIZE(SITES, FILES) + NAMES_SIZE };

static const uint32_t zone_of[SITES] = {0, 0, 1, 1, 2, 2};
static const int longitude_of[SITES] = {-120, -80, 0, 10, 100, 140};

static uint64_t contents(uint32_t file) { return (file + 1) * 0x9E3779B97F4A7C15; }

static void require(bool holds, const char *what) {
    if (!holds) fprintf(stderr, "error: %s\n", what), exit(EXIT_FAILURE);
}

// ---- The network --------------------------------------------------------------------------------

typedef enum {
    GET, DATA,                   // between any two sites
    TALLY, JOIN, DONE,           // to the planner
    SWITCH, COPY, DELETE, QUIET, // from the planner, which waits for DONE
    NOTHING
} kind;

// It is short enough for a pipe to pass it whole, and so few are under way that no pipe fills.
typedef struct {
    uint32_t kind, file;
    uint64_t number;
    uint8_t bytes[(PLAN_SIZE + 7) / 8 * 8]; // Rounded up, so that no padding is sent.
} message;

static int self, outgoing[SITES];
static struct pollfd incoming[SITES];

static bool is_up(int site) { return incoming[site].fd >= 0; }

// A write to a dead site fails, which the loop learns from the other pipe.
static void post(int site, message sent) {
    ssize_t written = write(outgoing[site], &sent, sizeof sent);
    (void)written;
}

// ---- Every site: reads, and the planner's orders ------------------------------------------------

static uint64_t disk[FILES]; // 0 where this site has no copy
static uint8_t plan_bytes[PLAN_SIZE];
static geoplace_packed plan = {.struct_size = sizeof plan};
static message order = {.kind = NOTHING}, tally = {.kind = TALLY};
static uint64_t fallbacks;
static bool is_quiet;

// The one read that is under way.
static struct {
    bool is_open, is_copy;
    uint32_t file;
    int holder;
} reading;

static int site_at(uint32_t index) { return plan.names[2 * index] - 'A'; }

// Asks the nearest holder that is up.
static void ask(void) {
    uint16_t failed[SITES], holder;
    uint32_t failed_count = 0, reader = 0;
    for (uint16_t index = 0; index < plan.sites; index++) {
        if (site_at(index) == self) reader = index;
        if (!is_up(site_at(index))) failed[failed_count++] = index;
    }
    CHECK(geoplace_holders(&plan, failed, failed_count, reader, reading.file, &holder, 1));
    require(holder != GEOPLACE_NO_SITE, "a read found no holder");
    reading.holder = site_at(holder);
    post(reading.holder, (message){.kind = GET, .file = reading.file});
}

static void open_read(uint32_t file, bool is_copy) {
    reading.is_open = true, reading.is_copy = is_copy, reading.file = file;
    ask();
}

static void close_read(uint64_t data) {
    require(data == contents(reading.file), "a read got the wrong bytes");
    reading.is_open = false;
    if (reading.is_copy) {
        disk[reading.file] = data;
        post(A, (message){.kind = DONE});
        return;
    }
    tally.bytes[reading.file]++;
    if (++tally.number == READS_A_TALLY) post(A, tally), tally = (message){.kind = TALLY};
}

// Each site has favourites of its own.
static uint32_t wanted_file(void) {
    static uint32_t state = 1;
    state = state * 1664525 + 1013904223;
    uint32_t luck = state >> 24;
    return (luck * luck * luck * FILES / (1 << 24) + 4 * (uint32_t)self) % FILES;
}

// Orders are obeyed between reads. So once every site has switched, no read follows an older plan.
static void start_next(void) {
    message done = {.kind = DONE};
    switch (order.kind) {
    case SWITCH:
        memcpy(plan_bytes, order.bytes, sizeof plan_bytes);
        CHECK(geoplace_unpack(plan_bytes, order.number, &plan));
        break;
    case COPY: open_read(order.file, true); break;
    case DELETE: disk[order.file] = 0; break;
    case QUIET: is_quiet = true, done.number = fallbacks; break;
    }
    if (order.kind != NOTHING && order.kind != COPY) post(A, done);
    order.kind = NOTHING;
    if (plan.bytes && !is_quiet && !reading.is_open) open_read(wanted_file(), false);
}

// ---- Site A: the planner ------------------------------------------------------------------------

static enum { COUNTING, SEARCHING, ORDERING, MOVING, ENDING } stage;
static bool is_member[SITES] = {true, true, true, true, true, false}, is_awaited[SITES];
static bool have_members_changed;

// These are by index. held is what the sites have and readers may rely on.
static int site_of[SITES];
static uint32_t rtt[SITES * SITES], capacity[SITES], zones[SITES];
static uint8_t held[CELLS];
static uint64_t counts[CELLS], demand[CELLS], reads, reads_at_last_plan, all_fallbacks;
static geoplace_counters counters;
static geoplace_problem problem;

static uint8_t search_workspace[1 << 20];
static uint8_t
    move_workspace[GEOPLACE_MIGRATE_WORKSPACE_SIZE(SITES, FILES, CELLS) + GEOPLACE_ORDERING_SIZE];
static geoplace_search *search;
static geoplace_ordering *ordering;
static geoplace_migration way = {.struct_size = sizeof way};
static uint32_t half_steps, slices, plans_with_newcomer;

static uint16_t index_of(int site) {
    for (uint16_t index = 0; index < problem.sites; index++)
        if (site_of[index] == site) return index;
    return GEOPLACE_NO_SITE;
}

static void command(int site, message sent) {
    is_awaited[site] = is_up(site);
    post(site, sent);
}

static void command_all(message sent) {
    for (uint32_t index = 0; index < problem.sites; index++) command(site_of[index], sent);
}

// Has every site switch to what is held now.
static void ship(void) {
    static uint64_t epoch;
    char names[NAMES_SIZE] = {0};
    for (uint32_t index = 0; index < problem.sites; index++)
        names[2 * index] = (char)('A' + site_of[index]);
    geoplace_extras extras;
    CHECK(geoplace_extras_init(&extras, sizeof extras));
    extras.epoch = ++epoch, extras.names = names, extras.names_size = 2 * problem.sites + FILES;

    message sent = {.kind = SWITCH};
    geoplace_packed packed = {.struct_size = sizeof packed};
    CHECK(geoplace_pack(&problem, held, &extras, sent.bytes, sizeof sent.bytes, &packed));
    sent.number = packed.size;
    command_all(sent);
}

// Gives today's members their indices, and sets site_was to those that they had.
static void number_members(uint16_t *site_was) {
    int members[SITES];
    uint32_t sites = 0;
    for (int site = 0; site < SITES; site++)
        if (is_member[site]) site_was[sites] = index_of(site), members[sites++] = site;
    for (uint32_t from = 0; from < sites; from++) {
        site_of[from] = members[from], zones[from] = zone_of[members[from]], capacity[from] = SLOTS;
        for (uint32_t to = 0; to < sites; to++)
            rtt[from * sites + to] =
                1000 * (uint32_t)abs(longitude_of[members[from]] - longitude_of[members[to]]);
    }
    problem.sites = counters.sites = sites;
}

static void carry_over(void) {
    uint16_t site_was[SITES];
    geoplace_change change;
    CHECK(geoplace_change_init(&change, sizeof change));
    change.old_sites = problem.sites, change.old_files = change.files = FILES;
    number_members(site_was);
    change.sites = problem.sites, change.site_was = site_was;

    uint8_t old_held[CELLS];
    uint64_t old_counts[CELLS];
    uint32_t lost_files;
    memcpy(old_held, held, sizeof held), memcpy(old_counts, counts, sizeof counts);
    CHECK(geoplace_carry_placement(&change, old_held, held, &lost_files));
    require(lost_files == 0, "a file lost its last copy");
    CHECK(geoplace_carry_demand(&change, old_counts, counts));
    CHECK(geoplace_counters_adopt(&counters));
    have_members_changed = false;
    ship();
}

static void begin_search(void) {
    // The search reads its tables until it ends, while the counters go on.
    memcpy(demand, counts, sizeof demand);
    CHECK(geoplace_decay(&counters, (geoplace_ratio){1, 2}));
    geoplace_options options;
    CHECK(geoplace_options_init(&options, sizeof options));
    options.max_steps = STEPS_A_PLAN;
    geoplace_result last = {.struct_size = sizeof last, .placement = held};
    CHECK(geoplace_plan_begin(&problem, &options, &last, search_workspace, sizeof search_workspace,
                              &search));
    stage = SEARCHING, slices = 0, reads_at_last_plan = reads;
}

static void search_a_slice(void) {
    geoplace_result result = {.struct_size = sizeof result};
    CHECK(geoplace_plan_step(search, STEPS_A_SLICE, &result));
    slices++;
    if (result.ended == GEOPLACE_ENDED_PAUSED) return;
    require(result.placement, geoplace_status_text(result.status));
    printf("%u sites: %s in %u slices, %u copies to make\n", problem.sites,
           geoplace_status_text(result.status), slices, (unsigned)result.moves);
    CHECK(geoplace_migrate_begin(&problem, result.placement, move_workspace, sizeof move_workspace,
                                 &ordering));
    stage = ORDERING;
}

static void order_a_slice(void) {
    uint32_t is_done;
    CHECK(geoplace_migrate_step(ordering, STEPS_A_SLICE, &way, &is_done));
    if (is_done) stage = MOVING, half_steps = 0;
}

// A copy is made before readers are told of it, and deleted after they are told that it is gone.
static void take_half_a_step(void) {
    geoplace_step step = way.steps[half_steps / 2];
    bool is_copy = step.action == GEOPLACE_ACTION_COPY, is_first_half = half_steps++ % 2 == 0;
    if (is_copy == is_first_half) {
        command(site_of[step.site], (message){.kind = is_copy ? COPY : DELETE, .file = step.file});
    } else {
        held[step.site * FILES + step.file] = is_copy;
        ship();
    }
}

static bool is_waiting(void) { return memchr(is_awaited, true, sizeof is_awaited); }

// Does one short piece of the planner's work.
static void advance(void) {
    if (is_waiting() || stage == ENDING) return;
    if (stage == MOVING && half_steps % 2 == 1) {
        take_half_a_step();
    } else if (have_members_changed) {
        // A search or a migration for other sites is just dropped.
        carry_over();
        begin_search();
    } else if (stage == SEARCHING) {
        search_a_slice();
    } else if (stage == ORDERING) {
        order_a_slice();
    } else if (stage == MOVING && half_steps < 2 * way.step_count) {
        take_half_a_step();
    } else if (stage == MOVING) {
        plans_with_newcomer += is_member[F] && !is_member[D];
        stage = plans_with_newcomer < 2 ? COUNTING : ENDING;
        if (stage == ENDING) command_all((message){.kind = QUIET});
    } else if (reads - reads_at_last_plan >= READS_A_PLAN) {
        begin_search();
    }
}

static void count_tally(int site, const message *got) {
    for (uint32_t file = 0; file < FILES && index_of(site) != GEOPLACE_NO_SITE; file++)
        CHECK(geoplace_count(&counters, index_of(site), file, got->bytes[file]));
    reads += got->number;
}

static void set_member(int site, bool is) {
    printf("site %c %s\n", 'A' + site, is ? "joins" : "is gone");
    is_member[site] = is, is_awaited[site] = false, have_members_changed = true;
}

// ---- The loop -----------------------------------------------------------------------------------

static void on_message(int site, const message *got) {
    switch (got->kind) {
    case GET:
        // The failure that this program rehearses: with moves under way, and a read unanswered.
        if (self == D && site != D && plan.epoch > 4) raise(SIGKILL);
        post(site, (message){.kind = DATA, .number = disk[got->file]});
        break;
    case DATA: close_read(got->number); break;
    case TALLY: count_tally(site, got); break;
    case JOIN: set_member(site, true); break;
    case DONE: is_awaited[site] = false, all_fallbacks += got->number; break;
    default: order = *got;
    }
}

static void on_death(int site) {
    close(incoming[site].fd), incoming[site].fd = -1;
    // No other site takes over the planning here.
    if (site == A) exit(is_quiet ? EXIT_SUCCESS : EXIT_FAILURE);
    if (self == A) set_member(site, false);
    if (self == F && !plan.bytes) post(A, (message){.kind = JOIN});
    if (reading.is_open && reading.holder == site) fallbacks++, ask();
}

static void run(void) {
    while (stage != ENDING || is_waiting()) {
        // The planner polls between slices without waiting. Nothing here blocks for long.
        bool has_work = stage != COUNTING && !is_waiting();
        poll(incoming, SITES, has_work ? 0 : -1);
        for (int site = 0; site < SITES; site++) {
            message got;
            if (!incoming[site].revents) continue;
            if (read(incoming[site].fd, &got, sizeof got) > 0) on_message(site, &got);
            else on_death(site);
        }
        if (!reading.is_open) start_next();
        if (self == A) advance();
    }
}

// ---- Setting the stage --------------------------------------------------------------------------

// The store starts with each file on two of the first five sites, in different zones.
static bool starts_with(int site, int file) { return site == file % F || site == (file + 2) % F; }

static void start_planner(void) {
    CHECK(geoplace_problem_init(&problem, sizeof problem));
    problem.files = FILES, problem.copies = COPIES, problem.demand = demand, problem.current = held;
    problem.rtt = rtt, problem.capacity = capacity, problem.zones = zones;
    CHECK(geoplace_counters_init(&counters, sizeof counters));
    counters.files = FILES, counters.demand = counts;
    number_members((uint16_t[SITES]){0});
    for (int cell = 0; cell < F * FILES; cell++)
        held[cell] = starts_with(cell / FILES, cell % FILES);
    ship();
}

int main(void) {
    int pipes[SITES][SITES][2];
    pid_t process[SITES] = {0};
    signal(SIGPIPE, SIG_IGN);
    for (int from = 0; from < SITES; from++)
        for (int to = 0; to < SITES; to++) require(pipe(pipes[from][to]) == 0, "no pipe");
    for (int site = B; site < SITES && self == A; site++) {
        require((process[site] = fork()) >= 0, "no process");
        if (process[site] == 0) self = site;
    }
    for (int from = 0; from < SITES; from++) {
        for (int to = 0; to < SITES; to++) {
            if (to == self) incoming[from] = (struct pollfd){pipes[from][to][0], POLLIN, 0};
            else close(pipes[from][to][0]);
            if (from == self) outgoing[to] = pipes[from][to][1];
            else close(pipes[from][to][1]);
        }
    }
    for (int file = 0; file < FILES; file++)
        disk[file] = starts_with(self, file) ? contents(file) : 0;
    if (self == A) start_planner();
    alarm(300); // A fault must not hang the tests.
    run();

    for (int site = B; site < SITES; site++) close(outgoing[site]);
    for (int site = B, status; site < SITES; site++) {
        require(waitpid(process[site], &status, 0) > 0, "no such site");
        require(site == D ? WIFSIGNALED(status) : status == 0, "a site failed");
    }
    require(all_fallbacks > 0, "no read had to fall back");
    printf("%llu reads, %llu sent again to another holder, none lost\n", (unsigned long long)reads,
           (unsigned long long)all_fallbacks);
}

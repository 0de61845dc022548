// geoplace's coefficients work unchanged in ISA-L: each library decodes what the other encoded.
// It also prints the throughput of both, as the table in docs/coded.md.
#define _POSIX_C_SOURCE 200809L
#include "../../c_examples/check.h"

#include <isa-l/erasure_code.h>
#include <string.h>
#include <time.h>

// The length is odd, so that both libraries' vector loops leave a tail.
enum { SITES = 11, FILES = 7, SLOTS = 2 * SITES, LENGTH = (1 << 18) + 37 };

// Sets sum to the sources, each times its coefficient. Those with a coefficient of 0 are not read.
typedef void combine(const uint8_t *row, const uint8_t *const *sources, size_t count, uint8_t *sum);

static uint8_t files[FILES][LENGTH], slots[SLOTS][LENGTH], output[LENGTH];
static const uint8_t *file_list[FILES], *slot_list[SLOTS];
static uint8_t code_workspace[1 << 24], reader_workspace[1 << 12];

static void require(int holds, const char *otherwise) {
    if (!holds) {
        fprintf(stderr, "error: %s\n", otherwise);
        exit(EXIT_FAILURE);
    }
}

static void own_encode(const uint8_t *row, const uint8_t *const *from, size_t count, uint8_t *sum) {
    CHECK(geoplace_encode(row, from, count, LENGTH, sum));
}

static void own_decode(const uint8_t *row, const uint8_t *const *from, size_t count, uint8_t *sum) {
    CHECK(geoplace_decode(row, from, count, LENGTH, sum));
}

// ISA-L reads every source that it is given, so it is given only the terms.
static void isal(const uint8_t *row, const uint8_t *const *sources, size_t count, uint8_t *sum) {
    uint8_t factors[SLOTS], tables[32 * SLOTS], *terms[SLOTS];
    int used = 0;
    for (size_t i = 0; i < count; i++)
        if (row[i]) factors[used] = row[i], terms[used++] = (uint8_t *)sources[i];
    ec_init_tables(used, 1, factors, tables);
    ec_encode_data(LENGTH, used, 1, tables, terms, &sum);
}

static void round_trip(const geoplace_problem *problem, const geoplace_code *code, combine *encode,
                       combine *decode) {
    memset(slots, 0xA5, sizeof slots);
    for (uint32_t slot = 0; slot < code->slots; slot++)
        encode(&code->generator[slot * FILES], file_list, FILES, slots[slot]);
    for (uint32_t reader = 0; reader < SITES; reader++) {
        geoplace_recovery recovery = {.struct_size = sizeof recovery};
        CHECK(geoplace_code_recovery(problem, code, reader, NULL, 0, reader_workspace,
                                     sizeof reader_workspace, &recovery));
        for (int file = 0; file < FILES; file++) {
            decode(&recovery.matrix[file * code->slots], slot_list, code->slots, output);
            require(memcmp(output, files[file], LENGTH) == 0, "a file came back changed");
        }
    }
}

// ISA-L's encoder, given the whole generator as it is.
static void encode_at_once(const geoplace_code *code) {
    static uint8_t tables[32 * FILES * SLOTS];
    memset(slots, 0xA5, sizeof slots);
    ec_init_tables(FILES, (int)code->slots, (uint8_t *)code->generator, tables);
    ec_encode_data(LENGTH, FILES, (int)code->slots, tables, (uint8_t **)file_list,
                   (uint8_t **)slot_list);
    for (uint32_t slot = 0; slot < code->slots; slot++) {
        own_encode(&code->generator[slot * FILES], file_list, FILES, output);
        require(memcmp(output, slots[slot], LENGTH) == 0, "the two encoders disagree");
    }
}

static void check_code(const geoplace_problem *problem, const geoplace_code *code) {
    round_trip(problem, code, own_encode, isal);
    round_trip(problem, code, isal, own_decode);
    encode_at_once(code);
}

// Gigabytes of sources a second: the best of many runs, by CPU time.
static double throughput(combine *run, const uint8_t *row, size_t count) {
    double least = 1e9;
    for (int attempt = 0; attempt < 200; attempt++) {
        struct timespec start, end;
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &start);
        run(row, file_list, count, output);
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &end);
        double nanoseconds = 1e9 * (end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec);
        if (nanoseconds < least) least = nanoseconds;
    }
    return (double)count * LENGTH / least;
}

static void measure(void) {
    static const struct {
        const char *name;
        size_t count;
        uint8_t row[FILES];
    } sums[] = {{"XOR of 2", 2, {1, 1}},
                {"2 terms, one scaled", 2, {1, 87}},
                {"7 terms, all scaled", 7, {29, 87, 2, 200, 142, 71, 255}}};
    enum { SUMS = sizeof sums / sizeof *sums };
    // geoplace goes before any call to ISA-L, after which SSE code can run at a third of its speed.
    double own[SUMS];
    for (int i = 0; i < SUMS; i++) own[i] = throughput(own_encode, sums[i].row, sums[i].count);
    printf("| Sum | geoplace, GB/s | ISA-L, GB/s | Ratio |\n| --- | --- | --- | --- |\n");
    for (int i = 0; i < SUMS; i++) {
        double theirs = throughput(isal, sums[i].row, sums[i].count);
        printf("| %s | %.1f | %.1f | %.1f |\n", sums[i].name, own[i], theirs, theirs / own[i]);
    }
}

int main(void) {
    uint32_t state = 1, rtt[SITES * SITES], capacity[SITES];
    for (int file = 0; file < FILES; file++) {
        file_list[file] = files[file];
        for (int at = 0; at < LENGTH; at++)
            files[file][at] = (uint8_t)((state = state * 1664525 + 1013904223) >> 24);
    }
    for (int slot = 0; slot < SLOTS; slot++) slot_list[slot] = slots[slot];
    measure();

    // With RTTs at random the readers' nearest sites overlap in every way, which takes coded slots.
    for (int cell = 0; cell < SITES * SITES; cell++) rtt[cell] = 1000 + 500 * files[0][cell];
    for (int site = 0; site < SITES; site++) capacity[site] = site % 4 ? 1 : 2;

    geoplace_problem problem;
    geoplace_problem_init(&problem, sizeof problem);
    problem.sites = SITES, problem.rtt = rtt, problem.capacity = capacity, problem.files = FILES;

    geoplace_code mds = {.struct_size = sizeof mds};
    CHECK(geoplace_code_mds(&problem, code_workspace, sizeof code_workspace, &mds));
    int scaled = 0;
    for (uint32_t cell = 0; cell < mds.slots * FILES; cell++) scaled += mds.generator[cell] > 1;
    require(scaled > 0, "a binary code would be the same in any field");
    check_code(&problem, &mds);

    geoplace_result result = {.struct_size = sizeof result};
    geoplace_code code = {.struct_size = sizeof code};
    geoplace_coded_plan plan = {.struct_size = sizeof plan};
    CHECK(geoplace_plan_coded(&problem, NULL, code_workspace, sizeof code_workspace, &result, &code,
                              &plan));
    require(plan.coded_slots > 0, "the search gave no coded slot");
    check_code(&problem, &code);
}

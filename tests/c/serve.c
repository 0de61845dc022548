// The packed placement, counters and carrying over, as C has them. tests/serve checks their logic.

#include "test.h"

#define NONE GEOPLACE_NO_SITE

static uint8_t buffer[GEOPLACE_PACKED_SIZE(SITES, FILES) + 14];

static void packing(void) {
    const uint32_t zones[SITES] = {0, 0, 1, 0};
    const uint8_t placement[CELLS] = {1, 0, 1, 1, 1, 0, 1, 0, 0, 1, 0, 0};
    const uint16_t leaders[FILES] = {3, 1, NONE}, failed = 0;
    geoplace_problem problem = example();
    problem.zones = zones;
    geoplace_extras extras;
    OK(geoplace_extras_init(&extras, sizeof extras));
    extras.epoch = 9, extras.leaders = leaders;
    extras.names = "A\0B\0C\0D\0x\0y\0z", extras.names_size = 14;
    geoplace_packed sent = {.struct_size = sizeof sent}, got = sent;
    OK(geoplace_pack(&problem, placement, &extras, buffer, sizeof buffer, &sent));
    EXPECT(sent.bytes == buffer && sent.size == sizeof buffer);

    uint8_t *odd = workspace(0) + 1;
    memcpy(odd, buffer, sent.size);
    OK(geoplace_unpack(odd, sent.size, &got));
    uint64_t fingerprint;
    OK(geoplace_fingerprint(&problem, &fingerprint));
    EXPECT(got.sites == SITES && got.files == FILES && got.epoch == 9 && got.has_leaders);
    EXPECT(got.fingerprint == fingerprint && got.checksum == sent.checksum);
    EXPECT(got.version == GEOPLACE_VERSION_NUMBER && !memcmp(got.names, extras.names, 14));

    uint16_t holders[5], leader;
    OK(geoplace_holders(&got, NULL, 0, 0, 0, holders, 5));
    EXPECT_TABLE(holders, uint16_t, 0, 2, 1, 3, NONE);
    OK(geoplace_holders(&got, &failed, 1, 0, 0, holders, 2));
    EXPECT_TABLE(holders, uint16_t, 1, 2, 1);
    OK(geoplace_holders(&got, &failed, 1, 3, 2, holders, 1));
    EXPECT(holders[0] == NONE);
    OK(geoplace_packed_leader(&got, 0, &leader));
    EXPECT(leader == 3);
    uint8_t table[CELLS];
    OK(geoplace_packed_placement(&got, table, CELLS));
    EXPECT(!memcmp(table, placement, CELLS));

    EXPECT(geoplace_holders(&got, NULL, 0, SITES, 0, holders, 1) == GEOPLACE_ERROR_SITE);
    EXPECT(geoplace_holders(&got, NULL, 0, 0, FILES, holders, 1) == GEOPLACE_ERROR_FILE);
    EXPECT(geoplace_packed_leader(&got, FILES, &leader) == GEOPLACE_ERROR_FILE);
    EXPECT(geoplace_packed_placement(&got, table, CELLS - 1) == GEOPLACE_ERROR_PLACEMENT);
    EXPECT(geoplace_packed_placement(&got, odd, CELLS) == GEOPLACE_ERROR_OVERLAP);
    EXPECT(geoplace_unpack(odd, sent.size - 1, &got) == GEOPLACE_ERROR_TRUNCATED);
    EXPECT(geoplace_unpack(NULL, 0, &got) == GEOPLACE_ERROR_TRUNCATED);
    odd[50] ^= 1;
    EXPECT(geoplace_unpack(odd, sent.size, &got) == GEOPLACE_ERROR_CORRUPT);
    EXPECT(geoplace_pack(&problem, placement, &extras, buffer, sizeof buffer - 1, &sent) ==
           GEOPLACE_ERROR_OUTPUT);
    EXPECT(geoplace_pack(&problem, (uint8_t[CELLS]){0}, &extras, buffer, sizeof buffer, &sent) ==
           GEOPLACE_ERROR_LEADERS);
    extras.names_size = 12;
    EXPECT(geoplace_pack(&problem, placement, &extras, buffer, sizeof buffer, &sent) ==
           GEOPLACE_ERROR_NAMES);

    // Whatever becomes of the bytes once they are checked, a lookup stays within them.
    for (size_t at = 0; at < sent.size; at++) {
        for (int value = 0; value < 256; value += 15) {
            memcpy(odd, buffer, sent.size);
            odd[at] = (uint8_t)value;
            if (geoplace_holders(&got, NULL, 0, 1, 0, holders, 5) == GEOPLACE_OK)
                EXPECT(holders[0] < UINT8_MAX || holders[0] == NONE);
        }
    }
}

static void packing_a_store(void) {
    const uint64_t sizes[FILES] = {5, 6, 7};
    geoplace_problem problem = example();
    geoplace_terms terms;
    OK(geoplace_terms_init(&terms, sizeof terms));
    uint64_t plain, sized;
    OK(geoplace_fingerprint(&problem, &plain));
    OK(geoplace_store_fingerprint(&problem, &terms, &sized));
    EXPECT(sized == plain);
    terms.sizes = sizes;
    OK(geoplace_store_fingerprint(&problem, &terms, &sized));
    geoplace_packed packed = {.struct_size = sizeof packed};
    OK(geoplace_store_pack(&problem, &terms, best_placement(), NULL, buffer, sizeof buffer,
                           &packed));
    EXPECT(sized != plain && packed.fingerprint == sized && !packed.has_leaders && !packed.names);
}

static void counting(void) {
    uint64_t demand[CELLS] = {0};
    geoplace_counters counters;
    OK(geoplace_counters_init(&counters, sizeof counters));
    counters.sites = SITES, counters.files = FILES, counters.demand = demand;
    OK(geoplace_count(&counters, 1, 2, 40));
    OK(geoplace_decay(&counters, (geoplace_ratio){3, 4}));
    EXPECT(demand[5] == 30 && counters.total == 30);
    OK(geoplace_count(&counters, 0, 0, GEOPLACE_MAX_WEIGHT));
    EXPECT(demand[5] == 15 && demand[0] == GEOPLACE_MAX_WEIGHT / 2);
    demand[1] = demand[2] = UINT64_MAX;
    OK(geoplace_counters_adopt(&counters));
    geoplace_problem problem = example();
    problem.demand = demand;
    OK(geoplace_problem_check(&problem, NULL));

    EXPECT(geoplace_count(&counters, SITES, 0, 1) == GEOPLACE_ERROR_SITE);
    EXPECT(geoplace_count(&counters, 0, FILES, 1) == GEOPLACE_ERROR_FILE);
    EXPECT(geoplace_decay(&counters, (geoplace_ratio){2, 1}) == GEOPLACE_ERROR_DECAY);
    EXPECT(geoplace_decay(&counters, (geoplace_ratio){0, 0}) == GEOPLACE_ERROR_DECAY);
}

static void carrying(void) {
    const uint16_t site_was[] = {3, NONE, 0}, old_leaders[] = {3, 1, 0};
    const uint32_t file_was[] = {2, GEOPLACE_NO_FILE, 1};
    geoplace_change change;
    OK(geoplace_change_init(&change, sizeof change));
    change.old_sites = SITES, change.sites = 3, change.site_was = site_was;
    change.old_files = FILES, change.files = 3, change.file_was = file_was;
    uint8_t placement[9];
    uint64_t demand[9];
    uint16_t leaders[3];
    uint32_t lost;
    OK(geoplace_carry_placement(&change, best_placement(), placement, &lost));
    EXPECT_TABLE(placement, uint8_t, 0, 0, 0, 0, 0, 0, 1, 0, 0);
    EXPECT(lost == 1);
    OK(geoplace_carry_demand(&change, example().demand, demand));
    EXPECT_TABLE(demand, uint64_t, 8, 0, 1, 0, 0, 0, 1, 0, 1);
    OK(geoplace_carry_leaders(&change, old_leaders, leaders));
    EXPECT_TABLE(leaders, uint16_t, 2, NONE, NONE);

    EXPECT(geoplace_carry_demand(&change, demand, demand) == GEOPLACE_ERROR_OVERLAP);
    change.site_was = NULL;
    EXPECT(geoplace_carry_demand(&change, example().demand, demand) == GEOPLACE_ERROR_SITE);
}

int main(void) {
    packing();
    packing_a_store();
    counting();
    carrying();
}

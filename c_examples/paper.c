// Example 1 of the paper, step by step: floors, graphs, coloring, Tables II and III, the matching.

#include "check.h"

#include <string.h>

enum { SITES = 4, FILES = 3, WEIGHT = 1000 };

static const uint32_t rtt[SITES * SITES] = {
    0,    2000, 7000, 2000, // A
    2000, 0,    5000, 2000, // B
    7000, 5000, 0,    5000, // C
    2000, 2000, 5000, 0,    // D
};
static const uint32_t capacity[SITES] = {1, 1, 1, 1};
// Probabilities in thousandths, which add up to WEIGHT.
static const uint64_t demand[SITES * FILES] = {200, 25, 25, 25, 200, 25, 25, 25, 200, 25, 25, 200};

static uint8_t workspace[GEOPLACE_PLAN_PAPER_WORKSPACE_SIZE(SITES, FILES)];
static uint8_t assign_workspace[GEOPLACE_ASSIGN_MIN_WORKSPACE_SIZE(FILES, FILES)];

static double average_ms(int64_t cost) { return (double)cost / WEIGHT / 1000; }

static void print_graph(const char *title, const uint64_t *graph) {
    printf("%s:", title);
    for (int site = 0; site < SITES; site++) {
        printf(" %c>", 'A' + site);
        for (int other = 0; other < SITES; other++)
            if (GEOPLACE_GRAPH_HAS_EDGE(graph, SITES, site, other)) putchar('A' + other);
    }
    putchar('\n');
}

static void print_costs(const int64_t *row) {
    for (int file = 0; file < FILES; file++) printf(" %g", average_ms(row[file]));
}

// The example has one coloring. With more, each would get its own tables and matching.
static int32_t keep_coloring(void *kept, const uint8_t *coloring) {
    memcpy(kept, coloring, SITES * FILES);
    return 0;
}

int main(void) {
    geoplace_problem problem;
    CHECK(geoplace_problem_init(&problem, sizeof problem));
    problem.sites = SITES, problem.rtt = rtt, problem.capacity = capacity;
    problem.files = FILES, problem.demand = demand;

    uint32_t floors[SITES];
    CHECK(geoplace_floors(&problem, floors));
    printf("Floors in ms:");
    for (int site = 0; site < SITES; site++) printf(" %g", floors[site] / 1000.0);
    putchar('\n');

    uint64_t nearest[GEOPLACE_GRAPH_WORDS(SITES)], extended[GEOPLACE_GRAPH_WORDS(SITES)];
    CHECK(geoplace_graph_nearest(&problem, nearest));
    CHECK(geoplace_graph_extended(&problem, nearest, extended));
    print_graph("Nearest-neighbour graph", nearest);
    print_graph("Extended graph", extended);

    uint8_t coloring[SITES * FILES] = {0};
    uint32_t exhausted;
    CHECK(geoplace_colorings(&problem, extended, NULL, workspace, sizeof workspace, keep_coloring,
                             coloring, &exhausted));

    int64_t transmit_costs[SITES * FILES];
    CHECK(geoplace_transmit_costs(&problem, coloring, transmit_costs));
    puts("Table II, transmit latencies:");
    for (int site = 0; site < SITES; site++) {
        printf("  %c:", 'A' + site);
        print_costs(&transmit_costs[site * FILES]);
        putchar('\n');
    }

    int64_t color_costs[FILES * FILES];
    geoplace_assignment matching = {.struct_size = sizeof matching};
    CHECK(geoplace_color_costs(&problem, coloring, color_costs));
    CHECK(geoplace_assign(color_costs, FILES, FILES, NULL, assign_workspace,
                          sizeof assign_workspace, &matching));
    puts("Table III, color costs, and each color's file:");
    for (int color = 0; color < FILES; color++) {
        printf("  ");
        for (int site = 0; site < SITES; site++)
            if (coloring[site * FILES + color]) putchar('A' + site);
        putchar(':');
        print_costs(&color_costs[color * FILES]);
        printf(" -> W%d\n", (int)matching.column_of[color] + 1);
    }
    printf("Average, step by step: %g ms\n", average_ms((int64_t)matching.total.low));

    geoplace_paper_plan best = {.struct_size = sizeof best};
    CHECK(geoplace_plan_paper(&problem, NULL, workspace, sizeof workspace, &best));
    printf("Average, in one call: %g ms, from %d coloring\n", average_ms((int64_t)best.cost),
           (int)best.colorings);
}

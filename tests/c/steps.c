// The parts that stand alone: units, paths, colorings and assignments.

#include "test.h"

static void units(void) {
    uint32_t micros[4];
    OK(geoplace_micros((const double[]){1.0005, 0}, 2, micros));
    EXPECT_TABLE(micros, uint32_t, 1001, 0);

    uint64_t weights[2];
    geoplace_scale scale;
    OK(geoplace_weights((const double[]){3, 4}, 2, weights, &scale));
    EXPECT(!scale.scaled && weights[0] == 3 && weights[1] == 4);
    OK(geoplace_weights((const double[]){0.25, 0.75}, 2, weights, &scale));
    EXPECT(scale.scaled && scale.power_of_ten == 10 && weights[0] == 2500000000);

    // From a pole to the equator is 10,007.5 km.
    OK(geoplace_estimated_rtt((const double[]){90, 0}, (const double[]){0, 120}, 2, micros));
    EXPECT_TABLE(micros, uint32_t, 0, 151113, 151113, 0);
}

static void paths(void) {
    const uint32_t none = GEOPLACE_NO_LIMIT;
    uint32_t ring[] = {0, 1, none, none, 0, 2, 4, none, 0}, one_way[] = {0, 1, none, 0}, outcome;
    geoplace_options options = default_options();
    options.max_steps = 0;
    OK(geoplace_shortest_paths(ring, 3, &options, &outcome));
    EXPECT(outcome == GEOPLACE_PATHS_STOPPED);
    OK(geoplace_shortest_paths(ring, 3, NULL, &outcome));
    EXPECT(outcome == GEOPLACE_PATHS_CONNECTED);
    EXPECT_TABLE(ring, uint32_t, 0, 1, 3, 6, 0, 2, 4, 5, 0);
    OK(geoplace_shortest_paths(one_way, 2, NULL, &outcome));
    EXPECT(outcome == GEOPLACE_PATHS_MISSING);
}

static int32_t count_down(void *left, const uint8_t *coloring) {
    EXPECT(coloring[0] + coloring[1] + coloring[2] == 1);
    return --*(int *)left == 0;
}

static void colorings(void) {
    geoplace_problem problem = example();
    uint64_t graph[GEOPLACE_GRAPH_WORDS(SITES)] = {0};
    uint32_t exhausted;
    int left = 100;
    OK(geoplace_colorings(&problem, NULL, NULL, WORKSPACE, count_down, &left, &exhausted));
    EXPECT(exhausted && left == 99);

    // With no edges, they are the 14 ways to part four sites into at most three classes.
    left = 15;
    OK(geoplace_colorings(&problem, graph, NULL, WORKSPACE, count_down, &left, &exhausted));
    EXPECT(exhausted && left == 1);
    left = 5;
    OK(geoplace_colorings(&problem, graph, NULL, WORKSPACE, count_down, &left, &exhausted));
    EXPECT(!exhausted && left == 0);

    geoplace_paper_plan best = {.struct_size = sizeof best};
    OK(geoplace_plan_paper(&problem, NULL, WORKSPACE, &best));
    EXPECT(best.status == GEOPLACE_STATUS_OPTIMAL);
    EXPECT(!memcmp(best.placement, best_placement(), CELLS));
    for (int cell = 0; cell < CELLS; cell++)
        EXPECT(best.coloring[cell] ==
               best.placement[cell - cell % FILES + best.file_of[cell % FILES]]);
    OK(geoplace_recovery_graph(&problem, best.coloring, graph));
    EXPECT_TABLE(graph, uint64_t, 0xA, 0x9, 0xA, 0x3);

    problem.capacity = (const uint32_t[]){1, 0, 0, 1};
    OK(geoplace_plan_paper(&problem, NULL, WORKSPACE, &best));
    EXPECT(best.status == GEOPLACE_STATUS_IMPOSSIBLE && !best.placement);
}

static void assignments(void) {
    const int64_t no = GEOPLACE_FORBIDDEN, costs[] = {5, -1, 3, 9, -4, 8};
    geoplace_assignment it = {.struct_size = sizeof it};
    OK(geoplace_assign(costs, 3, 2, NULL, WORKSPACE, &it));
    EXPECT(it.status == GEOPLACE_STATUS_OPTIMAL);
    EXPECT((int64_t)it.total.low == -5 && it.total.high == -1);
    EXPECT_TABLE(it.column_of, uint32_t, 1, GEOPLACE_UNASSIGNED, 0);
    EXPECT_TABLE(it.row_of, uint32_t, 2, 0);
    uint64_t duals = it.column_duals[0].low + it.column_duals[1].low;
    for (int row = 0; row < 3; row++) {
        duals += it.row_duals[row].low;
        for (int column = 0; column < 2; column++)
            EXPECT((int64_t)(it.row_duals[row].low + it.column_duals[column].low) <=
                   costs[row * 2 + column]);
    }
    EXPECT(duals == it.total.low);

    OK(geoplace_assign((const int64_t[]){INT64_MIN, 0, 0, INT64_MIN}, 2, 2, NULL, WORKSPACE, &it));
    EXPECT(it.total.low == 0 && it.total.high == -1);

    OK(geoplace_assign((const int64_t[]){no, 1, no, 2}, 2, 2, NULL, WORKSPACE, &it));
    EXPECT(it.status == GEOPLACE_STATUS_IMPOSSIBLE && !it.column_of);
    EXPECT(it.witness_row_count == 2 && it.witness_column_count == 1);
    EXPECT(it.witness_rows[1] == 1 && it.witness_columns[0] == 1);

    OK(geoplace_assign(NULL, 0, 0, NULL, WORKSPACE, &it));
    EXPECT(it.status == GEOPLACE_STATUS_OPTIMAL && it.total.low == 0);
}

int main(void) {
    units();
    paths();
    colorings();
    assignments();
}

// The paper's method alone, for the smallest parts: graphs, coloring and the Hungarian method.

#include "board/board.h"
#include "ring.h"

static uint32_t capacity[SITES];
static uint8_t workspace[GEOPLACE_PLAN_PAPER_WORKSPACE_SIZE(SITES, FILES)];

int main(void) {
    geoplace_problem problem;
    observe();
    for (int site = 0; site < SITES; site++) capacity[site] = 1;
    describe(&problem, capacity);

    geoplace_paper_plan best;
    best.struct_size = sizeof best;
    if (geoplace_plan_paper(&problem, NULL, workspace, sizeof workspace, &best) != GEOPLACE_OK ||
        best.status != GEOPLACE_STATUS_OPTIMAL)
        return 1;
    board_print_number("cost ", best.cost);
    board_print(", files");
    // Each site holds one file, so these are in the order of the sites.
    for (unsigned cell = 0; cell < SITES * FILES; cell++)
        if (best.placement[cell]) board_print_number(" ", cell % FILES);
    board_print("\n");
    return 0;
}

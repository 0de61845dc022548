// The C++ header: containers in, results that outlive their call, and errors as exceptions.

#include <geoplace.hpp>

#include "test.h"

#include <array>

static geoplace::problem owned_example() {
    const geoplace_problem it = example();
    geoplace::problem problem;
    problem.rtt.assign(it.rtt, it.rtt + SITES * SITES);
    problem.capacity.assign(SITES, 1);
    problem.files = FILES;
    problem.demand.assign(it.demand, it.demand + CELLS);
    return problem;
}

template <class Call> static std::string refusal(int32_t code, Call call) {
    try {
        call();
    } catch (const geoplace::error &error) {
        EXPECT(error.code == code);
        return error.what();
    }
    return "no exception";
}

static void results() {
    std::vector<geoplace::result> plans;
    plans.push_back(geoplace::plan(owned_example()));
    geoplace::options free;
    free.stretch = GEOPLACE_STRETCH_NONE;
    plans.push_back(geoplace::plan(owned_example(), free));
    EXPECT(plans[0].cost == 50 && plans[0].holds(0, 2) && !plans[0].holds(0, 4));
    EXPECT(plans[1].cost == 24 && plans[1].holds(0, 0));

    auto problem = owned_example();
    const auto mixed = geoplace::plan_coded(problem);
    EXPECT(mixed.has_plan() && mixed.cost == 38 && mixed.coded.coded_slots == 1);
    EXPECT(geoplace::evaluate(problem, plans[0].table(), {1}).lost[0] == 1);
    EXPECT(geoplace::routes(problem, plans[0].table(), {0})[2].holder == 2);
    problem.current.assign(plans[0].table().begin(), plans[0].table().end());
    EXPECT(geoplace::migrate(problem, plans[1].table()).step_count == 4);

    problem.copies = 2;
    EXPECT(geoplace::plan_conflict(problem).conflict.remedies[0].value == 1);

    const auto assignment = geoplace::assign(std::array<int64_t, 4>{5, 1, 2, 9}, 2, 2);
    EXPECT(assignment.total.low == 3 && assignment.column_of[0] == 1);
}

static void stopping() {
    geoplace::options options;
    options.time_limit = std::chrono::seconds(0);
    const auto late = geoplace::plan(owned_example(), options);
    EXPECT(!late.has_plan() && late.table().size() == 0);
    EXPECT(late.ended == GEOPLACE_ENDED_CALLBACK);

    options = {};
    options.stop = [](const geoplace_progress &) -> bool { throw geoplace::error(-99, "mine"); };
    EXPECT(refusal(-99, [&] { geoplace::plan(owned_example(), options); }) == "mine");
}

static void errors() {
    auto problem = owned_example();
    const auto plan = [&] { geoplace::plan(problem); };
    const uint8_t cells[2] = {};
    EXPECT(refusal(GEOPLACE_ERROR_PLACEMENT, [&] { geoplace::evaluate(problem, cells); }) ==
           "placement has 2 entries, and its shape needs 12");
    problem.zones = {0, 9, 0, 0};
    EXPECT(refusal(GEOPLACE_ERROR_ZONES, plan).find("(entry 1)") != std::string::npos);
    problem.demand.pop_back();
    EXPECT(refusal(GEOPLACE_ERROR_DEMAND, plan) == "demand has 11 entries, and its shape needs 12");
}

int main() {
    results();
    stopping();
    errors();
}

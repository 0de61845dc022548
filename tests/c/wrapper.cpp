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

static void serving() {
    const auto problem = owned_example();
    const auto plan = geoplace::plan(problem);
    const geoplace::extras more{7, {3, 1, 2}, {"A", "B", "C", "D", "x", "", "z"}};
    const auto packed = geoplace::unpack(geoplace::pack(problem, plan.table(), more).data());
    EXPECT(packed.epoch == 7 && packed.fingerprint == geoplace::fingerprint(problem));
    EXPECT((packed.holders(1, 2) == std::array<uint16_t, 2>{0, 2}));
    EXPECT(packed.holders<1>(1, 2, std::array<uint16_t, 1>{0})[0] == 2);
    EXPECT(packed.leader(2) == 2 && packed.name_list().size() == 7 && packed.name_list()[6] == "z");
    EXPECT(!memcmp(packed.table().data(), best_placement(), CELLS));
    EXPECT(refusal(GEOPLACE_ERROR_TRUNCATED, [&] { geoplace::unpack({packed.bytes, 50}); }) ==
           "the packed placement is cut short");

    geoplace::store::terms terms;
    terms.sizes = {1, 2, 3};
    const uint64_t sized = geoplace::store::fingerprint(problem, terms);
    EXPECT(geoplace::store::pack(problem, terms, plan.table(), more).fingerprint == sized);
    EXPECT(sized != packed.fingerprint);

    geoplace::counters reads(SITES, FILES, problem.demand);
    auto copy = reads;
    copy.count(0, 0, 8), copy.decay({1, 2});
    EXPECT(reads.total() == 40 && copy.total() == 24 && copy.demand()[0] == 8);

    const geoplace::change change{SITES, FILES, {2, 1}, {}};
    const auto carried = change.placement(plan.table());
    EXPECT((carried.placement == std::vector<uint8_t>{0, 0, 1, 0, 1, 0}) && carried.lost_files == 1);
    EXPECT((change.demand(problem.demand) == std::vector<uint64_t>{1, 1, 8, 1, 8, 1}));
    EXPECT((change.leaders(more.leaders) == std::vector<uint16_t>{GEOPLACE_NO_SITE, 1, 0}));
}

static void stores() {
    auto problem = owned_example();
    problem.current = {1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1};
    const auto plan = geoplace::plan(problem);
    const auto whole = geoplace::migrate(problem, plan.table());
    geoplace::ordering sliced(problem, plan.table());
    while (!sliced.step(1)) EXPECT(sliced.step_count == 0);
    EXPECT(sliced.step_count == whole.step_count && whole.step_count > 0);
    EXPECT(!memcmp(sliced.steps, whole.steps, whole.step_count * sizeof *whole.steps));

    geoplace::store::terms terms;
    problem.capacity.clear(), terms.capacity = {30, 30, 30, 30}, terms.sizes = {10, 20, 10};
    terms.writes = {0, 0, 0, 0, 0, 0, 9, 0, 0, 0, 0, 0}, terms.current_leaders = {0, 1, 2};
    geoplace::options limits;
    limits.stretch = GEOPLACE_STRETCH_NONE, limits.max_steps = 100000000;
    const auto best = geoplace::store::plan(problem, terms, limits);
    EXPECT(best.has_plan() && best.leaders()[0] == 2 && best.store.write_cost == 0);
    const auto measured = geoplace::store::evaluate(problem, terms, best.table(), best.leaders());
    EXPECT(measured.cost == best.cost && measured.store.bill.low == best.store.bill.low);
    const auto way = geoplace::store::migrate(problem, terms, best.table(), best.leaders());
    EXPECT(way.end.cost == best.cost && way.moved.low == best.store.moved.low);
    EXPECT(std::any_of(way.steps, way.steps + way.step_count, [](geoplace_step step) {
        return step.action == GEOPLACE_ACTION_LEAD && step.file == 0 && step.site == 2;
    }));

    terms.max_bill = {39, 0};
    EXPECT(geoplace::store::conflict(problem, terms, limits).conflict.max_bill.low == 40);
    terms.max_copies = {1, 0, 1};
    EXPECT(refusal(GEOPLACE_ERROR_MAX_COPIES, [&] { geoplace::store::plan(problem, terms); }) ==
           "max_copies must be 1 or more (entry 1)");
    terms.sizes.pop_back();
    EXPECT(refusal(GEOPLACE_ERROR_SIZES, [&] { geoplace::store::plan(problem, terms); }) ==
           "sizes has 2 entries, and its shape needs 3");
}

static void slices() {
    geoplace::search begun(owned_example());
    EXPECT(begun.step(1) && !begun.has_plan());
    auto first = std::move(begun);
    while (first.step(100)) {}
    const auto whole = geoplace::plan(owned_example());
    EXPECT(first.cost == 50 && first.steps == whole.steps && first.holds(0, 2));

    geoplace::search second(owned_example(), {}, &first);
    EXPECT(!second.step(GEOPLACE_UNLIMITED) && second.cost == 50);
    auto other = owned_example();
    other.files = 2, other.demand.clear();
    refusal(GEOPLACE_ERROR_PLACEMENT, [&] { geoplace::search third(other, {}, &first); EXPECT(0); });
}

static void store_slices() {
    geoplace::store::terms terms;
    terms.capacity = {30, 30, 30, 30}, terms.sizes = {10, 20, 10};
    const auto whole = geoplace::store::plan(owned_example(), terms);
    geoplace::store::search begun(owned_example(), terms);
    auto first = std::move(begun);
    while (first.step(100)) {}
    EXPECT(first.cost == whole.cost && first.steps == whole.steps && first.leaders().size() == 3);

    geoplace::options loose;
    loose.stretch = GEOPLACE_STRETCH_NONE, loose.gap = {1, 1};
    geoplace::store::search second(owned_example(), terms, loose, &first);
    EXPECT(!second.step(GEOPLACE_UNLIMITED) && second.ended == GEOPLACE_ENDED_GAP);
    EXPECT(!memcmp(second.placement, first.placement, CELLS));

    const auto problem = owned_example();
    const geoplace::extras more{7, {}, {"A", "B", "C", "D", "x", "y", "z"}};
    geoplace::packing started(problem, terms, first.table(), more);
    auto packing = std::move(started);
    while (!packing.step(1)) EXPECT(packing.data().size() == 0);
    EXPECT(packing.checksum == geoplace::store::pack(problem, terms, first.table(), more).checksum);

    terms.max_copies = {1, 0, 1};
    geoplace::store::search unsound(owned_example(), terms);
    EXPECT(refusal(GEOPLACE_ERROR_MAX_COPIES, [&] { unsound.step(1000); }) != "no exception");
}

static void bulks() {
    auto problem = owned_example();
    geoplace::bulk::lists lists;
    lists.demand.starts = {0, 4, 8, 12}, lists.demand.sites = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3};
    lists.demand.weights = {8, 1, 1, 1, 1, 8, 1, 1, 1, 1, 8, 8};
    const auto plan = [&] { return geoplace::bulk::plan(problem, {}, lists); };
    EXPECT(refusal(GEOPLACE_ERROR_DEMAND, plan).find("given twice") != std::string::npos);

    problem.demand.clear();
    const auto best = plan();
    EXPECT(best.cost == 50 && best.holds(0, 2) && !best.holds(1, 2) && !best.holds(0, 3));
    EXPECT((best.held.sites == std::vector<uint16_t>{3, 1, 0, 2}) && best.leaders().size() == 0);
    EXPECT(geoplace::bulk::evaluate(problem, {}, lists, best.held).cost == 50);
    const auto packed = geoplace::pack(owned_example(), {best_placement(), CELLS});
    EXPECT(geoplace::bulk::pack(problem, {}, lists, best.held).checksum == packed.checksum);
    EXPECT(geoplace::bulk::fingerprint(problem, {}, lists) == packed.fingerprint);

    lists.demand.sites[5] = 0;
    EXPECT(refusal(GEOPLACE_ERROR_DEMAND, plan).find("(entry 1)") != std::string::npos);
    lists.demand.weights.pop_back();
    EXPECT(refusal(GEOPLACE_ERROR_DEMAND, plan) == "weights has 11 entries, and its shape needs 12");
}

int main() {
    bulks();
    store_slices();
    slices();
    stores();
    serving();
    results();
    stopping();
    errors();
}

// The calls for a store. The evaluator checks each plan, and each migration is replayed.

#include "problem.hpp"

namespace {

struct Store {
    geoplace_problem problem;
    geoplace_terms terms;

    uint64_t size(uint32_t file) const { return terms.sizes ? terms.sizes[file] : 1; }
    uint64_t room(uint32_t site) const {
        return terms.capacity ? terms.capacity[site] : problem.capacity[site];
    }
    size_t bytes(size_t (*size)(uint32_t, uint32_t, size_t)) const {
        return size(problem.sites, problem.files, problem.rule_count);
    }
};

bool operator==(geoplace_uint128 a, geoplace_uint128 b) {
    return a.low == b.low && a.high == b.high;
}

const uint16_t *draw_leaders(Run &run, const geoplace_problem &problem) {
    if (run.one_in(2)) return nullptr;
    return run.input(spoilt(run, run.table<uint16_t>(problem.files, [&]() -> uint16_t {
        return run.one_in(4) ? GEOPLACE_NO_SITE : run.below(problem.sites);
    })));
}

Store draw_store(Run &run) {
    Store it{draw_problem(run, true), {}};
    auto &[problem, terms] = it;
    const uint32_t sites = problem.sites, files = problem.files;
    CHECK(geoplace_terms_init(&terms, sizeof terms) == GEOPLACE_OK);
    auto counts = [&](size_t length, uint32_t least, uint32_t values) {
        return run.input(
            spoilt(run, run.table<uint32_t>(length, [&] { return least + run.below(values); })));
    };
    auto amounts = [&](size_t length, uint32_t values, uint64_t unit) {
        return run.input(
            spoilt(run, run.table<uint64_t>(length, [&] { return run.below(values) * unit; })));
    };
    // The largest unit makes sums over the sites pass 64 bits.
    const uint64_t unit = run.among<uint64_t>({1, 1, 1000, UINT64_MAX / (4 * files + 2)});
    if (!run.one_in(4))
        terms.sizes = amounts(files, 5, unit), terms.capacity = amounts(sites, 4 * files + 2, unit);
    if (run.one_in(3)) terms.copies = counts(files, 1, 3);
    if (run.one_in(4)) terms.max_copies = counts(files, 1, 4);
    if (run.one_in(2)) terms.prices = counts(sites, run.one_in(8) ? UINT32_MAX - 3 : 0, 4);
    if (run.one_in(2) && !problem.demand) terms.writes = amounts(sites * files, 3, 1);
    terms.current_leaders = draw_leaders(run, problem);
    terms.max_per_zone = run.one_in(4) ? run.usually(1 + run.below(2)) : 0;
    terms.quorum = run.usually(run.below(3)), terms.quorum_zones = run.usually(1 + run.below(3));
    terms.survive = run.one_in(4), terms.minimise = run.usually(run.below(2));
    if (run.one_in(4)) terms.slo_share = {run.usually(run.below(11)), run.usually(10)};
    terms.slo_latency = problem.rtt[run.below(sites * sites)];
    terms.min_gain = run.usually(run.below(3)), terms.leeway = {run.usually(20 + run.below(3)), 20};
    if (run.one_in(4)) terms.max_bill = {run.wild(), run.one_in(8)};
    if (problem.current && run.one_in(2)) terms.max_moved = run.wild();
    terms.struct_size = run.struct_size(sizeof terms);
    return it;
}

void plan(Run &run, const Store &it) {
    auto [memory, size] = run.workspace(it.bytes(geoplace_store_plan_workspace_size));
    auto *result = run.versioned<geoplace_result>();
    auto *more = run.versioned<geoplace_store_result>();
    if (!run.call(geoplace_store_plan, {}, run.item(it.problem), run.item(it.terms),
                  run.item(draw_options(run)), memory, size, result, more) ||
        run.misused || !result->placement)
        return;
    Table scratch(it.bytes(geoplace_store_evaluate_workspace_size));
    auto broken = [](void *, const geoplace_violation *violation) { CHECK(violation->kind == 0); };
    CHECK(geoplace_store_violations(&it.problem, &it.terms, result->placement, more->leaders,
                                    scratch.data(), scratch.size(), broken,
                                    nullptr) == GEOPLACE_OK);
    geoplace_evaluation reads{};
    geoplace_store_evaluation measured{};
    reads.struct_size = sizeof reads, measured.struct_size = sizeof measured;
    CHECK(geoplace_store_evaluate(&it.problem, &it.terms, result->placement, nullptr, nullptr, 0,
                                  scratch.data(), scratch.size(), &reads,
                                  &measured) == GEOPLACE_OK);
    CHECK(reads.cost == result->cost && reads.stretch == result->stretch);
    CHECK(measured.write_cost == more->write_cost && measured.objective == more->objective);
    CHECK(measured.bill == more->bill && measured.moved == more->moved);
}

void explain(Run &run, const Store &it) {
    auto [memory, size] = run.workspace(it.bytes(geoplace_store_conflict_workspace_size));
    auto *result = run.versioned<geoplace_result>();
    auto *conflict = run.versioned<geoplace_conflict>();
    if (!run.call(geoplace_store_conflict, {}, run.item(it.problem), run.item(it.terms),
                  run.item(draw_options(run)), memory, size, result,
                  run.versioned<geoplace_store_result>(), conflict))
        return;
    CHECK(result->status == GEOPLACE_STATUS_IMPOSSIBLE ||
          conflict->cause_count + conflict->remedy_count == 0);
}

void measure(Run &run, const Store &it) {
    const uint8_t *placement = run.input(draw_table(run, it.problem.sites * it.problem.files, 2));
    const uint16_t *leaders = draw_leaders(run, it.problem);
    auto failed =
        run.table<uint16_t>(run.below(3), [&] { return run.usually(run.below(it.problem.sites)); });
    auto lent = [&] { return run.workspace(0, it.bytes(geoplace_store_evaluate_workspace_size)); };
    const Errors scant = {GEOPLACE_ERROR_WORKSPACE};
    Workspace memory = lent();
    run.call(
        geoplace_store_violations, scant, run.item(it.problem), run.item(it.terms), placement,
        leaders, memory.start, memory.size,
        [](void *, const geoplace_violation *violation) { CHECK(violation->kind > 0); }, nullptr);
    memory = lent();
    run.call(
        geoplace_store_detours, scant, run.item(it.problem), run.item(it.terms), memory.start,
        memory.size, [](void *, const geoplace_detour *detour) { CHECK(detour->rtt > 0); },
        nullptr);
    memory = run.workspace(it.bytes(geoplace_store_evaluate_workspace_size));
    auto *reads = run.versioned<geoplace_evaluation>();
    auto *measured = run.versioned<geoplace_store_evaluation>();
    if (!run.call(geoplace_store_evaluate, {}, run.item(it.problem), run.item(it.terms), placement,
                  leaders, run.input(failed), failed.size(), memory.start, memory.size, reads,
                  measured))
        return;
    auto [p50, p95, p99] = measured->percentiles;
    CHECK(p50 <= p95 && p95 <= p99 &&
          p99 <= *std::max_element(reads->worst, reads->worst + it.problem.sites));
}

void migrate(Run &run, Store it) {
    const uint32_t sites = it.problem.sites, files = it.problem.files;
    Table now = draw_table(run, sites * files, 2), goal = draw_table(run, sites * files, 2);
    it.problem.current = run.input(now);
    const uint16_t *leaders = run.one_in(4) ? draw_leaders(run, it.problem) : nullptr;
    auto *count = run.output<size_t>();
    if (!run.call(geoplace_store_migrate_count_steps, {}, run.item(it.problem), run.item(it.terms),
                  run.input(goal), count))
        return;
    const size_t bytes = geoplace_store_migrate_workspace_size(sites, files, *count);
    auto [memory, size] = run.workspace(bytes);
    auto *way = run.versioned<geoplace_migration>();
    if (!run.call(geoplace_store_migrate, {GEOPLACE_ERROR_LEADERS}, run.item(it.problem),
                  run.item(it.terms), run.input(goal), leaders, memory, size, way) ||
        run.misused)
        return;

    for (size_t at = 0; at < way->step_count; at++) {
        auto [action, file, site, source] = way->steps[at];
        uint8_t &held = now.at(site * files + file);
        if (action != GEOPLACE_ACTION_LEAD) held ^= 1;
        CHECK(held == (action != GEOPLACE_ACTION_DELETE));
        uint64_t used = 0;
        for (uint32_t other = 0; other < files; other++)
            used += now[site * files + other] * it.size(other);
        CHECK(action != GEOPLACE_ACTION_COPY || used <= it.room(site) ||
              used - it.room(site) <= way->spare_room[site]);
    }
    CHECK(now == goal && way->step_count <= *count);

    Table scratch(bytes + GEOPLACE_ORDERING_SIZE);
    geoplace_ordering *ordering;
    geoplace_migration sliced{};
    sliced.struct_size = sizeof sliced;
    CHECK(geoplace_store_migrate_begin(&it.problem, &it.terms, goal.data(), leaders, scratch.data(),
                                       scratch.size(), &ordering) == GEOPLACE_OK);
    for (uint32_t done = 0; !done;)
        CHECK(geoplace_migrate_step(ordering, 1 + run.below(1 << 14), &sliced, &done) ==
              GEOPLACE_OK);
    CHECK(sliced.step_count == way->step_count);
    CHECK(!way->step_count ||
          !std::memcmp(sliced.steps, way->steps, way->step_count * sizeof *way->steps));
}

} // namespace

void use_store(Run &run) {
    const uint32_t call = run.below(4);
    const Store store = draw_store(run);
    if (call == 0) plan(run, store);
    else if (call == 1) explain(run, store);
    else if (call == 2) measure(run, store);
    else migrate(run, store);
}

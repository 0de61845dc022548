// Stores that are mostly sound, and what holds for any of their plans.
#pragma once

#include "problem.hpp"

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

inline bool operator==(geoplace_uint128 a, geoplace_uint128 b) {
    return a.low == b.low && a.high == b.high;
}

inline unsigned __int128 wide(geoplace_uint128 value) {
    return static_cast<unsigned __int128>(value.high) << 64 | value.low;
}

inline const uint16_t *draw_leaders(Run &run, const geoplace_problem &problem) {
    if (run.one_in(2)) return nullptr;
    return run.input(spoilt(run, run.table<uint16_t>(problem.files, [&]() -> uint16_t {
        return run.one_in(4) ? GEOPLACE_NO_SITE : run.below(problem.sites);
    })));
}

inline Store draw_store(Run &run) {
    Store it{with_cuts(run, draw_problem(run, true)), {}};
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
    const uint64_t *reads = problem.demand;
    if (run.one_in(2) && (!reads || *std::max_element(reads, reads + sites * files) < 256))
        terms.writes = amounts(sites * files, run.among({2, 3, 256}), 1);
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

struct Figures {
    geoplace_evaluation reads = blank<geoplace_evaluation>();
    geoplace_store_evaluation store = blank<geoplace_store_evaluation>();
};

// A search has stated the figures that the evaluator finds, and a bound that is no higher.
inline void check_figures(const geoplace_options &options, const geoplace_result &result,
                          const geoplace_store_result &more, const Figures &measured) {
    const auto &[reads, store] = measured;
    CHECK(reads.cost == result.cost && reads.stretch == result.stretch);
    CHECK(reads.moves == result.moves && store.moved == more.moved && store.bill == more.bill);
    CHECK(store.write_cost == more.write_cost && store.objective == more.objective);
    CHECK(options.stretch != GEOPLACE_STRETCH_AT_MOST || result.stretch <= options.max_stretch);
    CHECK(result.status != GEOPLACE_STATUS_OPTIMAL || more.objective == more.objective_bound);
    check_gap(options, result, wide(more.objective), wide(more.objective_bound));
}

// A placement that keeps the rules and has these figures does nothing that the search rules out.
inline void check_rival(const geoplace_options &options, const geoplace_result &result,
                        const geoplace_store_result &more, const Figures &rival) {
    const geoplace_ratio stretch = rival.reads.stretch, allowed = more.allowed_stretch;
    if (options.stretch == GEOPLACE_STRETCH_AT_MOST && !(stretch <= options.max_stretch)) return;
    CHECK(result.status != GEOPLACE_STATUS_IMPOSSIBLE);
    if (result.status == GEOPLACE_STATUS_UNDECIDED) return;
    CHECK(result.stretch_bound <= stretch);
    if (allowed.denominator && !(stretch <= allowed)) return;
    CHECK(wide(more.objective_bound) <= wide(rival.store.objective));
    CHECK(result.bound <= rival.reads.cost);
}

inline void refuse_violation(void *, const geoplace_violation *violation) {
    CHECK(violation->kind == 0);
}

// A plan under no limit on the stretch, from a short search. It is empty if none was found.
inline Table any_plan(const Store &it) {
    geoplace_options options;
    CHECK(geoplace_options_init(&options, sizeof options) == GEOPLACE_OK);
    options.stretch = GEOPLACE_STRETCH_NONE, options.max_steps = 1 << 18;
    Table scratch(it.bytes(geoplace_store_plan_workspace_size));
    auto result = blank<geoplace_result>();
    auto more = blank<geoplace_store_result>();
    CHECK(geoplace_store_plan(&it.problem, &it.terms, &options, scratch.data(), scratch.size(),
                              &result, &more) == GEOPLACE_OK);
    if (!result.placement) return {};
    return {result.placement, result.placement + it.problem.sites * it.problem.files};
}

// Problems and options that are mostly sound, and a judge of placements for them.
#pragma once

#include "run.hpp"

using Table = std::vector<uint8_t>;

inline bool operator<=(geoplace_ratio a, geoplace_ratio b) {
    return uint64_t{a.numerator} * b.denominator <= uint64_t{b.numerator} * a.denominator;
}
inline bool operator==(geoplace_ratio a, geoplace_ratio b) { return a <= b && b <= a; }

// Now and then, puts any number in one cell.
template <class T> std::vector<T> spoilt(Run &run, std::vector<T> table) {
    if (!table.empty() && run.misuse()) table[run.below(table.size())] = T(run.wild());
    return table;
}

// Cells of 0 and 1, with about one in `sparseness` set.
inline Table draw_table(Run &run, size_t cells, uint32_t sparseness) {
    return spoilt(run, run.table<uint8_t>(cells, [&] { return run.one_in(sparseness); }));
}

inline void draw_rules(Run &run, geoplace_problem &problem) {
    uint32_t sites = problem.sites, files = problem.files;
    auto each_site = [&](auto make) {
        return run.input(spoilt(run, run.table<uint32_t>(sites, make)));
    };
    if (run.one_in(4)) problem.copies = run.usually(1 + run.below(3));
    if (run.one_in(4)) problem.zones = each_site([&] { return run.below(sites); });
    if (run.one_in(2)) problem.regions = each_site([&] { return run.below(3); });
    if (run.one_in(4))
        problem.max_latency = each_site([&] {
            uint32_t level = problem.rtt[run.below(sites * sites)];
            return run.one_in(3) ? std::min<uint32_t>(level, GEOPLACE_MAX_RTT) : GEOPLACE_NO_LIMIT;
        });
    problem.rule_count = run.one_in(2) ? run.below(7) : 0;
    problem.rules = run.input(run.table<geoplace_rule>(problem.rule_count, [&] {
        uint32_t scope = problem.regions && run.one_in(2), site = run.below(sites);
        return geoplace_rule{run.usually(1 + run.below(3)), run.usually(scope),
                             run.usually(scope ? problem.regions[site] : site),
                             run.usually(run.below(files))};
    }));
    if (run.one_in(3)) {
        problem.current = run.input(draw_table(run, sites * files, files + 1));
        if (run.one_in(2)) problem.max_moves = run.rarely() ? run.wild() : run.below(sites + files);
    }
}

// Its sizes are always those of its tables. Sizes that no table could have are tried on their own.
inline geoplace_problem draw_problem(Run &run, bool with_rules) {
    geoplace_problem problem;
    CHECK(geoplace_problem_init(&problem, sizeof problem) == GEOPLACE_OK);
    uint32_t sites = problem.sites = 1 + run.below(run.rarely() ? 70 : run.among({4, 6, 12, 20}));
    uint32_t files = problem.files = 1 + run.below(run.rarely() ? 70 : run.among({3, 4, 9}));

    // Few values make ties, and those at the limit test the arithmetic.
    uint32_t values = run.among({2, 5, 256, 256, GEOPLACE_MAX_RTT + 1});
    uint32_t least = run.among<uint32_t>({0, values < 256, GEOPLACE_MAX_RTT + 1 - values});
    auto rtt = run.table<uint32_t>(sites * sites, [&] { return least + run.below(values); });
    problem.rtt = run.input(spoilt(run, rtt));

    uint32_t slots = run.among<uint32_t>({1, 1, 2, 3, files + 1}), empty = run.among({3, 256, 256});
    problem.capacity = run.input(run.table<uint32_t>(sites, [&]() -> uint32_t {
        return run.rarely() ? run.wild() : run.one_in(empty) ? 0 : 1 + run.below(slots);
    }));

    if (!run.one_in(4)) {
        uint64_t counts = run.among({2, 10, 256});
        uint64_t unit = run.one_in(4) ? GEOPLACE_MAX_WEIGHT / (sites * files * (counts - 1)) : 1;
        auto demand = run.table<uint64_t>(sites * files, [&] { return run.below(counts) * unit; });
        problem.demand = run.input(spoilt(run, demand));
    }
    if (with_rules) draw_rules(run, problem);
    problem.struct_size = run.struct_size(sizeof problem);
    return problem;
}

// Now and then, takes some links away.
inline geoplace_problem with_cuts(Run &run, geoplace_problem problem) {
    if (!run.one_in(4)) return problem;
    std::vector<uint32_t> rtt(problem.rtt, problem.rtt + problem.sites * problem.sites);
    for (uint32_t cuts = run.below(2 * problem.sites); cuts--;)
        rtt[run.below(rtt.size())] = GEOPLACE_NO_LINK;
    problem.rtt = run.input(rtt);
    return problem;
}

inline size_t slots_of(const geoplace_problem &problem) {
    size_t slots = 0;
    for (uint32_t site = 0; site < problem.sites; site++) slots += problem.capacity[site];
    return slots;
}

// Ends the search at the call that its context counts down to.
inline int32_t count_down(void *context, const geoplace_progress *progress) {
    CHECK(!progress->has_plan || progress->bound <= progress->cost);
    return --*static_cast<int32_t *>(context) <= 0;
}

inline geoplace_options draw_options(Run &run) {
    geoplace_options options;
    CHECK(geoplace_options_init(&options, sizeof options) == GEOPLACE_OK);
    options.struct_size = run.struct_size(sizeof options);
    options.stretch = run.usually(run.below(3));
    options.max_stretch = {run.usually(8 + run.below(run.among({1, 4, 32}))), run.usually(8)};
    options.max_steps = run.below(1 << run.among({8, 13, 17, 20, 20}));
    if (run.one_in(3)) options.gap = {run.usually(run.below(run.among({3, 102}))), run.usually(100)};
    if (run.one_in(4)) {
        options.stop = count_down;
        options.context = &run.countdown, run.countdown = run.below(64);
        if (run.one_in(2)) options.max_steps = GEOPLACE_UNLIMITED;
    }
    return options;
}

// A search that has ended at its gap has a plan within it.
inline void check_gap(const geoplace_options &options, const geoplace_result &result,
                      unsigned __int128 cost, unsigned __int128 bound) {
    CHECK(bound <= cost);
    if (result.struct_size < sizeof result) return;
    CHECK(std::strcmp(geoplace_ended_text(result.ended), "unknown") != 0);
    if (result.ended != GEOPLACE_ENDED_GAP) return;
    CHECK(result.status == GEOPLACE_STATUS_FEASIBLE && options.gap.numerator > 0);
    CHECK(cost >> 96 || (cost - bound) * options.gap.denominator <= cost * options.gap.numerator);
}

// The steps of the next slice. They grow, so that a long search has few.
inline uint64_t draw_slice(Run &run, uint64_t steps_so_far) {
    return run.rarely() ? run.wild() : run.below(1 << 12) + steps_so_far / 4;
}

// A struct for a call to fill in.
template <class T> T blank() {
    T value{};
    value.struct_size = sizeof value;
    return value;
}

// The ordering that `begin` starts, in any slices, has the steps of the `whole` one of so many `bytes`.
template <class Begin>
void check_ordering(Run &run, size_t bytes, const geoplace_migration &whole, Begin begin) {
    Table scratch(bytes + GEOPLACE_ORDERING_SIZE);
    geoplace_ordering *ordering;
    auto sliced = blank<geoplace_migration>();
    CHECK(begin(scratch.data(), scratch.size(), &ordering) == GEOPLACE_OK);
    for (uint32_t done = 0; !done;)
        CHECK(geoplace_migrate_step(ordering, draw_slice(run, 4), &sliced, &done) == GEOPLACE_OK);
    CHECK(sliced.step_count == whole.step_count);
    CHECK(!whole.step_count ||
          !std::memcmp(sliced.steps, whole.steps, whole.step_count * sizeof *whole.steps));
}

// Measures placements with the evaluator, which shares no code with the search.
class Judge {
public:
    explicit Judge(const geoplace_problem &problem)
        : problem(problem), memory(geoplace_evaluate_workspace_size(problem.sites, problem.files,
                                                                    problem.rule_count)) {}

    geoplace_evaluation measure(const uint8_t *placement,
                                const std::vector<uint16_t> &failed = {}) {
        auto evaluation = blank<geoplace_evaluation>();
        CHECK(geoplace_evaluate(&problem, placement, failed.data(), failed.size(), memory.data(),
                                memory.size(), &evaluation) == GEOPLACE_OK);
        return evaluation;
    }

    bool keeps_the_rules(const uint8_t *placement) {
        bool keeps = true;
        auto found = [](void *keeps, const geoplace_violation *) {
            *static_cast<bool *>(keeps) = false;
        };
        CHECK(geoplace_violations(&problem, placement, memory.data(), memory.size(), found,
                                  &keeps) == GEOPLACE_OK);
        return keeps;
    }

    // Calls `each` with the figures of every valid placement, unless there are too many to try.
    template <class Each> void try_all(Each each) {
        if (problem.files > 4) return;
        std::vector<std::vector<uint32_t>> sets(problem.sites);
        size_t count = 1;
        for (uint32_t site = 0; site < problem.sites; site++) {
            for (uint32_t set = 0; set < 1u << problem.files; set++)
                if (uint32_t(__builtin_popcount(set)) <= problem.capacity[site])
                    sets[site].push_back(set);
            if ((count *= sets[site].size()) > 1024) return;
        }
        Table placement(problem.sites * problem.files);
        while (count--) {
            uint32_t held = 0;
            for (size_t site = 0, rest = count; site < sets.size(); rest /= sets[site++].size()) {
                uint32_t set = sets[site][rest % sets[site].size()];
                for (uint32_t file = 0; file < problem.files; file++)
                    placement[site * problem.files + file] = set >> file & 1;
                held |= set;
            }
            if (held + 1 == 1u << problem.files && keeps_the_rules(placement.data()))
                each(measure(placement.data()));
        }
    }

private:
    const geoplace_problem problem;
    Table memory;
};

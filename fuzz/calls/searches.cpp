// The calls that search for a plan. The evaluator checks each plan, and on small problems a trial of
// every placement checks each bound and each claim that there is no plan.

#include <tuple>

#include "problem.hpp"

namespace {

bool has_plan(uint32_t status) {
    return status == GEOPLACE_STATUS_OPTIMAL || status == GEOPLACE_STATUS_FEASIBLE;
}

bool allows(const geoplace_options &options, geoplace_ratio stretch) {
    return options.stretch != GEOPLACE_STRETCH_AT_MOST || stretch <= options.max_stretch;
}

// What any search may say of its own result.
void check_claims(const geoplace_options &options, const geoplace_result &result) {
    CHECK(std::strcmp(geoplace_status_text(result.status), "unknown") != 0);
    CHECK(std::strcmp(geoplace_witness_text(result.witness), "unknown") != 0);
    CHECK((result.status == GEOPLACE_STATUS_IMPOSSIBLE) == (result.witness != 0));
    if (result.witness == GEOPLACE_WITNESS_SLOTS || result.witness == GEOPLACE_WITNESS_WEIGHTS)
        CHECK(result.needed > result.available);
    if (!has_plan(result.status)) return;
    CHECK(result.bound <= result.cost && result.stretch_bound <= result.stretch);
    CHECK(allows(options, result.stretch));
    if (result.status != GEOPLACE_STATUS_OPTIMAL) return;
    CHECK(result.bound == result.cost);
    CHECK(options.stretch != GEOPLACE_STRETCH_LEAST || result.stretch_bound == result.stretch);
}

// No plain placement does what `result` says that none can.
void check_proof(const geoplace_problem &problem, const geoplace_options &options,
                 const geoplace_result &result) {
    if (result.status == GEOPLACE_STATUS_UNDECIDED) return;
    Judge(problem).try_all([&](const geoplace_evaluation &other) {
        if (!allows(options, other.stretch)) return;
        CHECK(has_plan(result.status) && result.stretch_bound <= other.stretch);
        if (options.stretch != GEOPLACE_STRETCH_LEAST || other.stretch <= result.stretch)
            CHECK(result.bound <= other.cost);
    });
}

void check_plan(const geoplace_problem &problem, const geoplace_options &options,
                const geoplace_result &result) {
    check_claims(options, result);
    check_gap(options, result, result.cost, result.bound);
    CHECK(has_plan(result.status) == (result.placement != nullptr));
    if (!result.placement) return;
    Judge judge(problem);
    CHECK(judge.keeps_the_rules(result.placement));
    geoplace_evaluation measured = judge.measure(result.placement);
    CHECK(measured.lost_files == 0 && measured.stretch == result.stretch);
    CHECK(measured.cost == result.cost && measured.weight == result.weight);
    CHECK(measured.moves == result.moves);
}

using Size = size_t (*)(uint32_t, uint32_t, size_t);

// A call that plans as geoplace_plan does, and its least and its meant workspace.
struct Planner {
    decltype(&geoplace_plan) plan;
    Size least, meant;
};

Workspace lend(Run &run, const geoplace_problem &problem, Size least, Size meant) {
    return run.workspace(least(problem.sites, problem.files, problem.rule_count),
                         meant(problem.sites, problem.files, problem.rule_count));
}

void plan(Run &run, const geoplace_problem &problem, const geoplace_options &options,
          Planner planner) {
    auto [memory, size] = lend(run, problem, planner.least, planner.meant);
    auto *result = run.versioned<geoplace_result>();
    if (!run.call(planner.plan, {}, run.item(problem), run.item(options), memory, size, result))
        return;
    check_plan(problem, options, *result);
    check_proof(problem, options, *result);
}

// Every pause has a true result. Without a last plan, the end is that of one call.
void plan_in_slices(Run &run, const geoplace_problem &problem, geoplace_options options) {
    auto last = blank<geoplace_result>();
    if (run.one_in(3))
        last.placement = run.input(draw_table(run, problem.sites * problem.files, 1 + run.below(4)));
    if (run.one_in(3))
        last.slot_prices = run.input(run.table<uint64_t>(
            problem.sites, [&] { return run.one_in(8) ? run.wild() : run.below(256); }));
    auto [memory, size] = lend(run, problem, geoplace_plan_begin_min_workspace_size,
                               geoplace_plan_begin_workspace_size);
    auto **search = run.output<geoplace_search *>();
    if (!run.call(geoplace_plan_begin, {}, run.item(problem), run.item(options), run.item(last),
                  memory, size, search))
        return;
    auto result = blank<geoplace_result>();
    do {
        auto *paused = run.versioned<geoplace_result>();
        if (!run.call(geoplace_plan_step, {}, *search, draw_slice(run, result.steps), paused)) return;
        check_plan(problem, options, result = *paused);
    } while (result.ended == GEOPLACE_ENDED_PAUSED);
    check_proof(problem, options, result);
    if (last.placement || last.slot_prices || options.stop || run.misused) return;

    const auto [sites, files, rules] = std::tuple(problem.sites, problem.files, problem.rule_count);
    Table scratch(size + geoplace_plan_workspace_size(sites, files, rules) -
                  geoplace_plan_begin_workspace_size(sites, files, rules));
    auto whole = blank<geoplace_result>();
    CHECK(geoplace_plan(&problem, &options, scratch.data(), scratch.size(), &whole) == GEOPLACE_OK);
    CHECK(whole.status == result.status && whole.ended == result.ended);
    CHECK(whole.steps == result.steps && whole.bound == result.bound);
    CHECK(!whole.placement || !std::memcmp(whole.placement, result.placement, sites * files));
}

// With `remedy` applied, the planner must not find the problem impossible.
void check_remedy(geoplace_problem problem, geoplace_options options, const geoplace_remedy &remedy,
                  const uint32_t *extra_slots) {
    std::vector<uint32_t> changed;
    std::vector<geoplace_rule> rules;
    switch (remedy.kind) {
    case GEOPLACE_REQUIREMENT_STRETCH: options.max_stretch = remedy.stretch; break;
    case GEOPLACE_REQUIREMENT_MAX_MOVES: problem.max_moves = remedy.value; break;
    case GEOPLACE_REQUIREMENT_ZONES: problem.zones = nullptr; break;
    case GEOPLACE_REQUIREMENT_COPIES: problem.copies = remedy.value; break;
    case GEOPLACE_REQUIREMENT_MAX_LATENCY:
        changed.assign(problem.max_latency, problem.max_latency + problem.sites);
        changed.at(remedy.index) = remedy.value;
        problem.max_latency = changed.data();
        break;
    case GEOPLACE_REQUIREMENT_RULE:
        CHECK(remedy.index < problem.rule_count);
        for (size_t index = 0; index < problem.rule_count; index++) {
            geoplace_rule rule = problem.rules[index], dropped = problem.rules[remedy.index];
            bool is_sibling = rule.kind == GEOPLACE_RULE_KIND_ONLY && dropped.kind == rule.kind &&
                              dropped.file == rule.file;
            if (index != remedy.index && !is_sibling) rules.push_back(rule);
        }
        problem.rules = rules.data(), problem.rule_count = rules.size();
        break;
    default:
        CHECK(remedy.kind == GEOPLACE_REQUIREMENT_SLOTS);
        for (uint32_t site = 0; site < problem.sites; site++)
            changed.push_back(problem.capacity[site] + extra_slots[site]);
        problem.capacity = changed.data();
    }
    options.stop = nullptr, options.max_steps = 1 << 16;
    Table memory(geoplace_plan_workspace_size(problem.sites, problem.files, problem.rule_count));
    auto result = blank<geoplace_result>();
    CHECK(geoplace_plan(&problem, &options, memory.data(), memory.size(), &result) == GEOPLACE_OK);
    CHECK(result.status != GEOPLACE_STATUS_IMPOSSIBLE);
}

void explain(Run &run, const geoplace_problem &problem, const geoplace_options &options) {
    auto for_problem = [&](auto size) {
        return size(problem.sites, problem.files, problem.rule_count);
    };
    size_t meant = for_problem(geoplace_plan_conflict_workspace_size);
    size_t slack =
        for_problem(geoplace_plan_workspace_size) - for_problem(geoplace_plan_min_workspace_size);
    auto [memory, size] = run.workspace(meant - slack, meant);
    auto *result = run.versioned<geoplace_result>();
    auto *conflict = run.versioned<geoplace_conflict>();
    if (!run.call(geoplace_plan_conflict, {}, run.item(problem), run.item(options), memory, size,
                  result, conflict))
        return;
    CHECK(!has_plan(result->status));
    check_claims(options, *result);
    check_proof(problem, options, *result);
    for (size_t remedy = 0; remedy < conflict->remedy_count; remedy++)
        check_remedy(problem, options, conflict->remedies[remedy], conflict->extra_slots);
}

void plan_coded(Run &run, const geoplace_problem &problem, const geoplace_options &options) {
    auto for_problem = [&](auto size, size_t slots) {
        return size(problem.sites, problem.files, slots, problem.rule_count);
    };
    auto [memory, size] =
        run.workspace(for_problem(geoplace_plan_coded_workspace_size, slots_of(problem)));
    auto *result = run.versioned<geoplace_result>();
    auto *code = run.versioned<geoplace_code>();
    auto *coded = run.versioned<geoplace_coded_plan>();
    Errors errors(problem.current ? 1 : 0, GEOPLACE_ERROR_UNSUPPORTED);
    if (!run.call(geoplace_plan_coded, errors, run.item(problem), run.item(options), memory, size,
                  result, code, coded))
        return;
    check_claims(options, *result);
    if (!has_plan(result->status)) return check_proof(problem, options, *result);
    Table scratch(for_problem(geoplace_code_workspace_size, code->slots));
    auto measured = blank<geoplace_code_evaluation>();
    CHECK(geoplace_code_evaluate(&problem, code, nullptr, 0, scratch.data(), scratch.size(),
                                 &measured) == GEOPLACE_OK);
    CHECK(measured.cost == result->cost && measured.stretch == result->stretch);
    CHECK(measured.broken_rule == UINT32_MAX && measured.short_of_copies == UINT32_MAX);
    for (uint32_t site = 0; problem.max_latency && site < problem.sites; site++)
        CHECK(measured.worst[site] <= problem.max_latency[site]);
    CHECK(!coded->plain_within_limits || result->cost <= coded->plain_cost);
    // A plain placement is a code too.
    Judge(problem).try_all([&](const geoplace_evaluation &plain) {
        CHECK(!(plain.stretch <= result->stretch) || result->bound <= plain.cost);
    });
}

void plan_paper(Run &run, const geoplace_problem &problem, const geoplace_options &options,
                bool with_rules) {
    auto [memory, size] =
        run.workspace(geoplace_plan_paper_workspace_size(problem.sites, problem.files));
    auto *solution = run.versioned<geoplace_paper_plan>();
    if (!run.call(geoplace_plan_paper, Errors(with_rules, GEOPLACE_ERROR_UNSUPPORTED),
                  run.item(problem), run.item(options), memory, size, solution))
        return;
    CHECK(has_plan(solution->status) == (solution->placement != nullptr));
    if (!solution->placement) return;
    Judge judge(problem);
    CHECK(judge.keeps_the_rules(solution->placement));
    geoplace_evaluation measured = judge.measure(solution->placement);
    CHECK(measured.lost_files == 0 && measured.cost == solution->cost);
    CHECK(std::equal(measured.worst, measured.worst + problem.sites, measured.floors));
}

} // namespace

extern "C" void fuzz_searches(const uint8_t *data, size_t size) {
    Run run(data, size);
    const Planner full = {geoplace_plan, geoplace_plan_min_workspace_size,
                          geoplace_plan_workspace_size};
    const Planner small = {geoplace_plan_small, geoplace_plan_small_workspace_size,
                           geoplace_plan_small_workspace_size};
    const Planner proving = {geoplace_plan_small_prove, geoplace_plan_small_prove_workspace_size,
                             geoplace_plan_small_prove_workspace_size};
    uint32_t search = run.below(14);
    bool with_rules = run.one_in(search == 13 ? 8 : 2) || search == 10;
    geoplace_options options = draw_options(run);
    geoplace_problem problem = draw_problem(run, with_rules);
    if (search < 11) problem = with_cuts(run, problem);
    if (search < 7) plan(run, problem, options, search < 3 ? full : search < 4 ? small : proving);
    else if (search < 10) plan_in_slices(run, problem, options);
    else if (search == 10) explain(run, problem, options);
    else if (search < 13) plan_coded(run, problem, options);
    else plan_paper(run, problem, options, with_rules);
}

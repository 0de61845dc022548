// The calls for a store. The evaluator checks each plan, and each migration is replayed.

#include <cmath>

#include "store.hpp"

namespace {

// Its tables are gone once it returns.
Figures figures_of(const Store &it, const uint8_t *placement) {
    Table scratch(it.bytes(geoplace_store_evaluate_workspace_size));
    Figures found;
    CHECK(geoplace_store_evaluate(&it.problem, &it.terms, placement, nullptr, nullptr, 0,
                                  scratch.data(), scratch.size(), &found.reads,
                                  &found.store) == GEOPLACE_OK);
    return found;
}

void check_plan(const Store &it, const geoplace_options &options, const geoplace_result &result,
                const geoplace_store_result &more) {
    if (!result.placement) return;
    Table scratch(it.bytes(geoplace_store_evaluate_workspace_size));
    CHECK(geoplace_store_violations(&it.problem, &it.terms, result.placement, more.leaders,
                                    scratch.data(), scratch.size(), refuse_violation,
                                    nullptr) == GEOPLACE_OK);
    check_figures(options, result, more, figures_of(it, result.placement));
}

void plan(Run &run, const Store &it) {
    const geoplace_options options = draw_options(run);
    auto [memory, size] = run.workspace(it.bytes(geoplace_store_plan_workspace_size));
    auto *result = run.versioned<geoplace_result>();
    auto *more = run.versioned<geoplace_store_result>();
    if (run.call(geoplace_store_plan, {}, run.item(it.problem), run.item(it.terms),
                 run.item(options), memory, size, result, more) &&
        !run.misused)
        check_plan(it, options, *result, *more);
}

// Every pause has a true result. Without a last plan, the end is that of one call.
void plan_in_slices(Run &run, const Store &it) {
    const uint32_t sites = it.problem.sites, files = it.problem.files;
    geoplace_options options = draw_options(run);
    if (options.stop) options.stop = nullptr, options.max_steps = 1 << 20;
    const Table rival = run.misused ? Table() : any_plan(it);
    auto last = blank<geoplace_result>(), result = last;
    auto last_more = blank<geoplace_store_result>(), more = last_more;
    if (run.one_in(2))
        last.placement =
            run.input(rival.empty() || run.one_in(2) ? draw_table(run, sites * files, 2) : rival);
    if (run.one_in(2))
        last_more.room_prices = run.input(run.table<double>(sites, [&] {
            const double any = std::ldexp(run.below(256) - 8.0, int(run.below(2100)) - 1060);
            return run.among<double>({0, run.below(256) / 8.0, double(run.wild()), any, NAN});
        }));
    auto [memory, size] = run.workspace(it.bytes(geoplace_store_plan_begin_workspace_size));
    auto **search = run.output<geoplace_store_search *>();
    if (!run.call(geoplace_store_plan_begin, {}, run.item(it.problem), run.item(it.terms),
                  run.item(options), run.item(last), run.item(last_more), memory, size, search))
        return;
    do {
        auto *paused = run.versioned<geoplace_result>();
        auto *paused_more = run.versioned<geoplace_store_result>();
        if (!run.call(geoplace_store_plan_step, {}, *search, draw_slice(run, result.steps), paused,
                      paused_more))
            return;
        result = *paused, more = *paused_more;
        if (!run.misused) check_plan(it, options, result, more);
    } while (result.ended == GEOPLACE_ENDED_PAUSED);
    if (run.misused) return;
    if (!rival.empty()) check_rival(options, result, more, figures_of(it, rival.data()));
    if (last.placement || last_more.room_prices) return;

    Table scratch(it.bytes(geoplace_store_plan_workspace_size));
    CHECK(geoplace_store_plan(&it.problem, &it.terms, &options, scratch.data(), scratch.size(),
                              &last, &last_more) == GEOPLACE_OK);
    CHECK(last.status == result.status && last.ended == result.ended && last.steps == result.steps);
    CHECK(!last.placement || !std::memcmp(last.placement, result.placement, sites * files));
}

// Packs a placement with leaders and names, at once and in slices, and opens it again.
void pack(Run &run, const Store &it) {
    const uint32_t sites = it.problem.sites, files = it.problem.files;
    const geoplace_problem *problem = run.item(it.problem);
    const geoplace_terms *terms = run.item(it.terms);
    const uint8_t *placement = run.input(draw_table(run, sites * files, 1 + run.below(3)));
    std::vector<char> names;
    for (uint32_t left = run.one_in(2) ? sites + files : 0; left; left -= !names.back())
        names.push_back(run.one_in(2) ? 0 : char(run.bits(1)));
    geoplace_extras extras;
    CHECK(geoplace_extras_init(&extras, sizeof extras) == GEOPLACE_OK);
    extras.epoch = run.wild(), extras.leaders = draw_leaders(run, it.problem);
    if (!names.empty()) extras.names = run.input(spoilt(run, names));
    extras.names_size = names.size(), extras.struct_size = run.struct_size(sizeof extras);

    size_t entry;
    run.call(geoplace_store_check, {}, problem, terms, &entry);
    size_t size = geoplace_packed_size(sites, files) + names.size();
    auto *whole = run.versioned<geoplace_packed>();
    const bool is_packed = run.call(geoplace_store_pack, {GEOPLACE_ERROR_LEADERS}, problem, terms,
                                    placement, run.item(extras), run.output<uint8_t>(size), size,
                                    whole);
    const Workspace buffer = run.workspace(size + GEOPLACE_PACKING_SIZE);
    auto **packing = run.output<geoplace_packing *>();
    if (!run.call(geoplace_pack_begin, {}, problem, terms, placement, run.item(extras),
                  buffer.start, buffer.size, packing))
        return;
    auto *sliced = run.versioned<geoplace_packed>();
    const Errors errors = {GEOPLACE_ERROR_LEADERS, GEOPLACE_ERROR_OUTPUT};
    for (uint32_t done = 0; !done;)
        if (!run.call(geoplace_pack_step, errors, *packing, draw_slice(run, 4), sliced, &done)) return;
    if (!is_packed) return;
    CHECK(sliced->size == whole->size && !std::memcmp(sliced->bytes, whole->bytes, whole->size));

    const Table bytes = spoilt(run, Table(whole->bytes, whole->bytes + whole->size));
    auto *opened = run.versioned<geoplace_packed>();
    auto *fingerprint = run.output<uint64_t>();
    if (!run.call(geoplace_unpack, {}, run.input(bytes), bytes.size(), opened)) return;
    CHECK(opened->checksum == whole->checksum && opened->epoch == extras.epoch);
    CHECK(opened->version == geoplace_version_number());
    if (run.call(geoplace_store_fingerprint, {}, problem, terms, fingerprint))
        CHECK(*fingerprint == opened->fingerprint);
    const uint32_t file = run.usually(run.below(files));
    auto *leader = run.output<uint16_t>();
    if (run.call(geoplace_packed_leader, {}, opened, file, leader))
        CHECK(*leader == (extras.leaders ? extras.leaders[file] : GEOPLACE_NO_SITE));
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

void migrate(Run &run, const Store &given) {
    Store it = given;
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

    check_ordering(run, bytes, *way, [&](auto... rest) {
        return geoplace_store_migrate_begin(&it.problem, &it.terms, goal.data(), leaders, rest...);
    });
}

} // namespace

extern "C" void fuzz_stores(const uint8_t *data, size_t size) {
    Run run(data, size);
    auto call = run.among({plan, plan_in_slices, plan_in_slices, explain, measure, pack, migrate});
    call(run, draw_store(run));
}

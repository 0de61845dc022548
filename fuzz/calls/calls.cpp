// Every call but the searches for a plan. Each result is checked against its definition.

#include <cmath>

#include "problem.hpp"

namespace {

using Sites = std::vector<uint16_t>;

uint32_t rtt(const geoplace_problem &problem, uint32_t reader, uint32_t holder) {
    return reader == holder ? 0 : problem.rtt[reader * problem.sites + holder];
}

uint64_t demand(const geoplace_problem &problem, uint32_t reader, uint32_t file) {
    return problem.demand ? problem.demand[reader * problem.files + file] : 1;
}

Sites draw_sites(Run &run, const geoplace_problem &problem, size_t count) {
    return spoilt(run, run.table<uint16_t>(count, [&] { return run.below(problem.sites); }));
}

// ---- Placements ----

void read_placement(Run &run) {
    geoplace_problem problem = with_cuts(run, draw_problem(run, true));
    uint32_t sites = problem.sites, files = problem.files;
    const geoplace_problem *given = run.item(problem);
    const uint8_t *placement = run.input(draw_table(run, sites * files, 2 + run.below(files)));
    Sites down = draw_sites(run, problem, run.below(3));
    const uint16_t *failed = run.input(down);
    auto lend = [&] {
        return run.workspace(geoplace_evaluate_workspace_size(sites, files, problem.rule_count));
    };

    Workspace memory = lend();
    auto *measured = run.versioned<geoplace_evaluation>();
    bool is_measured = run.call(geoplace_evaluate, {}, given, placement, failed, down.size(),
                                memory.start, memory.size, measured);

    memory = lend();
    auto *routes = run.output<geoplace_route>(sites * files);
    bool is_routed = run.call(geoplace_routes, {}, given, placement, failed, down.size(),
                              run.usually(0), sites, memory.start, memory.size, routes);
    if (is_measured && is_routed) {
        uint64_t cost = 0;
        for (uint32_t reader = 0; reader < sites; reader++)
            for (uint32_t file = 0; file < files; file++) {
                uint32_t least = GEOPLACE_NO_LIMIT, holder = routes[reader * files + file].holder;
                for (uint32_t site = 0; site < sites; site++)
                    if (placement[site * files + file] &&
                        !std::count(down.begin(), down.end(), site))
                        least = std::min(least, rtt(problem, reader, site));
                CHECK(least == (holder == GEOPLACE_NO_SITE ? GEOPLACE_NO_LIMIT
                                                           : rtt(problem, reader, holder)));
                if (holder != GEOPLACE_NO_SITE) cost += least * demand(problem, reader, file);
            }
        CHECK(cost == measured->cost);
    }

    uint32_t reader = run.usually(run.below(sites)), file = run.usually(run.below(files));
    auto *route = run.output<geoplace_route>();
    if (run.call(geoplace_route_of, {}, given, placement, failed, down.size(), reader, file,
                 route) &&
        is_routed)
        CHECK(std::memcmp(route, &routes[reader * files + file], sizeof *route) == 0);

    memory = lend();
    uint32_t domain = run.usually(run.below(2));
    auto *failure = run.versioned<geoplace_failure>();
    if (run.call(geoplace_worst_failure, {}, given, placement, domain, memory.start, memory.size,
                 failure)) {
        Sites lost;
        bool by_zone = domain == GEOPLACE_DOMAIN_ZONE && problem.zones;
        for (uint32_t site = 0; site < sites; site++)
            if ((by_zone ? problem.zones[site] : site) == failure->index) lost.push_back(site);
        geoplace_evaluation after = Judge(problem).measure(placement, lost);
        CHECK(after.cost == failure->cost && after.lost_files == failure->lost_files);
    }

    memory = lend();
    auto on_violation = [](void *context, const geoplace_violation *violation) {
        auto *problem = static_cast<const geoplace_problem *>(context);
        CHECK(violation->site < problem->sites && violation->file < problem->files);
    };
    run.call(geoplace_violations, {}, given, placement, memory.start, memory.size, on_violation,
             &problem);

    memory = lend();
    auto on_detour = [](void *context, const geoplace_detour *detour) {
        auto *problem = static_cast<const geoplace_problem *>(context);
        CHECK(detour->rtt == rtt(*problem, detour->reader, detour->site));
        CHECK(detour->rule < problem->rule_count &&
              problem->rules[detour->rule].file == detour->file);
    };
    run.call(geoplace_detours, {}, given, memory.start, memory.size, on_detour, &problem);

    auto *blind = run.output<uint8_t>(sites * files);
    if (run.call(geoplace_blind, {}, given, blind))
        for (uint32_t site = 0; site < sites; site++, blind += files)
            CHECK(std::count(blind, blind + files, 1) == std::min(problem.capacity[site], files));
}

// Packs a placement, looks a file up in it, counts reads and carries tables over.
void serve(Run &run) {
    geoplace_problem problem = with_cuts(run, draw_problem(run, true));
    uint32_t sites = problem.sites, files = problem.files;
    const Table table = spoilt(run, run.table<uint8_t>(sites * files, [&] { return run.below(2); }));
    const geoplace_problem *given = run.item(problem);
    const uint8_t *placement = run.input(table);
    size_t size = geoplace_packed_size(sites, files);
    auto *packed = run.versioned<geoplace_packed>();
    if (!run.call(geoplace_pack, {}, given, placement, nullptr, run.output<uint8_t>(size), size,
                  packed))
        return;
    auto *fingerprint = run.output<uint64_t>();
    if (run.call(geoplace_fingerprint, {}, given, fingerprint))
        CHECK(*fingerprint == packed->fingerprint);
    auto *copy = run.output<uint8_t>(table.size());
    if (run.call(geoplace_packed_placement, {}, packed, copy, table.size()))
        CHECK(std::equal(table.begin(), table.end(), copy));

    uint32_t reader = run.usually(run.below(sites)), file = run.usually(run.below(files));
    const uint16_t *failed = run.item(uint16_t(run.usually(run.below(sites))));
    auto *holders = run.output<uint16_t>(2);
    geoplace_route route;
    if (run.call(geoplace_holders, {}, packed, failed, 1, reader, file, holders, 2) &&
        geoplace_route_of(given, placement, failed, 1, reader, file, &route) == GEOPLACE_OK)
        CHECK(holders[0] == route.holder && (problem.zones || holders[1] == route.next_holder));

    std::vector<uint64_t> counts = run.table<uint64_t>(sites * files, [&] { return run.wild(); });
    geoplace_counters kept = {run.struct_size(sizeof kept), sites, files, counts.data(), 0};
    auto *counters = run.in_out(std::vector{kept});
    if (!run.call(geoplace_counters_adopt, {}, counters)) return;
    run.call(geoplace_count, {}, counters, reader, file, run.wild());
    run.call(geoplace_decay, {}, counters, geoplace_ratio{run.usually(run.below(9)), run.usually(8)});
    uint64_t total = 0;
    for (uint64_t count : counts) total += count;
    CHECK(total == counters->total && total <= GEOPLACE_MAX_WEIGHT);

    auto was = run.table<uint16_t>(1 + run.below(9), [&] { return run.usually(run.below(sites)); });
    geoplace_change change = {run.struct_size(sizeof change), sites, files, uint32_t(was.size()),
                              files, run.input(was), nullptr};
    auto *carried = run.output<uint8_t>(was.size() * files);
    if (run.call(geoplace_carry_placement, {}, run.item(change), placement, carried,
                 run.output<uint32_t>()))
        for (uint16_t site : was)
            for (uint32_t at = 0; at < files; at++)
                CHECK(*carried++ == (site == GEOPLACE_NO_SITE ? 0 : table[site * files + at]));

    auto file_was = run.table<uint32_t>(1 + run.below(9), [&] {
        return run.one_in(4) ? GEOPLACE_NO_FILE : run.usually(run.below(files));
    });
    change.files = file_was.size(), change.file_was = run.input(file_was);
    auto *demand = run.output<uint64_t>(was.size() * file_was.size());
    if (run.call(geoplace_carry_demand, {}, run.item(change), run.input(counts), demand))
        for (uint16_t site : was)
            for (uint32_t old : file_was) {
                bool is_new = site == GEOPLACE_NO_SITE || old == GEOPLACE_NO_FILE;
                CHECK(*demand++ == (is_new ? 0 : counts[site * files + old]));
            }
    const Sites led_by = draw_sites(run, problem, files);
    auto *leaders = run.output<uint16_t>(file_was.size());
    if (run.call(geoplace_carry_leaders, {}, run.item(change), run.input(led_by), leaders))
        for (size_t at = 0; at < file_was.size(); at++)
            CHECK(leaders[at] == GEOPLACE_NO_SITE || was.at(leaders[at]) == led_by.at(file_was[at]));
}

// A placement that fits the capacities.
Table draw_placement(Run &run, const geoplace_problem &problem) {
    Table placement(problem.sites * problem.files);
    for (uint32_t site = 0; site < problem.sites; site++)
        for (uint32_t slot = 0; slot < std::min(problem.capacity[site], problem.files); slot++)
            placement[site * problem.files + run.below(problem.files)] = 1;
    return spoilt(run, placement);
}

void migrate(Run &run) {
    geoplace_problem problem = draw_problem(run, true);
    uint32_t sites = problem.sites, files = problem.files;
    Table store = draw_placement(run, problem), goal = draw_placement(run, problem);
    problem.current = run.input(store);
    auto *count = run.output<size_t>();
    if (!run.call(geoplace_migrate_count_steps, {}, run.item(problem), run.input(goal), count))
        return;
    auto [memory, size] = run.workspace(geoplace_migrate_workspace_size(sites, files, *count));
    auto *migration = run.versioned<geoplace_migration>();
    if (!run.call(geoplace_migrate, {}, run.item(problem), run.input(goal), memory, size,
                  migration))
        return;

    auto zones = [&](const uint8_t *placement, uint32_t file) {
        Table holds(sites);
        for (uint32_t site = 0; site < sites; site++)
            holds[problem.zones ? problem.zones[site] : site] |= placement[site * files + file];
        return uint32_t(std::count(holds.begin(), holds.end(), 1));
    };
    CHECK(migration->step_count == *count);
    for (size_t at = 0; at < *count; at++) {
        auto [action, file, site, source] = migration->steps[at];
        CHECK(source == GEOPLACE_NO_SITE || store.at(source * files + file));
        CHECK((store.at(site * files + file) ^= 1) == (action == GEOPLACE_ACTION_COPY));
        int64_t held = std::count(&store[site * files], &store[site * files] + files, 1);
        CHECK(action != GEOPLACE_ACTION_COPY ||
              held <= int64_t{problem.capacity[site]} + migration->spare[site]);
        CHECK(zones(store.data(), file) >=
              std::min({problem.copies, zones(problem.current, file), zones(goal.data(), file)}));
    }
    CHECK(store == goal && migration->end.cost == Judge(problem).measure(goal.data()).cost);
    check_ordering(run, geoplace_migrate_workspace_size(sites, files, *count), *migration,
                   [&](auto... rest) { return geoplace_migrate_begin(&problem, goal.data(), rest...); });
}

// ---- Codes ----

// Encodes some files, and decodes each from the slots that `recovery` names.
void check_recovery(Run &run, const geoplace_code &code, const geoplace_recovery &recovery) {
    size_t length = run.below(40);
    auto files = run.table<const uint8_t *>(code.files, [&] {
        return run.input(run.table<uint8_t>(length, [&] { return run.bits(1); }));
    });
    std::vector<const uint8_t *> slots;
    for (uint32_t slot = 0; slot < code.slots; slot++) {
        auto *mixed = run.output<uint8_t>(length);
        const uint8_t *row = code.generator + slot * code.files;
        if (!run.call(geoplace_encode, {}, row, files.data(), code.files, length, mixed)) return;
        slots.push_back(mixed);
    }
    for (uint32_t file = 0; file < code.files; file++) {
        if (recovery.latency[file] == GEOPLACE_NO_LIMIT) continue;
        auto *decoded = run.output<uint8_t>(length);
        const uint8_t *row = recovery.matrix + file * code.slots;
        if (run.call(geoplace_decode, {}, row, slots.data(), code.slots, length, decoded))
            CHECK(std::equal(decoded, decoded + length, files[file]));
    }
}

void use_code(Run &run) {
    geoplace_problem problem = draw_problem(run, true);
    uint32_t sites = problem.sites, files = problem.files;
    const geoplace_problem *given = run.item(problem);
    auto lend = [&](size_t slots) {
        return run.workspace(geoplace_code_workspace_size(sites, files, slots, problem.rule_count));
    };
    geoplace_code code{sizeof code, files, run.below(2 * files + 2), nullptr, nullptr};
    bool is_mds = run.one_in(3);
    Errors errors;
    if (is_mds) {
        size_t slots = slots_of(problem);
        if (slots < files) errors = {GEOPLACE_ERROR_CAPACITY};
        if (slots > 256) errors = {GEOPLACE_ERROR_UNSUPPORTED};
        Workspace memory = lend(slots);
        auto *made = run.versioned<geoplace_code>();
        if (!run.call(geoplace_code_mds, errors, given, memory.start, memory.size, made)) return;
        code = *made, errors = {};
    } else {
        uint32_t values = run.among({2, 3, 256}), sparseness = 1 + run.below(3);
        code.holders = run.input(draw_sites(run, problem, code.slots));
        code.generator = run.input(run.table<uint8_t>(
            code.slots * files, [&] { return run.one_in(sparseness) ? run.below(values) : 0; }));
        code.struct_size = run.struct_size(sizeof code), code.files = run.usually(files);
        errors = {GEOPLACE_ERROR_CAPACITY, GEOPLACE_ERROR_RANK};
    }
    Sites down = draw_sites(run, problem, run.below(3));

    Workspace memory = lend(code.slots);
    size_t entry;
    run.call(geoplace_code_check, errors, given, run.item(code), memory.start, memory.size, &entry);

    memory = lend(code.slots);
    auto *measured = run.versioned<geoplace_code_evaluation>();
    bool is_measured = run.call(geoplace_code_evaluate, errors, given, run.item(code),
                                run.input(down), down.size(), memory.start, memory.size, measured);
    if (is_measured && is_mds && down.empty() && !problem.rule_count)
        CHECK((measured->stretch == geoplace_ratio{1, 1}));

    memory = lend(code.slots);
    uint32_t reader = run.usually(run.below(sites));
    auto *recovery = run.versioned<geoplace_recovery>();
    if (!run.call(geoplace_code_recovery, errors, given, run.item(code), reader, run.input(down),
                  down.size(), memory.start, memory.size, recovery))
        return;
    if (is_measured)
        CHECK(std::equal(recovery->latency, recovery->latency + files,
                         measured->latency + reader * files));
    for (uint32_t cell = 0; cell < files * code.slots; cell++) {
        uint32_t holder = code.holders[cell % code.slots];
        if (!recovery->matrix[cell]) continue;
        CHECK(rtt(problem, reader, holder) <= recovery->latency[cell / code.slots]);
        CHECK(!std::count(down.begin(), down.end(), holder));
    }
    check_recovery(run, code, *recovery);
}

// ---- The paper's steps ----

void follow_paper(Run &run) {
    geoplace_problem problem = draw_problem(run, false);
    uint32_t sites = problem.sites, files = problem.files;
    const geoplace_problem *given = run.item(problem);
    size_t words = GEOPLACE_GRAPH_WORDS(sites);
    Errors if_few(slots_of(problem) < files, GEOPLACE_ERROR_CAPACITY);

    auto *floors = run.output<uint32_t>(sites);
    if (!run.call(geoplace_floors, {}, given, floors)) return;
    auto *nearest = run.output<uint64_t>(words);
    if (!run.call(geoplace_graph_nearest, if_few, given, nearest)) return;
    for (uint32_t cell = 0; cell < sites * sites; cell++)
        if (GEOPLACE_GRAPH_HAS_EDGE(nearest, sites, cell / sites, cell % sites))
            CHECK(rtt(problem, cell / sites, cell % sites) <= floors[cell / sites]);
    const uint64_t *graph = run.input(spoilt(run, std::vector<uint64_t>(nearest, nearest + words)));
    auto *extended = run.output<uint64_t>(words);
    if (!run.call(geoplace_graph_extended, {}, given, graph, extended)) return;

    struct Found {
        Table last;
        uint32_t left;
    } found{draw_table(run, sites * files, 2), 1 + run.below(20)};
    auto keep = [](void *context, const uint8_t *coloring) -> int32_t {
        auto *found = static_cast<Found *>(context);
        std::copy_n(coloring, found->last.size(), found->last.begin());
        return --found->left == 0;
    };
    uint32_t wanted = found.left;
    graph = run.among<const uint64_t *>({nullptr, nullptr, extended, graph});
    const geoplace_options *options = run.item(draw_options(run));
    auto [memory, size] = run.workspace(geoplace_colorings_workspace_size(sites, files));
    run.call(geoplace_colorings, {GEOPLACE_ERROR_GRAPH}, given, graph, options, memory, size, keep,
             &found, run.output<uint32_t>());
    if (!graph && found.left < wanted) {
        Judge judge(problem);
        geoplace_evaluation measured = judge.measure(found.last.data());
        CHECK(measured.lost_files == 0 && std::equal(floors, floors + sites, measured.worst));
    }

    const uint8_t *coloring = run.input(found.last);
    Errors errors = {GEOPLACE_ERROR_COLORING};
    size_t slots = found.last.size() - std::count(found.last.begin(), found.last.end(), 0);
    run.call(geoplace_recovery_graph, errors, given, coloring, run.output<uint64_t>(words));
    run.call(geoplace_transmit_costs, errors, given, coloring, run.output<int64_t>(slots * files));
    auto *costs = run.output<int64_t>(files * files);
    if (!run.call(geoplace_color_costs, errors, given, coloring, costs)) return;
    uint64_t diagonal = 0;
    for (uint32_t file = 0; file < files; file++) diagonal += costs[file * files + file];
    CHECK(diagonal == Judge(problem).measure(coloring).cost);
}

void shorten(Run &run) {
    uint32_t sites = 1 + run.below(12), most = run.among({4, 256, GEOPLACE_MAX_RTT + 1});
    auto links = spoilt(run, run.table<uint32_t>(sites * sites, [&] {
        return run.one_in(2) ? GEOPLACE_NO_LIMIT : run.below(most);
    }));
    const geoplace_options *options = run.item(draw_options(run));
    uint32_t *table = run.in_out(links), *paths = run.output<uint32_t>();
    if (!run.call(geoplace_shortest_paths, {}, table, sites, options, paths)) return;
    if (*paths == GEOPLACE_PATHS_STOPPED) return;
    for (uint32_t site = 0; site < sites; site++) links[site * sites + site] = 0;
    for (uint32_t via = 0; via < sites; via++)
        for (uint32_t cell = 0; cell < sites * sites; cell++) {
            uint64_t path =
                uint64_t{links[cell / sites * sites + via]} + links[via * sites + cell % sites];
            if (path <= GEOPLACE_MAX_RTT && path < links[cell]) links[cell] = path;
        }
    CHECK(std::equal(links.begin(), links.end(), table));
}

// ---- Assignment ----

__int128 wide(geoplace_int128 value) {
    return __int128{value.high} * (__int128{1} << 64) + value.low;
}

void assign(Run &run) {
    uint32_t rows = run.below(run.among({6, 20, 80})),
             columns = run.one_in(2) ? rows : run.below(40);
    uint32_t style = run.below(4), shift = run.below(56), bans = run.among({2, 8, 256});
    const int64_t *costs = run.input(run.table<int64_t>(rows * columns, [&]() -> int64_t {
        if (run.one_in(bans)) return GEOPLACE_FORBIDDEN;
        return style == 0 ? run.wild() : style == 1 ? run.below(3) : (run.bits(1) - 128) << shift;
    }));
    const geoplace_options *options = run.item(draw_options(run));
    auto [memory, size] = run.workspace(geoplace_assign_min_workspace_size(rows, columns),
                                        geoplace_assign_workspace_size(rows, columns));
    auto *found = run.versioned<geoplace_assignment>();
    if (!run.call(geoplace_assign, {}, costs, rows, columns, options, memory, size, found)) return;

    if (found->status == GEOPLACE_STATUS_IMPOSSIBLE) {
        Table has_row(rows), has_column(columns);
        for (size_t at = 0; at < found->witness_row_count; at++)
            has_row.at(found->witness_rows[at]) = 1;
        for (size_t at = 0; at < found->witness_column_count; at++)
            has_column.at(found->witness_columns[at]) = 1;
        int side = rows > columns ? -1 : 1;
        CHECK(std::count(has_row.begin(), has_row.end(), 1) -
                  std::count(has_column.begin(), has_column.end(), 1) ==
              side);
        for (uint32_t cell = 0; cell < rows * columns; cell++)
            if (has_row[cell / columns] - has_column[cell % columns] == side)
                CHECK(costs[cell] == GEOPLACE_FORBIDDEN);
    }
    if (found->status != GEOPLACE_STATUS_OPTIMAL) return;
    __int128 total = 0, duals = 0;
    uint32_t pairs = 0;
    for (uint32_t row = 0; row < rows; row++) {
        duals += wide(found->row_duals[row]);
        CHECK(rows <= columns || wide(found->row_duals[row]) <= 0);
        uint32_t column = found->column_of[row];
        if (column == GEOPLACE_UNASSIGNED) continue;
        CHECK(found->row_of[column] == row && costs[row * columns + column] != GEOPLACE_FORBIDDEN);
        total += costs[row * columns + column], pairs++;
    }
    for (uint32_t column = 0; column < columns; column++) {
        duals += wide(found->column_duals[column]);
        CHECK(columns <= rows || wide(found->column_duals[column]) <= 0);
    }
    for (uint32_t cell = 0; cell < rows * columns; cell++)
        CHECK(costs[cell] == GEOPLACE_FORBIDDEN ||
              costs[cell] >= wide(found->row_duals[cell / columns]) +
                                 wide(found->column_duals[cell % columns]));
    CHECK(pairs == std::min(rows, columns) && total == duals && total == wide(found->total));
}

// ---- Numbers and sizes ----

void convert(Run &run) {
    uint32_t count = 1 + run.below(6);
    auto draw = [&] {
        return run.input(run.table<double>(count, [&] {
            uint64_t bits = run.bits(8);
            double any;
            std::memcpy(&any, &bits, sizeof any);
            return run.among(
                {any, double(run.wild()), run.below(256) / 3.0, run.below(181) - 90.0});
        }));
    };
    const double *first = draw(), *second = draw();

    auto *micros = run.output<uint32_t>(count);
    if (run.call(geoplace_micros, {GEOPLACE_ERROR_RTT}, first, count, micros))
        for (uint32_t at = 0; at < count; at++)
            CHECK(micros[at] <= GEOPLACE_MAX_RTT &&
                  std::fabs(micros[at] - first[at] * 1000) < 0.5001);

    auto *weights = run.output<uint64_t>(count);
    auto *scale = run.output<geoplace_scale>();
    if (run.call(geoplace_weights, {GEOPLACE_ERROR_DEMAND}, first, count, weights, scale)) {
        uint64_t room = GEOPLACE_MAX_WEIGHT;
        for (uint32_t at = 0; at < count; room -= weights[at++])
            CHECK(weights[at] <= room &&
                  std::fabs(weights[at] - first[at] * std::pow(10.0L, scale->power_of_ten)) <
                      0.501);
    }

    auto *table = run.output<uint32_t>(count * count);
    if (run.call(geoplace_estimated_rtt, {GEOPLACE_ERROR_COORDINATES}, first, second, count, table))
        CHECK(*std::max_element(table, table + count * count) <
              302000); // Half way round the Earth.

    uint8_t factor = run.bits(1);
    CHECK(geoplace_field_multiply(factor, geoplace_field_inverse(factor)) == (factor != 0));
    CHECK(*geoplace_error_text(int32_t(run.wild())) &&
          !std::strcmp(geoplace_version(), GEOPLACE_VERSION));
    int32_t flag = run.wild();
    CHECK(geoplace_stop_if_set(&flag, nullptr) == flag);
}

// Sizes need no memory to ask about, and with no demand table neither do files.
void use_any_size(Run &run) {
    uint32_t sites = run.wild(), files = run.wild();
    size_t slots = run.wild(), rules = run.wild();
    CHECK(geoplace_plan_min_workspace_size(sites, files, rules) <=
          geoplace_plan_workspace_size(sites, files, rules));
    CHECK(geoplace_plan_workspace_size(sites, files, rules) <=
          geoplace_plan_conflict_workspace_size(sites, files, rules));
    CHECK(geoplace_assign_min_workspace_size(sites, files) <=
          geoplace_assign_workspace_size(sites, files));
    CHECK(geoplace_colorings_workspace_size(sites, files) <=
          geoplace_plan_paper_workspace_size(sites, files));
    CHECK(geoplace_evaluate_workspace_size(sites, files, rules) >= rules);
    CHECK(geoplace_migrate_workspace_size(sites, files, slots) >= slots);
    CHECK(geoplace_code_workspace_size(sites, files, slots, rules) >= rules);
    CHECK(geoplace_plan_coded_workspace_size(sites, files, slots, rules) >= rules);
    for (auto size : {geoplace_plan_begin_min_workspace_size, geoplace_plan_small_workspace_size,
                      geoplace_store_plan_workspace_size, geoplace_store_plan_begin_workspace_size,
                      geoplace_store_conflict_workspace_size, geoplace_store_evaluate_workspace_size,
                      geoplace_store_migrate_workspace_size,
                      geoplace_plan_small_prove_workspace_size})
        CHECK(size(sites, files, rules) >= rules);
    CHECK(geoplace_packed_size(sites, files) >= (sites ? files : 0));

    size_t size = run.one_in(2) ? run.wild() : run.below(256);
    auto room = [&] { return static_cast<void *>(run.output<uint8_t>(size <= 1024 ? size : 0)); };
    const Errors refused = {GEOPLACE_ERROR_STRUCT_SIZE};
    run.call(geoplace_problem_init, refused, static_cast<geoplace_problem *>(room()), size);
    run.call(geoplace_code_init, refused, static_cast<geoplace_code *>(room()), size);
    run.call(geoplace_options_init, refused, static_cast<geoplace_options *>(room()), size);
    run.call(geoplace_terms_init, refused, static_cast<geoplace_terms *>(room()), size);
    run.call(geoplace_extras_init, refused, static_cast<geoplace_extras *>(room()), size);
    run.call(geoplace_counters_init, refused, static_cast<geoplace_counters *>(room()), size);
    run.call(geoplace_change_init, refused, static_cast<geoplace_change *>(room()), size);
    run.call(geoplace_lists_init, refused, static_cast<geoplace_lists *>(room()), size);
    run.call(geoplace_threads_init, refused, static_cast<geoplace_threads *>(room()), size);

    geoplace_problem problem = draw_problem(run, false);
    problem.files = files, problem.demand = nullptr;
    if (sites == 0 || sites > GEOPLACE_MAX_SITES) problem.sites = run.among({sites, problem.sites});
    const geoplace_problem *given = run.item(problem);
    Errors errors = {GEOPLACE_ERROR_SITES, GEOPLACE_ERROR_FILES, GEOPLACE_ERROR_CELLS};
    size_t entry;
    run.call(geoplace_problem_check, errors, given, &entry);

    errors.insert(errors.end(),
                  {GEOPLACE_ERROR_WORKSPACE, GEOPLACE_ERROR_CAPACITY, GEOPLACE_ERROR_UNSUPPORTED});
    const geoplace_options *options = run.item(draw_options(run));
    Workspace memory = run.workspace(run.below(1 << 16));
    auto search = [&](auto function, auto... outputs) {
        run.call(function, errors, given, options, memory.start, memory.size, outputs...);
    };
    search(geoplace_plan, run.versioned<geoplace_result>());
    search(geoplace_plan_small, run.versioned<geoplace_result>());
    search(geoplace_plan_conflict, run.versioned<geoplace_result>(),
           run.versioned<geoplace_conflict>());
    search(geoplace_plan_coded, run.versioned<geoplace_result>(), run.versioned<geoplace_code>(),
           run.versioned<geoplace_coded_plan>());
    search(geoplace_plan_paper, run.versioned<geoplace_paper_plan>());
    run.call(geoplace_code_mds, errors, given, memory.start, memory.size,
             run.versioned<geoplace_code>());
}

} // namespace

extern "C" void fuzz_calls(const uint8_t *data, size_t size) {
    Run run(data, size);
    run.among({read_placement, migrate, use_code, follow_paper, shorten, assign, convert,
               serve, use_any_size})(run);
}

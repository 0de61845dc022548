// The calls for a store in bulk. A small store is repeated to any size, so that its own plan, repeated,
// tests each bound. Lists must measure and pack as tables do, and threads must not change a plan.

#include "store.hpp"

namespace {

// Past this, a plan is the work of the search for many files.
constexpr uint32_t FEW_FILES = 1 << 15;

// Each row of `table`, so many `times` over.
template <class T> std::vector<T> repeated(const T *table, size_t rows, size_t width, size_t times) {
    std::vector<T> all;
    for (size_t row = 0; row < rows * times; row++)
        all.insert(all.end(), table + row / times * width, table + (row / times + 1) * width);
    return all;
}

uint64_t scaled(uint64_t amount, uint32_t times, uint64_t most = UINT64_MAX) {
    return amount > most / times ? most : amount * times;
}

Store repeat(Run &run, Store it, uint32_t times) {
    auto &[problem, terms] = it;
    const uint32_t sites = problem.sites, files = problem.files;
    auto widen = [&](auto *&table, size_t rows) {
        if (table) table = run.input(repeated(table, rows, files, times));
    };
    widen(problem.demand, sites), widen(problem.current, sites), widen(terms.writes, sites);
    widen(terms.sizes, 1), widen(terms.copies, 1), widen(terms.max_copies, 1);
    widen(terms.current_leaders, 1);
    auto enlarge = [&](auto *&room, uint64_t most) {
        if (!room) return;
        auto larger = repeated(room, 1, sites, 1);
        for (auto &amount : larger) amount = scaled(amount, times, most);
        room = run.input(larger);
    };
    enlarge(problem.capacity, UINT32_MAX), enlarge(terms.capacity, UINT64_MAX);
    problem.files *= times, problem.max_moves = scaled(problem.max_moves, times);
    terms.max_moved = scaled(terms.max_moved, times);
    terms.max_bill.low = scaled(terms.max_bill.low, times);
    return it;
}

// The entries that are not 0, and maybe some that are. With `is_raw`, now and then any number is wrong.
template <class T>
geoplace_entries listed(Run &run, const geoplace_problem &problem, const T *table, bool is_raw) {
    const bool has_zeros = sizeof(T) > 1 && run.one_in(4);
    std::vector<uint32_t> starts = {0};
    std::vector<uint16_t> sites;
    std::vector<uint64_t> weights;
    for (uint32_t file = 0; file < problem.files; file++, starts.push_back(sites.size()))
        for (uint32_t site = 0; site < problem.sites; site++)
            if (T entry = table[site * problem.files + file]; entry || (has_zeros && site % 2))
                sites.push_back(site), weights.push_back(entry);
    if (is_raw) starts = spoilt(run, starts), sites = spoilt(run, sites);
    const size_t count = is_raw && run.misuse() ? run.below(sites.size() + 1) : sites.size();
    return {run.input(starts), run.input(sites), run.input(weights), count};
}

geoplace_copies copies_of(geoplace_entries it) { return {it.starts, it.sites, it.count}; }

struct Bulk {
    const geoplace_problem *problem;
    const geoplace_terms *terms;
    const geoplace_lists *lists;

    Table scratch() const {
        size_t size;
        CHECK(geoplace_bulk_evaluate_workspace_size(problem, terms, lists, &size) == GEOPLACE_OK);
        return Table(size);
    }

    // Its tables are gone once it returns.
    Figures figures_of(const geoplace_copies &placement) const {
        Table memory = scratch();
        Figures found;
        CHECK(geoplace_bulk_evaluate(problem, terms, lists, &placement, nullptr, nullptr, 0,
                                     memory.data(), memory.size(), &found.reads,
                                     &found.store) == GEOPLACE_OK);
        return found;
    }

    bool is_kept_by(const geoplace_copies &placement, const uint16_t *leaders) const {
        Table memory = scratch();
        bool is_kept = true;
        auto found = [](void *flag, const geoplace_violation *) { *static_cast<bool *>(flag) = false; };
        CHECK(geoplace_bulk_violations(problem, terms, lists, &placement, leaders, memory.data(),
                                       memory.size(), found, &is_kept) == GEOPLACE_OK);
        return is_kept;
    }
};

// Gives most of the tables of `it` as lists, and now and then both ways.
Bulk draw_bulk(Run &run, Store it) {
    geoplace_lists lists;
    CHECK(geoplace_lists_init(&lists, sizeof lists) == GEOPLACE_OK);
    auto take = [&](auto *&table) {
        if (!table || run.one_in(4)) return geoplace_entries{};
        const geoplace_entries entries = listed(run, it.problem, table, true);
        if (!run.misuse()) table = nullptr;
        return entries;
    };
    lists.demand = take(it.problem.demand), lists.writes = take(it.terms.writes);
    lists.current = copies_of(take(it.problem.current));
    lists.struct_size = run.struct_size(sizeof lists);
    return {run.item(it.problem), run.item(it.terms), run.item(lists)};
}

// Runs any jobs in any order: some twice, some not at all, and some that there are not.
void any_for(void *context, uint32_t jobs, geoplace_job job, void *work) {
    Run &run = *static_cast<Run *>(context);
    CHECK(jobs > 0 && jobs <= GEOPLACE_MAX_THREADS);
    for (uint32_t left = run.below(2 * jobs); left--;) job(work, run.below(jobs + 1));
}

struct Plan {
    geoplace_result result;
    geoplace_store_result more;
    geoplace_copies copies = {};
};

bool plan_with(Run &run, const Bulk &it, const geoplace_options &options, uint32_t count, Plan &plan) {
    const geoplace_threads lent = {run.struct_size(sizeof lent), count, any_for, &run};
    const geoplace_threads *threads = run.item(lent);
    auto *size = run.output<size_t>();
    if (!run.call(geoplace_bulk_plan_workspace_size, {}, it.problem, it.terms, it.lists, threads,
                  size))
        return false;
    const Workspace memory = run.workspace(*size, *size, 1 << 27);
    auto *result = run.versioned<geoplace_result>();
    auto *more = run.versioned<geoplace_store_result>();
    auto *bulk = run.versioned<geoplace_bulk_result>();
    if (!run.call(geoplace_bulk_plan, {}, it.problem, it.terms, it.lists, run.item(options), threads,
                  memory.start, memory.size, result, more, bulk) ||
        run.misused)
        return false;
    plan = {*result, *more};
    if (!bulk->placement) return true;
    auto *starts = run.output<uint32_t>(it.problem->files + 1);
    auto *sites = run.output<uint16_t>(bulk->copy_count);
    plan.copies = {starts, sites, bulk->copy_count};
    return run.call(geoplace_bulk_copies, {}, bulk->placement, starts, sites, bulk->copy_count);
}

void plan(Run &run, const Bulk &it, const Table &rival) {
    geoplace_options options = draw_options(run);
    if (it.problem->files > FEW_FILES)
        options.max_steps = run.below(1 << run.among({20, 25, 27})), run.countdown *= 16;
    Plan first, second;
    if (!plan_with(run, it, options, run.among({0, 2, 3, 70}), first)) return;
    const auto &[result, more, copies] = first;
    if (copies.starts) {
        CHECK(it.is_kept_by(copies, more.leaders));
        check_figures(options, result, more, it.figures_of(copies));
    }
    if (!rival.empty()) {
        const geoplace_copies other = copies_of(listed(run, *it.problem, rival.data(), false));
        if (it.is_kept_by(other, nullptr)) check_rival(options, result, more, it.figures_of(other));
    }
    if (options.stop || !run.one_in(4) || !plan_with(run, it, options, 1, second)) return;
    CHECK(second.result.status == result.status && second.result.steps == result.steps);
    CHECK(second.more.objective_bound == more.objective_bound && second.copies.count == copies.count);
    CHECK(std::equal(copies.sites, copies.sites + copies.count, second.copies.sites));
}

void measure_and_pack(Run &run, const Bulk &it, const Store &dense, const Table &table) {
    const uint32_t sites = dense.problem.sites, files = dense.problem.files;
    const geoplace_copies *copies = run.item(copies_of(listed(run, dense.problem, table.data(), true)));
    const uint16_t *leaders = draw_leaders(run, dense.problem);
    const uint16_t *failed = run.item(uint16_t(run.usually(run.below(sites))));
    const size_t failed_count = run.below(2), bytes = it.scratch().size();
    auto call = [&](auto function, auto... rest) {
        return run.call(function, {}, it.problem, it.terms, it.lists, rest...) && !run.misused;
    };

    Workspace memory = run.workspace(bytes);
    auto *reads = run.versioned<geoplace_evaluation>();
    auto *store = run.versioned<geoplace_store_evaluation>();
    if (call(geoplace_bulk_evaluate, copies, leaders, failed, failed_count, memory.start,
             memory.size, reads, store)) {
        Table scratch(dense.bytes(geoplace_store_evaluate_workspace_size));
        Figures wanted;
        CHECK(geoplace_store_evaluate(&dense.problem, &dense.terms, table.data(), leaders, failed,
                                      failed_count, scratch.data(), scratch.size(), &wanted.reads,
                                      &wanted.store) == GEOPLACE_OK);
        CHECK(reads->cost == wanted.reads.cost && reads->lost_files == wanted.reads.lost_files);
        CHECK(store->objective == wanted.store.objective && store->bill == wanted.store.bill);
        CHECK(std::equal(reads->worst, reads->worst + sites, wanted.reads.worst));
    }
    memory = run.workspace(bytes);
    call(geoplace_bulk_worst_failure, copies, run.usually(run.below(2)), memory.start, memory.size,
         run.versioned<geoplace_failure>());
    memory = run.workspace(bytes);
    auto on_detour = +[](void *, const geoplace_detour *detour) { CHECK(detour->rtt > 0); };
    call(geoplace_bulk_detours, memory.start, memory.size, on_detour, nullptr);

    const size_t size = geoplace_packed_size(sites, files);
    auto *packed = run.versioned<geoplace_packed>();
    auto *fingerprint = run.output<uint64_t>();
    if (!call(geoplace_bulk_fingerprint, fingerprint) ||
        !call(geoplace_bulk_pack, copies, nullptr, run.output<uint8_t>(size), size, packed))
        return;
    Table buffer(size);
    auto wanted = blank<geoplace_packed>();
    CHECK(geoplace_store_pack(&dense.problem, &dense.terms, table.data(), nullptr, buffer.data(),
                              size, &wanted) == GEOPLACE_OK);
    CHECK(*fingerprint == wanted.fingerprint && !std::memcmp(packed->bytes, wanted.bytes, wanted.size));
}

} // namespace

extern "C" void fuzz_bulk(const uint8_t *data, size_t size) {
    Run run(data, size);
    const bool is_planned = !run.one_in(4), is_large = run.one_in(4);
    const Store small = draw_store(run);
    const uint32_t sites = small.problem.sites, files = small.problem.files;
    const uint32_t times = is_large && sites <= 12 ? FEW_FILES / files + 1 + run.below(99) : 1;
    Table table = is_planned && !run.misused ? any_plan(small) : draw_table(run, sites * files, 2);
    if (!table.empty()) table = repeated(table.data(), sites, files, times);

    const Store dense = repeat(run, small, times);
    const Bulk bulk = draw_bulk(run, dense);
    // Repeated, the totals may be too large.
    const Errors totals(times > 1 ? Errors{GEOPLACE_ERROR_DEMAND, GEOPLACE_ERROR_SIZES} : Errors{});
    size_t entry;
    if (!run.call(geoplace_bulk_check, totals, bulk.problem, bulk.terms, bulk.lists, &entry)) return;
    if (is_planned) plan(run, bulk, table);
    else measure_and_pack(run, bulk, dense, table);
}

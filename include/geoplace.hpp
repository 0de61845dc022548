// geoplace for C++17: standard containers in, and results that own their workspace out.
//
// geoplace.h is the manual for every field. Misuse throws geoplace::error. For a call that has no
// wrapper here, problem::c() gives the C struct.

#ifndef GEOPLACE_HPP
#define GEOPLACE_HPP

#include "geoplace.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <exception>
#include <functional>
#include <iterator>
#include <memory>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace geoplace {

class error : public std::invalid_argument {
public:
    explicit error(int32_t number) : error(number, geoplace_error_text(number)) {}
    error(int32_t number, const std::string &text) : invalid_argument(text), code(number) {}

    // A geoplace_error.
    int32_t code;
};

// Throws unless a C call succeeded.
inline void check(int32_t code) {
    if (code != GEOPLACE_OK) throw error(code);
}

// A table borrowed from any contiguous container: a vector, an array, a span or a C array.
template <class T> class view {
public:
    view() = default;
    view(const T *start, size_t length) : data_(start), size_(length) {}
    template <class Container,
              class = std::enable_if_t<std::is_convertible_v<
                  decltype(std::data(std::declval<const Container &>())), const T *>>>
    view(const Container &items) : view(std::data(items), std::size(items)) {}

    const T *data() const { return data_; }
    size_t size() const { return size_; }
    const T *begin() const { return data_; }
    const T *end() const { return data_ + size_; }
    const T &operator[](size_t index) const { return data_[index]; }

private:
    const T *data_ = nullptr;
    size_t size_ = 0;
};

namespace detail {

// The start of a table, once it is seen to have the length that C would take on trust.
template <class Table>
auto sized(const Table &table, uint64_t length, int32_t code, const char *name) {
    if (table.size() == length) return table.data();
    throw error(code, name + (" has " + std::to_string(table.size())) +
                            " entries, and its shape needs " + std::to_string(length));
}

template <class Table>
auto sized_or_empty(const Table &table, uint64_t length, int32_t code, const char *name) {
    return table.empty() ? nullptr : sized(table, length, code, name);
}

// Runs a C _check function, and throws an error that names the entry at fault.
template <class Check> void check_entries(Check call) {
    size_t entry = SIZE_MAX;
    if (const int32_t code = call(&entry)) {
        const auto place = entry == SIZE_MAX ? "" : " (entry " + std::to_string(entry) + ")";
        throw error(code, geoplace_error_text(code) + place);
    }
}

} // namespace detail

// A geoplace_problem that owns its tables. The sites are those of capacity, and a table left empty
// is left out.
struct problem {
    std::vector<uint32_t> rtt, capacity;
    uint32_t files = 0;
    std::vector<uint64_t> demand;
    uint32_t copies = 1;
    std::vector<uint32_t> zones, regions, max_latency;
    std::vector<geoplace_rule> rules;
    std::vector<uint8_t> current;
    uint64_t max_moves = GEOPLACE_UNLIMITED;

    // The checked C struct. It points into these tables.
    geoplace_problem c() const {
        const auto it = shaped(capacity.size());
        detail::check_entries([&](size_t *entry) { return geoplace_problem_check(&it, entry); });
        return it;
    }

    // The same for so many sites, with only the lengths of its tables checked.
    geoplace_problem shaped(uint64_t sites) const {
        using detail::sized, detail::sized_or_empty;
        const uint64_t cells = sites * files;
        if (sites > GEOPLACE_MAX_SITES) throw error(GEOPLACE_ERROR_SITES);
        geoplace_problem it;
        check(geoplace_problem_init(&it, sizeof it));
        it.sites = static_cast<uint32_t>(sites), it.files = files, it.copies = copies;
        it.rtt = sized(rtt, sites * sites, GEOPLACE_ERROR_RTT, "rtt");
        it.capacity = sized_or_empty(capacity, sites, GEOPLACE_ERROR_CAPACITY, "capacity");
        it.demand = sized_or_empty(demand, cells, GEOPLACE_ERROR_DEMAND, "demand");
        it.zones = sized_or_empty(zones, sites, GEOPLACE_ERROR_ZONES, "zones");
        it.regions = sized_or_empty(regions, sites, GEOPLACE_ERROR_RULES, "regions");
        it.max_latency = sized_or_empty(max_latency, sites, GEOPLACE_ERROR_RTT, "max_latency");
        it.current = sized_or_empty(current, cells, GEOPLACE_ERROR_CURRENT, "current");
        it.rules = rules.data(), it.rule_count = rules.size(), it.max_moves = max_moves;
        return it;
    }
};

struct options {
    geoplace_stretch stretch = GEOPLACE_STRETCH_LEAST;
    geoplace_ratio max_stretch = {1, 1};
    uint64_t max_steps = GEOPLACE_UNLIMITED;
    std::optional<std::chrono::duration<double>> time_limit;
    // Return true to end the search with its best plan. An exception ends it too, and is rethrown.
    std::function<bool(const geoplace_progress &)> stop;
    geoplace_ratio gap = {0, 1};
};

// A C result with the workspace that its pointers lead into. It can be moved, but not copied.
template <class Result> struct owned : Result {
    explicit owned(size_t room)
        : Result{}, workspace_size(room),
          workspace(room == SIZE_MAX ? throw error(GEOPLACE_ERROR_OVERFLOW) : new uint8_t[room]) {
        this->struct_size = sizeof(Result);
    }

    size_t workspace_size;
    std::unique_ptr<uint8_t[]> workspace;
};

struct result : owned<geoplace_result> {
    result(const geoplace_problem &shape, size_t bytes)
        : owned(bytes), sites(shape.sites), files(shape.files) {}

    bool has_plan() const {
        return status == GEOPLACE_STATUS_OPTIMAL || status == GEOPLACE_STATUS_FEASIBLE;
    }
    // The placement, which is empty without a plain plan.
    view<uint8_t> table() const { return {placement, placement ? sites * files : 0}; }
    bool holds(size_t site, size_t file) const {
        return placement && site < sites && file < files && placement[site * files + file];
    }
    double average_ms() const {
        return weight ? static_cast<double>(cost) / static_cast<double>(weight) / 1000 : 0;
    }

    size_t sites, files;
    // Filled in by plan_coded and plan_conflict.
    geoplace_code code = {};
    geoplace_coded_plan coded = {};
    geoplace_conflict conflict = {};
};

namespace detail {

// All of the options but time_limit and stop.
inline geoplace_options numbers(const options &given) {
    geoplace_options it;
    check(geoplace_options_init(&it, sizeof it));
    it.stretch = given.stretch, it.max_stretch = given.max_stretch;
    it.max_steps = given.max_steps, it.gap = given.gap;
    return it;
}

inline geoplace_options for_slices(const options &given) {
    if (given.time_limit || given.stop)
        throw error(GEOPLACE_ERROR_OPTION, "a search in slices takes no time_limit or stop");
    return numbers(given);
}

// Runs a C search under these options. No exception may pass through the library's frames.
template <class Search> void run(const options &given, Search search) {
    using clock = std::chrono::steady_clock;
    struct watch {
        const options &limits;
        clock::time_point start;
        std::exception_ptr thrown;
    } state{given, clock::now(), nullptr};

    auto it = numbers(given);
    it.context = &state;
    it.stop = [](void *context, const geoplace_progress *progress) -> int32_t {
        auto &[limits, start, thrown] = *static_cast<watch *>(context);
        try {
            return (limits.time_limit && clock::now() - start >= *limits.time_limit) ||
                   (limits.stop && limits.stop(*progress));
        } catch (...) {
            thrown = std::current_exception();
            return 1;
        }
    };
    check(search(&it));
    if (state.thrown) std::rethrow_exception(state.thrown);
}

inline const uint8_t *placed(const geoplace_problem &it, view<uint8_t> placement) {
    return sized(placement, uint64_t{it.sites} * it.files, GEOPLACE_ERROR_PLACEMENT, "placement");
}

inline const uint16_t *led(const geoplace_problem &it, view<uint16_t> leaders) {
    return leaders.size() ? sized(leaders, it.files, GEOPLACE_ERROR_LEADERS, "leaders") : nullptr;
}

inline void check_last(const result &own, const result *last) {
    if (last && (last->sites != own.sites || last->files != own.files))
        throw error(GEOPLACE_ERROR_PLACEMENT, "the last plan has other sites or files");
}

} // namespace detail

inline result plan(const problem &given, const options &limits = {}) {
    const auto it = given.c();
    result out(it, geoplace_plan_workspace_size(it.sites, it.files, it.rule_count));
    detail::run(limits, [&](const geoplace_options *budget) {
        return geoplace_plan(&it, budget, out.workspace.get(), out.workspace_size, &out);
    });
    return out;
}

// plan, a slice at a time. It owns its problem, and as a result it is the best so far.
class search : public result {
public:
    // last is a plan for much the same problem to start from, and must outlive the slices. There is no
    // time_limit or stop: to end a search, take no more steps.
    explicit search(problem given, const options &limits = {}, const result *last = nullptr)
        : search(given.shaped(given.capacity.size()), given, limits, last) {}

    // Works for about so many steps, and says whether there is more to do.
    bool step(uint64_t slice) {
        check(geoplace_plan_step(handle_, slice, this));
        return ended == GEOPLACE_ENDED_PAUSED;
    }

private:
    // Moving the tables leaves them where they are.
    search(const geoplace_problem &it, problem &given, const options &limits, const result *last)
        : result(it, geoplace_plan_begin_workspace_size(it.sites, it.files, it.rule_count)),
          problem_(std::move(given)) {
        const auto budget = detail::for_slices(limits);
        detail::check_last(*this, last);
        check(geoplace_plan_begin(&it, &budget, last, workspace.get(), workspace_size, &handle_));
        step(0);
    }

    problem problem_;
    geoplace_search *handle_ = nullptr;
};

inline result plan_coded(const problem &given, const options &limits = {}) {
    const auto it = given.c();
    const auto add = [&](size_t sum, uint32_t slots) {
        return sum + (slots < it.files ? slots : it.files);
    };
    const size_t slots = std::accumulate(it.capacity, it.capacity + it.sites, size_t{0}, add);
    result out(it, geoplace_plan_coded_workspace_size(it.sites, it.files, slots, it.rule_count));
    out.code.struct_size = sizeof out.code, out.coded.struct_size = sizeof out.coded;
    detail::run(limits, [&](const geoplace_options *budget) {
        return geoplace_plan_coded(&it, budget, out.workspace.get(), out.workspace_size, &out,
                                   &out.code, &out.coded);
    });
    return out;
}

inline result plan_conflict(const problem &given, const options &limits = {}) {
    const auto it = given.c();
    result out(it, geoplace_plan_conflict_workspace_size(it.sites, it.files, it.rule_count));
    out.conflict.struct_size = sizeof out.conflict;
    detail::run(limits, [&](const geoplace_options *budget) {
        return geoplace_plan_conflict(&it, budget, out.workspace.get(), out.workspace_size, &out,
                                      &out.conflict);
    });
    return out;
}

inline owned<geoplace_evaluation> evaluate(const problem &given, view<uint8_t> placement,
                                           const std::vector<uint16_t> &failed = {}) {
    const auto it = given.c();
    owned<geoplace_evaluation> out(
        geoplace_evaluate_workspace_size(it.sites, it.files, it.rule_count));
    check(geoplace_evaluate(&it, detail::placed(it, placement), failed.data(), failed.size(),
                            out.workspace.get(), out.workspace_size, &out));
    return out;
}

// The whole table: one row a reader, and one column a file.
inline std::vector<geoplace_route> routes(const problem &given, view<uint8_t> placement,
                                          const std::vector<uint16_t> &failed = {}) {
    const auto it = given.c();
    std::vector<uint8_t> workspace(geoplace_evaluate_workspace_size(it.sites, it.files, 0));
    std::vector<geoplace_route> table(placement.size());
    check(geoplace_routes(&it, detail::placed(it, placement), failed.data(), failed.size(), 0,
                          it.sites, workspace.data(), workspace.size(), table.data()));
    return table;
}

inline owned<geoplace_migration> migrate(const problem &given, view<uint8_t> placement) {
    const auto it = given.c();
    size_t steps;
    check(geoplace_migrate_count_steps(&it, detail::placed(it, placement), &steps));
    owned<geoplace_migration> out(geoplace_migrate_workspace_size(it.sites, it.files, steps));
    check(geoplace_migrate(&it, placement.data(), out.workspace.get(), out.workspace_size, &out));
    return out;
}

// migrate in slices. The tables that it was begun with must stay as they are until it is done.
class ordering : public owned<geoplace_migration> {
public:
    // Given most_steps, it begins in next to no time. Otherwise it first counts them.
    ordering(const problem &given, view<uint8_t> placement, std::optional<size_t> most_steps = {})
        : ordering(given.shaped(given.capacity.size()), placement, most_steps) {}

    // Over a C _begin call that needs so many bytes beside GEOPLACE_ORDERING_SIZE.
    template <class Begin>
    ordering(size_t bytes, Begin begin)
        : owned(std::min(bytes, SIZE_MAX - GEOPLACE_ORDERING_SIZE) + GEOPLACE_ORDERING_SIZE) {
        check(begin(workspace.get(), workspace_size, &it_));
    }

    // Works for about so much, and says whether the order is whole. Until then it has no steps.
    bool step(uint64_t work = 500000) {
        uint32_t done;
        check(geoplace_migrate_step(it_, work, this, &done));
        return done;
    }

private:
    ordering(const geoplace_problem &it, view<uint8_t> placement, std::optional<size_t> most)
        : ordering(room(it, detail::placed(it, placement), most), [&](auto... rest) {
              return geoplace_migrate_begin(&it, placement.data(), rest...);
          }) {}

    static size_t room(const geoplace_problem &it, const uint8_t *to, std::optional<size_t> most) {
        if (!most) check(geoplace_migrate_count_steps(&it, to, &most.emplace()));
        return geoplace_migrate_workspace_size(it.sites, it.files, *most);
    }

    geoplace_ordering *it_ = nullptr;
};

// The calls for sizes, writes, failure and budgets.
namespace store {

// A geoplace_terms that owns its tables. With capacity, the problem's own may be left empty.
struct terms {
    std::vector<uint64_t> capacity, sizes, writes;
    std::vector<uint32_t> copies, max_copies, prices;
    std::vector<uint16_t> current_leaders;
    uint32_t max_per_zone = 0;
    geoplace_quorum quorum = GEOPLACE_QUORUM_MAJORITY;
    uint32_t quorum_zones = 0;
    bool survive = false;
    geoplace_ratio slo_share = {0, 1}, leeway = {1, 1};
    uint32_t slo_latency = 0, min_gain = 0;
    geoplace_minimise minimise = GEOPLACE_MINIMISE_LATENCY;
    uint64_t max_moved = GEOPLACE_UNLIMITED;
    geoplace_uint128 max_bill = {GEOPLACE_UNLIMITED, GEOPLACE_UNLIMITED};

    // The C structs. They point into these tables and the problem's.
    struct structs {
        geoplace_problem problem;
        geoplace_terms terms;
    };

    structs c(const problem &given) const {
        const auto it = shaped(given);
        detail::check_entries(
            [&](size_t *entry) { return geoplace_store_check(&it.problem, &it.terms, entry); });
        return it;
    }

    // The same, with only the lengths of the tables checked.
    structs shaped(const problem &given) const {
        using detail::sized_or_empty;
        const uint64_t sites = given.capacity.empty() ? capacity.size() : given.capacity.size();
        const uint64_t files = given.files;
        geoplace_terms it;
        check(geoplace_terms_init(&it, sizeof it));
        it.capacity = sized_or_empty(capacity, sites, GEOPLACE_ERROR_CAPACITY, "capacity");
        it.sizes = sized_or_empty(sizes, files, GEOPLACE_ERROR_SIZES, "sizes");
        it.writes = sized_or_empty(writes, sites * files, GEOPLACE_ERROR_WRITES, "writes");
        it.copies = sized_or_empty(copies, files, GEOPLACE_ERROR_COPIES, "copies");
        it.max_copies = sized_or_empty(max_copies, files, GEOPLACE_ERROR_MAX_COPIES, "max_copies");
        it.prices = sized_or_empty(prices, sites, GEOPLACE_ERROR_PRICES, "prices");
        it.current_leaders =
            sized_or_empty(current_leaders, files, GEOPLACE_ERROR_LEADERS, "current_leaders");
        it.max_per_zone = max_per_zone, it.quorum = quorum, it.quorum_zones = quorum_zones;
        it.survive = survive, it.slo_share = slo_share, it.slo_latency = slo_latency;
        it.min_gain = min_gain, it.minimise = minimise, it.leeway = leeway;
        it.max_moved = max_moved, it.max_bill = max_bill;
        return {given.shaped(sites), it};
    }
};

struct result : geoplace::result {
    result(const geoplace_problem &shape, size_t bytes) : geoplace::result(shape, bytes) {
        store.struct_size = sizeof store;
    }

    // Each file's leader. There are none without a plan.
    view<uint16_t> leaders() const { return {store.leaders, store.leaders ? files : 0}; }

    geoplace_store_result store = {};
};

struct evaluation : owned<geoplace_evaluation> {
    explicit evaluation(size_t bytes) : owned(bytes) { store.struct_size = sizeof store; }

    geoplace_store_evaluation store = {};
};

inline result plan(const problem &given, const terms &more, const options &limits = {}) {
    const auto both = more.c(given);
    const auto &it = both.problem;
    result out(it, geoplace_store_plan_workspace_size(it.sites, it.files, it.rule_count));
    detail::run(limits, [&](const geoplace_options *budget) {
        return geoplace_store_plan(&it, &both.terms, budget, out.workspace.get(),
                                   out.workspace_size, &out, &out.store);
    });
    return out;
}

// plan, a slice at a time, as geoplace::search is. It owns its problem and its terms.
class search : public result {
public:
    search(problem given, terms more, const options &limits = {}, const result *last = nullptr)
        : search(more.shaped(given), given, more, limits, last) {}

    // Works for about so many steps, and says whether there is more to do.
    bool step(uint64_t slice) {
        check(geoplace_store_plan_step(handle_, slice, this, &store));
        return ended == GEOPLACE_ENDED_PAUSED;
    }

private:
    // Moving the tables leaves them where they are.
    search(const terms::structs &it, problem &given, terms &more, const options &limits,
           const result *last)
        : result(it.problem, geoplace_store_plan_begin_workspace_size(
                                 it.problem.sites, it.problem.files, it.problem.rule_count)),
          problem_(std::move(given)), terms_(std::move(more)) {
        const auto budget = detail::for_slices(limits);
        detail::check_last(*this, last);
        check(geoplace_store_plan_begin(&it.problem, &it.terms, &budget, last,
                                        last ? &last->store : nullptr, workspace.get(),
                                        workspace_size, &handle_));
        step(0);
    }

    problem problem_;
    terms terms_;
    geoplace_store_search *handle_ = nullptr;
};

inline result conflict(const problem &given, const terms &more, const options &limits = {}) {
    const auto both = more.c(given);
    const auto &it = both.problem;
    result out(it, geoplace_store_conflict_workspace_size(it.sites, it.files, it.rule_count));
    out.conflict.struct_size = sizeof out.conflict;
    detail::run(limits, [&](const geoplace_options *budget) {
        return geoplace_store_conflict(&it, &both.terms, budget, out.workspace.get(),
                                       out.workspace_size, &out, &out.store, &out.conflict);
    });
    return out;
}

// Here and below, no leaders are the best ones or, in a migration, any.
inline evaluation evaluate(const problem &given, const terms &more, view<uint8_t> placement,
                           view<uint16_t> leaders = {}, const std::vector<uint16_t> &failed = {}) {
    const auto [it, its_terms] = more.c(given);
    evaluation out(geoplace_store_evaluate_workspace_size(it.sites, it.files, it.rule_count));
    check(geoplace_store_evaluate(&it, &its_terms, detail::placed(it, placement),
                                  detail::led(it, leaders), failed.data(), failed.size(),
                                  out.workspace.get(), out.workspace_size, &out, &out.store));
    return out;
}

// It takes slices as any ordering does. Given most_steps, it begins in next to no time.
inline ordering begin_migration(const problem &given, const terms &more, view<uint8_t> placement,
                                view<uint16_t> leaders = {},
                                std::optional<size_t> most_steps = {}) {
    const auto both = more.shaped(given);
    const auto &it = both.problem;
    const auto *to = detail::placed(it, placement);
    if (!most_steps)
        check(geoplace_store_migrate_count_steps(&it, &both.terms, to, &most_steps.emplace()));
    const size_t bytes = geoplace_store_migrate_workspace_size(it.sites, it.files, *most_steps);
    return ordering(bytes, [&](auto... rest) {
        return geoplace_store_migrate_begin(&it, &both.terms, to, detail::led(it, leaders),
                                            rest...);
    });
}

inline owned<geoplace_migration> migrate(const problem &given, const terms &more,
                                         view<uint8_t> placement, view<uint16_t> leaders = {}) {
    more.c(given);
    auto way = begin_migration(given, more, placement, leaders);
    while (!way.step(GEOPLACE_UNLIMITED)) {}
    return std::move(static_cast<owned<geoplace_migration> &>(way));
}

} // namespace store

inline owned<geoplace_assignment> assign(view<int64_t> costs, uint32_t rows, uint32_t columns,
                                         const options &limits = {}) {
    detail::sized(costs, uint64_t{rows} * columns, GEOPLACE_ERROR_COSTS, "costs");
    owned<geoplace_assignment> out(geoplace_assign_workspace_size(rows, columns));
    detail::run(limits, [&](const geoplace_options *budget) {
        return geoplace_assign(costs.data(), rows, columns, budget, out.workspace.get(),
                               out.workspace_size, &out);
    });
    return out;
}

inline uint64_t fingerprint(const problem &given) {
    const auto it = given.c();
    uint64_t number;
    check(geoplace_fingerprint(&it, &number));
    return number;
}

// A geoplace_extras that owns its tables. The names are those of the sites, then of the files.
struct extras {
    uint64_t epoch = 0;
    std::vector<uint16_t> leaders;
    std::vector<std::string> names;
};

// A geoplace_packed that owns its bytes. It can be moved, but not copied.
struct packed : owned<geoplace_packed> {
    using owned::owned;

    // What to ship or to keep.
    view<uint8_t> data() const { return {bytes, size}; }

    // The first holders to try, and then GEOPLACE_NO_SITE. It allocates nothing.
    template <size_t count = 2>
    std::array<uint16_t, count> holders(uint32_t reader, uint32_t file,
                                        view<uint16_t> failed = {}) const {
        std::array<uint16_t, count> out;
        check(geoplace_holders(this, failed.data(), failed.size(), reader, file, out.data(),
                               count));
        return out;
    }
    uint16_t leader(uint32_t file) const {
        uint16_t site;
        check(geoplace_packed_leader(this, file, &site));
        return site;
    }
    std::vector<uint8_t> table() const {
        std::vector<uint8_t> out(size_t{sites} * files);
        check(geoplace_packed_placement(this, out.data(), out.size()));
        return out;
    }
    // The names of the sites, then of the files; or none.
    std::vector<std::string_view> name_list() const {
        std::vector<std::string_view> out;
        for (size_t at = 0; at < names_size; at += out.back().size() + 1)
            out.emplace_back(names + at);
        return out;
    }
};

namespace detail {

// Extras with their names as C takes them. Moving it leaves its tables where they are.
class flat_extras {
public:
    explicit flat_extras(const extras &given) : epoch_(given.epoch), leaders_(given.leaders) {
        for (const auto &name : given.names)
            names_.insert(names_.end(), name.c_str(), name.c_str() + name.size() + 1);
    }

    // The bytes to pack them in, and so many more.
    size_t room(const geoplace_problem &shape, size_t more) const {
        const size_t size = geoplace_packed_size(shape.sites, shape.files);
        return size == SIZE_MAX ? size : size + names_.size() + more;
    }

    geoplace_extras c(const geoplace_problem &shape) const {
        geoplace_extras it;
        check(geoplace_extras_init(&it, sizeof it));
        it.epoch = epoch_;
        it.leaders = sized_or_empty(leaders_, shape.files, GEOPLACE_ERROR_LEADERS, "leaders");
        it.names = names_.empty() ? nullptr : names_.data(), it.names_size = names_.size();
        return it;
    }

private:
    uint64_t epoch_;
    std::vector<uint16_t> leaders_;
    std::vector<char> names_;
};

// Runs a C packer with these extras.
template <class Pack> packed pack(const geoplace_problem &shape, const extras &given, Pack call) {
    const flat_extras flat(given);
    const auto it = flat.c(shape);
    packed out(flat.room(shape, 0));
    check(call(&it, out.workspace.get(), out.workspace_size, &out));
    return out;
}

} // namespace detail

inline packed pack(const problem &given, view<uint8_t> placement, const extras &more = {}) {
    const auto it = given.c();
    return detail::pack(it, more, [&](auto... rest) {
        return geoplace_pack(&it, detail::placed(it, placement), rest...);
    });
}

namespace store {

inline uint64_t fingerprint(const problem &given, const terms &more) {
    const auto [it, its_terms] = more.c(given);
    uint64_t number;
    check(geoplace_store_fingerprint(&it, &its_terms, &number));
    return number;
}

inline packed pack(const problem &given, const terms &more, view<uint8_t> placement,
                   const extras &with = {}) {
    const auto both = more.c(given);
    return detail::pack(both.problem, with, [&](auto... rest) {
        return geoplace_store_pack(&both.problem, &both.terms,
                                   detail::placed(both.problem, placement), rest...);
    });
}

} // namespace store

// pack or store::pack in slices. The problem, the terms and the placement must stay as they are until
// it is done.
class packing : public packed {
public:
    packing(const problem &given, const store::terms &more, view<uint8_t> placement,
            const extras &with = {})
        : packing(more.shaped(given), placement, detail::flat_extras(with)) {}

    // Works for about so much, and says whether the bytes are whole. Until then there are none.
    bool step(uint64_t work = 500000) {
        uint32_t done;
        check(geoplace_pack_step(handle_, work, this, &done));
        return done;
    }

private:
    packing(const store::terms::structs &it, view<uint8_t> placement, detail::flat_extras with)
        : packed(with.room(it.problem, GEOPLACE_PACKING_SIZE)), extras_(std::move(with)) {
        const auto its_extras = extras_.c(it.problem);
        check(geoplace_pack_begin(&it.problem, &it.terms, detail::placed(it.problem, placement),
                                  &its_extras, workspace.get(), workspace_size, &handle_));
    }

    detail::flat_extras extras_;
    geoplace_packing *handle_ = nullptr;
};

// It keeps a copy of the bytes.
inline packed unpack(view<uint8_t> bytes) {
    packed out(bytes.size());
    std::copy(bytes.begin(), bytes.end(), out.workspace.get());
    check(geoplace_unpack(out.workspace.get(), bytes.size(), &out));
    return out;
}

// Counts reads into a table of its own, which is a valid problem::demand at all times.
class counters {
public:
    // It counts on from start, if that is given.
    counters(uint32_t sites, uint32_t files, std::vector<uint64_t> start = {})
        : table_(std::move(start)) {
        if (uint64_t{sites} * files > GEOPLACE_MAX_CELLS) throw error(GEOPLACE_ERROR_CELLS);
        if (table_.empty()) table_.resize(size_t{sites} * files);
        detail::sized(table_, uint64_t{sites} * files, GEOPLACE_ERROR_DEMAND, "demand");
        check(geoplace_counters_init(&it_, sizeof it_));
        it_.sites = sites, it_.files = files;
        check(geoplace_counters_adopt(c()));
    }

    void count(uint32_t reader, uint32_t file, uint64_t amount = 1) {
        check(geoplace_count(c(), reader, file, amount));
    }
    void decay(geoplace_ratio keep) { check(geoplace_decay(c(), keep)); }
    const std::vector<uint64_t> &demand() const { return table_; }
    uint64_t total() const { return it_.total; }

private:
    geoplace_counters *c() { return it_.demand = table_.data(), &it_; }

    std::vector<uint64_t> table_;
    geoplace_counters it_;
};

// A geoplace_change that owns its lists. A list left empty means that those stay as they are.
struct change {
    uint32_t old_sites = 0, old_files = 0;
    std::vector<uint16_t> site_was;
    std::vector<uint32_t> file_was;

    struct carried {
        std::vector<uint8_t> placement;
        uint32_t lost_files;
    };

    carried placement(view<uint8_t> old) const {
        const auto it = c();
        carried out{std::vector<uint8_t>(size_t{it.sites} * it.files), 0};
        detail::sized(old, uint64_t{old_sites} * old_files, GEOPLACE_ERROR_PLACEMENT, "placement");
        check(geoplace_carry_placement(&it, old.data(), out.placement.data(), &out.lost_files));
        return out;
    }
    std::vector<uint64_t> demand(view<uint64_t> old) const {
        const auto it = c();
        std::vector<uint64_t> out(size_t{it.sites} * it.files);
        detail::sized(old, uint64_t{old_sites} * old_files, GEOPLACE_ERROR_DEMAND, "demand");
        check(geoplace_carry_demand(&it, old.data(), out.data()));
        return out;
    }
    std::vector<uint16_t> leaders(view<uint16_t> old) const {
        const auto it = c();
        std::vector<uint16_t> out(it.files);
        detail::sized(old, old_files, GEOPLACE_ERROR_LEADERS, "leaders");
        check(geoplace_carry_leaders(&it, old.data(), out.data()));
        return out;
    }

    // The C struct. It points into these lists.
    geoplace_change c() const {
        const uint64_t sites = site_was.empty() ? old_sites : site_was.size();
        const uint64_t files = file_was.empty() ? old_files : file_was.size();
        if (sites > GEOPLACE_MAX_SITES) throw error(GEOPLACE_ERROR_SITES);
        if (files > GEOPLACE_MAX_FILES) throw error(GEOPLACE_ERROR_FILES);
        if (sites * files > GEOPLACE_MAX_CELLS) throw error(GEOPLACE_ERROR_CELLS);
        geoplace_change it;
        check(geoplace_change_init(&it, sizeof it));
        it.old_sites = old_sites, it.sites = static_cast<uint32_t>(sites);
        it.old_files = old_files, it.files = static_cast<uint32_t>(files);
        it.site_was = site_was.empty() ? nullptr : site_was.data();
        it.file_was = file_was.empty() ? nullptr : file_was.data();
        return it;
    }
};

// The calls for millions of files.
namespace bulk {

// A geoplace_copies that owns its lists. With no starts, it is left out.
struct copies {
    std::vector<uint32_t> starts;
    std::vector<uint16_t> sites;

    // There are none for a file past the last.
    view<uint16_t> holders(size_t file) const {
        if (starts.empty() || file >= starts.size() - 1) return {};
        return {sites.data() + starts[file], starts[file + 1] - starts[file]};
    }

    // The C struct. A wrong length is this error.
    geoplace_copies c(uint32_t files, int32_t code = GEOPLACE_ERROR_PLACEMENT) const {
        const auto *first = detail::sized_or_empty(starts, uint64_t{files} + 1, code, "starts");
        return {first, sites.data(), sites.size()};
    }
};

// A geoplace_entries, likewise.
struct entries : copies {
    std::vector<uint64_t> weights;

    geoplace_entries c(uint32_t files, int32_t code) const {
        const auto it = copies::c(files, code);
        return {it.starts, it.sites, detail::sized(weights, it.count, code, "weights"), it.count};
    }
};

// A geoplace_lists that owns them.
struct lists {
    entries demand, writes;
    copies current;

    struct structs : store::terms::structs {
        geoplace_lists lists;
    };

    // The checked C structs. They point into these lists and the other tables.
    structs c(const problem &given, const store::terms &more) const {
        structs it{more.shaped(given), {}};
        check(geoplace_lists_init(&it.lists, sizeof it.lists));
        it.lists.demand = demand.c(given.files, GEOPLACE_ERROR_DEMAND);
        it.lists.writes = writes.c(given.files, GEOPLACE_ERROR_WRITES);
        it.lists.current = current.c(given.files, GEOPLACE_ERROR_CURRENT);
        detail::check_entries([&](size_t *entry) {
            return geoplace_bulk_check(&it.problem, &it.terms, &it.lists, entry);
        });
        return it;
    }
};

// A geoplace_threads. If run throws, which it may only once its calls have returned, the search goes
// on without it, and the exception is rethrown at the end.
struct threads {
    using job = std::function<void(uint32_t index)>;

    uint32_t count = 1;
    std::function<void(uint32_t jobs, const job &)> run;
};

// Its table is empty: the placement is in held.
struct result : store::result {
    using store::result::result;

    bool holds(size_t site, size_t file) const {
        const auto holders = held.holders(file);
        return std::binary_search(holders.begin(), holders.end(), site);
    }

    copies held;
};

inline result plan(const problem &given, const store::terms &more, const lists &tables,
                   const options &limits = {}, const threads &lent = {}) {
    const auto it = tables.c(given, more);
    struct loan {
        const threads &from;
        std::exception_ptr thrown;
    } state{lent, nullptr};
    geoplace_threads pool;
    check(geoplace_threads_init(&pool, sizeof pool));
    pool.count = lent.count, pool.context = &state;
    pool.run = [](void *context, uint32_t jobs, geoplace_job job, void *work) {
        auto &[from, thrown] = *static_cast<loan *>(context);
        try {
            if (from.run && !thrown) from.run(jobs, [=](uint32_t index) { job(work, index); });
        } catch (...) {
            thrown = std::current_exception();
        }
    };

    size_t bytes;
    check(geoplace_bulk_plan_workspace_size(&it.problem, &it.terms, &it.lists, &pool, &bytes));
    result out(it.problem, bytes);
    geoplace_bulk_result found = {sizeof found, nullptr, 0};
    detail::run(limits, [&](const geoplace_options *budget) {
        return geoplace_bulk_plan(&it.problem, &it.terms, &it.lists, budget, &pool,
                                  out.workspace.get(), bytes, &out, &out.store, &found);
    });
    if (state.thrown) std::rethrow_exception(state.thrown);
    if (!found.placement) return out;
    auto &[starts, sites] = out.held;
    starts.resize(out.files + 1), sites.resize(found.copy_count);
    check(geoplace_bulk_copies(found.placement, starts.data(), sites.data(), sites.size()));
    return out;
}

inline store::evaluation evaluate(const problem &given, const store::terms &more,
                                  const lists &tables, const copies &placement,
                                  view<uint16_t> leaders = {},
                                  const std::vector<uint16_t> &failed = {}) {
    const auto it = tables.c(given, more);
    const auto held = placement.c(given.files);
    size_t bytes;
    check(geoplace_bulk_evaluate_workspace_size(&it.problem, &it.terms, &it.lists, &bytes));
    store::evaluation out(bytes);
    check(geoplace_bulk_evaluate(&it.problem, &it.terms, &it.lists, &held,
                                 detail::led(it.problem, leaders), failed.data(), failed.size(),
                                 out.workspace.get(), bytes, &out, &out.store));
    return out;
}

inline uint64_t fingerprint(const problem &given, const store::terms &more, const lists &tables) {
    const auto it = tables.c(given, more);
    uint64_t number;
    check(geoplace_bulk_fingerprint(&it.problem, &it.terms, &it.lists, &number));
    return number;
}

inline packed pack(const problem &given, const store::terms &more, const lists &tables,
                   const copies &placement, const extras &with = {}) {
    const auto it = tables.c(given, more);
    const auto held = placement.c(given.files);
    return detail::pack(it.problem, with, [&](auto... rest) {
        return geoplace_bulk_pack(&it.problem, &it.terms, &it.lists, &held, rest...);
    });
}

} // namespace bulk

} // namespace geoplace

#endif

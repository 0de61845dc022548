// One fuzz input: the choices that it makes, the memory that it lends, and what holds for every call.
#pragma once

#include <geoplace.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <initializer_list>
#include <type_traits>
#include <vector>

#define CHECK(condition) \
    ((condition) \
         ? void() \
         : (std::fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), std::abort()))

// The fuzzer's bytes as choices. Past their end, choices are pseudo-random and never rare.
class Choices {
public:
    Choices(const uint8_t *data, size_t size) : next(data), end(data + size) {
        for (int turn = 0; turn < 4 && next < end; turn++) state = state << 8 | *next++;
    }

    uint64_t bits(int bytes) {
        uint64_t value = 0;
        while (bytes--) {
            state = state * 6364136223846793005u + 1442695040888963407u;
            value = value << 8 | (next < end ? *next++ : state >> 56);
        }
        return value;
    }
    uint32_t below(uint64_t count) { return bits(count <= 256 ? 1 : 4) % count; }
    bool one_in(uint32_t count) { return below(count) == count - 1; }
    bool rarely() { return next < end && *next++ == 0xa7; }

    template <class T> T among(std::initializer_list<T> values) {
        return values.begin()[below(values.size())];
    }

    // A number of any size, and often next to a power of two.
    uint64_t wild() {
        uint32_t shift = below(65);
        if (one_in(3)) return bits(8) >> shift % 64;
        return (shift < 64 ? uint64_t{1} << shift : 0) + below(3) - 1;
    }

    template <class T, class Make> std::vector<T> table(size_t count, Make make) {
        std::vector<T> values(count);
        for (T &value : values) value = make();
        return values;
    }

private:
    const uint8_t *next, *end;
    uint64_t state = 0;
};

// Memory that is lent to the library, between two margins.
class Block {
public:
    enum Use { Input, Output, Scratch };
    const Use use;

    Block(Use use, size_t size, size_t offset, uint8_t dirt)
        : use(use), memory(size + offset + 2 * MARGIN, dirt), size(size), dirt(dirt) {
        start = memory.data() + MARGIN + offset;
    }
    Block(const Block &) = delete;
    ~Block() {
        uint8_t *first = memory.data(), *last = first + memory.size();
        CHECK(std::count(first, start, dirt) == start - first);
        CHECK(std::count(start + size, last, dirt) == last - start - ptrdiff_t(size));
        CHECK(use != Input || is_untouched());
    }

    uint8_t *data() { return start; }
    void remember() { before.assign(start, start + size); }
    bool is_untouched() const { return std::equal(before.begin(), before.end(), start); }

private:
    static constexpr size_t MARGIN = 64;
    std::vector<uint8_t> memory, before;
    uint8_t *start;
    size_t size;
    uint8_t dirt;
};

struct Workspace {
    void *start;
    size_t size;
};

using Errors = std::vector<int32_t>;

// The types that the header only names, and that so have no size.
template <class T, class = void> constexpr bool is_handle = true;
template <class T> constexpr bool is_handle<T, std::void_t<decltype(sizeof(T))>> = false;

class Run : public Choices {
public:
    using Choices::Choices;

    // Whether some argument may be out of range, so that a call may refuse for any reason.
    bool misused = false;
    // The context of the stop callback.
    int32_t countdown = 0;

    bool misuse() { return rarely() && (misused = true); }
    uint32_t usually(uint32_t value) { return misuse() ? uint32_t(wild()) : value; }
    // The library takes a size of up to 1024 at its word, so that may not be more than is lent.
    uint32_t struct_size(uint32_t lent) {
        uint32_t size = usually(lent);
        return size > lent && size <= 1024 ? lent : size;
    }

    template <class T> const T *input(const std::vector<T> &values) {
        return lend(Block::Input, values);
    }
    template <class T> const T *item(const T &value) { return input(std::vector<T>{value}); }
    template <class T> T *in_out(const std::vector<T> &values) {
        return lend(Block::Output, values);
    }

    template <class T> T *output(size_t count = 1) {
        Block &block = blocks.emplace_back(Block::Output, count * sizeof(T), 0, 0xa5);
        block.remember();
        return reinterpret_cast<T *>(block.data());
    }

    // An output that starts with struct_size.
    template <class T> T *versioned() {
        T *value = output<T>();
        value->struct_size = struct_size(sizeof(T));
        blocks.back().remember();
        return value;
    }

    // Dirty bytes at any address: as many as are meant, the fewest, any number between, or too few.
    Workspace workspace(size_t least, size_t meant, size_t most = 1 << 22) {
        CHECK(least <= meant);
        size_t top = std::min(meant, most), bottom = std::min(least, most);
        size_t between = bottom + (below(top - bottom + 1) >> below(4));
        size_t size = among({top, top, bottom, between, between, top + below(4096)});
        if (rarely()) size = below(bottom + 1);
        is_short = size < least;
        uint32_t offset = below(64);
        return {blocks.emplace_back(Block::Scratch, size, offset, bits(1)).data(), size};
    }
    Workspace workspace(size_t size) { return workspace(size, size); }

    // Makes a call, now and then with one pointer null or misaligned, and says whether it has results.
    // Used rightly, it may fail only with one of `errors`. If it fails, its outputs must be untouched.
    template <class... Parameters>
    bool call(int32_t (*function)(Parameters...), Errors errors,
              std::common_type_t<Parameters>... arguments) {
        size_t spoilt = rarely() ? 1 + below(sizeof...(arguments)) : 0, at = 0;
        ((++at == spoilt ? spoil(arguments) : void()), ...);
        int32_t status = function(arguments...);
        if (is_short) errors.push_back(GEOPLACE_ERROR_WORKSPACE);
        if (status != GEOPLACE_OK) {
            CHECK(std::strcmp(geoplace_error_text(status), geoplace_error_text(1)) != 0);
            if (!misused && !spoilt && !std::count(errors.begin(), errors.end(), status)) {
                std::fprintf(stderr, "a sound call failed: %s\n", geoplace_error_text(status));
                std::abort();
            }
            for (size_t block = settled; block < blocks.size(); block++)
                CHECK(blocks[block].is_untouched());
        }
        settled = blocks.size(), is_short = false;
        return status == GEOPLACE_OK && !spoilt;
    }

private:
    std::deque<Block> blocks;
    // The blocks before this were lent to earlier calls.
    size_t settled = 0;
    bool is_short = false;

    template <class T> T *lend(Block::Use use, const std::vector<T> &values) {
        Block &block = blocks.emplace_back(use, values.size() * sizeof(T), 0, 0xa5);
        T *start = reinterpret_cast<T *>(block.data());
        std::copy(values.begin(), values.end(), start);
        block.remember();
        return start;
    }

    // A context is the callback's own, and null options would lift the budget.
    template <class T> void spoil(T &argument) {
        using Target = std::remove_cv_t<std::remove_pointer_t<T>>;
        if constexpr (std::is_function_v<Target>) {
            argument = nullptr;
        } else if constexpr (std::is_pointer_v<T> && !std::is_void_v<Target>) {
            bool shifts = std::is_same_v<Target, geoplace_options>;
            if constexpr (!is_handle<Target>) shifts |= alignof(Target) > 1 && one_in(2);
            argument =
                shifts ? reinterpret_cast<T>(reinterpret_cast<uintptr_t>(argument) + 1) : nullptr;
        }
    }
};

// Pieces in bulk.
#include <malloc.h>

#include <algorithm>
#include <fstream>
#include <thread>

#include "support/pool.hpp"

#include "tests/support/check.hpp"

using namespace h2;

namespace {

/// What malloc has handed out, and what is mapped for huge pages.
double heap_megabytes() {
    auto kilobytes = static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd) / 1024;
    std::ifstream maps("/proc/self/smaps");
    double size = 0;
    for (std::string line; std::getline(maps, line);) {
        if (line.starts_with("Size:")) size = std::stod(line.substr(5));
        if (line.starts_with("VmFlags:") && line.find(" hg") != std::string::npos) kilobytes += size;
    }
    return kilobytes / 1024;
}

/// List i holds the value i. Every hundredth is too long for a slab.
std::vector<List<int>> lists(int count) {
    const Pool pool;
    std::vector<List<int>> all;
    for (int i = 0; i < count; ++i) {
        const std::size_t size = i % 100 == 99 ? 70000 : 1 + i * 37 % 3000;
        all.push_back(Pool::in_bulk(i % 3 == 0 ? Lifetime::scaffold : Lifetime::result,
                                    [&] { return List<int>(size, i); }));
        assert_false(Slabs::holds(List<int>(size, -1).data()));
    }
    return all;
}

void pieces_outlive_their_pool_and_free_their_slabs(void** /*state*/) {
    const double before = heap_megabytes();
    std::vector<List<int>> all = lists(3000);
    for (int i = 0; i < std::ssize(all); ++i) assert_int_equal(std::ranges::count(all[i], i), all[i].size());
#ifndef __SANITIZE_ADDRESS__
    assert_true(std::ranges::count_if(all, [](const List<int>& l) { return Slabs::holds(l.data()); }) > 2000);
#endif
    const auto release = [&](std::size_t first) {
        const Pool pool;
        for (std::size_t i = first; i < all.size(); i += 2) all[i] = List<int>();
    };
    std::thread other(release, 0);
    release(1);
    other.join();
    assert_at_most(heap_megabytes() - before, 1.0, "megabytes left");
}

void a_small_object_takes_no_slab(void** /*state*/) {
    for (const List<int>& list : lists(100)) assert_false(Slabs::holds(list.data()));
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(pieces_outlive_their_pool_and_free_their_slabs),
                                cmocka_unit_test(a_small_object_takes_no_slab)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}

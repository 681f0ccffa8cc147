// A program that links heap.cpp counts the allocations of operator new, the library's too, and can fail them.
#pragma once

#include <cstdint>

namespace test::heap {

/// Allocations that have not been freed.
std::int64_t live();
/// All that have been asked for.
std::int64_t count();

/// While it lives, `allowed` allocations succeed and the next one fails.
/// If it is `lasting`, all later ones do.
class Shortage {
public:
    Shortage(std::int64_t allowed, bool lasting);
    ~Shortage();
    Shortage(const Shortage&) = delete;
    Shortage& operator=(const Shortage&) = delete;

    bool has_struck() const { return count() > first_; }

private:
    std::int64_t first_;
};

}  // namespace test::heap

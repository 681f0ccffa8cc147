// Messages between the processes that share a matrix. The user's callback carries them.
#pragma once

#include <span>
#include <vector>

#include "matrix/vectors.hpp"

namespace h2 {

using ExchangeCallback = std::int32_t (*)(void* user, std::int32_t route, Index width,
                                          const Index* send_counts, const double* send,
                                          const Index* receive_counts, double* receive);

/// Numbers for one process, or from one. Indices travel as doubles too, which hold them exactly.
class Letter {
public:
    void put(double x) { numbers_.push_back(x); }
    void put_index(Index i) { put(static_cast<double>(i)); }
    void put(std::span<const double> x) { numbers_.insert(numbers_.end(), x.begin(), x.end()); }

    /// These read on from the start, and throw Status::callback at the end.
    std::span<const double> take(Index count);
    double take() { return take(1).front(); }
    Index take_index() { return static_cast<Index>(take()); }
    bool is_read() const { return read_ == length(numbers_); }

    std::span<const double> numbers() const { return numbers_; }

private:
    std::vector<double> numbers_;
    Index read_ = 0;
};

/// A letter for each process, or from each.
using Mail = std::vector<Letter>;

/// The `route` of the callback: the exchanges that every product repeats, and 0 for all others.
enum class RouteName : std::int32_t { once, to_subdomains, from_subdomains, to_borders, from_borders };

/// How many rows of a block of vectors go to each process, and come from each, in the order of the processes.
struct Route {
    std::vector<Index> sent, received;
    RouteName there = RouteName::once, back = RouteName::once;

    Route reversed() const { return {received, sent, back, there}; }
};

/// All processes make the same calls in the same order. Each throws Status::callback if the callback fails.
class Network {
public:
    Network(Index processes, Index process, ExchangeCallback callback, void* user)
        : processes_(processes), process_(process), callback_(callback), user_(user) {}

    Index processes() const { return processes_; }
    Index process() const { return process_; }

    Mail exchange(Mail outgoing) const;
    /// The same letter for all.
    Mail broadcast(const Letter& letter) const { return exchange(Mail(processes_, letter)); }
    /// Whether the condition holds on any process.
    bool anywhere(bool condition) const;

    /// Sends the rows of X, and returns those that arrive.
    template <class T>
    Vectors<T> transfer(const Route& route, const Vectors<T>& x) const {
        Vectors<T> arrived = Vectors<T>::unset(total(route.received), x.cols());
        carry(route, x.cols() * (is_complex<T> ? 2 : 1), reinterpret_cast<const double*>(x.data()),
              reinterpret_cast<double*>(arrived.data()));
        return arrived;
    }

    static Index total(const std::vector<Index>& counts);

private:
    void carry(const Route& route, Index width, const double* send, double* receive) const;

    Index processes_, process_;
    ExchangeCallback callback_;
    void* user_;
};

}  // namespace h2

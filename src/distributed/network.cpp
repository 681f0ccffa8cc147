#include "distributed/network.hpp"

#include <numeric>

namespace h2 {

std::span<const double> Letter::take(Index count) {
    if (count < 0 || count > length(numbers_) - read_)
        fail(Status::callback, "a message is cut short; the exchange callback must deliver all that is sent");
    read_ += count;
    return numbers().subspan(read_ - count, count);
}

Index Network::total(const std::vector<Index>& counts) {
    return std::accumulate(counts.begin(), counts.end(), Index{0});
}

void Network::carry(const Route& route, Index width, const double* send, double* receive) const {
    const std::int32_t code = callback_(user_, static_cast<std::int32_t>(route.there), width,
                                        route.sent.data(), send, route.received.data(), receive);
    if (code != 0) fail(Status::callback, "the exchange callback returned ", code);
}

Mail Network::exchange(Mail outgoing) const {
    const std::vector<Index> ones(processes_, 1);
    std::vector<double> sizes, announced(processes_), send;
    Route route;
    for (const Letter& letter : outgoing) {
        route.sent.push_back(length(letter.numbers()));
        sizes.push_back(static_cast<double>(route.sent.back()));
        send.insert(send.end(), letter.numbers().begin(), letter.numbers().end());
    }
    outgoing.clear();
    carry({ones, ones}, 1, sizes.data(), announced.data());
    route.received.assign(announced.begin(), announced.end());

    std::vector<double> receive(total(route.received));
    carry(route, 1, send.data(), receive.data());
    Mail incoming(processes_);
    for (Index q = 0, first = 0; q < processes_; ++q) {
        incoming[q].put(std::span(receive).subspan(first, route.received[q]));
        first += route.received[q];
    }
    return incoming;
}

bool Network::anywhere(bool condition) const {
    const std::vector<Index> ones(processes_, 1);
    const std::vector<double> own(processes_, condition ? 1 : 0);
    std::vector<double> all(processes_);
    carry({ones, ones}, 1, own.data(), all.data());
    return std::ranges::find(all, 1.0) != all.end();
}

}  // namespace h2

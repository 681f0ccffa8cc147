#include "cli/h2solve/sparse.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "cli/h2solve/stop.hpp"

namespace h2::cli {

using Wide = std::complex<long double>;

long double norm(const Vector& v) {
    long double sum = 0;
    for (const Wide x : v) sum += std::norm(x);
    return std::sqrt(sum);
}

Sparse::Sparse(MatrixFile file) : entries_(std::move(file.entries)) {
    std::erase_if(entries_, [](const Entry& e) { return e.value == 0.0; });
    complex_ = std::ranges::any_of(entries_, [](const Entry& e) { return e.value.imag() != 0; });
    for (Index i = 0, end = 0; i < file.rows; ++i) {
        while (end < std::ssize(entries_) && entries_[end].row == i) ++end;
        if (end == row_start_.back()) stop(Exit::singular, "the matrix is singular: row ", i + 1, " is zero");
        row_start_.push_back(end);
    }
}

std::complex<double> Sparse::at(Index i, Index j) const {
    if (std::ssize(row(i)) == size()) return row(i)[j].value;
    const auto found = std::ranges::lower_bound(row(i), j, {}, &Entry::column);
    return found != row(i).end() && found->column == j ? found->value : 0;
}

bool Sparse::has_zero_on_diagonal() const {
    return std::ranges::count_if(entries_, [](const Entry& e) { return e.row == e.column; }) < size();
}

double Sparse::distance_from_hermitian() const {
    std::vector<double> unit(size());
    for (Index i = 0; i < size(); ++i) {
        if (at(i, i).real() <= 0) return std::numeric_limits<double>::infinity();
        unit[i] = std::sqrt(at(i, i).real());
    }
    double distance = 0;
    for (const auto& [i, j, value] : entries_)
        if (const auto difference = value - conj(at(j, i)); difference != 0.0)
            distance = std::max(distance, std::abs(difference) / unit[i] / unit[j]);
    return distance;
}

Residual Sparse::residual(const Vector& b, const Vector& x) const {
    Vector r(b.size());
    long double squares = 0;
    for (Index i = 0; i < size(); ++i) {
        Wide sum = b[i];
        long double sizes = 0;
        for (const Entry& e : row(i)) {
            const Wide term = Wide(e.value) * Wide(x[e.column]);
            sum -= term;
            sizes += std::abs(term.real()) + std::abs(term.imag());
        }
        r[i] = static_cast<std::complex<double>>(sum);
        squares += sizes * sizes;
    }
    const long double length = norm(b), unit = length > 0 ? length : 1;
    const auto relative = static_cast<double>(norm(r) / unit);
    return {std::move(r), relative,
            std::numeric_limits<double>::epsilon() * static_cast<double>(std::sqrt(squares) / unit)};
}

}  // namespace h2::cli

// Saving and loading.
#include "capi/factor_handle.hpp"
#include "storage/saved_factor.hpp"
#include "storage/saved_matrix.hpp"

using namespace h2;
using namespace h2::capi;
using namespace h2::storage;

namespace {

std::string path_of(const char* path) {
    require(path != nullptr, "path is NULL");
    require(*path != '\0', "path is empty");
    return path;
}

/// Calls write(out, object) between the header and the commit.
template <template <class> class Object, class Write>
void save(const Typed<Object>& typed, Content content, const char* path, const Write& write) try {
    const Scalars scalars = !typed.template holds<Complex>() ? Scalars::real
                            : typed.template holds<double>() ? Scalars::either
                                                             : Scalars::complex;
    Writer out(path_of(path), {content, scalars, Team::limit()});
    typed.visit([&](const auto& object) { write(out, object); });
    out.commit();
} catch (const WriteError& error) {
    fail(Status::io, error.what());
}

/// Calls read(in) after the header, and refuses what it leaves over.
template <class Read>
auto load(Content content, const char* path, const Read& read) {
    Reader in(path_of(path), content);
    Team::choose(in.label().threads);
    auto typed = read(in);
    in.finish();
    return typed;
}

Typed<AnyMatrix> read_typed_matrix(Reader& in) {
    if (in.label().scalars == Scalars::complex) return read_matrix<Complex>(in);
    AnyMatrix<double> a = read_matrix<double>(in);
    if (in.label().scalars == Scalars::real) return a;
    in.check(a.blocks() != nullptr && !a.blocks()->root, "a matrix of either type is not zero");
    AnyMatrix<Complex> twin = H2Matrix<Complex>(a.partition(), a.hermitian());
    return {std::move(a), std::move(twin)};
}

Typed<FactorPtr> read_typed_factor(Reader& in) {
    if (in.label().scalars == Scalars::complex) return read_factor<Complex>(in);
    return read_factor<double>(in);
}

}  // namespace

h2_status_t h2_matrix_save(const h2_matrix_t* a, const char* path) {
    return guarded(__func__, [&] {
        save(open(a, "a"), Content::matrix, path,
             [](Writer& out, const auto& matrix) { write_matrix(out, *Unfolded(matrix)); });
    });
}

h2_status_t h2_matrix_load(const char* path, h2_matrix_t** out) {
    return create(__func__, out, [&] { return load(Content::matrix, path, read_typed_matrix); });
}

h2_status_t h2_factor_save(const h2_factor_t* f, const char* path) {
    return guarded(__func__, [&] {
        save(open(f, "f"), Content::factor, path,
             [](Writer& out, const auto& factor) { write_factor(out, *factor); });
    });
}

h2_status_t h2_factor_load(const char* path, h2_factor_t** out) {
    return create(__func__, out, [&] { return load(Content::factor, path, read_typed_factor); });
}

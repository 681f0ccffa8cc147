// The Matrix Market reader, and through it the decoding of text files.
#include "cli/matrix_market.hpp"

#include <vector>

#include "tests/programs/fixture.hpp"

namespace {

using namespace h2::cli;
using namespace std::complex_literals;
using namespace std::string_view_literals;
using test::Fixture;
using Rows = std::vector<std::vector<std::complex<double>>>;

std::string matrix(const char* rest) { return std::string("%%MatrixMarket matrix ") + rest; }
std::string general(const char* rest) { return matrix("coordinate real general\n") + rest; }

void assert_reads(std::string_view bytes, const Rows& expected) {
    const MatrixFile a = read_matrix_market(Fixture(bytes).path());
    Rows rows(a.rows, Rows::value_type(a.columns));
    std::int64_t previous = -1;
    for (const auto& [i, j, value] : a.entries) {
        assert_true(i * a.columns + j > previous);
        previous = i * a.columns + j;
        rows.at(i).at(j) = value;
    }
    if (rows != expected) test::fail_at(__FILE__, __LINE__, "misread: ", bytes);
}

void assert_refused(std::string_view bytes, int line, const char* cause) {
    test::assert_refused(read_matrix_market, bytes, line, cause);
}

void reads_coordinate_files(void**) {
    assert_reads(general("2 3 3\n2 3 -2.5\n1 1 1\n2 1 4\n"), {{1, 0, 0}, {4, 0, -2.5}});
    assert_reads(general("1 2 0\n"), {{0, 0}});
    assert_reads(matrix("coordinate integer symmetric\n2 2 2\n2 1 3\n2 2 5\n"), {{0, 3}, {3, 5}});
    assert_reads(matrix("coordinate real symmetric\n3 3 2\n1 2 3\n3 1 4\n"),
                 {{0, 3, 4}, {3, 0, 0}, {4, 0, 0}});
    assert_reads(matrix("coordinate real skew-symmetric\n2 2 2\n2 1 3\n1 1 0\n"), {{0, -3}, {3, 0}});
    assert_reads(matrix("coordinate pattern symmetric\n2 2 2\n2 1\n1 1\n"), {{1, 1}, {1, 0}});
    assert_reads(matrix("coordinate complex symmetric\n2 2 1\n2 1 0 2\n"), {{0, 2i}, {2i, 0}});
    assert_reads(matrix("coordinate complex hermitian\n2 2 2\n2 1 1 2\n1 1 3 1e-17\n"),
                 {{3, 1. - 2i}, {1. + 2i, 0}});
}

void reads_arrays_by_columns(void**) {
    assert_reads(matrix("array real general\n2 3\n1\n2\n3\n4\n5\n6"), {{1, 3, 5}, {2, 4, 6}});
    assert_reads(matrix("array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n"), {{1, 2, 3}, {2, 4, 5}, {3, 5, 6}});
    assert_reads(matrix("array integer skew-symmetric\n3 3\n1\n2\n3\n"),
                 {{0, -1, -2}, {1, 0, -3}, {2, 3, 0}});
    assert_reads(matrix("array real skew-symmetric\n1 1\n"), Rows(1, {0}));
    assert_reads(matrix("array complex hermitian\n2 2\n1 0\n0 2\n3 0\n"), {{1, -2i}, {2i, 3}});
}

void adds_repeated_entries(void**) {
    assert_reads(general("1 2 3\n1 1 1\n1 2 5\n1 1 0.5\n"), {{1.5, 5}});
    assert_reads(matrix("coordinate real symmetric\n2 2 4\n2 1 1\n1 1 1\n2 1 2\n1 1 4\n"), {{5, 3}, {3, 0}});
}

void sorts_more_rows_than_entries(void**) {
    Rows expected(40, {0, 0});
    expected[0] = {5, 2}, expected[1] = {4, 0}, expected[38] = {0, 3}, expected[39] = {1, 0};
    assert_reads(general("40 2 5\n40 1 1\n1 2 2\n39 2 3\n2 1 4\n1 1 5\n"), expected);
}

void reads_numbers_as_c_and_fortran_write_them(void**) {
    assert_reads(
        matrix("array real general\n1 9\n1.5D+03\n-2d-1\n+.5\n12.\n1E2\n0.25-100\n1e-999\n5e-324\n\u22123\n"),
        {{1500, -0.2, 0.5, 12, 100, 0.25e-100, 0, 5e-324, -3}});
    assert_reads(general("1 2 1\n1.0 2.000e+00 7\n"), {{0, 7}});
}

std::string widened(std::string_view ascii, std::size_t width, bool big_endian) {
    std::string bytes(ascii.size() * width, '\0');
    for (std::size_t k = 0; k < ascii.size(); ++k) bytes[k * width + (big_endian ? width - 1 : 0)] = ascii[k];
    return bytes;
}

void reads_any_layout_and_encoding(void**) {
    const Rows expected{{0, 7}};
    const std::string plain = general("1 2 1\n1 2 7\n");
    assert_reads(
        "\n % title\n  %%matrixmarket\tMATRIX  Coordinate REAL General \n\n%\xE9\n1\t2 1\n%\n 1 2 7 % x\n\n",
        expected);
    assert_reads(matrix("coordinate real general\r\n\r\n1 2 1\r\n1 2 7\r\n\x1A"), expected);
    assert_reads(matrix("coordinate real general\r1 2 1\r1\u00A02 7"), expected);
    assert_reads("\xEF\xBB\xBF" + plain, expected);
    assert_reads("\xFF\xFE" + widened(plain, 2, false), expected);
    assert_reads("\xFE\xFF" + widened(plain, 2, true), expected);
    assert_reads(std::string("\xFF\xFE\0\0"sv) + widened(plain, 4, false), expected);
    for (const std::size_t width : {2, 4})
        for (const bool big_endian : {false, true}) assert_reads(widened(plain, width, big_endian), expected);
    assert_refused(widened(plain, 2, false) + "x", 0, "middle of a character");
    assert_refused(matrix("coordinate real general\r\n\r\n1 2 1\r\n1 2 x\r\n"), 4, "not a number");
}

void reads_gzip(void**) {
    // "%%MatrixMarket matrix array real general\n1 2\n3\n4\n"
    std::string packed(
        "\x1F\x8B\x08\x00\x00\x00\x00\x00\x02\x03\x53\x55\xF5\x4D\x2C\x29\xCA\xAC\xF0\x4D\x2C\xCA\x4E"
        "\x2D\x51\xC8\x05\x73\x14\x12\x8B\x8A\x12\x2B\x15\x8A\x52\x13\x73\x14\xD2\x53\xF3\x52\x8B\x12"
        "\x73\xB8\x0C\x15\x8C\xB8\x8C\xB9\x4C\xB8\x00\x46\xB1\xFC\x00\x31\x00\x00\x00"sv);
    assert_reads(packed, {{3, 4}});
    assert_refused(packed.substr(0, packed.size() - 4), 0, "cut short");
    packed[packed.size() - 6] ^= 1;  // in the checksum
    assert_refused(packed, 0, "damaged");
}

void refuses_what_is_no_matrix_market_file(void**) {
    assert_refused("", 0, "ends without a banner");
    assert_refused("\n2 2 1\n1 1 1\n", 2, "expected a banner");
    assert_refused("PK\3\4 and so on", 0, "zip archive");
    assert_refused("a.mtx" + std::string(252, '\0') + "ustar  " + std::string(248, '\0'), 0, "tar archive");
    assert_refused(general("1 1 1\n1 1 1") + '\0', 3, "zero byte");
    assert_refused(matrix("coordinate real\n1 1 0\n"), 1, "expected a banner");
    assert_refused(matrix("sparse real general\n1 1 0\n"), 1, "format is 'sparse'");
    assert_refused(matrix("array pattern general\n1 1\n"), 1, "cannot be a pattern");
    assert_refused(matrix("coordinate pattern skew-symmetric\n1 1 0\n"), 1, "no signs");
    assert_true(test::refusal(read_matrix_market, "/no/such/file").ends_with("No such file or directory"));
    assert_true(test::refusal(read_matrix_market, H2_SOURCE_DIR).ends_with("Is a directory"));
}

void refuses_wrong_sizes(void**) {
    assert_refused(general("% nothing\n"), 2, "before its size line");
    assert_refused(general("2 2\n1 1 1\n"), 2, "rows columns entries");
    assert_refused(general("2 -2 0\n"), 2, "negative");
    assert_refused(general("99999999999999999999 2 0\n"), 2, "63 bits");
    assert_refused(matrix("coordinate real symmetric\n2 3 0\n"), 2, "not square");
    assert_refused(general("2 2 2\n1 1 1.00000000\n"), 3, "ends after 1 of the 2 entries that line 2");
    assert_refused(general("2 2 1\n1 1 1\n2 2 1\n"), 4, "goes on after the 1 entries");
    assert_refused(matrix("array real symmetric\n2 2\n1\n2\n2\n3\n"), 6, "goes on after the 3 entries");
}

void allocates_nothing_for_claimed_sizes(void**) {
    assert_refused(general("9 9 9000000000000000000\n1 1 1\n"), 2, "more entries than");
    assert_refused(matrix("array real general\n4294967296 4294967296\n1\n"), 2, "more entries than");
    const Fixture vast(general("9000000000000000000 9000000000000000000 1\n9000000000000000000 1 1\n"));
    assert_true(read_matrix_market(vast.path()).entries.at(0).row == 8999999999999999999);
}

void refuses_wrong_entries(void**) {
    assert_refused(general("2 2 1\n0 1 1\n"), 3, "counts from 1");
    assert_refused(general("2 2 1\n1 3 1\n"), 3, "column 3 is outside 1 to 2");
    assert_refused(general("2 2 1\n1.5 1 1\n"), 3, "not a whole number");
    assert_refused(general("2 2 1\n1 1 1 2\n"), 3, "row column value");
    assert_refused(general("2 2 1\n1 1 1,5\n"), 3, "decimal point");
    for (const char* value : {"1e", "1.5x", "0x10", "+-1", "1-2", "1.2.3", "-"})
        assert_refused(general("2 2 1\n1 1 ") + value, 3, "not a number");
    for (const char* value : {"nan", "-Inf", "1e999"})
        assert_refused(general("2 2 1\n1 1 ") + value, 3, "not finite");
    assert_refused(general("1 1 2\n1 1 1e308\n1 1 1e308\n"), 4, "add up to more");
}

void refuses_entries_that_contradict_the_banner(void**) {
    assert_refused(matrix("coordinate integer general\n1 1 1\n1 1 1.5\n"), 3, "says integer");
    assert_refused(matrix("coordinate pattern general\n1 1 1\n1 1 2\n"), 3, "'row column'");
    assert_refused(matrix("coordinate real skew-symmetric\n1 1 1\n1 1 2\n"), 3, "not zero");
    assert_refused(matrix("coordinate complex hermitian\n1 1 1\n1 1 2 1\n"), 3, "not real");
    assert_refused(matrix("coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n"), 4,
                   "both given, here and on line 3");
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        cmocka_unit_test(reads_coordinate_files),
        cmocka_unit_test(reads_arrays_by_columns),
        cmocka_unit_test(adds_repeated_entries),
        cmocka_unit_test(sorts_more_rows_than_entries),
        cmocka_unit_test(reads_numbers_as_c_and_fortran_write_them),
        cmocka_unit_test(reads_any_layout_and_encoding),
        cmocka_unit_test(reads_gzip),
        cmocka_unit_test(refuses_what_is_no_matrix_market_file),
        cmocka_unit_test(refuses_wrong_sizes),
        cmocka_unit_test(allocates_nothing_for_claimed_sizes),
        cmocka_unit_test(refuses_wrong_entries),
        cmocka_unit_test(refuses_entries_that_contradict_the_banner),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}

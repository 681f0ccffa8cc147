#include "problems/csv.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <optional>

#include "cli/numbers.hpp"
#include "cli/text_file.hpp"

namespace h2::bench {
namespace {

using cli::TextFile;
using Fields = std::vector<std::string>;

struct Layout {
    char separator;
    std::size_t width, latitude, longitude;
};

/// Appends the fields of a line to `fields`, whose last one it continues.
/// Returns whether a quote is still open.
bool split_fields(std::string_view line, char separator, bool quoted, Fields& fields) {
    for (std::size_t k = 0; k < line.size(); ++k) {
        const char c = line[k];
        if (quoted && line.substr(k).starts_with("\"\""))
            fields.back() += line[++k];
        else if (c == '"' && (quoted || cli::trimmed(fields.back()).empty()))
            quoted = !quoted;
        else if (c == separator && !quoted)
            fields.emplace_back();
        else
            fields.back() += c;
    }
    return quoted;
}

/// The record that starts on the current line. A quoted field may go on over further lines.
Fields read_record(TextFile& file, char separator) {
    const std::int64_t first = file.line_number();
    Fields fields(1);
    for (bool quoted = false; (quoted = split_fields(file.line(), separator, quoted, fields));) {
        if (!file.next_line()) file.fail_at(first, "a quote opens here and never closes");
        fields.back() += '\n';
    }
    return fields;
}

std::optional<std::size_t> find_column(const TextFile& file, const Fields& header,
                                       std::initializer_list<std::string_view> names) {
    std::optional<std::size_t> found;
    for (std::size_t k = 0; k < header.size(); ++k) {
        const std::string name = cli::lower_case(cli::trimmed(cli::before(header[k], '(')));
        if (std::find(names.begin(), names.end(), name) == names.end()) continue;
        if (found) file.fail("two columns hold the " + std::string(*names.begin()) + "; rename one of them");
        found = k;
    }
    return found;
}

Layout read_header(TextFile& file) {
    while (file.next_line())
        for (const char separator : {',', ';', '\t', '|'}) {
            Fields header(1);
            split_fields(file.line(), separator, false, header);
            const auto latitude = find_column(file, header, {"latitude", "lat"});
            const auto longitude = find_column(file, header, {"longitude", "lon", "lng", "long"});
            if (latitude && longitude) return {separator, header.size(), *latitude, *longitude};
        }
    file.fail_at(0, "no header line names the columns 'latitude' and 'longitude'");
}

double read_angle(const TextFile& file, std::string_view field, const std::string& what, int limit) {
    std::string text(cli::trimmed(field));
    if (text.empty()) file.fail(what + " is missing; fill it in or remove the row");
    std::replace(text.begin(), text.end(), ',', '.');
    const double angle = cli::read_real(file, cli::parse_real(text) ? text : field, what);
    if (std::abs(angle) > limit)
        file.fail(what + " " + cli::in_quotes(field) + " is beyond " + std::to_string(limit) + " degrees");
    return angle;
}

}  // namespace

std::vector<double> read_places(const std::string& path) {
    TextFile file(path);
    const Layout layout = read_header(file);
    const auto blank = [](const std::string& field) { return cli::trimmed(field).empty(); };
    std::vector<double> points;
    while (file.next_line()) {
        const bool comment = file.line().starts_with('#');
        if (comment && file.line().find(layout.separator) == std::string_view::npos) continue;
        Fields fields = read_record(file, layout.separator);
        if (std::all_of(fields.begin(), fields.end(), blank)) continue;
        while (fields.size() > layout.width && blank(fields.back())) fields.pop_back();
        if (fields.size() != layout.width)
            file.fail("the row has " + std::to_string(fields.size()) + " fields, but the header has " +
                      std::to_string(layout.width));
        points.push_back(read_angle(file, fields[layout.latitude], "the latitude", 90));
        points.push_back(read_angle(file, fields[layout.longitude], "the longitude", 360));
    }
    if (points.empty()) file.fail("no rows follow the header");
    return points;
}

}  // namespace h2::bench

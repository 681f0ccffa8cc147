#include "storage/format.hpp"

#include <zlib.h>

namespace h2::storage {

Checksum extend(Checksum sum, std::string_view bytes) {
    return static_cast<Checksum>(crc32_z(sum, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

Header in_file_order(Header header) {
    const auto [content, scalars, threads] = header.label;
    return {header.signature,
            in_file_order(header.version),
            {in_file_order(content), in_file_order(scalars), in_file_order(threads)},
            in_file_order(header.checksum),
            in_file_order(header.body_bytes)};
}

Checksum checksum_of(Header header) {
    header.checksum = 0;
    return extend(0, raw_bytes(in_file_order(header)));
}

}  // namespace h2::storage

#include <gnuradio/antijam/spatial_mapper.h>

namespace gr::antijam {

namespace {

const aj_spatial& checked_scheme(const aj_spatial& scheme) {
    check(aj_spatial_check(&scheme));
    return scheme;
}

} // namespace

spatial_mapper::spatial_mapper(const aj_spatial& scheme)
    : buffered_block("spatial_mapper", {{1, aj_spatial_bits(&checked_scheme(scheme))}},
                     std::vector<size_t>(checked_scheme(scheme).tx_antennas, sizeof(aj_complex)),
                     SAMPLE_BATCH),
      d_scheme(scheme) {}

void spatial_mapper::process(size_t frames) {
    aj_spatial_map(&d_scheme, input<uint8_t>(0), frames, extend_antennas(frames).data());
}

} // namespace gr::antijam

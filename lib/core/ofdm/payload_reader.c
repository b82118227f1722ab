#include "ofdm/payload_reader.h"

aj_status aj_payload_reader_init(aj_payload_reader* payload, aj_pool* pool,
                                 const aj_waveform* waveform, size_t antennas, size_t most_symbols,
                                 aj_algorithm algorithm, size_t search_block) {
    payload->most_symbols = most_symbols;
    payload->algorithm = algorithm;
    AJ_TRY(aj_burst_reader_init(&payload->reader, pool, waveform, antennas, most_symbols,
                                search_block));
    if (!waveform->spatial)
        return AJ_OK;
    return aj_spatial_reader_init(&payload->spatial, pool, waveform, (int)antennas, algorithm,
                                  most_symbols);
}

void aj_payload_reader_release(aj_payload_reader* payload) {
    aj_burst_reader_release(&payload->reader);
    aj_spatial_reader_release(&payload->spatial);
}

void aj_payload_read(aj_payload_reader* payload, const aj_complex* const* samples,
                     const aj_header_lock* lock, aj_ofdm_burst* burst) {
    aj_burst_reader_payload(&payload->reader, samples, lock, burst);
    if (!payload->spatial.detector)
        return;
    burst->llrs =
        aj_spatial_read(&payload->spatial, &payload->reader.equalizer, burst->symbol_count);
    burst->symbols = NULL;
    burst->snr = NULL;
    burst->quality.js_db = -INFINITY;
}

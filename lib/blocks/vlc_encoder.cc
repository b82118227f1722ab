#include <gnuradio/antijam/vlc_encoder.h>

#include "support.h"

namespace gr::antijam {

vlc_encoder::vlc_encoder(const aj_vlc& code, int frame_bits)
    : buffered_block("vlc_encoder", {{1, 1}}, {1}, SAMPLE_BATCH),
      d_framer(create(aj_vlc_framer_create, aj_vlc_framer_destroy, &code, frame_bits)),
      d_frame_bits(static_cast<size_t>(frame_bits)), d_alphabet(code.alphabet) {}

void vlc_encoder::pack_while(size_t least) {
    while (d_waiting.size() >= least) {
        const size_t taken = aj_vlc_framer_pack(d_framer.get(), d_waiting.data(), d_waiting.size(),
                                                extend<uint8_t>(0, d_frame_bits));
        d_waiting.erase(d_waiting.begin(), d_waiting.begin() + static_cast<ptrdiff_t>(taken));
    }
}

void vlc_encoder::restart() {
    d_waiting.clear();
}

void vlc_encoder::process(size_t frames) {
    const uint8_t* symbols = input<uint8_t>(0);
    if (!d_warned && *std::max_element(symbols, symbols + frames) >= d_alphabet) {
        d_logger->error("symbols must be from 0 to {0}; larger ones are sent as {0}",
                        d_alphabet - 1);
        d_warned = true;
    }
    d_waiting.insert(d_waiting.end(), symbols, symbols + frames);
    pack_while(aj_vlc_framer_most_symbols(d_framer.get()));
}

void vlc_encoder::finish() {
    pack_while(1);
}

} // namespace gr::antijam

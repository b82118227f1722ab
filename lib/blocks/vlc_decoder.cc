#include <gnuradio/antijam/vlc_decoder.h>

#include "support.h"

namespace gr::antijam {

vlc_decoder::vlc_decoder(const aj_vlc& code, int frame_bits)
    : buffered_block("vlc_decoder",
                     {{sizeof(float), checked_count("vlc_decoder.frame_bits", frame_bits)}}, {1},
                     1),
      d_framer(create(aj_vlc_framer_create, aj_vlc_framer_destroy, &code, frame_bits)) {}

void vlc_decoder::process(size_t /*frames*/) {
    const size_t room = aj_vlc_framer_most_symbols(d_framer.get());
    const size_t count =
        aj_vlc_framer_unpack(d_framer.get(), input<float>(0), extend<uint8_t>(0, room));
    retract(0, room - count);
    ++d_frames;
    if (!count && d_lost++ == 0)
        d_logger->warn("a frame's header was damaged; such frames are counted as frames_lost");
}

counter_map vlc_decoder::counters() const {
    const std::lock_guard lock(d_mutex);
    return {{"frames", d_frames}, {"frames_lost", d_lost}};
}

} // namespace gr::antijam

#ifndef GR_ANTIJAM_BINDINGS_PACKET_CODE_H
#define GR_ANTIJAM_BINDINGS_PACKET_CODE_H

#include <antijam/ffh_link.h>

namespace gr::antijam {

/* Python's ffh_code. */
struct packet_code {
    aj_ffh_code code;
    aj_vlc vlc;
    int frame_bytes;

    aj_ffh_link link(const aj_ffh_waveform& waveform) const {
        aj_ffh_link made{waveform, code, frame_bytes};
        made.code.vlc = &vlc;
        return made;
    }
};

} // namespace gr::antijam

#endif

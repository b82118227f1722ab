#include "phy/phy.h"

#include <string.h>

void aj_play_burst(const aj_transmitter* transmitter, int64_t time, aj_complex* const* out,
                   size_t first, size_t count) {
    const int64_t length = (int64_t)transmitter->length;
    const int64_t from = time > 0 ? time : 0;
    const int64_t to = time + (int64_t)count < length ? time + (int64_t)count : length;
    for (size_t antenna = 0; antenna < transmitter->antennas; ++antenna) {
        if (to - from < (int64_t)count)
            memset(out[antenna] + first, 0, count * sizeof(aj_complex));
        if (from < to)
            memcpy(out[antenna] + first + (from - time), transmitter->burst[antenna] + from,
                   (size_t)(to - from) * sizeof(aj_complex));
    }
}

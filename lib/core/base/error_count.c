#include <antijam/error_count.h>

void aj_count_errors(aj_error_count* count, const uint8_t* sent, const uint8_t* received,
                     size_t length) {
    uint64_t errors = 0;
    if (received)
        for (size_t i = 0; i < length; ++i)
            errors += (sent[i] ^ received[i]) & 1;
    else
        for (size_t i = 0; i < length; ++i)
            errors += sent[i] & 1;
    ++count->frames;
    count->frame_errors += errors || !received;
    count->bits += length;
    count->bit_errors += errors;
    count->squared_bit_errors += errors * errors;
}

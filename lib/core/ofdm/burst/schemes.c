/* The ladder of format 3. All but a row's last three columns are part of the format. */
#include <antijam/mcs.h>

#include "base/error.h"

enum { K256, K384, K512, K768, K1024, K2048, K4096, K6144 };

static const aj_mcs SCHEMES[] = {
    /* depth, spreading, modulation, streams, rate, pilot interval, block size, blocks, threshold */
    {4, 64, AJ_QPSK, 1, 1, 48, 4, K1024, 1, -31.0},
    {4, 64, AJ_QPSK, 1, 1, 30, 4, K1024, 1, -29.2},
    {4, 64, AJ_QPSK, 1, 1, 19, 4, K2048, 1, -27.4},
    {3, 16, AJ_QPSK, 1, 1, 48, 4, K1024, 2, -25.0},
    {3, 16, AJ_QPSK, 1, 1, 30, 4, K1024, 3, -23.2},
    {3, 16, AJ_QPSK, 1, 1, 19, 4, K2048, 2, -21.4},
    {2, 4, AJ_QPSK, 1, 1, 48, 4, K1024, 2, -19.0},
    {2, 4, AJ_QPSK, 1, 1, 30, 4, K2048, 2, -17.2},
    {2, 4, AJ_QPSK, 1, 1, 19, 4, K2048, 3, -15.4},
    {1, 1, AJ_QPSK, 1, 1, 48, 4, K2048, 2, -13.0},
    {1, 1, AJ_QPSK, 1, 1, 30, 4, K2048, 2, -11.2},
    {1, 1, AJ_QPSK, 1, 1, 19, 6, K2048, 3, -9.4},
    {1, 1, AJ_QPSK, 1, 1, 12, 8, K2048, 5, -7.5},
    {0, 1, AJ_QPSK, 1, 1, 8, 10, K2048, 4, -5.4},
    {0, 1, AJ_QPSK, 1, 1, 6, 10, K2048, 4, -4.1},
    {0, 1, AJ_QPSK, 1, 1, 4, 12, K2048, 6, -2.2},
    {0, 1, AJ_QPSK, 1, 1, 3, 12, K4096, 4, -1.1},
    {0, 1, AJ_QPSK, 1, 1, 2, 16, K4096, 6, 1.4},
    {0, 1, AJ_QPSK, 1, 2, 3, 16, K4096, 8, 3.4},
    {0, 1, AJ_16QAM, 1, 2, 5, 16, K6144, 7, 5.2},
    {0, 1, AJ_16QAM, 1, 1, 2, 16, K6144, 8, 6.8},
    {0, 1, AJ_16QAM, 1, 2, 3, 16, K6144, 11, 9.5},
    {0, 1, AJ_16QAM, 1, 4, 5, 16, K6144, 13, 11.5},
    {0, 1, AJ_64QAM, 1, 2, 3, 16, K6144, 16, 14.7},
    {0, 1, AJ_64QAM, 1, 3, 4, 16, K6144, 18, 16.2},
    {0, 1, AJ_64QAM, 1, 5, 6, 16, K6144, 20, 17.7},
    {0, 1, AJ_256QAM, 1, 7, 10, 16, K6144, 23, 20.1},
    {0, 1, AJ_256QAM, 1, 4, 5, 16, K6144, 26, 22.3},
    {0, 1, AJ_64QAM, 2, 3, 5, 16, K6144, 29, 13.4},
    {0, 1, AJ_64QAM, 2, 2, 3, 16, K6144, 32, 14.6},
    {0, 1, AJ_64QAM, 2, 3, 4, 16, K6144, 36, 16.1},
    {0, 1, AJ_64QAM, 2, 5, 6, 16, K6144, 40, 17.7},
};
_Static_assert(AJ_COUNT(SCHEMES) == AJ_MCS_COUNT, "the table and its length differ");

const aj_mcs* aj_mcs_of(int mcs) {
    return mcs >= 0 && mcs < AJ_MCS_COUNT ? &SCHEMES[mcs] : NULL;
}

int aj_mcs_count(int tx_antennas, int rx_antennas) {
    int count = AJ_MCS_COUNT;
    while (count &&
           (SCHEMES[count - 1].streams > tx_antennas || SCHEMES[count - 1].streams > rx_antennas))
        --count;
    return count;
}

size_t aj_block_bits(int block_size) {
    static const size_t bits[AJ_BLOCK_SIZES] = {256, 384, 512, 768, 1024, 2048, 4096, 6144};
    return block_size >= 0 && block_size < AJ_BLOCK_SIZES ? bits[block_size] : 0;
}

size_t aj_mcs_max_length(int mcs) {
    static const size_t by_depth[AJ_MCS_DEPTHS] = {1 << 17, 1 << 18, 1 << 20, AJ_MAX_MCS_BURST,
                                                   AJ_MAX_MCS_BURST};
    return aj_mcs_of(mcs) ? by_depth[SCHEMES[mcs].depth] : 0;
}

/* The physical layer of burst format 3, whose bursts differ in scheme and length.
 *
 * Down go a header and the bytes of its code blocks. Up come events: a header as soon as it is
 * read, and later its burst. The caller then has the blocks decoded that it wants, each in a soft
 * buffer of its choice. A block's check, its CRC or seal, is the caller's. Times are in samples
 * since the first one. Both objects belong to the owner's pool. */
#ifndef AJ_PHY_MCS_PHY_H
#define AJ_PHY_MCS_PHY_H

#include "base/pool.h"
#include "modem/mcs_event.h"

#include <antijam/jisiso.h>
#include <antijam/key.h>
#include <antijam/mcs.h>
#include <antijam/reception.h>

typedef struct {
    const uint8_t* bytes;        /* K / 8 */
    unsigned redundancy_version; /* added to the header's */
} aj_code_block;

typedef struct aj_mcs_transmitter aj_mcs_transmitter;

aj_status aj_mcs_transmitter_make(aj_pool* pool, size_t antennas, const aj_key* key,
                                  aj_mcs_transmitter** transmitter);

/* Encodes a burst, and returns its length. The header must have a length, and a scheme that suits
 * the antennas. `control` is the control block's bytes, if the header has one; it always goes in
 * redundancy version 0. `amplitude` is the RMS over all antennas. */
size_t aj_mcs_transmitter_begin(aj_mcs_transmitter* transmitter, const aj_mcs_header* header,
                                const uint8_t* control, const aj_code_block* blocks,
                                double amplitude);

/* Writes the burst's next `count` samples from out[antenna][first] on, and zeros past its end. */
void aj_mcs_transmitter_play(aj_mcs_transmitter* transmitter, aj_complex* const* out, size_t first,
                             size_t count);

/* Writes at most `most` samples of the begun burst's preamble, and returns how many. The burst must
 * then be begun again. */
size_t aj_mcs_transmitter_play_preamble(aj_mcs_transmitter* transmitter, aj_complex* const* out,
                                        size_t most);

/* How far above its threshold a scheme would be on this channel. */
double aj_mcs_margin_db(const aj_channel_quality* quality, int mcs);

typedef struct {
    aj_receiver_config receiver;
    aj_jisiso_config decoder; /* AJ_WINDOWED suits best */
    int threads;
    double sample_rate;
    aj_key key;
} aj_mcs_receiver_config;

typedef struct aj_mcs_receiver aj_mcs_receiver;

aj_status aj_mcs_receiver_make(aj_pool* pool, const aj_mcs_receiver_config* config,
                               aj_mcs_receiver** receiver);

/* Takes samples from in[antenna][first] on, and returns how many: all `count`, or fewer once an
 * event waits. `in` is NULL for silence, which costs next to nothing; give that while the own radio
 * sends. The events, and the sample at which each appears, do not depend on the chunking. */
size_t aj_mcs_receiver_take(aj_mcs_receiver* receiver, const aj_complex* const* in, size_t first,
                            size_t count);

/* The next event, or NULL. It lasts until the next call of this function or of `take`. */
const aj_mcs_event* aj_mcs_receiver_next(aj_mcs_receiver* receiver);

/* A soft buffer for a block of K bits has 3 K + 12 LLRs. */
static inline size_t aj_soft_length(size_t block_bits) {
    return 3 * block_bits + 12;
}

enum { AJ_CONTROL_BLOCK = -1 };

typedef struct {
    int index;                   /* among the burst's blocks, or AJ_CONTROL_BLOCK */
    unsigned redundancy_version; /* as in aj_code_block */
    /* The block's LLRs are added to these, which are zero before its first transmission. NULL
     * decodes it from this burst alone. */
    float* soft;
    uint8_t* bytes; /* out: the decoder's K / 8; NULL only adds to `soft` */
    int iterations; /* out */
} aj_block_decoding;

/* Decodes blocks of the latest AJ_HEARD_BURST, on all threads. No two may share a soft buffer. */
void aj_mcs_receiver_decode(aj_mcs_receiver* receiver, aj_block_decoding* blocks, size_t count);

/* The same in two halves, between which the receiver may take more samples and give more events. A
 * burst's decoding must be finished before that of the next begins. */
void aj_mcs_receiver_start_decoding(aj_mcs_receiver* receiver, aj_block_decoding* blocks,
                                    size_t count);
void aj_mcs_receiver_finish_decoding(aj_mcs_receiver* receiver);

/* A header of this depth is reported no later than this many samples after the end of the preamble
 * and header that it was read from. A burst is reported at most 256 samples after its end at depth
 * 0, and 4608 at the others, or else right after its header. */
size_t aj_mcs_header_latency(int depth);

aj_band_level aj_mcs_receiver_level(const aj_mcs_receiver* receiver);

/* Forgets all samples and unfinished bursts, as after a change of channel. The next sample has the
 * index `time`. With `is_same_radio` it keeps the estimates of DC offset and IQ imbalance. */
void aj_mcs_receiver_reset(aj_mcs_receiver* receiver, int64_t time, bool is_same_radio);
void aj_mcs_receiver_set_canceller(aj_mcs_receiver* receiver, bool on);
aj_demodulator_counters aj_mcs_receiver_counters(const aj_mcs_receiver* receiver);

#endif

/* The physical layer of every waveform: OFDM, the spatial links and FFH-MFSK.
 *
 * Down go a header and a frame's bits. Up come bursts, each with its header, time, quality and soft
 * bits. Whoever gets a burst picks the soft buffer that it is decoded in. Times are in samples.
 * Both objects belong to the owner's pool, and the link must be valid. */
#ifndef AJ_PHY_PHY_H
#define AJ_PHY_PHY_H

#include "base/schedule.h"
#include "phy/burst_batch.h"

#include <antijam/ffh_link.h>

typedef struct aj_transmitter aj_transmitter;
struct aj_transmitter {
    size_t antennas;
    size_t length;                         /* of each burst */
    aj_complex* burst[AJ_MAX_TX_ANTENNAS]; /* room for one burst, for the owner's use */
    uint8_t slot;

    /* Sets header.slot to the transmitter's slot, unless a source passes AJ_SLOT_ACKNOWLEDGING. */
    void (*send)(aj_transmitter* self, aj_header header, const uint8_t* bits,
                 aj_complex* const* out);
};

aj_status aj_ofdm_transmitter_make(aj_pool* pool, const aj_link* link, size_t slot,
                                   double amplitude, aj_transmitter** transmitter);
aj_status aj_ffh_transmitter_make(aj_pool* pool, const aj_ffh_link* link, size_t k,
                                  double amplitude, aj_transmitter** transmitter);

/* Writes the transmitter's `burst` from its sample `time` on, with zeros before and after it. */
void aj_play_burst(const aj_transmitter* transmitter, int64_t time, aj_complex* const* out,
                   size_t first, size_t count);

typedef struct {
    aj_receiver_config receiver;
    aj_jisiso_config decoder;
    int threads;
    aj_frame_check check;
    size_t frame_bytes;          /* a header that claims more is foreign */
    const aj_soft_pool* buffers; /* to see which frames are still being decoded */
    /* A relay hears sources only, and reads a burst again without soft symbols. */
    bool is_relay;
    size_t kept; /* how many past samples to keep for reading bursts again */
    /* For a keyed FFH link: the bits that its frames would have without the key. */
    size_t unkeyed_k;
    void (*on_burst)(void* context, const aj_ofdm_burst* burst); /* for displays; may be NULL */
    void* context;
} aj_phy_config;

typedef struct aj_receiver aj_receiver;
struct aj_receiver {
    size_t llr_count;   /* in a soft buffer */
    size_t max_samples; /* for one call of `receive` */
    int64_t latency;    /* any burst that began this many samples ago has been returned */

    /* Each returns a list of bursts, which lasts until the next of these calls. `in` is NULL for
     * silence. Bursts that start at `due` or later may be left to other threads until then. */
    const aj_phy_burst* (*receive)(aj_receiver* self, const aj_complex* const* in, size_t count,
                                   int64_t due);
    const aj_phy_burst* (*skip)(aj_receiver* self, uint64_t count);
    const aj_phy_burst* (*flush)(aj_receiver* self);

    /* Adds a burst to the buffer and decodes. True if the frame passes its check. */
    bool (*decode)(aj_receiver* self, aj_soft_buffer* buffer, const aj_header* header,
                   const aj_phy_burst* burst);

    /* The iterative receiver; both are NULL if no samples are kept. `seek` looks for a burst that
     * the search has missed, and gives NULL or one that lasts until its next call. `refine` reads
     * the buffer's bursts again, if they lie between the two times, and decodes. */
    const aj_phy_burst* (*seek)(aj_receiver* self, aj_burst_hint hint);
    bool (*refine)(aj_receiver* self, aj_soft_buffer* buffer, const aj_header* header,
                   int64_t earliest, int64_t horizon);

    void (*reset)(aj_receiver* self, bool is_same_radio);
    void (*set_canceller)(aj_receiver* self, bool on);
    aj_demodulator_counters (*counters)(const aj_receiver* self);
};

aj_status aj_ofdm_receiver_make(aj_pool* pool, const aj_link* link, const aj_phy_config* config,
                                aj_receiver** receiver);

/* Also returns the length of a burst, which only the FFH coder knows. */
aj_status aj_ffh_receiver_make(aj_pool* pool, const aj_ffh_link* link, size_t k,
                               aj_mfsk_metric metric, const aj_phy_config* config,
                               aj_receiver** receiver, size_t* burst_length);

/* The slot that a link's source marks its bursts with. */
static inline size_t aj_source_slot(const aj_turbo* code) {
    return aj_turbo_relays(code) ? AJ_SLOT_SOURCE : AJ_SLOT_DIRECT;
}

/* Only spatial partners acknowledge. */
static inline bool aj_may_acknowledge(const aj_link* link) {
    return link->waveform.spatial && aj_turbo_relays(link->code) == 1;
}

#endif

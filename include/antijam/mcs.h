/* The modulation and coding schemes (MCS) of burst format 3, and the header that names them.
 * docs/burst-format-3.md defines every bit. */
#ifndef ANTIJAM_MCS_H
#define ANTIJAM_MCS_H

#include <antijam/constellation.h>

enum {
    AJ_MCS_VERSION = 3,
    AJ_MCS_COUNT = 32,
    AJ_MCS_DEPTHS = 5,
    AJ_BLOCK_SIZES = 8,
    AJ_MAX_BLOCKS = 127, /* in a burst, beside its control block */
    AJ_MAX_BLOCK_BITS = 6144,
    AJ_MAX_MCS_BURST = 1 << 22, /* samples; see also aj_mcs_max_length() */
    AJ_ANY_ADDRESS = 255,
};

typedef struct {
    /* Each step of depth makes preamble and header four times as long. 0 is the shortest. */
    int depth;
    int spreading; /* how often each pair of OFDM symbols is sent */
    aj_modulation modulation;
    int streams; /* 1 for Alamouti's code or one antenna, and 2 for V-BLAST */
    int rate_numerator;
    int rate_denominator;
    int pilot_interval; /* payload pairs from one pair of pilots to the next */
    int block_size;     /* of a one-way link, which fills a burst with `blocks` of them */
    int blocks;
    /* The SINR after combining the antennas, on a subcarrier and before despreading, at which a
     * tenth of such blocks fail on a steady channel. For V-BLAST it is that of each stream. */
    double threshold_db;
} aj_mcs;

/* The schemes are numbered from the slowest up. NULL if there is none of this number. */
AJ_API const aj_mcs* aj_mcs_of(int mcs);

/* Schemes 0 to this - 1 suit these antennas. V-BLAST needs two at each end. */
AJ_API int aj_mcs_count(int tx_antennas, int rx_antennas);

/* The information bits K of a code block, for a size from 0 to AJ_BLOCK_SIZES - 1. They are 256,
 * 384, 512, 768, 1024, 2048, 4096 and 6144. */
AJ_API size_t aj_block_bits(int block_size);

typedef enum {
    AJ_BURST_ONE_WAY, /* frames of a source, which expects no answer */
    AJ_BURST_TWO_WAY, /* from a transceiver */
    AJ_BURST_RELAYED, /* from a transceiver that relays */
} aj_burst_kind;

typedef struct {
    aj_burst_kind kind;
    uint8_t source;
    uint8_t destination;
    uint8_t mcs;
    uint8_t block_size;
    uint8_t blocks;
    /* 0 for no control block, or else 1 + its block size, up to 7. A control block is coded more
     * strongly than the others, by 3 dB or more. */
    uint8_t control;
    uint8_t redundancy_version;
    bool has_dense_pilots; /* twice as many, for a channel that changes fast */
    /* With the addresses and the kind, it picks the burst's layout, pilots, chips and scrambling.
     * So it should differ from burst to burst, and from session to session. */
    uint32_t number;
} aj_mcs_header;

/* The longest burst that a receiver takes in this scheme, in samples. */
AJ_API size_t aj_mcs_max_length(int mcs);

/* In samples. 0 if a field is out of its range, or the burst would be empty or too long. */
AJ_API size_t aj_mcs_burst_length(const aj_mcs_header* header);

#endif

/* One end of a two-way link, or its relay: half duplex on one frequency, in burst format 3. It
 * repeats what is lost, and chooses its scheme, power, route and channel by itself.
 * docs/two-way-protocol.md describes how.
 *
 * It runs on sample time. A time is the index of a sample that was heard or skipped, counted from
 * the first. One thread at a time may call it, and its handlers must not call it back. */
#ifndef ANTIJAM_TRANSCEIVER_H
#define ANTIJAM_TRANSCEIVER_H

#include <antijam/key.h>
#include <antijam/mcs.h>
#include <antijam/reception.h>

enum {
    AJ_TWO_WAY_VERSION = 1,
    AJ_NO_ADDRESS = -1,
    AJ_MAX_ADDRESS = 254,
    AJ_MAX_CHANNELS = 64,
    AJ_MAX_PACKET_BYTES = 1 << 16,
    AJ_BURST_GAP = 72, /* samples, in which a radio's sink can pad a burst */
};

/* The part of a burst that one call of aj_transceiver_work() wrote. All else in `sent` is zero. */
typedef struct {
    size_t first; /* its place in that call's `sent` */
    size_t count;
    int64_t time; /* at which sent[first] must leave the antennas */
    size_t burst_length;
    bool starts_burst;
    bool ends_burst;                /* the next one starts AJ_BURST_GAP samples later, or more */
    const aj_complex* const* burst; /* all of it, for each antenna; it lasts for the call */
} aj_sent_span;

/* A burst that was heard from another node of this link. The pointers last for the call. */
typedef struct {
    aj_mcs_header header;
    int64_t start;
    int64_t end;
    aj_burst_quality quality;
    double sinr_db;            /* on a subcarrier, after combining the antennas */
    bool is_accepted;          /* its control block was whole, authentic and new */
    int blocks_decoded;        /* of header.blocks */
    const aj_complex* symbols; /* equalised, for displays */
    size_t symbol_count;
} aj_heard_burst;

typedef struct {
    int address;      /* 0 to AJ_MAX_ADDRESS */
    int peer;         /* the other end; a relay ignores this and `relay` */
    int relay;        /* or AJ_NO_ADDRESS */
    int relay_for[2]; /* the two ends if this is their relay, or else both AJ_NO_ADDRESS */
    double sample_rate;
    int tx_antennas;
    aj_receiver_config receiver;
    double latency_s; /* sent[i] leaves the antennas so long after heard[i] arrived */
    double amplitude; /* the RMS of a burst at full power, over all antennas */
    int channels;     /* all nodes need the same number, in the same order */
    double retune_s;
    aj_key key;
    /* A packet that would wait longer for its first transmission, at the present rate, is refused.
     * 0 leaves only the limit of the queue's memory. */
    double max_queue_s;
    int threads; /* 0 is one for each core; the results do not depend on it */
    /* Makes a run without a key repeatable. 0 takes the system's random source, as a real radio
     * should, and as a link with a key always does. */
    uint64_t seed;
    /* Each may be NULL. They are called within aj_transceiver_work(). */
    void (*on_sent)(void* context, const aj_sent_span* span);
    void (*on_heard)(void* context, const aj_heard_burst* burst);
    void* context;
} aj_transceiver_config;

AJ_API aj_transceiver_config aj_transceiver_defaults(void);

typedef struct aj_transceiver aj_transceiver;

AJ_API aj_status aj_transceiver_create(const aj_transceiver_config* config,
                                       aj_transceiver** transceiver);
AJ_API void aj_transceiver_destroy(aj_transceiver* transceiver);

/* Copies a packet of 0 to AJ_MAX_PACKET_BYTES, or returns AJ_ERROR_FULL. The packet is dropped if
 * its first transmission has not begun `deadline_s` from now; 0 is no deadline. */
AJ_API aj_status aj_transceiver_send(aj_transceiver* transceiver, const uint8_t* bytes,
                                     size_t length, double deadline_s);

/* Whether the queue would take a packet of this length now. Asking counts no refusal. */
AJ_API bool aj_transceiver_has_room(const aj_transceiver* transceiver, size_t length);

/* The peer's next packet, or NULL. It lasts until the next call of this function. Packets that are
 * not fetched hold the peer back, and none is lost. */
AJ_API const uint8_t* aj_transceiver_receive(aj_transceiver* transceiver, size_t* length);

/* Takes any number of samples from each receive antenna, and writes as many for each transmit
 * antenna. Read the channel after each call. */
AJ_API void aj_transceiver_work(aj_transceiver* transceiver, const aj_complex* const* heard,
                                aj_complex* const* sent, size_t count);

/* Reports lost samples, as after a radio's overflow. Time advances by them, and what would have
 * been sent meanwhile is lost. A burst that is cut gets no span that ends it. */
AJ_API void aj_transceiver_skip(aj_transceiver* transceiver, uint64_t count);

/* Takes effect once the burst that is being written has ended. Bursts never overlap. */
AJ_API aj_status aj_transceiver_set_latency(aj_transceiver* transceiver, double latency_s);
AJ_API void aj_transceiver_set_canceller(aj_transceiver* transceiver, bool on);

/* The channel changes only at the end of a call of aj_transceiver_work(). The radio then retunes
 * right after the samples just written, and may be deaf and mute for `retune_s`. With several
 * channels, keep the calls under 2 ms or so, since the other nodes do not wait longer. */
typedef struct {
    int channel;  /* it starts at 0 */
    int64_t time; /* at which the latest retune begins */
} aj_tuning;

AJ_API aj_tuning aj_transceiver_read_tuning(const aj_transceiver* transceiver);

typedef struct {
    uint64_t packets_queued;
    uint64_t packets_refused;
    uint64_t packets_expired; /* dropped at their deadline */
    uint64_t packets_acknowledged;
    uint64_t bytes_acknowledged;
    uint64_t packets_delivered; /* fetched with aj_transceiver_receive() */
    uint64_t bytes_delivered;
    uint64_t bursts_sent;
    uint64_t samples_sent;
    uint64_t blocks_sent;
    uint64_t blocks_repeated; /* of those sent */
    uint64_t bursts_heard;
    uint64_t bursts_rejected; /* of those heard: damaged, forged, replayed or of an old session */
    uint64_t blocks_decoded;
    uint64_t blocks_failed;
    uint64_t blocks_combined; /* of those decoded: from more than one transmission */
    uint64_t restarts;        /* of the peer */
    /* Sent but not acknowledged when the peer restarted. They may or may not have arrived, and are
     * not sent again, so that none comes twice. */
    uint64_t packets_unconfirmed;
    uint64_t outages; /* times that contact was lost */
    uint64_t channel_changes;
    aj_demodulator_counters demodulator;
} aj_transceiver_counters;

AJ_API aj_transceiver_counters aj_transceiver_read_counters(const aj_transceiver* transceiver);

typedef enum { AJ_ROUTE_DIRECT, AJ_ROUTE_RELAYED } aj_route;

/* A scheme is -1 and a measurement NaN until there is one. */
typedef struct {
    int64_t time;
    bool has_heard_peer;      /* a session has begun */
    bool is_connected;        /* and the peer still answers */
    bool is_all_acknowledged; /* nothing is queued or in flight */
    int tx_mcs;
    int rx_mcs;
    double sinr_db;           /* of the latest burst heard, as in aj_heard_burst */
    aj_burst_quality quality; /* of the same burst: SNR, J/S and the kind of jammer */
    double tx_goodput_bps;    /* bits acknowledged in each second, over about the last half */
    double rx_goodput_bps;    /* the same for bits that arrived in order */
    double round_trip_s;      /* from sending a block to its acknowledgement, smoothed */
    double power_db;          /* against `amplitude`; 0 or less */
    aj_route route;           /* of this node's data; for a relay, whether it is in use */
    int channel;
    uint64_t queued_packets; /* that wait or are in flight */
    uint64_t queued_bytes;
    double queue_delay_s; /* that a new packet would wait for its first transmission */
} aj_transceiver_status;

AJ_API aj_transceiver_status aj_transceiver_read_status(const aj_transceiver* transceiver);

#endif

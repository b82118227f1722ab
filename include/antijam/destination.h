/* The destination node. It pairs a frame's bursts by source and sequence number, decodes from
 * whichever have come, and delivers each source's packets once and in order. */
#ifndef ANTIJAM_DESTINATION_H
#define ANTIJAM_DESTINATION_H

#include <antijam/jisiso.h>
#include <antijam/link.h>
#include <antijam/ofdm_demodulator.h>
#include <antijam/transfer_frame.h>

/* What became of a frame. The pointers last until the handler returns. */
typedef struct {
    uint8_t source_id;
    uint16_t sequence;
    bool delivered;
    bool direct;    /* it was decoded from the source's burst alone */
    unsigned heard; /* bit 0 for the source's burst, bit r for relay r's; 0 if none came */
    unsigned used;  /* the bits of `heard` that the last decoding used */
    int iterations;
    aj_burst_quality quality[AJ_MAX_PARTS]; /* of each burst heard */
    const uint8_t* bits;                    /* the decoder's k decisions; NULL if none came */
    int64_t start; /* of its first burst, in samples; for an unheard frame, where it was due */
    /* How many frames the report stands for, from `sequence` on. That is 1, but an outage of 32768
     * frames or more is reported in up to 1024 parts. */
    uint64_t frames;
    bool follows_uncounted_gap; /* see uncounted_gaps in aj_destination_counters */
} aj_frame_report;

typedef struct {
    aj_receiver_config receiver;
    aj_jisiso_config decoder;
    /* Cycles that a frame waits for its other bursts beyond their planned time, 1 to 1024. */
    int window;
    int64_t max_packet_bytes; /* a longer packet counts as lost */
    /* Each may be NULL. */
    void (*on_packet)(void* context, uint8_t source_id, const uint8_t* bytes, size_t length);
    void (*on_frame)(void* context, const aj_frame_report* report);
    void (*on_burst)(void* context, const aj_ofdm_burst* burst);
    void* context;
    int threads; /* 0, the default, is one for each core; the packets do not depend on it */
} aj_destination_config;

AJ_API aj_destination_config aj_destination_defaults(void);

/* Frames missed before the first one heard from a source, or after the last, cannot be known. */
typedef struct {
    uint64_t frames_delivered;
    uint64_t frames_direct;
    uint64_t frames_lost;
    uint64_t packets_delivered;
    uint64_t packets_lost; /* at least; a run of unheard frames may hide several */
    uint64_t source_bursts;
    uint64_t relay_bursts;
    uint64_t duplicates; /* frames that came again, as replays do, or after they were given up */
    uint64_t restarts;   /* of a source's sequence numbers */
    aj_demodulator_counters demodulator;
    uint64_t frames_decoded; /* delivered, or waiting for earlier ones */
    uint64_t weak_bursts;    /* bursts that the search missed, read where they were due */
    uint64_t
        frames_refined; /* delivered only after the decoder had helped to estimate the channel */
    uint64_t mistimed_relay_bursts; /* half a cycle or more away from the slot plan */
    int64_t heard_relay_delay;      /* the relay delay, in cycles, of the latest mistimed burst */
    /* Restarts and outages that may hide lost frames which `frames_lost` does not count. */
    uint64_t uncounted_gaps;
} aj_destination_counters;

typedef struct aj_destination aj_destination;

AJ_API aj_status aj_destination_create(const aj_link* link, const aj_destination_config* config,
                                       aj_destination** destination);
AJ_API void aj_destination_destroy(aj_destination* destination);

/* A handler that feeds an aj_transfer_receiver. It gets each frame of a transfer and each plain
 * packet, with the config's context. Of a transfer, `on_packet` gets only the data frames. */
typedef void (*aj_transfer_handler)(void* context, const aj_transfer_frame* frame);
AJ_API void aj_destination_on_transfer(aj_destination* destination, aj_transfer_handler handler);

/* Forgets all samples, frames and sources. The counters go on, and replays stay refused. */
AJ_API void aj_destination_reset(aj_destination* destination);
AJ_API void aj_destination_set_canceller(aj_destination* destination, bool on);

/* The packets do not depend on how the input is chunked, but the frames of one call are decoded
 * side by side, so long calls are faster. No frame waits for a later call to fill a batch. */
AJ_API void aj_destination_receive(aj_destination* destination, const aj_complex* const* in,
                                   size_t count);

/* Reports `count` lost samples, as after a radio's overflow. The stream index advances by them. */
AJ_API void aj_destination_skip(aj_destination* destination, uint64_t count);

/* At the end of the input: delivers what it can, counts the rest as lost, and resets all but its
 * estimates of the radio's DC offset and IQ imbalance. */
AJ_API void aj_destination_flush(aj_destination* destination);

AJ_API aj_destination_counters aj_destination_read_counters(const aj_destination* destination);

#endif

/* The half-duplex decode-and-forward relay. It takes its timing from the source's bursts. */
#ifndef ANTIJAM_RELAY_H
#define ANTIJAM_RELAY_H

#include <antijam/jisiso.h>
#include <antijam/link.h>
#include <antijam/ofdm_demodulator.h>

typedef enum {
    AJ_FORWARD_SELECTIVE, /* only frames with a good CRC, or with a key only authentic ones */
    AJ_FORWARD_ALWAYS,
} aj_forwarding;

/* "selective" or "always" */
AJ_API aj_status aj_forwarding_parse(const char* text, aj_forwarding* forwarding);

typedef struct {
    aj_header header;
    aj_burst_quality quality;
    bool crc_ok;
    bool forwarded;
    int64_t start; /* of the source's burst, in samples */
} aj_relay_report;

typedef struct {
    int index; /* its slot and interleaver: 1 to the code's relays */
    aj_forwarding forwarding;
    double amplitude;
    aj_receiver_config receiver;
    aj_algorithm algorithm;
    int64_t lead; /* samples that an answer needs to reach the antennas; one due sooner is late */
    void (*on_frame)(void* context, const aj_relay_report* report); /* may be NULL */
    void* context;
    void (*on_burst)(void* context, const aj_ofdm_burst* burst); /* may be NULL */
    int threads; /* 0, the default, is one for each core; the answers do not depend on it */
} aj_relay_config;

AJ_API aj_relay_config aj_relay_defaults(void);

typedef struct {
    uint64_t frames_heard;
    uint64_t frames_bad_crc;
    uint64_t frames_forwarded;
    uint64_t frames_late;    /* dropped because their slot had begun, or was taken */
    uint64_t unkeyed_bursts; /* a lower bound on those that reached a keyed relay */
    uint64_t foreign_bursts;
    /* Of an adaptive partner. */
    uint64_t own_parities;
    uint64_t partner_timeouts;
    uint64_t work_shed; /* as in aj_demodulator_counters */
} aj_relay_counters;

typedef struct aj_relay aj_relay;

AJ_API aj_status aj_relay_create(const aj_link* link, const aj_relay_config* config,
                                 aj_relay** relay);
AJ_API void aj_relay_destroy(aj_relay* relay);

/* Drops all samples and waiting bursts, and counts the next sample as index 0. */
AJ_API void aj_relay_reset(aj_relay* relay);
AJ_API void aj_relay_set_canceller(aj_relay* relay, bool on);

/* Listens to `count` samples of each antenna, except while its own bursts are due. */
AJ_API void aj_relay_receive(aj_relay* relay, const aj_complex* const* in, size_t count);

/* Reports `count` lost samples, as after a radio's overflow. The stream index advances by them. */
AJ_API void aj_relay_skip(aj_relay* relay, uint64_t count);

AJ_API bool aj_relay_has_burst(const aj_relay* relay);

/* Writes the next burst for each antenna and returns its length, or 0 if none waits. It is due when
 * the sample with index *start is received. */
AJ_API size_t aj_relay_next_burst(aj_relay* relay, aj_complex* const* out, int64_t* start);

/* Receives and sends at once: output sample n is what the relay sends while it receives input
 * sample n. The output does not depend on how the input is chunked. */
AJ_API void aj_relay_stream(aj_relay* relay, const aj_complex* const* in, aj_complex* const* out,
                            size_t count);

/* Call at the end of the input, so that an adaptive partner's source stops waiting for the
 * relay. */
AJ_API void aj_relay_finish(aj_relay* relay);

AJ_API aj_relay_counters aj_relay_read_counters(const aj_relay* relay);

#endif

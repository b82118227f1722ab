/* The control message that every burst of a two-way link carries, and its bits.
 * docs/two-way-protocol.md lists them. */
#ifndef AJ_MAC_TWO_WAY_CONTROL_H
#define AJ_MAC_TWO_WAY_CONTROL_H

#include "mac/two_way/ranges.h"

#include <antijam/transceiver.h>

/* The leader is the end with the lower address. An end's role also names the stream that it sends.
 */
typedef enum { AJ_LEADER, AJ_FOLLOWER, AJ_RELAY, AJ_ROLES } aj_role;

static inline aj_role aj_other_end(aj_role end) {
    return end == AJ_LEADER ? AJ_FOLLOWER : AJ_LEADER;
}

enum {
    AJ_TICK = 128, /* samples; the unit of time on the air */
    AJ_MAX_GRANTS = 7,
    AJ_MAX_ACK_RANGES = 31,
    AJ_MAX_RUNS = 15,
    AJ_OFFSET_BITS = 24,
    AJ_SERIAL_BITS = 8,
    AJ_POSITION_SHIFT = 20,
    AJ_MAX_ATTENUATION = 15, /* steps of 2 dB */
};

/* What a receiver recommends to the node that it hears. */
typedef struct {
    bool is_set;
    uint8_t mcs;
    uint8_t control_mcs; /* for a burst without data */
    uint8_t safe_mcs;    /* for a few bytes, which should not have to wait for a repeat */
    uint8_t repeat_mcs;  /* for blocks of which it has soft bits, and so needs fewer */
    uint8_t loss; /* the sixteenths of the data scheme's rate that repeats are expected to cost */
    uint8_t attenuation;
    bool wants_dense_pilots;
    bool hears_pulses; /* of a jammer, which take short bursts whole */
    bool is_reliable;  /* it misses few of that node's turns */
} aj_advice;

/* Names a hello that was heard. Only a node that heard it can know this. */
typedef struct {
    bool is_set;
    uint32_t identity; /* its lowest bits */
    uint32_t number;
} aj_echo;

/* Times are in ticks from the end of the burst. */
typedef struct {
    bool is_for_relay;
    uint8_t mcs; /* for an owner that has no advice */
    uint32_t start;
    uint32_t length;
} aj_grant;

/* What the leader decides. The relay passes it on. */
typedef struct {
    bool is_set;
    bool is_call;
    bool is_idle;
    bool is_relayed;
    uint8_t timeout; /* see aj_log_code() */
    uint8_t next_channel;
    bool has_move;
    uint32_t move_start;
    uint8_t grant_count;
    aj_grant grants[AJ_MAX_GRANTS];
} aj_schedule_message;

typedef struct {
    bool is_set;
    uint64_t session;
    uint64_t follower;     /* its identity */
    uint32_t positions[2]; /* of both streams, for a relay that joins late */
} aj_offer;

/* What the leader must know of another node to plan its slots. */
typedef struct {
    bool is_set;
    uint8_t backlog[2]; /* of each stream; see aj_log_code() */
    uint8_t control_size;
    bool is_idle;
    uint8_t next_channel;
} aj_demand;

/* What the relay has heard from the follower since its last slot. */
typedef struct {
    bool is_set;
    uint16_t session_tag;
    uint8_t latency;
    aj_advice advice; /* to the relay */
    aj_demand demand;
    bool has_identity;
    uint64_t identity;
} aj_follower_report;

typedef struct {
    bool is_set;
    uint32_t delivered; /* the lowest bits of the offset below which the far end has all */
    bool is_full;       /* send nothing new */
    bool is_cut_short;  /* it says nothing of what lies past its last range */
    uint8_t serial;     /* of the latest burst with data that was heard */
    uint8_t heard;      /* bit i for burst serial - i */
    uint8_t range_count;
    struct {
        uint32_t gap; /* from the end of the range before, or from `delivered` */
        uint32_t length;
    } ranges[AJ_MAX_ACK_RANGES];
} aj_ack;

/* Bytes of the stream that fill consecutive blocks. Only the last block may be partly filled. */
typedef struct {
    uint64_t offset; /* only its lowest AJ_OFFSET_BITS are sent */
    uint32_t length;
    uint8_t redundancy_version;
} aj_run;

typedef struct {
    uint16_t session_tag; /* 0 for no session */
    uint8_t latency;      /* see aj_log_code() */
    bool has_two_antennas;
    bool ends_slot;
    bool wants_echo;
    aj_advice advice[AJ_ROLES]; /* to each of the other two */
    aj_echo echoes[AJ_ROLES];
    aj_schedule_message schedule;
    aj_offer offer;
    aj_demand demand;
    aj_follower_report report;
    aj_ack ack;
    uint8_t serial;
    uint8_t run_count;
    aj_run runs[AJ_MAX_RUNS];
} aj_control;

/* Returns the bytes that the message takes. Only those within `size` are written, and the rest of
 * `size` is zero. */
size_t aj_control_write(const aj_control* control, aj_role sender, uint8_t* bytes, size_t size);

/* False if the message runs past `size`. Any bits give fields that are within their arrays. */
bool aj_control_read(const uint8_t* bytes, size_t size, aj_role sender, aj_control* control);

/* A count in one byte: code c stands for 2^(c / 8), and 0 for 0. Coding rounds up. */
uint8_t aj_log_code(double value);
int64_t aj_log_value(uint8_t code);

#endif

/* The source node: cuts packets into frames and sends one frame in each cycle. */
#ifndef ANTIJAM_SOURCE_H
#define ANTIJAM_SOURCE_H

#include <antijam/link.h>
#include <antijam/transfer_frame.h>

/* As a first sequence number, this means 0 without a key. With a key it means a random number, so
 * that no two starts send the same bursts. */
enum { AJ_DEFAULT_SEQUENCE = -1 };

/* Resolves AJ_DEFAULT_SEQUENCE to a number. Any other value is returned unchanged. */
AJ_API int aj_first_sequence(int given, const aj_key* key);

typedef struct {
    int source_id;      /* 0 to AJ_MAX_SOURCE_ID */
    int first_sequence; /* 0 to 65535, or AJ_DEFAULT_SEQUENCE */
    double amplitude;
    /* A packet that would take the queue past this is refused, unless the queue is empty. */
    int64_t max_queue_bytes;
    int start_delay; /* samples of silence before the stream's first cycle */
    /* A packet that would wait longer for those before it, in seconds of the link's time, is
     * refused too. 0 is no limit. */
    double max_queue_s;
} aj_source_config;

AJ_API aj_source_config aj_source_defaults(void);

typedef struct {
    uint64_t packets_sent;
    uint64_t packets_refused;
    uint64_t frames_sent;
    uint64_t queued_packets;
    uint64_t queued_bytes;
    uint16_t next_sequence;
} aj_source_counters;

typedef struct aj_source aj_source;

AJ_API aj_status aj_source_create(const aj_link* link, const aj_source_config* config,
                                  aj_source** source);
AJ_API void aj_source_destroy(aj_source* source);

/* Copies a packet of any length, or returns AJ_ERROR_FULL. */
AJ_API aj_status aj_source_send(aj_source* source, const uint8_t* bytes, size_t length);

/* Whether the queue would take a packet of this length now. Asking counts no refusal. */
AJ_API bool aj_source_has_room(const aj_source* source, size_t length);

/* Copies a frame of a transfer. It goes out under its own sequence number, and packets count on
 * from there. Only data frames count as packets sent. */
AJ_API aj_status aj_source_send_frame(aj_source* source, const aj_transfer_frame* frame);

/* Writes the next frame's burst for each antenna and returns its length, or 0 if none waits. */
AJ_API size_t aj_source_next_burst(aj_source* source, aj_complex* const* out);

/* Gives the bursts in their slots, with zeros between. Writes `count` samples; but if `ending`, it
 * stops once the queue is empty and the relays have had their time. Returns how many it wrote. */
AJ_API size_t aj_source_stream(aj_source* source, aj_complex* const* out, size_t count,
                               bool ending);

typedef struct {
    int64_t start; /* in samples of the stream */
    size_t length;
    uint16_t sequence; /* of its first frame */
    size_t frames;
} aj_sent_burst;

/* aj_source_stream() calls `handler` as each burst begins. NULL ends that. */
typedef void (*aj_sent_burst_handler)(void* context, const aj_sent_burst* burst);
AJ_API void aj_source_on_burst(aj_source* source, aj_sent_burst_handler handler, void* context);

/* These keep an adaptive partner's clock right. `note_silence`: the caller has put `count` zeros of
 * its own into the stream. `rewind`: a new stream begins. */
AJ_API void aj_source_note_silence(aj_source* source, size_t count);
AJ_API void aj_source_rewind(aj_source* source);

/* A lower bound on the samples that aj_source_stream() can write before a cycle stays empty. */
AJ_API size_t aj_source_samples_ready(const aj_source* source);

typedef struct {
    size_t antennas;
    size_t frame_bytes;
    size_t burst_length; /* samples */
    size_t cycle;        /* samples */
    size_t max_queue_bytes;
    double sample_rate;
    double amplitude;
    size_t burst_frames; /* in a full burst; more than 1 only in burst format 3 */
} aj_source_shape;

AJ_API aj_source_shape aj_source_read_shape(const aj_source* source);
AJ_API aj_source_counters aj_source_read_counters(const aj_source* source);

#endif

/* The frames that a destination has heard of lately. It pairs their bursts, and lets each source's
 * frames go in order: a decoded frame as soon as those before it have gone, any other when its time
 * is up.
 *
 * On a keyed link a source's frames form a track for each of its sessions. So a recorded frame can
 * at most begin a track of its own, and disturbs no other. */
#ifndef AJ_LINK_FRAME_WINDOW_H
#define AJ_LINK_FRAME_WINDOW_H

#include "base/pool.h"
#include "crypto/replay_guard.h"
#include "link/assembler.h"
#include "link/frame_format.h"

#include <antijam/destination.h>

typedef struct {
    aj_header header;
    aj_frame_report report;
    aj_frame_label label; /* once it is decoded */
    uint8_t track;        /* its place among the window's sources */
    int64_t time;         /* of its first burst */
    enum {
        AJ_FRAME_WAITING,
        /* Its number does not follow the source's others. If it decodes it is a duplicate or the
         * source has restarted; if not, its header may have been false. */
        AJ_FRAME_STRAY,
        AJ_FRAME_GONE,    /* kept to absorb its later bursts */
        AJ_FRAME_RETIRED, /* gone, and from before a restart */
        AJ_FRAME_VOID,    /* a replay, which stands for nothing */
    } state;
    float* codeword;
    const float* parts[AJ_MAX_PARTS];
    uint64_t serials[AJ_MAX_PARTS]; /* of the bursts that the parts came in */
    struct {
        int64_t start;
        uint8_t slot;
        bool reused_remedy;
    } bursts[AJ_MAX_PARTS]; /* those that were heard */
    bool awaits_review;
    uint8_t* bits;
    uint8_t* bytes;
} aj_pending_frame;

enum { AJ_REMEMBERED_FRAMES = 256 };

typedef struct {
    bool is_known;
    uint16_t next_sequence;
    /* On a keyed link: the header of this track's latest authentic frame, or of its first one. */
    aj_header latest;
    int64_t latest_time;
    bool is_taken;
    bool is_authentic;
    int64_t time; /* of the last frame that went */
    aj_assembler assembler;
    struct {
        uint32_t crc;
        uint16_t sequence;
        enum { AJ_FATE_UNKNOWN, AJ_FATE_DELIVERED, AJ_FATE_LOST } fate : 8;
    } recent[AJ_REMEMBERED_FRAMES];
} aj_source_record;

typedef struct {
    const aj_destination_config* config;
    aj_transfer_handler on_transfer;
    aj_destination_counters* counters;
    int64_t cycle;
    int64_t lifetime;
    aj_pending_frame* frames; /* a ring, oldest first */
    size_t capacity;
    size_t oldest;
    size_t count;
    aj_source_record* sources;
    aj_frame_format format;
    aj_replay_guard guard;
} aj_frame_window;

/* Times are in samples. The config and the counters must outlive the window. */
aj_status aj_frame_window_init(aj_frame_window* window, aj_pool* pool,
                               const aj_destination_config* config,
                               aj_destination_counters* counters, size_t cycle,
                               size_t planned_cycles, aj_frame_format format,
                               size_t codeword_length);

/* Forgets all but what the replay guard knows, and frees what the sources' packets took. */
void aj_frame_window_clear(aj_frame_window* window);
void aj_frame_window_release(aj_frame_window* window);

/* The newest frame with this number, or NULL. */
aj_pending_frame* aj_frame_window_find(const aj_frame_window* window, const aj_header* header);

/* The frame that a burst belongs to, new or not; NULL if that frame needs no more bursts. */
aj_pending_frame* aj_frame_window_admit(aj_frame_window* window, const aj_header* header,
                                        int64_t time);

/* Call when a frame has been read and is good. */
void aj_frame_window_decoded(aj_frame_window* window, aj_pending_frame* frame);

void aj_frame_window_expire(aj_frame_window* window, int64_t now);
void aj_frame_window_flush(aj_frame_window* window);

static inline bool aj_frame_wants_bursts(const aj_pending_frame* frame) {
    return frame->state <= AJ_FRAME_STRAY && !frame->report.delivered;
}

static inline bool aj_same_number(const aj_header* a, const aj_header* b) {
    return a->source_id == b->source_id && aj_frame_counter(a) == aj_frame_counter(b);
}

static inline unsigned aj_burst_bit(const aj_header* header) {
    return header->slot > AJ_MAX_RELAYS ? 1 : 1U << header->slot;
}

#endif

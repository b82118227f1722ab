/* Files and endless streams over a one-way link that loses frames. A transfer describes itself by
 * its length and SHA-256, and carries Reed-Solomon repair frames. docs/files.md has the format.
 *
 * A file is one segment, however long. A stream is cut into segments, each described and repaired
 * by itself. Both ends keep the bytes on disk, so their memory hardly grows with the length. */
#ifndef ANTIJAM_TRANSFER_H
#define ANTIJAM_TRANSFER_H

#include <antijam/transfer_frame.h>

enum {
    AJ_TRANSFER_VERSION = 1,
    AJ_DIGEST_BYTES = 32,
    AJ_MAX_REPAIR = 10,
    AJ_STREAM_SEGMENT_FRAMES = 1024,
};

typedef struct {
    int file;           /* an ordinary file's descriptor, which is only read; -1 for a stream */
    int frame_bytes;    /* as aj_link_frame_bytes() gives */
    double repair;      /* repair frames for each data frame, 0 to AJ_MAX_REPAIR */
    int repeat;         /* rounds of each segment; for a file, 0 is for ever */
    int first_sequence; /* 0 to 65535 */
} aj_transfer_sender_config;

AJ_API aj_transfer_sender_config aj_transfer_sender_defaults(void);

typedef struct {
    bool is_done;
    uint64_t bytes;        /* of the file, or of the stream so far */
    uint64_t round_frames; /* of all kinds, in one round of the latest segment */
    uint64_t data_frames;  /* these three count the frames given so far */
    uint64_t repair_frames;
    uint64_t description_frames;
} aj_transfer_sender_status;

typedef struct aj_transfer_sender aj_transfer_sender;

AJ_API aj_status aj_transfer_sender_create(const aj_transfer_sender_config* config,
                                           aj_transfer_sender** sender);
AJ_API void aj_transfer_sender_destroy(aj_transfer_sender* sender);

/* How many bytes of a stream the sender can take now: 0 while it is sending a segment. */
AJ_API size_t aj_transfer_sender_room(const aj_transfer_sender* sender);

/* Returns how many it took. A segment ends by itself when it is full. */
AJ_API size_t aj_transfer_sender_write(aj_transfer_sender* sender, const uint8_t* bytes,
                                       size_t count);

/* Ends the segment early, or with `is_last` the whole stream. Does nothing while there is no
 * room. */
AJ_API void aj_transfer_sender_cut(aj_transfer_sender* sender, bool is_last);

/* The next frame, whose bytes last until the next call. They are NULL if no frame is ready: a
 * stream needs more input, or the file is still being hashed, at one megabyte per call. */
AJ_API aj_status aj_transfer_sender_next(aj_transfer_sender* sender, aj_transfer_frame* frame);

AJ_API aj_transfer_sender_status aj_transfer_sender_read_status(const aj_transfer_sender* sender);

/* Where data frame `index` stands among all frames of a round, for a file of `length` bytes. */
AJ_API aj_status aj_transfer_place_of(const aj_transfer_sender_config* config, uint64_t length,
                                      uint64_t index, uint64_t* place);

/* The output is `path`, or else `file`, or else `on_bytes`. */
typedef struct {
    /* An empty ordinary file, open for reading and writing, that gets each byte at its offset.
     * With -1, `on_bytes` gets them in order as each segment ends, with zeros for what is missing.
     */
    int file;
    int scratch;       /* another such file, for repair frames; with -1 it makes its own */
    int64_t max_bytes; /* a transfer that claims more is refused */
    /* Each may be NULL. `on_bytes` returns false, with errno set, if it fails. */
    bool (*on_bytes)(void* context, const uint8_t* bytes, size_t count);
    void (*on_missing)(void* context, uint64_t offset, uint64_t count); /* as each segment ends */
    void* context;
    /* A sentence for the user, as soon as something is ignored or begins again. May be NULL. */
    void (*on_notice)(void* context, const char* text);
    /* The name of an ordinary file, or NULL. A poor reception never destroys an older file of this
     * name, and a later receiver with the same path goes on where this one stopped. */
    const char* path;
} aj_transfer_receiver_config;

AJ_API aj_transfer_receiver_config aj_transfer_receiver_defaults(void);

typedef enum {
    AJ_TRANSFER_NOTHING,
    AJ_TRANSFER_UNVERIFIED,  /* plain packets alone came, and were written one after the other */
    AJ_TRANSFER_UNDESCRIBED, /* frames of a transfer came, but no description that was accepted */
    AJ_TRANSFER_INCOMPLETE,
    AJ_TRANSFER_VERIFIED, /* the output is the whole transfer and nothing else */
} aj_transfer_state;

typedef struct {
    aj_transfer_state state;
    bool is_stream;
    bool is_length_known;            /* false for a stream until its last segment is described */
    uint64_t length;                 /* as far as it is known */
    uint8_t digest[AJ_DIGEST_BYTES]; /* the SHA-256 that the latest segment should have */
    uint64_t frames_needed;          /* the data frames in that segment */
    uint64_t frames_still_needed;
    uint64_t bytes_received;
    uint64_t bytes_missing; /* in the segments that have ended */
    uint64_t frames_repaired;
    uint64_t checksum_failures;  /* after each, the segment is received again */
    uint64_t other_descriptions; /* of transfers other than the one described here */
    uint64_t other_packets;      /* plain ones beside a transfer, which are ignored */
    uint64_t refused_descriptions;
    char refusal[160];      /* why the last description was refused */
    uint64_t restarts;      /* how often another stream took over; `length` then counts them all */
    uint64_t bytes_resumed; /* of bytes_received, those that earlier runs brought */
    bool can_resume;        /* once finished: a later receiver can add to the file */
} aj_transfer_receiver_status;

/* A receiver collects several transfers at the same time. The output gets the first file that is
 * whole, or a stream and any that begin after it. docs/files.md has the rules. */
typedef struct aj_transfer_receiver aj_transfer_receiver;

AJ_API aj_status aj_transfer_receiver_create(const aj_transfer_receiver_config* config,
                                             aj_transfer_receiver** receiver);
AJ_API void aj_transfer_receiver_destroy(aj_transfer_receiver* receiver);

/* Frames may be missing, repeated, out of order, or of other transfers. It fails only on a file or
 * memory error, and ignores all frames after that. */
AJ_API aj_status aj_transfer_receiver_take(aj_transfer_receiver* receiver,
                                           const aj_transfer_frame* frame);

/* If the output is a file, writes what a stream's unfinished segment holds. Reception goes on. */
AJ_API aj_status aj_transfer_receiver_flush(aj_transfer_receiver* receiver);

/* Call when no more frames will come. It writes what it has, and reports what is missing. */
AJ_API aj_status aj_transfer_receiver_finish(aj_transfer_receiver* receiver);

AJ_API aj_transfer_receiver_status
aj_transfer_receiver_read_status(const aj_transfer_receiver* receiver);

/* With a `path`: the name of the file that holds the received bytes. An incomplete file may lie
 * beside the output. Empty until there is a file, and valid until the next call. */
AJ_API const char* aj_transfer_receiver_path(const aj_transfer_receiver* receiver);

#endif

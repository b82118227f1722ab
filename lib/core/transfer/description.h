/* A segment's description: the 60 bytes that docs/files.md lays out. */
#ifndef AJ_TRANSFER_DESCRIPTION_H
#define AJ_TRANSFER_DESCRIPTION_H

#include <antijam/transfer.h>

enum {
    AJ_DESCRIPTION_BYTES = 60,
    /* An epoch is half the range of the sequence numbers, so it resolves their wrap-around. */
    AJ_EPOCH_FRAMES = 1 << 15,
    /* A description frame's tag is its piece's number, above this many bits of the CRC. */
    AJ_PIECE_CHECK_BITS = 7,
};

typedef struct {
    bool is_stream;
    bool is_last;
    uint32_t stream_id;
    uint64_t offset;
    uint64_t length;
    uint32_t repair_frames;
    uint8_t digest[AJ_DIGEST_BYTES];
    /* These two change while the segment is sent. */
    uint16_t first_sequence; /* of the round */
    uint16_t epoch;          /* the description's position in the round, in epochs */
} aj_description;

/* A hash that identifies a segment. It is the same in every round. */
uint64_t aj_description_key(const aj_description* description);

/* The tag of the data or repair frame that carries this symbol. */
uint16_t aj_symbol_tag(uint64_t key, uint32_t symbol);

/* Frames shorter than a description carry a piece of it each. */
static inline size_t aj_description_pieces(size_t frame_bytes) {
    return (AJ_DESCRIPTION_BYTES + frame_bytes - 1) / frame_bytes;
}

/* Fills a frame, and returns its tag. */
uint16_t aj_description_write(const aj_description* description, size_t piece, size_t frame_bytes,
                              uint8_t* frame);

/* Collects a description's pieces, which may come from different copies. Start it zeroed. */
typedef struct {
    struct {
        uint8_t bytes[AJ_DESCRIPTION_BYTES];
        uint64_t pieces_held;
        size_t frame_bytes;
    } begun[1 << AJ_PIECE_CHECK_BITS];
} aj_description_reader;

/* The version of the description that this frame completes, or 0 if it completes none.
 * `description` is filled in only if the version is AJ_TRANSFER_VERSION. */
int aj_description_read(aj_description_reader* reader, const aj_transfer_frame* frame,
                        aj_description* description);

#endif

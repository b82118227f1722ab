#include "transfer/description.h"

#include "base/numeric.h"
#include "transfer/file_io.h"

#include <antijam/crc.h>
#include <antijam/random.h>

#include <sodium.h>
#include <string.h>

enum { STEADY_BYTES = 52, CHECKED_BYTES = 56, STREAM_FLAG = 1, LAST_FLAG = 2 };

static void pack(const aj_description* self, uint8_t* bytes) {
    uint8_t* at = bytes;
    aj_put_number(
        &at, AJ_TRANSFER_VERSION << 4 | self->is_stream * STREAM_FLAG | self->is_last * LAST_FLAG,
        1);
    aj_put_number(&at, self->stream_id, 4);
    aj_put_number(&at, self->offset, 6);
    aj_put_number(&at, self->length, 5);
    aj_put_number(&at, self->repair_frames, 4);
    memcpy(at, self->digest, AJ_DIGEST_BYTES);
    at += AJ_DIGEST_BYTES;
    aj_put_number(&at, self->first_sequence, 2);
    aj_put_number(&at, self->epoch, 2);
    aj_put_number(&at, aj_crc32(0, bytes, CHECKED_BYTES), 4);
}

static int unpack(const uint8_t* bytes, aj_description* self) {
    const uint8_t* at = bytes + CHECKED_BYTES;
    if (aj_get_number(&at, 4) != aj_crc32(0, bytes, CHECKED_BYTES))
        return 0;
    const int version = bytes[0] >> 4;
    if (version != AJ_TRANSFER_VERSION)
        return version;
    at = bytes + 1;
    self->is_stream = bytes[0] & STREAM_FLAG;
    self->is_last = bytes[0] & LAST_FLAG;
    self->stream_id = (uint32_t)aj_get_number(&at, 4);
    self->offset = aj_get_number(&at, 6);
    self->length = aj_get_number(&at, 5);
    self->repair_frames = (uint32_t)aj_get_number(&at, 4);
    memcpy(self->digest, at, AJ_DIGEST_BYTES);
    at += AJ_DIGEST_BYTES;
    self->first_sequence = (uint16_t)aj_get_number(&at, 2);
    self->epoch = (uint16_t)aj_get_number(&at, 2);
    return version;
}

uint64_t aj_description_key(const aj_description* description) {
    uint8_t bytes[AJ_DESCRIPTION_BYTES];
    uint8_t digest[AJ_DIGEST_BYTES];
    pack(description, bytes);
    crypto_hash_sha256(digest, bytes, STEADY_BYTES);
    const uint8_t* at = digest;
    return aj_get_number(&at, 8);
}

uint16_t aj_symbol_tag(uint64_t key, uint32_t symbol) {
    return aj_random_derive(key, symbol) % (1U << AJ_TRANSFER_TAG_BITS);
}

uint16_t aj_description_write(const aj_description* description, size_t piece, size_t frame_bytes,
                              uint8_t* frame) {
    uint8_t bytes[AJ_DESCRIPTION_BYTES];
    pack(description, bytes);
    const size_t start = piece * frame_bytes;
    memset(frame, 0, frame_bytes);
    memcpy(frame, bytes + start, aj_min(frame_bytes, AJ_DESCRIPTION_BYTES - start));
    return (uint16_t)(piece << AJ_PIECE_CHECK_BITS |
                      bytes[AJ_DESCRIPTION_BYTES - 1] % (1U << AJ_PIECE_CHECK_BITS));
}

int aj_description_read(aj_description_reader* reader, const aj_transfer_frame* frame,
                        aj_description* description) {
    const size_t pieces = aj_description_pieces(frame->length);
    const size_t piece = frame->tag >> AJ_PIECE_CHECK_BITS;
    if (piece >= pieces)
        return 0;
    const size_t check = frame->tag % (1U << AJ_PIECE_CHECK_BITS);
    const size_t start = piece * frame->length;
    uint8_t* bytes = reader->begun[check].bytes;
    uint64_t* held = &reader->begun[check].pieces_held;
    if (reader->begun[check].frame_bytes != frame->length)
        *held = 0;
    reader->begun[check].frame_bytes = frame->length;
    memcpy(bytes + start, frame->bytes, aj_min(frame->length, AJ_DESCRIPTION_BYTES - start));
    *held |= UINT64_C(1) << piece;
    const int version = *held == (UINT64_C(1) << pieces) - 1 ? unpack(bytes, description) : 0;
    if (version)
        *held = 0;
    return version;
}

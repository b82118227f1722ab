/* A frame of a file transfer, as a source takes it and a destination gives it back. Its kind and
 * tag travel in the header and the CRC, so a data frame has room for as many bytes as any other.
 * docs/files.md defines every bit. */
#ifndef ANTIJAM_TRANSFER_FRAME_H
#define ANTIJAM_TRANSFER_FRAME_H

#include <antijam/types.h>

enum { AJ_TRANSFER_TAG_BITS = 13 };

typedef enum {
    AJ_KIND_PACKET, /* no part of a transfer */
    AJ_KIND_DATA,
    AJ_KIND_SHORT_DATA, /* filled up with the byte 0x80 and then zeros */
    AJ_KIND_DESCRIPTION,
    AJ_KIND_REPAIR,
} aj_frame_kind;

typedef struct {
    aj_frame_kind kind;
    uint8_t source_id; /* ignored when sending: a source uses its own */
    uint16_t sequence;
    uint16_t tag;
    const uint8_t* bytes;
    size_t length; /* the link's frame_bytes; or of a whole packet, for AJ_KIND_PACKET */
} aj_transfer_frame;

#endif

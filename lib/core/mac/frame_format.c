#include "mac/frame_format.h"

#include "base/error.h"
#include "base/numeric.h"
#include "crypto/keystream.h"

#include <antijam/crc.h>
#include <antijam/mcs.h>

#include <string.h>

enum {
    FIELD_BYTES = 2,
    CRC_BYTES = AJ_FRAME_CRC_BITS / 8,
    MAX_BYTES = AJ_MAX_FRAME_BYTES + FIELD_BYTES + AJ_SEAL_BYTES
};

/* A sealed frame has a 3-bit kind code. Codes 0 to 3 are a packet's `first` and `last` flags, and
 * higher codes are the kinds of transfer frame. */
enum { LAST_PACKET_CODE = 3 };

aj_frame_format aj_frame_format_of(size_t k, const aj_key* key) {
    return (aj_frame_format){k, (k - aj_frame_overhead_bits(key)) / 8,
                             aj_derive_key(key, AJ_FOR_FRAMES), false};
}

aj_frame_format aj_mcs_frame_format(int block_size, const aj_key* key) {
    const size_t k = aj_block_bits(block_size);
    return (aj_frame_format){k, k / 8 - FIELD_BYTES - (key->is_set ? AJ_SEAL_BYTES : CRC_BYTES),
                             aj_derive_key(key, AJ_FOR_MCS_FRAMES), true};
}

aj_status aj_ffh_frame_format(const aj_ffh_link* link, aj_frame_format* format) {
    AJ_REQUIRE(link);
    AJ_TRY(aj_check_setting("frame_bytes", link->frame_bytes));
    const aj_key* key = &link->waveform.key;
    *format = aj_frame_format_of(8 * (size_t)link->frame_bytes + aj_frame_overhead_bits(key), key);
    return AJ_OK;
}

/* Of a frame of burst format 3. It covers the source and the sequence number too, so that a wrong
 * header cannot deliver right bytes. */
static void write_crc(const aj_header* header, const uint8_t* text, size_t length, uint8_t* to) {
    const uint8_t names[] = {header->source_id, (uint8_t)(header->sequence >> 8),
                             (uint8_t)header->sequence};
    const uint32_t crc = aj_crc32(aj_crc32(0, names, sizeof names), text, length);
    for (size_t i = 0; i < CRC_BYTES; ++i)
        to[i] = (uint8_t)(crc >> 8 * (CRC_BYTES - 1 - i));
}

void aj_frame_write_bytes(const aj_frame_format* format, const aj_header* header,
                          aj_frame_label label, const uint8_t* bytes, uint8_t* frame) {
    const unsigned code = label.kind == AJ_KIND_PACKET
                              ? (unsigned)(header->first << 1 | header->last)
                              : LAST_PACKET_CODE + label.kind;
    const unsigned fields = code << 13 | (header->last ? header->length : header->packet_check);
    const size_t length = FIELD_BYTES + format->capacity;
    uint8_t* text = memset(frame + (format->key.is_set ? AJ_SESSION_BYTES : 0), 0, length);
    text[0] = (uint8_t)(fields >> 8);
    text[1] = (uint8_t)fields;
    memcpy(text + FIELD_BYTES, bytes, header->length);
    if (format->key.is_set)
        aj_seal(&format->key, header, label.session, frame, length);
    else
        write_crc(header, text, length, text + length);
}

void aj_frame_write(const aj_frame_format* format, const aj_header* header, aj_frame_label label,
                    const uint8_t* bytes, uint8_t* bits) {
    if (!format->key.is_set) {
        aj_frame_pack(header, label.kind, bytes, format->k, bits);
        return;
    }
    uint8_t sealed[MAX_BYTES];
    aj_frame_write_bytes(format, header, label, bytes, sealed);
    memset(bits, 0, format->k);
    aj_unpack_bits(sealed, format->k / 8, bits);
}

/* The frame's fields and data, or NULL if it fails its check. */
static const uint8_t* checked_text(const aj_frame_format* format, uint8_t* frame,
                                   const aj_header* header, uint64_t* session) {
    const size_t length = FIELD_BYTES + format->capacity;
    if (format->key.is_set)
        return aj_unseal(&format->key, header, frame, length, session) ? frame + AJ_SESSION_BYTES
                                                                       : NULL;
    uint8_t crc[CRC_BYTES];
    write_crc(header, frame, length, crc);
    return memcmp(crc, frame + length, CRC_BYTES) == 0 ? frame : NULL;
}

bool aj_frame_read_bytes(const aj_frame_format* format, uint8_t* frame, aj_header* header,
                         aj_frame_label* label, uint8_t* bytes) {
    const uint8_t* text = checked_text(format, frame, header, &label->session);
    if (!text)
        return false;
    const unsigned code = text[0] >> 5;
    const uint16_t length_or_check = (text[0] << 8 | text[1]) & 0x1fff;
    const bool is_packet = code <= LAST_PACKET_CODE;
    const bool is_last = is_packet && code & 1;
    if ((is_last && length_or_check > format->capacity) ||
        (format->joins_packets && is_packet && code))
        return false;
    label->kind = is_packet ? AJ_KIND_PACKET : (aj_frame_kind)(code - LAST_PACKET_CODE);
    header->first = is_packet ? code >> 1 : aj_first_flag_of(label->kind);
    header->last = is_last;
    header->length = is_last ? length_or_check : (uint16_t)format->capacity;
    header->packet_check = is_last ? 0 : length_or_check;
    memcpy(bytes, text + FIELD_BYTES, format->capacity);
    return true;
}

bool aj_frame_read(const aj_frame_format* format, const uint8_t* bits, aj_header* header,
                   aj_frame_label* label, uint8_t* bytes) {
    if (!format->key.is_set)
        return aj_frame_unpack(header, bits, format->k, &label->kind, bytes);
    uint8_t sealed[MAX_BYTES];
    aj_pack_bits(bits, format->k / 8, sealed);
    return aj_frame_read_bytes(format, sealed, header, label, bytes);
}

bool aj_frame_is_good(const void* format, const aj_header* header, const uint8_t* bits) {
    aj_header completed = *header;
    uint8_t bytes[AJ_MAX_FRAME_BYTES];
    return aj_frame_read(format, bits, &completed, &(aj_frame_label){0}, bytes);
}

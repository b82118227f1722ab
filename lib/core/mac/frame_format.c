#include "mac/frame_format.h"

#include "base/error.h"
#include "base/numeric.h"
#include "crypto/keystream.h"

#include <string.h>

enum { FIELD_BYTES = 2, MAX_BYTES = AJ_MAX_FRAME_BYTES + FIELD_BYTES + AJ_SEAL_BYTES };

/* A sealed frame has a 3-bit kind code. Codes 0 to 3 are a packet's `first` and `last` flags, and
 * higher codes are the kinds of transfer frame. */
enum { LAST_PACKET_CODE = 3 };

aj_frame_format aj_frame_format_of(size_t k, const aj_key* key) {
    return (aj_frame_format){k, (k - aj_frame_overhead_bits(key)) / 8,
                             aj_derive_key(key, AJ_FOR_FRAMES)};
}

aj_status aj_ffh_frame_format(const aj_ffh_link* link, aj_frame_format* format) {
    AJ_REQUIRE(link);
    AJ_TRY(aj_check_setting("frame_bytes", link->frame_bytes));
    const aj_key* key = &link->waveform.key;
    *format = aj_frame_format_of(8 * (size_t)link->frame_bytes + aj_frame_overhead_bits(key), key);
    return AJ_OK;
}

void aj_frame_write(const aj_frame_format* format, const aj_header* header, aj_frame_label label,
                    const uint8_t* bytes, uint8_t* bits) {
    if (!format->key.is_set) {
        aj_frame_pack(header, label.kind, bytes, format->k, bits);
        return;
    }
    const unsigned code = label.kind == AJ_KIND_PACKET
                              ? (unsigned)(header->first << 1 | header->last)
                              : LAST_PACKET_CODE + label.kind;
    const unsigned fields = code << 13 | (header->last ? header->length : header->packet_check);
    uint8_t sealed[MAX_BYTES];
    uint8_t* text = memset(sealed + AJ_SESSION_BYTES, 0, FIELD_BYTES + format->capacity);
    text[0] = (uint8_t)(fields >> 8);
    text[1] = (uint8_t)fields;
    memcpy(text + FIELD_BYTES, bytes, header->length);
    aj_seal(&format->key, header, label.session, sealed, FIELD_BYTES + format->capacity);
    memset(bits, 0, format->k);
    for (size_t i = 0; i < format->k / 8; ++i)
        aj_put_bits(&bits, sealed[i], 8);
}

static bool read_sealed(const aj_frame_format* format, const uint8_t* bits, aj_header* header,
                        aj_frame_label* label, uint8_t* bytes) {
    uint8_t sealed[MAX_BYTES];
    for (size_t i = 0; i < format->k / 8; ++i)
        sealed[i] = (uint8_t)aj_take_bits(&bits, 8);
    if (!aj_unseal(&format->key, header, sealed, FIELD_BYTES + format->capacity, &label->session))
        return false;
    const uint8_t* text = sealed + AJ_SESSION_BYTES;
    const unsigned code = text[0] >> 5;
    const uint16_t length_or_check = (text[0] << 8 | text[1]) & 0x1fff;
    const bool is_packet = code <= LAST_PACKET_CODE;
    const bool is_last = is_packet && code & 1;
    if (is_last && length_or_check > format->capacity)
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
    return format->key.is_set ? read_sealed(format, bits, header, label, bytes)
                              : aj_frame_unpack(header, bits, format->k, &label->kind, bytes);
}

bool aj_frame_is_good(const void* format, const aj_header* header, const uint8_t* bits) {
    aj_header completed = *header;
    uint8_t bytes[AJ_MAX_FRAME_BYTES];
    return aj_frame_read(format, bits, &completed, &(aj_frame_label){0}, bytes);
}

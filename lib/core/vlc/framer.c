#include <antijam/vlc_framer.h>

#include "base/numeric.h"
#include "fec/protected_header.h"
#include "vlc/length_fields.h"

#include <string.h>

enum { VERSION = 1, VERSION_FIELD = 0, COUNT_FIELD, LENGTH_FIELDS };

struct aj_vlc_framer {
    aj_pool pool;
    aj_vlc code;
    aj_protected_header header;
    aj_vlc_decoder* decoder;
    size_t room; /* bits after the header */
    size_t max_symbols;
    uint8_t* bits;
};

static aj_status setup(aj_vlc_framer* self, const aj_vlc* code, int frame_bits) {
    AJ_TRY(aj_vlc_check(code));
    AJ_TRY(aj_check_setting("vlc_encoder.frame_bits", frame_bits));
    self->code = *code;
    self->header.field_count = LENGTH_FIELDS + aj_length_field_count(code);
    memset(self->header.widths, aj_bits_to_hold((size_t)frame_bits), self->header.field_count);
    self->header.widths[VERSION_FIELD] = 3;
    AJ_TRY(aj_protected_header_init(&self->header, &self->pool));
    self->room = (size_t)frame_bits - self->header.length;
    self->max_symbols =
        aj_min(self->room, (size_t)((double)self->room * aj_vlc_rate(code) / aj_vlc_entropy(code)));
    self->bits = AJ_TAKE(&self->pool, uint8_t, self->room);
    AJ_TRY(aj_vlc_decoder_create(code, self->room, &self->decoder));
    AJ_TRY(aj_pool_adopt(&self->pool, self->decoder));
    return aj_pool_status(&self->pool);
}

aj_status aj_vlc_framer_create(const aj_vlc* code, int frame_bits, aj_vlc_framer** framer) {
    AJ_CREATE(aj_vlc_framer, framer, setup(self, code, frame_bits));
}

void aj_vlc_framer_destroy(aj_vlc_framer* framer) {
    aj_destroy(framer);
}

size_t aj_vlc_framer_most_symbols(const aj_vlc_framer* framer) {
    return framer->max_symbols;
}

size_t aj_vlc_framer_pack(aj_vlc_framer* framer, const uint8_t* symbols, size_t count,
                          uint8_t* frame) {
    count = aj_min(count, framer->max_symbols);
    for (;;) {
        const aj_vlc_lengths lengths = aj_vlc_encode(&framer->code, symbols, count, NULL);
        if (aj_vlc_total(&lengths) <= framer->room)
            break;
        count = count * framer->room / aj_vlc_total(&lengths);
    }
    uint8_t* payload = frame + framer->header.length;
    memset(payload, 0, framer->room);
    const aj_vlc_lengths lengths = aj_vlc_encode(&framer->code, symbols, count, payload);
    uint32_t fields[AJ_MAX_HEADER_FIELDS] = {VERSION, (uint32_t)count};
    aj_lengths_to_fields(&framer->code, &lengths, fields + LENGTH_FIELDS);
    aj_protected_header_encode(&framer->header, fields, frame);
    return count;
}

size_t aj_vlc_framer_unpack(aj_vlc_framer* framer, const float* llrs, uint8_t* symbols) {
    uint32_t fields[AJ_MAX_HEADER_FIELDS] = {0};
    if (!aj_protected_header_decode(&framer->header, llrs, fields))
        return 0;
    const aj_vlc_lengths lengths = aj_lengths_from_fields(&framer->code, fields + LENGTH_FIELDS);
    const size_t count = fields[COUNT_FIELD];
    if (fields[VERSION_FIELD] != VERSION || count > framer->max_symbols ||
        aj_vlc_total(&lengths) > framer->room)
        return 0;
    aj_vlc_estimate(framer->decoder, &lengths, llrs + framer->header.length, framer->bits, symbols,
                    count);
    return count;
}

/* A frame's lengths as header fields, one for each codebook that has a weight. */
#ifndef AJ_VLC_LENGTH_FIELDS_H
#define AJ_VLC_LENGTH_FIELDS_H

#include <antijam/vlc.h>

static inline size_t aj_lengths_to_fields(const aj_vlc* code, const aj_vlc_lengths* lengths,
                                          uint32_t* fields) {
    size_t count = 0;
    for (int book = 0; book < code->codebook_count; ++book)
        if (code->weights[book] > 0)
            fields[count++] = lengths->bits[book];
    return count;
}

static inline size_t aj_length_field_count(const aj_vlc* code) {
    uint32_t fields[AJ_MAX_CODEBOOKS];
    return aj_lengths_to_fields(code, &(aj_vlc_lengths){{0}}, fields);
}

static inline aj_vlc_lengths aj_lengths_from_fields(const aj_vlc* code, const uint32_t* fields) {
    aj_vlc_lengths lengths = {{0}};
    for (int book = 0; book < code->codebook_count; ++book)
        if (code->weights[book] > 0)
            lengths.bits[book] = *fields++;
    return lengths;
}

#endif

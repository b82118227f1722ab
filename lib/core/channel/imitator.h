/* The piece of one's own burst that an imitator loops. */
#ifndef AJ_CHANNEL_IMITATOR_H
#define AJ_CHANNEL_IMITATOR_H

#include <antijam/jammer.h>

typedef struct {
    size_t length;
    size_t filled; /* it is silent until this is `length` */
    aj_complex samples[AJ_MAX_PIECE_LENGTH];
} aj_piece;

static inline void aj_piece_forget(aj_piece* piece, size_t length) {
    piece->length = length;
    piece->filled = 0;
}

/* Takes samples from the first that is not 0 until the piece is whole, and then scales it to unit
 * power. Returns how many of the `count` it has passed. */
size_t aj_piece_learn(aj_piece* piece, const aj_complex* heard, size_t count);

/* Makes what it has so far the whole piece, unless that is nothing. */
void aj_piece_finish(aj_piece* piece);

/* Copies `count` samples of a whole piece, from any position on and round the loop. */
void aj_piece_read(const aj_piece* piece, uint64_t position, aj_complex* out, size_t count);

#endif

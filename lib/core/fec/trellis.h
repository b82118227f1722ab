/* One step of an RSC encoder. The newest register bit is the state's highest. */
#ifndef AJ_FEC_TRELLIS_H
#define AJ_FEC_TRELLIS_H

#include "base/error.h"

#include <antijam/rsc.h>

enum { AJ_MAX_STATES = 1 << AJ_MAX_MEMORY };

/* The feedback bit. As an input it shifts a zero into the register, which is how the tail works. */
static inline unsigned aj_feedback_bit(aj_rsc code, unsigned state) {
    return (unsigned)__builtin_parity(state & code.feedback);
}

static inline unsigned aj_register(aj_rsc code, unsigned state, unsigned input) {
    return (input ^ aj_feedback_bit(code, state)) << code.memory | state;
}

static inline unsigned aj_next_state(aj_rsc code, unsigned state, unsigned input) {
    return aj_register(code, state, input) >> 1;
}

static inline unsigned aj_parity_bit(aj_rsc code, unsigned state, unsigned input) {
    return (unsigned)__builtin_parity(aj_register(code, state, input) & code.forward);
}

aj_status aj_rsc_check(const aj_rsc* code);

/* Reads a polynomial of 1 to 4 digits and the spaces round it, and advances *text. */
bool aj_read_octal(const char** text, unsigned* value);

/* Eight steps at a time: the parity bits in the low byte of an entry, the next state above. The
 * code is linear, so the entries for the state and for the input are simply XORed. */
typedef struct {
    aj_rsc code;
    uint16_t from_state[AJ_MAX_STATES];
    uint16_t from_input[256];
} aj_rsc_tables;

void aj_rsc_tabulate(const aj_rsc* code, aj_rsc_tables* tables);

/* Which parity bits are sent: those at steps first, first + stride, and so on. */
typedef struct {
    size_t first;
    size_t stride;
} aj_puncturing;

static inline aj_puncturing aj_part_puncturing(bool is_half_rate, size_t part) {
    return is_half_rate ? (aj_puncturing){part > 0, 2} : (aj_puncturing){0, 1};
}

static inline size_t aj_kept_parity(aj_puncturing kept, size_t k) {
    return (k - kept.first + kept.stride - 1) / kept.stride;
}

/* Writes the kept parity bits for bits[order[i]], then the tail. `order` may be NULL. */
void aj_rsc_parity(const aj_rsc_tables* tables, const uint8_t* bits, const uint32_t* order,
                   size_t k, aj_puncturing kept, uint8_t* coded);

#endif

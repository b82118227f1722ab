/* A trellis as tables, which the compiler folds away when the code is a constant. */
#ifndef AJ_FEC_BRANCHES_H
#define AJ_FEC_BRANCHES_H

#include "base/vector.h"
#include "fec/trellis.h"

/* Register content r leads from state r % states to state r / 2. */
typedef struct {
    uint8_t next[AJ_MAX_STATES][2];   /* by state and input */
    uint8_t parity[AJ_MAX_STATES][2]; /* by state and input */
    uint8_t label[2 * AJ_MAX_STATES]; /* 2 input + parity, by register content */
} aj_branches;

V_INLINE void aj_list_branches(aj_rsc code, aj_branches* trellis) {
    V_UNROLL
    for (unsigned state = 0; state < 1U << code.memory; ++state) {
        V_UNROLL
        for (unsigned input = 0; input < 2; ++input) {
            const unsigned parity = aj_parity_bit(code, state, input);
            trellis->next[state][input] = (uint8_t)aj_next_state(code, state, input);
            trellis->parity[state][input] = (uint8_t)parity;
            trellis->label[aj_register(code, state, input)] = (uint8_t)(2 * input + parity);
        }
    }
}

/* Calls function(code, ...) with the code's memory as a constant. */
#define AJ_WITH_CONSTANT_MEMORY(code, function, ...)                                               \
    ((code).memory == 1   ? function((aj_rsc){(code).forward, (code).feedback, 1}, __VA_ARGS__)    \
     : (code).memory == 2 ? function((aj_rsc){(code).forward, (code).feedback, 2}, __VA_ARGS__)    \
     : (code).memory == 3 ? function((aj_rsc){(code).forward, (code).feedback, 3}, __VA_ARGS__)    \
                          : function((aj_rsc){(code).forward, (code).feedback, 4}, __VA_ARGS__))

/* Like AJ_WITH_CONSTANT_MEMORY, but the papers' three codes get constant polynomials too. */
#define AJ_WITH_CONSTANT_CODE(code, function, ...)                                                 \
    ((code).forward == 05 && (code).feedback == 07 ? function((aj_rsc){05, 07, 2}, __VA_ARGS__)    \
     : (code).forward == 015 && (code).feedback == 013                                             \
         ? function((aj_rsc){015, 013, 3}, __VA_ARGS__)                                            \
     : (code).forward == 011 && (code).feedback == 013                                             \
         ? function((aj_rsc){011, 013, 3}, __VA_ARGS__)                                            \
         : AJ_WITH_CONSTANT_MEMORY(code, function, __VA_ARGS__))

#endif

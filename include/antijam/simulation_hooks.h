/* Your own functions in place of parts of a simulation. docs/hooks.md says what each one does and
 * where it applies.
 *
 * They are called on the thread that runs the simulation, in an order that its seed fixes. A hook
 * that draws random numbers should be seeded before each run. */
#ifndef ANTIJAM_SIMULATION_HOOKS_H
#define ANTIJAM_SIMULATION_HOOKS_H

#include <antijam/receiver_hooks.h>

/* Each function may be NULL. */
typedef struct {
    /* Writes `count` samples of unit power. `sent` is [tx][count]: a burst and the silence around
     * it. The config's `jammer` must be AJ_JAMMER_BARRAGE, whose noise these samples replace. */
    void (*jammer)(void* context, const aj_complex* const* sent, size_t count, aj_complex* out);
    /* Writes one burst's taps as [rx][tx][delay], and returns how many delays they have: from 1 to
     * `max_delays`. */
    size_t (*paths)(void* context, size_t max_delays, aj_complex* taps);
    /* Changes heard[rx][count] before a receiver gets it. */
    void (*prefilter)(void* context, aj_complex* const* heard, size_t count);
    void* context;
    /* The ideal spatial receiver takes a detector too. Its view has a row for each channel use, one
     * subcarrier and white noise of power 1, and `equalized` and `sinr` are NULL. */
    aj_receiver_hooks receiver;
} aj_sim_hooks;

/* Any code with frames of a fixed size. Bits are one to a byte, LLRs are log P(1)/P(0), and frames
 * lie one after the other. */
typedef struct {
    size_t k;
    size_t length; /* of a codeword, from k to AJ_MAX_CODEWORD */
    void (*encode)(void* context, const uint8_t* bits, size_t frames, uint8_t* codewords);
    void (*decode)(void* context, const float* llrs, size_t frames, uint8_t* bits);
    void* context;
} aj_block_code;

enum { AJ_MAX_CODEWORD = 1 << 19 };

#endif

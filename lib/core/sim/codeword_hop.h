/* Carries a whole codeword as one burst, and gives its LLRs. The receiver is an ideal one or the
 * real demodulator. The nodes' receiver cannot serve here, since it decodes a turbo code itself. */
#ifndef AJ_SIM_CODEWORD_HOP_H
#define AJ_SIM_CODEWORD_HOP_H

#include "phy/burst_coder.h"
#include "sim/real_hop.h"

/* Each kind's own struct starts with this. Both functions send the codeword in `coder.coded`, and
 * write coder.coded_bits LLRs, which are 0 if the burst was not heard. */
typedef struct aj_codeword_hop aj_codeword_hop;
struct aj_codeword_hop {
    aj_sim* sim;
    aj_burst_coder coder;
    void (*send)(aj_codeword_hop* self, aj_real_levels levels, float* llrs);
    /* Through a relay that scales what it hears to unit power and sends it on. */
    void (*amplify)(aj_codeword_hop* self, aj_real_levels to_relay, aj_real_levels from_relay,
                    float* llrs);
    void (*start)(aj_codeword_hop* self); /* before a run; may be NULL */
};

aj_status aj_ideal_codeword_hop_make(aj_sim* sim, size_t length, aj_codeword_hop** hop);
aj_status aj_real_codeword_hop_make(aj_sim* sim, size_t length, aj_codeword_hop** hop);

#endif

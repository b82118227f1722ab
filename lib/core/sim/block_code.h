/* The code of a scheme that sends whole codewords. */
#ifndef AJ_SIM_BLOCK_CODE_H
#define AJ_SIM_BLOCK_CODE_H

#include "sim/sim.h"

aj_status aj_block_code_check(const aj_block_code* code);

/* The config's block code, or else its turbo code and decoder in that form. */
aj_status aj_sim_make_block_code(aj_sim* sim, aj_block_code* code);

#endif

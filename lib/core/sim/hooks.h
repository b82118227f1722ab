/* Where each hook of simulation_hooks.h applies, and the fading that a hook may draw. */
#ifndef AJ_SIM_HOOKS_H
#define AJ_SIM_HOOKS_H

#include "sim/sim.h"

/* Refuses a hook that the scheme would never call. */
aj_status aj_sim_check_hooks(const aj_sim_config* config, bool is_bare_code);

/* Fills [link][tap] from the paths hook, for links of this mean power. */
void aj_sim_draw_own_paths(aj_sim* sim, double power, size_t links, size_t taps, aj_complex* gains);

/* One gain for each link, from the paths hook or else by Rayleigh or Rician fading. */
void aj_sim_draw_flat_paths(aj_sim* sim, double power, size_t links, aj_complex* gains);

#endif

#include "sim/hooks.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

#include <string.h>

static aj_status check_paths(const aj_sim_config* config) {
    if (config->fading != AJ_SIM_SLOW || config->doppler_hz > 0)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "paths needs slow fading without a Doppler shift, since "
                                          "its taps hold for a whole burst");
    const bool has_faded_jammer = config->jammer != AJ_JAMMER_NONE && config->jammer_fades;
    if (!has_faded_jammer && (config->field.profile || config->field.rician_k > 0))
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "paths takes the place of profile and rician_k, which "
                                          "then serve only a faded jammer's path");
    return AJ_OK;
}

aj_status aj_sim_check_hooks(const aj_sim_config* config, bool is_bare_code) {
    const aj_sim_hooks* hooks = &config->hooks;
    if (hooks->paths)
        AJ_TRY(check_paths(config));
    if (hooks->jammer && config->jammer != AJ_JAMMER_BARRAGE)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "jammer must be barrage for a jammer hook to replace it");
    if (config->real_receiver && !is_bare_code)
        return AJ_OK;
    const bool detects = config->link.waveform.spatial && !is_bare_code;
    const char* unused = hooks->jammer                          ? "jammer of your own"
                         : hooks->prefilter                     ? "prefilter"
                         : hooks->receiver.estimator            ? "estimator"
                         : hooks->receiver.detector && !detects ? "detector"
                         : config->methods_off                  ? "methods_off"
                                                                : NULL;
    if (!unused)
        return AJ_OK;
    return AJ_FAIL(AJ_ERROR_ARGUMENT, "%s needs a real receiver: %s", unused,
                   is_bare_code ? "the bare code has no waveform"
                                : "the ideal one knows the channel and has no time samples");
}

void aj_sim_draw_own_paths(aj_sim* sim, double power, size_t links, size_t taps,
                           aj_complex* gains) {
    const aj_sim_hooks* hooks = &sim->config.hooks;
    const size_t delays = hooks->paths(hooks->context, taps, sim->own_paths);
    memset(gains, 0, links * taps * sizeof *gains);
    for (size_t link = 0; link < links; ++link)
        aj_samples()->scale(gains + link * taps, sim->own_paths + link * delays, (float)sqrt(power),
                            delays);
}

void aj_sim_draw_flat_paths(aj_sim* sim, double power, size_t links, aj_complex* gains) {
    if (sim->config.hooks.paths)
        aj_sim_draw_own_paths(sim, power, links, 1, gains);
    else
        aj_draw_flat_fading(&sim->random, sim->config.field.rician_k, power, gains, links);
}

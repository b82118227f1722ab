#include "channel/polyphase_kernel.h"

#include "base/vector.h"

V_INLINE vfloat taps_at(const float* taps, size_t floats, float share, bool interpolates) {
    const vfloat own = v_load(taps);
    return interpolates ? own + share * (v_load(taps + floats) - own) : own;
}

/* Two sums, so that one multiply-add need not wait for the last. */
V_INLINE void filter_one(aj_complex* out, const float* parts, const float* taps, size_t floats,
                         float share, bool interpolates) {
    vfloat sum = {0};
    vfloat other = {0};
    for (size_t i = 0; i < floats; i += 2 * LANES) {
        sum += v_load(parts + i) * taps_at(taps + i, floats, share, interpolates);
        other += v_load(parts + i + LANES) * taps_at(taps + i + LANES, floats, share, interpolates);
    }
    sum += other;
    if (LANES > 4)
        sum += __builtin_shufflevector(sum, sum, V_SERIES(V_ACROSS, 4));
    sum += __builtin_shufflevector(sum, sum, V_SERIES(V_ACROSS, 2));
    memcpy(out, &sum, sizeof *out);
}

V_INLINE void filter_all(aj_polyphase bank, aj_complex* out, const aj_complex* in,
                         uint64_t remainder, size_t count, bool interpolates) {
    const size_t floats = 2 * bank.length;
    const uint64_t whole_step = bank.inputs / bank.outputs;
    const uint64_t part_step = bank.inputs % bank.outputs;
    const double phases_per_part = (double)bank.phases / (double)bank.outputs;
    for (size_t n = 0, first = 0; n < count; ++n) {
        const double place = (double)(int64_t)remainder * phases_per_part;
        const int64_t phase = interpolates ? (int64_t)place : (int64_t)remainder;
        filter_one(out + n, (const float*)(in + first), bank.taps + (size_t)phase * floats, floats,
                   (float)(place - (double)phase), interpolates);
        remainder += part_step;
        const bool carries = remainder >= bank.outputs;
        remainder -= carries ? bank.outputs : 0;
        first += whole_step + carries;
    }
}

static void filter(const aj_polyphase* bank, aj_complex* out, const aj_complex* in,
                   uint64_t remainder, size_t count) {
    _Static_assert(AJ_POLYPHASE_TAP_MULTIPLE % LANES == 0, "a phase must fill pairs of vectors");
    const unsigned mode = v_flush_denormals();
    if (bank->phases < bank->outputs)
        filter_all(*bank, out, in, remainder, count, true);
    else
        filter_all(*bank, out, in, remainder, count, false);
    v_restore_denormals(mode);
}

AJ_DEFINE_KERNEL(aj_polyphase_kernel) = {filter};

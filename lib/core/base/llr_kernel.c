#include "base/llr_kernel.h"

#include "base/vector.h"

V_INLINE vfloat limited(vfloat llr) {
    return v_clamp(v_zero_nan(llr), -AJ_SERIAL_LLR_LIMIT, AJ_SERIAL_LLR_LIMIT);
}

static void to_ratios(float* out, const float* in, size_t count) {
    for (size_t i = 0; i < count; i += LANES)
        v_store_up_to(out + i, v_exp(limited(v_load_up_to(in + i, count - i))), count - i);
}

static void to_llrs(float* out, const float* in, size_t count) {
    for (size_t i = 0; i < count; i += LANES) {
        const vfloat ratio = v_load_up_to(in + i, count - i);
        const vfloat known = v_select(ratio >= 0, ratio, v_splat(1));
        v_store_up_to(out + i, limited(v_log(v_clamp(known, 1e-30F, 1e30F))), count - i);
    }
}

static double information(const float* llrs, const uint8_t* bits, size_t count) {
    double log_loss = 0;
    for (size_t first = 0; first < count; first += LANES) {
        vfloat against;
        for (size_t lane = 0, i = first; lane < LANES; ++lane, ++i)
            against[lane] = i < count ? llrs[i] * (float)(1 - 2 * bits[i]) : -INFINITY;
        log_loss += v_sum(v_log(1 + v_exp(limited(against))));
    }
    return count ? 1 - log_loss / log(2) / (double)count : 0;
}

static void to_bytes(int8_t* out, const float* in, size_t count) {
    typedef int8_t narrow __attribute__((vector_size(LANES)));
    const float rounder = 12582912.0F;
    for (size_t i = 0; i < count; i += LANES) {
        const vfloat steps = v_zero_nan(v_load_up_to(in + i, count - i)) * (1 / AJ_LLR_STEP);
        const narrow bytes =
            __builtin_convertvector((vint)(v_clamp(steps, -INT8_MAX, INT8_MAX) + rounder), narrow);
        if (count - i >= LANES)
            memcpy(out + i, &bytes, LANES);
        else
            memcpy(out + i, &bytes, count - i);
    }
}

AJ_DEFINE_KERNEL(aj_llr_kernel) = {to_ratios, to_llrs, information, to_bytes};

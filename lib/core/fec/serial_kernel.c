#include "fec/serial_kernel.h"

#include "fec/branches.h"

/* Every state keeps this minimum probability, so contradictory inputs cannot give 0/0. */
#define STATE_FLOOR 1e-14F

V_INLINE void normalize(size_t states, const float* raw, float* metrics) {
    float sum = 0;
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        sum += raw[state];
    const float scale = 1 / sum;
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        metrics[state] = raw[state] * scale + STATE_FLOOR;
}

/* Register content r leads from state r % states to state r / 2. Returns that branch's label, 2 *
 * input + parity. */
V_INLINE unsigned label_of(aj_rsc code, unsigned content) {
    return 2 * (unsigned)__builtin_parity(content & code.feedback) +
           (unsigned)__builtin_parity(content & code.forward);
}

V_INLINE void run_code(aj_rsc code, float* inputs, float* parities, size_t count, float* scratch) {
    const unsigned states = 1U << code.memory;
    float metrics[AJ_MAX_STATES] = {1};
    float raw[AJ_MAX_STATES];
    for (size_t i = 0; i < count; ++i) {
        const float gamma[4] = {1, parities[i], inputs[i], inputs[i] * parities[i]};
        V_UNROLL
        for (unsigned state = 0; state < states; ++state) {
            scratch[i * states + state] = metrics[state];
            raw[state] = metrics[2 * state % states] * gamma[label_of(code, 2 * state)] +
                         metrics[(2 * state + 1) % states] * gamma[label_of(code, 2 * state + 1)];
        }
        normalize(states, raw, metrics);
    }
    for (size_t state = 0; state < states; ++state)
        metrics[state] = 1;
    for (size_t i = count; i-- > 0;) {
        const float gamma[4] = {1, parities[i], inputs[i], inputs[i] * parities[i]};
        float by_label[4] = {0};
        V_UNROLL
        for (unsigned content = 0; content < 2 * states; ++content)
            by_label[label_of(code, content)] +=
                scratch[i * states + content % states] * metrics[content / 2];
        inputs[i] = (by_label[2] + by_label[3] * gamma[1]) / (by_label[0] + by_label[1] * gamma[1]);
        parities[i] =
            (by_label[1] + by_label[3] * gamma[2]) / (by_label[0] + by_label[2] * gamma[2]);
        V_UNROLL
        for (unsigned state = 0; state < states; ++state)
            raw[state] = metrics[state / 2] * gamma[label_of(code, state)] +
                         metrics[(state + states) / 2] * gamma[label_of(code, state + states)];
        normalize(states, raw, metrics);
    }
}

static void run(aj_rsc code, float* inputs, float* parities, size_t count, float* scratch) {
    const unsigned mode = v_flush_denormals();
    AJ_WITH_CONSTANT_MEMORY(code, run_code, inputs, parities, count, scratch);
    v_restore_denormals(mode);
}

AJ_DEFINE_KERNEL(aj_serial_kernel) = {run};

#ifndef AJ_TESTS_SUPPORT_H
#define AJ_TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/error.h"
#include "base/numeric.h"

#include <antijam/random.h>
#include <antijam/turbo.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TEST(name) static void name(void** state __attribute__((unused)))

#define RUN_TESTS(...)                                                                             \
    int main(void) {                                                                               \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return cmocka_run_group_tests(tests, NULL, NULL);                                          \
    }

#define assert_ok(call)                                                                            \
    do {                                                                                           \
        if ((call) != AJ_OK) {                                                                     \
            fail_msg("%s", aj_last_error());                                                       \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define assert_refused(call, words)                                                                \
    do {                                                                                           \
        assert_int_equal((call), AJ_ERROR_ARGUMENT);                                               \
        if (!strstr(aj_last_error(), (words)))                                                     \
            fail_msg("'%s' lacks '%s'", aj_last_error(), (words));                                 \
    } while (0)

/* Unlike cmocka's own, this fails on NaN. */
#define assert_near(value, wanted, tolerance)                                                      \
    do {                                                                                           \
        const double near_value = (value);                                                         \
        const double near_wanted = (wanted);                                                       \
        if (!(fabs(near_value - near_wanted) <= (tolerance)))                                      \
            fail_msg("%s is %.8g, not %.8g", #value, near_value, near_wanted);                     \
    } while (0)

static inline aj_random seeded(uint64_t seed) {
    aj_random random;
    aj_random_seed(&random, seed);
    return random;
}

static inline int pick(aj_random* random, int low, int high) {
    return low + (int)aj_random_below(random, (uint32_t)(high - low + 1));
}

static inline aj_turbo* make_code(int k, const char* polynomials, aj_rate rate, int relays) {
    const aj_turbo_config config = {k, polynomials, "srandom", rate, 1, relays};
    aj_turbo* code = NULL;
    assert_ok(aj_turbo_create(&config, &code));
    return code;
}

static inline double mean_power(const aj_complex* samples, size_t count) {
    double sum = 0;
    for (size_t n = 0; n < count; ++n)
        sum += aj_power(samples[n]);
    return sum / (double)count;
}

#endif

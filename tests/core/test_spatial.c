/* The spatial detectors against a direct sum over all candidates, in double precision. */
#include "support.h"

#include <antijam/spatial.h>

enum { USES = 11, MAX_BITS = 48 };

typedef struct {
    aj_spatial scheme;
    size_t receivers;
    double noise;
    aj_complex gains[AJ_MAX_RX_ANTENNAS * AJ_MAX_TX_ANTENNAS];
    aj_complex heard[AJ_MAX_RX_ANTENNAS][USES];
    uint8_t bits[USES * MAX_BITS];
    float llrs[USES * MAX_BITS];
} trial;

static void arrive(const trial* self, const uint8_t* bits, double complex* clean) {
    aj_complex sent[AJ_MAX_TX_ANTENNAS];
    aj_complex* out[AJ_MAX_TX_ANTENNAS];
    const size_t senders = (size_t)self->scheme.tx_antennas;
    for (size_t tx = 0; tx < senders; ++tx)
        out[tx] = sent + tx;
    aj_spatial_map(&self->scheme, bits, 1, out);
    for (size_t rx = 0; rx < self->receivers; ++rx) {
        clean[rx] = 0;
        for (size_t tx = 0; tx < senders; ++tx)
            clean[rx] += (double complex)self->gains[rx * senders + tx] * sent[tx];
    }
}

static void detect(trial* self, aj_algorithm algorithm) {
    const aj_complex* in[AJ_MAX_RX_ANTENNAS];
    for (size_t rx = 0; rx < self->receivers; ++rx)
        in[rx] = self->heard[rx];
    aj_spatial_detector* detector = NULL;
    assert_ok(
        aj_spatial_detector_create(&self->scheme, (int)self->receivers, algorithm, &detector));
    aj_spatial_set_channel(detector, self->gains, self->noise);
    aj_spatial_detect(detector, in, USES, self->llrs);
    aj_spatial_detector_destroy(detector);
}

static trial draw(aj_spatial scheme, size_t receivers, double noise) {
    trial self = {.scheme = scheme, .receivers = receivers, .noise = noise};
    aj_random random = seeded(receivers + 10 * (size_t)scheme.tx_antennas);
    aj_random_noise(&random, 1, self.gains, AJ_COUNT(self.gains));
    aj_random_bits(&random, self.bits, sizeof self.bits);
    aj_random_noise(&random, noise, self.heard[0], sizeof self.heard / sizeof(aj_complex));
    for (size_t use = 0; use < USES; ++use) {
        double complex clean[AJ_MAX_RX_ANTENNAS];
        arrive(&self, self.bits + use * aj_spatial_bits(&scheme), clean);
        for (size_t rx = 0; rx < receivers; ++rx)
            self.heard[rx][use] += (aj_complex)clean[rx];
    }
    return self;
}

static double combine(aj_algorithm algorithm, double a, double b) {
    return fmax(a, b) + (algorithm == AJ_LOG_MAP ? log1p(exp(-fabs(a - b))) : 0);
}

static void compare(aj_spatial scheme, size_t receivers, double noise, aj_algorithm algorithm) {
    trial self = draw(scheme, receivers, noise);
    detect(&self, algorithm);
    const size_t count = aj_spatial_bits(&scheme);
    for (size_t use = 0; use < USES; ++use) {
        double sums[MAX_BITS][2];
        for (size_t i = 0; i < MAX_BITS; ++i)
            sums[i][0] = sums[i][1] = -1e30;
        for (size_t candidate = 0; candidate >> count == 0; ++candidate) {
            uint8_t bits[MAX_BITS];
            double complex clean[AJ_MAX_RX_ANTENNAS];
            for (size_t i = 0; i < count; ++i)
                bits[i] = candidate >> i & 1;
            arrive(&self, bits, clean);
            double metric = 0;
            for (size_t rx = 0; rx < receivers; ++rx)
                metric -= aj_power(self.heard[rx][use] - clean[rx]) / noise;
            for (size_t i = 0; i < count; ++i)
                sums[i][bits[i]] = combine(algorithm, sums[i][bits[i]], metric);
        }
        for (size_t i = 0; i < count; ++i)
            assert_near(fmax(-50, fmin(self.llrs[use * count + i], 50)),
                        fmax(-50, fmin(sums[i][1] - sums[i][0], 50)), 2e-3 + 2e-5 / noise);
    }
}

TEST(the_detectors_equal_the_direct_sum) {
    static const double noises[] = {2, 0.1, 0.005};
    for (int bits = AJ_BPSK; bits <= AJ_64QAM; ++bits)
        for (int senders = 2; senders <= AJ_MAX_TX_ANTENNAS; ++senders)
            for (size_t round = 0; round < 2 * AJ_COUNT(noises); ++round) {
                const size_t receivers = 1 + (size_t)(3 * bits + senders + 5 * (int)round) % 8;
                const aj_algorithm algorithm = round % 2 ? AJ_MAX_LOG : AJ_LOG_MAP;
                if ((senders & (senders - 1)) == 0)
                    compare((aj_spatial){AJ_SPATIAL_SM, senders, bits}, receivers,
                            noises[round / 2], algorithm);
                if (senders <= AJ_MAX_VBLAST_ANTENNAS && senders * bits <= 12)
                    compare((aj_spatial){AJ_SPATIAL_VBLAST, senders, bits}, receivers,
                            noises[round / 2], algorithm);
            }
}

TEST(mmse_takes_over_from_too_many_candidates) {
    trial self = draw((aj_spatial){AJ_SPATIAL_VBLAST, 6, AJ_64QAM}, 8, 1e-4);
    detect(&self, AJ_LOG_MAP);
    for (size_t i = 0; i < USES * aj_spatial_bits(&self.scheme); ++i)
        assert_true(self.llrs[i] * (self.bits[i] ? 1 : -1) > 0);
}

TEST(a_bad_sample_erases_its_use_alone) {
    trial self = draw((aj_spatial){AJ_SPATIAL_SM, 4, AJ_QPSK}, 4, 0.01);
    self.heard[2][3] = NAN;
    self.heard[0][9] = INFINITY;
    detect(&self, AJ_LOG_MAP);
    for (size_t i = 0; i < (size_t)USES * 4; ++i)
        assert_true(i / 4 == 3 || i / 4 == 9 ? self.llrs[i] == 0
                                             : self.llrs[i] * (self.bits[i] ? 1 : -1) > 0);
}

TEST(antennas_past_the_limits_are_refused) {
    aj_spatial_detector* detector = NULL;
    assert_refused(aj_spatial_check(&(aj_spatial){AJ_SPATIAL_SM, 64, AJ_BPSK}), "tx_antennas");
    assert_refused(aj_spatial_check(&(aj_spatial){AJ_SPATIAL_SM, 6, AJ_BPSK}), "tx_antennas");
    assert_refused(aj_spatial_check(&(aj_spatial){AJ_SPATIAL_VBLAST, 9, AJ_BPSK}), "tx_antennas");
    assert_refused(aj_spatial_detector_create(&(aj_spatial){AJ_SPATIAL_SM, 4, AJ_BPSK}, 9,
                                              AJ_LOG_MAP, &detector),
                   "rx_antennas");
}

RUN_TESTS(cmocka_unit_test(the_detectors_equal_the_direct_sum),
          cmocka_unit_test(mmse_takes_over_from_too_many_candidates),
          cmocka_unit_test(a_bad_sample_erases_its_use_alone),
          cmocka_unit_test(antennas_past_the_limits_are_refused))

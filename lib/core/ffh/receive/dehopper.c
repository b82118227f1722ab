#include "ffh/receive/dehopper.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

#include <volk/volk.h>

enum { LOCKING_ROUNDS = 5, SYMBOLS_PER_STEERING = 2 };

/* The loop gains, per hop that updates the loops. DRIFT_GAIN makes the timing loop about critically
 * damped. */
static const double TIMING_GAIN = 0.003;
static const double DRIFT_GAIN = 1e-6;
static const double OFFSET_GAIN = 0.001;

/* The loops' error signals. Each lies between -1 and 1, so that a jammed hop cannot upset a loop.
 * Near lock they are about the timing error in hops and the frequency error in tones. */
typedef struct {
    double timing;
    double offset;
} errors;

aj_status aj_dehopper_init(aj_dehopper* dehopper, aj_pool* pool, const aj_hop_plan* plan,
                           const aj_history* history) {
    dehopper->plan = plan;
    dehopper->history = history;
    dehopper->baseband = AJ_TAKE(pool, aj_complex, 2 * plan->hop_length);
    return aj_fft_init(&dehopper->fft, pool, plan->hop_length, AJ_FFT_FORWARD);
}

static double from_middle(const aj_hop_plan* plan, size_t hop) {
    return (double)aj_hop_time(plan, hop) - (double)plan->keyed.hop_count / 2;
}

int64_t aj_dehopper_hop_start(const aj_dehopper* dehopper, size_t hop) {
    const aj_hop_plan* plan = dehopper->plan;
    double lateness = dehopper->lateness;
    if (aj_hop_plan_is_keyed(plan)) {
        const double most = (double)(AJ_MAX_LATE_HOPS * plan->hop_length);
        lateness = fmax(-most, fmin(lateness + dehopper->slope * from_middle(plan, hop), most));
    }
    return dehopper->start + (int64_t)(aj_hop_time(plan, hop) * plan->hop_length) +
           llround(lateness);
}

static double complex sum_of(const aj_complex* values, size_t count) {
    aj_complex sum = 0;
    volk_32fc_accumulator_s32fc(&sum, values, (unsigned)count);
    return sum;
}

/* An early-late gate: one tone's energy in windows an eighth of a hop early and late. The two
 * halves of the hop give the frequency error. */
typedef struct {
    double early;
    double late;
    double complex rotation; /* from the first half to the second */
    double halves;
} gates;

static void add_gates(aj_dehopper* self, const aj_complex* hop, double complex step, gates* sums) {
    const size_t length = self->plan->hop_length;
    const size_t edge = length / 8;
    aj_samples()->rotate(self->baseband, hop - edge, 1, step, length + 2 * edge);
    const size_t cuts[] = {0,      edge,          2 * edge,         edge + length / 2,
                           length, length + edge, length + 2 * edge};
    double complex parts[AJ_COUNT(cuts) - 1];
    for (size_t i = 0; i < AJ_COUNT(parts); ++i)
        parts[i] = sum_of(self->baseband + cuts[i], cuts[i + 1] - cuts[i]);
    const double complex halves[2] = {parts[1] + parts[2], parts[3] + parts[4]};
    sums->early += aj_power(parts[0] + parts[1] + parts[2] + parts[3]);
    sums->late += aj_power(parts[2] + parts[3] + parts[4] + parts[5]);
    sums->rotation += halves[1] * conj(halves[0]);
    sums->halves += aj_power(halves[0]) + aj_power(halves[1]);
}

static errors measure_errors(aj_dehopper* self, size_t hop, size_t tone) {
    const double bin = (double)aj_hop_bin(self->plan, aj_hop_place_of(self->plan, hop), tone);
    const double complex step = aj_phasor(-(bin + self->offset) / (double)self->plan->hop_length);
    gates sums = {0};
    for (size_t antenna = 0; antenna < self->history->streams; ++antenna)
        add_gates(self, aj_history_at(self->history, antenna, aj_dehopper_hop_start(self, hop)),
                  step, &sums);
    return (errors){(sums.late - sums.early) / (sums.late + sums.early + 1e-300),
                    cimag(sums.rotation) / (sums.halves + 1e-300)};
}

void aj_dehopper_lock(aj_dehopper* dehopper, int64_t start, double offset) {
    const size_t hops = dehopper->plan->preamble_hops;
    const double length = (double)dehopper->plan->hop_length;
    dehopper->start = start;
    dehopper->lateness = dehopper->drift = dehopper->slope = 0;
    dehopper->offset = offset;
    const bool is_spread = aj_hop_plan_is_keyed(dehopper->plan);
    for (int round = 0; round < LOCKING_ROUNDS << is_spread; ++round) {
        errors mean = {0, 0};
        double moment = 0;
        double inertia = 0;
        for (size_t hop = 0; hop < hops; ++hop) {
            const errors one = measure_errors(dehopper, hop, 0);
            mean.timing += one.timing / (double)hops;
            mean.offset += one.offset / (double)hops;
            moment += one.timing * from_middle(dehopper->plan, hop);
            inertia += pow(from_middle(dehopper->plan, hop), 2);
        }
        if (is_spread)
            dehopper->slope += 0.6 * moment / inertia * length;
        dehopper->lateness = fmax(
            -0.7 * length, fmin(dehopper->lateness + 0.6 * mean.timing * length, 0.7 * length));
        dehopper->offset += 0.8 * mean.offset;
    }
}

/* Multiplies each tone's score by 1 + its energy over the hop's mean, for each hop of a symbol.
 * This needs no estimate of signal or noise. */
static void score_tones(const aj_hop_plan* plan, const float* energies, double* scores) {
    for (size_t hop = 0; hop < plan->hops; ++hop, energies += plan->m) {
        double mean = 1e-300;
        for (size_t tone = 0; tone < plan->m; ++tone)
            mean += energies[tone] / (double)plan->m;
        for (size_t tone = 0; tone < plan->m; ++tone)
            scores[tone] *= 1 + energies[tone] / mean;
    }
}

static size_t strongest_tone(const aj_dehopper* self, float* const* energies) {
    double scores[AJ_MAX_TONES];
    for (size_t tone = 0; tone < self->plan->m; ++tone)
        scores[tone] = 1;
    for (size_t antenna = 0; antenna < self->history->streams; ++antenna)
        score_tones(self->plan, energies[antenna], scores);
    size_t best = 0;
    for (size_t tone = 1; tone < self->plan->m; ++tone)
        best = scores[tone] > scores[best] ? tone : best;
    return best;
}

static void steer(aj_dehopper* self, size_t first_hop, size_t tone) {
    const double length = (double)self->plan->hop_length;
    for (size_t hop = first_hop; hop < first_hop + self->plan->hops; ++hop) {
        const errors one = measure_errors(self, hop, tone);
        self->lateness += TIMING_GAIN * one.timing * length;
        self->drift = fmax(-0.002 * length,
                           fmin(self->drift + DRIFT_GAIN * one.timing * length, 0.002 * length));
        self->offset += OFFSET_GAIN * one.offset;
    }
}

void aj_dehop_symbol(aj_dehopper* dehopper, size_t first_hop, float* const* energies) {
    const aj_hop_plan* plan = dehopper->plan;
    const size_t length = plan->hop_length;
    const bool steers = first_hop / plan->hops % SYMBOLS_PER_STEERING == 0;
    const double complex step = aj_phasor(-dehopper->offset / (double)length);
    for (size_t i = 0; i < plan->hops; ++i) {
        const int64_t start = aj_dehopper_hop_start(dehopper, first_hop + i);
        const aj_hop_place place = aj_hop_place_of(plan, first_hop + i);
        for (size_t antenna = 0; antenna < dehopper->history->streams; ++antenna) {
            aj_samples()->rotate(dehopper->fft.in, aj_history_at(dehopper->history, antenna, start),
                                 1 / (double)length, step, length);
            aj_fft_run(&dehopper->fft);
            for (size_t tone = 0; tone < plan->m; ++tone)
                energies[antenna][i * plan->m + tone] =
                    (float)aj_power(dehopper->fft.out[aj_hop_bin(plan, place, tone)]);
        }
    }
    if (steers)
        steer(dehopper, first_hop, strongest_tone(dehopper, energies));
    dehopper->lateness += dehopper->drift * (double)plan->hops;
}

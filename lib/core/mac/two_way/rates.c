#include "mac/two_way/rates.h"

#include "base/numeric.h"

#include <string.h>

/* A pair of OFDM symbols. These only serve estimates; a burst's length is the format's to say. */
enum { PAIR_SAMPLES = 296, PAIR_CELLS = 208 };
/* A control block gains nothing from a scheme faster than this one. */
enum { FASTEST_CONTROL_MCS = 18 };

static const double HEADER_THRESHOLD_DB = -8.4; /* at depth 0; these four were measured */
static const double DEPTH_GAIN_DB = 6;
static const double CONTROL_GAIN_DB = 2.8; /* over the scheme's own blocks, which are longer */
static const double STRONGEST_CONTROL_THRESHOLD_DB = -0.6;
static const double SPARE_DB = 6; /* that the fastest scheme keeps when the power is lowered */
static const double DELAY_PENALTY = 0.85;    /* on the worth of a block that must be repeated */
static const double UNHEARD_PENALTY = 0.7;   /* since its grants are lost with it */
static const double MAX_SHARE = 0.7;         /* that a block which failed is taken to have */
static const double REPEAT_DEVIATIONS = 1.3; /* of the SINR, that a repeat has in hand */
static const double WEIGHTS[] = {0.07, 0.5}; /* of a new burst, in the slow and the fast average */
static const double FEW_SAMPLES = 20000;     /* a load that takes less goes in the safe scheme */
static const double SAFE_SUCCESS = 0.96;
static const double MAX_WEIGHT = 0.3;     /* a long burst weighs as its share of a second */
static const double MAX_PILOT_TURN = 0.9; /* radians from one pair of pilots to the next */

static double bits_per_cell(const aj_mcs* scheme) {
    return (double)scheme->modulation * scheme->rate_numerator / scheme->rate_denominator /
           scheme->spreading;
}

/* Without the fronts. */
static double payload_rate(const aj_mcs* scheme, bool has_dense_pilots) {
    const double interval = scheme->pilot_interval >> has_dense_pilots;
    return bits_per_cell(scheme) * scheme->streams * PAIR_CELLS / PAIR_SAMPLES * interval /
           (interval + 1);
}

double aj_scheme_rate(int mcs) {
    const aj_mcs* scheme = aj_mcs_of(mcs);
    const double overhead =
        scheme->depth ? (double)aj_control_time(mcs, 0) / (double)aj_mcs_max_length(mcs) : 0;
    return payload_rate(scheme, false) * fmax(0.93 - 1.1 * overhead, 0.02);
}

int aj_call_mcs(int depth) {
    int mcs = 0;
    while (aj_mcs_of(mcs)->depth > depth)
        ++mcs;
    /* The slowest scheme of a depth would be a quarter longer, and gain little. */
    return depth ? mcs + 1 : mcs;
}

int64_t aj_control_time(int mcs, int control_size) {
    aj_mcs_header header = {.mcs = (uint8_t)mcs, .control = (uint8_t)(control_size + 1)};
    while (!aj_mcs_burst_length(&header) && header.mcs + 1 < AJ_MCS_COUNT)
        ++header.mcs;
    return (int64_t)aj_mcs_burst_length(&header);
}

int64_t aj_longest_burst(int mcs, bool has_pulses) {
    return (int64_t)aj_min(aj_mcs_max_length(mcs),
                           has_pulses ? SIZE_MAX : 16 * (size_t)aj_control_time(mcs, 0));
}

uint8_t aj_advised_mcs(const aj_advice* advice, double bytes) {
    const bool is_few = 8 * bytes < FEW_SAMPLES * aj_scheme_rate(advice->safe_mcs);
    return is_few && advice->safe_mcs ? advice->safe_mcs : advice->mcs;
}

int64_t aj_air_time(const aj_advice* advice, int control_size, double bytes) {
    const int64_t alone = aj_control_time(advice->control_mcs, control_size);
    if (bytes <= 0)
        return alone;
    const int mcs = aj_advised_mcs(advice, bytes);
    /* Seals, and a last block that is partly empty. */
    const double padded = 1.03 * bytes + fmin(bytes * (aj_mcs_of(mcs)->depth ? 0.05 : 1), 750) + 48;
    const double payload = 8 * padded / payload_rate(aj_mcs_of(mcs), advice->wants_dense_pilots);
    const int64_t time = aj_control_time(mcs, control_size) + (int64_t)(1.04 * payload) +
                         2 * (int64_t)PAIR_SAMPLES * aj_mcs_of(mcs)->spreading;
    return time > alone ? time : alone;
}

static size_t family_of(const aj_mcs* scheme) {
    return scheme->streams > 1 ? AJ_SCHEME_FAMILIES - 1 : (size_t)scheme->modulation / 2 - 1;
}

static double logistic(double x) {
    return 1 / (1 + exp(-x));
}

/* A threshold is where a tenth of the blocks fail. */
static double success_at(double margin_db, double width_db) {
    return logistic((margin_db + 0.5) / width_db);
}

/* What it is worth, in SINR, to have this share of a block's information already. */
static double gain_db(const aj_mcs* scheme, double share) {
    const double bits = bits_per_cell(scheme);
    return aj_to_db((exp2(bits) - 1) / (exp2(bits * (1 - share)) - 1));
}

double aj_information_share(int mcs, double margin_db) {
    const double bits = bits_per_cell(aj_mcs_of(mcs));
    return log2(1 + (exp2(bits) - 1) * aj_from_db(margin_db)) / bits;
}

/* Against a block that needs no repeat. A repeat is shorter the less is missing. */
static double worth_after_repeat(double share) {
    share = fmin(share, 1);
    const double time = fmax(1 + fmax(1.7 * (1 - share) + 0.1, 0.45), 1.15 / (share + 1e-9));
    return DELAY_PENALTY * sqrt(share) / time;
}

static double margin_db(const aj_rate_control* self, const aj_rate_sample* sample, int mcs) {
    const aj_mcs* scheme = aj_mcs_of(mcs);
    return aj_mcs_margin_db(&sample->channel, mcs) - self->offsets_db[family_of(scheme)];
}

static double control_threshold_db(const aj_mcs* scheme) {
    const double block =
        fmin(scheme->threshold_db - CONTROL_GAIN_DB, STRONGEST_CONTROL_THRESHOLD_DB);
    return fmax(block, HEADER_THRESHOLD_DB - DEPTH_GAIN_DB * scheme->depth);
}

static double control_margin_db(const aj_rate_sample* sample, const aj_mcs* scheme) {
    return sample->channel.one_stream_db[0] + 2.0 * sample->attenuation -
           control_threshold_db(scheme);
}

static double throughput(const aj_rate_control* self, const aj_rate_sample* sample, int mcs,
                         double caution_db) {
    const aj_mcs* scheme = aj_mcs_of(mcs);
    const double margin = margin_db(self, sample, mcs) + 2.0 * sample->attenuation - caution_db;
    const double width = 0.4 + caution_db / 3;
    const double first = success_at(margin + gain_db(scheme, sample->known_share), width);
    const double share = aj_information_share(mcs, margin) / (1 - sample->known_share);
    const double heard = success_at(control_margin_db(sample, scheme) - caution_db, width);
    return aj_scheme_rate(mcs) * (heard * (first + (1 - first) * worth_after_repeat(share)) -
                                  (1 - heard) * UNHEARD_PENALTY * !sample->has_pulses);
}

/* Returns the least weight of this burst in any average. After a jump, the past counts for nothing.
 */
static double follow_level(aj_rate_control* self, const aj_rate_sample* sample) {
    const double level = sample->channel.one_stream_db[3] + 2.0 * sample->attenuation;
    const double change = level - self->mean_db;
    const double deviation = sqrt(self->variance);
    if (!self->bursts || fabs(change) > fmax(7, 3.5 * deviation)) {
        self->bursts = 0;
        self->variance = 4;
    } else {
        self->variance +=
            fmax(WEIGHTS[0], 1.0 / (self->bursts + 2)) * (change * change - self->variance);
        /* The bursts that were not heard were probably no better than this one. */
        if (sample->follows_silence && !self->advice.hears_pulses && change < -fmin(deviation, 2))
            self->bursts = (unsigned)aj_min(self->bursts, change < -4 ? 0 : 2);
    }
    const double weight = fmax(1.0 / ++self->bursts, fmin(sample->seconds, MAX_WEIGHT));
    self->bursts = (unsigned)aj_min(self->bursts, 1000);
    self->mean_db += fmax(weight, WEIGHTS[0]) * change;
    return weight;
}

static void update_average(aj_rate_average* self, const float* throughputs, int schemes,
                           float weight) {
    self->earned += 0.03F * (throughputs[self->choices[AJ_FEEDBACK_LAG - 1]] - self->earned);
    memmove(self->choices + 1, self->choices, AJ_FEEDBACK_LAG - 1);
    self->choices[0] = 0;
    for (int mcs = 0; mcs < schemes; ++mcs) {
        self->throughput[mcs] += weight * (throughputs[mcs] - self->throughput[mcs]);
        if (self->throughput[mcs] > self->throughput[self->choices[0]])
            self->choices[0] = (uint8_t)mcs;
    }
}

static void update_mean(aj_channel_quality* mean, const aj_rate_sample* sample, float weight) {
    const aj_channel_quality* heard = &sample->channel;
    const float lowered_db = 2 * (float)sample->attenuation;
    for (size_t i = 0; i < AJ_COUNT(mean->one_stream_db); ++i)
        mean->one_stream_db[i] +=
            weight * (heard->one_stream_db[i] + lowered_db - mean->one_stream_db[i]);
    mean->two_streams_db +=
        weight * (fmaxf(heard->two_streams_db, -100) + lowered_db - mean->two_streams_db);
    mean->doppler += weight * (heard->doppler - mean->doppler);
}

static uint8_t choose_control_mcs(aj_rate_control* self, const aj_rate_sample* sample,
                                  double weight, double caution_db) {
    int chosen = aj_call_mcs(AJ_MCS_DEPTHS - 1);
    for (int mcs = chosen; mcs <= FASTEST_CONTROL_MCS; ++mcs) {
        const double margin = control_margin_db(sample, aj_mcs_of(mcs)) - caution_db;
        float* success = &self->control_success[mcs];
        /* Within a depth, safety is cheap. A deeper burst is four times as long. */
        const bool is_first_of_depth = aj_mcs_of(mcs - 1)->depth > aj_mcs_of(mcs)->depth;
        *success +=
            (float)(weight * (success_at(margin - (is_first_of_depth ? 0.5 : 3), 0.5) - *success));
        if (*success >= (is_first_of_depth ? 0.88 : 0.95))
            chosen = mcs;
    }
    return (uint8_t)chosen;
}

/* The fastest that nearly always works at once, but of the advised scheme's depth. */
static uint8_t choose_safe_mcs(aj_rate_control* self, const aj_rate_sample* sample, double weight,
                               double caution_db) {
    int chosen = 0;
    for (int mcs = 0; mcs < sample->schemes; ++mcs) {
        const double margin = margin_db(self, sample, mcs) + 2.0 * sample->attenuation - caution_db;
        float* success = &self->first_success[mcs];
        *success += (float)(weight * (success_at(margin - 1, 0.5) - *success));
        const bool is_deeper = aj_mcs_of(chosen)->depth > aj_mcs_of(mcs)->depth;
        if (mcs <= self->advice.mcs && (is_deeper || *success >= SAFE_SUCCESS))
            chosen = mcs;
    }
    return (uint8_t)chosen;
}

static uint8_t choose_attenuation(const aj_rate_control* self, const aj_rate_sample* sample) {
    const double spare =
        margin_db(self, sample, sample->schemes - 1) - SPARE_DB - fmin(2 * sqrt(self->variance), 6);
    const double steps = sample->attenuation + fmin(floor(spare / 2), 1);
    return (uint8_t)fmin(fmax(steps, 0), AJ_MAX_ATTENUATION);
}

static bool is_usable(const aj_channel_quality* channel) {
    double sum = channel->doppler;
    for (size_t i = 0; i < AJ_COUNT(channel->one_stream_db); ++i)
        sum += channel->one_stream_db[i];
    return isfinite(sum) && !isnan(channel->two_streams_db);
}

void aj_rate_control_update(aj_rate_control* self, const aj_rate_sample* sample) {
    if (!is_usable(&sample->channel))
        return;
    self->schemes = sample->schemes;
    const double weight = follow_level(self, sample);
    const double caution_db = 1.5 / self->bursts;
    float throughputs[AJ_MCS_COUNT] = {0};
    for (int mcs = 0; mcs < sample->schemes; ++mcs)
        throughputs[mcs] = (float)throughput(self, sample, mcs, caution_db);
    for (size_t i = 0; i < AJ_COUNT(self->averages); ++i)
        update_average(&self->averages[i], throughputs, sample->schemes,
                       (float)fmax(weight, WEIGHTS[i]));
    for (size_t i = 0; i < AJ_SCHEME_FAMILIES; ++i)
        self->offsets_db[i] *= 0.99;
    update_mean(&self->mean, sample, (float)fmax(weight, WEIGHTS[0]));

    aj_advice* advice = &self->advice;
    advice->is_set = true;
    self->pulsed += 0.15 * (sample->has_pulses - self->pulsed);
    advice->hears_pulses = self->pulsed > 0.25;
    const bool is_slow_fading =
        self->bursts > 12 && self->averages[1].earned > 1.02 * self->averages[0].earned;
    advice->mcs = self->averages[is_slow_fading].choices[0];
    const double worth =
        self->averages[is_slow_fading].throughput[advice->mcs] / aj_scheme_rate(advice->mcs);
    advice->loss = (uint8_t)fmin(fmax(round(16 * (1 - worth)), 0), 12);
    advice->safe_mcs = choose_safe_mcs(self, sample, fmax(weight, WEIGHTS[0]), caution_db);
    advice->repeat_mcs = advice->mcs;
    advice->control_mcs = choose_control_mcs(self, sample, fmax(weight, 0.1), caution_db);
    advice->attenuation = choose_attenuation(self, sample);
    const aj_mcs* scheme = aj_mcs_of(advice->mcs);
    advice->wants_dense_pilots = (double)self->mean.doppler * (scheme->pilot_interval + 1) *
                                     PAIR_SAMPLES * scheme->spreading >
                                 MAX_PILOT_TURN;
}

void aj_rate_control_plan_repeats(aj_rate_control* self, double share) {
    const aj_rate_sample usual = {.channel = self->mean};
    const double in_hand_db = REPEAT_DEVIATIONS * sqrt(self->variance);
    self->advice.repeat_mcs = self->advice.mcs;
    for (int mcs = self->advice.mcs + 1; mcs < self->schemes && share > 0; ++mcs) {
        const aj_mcs* scheme = aj_mcs_of(mcs);
        if (margin_db(self, &usual, mcs) + gain_db(scheme, fmin(share, MAX_SHARE)) >= in_hand_db &&
            control_margin_db(&usual, scheme) >= in_hand_db + 1)
            self->advice.repeat_mcs = (uint8_t)mcs;
    }
}

void aj_rate_control_miss(aj_rate_control* self, int bursts) {
    const int mcs =
        self->advice.mcs > self->advice.control_mcs ? self->advice.mcs : self->advice.control_mcs;
    const float level = (float)control_threshold_db(aj_mcs_of(mcs)) - 1;
    /* Far above that, fading was not the cause, and a slower scheme would not help. */
    if (!self->bursts || level > self->mean_db ||
        self->mean_db - level > fmin(2 + 2 * sqrt(self->variance), 7))
        return;
    const aj_channel_quality channel = {{level, level, level, level}, level, self->mean.doppler};
    while (bursts--)
        aj_rate_control_update(self, &(aj_rate_sample){channel, .schemes = self->schemes});
}

void aj_rate_control_learn(aj_rate_control* self, const aj_rate_sample* sample, int mcs,
                           size_t blocks, size_t decoded) {
    if (!blocks || !is_usable(&sample->channel))
        return;
    const aj_mcs* scheme = aj_mcs_of(mcs);
    const double margin = margin_db(self, sample, mcs) + gain_db(scheme, sample->known_share);
    const double surprise = success_at(margin, 0.4) - (double)decoded / (double)blocks;
    double* offset = &self->offsets_db[family_of(scheme)];
    const double step = surprise * fmin(1, 0.3 + 0.1 * (double)blocks);
    *offset = fmin(fmax(*offset + step, -4), 20);
    /* If QPSK does worse than it should, the denser constellations will too. */
    for (double* denser = offset + 1; step > 0 && denser < self->offsets_db + AJ_SCHEME_FAMILIES;
         ++denser)
        *denser = fmax(*denser, *offset - 2);
}

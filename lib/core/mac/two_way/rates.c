#include "mac/two_way/rates.h"

#include "base/numeric.h"
#include "ofdm/burst/mcs_plan.h"

#include <string.h>

/* A control block gains nothing from a scheme faster than this one. */
enum { FASTEST_CONTROL_MCS = 18 };

static const double HEADER_THRESHOLD_DB = -5.5; /* at depth 0 */
static const double DEPTH_GAIN_DB = 6;
static const double CONTROL_GAIN_DB = 2; /* over the scheme's own blocks, which are longer */
static const double STRONGEST_CONTROL_THRESHOLD_DB = 0.7;
static const double SPARE_DB = 6; /* that the fastest scheme keeps when the power is lowered */
static const double REPEAT_CREDIT = 0.35;    /* of a block that needs two transmissions */
static const double WEIGHTS[] = {0.07, 0.5}; /* of a new burst, in the slow and the fast average */
static const double MAX_PILOT_TURN = 0.9;    /* radians from one pair of pilots to the next */

static double bits_per_cell(const aj_mcs* scheme) {
    return (double)scheme->modulation * scheme->rate_numerator / scheme->rate_denominator /
           scheme->spreading;
}

/* Without the fronts. */
static double payload_rate(const aj_mcs* scheme, bool has_dense_pilots) {
    const double interval = scheme->pilot_interval >> has_dense_pilots;
    return bits_per_cell(scheme) * scheme->streams * AJ_ROW_CELLS / AJ_MCS_PAIR * interval /
           (interval + 1);
}

double aj_scheme_rate(int mcs) {
    const aj_mcs* scheme = aj_mcs_of(mcs);
    return payload_rate(scheme, false) * (scheme->depth ? 0.8 : 0.93);
}

int aj_call_mcs(int depth) {
    int mcs = 0;
    while (aj_mcs_of(mcs)->depth > depth)
        ++mcs;
    /* In the slowest scheme of a depth, a control block is far stronger than its header. */
    return depth ? mcs + 1 : mcs;
}

int64_t aj_control_time(int mcs, int control_size) {
    aj_mcs_header header = {.mcs = (uint8_t)mcs, .control = (uint8_t)(control_size + 1)};
    while (!aj_mcs_burst_length(&header) && header.mcs + 1 < AJ_MCS_COUNT)
        ++header.mcs;
    return (int64_t)aj_mcs_burst_length(&header);
}

int64_t aj_longest_burst(int mcs) {
    return (int64_t)aj_min(aj_mcs_max_length(mcs), 16 * (size_t)aj_control_time(mcs, 0));
}

int64_t aj_air_time(const aj_advice* advice, int control_size, double bytes) {
    const int64_t alone = aj_control_time(advice->control_mcs, control_size);
    if (bytes <= 0)
        return alone;
    /* Seals, and a last block that is partly empty. */
    const double padded = 1.03 * bytes + fmin(bytes, 750) + 48;
    const double payload =
        8 * padded / payload_rate(aj_mcs_of(advice->mcs), advice->wants_dense_pilots);
    const int64_t time = aj_control_time(advice->mcs, control_size) + (int64_t)(1.04 * payload) +
                         2 * (int64_t)AJ_MCS_PAIR * aj_mcs_of(advice->mcs)->spreading;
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
    return sample->channel.one_stream_db[0] + 2 * sample->attenuation -
           control_threshold_db(scheme);
}

static double throughput(const aj_rate_control* self, const aj_rate_sample* sample, int mcs,
                         double caution_db) {
    const aj_mcs* scheme = aj_mcs_of(mcs);
    const double margin = margin_db(self, sample, mcs) + 2 * sample->attenuation - caution_db;
    const double width = 0.4 + caution_db / 3;
    const double first = success_at(margin + gain_db(scheme, sample->known_share), width);
    const double second =
        success_at(margin + gain_db(scheme, (1 + sample->known_share) / 2), width);
    return aj_scheme_rate(mcs) * (first + REPEAT_CREDIT * (second - first)) *
           success_at(control_margin_db(sample, scheme) - caution_db, width);
}

/* Returns the least weight of this burst in any average. After a jump, the past counts for nothing.
 */
static double follow_level(aj_rate_control* self, const aj_rate_sample* sample) {
    const double level = sample->channel.one_stream_db[3] + 2 * sample->attenuation;
    const double change = level - self->mean_db;
    const double deviation = sqrt(self->variance);
    if (!self->bursts || fabs(change) > fmax(7, 3.5 * deviation)) {
        self->bursts = 0;
        self->variance = 4;
    } else {
        self->variance +=
            fmax(WEIGHTS[0], 1.0 / (self->bursts + 2)) * (change * change - self->variance);
        /* The bursts that were not heard were probably no better than this one. */
        if (sample->follows_silence && change < -deviation)
            self->bursts = (unsigned)aj_min(self->bursts, 2);
    }
    const double weight = 1.0 / ++self->bursts;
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

static uint8_t choose_control_mcs(aj_rate_control* self, const aj_rate_sample* sample,
                                  double weight, double caution_db) {
    int chosen = aj_call_mcs(AJ_MCS_DEPTHS - 1);
    for (int mcs = chosen; mcs <= FASTEST_CONTROL_MCS; ++mcs) {
        const double margin = control_margin_db(sample, aj_mcs_of(mcs)) - caution_db;
        float* success = &self->control_success[mcs];
        *success += (float)(weight * (success_at(margin - 1, 0.5) - *success));
        /* A deeper header is four times as long, so some loss is better than that. */
        const bool is_deepest_of_kind = aj_mcs_of(mcs)->depth < aj_mcs_of(chosen)->depth;
        if (*success >= (is_deepest_of_kind ? 0.85 : 0.97))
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
    const double caution_db = 1.5 * weight;
    float throughputs[AJ_MCS_COUNT] = {0};
    for (int mcs = 0; mcs < sample->schemes; ++mcs)
        throughputs[mcs] = (float)throughput(self, sample, mcs, caution_db);
    for (size_t i = 0; i < AJ_COUNT(self->averages); ++i)
        update_average(&self->averages[i], throughputs, sample->schemes,
                       (float)fmax(weight, WEIGHTS[i]));
    for (size_t i = 0; i < AJ_SCHEME_FAMILIES; ++i)
        self->offsets_db[i] *= 0.99;
    self->doppler += fmax(weight, 0.2) * (sample->channel.doppler - self->doppler);

    aj_advice* advice = &self->advice;
    advice->is_set = true;
    advice->mcs = self->averages[self->averages[1].earned > self->averages[0].earned].choices[0];
    advice->control_mcs = choose_control_mcs(self, sample, fmax(weight, 0.1), caution_db);
    advice->attenuation = choose_attenuation(self, sample);
    const aj_mcs* scheme = aj_mcs_of(advice->mcs);
    advice->wants_dense_pilots =
        self->doppler * (scheme->pilot_interval + 1) * AJ_MCS_PAIR * scheme->spreading >
        MAX_PILOT_TURN;
}

void aj_rate_control_miss(aj_rate_control* self) {
    const int mcs =
        self->advice.mcs > self->advice.control_mcs ? self->advice.mcs : self->advice.control_mcs;
    const float level = (float)control_threshold_db(aj_mcs_of(mcs)) - 1;
    /* Far above that, fading was not the cause, and a slower scheme would not help. */
    if (!self->bursts || level > self->mean_db ||
        self->mean_db - level > fmin(2 + 2 * sqrt(self->variance), 7))
        return;
    const aj_channel_quality channel = {{level, level, level, level}, level, (float)self->doppler};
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

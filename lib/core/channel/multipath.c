#include "channel/multipath.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "channel/fractional_delay.h"
#include "channel/profiles.h"

#include <string.h>

enum { MAX_DELAY = 1000 };

aj_status aj_profile_parse(const char* text, aj_profile* profile) {
    return aj_parse_setting("profile", text, (int*)profile);
}

static double scattered_power(const aj_path_table* table) {
    double power = 0;
    for (size_t path = 0; path < table->paths; ++path)
        power += aj_from_db(table->powers_db[path]);
    return power;
}

/* In the table's unit. The line of sight has no delay. */
static double rms_delay(const aj_path_table* table, double rician_k) {
    const double total = scattered_power(table) * (1 + rician_k);
    double mean = 0;
    double mean_square = 0;
    for (size_t path = 0; path < table->paths; ++path) {
        const double weighted = table->delays[path] * aj_from_db(table->powers_db[path]) / total;
        mean += weighted;
        mean_square += weighted * table->delays[path];
    }
    return sqrt(mean_square - mean * mean);
}

/* In samples. Another K factor changes a TDL table's delay spread, which is then scaled back to 1
 * as in TR 38.901, 7.7.6. */
static double delay_of(aj_delay_spread spread, size_t path) {
    const aj_path_table* table = &aj_path_tables[spread.profile];
    double unit_s = table->is_scaled ? spread.delay_spread_s : 1e-9;
    if (table->is_scaled && spread.rician_k > 0)
        unit_s /= rms_delay(table, spread.rician_k);
    return table->delays[path] * unit_s * spread.sample_rate;
}

double aj_longest_delay(aj_delay_spread spread) {
    if (spread.profile == AJ_PROFILE_UNIFORM)
        return spread.taps - 1;
    return delay_of(spread, aj_path_tables[spread.profile].paths - 1);
}

aj_status aj_delay_spread_check(aj_delay_spread spread) {
    AJ_TRY(aj_check_setting("taps", spread.taps));
    AJ_TRY(aj_check_range("profile", spread.profile, AJ_PROFILE_UNIFORM, AJ_PROFILE_TDL_E));
    AJ_TRY(aj_check_setting("sample_rate", spread.sample_rate));
    AJ_TRY(aj_check_setting("rician_k", spread.rician_k));
    const bool is_scaled = aj_path_tables[spread.profile].is_scaled;
    if (is_scaled)
        AJ_TRY(aj_check_setting("delay_spread_s", spread.delay_spread_s));
    const double delay = aj_longest_delay(spread);
    if (delay <= MAX_DELAY)
        return AJ_OK;
    if (is_scaled)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "delay_spread_s must be at most %.3g for this profile, K factor and sample "
                       "rate, not %.10g",
                       spread.delay_spread_s * MAX_DELAY / delay, spread.delay_spread_s);
    return AJ_FAIL(AJ_ERROR_ARGUMENT,
                   "sample_rate must be from 1 to %.3g for this profile, not %.10g",
                   spread.sample_rate * MAX_DELAY / delay, spread.sample_rate);
}

/* A path's shape is its sampled sinc, with a power equal to the path's over the mean path's. */
static void make_shapes(aj_multipath* self, aj_delay_spread spread) {
    const aj_path_table* table = &aj_path_tables[spread.profile];
    const double mean_power = scattered_power(table) / (double)self->paths;
    for (size_t path = 0; path < self->paths; ++path) {
        const double delay = AJ_PROFILE_DELAY + delay_of(spread, path);
        const double amplitude = sqrt(aj_from_db(table->powers_db[path]) / mean_power);
        for (size_t tap = 0; tap < self->taps; ++tap)
            self->shapes[path * self->taps + tap] =
                (float)(amplitude * aj_windowed_sinc((double)tap - delay));
    }
}

aj_status aj_multipath_init(aj_multipath* multipath, aj_pool* pool, aj_delay_spread spread,
                            size_t links, bool moving) {
    const aj_path_table* table = &aj_path_tables[spread.profile];
    const bool is_uniform = spread.profile == AJ_PROFILE_UNIFORM;
    multipath->links = links;
    multipath->paths = is_uniform ? (size_t)spread.taps : table->paths;
    multipath->taps =
        is_uniform ? multipath->paths : (size_t)aj_longest_delay(spread) + AJ_FRACTIONAL_DELAY_TAPS;
    multipath->rician_k = spread.rician_k;
    if (spread.rician_k == 0 && table->has_line_of_sight)
        multipath->rician_k = aj_from_db(table->line_of_sight_db) / scattered_power(table);
    multipath->first_share = is_uniform ? 1 / (double)multipath->paths
                                        : aj_from_db(table->powers_db[0]) / scattered_power(table);
    AJ_TRY(aj_fader_init(&multipath->fader, pool, links * multipath->paths, moving));
    multipath->gains = multipath->fader.gains;
    if (is_uniform)
        return AJ_OK;
    multipath->shapes = AJ_TAKE(pool, aj_complex, multipath->paths * multipath->taps);
    multipath->gains = AJ_TAKE(pool, aj_complex, links * multipath->taps);
    AJ_TRY(aj_pool_status(pool));
    make_shapes(multipath, spread);
    return AJ_OK;
}

static void add_paths(aj_multipath* self) {
    if (!self->shapes)
        return;
    memset(self->gains, 0, self->links * self->taps * sizeof *self->gains);
    for (size_t link = 0; link < self->links; ++link)
        for (size_t path = 0; path < self->paths; ++path)
            aj_samples()->filter_add(self->gains + link * self->taps,
                                     self->shapes + path * self->taps,
                                     self->fader.gains + link * self->paths + path, 1, self->taps);
}

void aj_multipath_draw(aj_multipath* multipath, aj_random* random, double power) {
    const double path_power = power / (1 + multipath->rician_k) / (double)multipath->paths;
    aj_fader_draw(&multipath->fader, random, path_power);
    /* Beside the first path's own power, the line of sight has K over that path's share. */
    if (multipath->rician_k > 0)
        aj_fader_add_line_of_sight(&multipath->fader, random,
                                   path_power * multipath->rician_k / multipath->first_share,
                                   multipath->paths);
    add_paths(multipath);
}

void aj_multipath_step(aj_multipath* multipath) {
    aj_fader_step(&multipath->fader);
    add_paths(multipath);
}

/* Taps beyond the FFT's size wrap round, which leaves the response on its bins exact. */
void aj_multipath_respond(const aj_multipath* multipath, size_t link, aj_fft* fft) {
    const size_t size = fft->size;
    memset(fft->in, 0, size * sizeof *fft->in);
    for (size_t first = 0; first < multipath->taps; first += size)
        aj_samples()->scale_add(fft->in, multipath->gains + link * multipath->taps + first, 1,
                                aj_min(size, multipath->taps - first));
    aj_fft_run(fft);
}

#include "channel/multipath.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "channel/fractional_delay.h"

#include <string.h>

enum { MAX_PATHS = 9, MAX_DELAY = 1000 };

typedef struct {
    size_t paths;
    double delays_ns[MAX_PATHS];
    double powers_db[MAX_PATHS];
} path_table;

/* 3GPP TS 36.101, tables B.2.1-2 to B.2.1-4. */
static const path_table TABLES[] = {
    [AJ_PROFILE_EPA] = {7, {0, 30, 70, 90, 110, 190, 410}, {0, -1, -2, -3, -8, -17.2, -20.8}},
    [AJ_PROFILE_EVA] = {9,
                        {0, 30, 150, 310, 370, 710, 1090, 1730, 2510},
                        {0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9}},
    [AJ_PROFILE_ETU] = {9,
                        {0, 50, 120, 200, 230, 500, 1600, 2300, 5000},
                        {-1, -1, -1, 0, 0, 0, -3, -5, -7}},
};

aj_status aj_profile_parse(const char* text, aj_profile* profile) {
    return aj_parse_setting("profile", text, (int*)profile);
}

double aj_longest_delay(aj_delay_spread spread) {
    if (spread.profile == AJ_PROFILE_UNIFORM)
        return spread.taps - 1;
    const path_table* table = &TABLES[spread.profile];
    return table->delays_ns[table->paths - 1] * 1e-9 * spread.sample_rate;
}

aj_status aj_delay_spread_check(aj_delay_spread spread) {
    AJ_TRY(aj_check_setting("taps", spread.taps));
    AJ_TRY(aj_check_range("profile", spread.profile, AJ_PROFILE_UNIFORM, AJ_PROFILE_ETU));
    AJ_TRY(aj_check_setting("sample_rate", spread.sample_rate));
    const double delay = aj_longest_delay(spread);
    if (delay > MAX_DELAY)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "sample_rate must be from 1 to %.3g for this profile, not %.10g",
                       spread.sample_rate * MAX_DELAY / delay, spread.sample_rate);
    return AJ_OK;
}

/* A path's shape is its sampled sinc, with a power equal to the path's over the mean path's. */
static void make_shapes(aj_multipath* self, aj_delay_spread spread) {
    const path_table* table = &TABLES[spread.profile];
    double mean_power = 0;
    for (size_t path = 0; path < self->paths; ++path)
        mean_power += aj_from_db(table->powers_db[path]) / (double)self->paths;
    for (size_t path = 0; path < self->paths; ++path) {
        const double delay = AJ_PROFILE_DELAY + table->delays_ns[path] * 1e-9 * spread.sample_rate;
        const double amplitude = sqrt(aj_from_db(table->powers_db[path]) / mean_power);
        for (size_t tap = 0; tap < self->taps; ++tap)
            self->shapes[path * self->taps + tap] =
                (float)(amplitude * aj_windowed_sinc((double)tap - delay));
    }
}

aj_status aj_multipath_init(aj_multipath* multipath, aj_pool* pool, aj_delay_spread spread,
                            size_t links, bool moving) {
    const bool is_uniform = spread.profile == AJ_PROFILE_UNIFORM;
    multipath->links = links;
    multipath->paths = is_uniform ? (size_t)spread.taps : TABLES[spread.profile].paths;
    multipath->taps =
        is_uniform ? multipath->paths : (size_t)aj_longest_delay(spread) + AJ_FRACTIONAL_DELAY_TAPS;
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
    aj_fader_draw(&multipath->fader, random, power / (double)multipath->paths);
    add_paths(multipath);
}

void aj_multipath_step(aj_multipath* multipath) {
    aj_fader_step(&multipath->fader);
    add_paths(multipath);
}

#include <antijam/outage.h>

#include "base/cholesky.h"
#include "channel/jammer_shape.h"
#include "channel/multipath.h"

enum { MAX_RX = AJ_MAX_RX_ANTENNAS };

typedef struct {
    aj_multipath multipath;
    double doppler_hz;
    aj_complex* gains; /* [subcarrier][rx][tx] */
} path_set;

struct aj_outage {
    aj_pool pool;
    aj_outage_config config;
    aj_random random;
    aj_jammer_shape shape;
    aj_fft fft;
    size_t senders, antennas, carriers;
    bool changes; /* within a burst; if not, its first OFDM symbol stands for all */
    path_set link, jammer;
    /* For each use of a burst, the SNR s that gives its information, log2(1 + s). */
    double *first, *overheard, *relayed;
};

static size_t symbols_of(const aj_outage* self, size_t node) {
    return self->changes ? (size_t)ceil(self->config.uses[node] / (double)self->carriers) : 1;
}

static aj_status init_paths(aj_outage* self, path_set* paths, size_t links, double doppler_hz) {
    const aj_channel_config* channel = &self->config.channel;
    const aj_delay_spread spread = aj_delay_spread_of(channel);
    AJ_TRY(aj_delay_spread_check(spread));
    AJ_TRY(aj_check_range("doppler_hz", doppler_hz, 0, channel->sample_rate / 100));
    paths->doppler_hz = doppler_hz;
    paths->gains = AJ_TAKE(&self->pool, aj_complex, links * self->carriers);
    return aj_multipath_init(&paths->multipath, &self->pool, spread, links, doppler_hz > 0);
}

static aj_status check(const aj_outage_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_setting("mimo_channel.tx_antennas", config->channel.tx_antennas));
    AJ_TRY(aj_check_setting("mimo_channel.rx_antennas", config->channel.rx_antennas));
    AJ_TRY(aj_check_range("fft_size", config->fft_size, 1, 1 << 16));
    AJ_TRY(aj_check_range("prefix", config->prefix, 0, config->fft_size));
    AJ_TRY(aj_check_range("carriers", config->carriers, 1, config->fft_size));
    AJ_TRY(aj_check_range("relays", config->relays, 0, AJ_MAX_RELAYS));
    for (int node = 0; node <= config->relays; ++node)
        AJ_TRY(aj_check_range("uses", config->uses[node], 1e-3, 1e8));
    const double levels[] = {config->snr_db, config->jnr_db, config->to_relay_db,
                             config->from_relay_db};
    for (size_t i = 0; i < AJ_COUNT(levels); ++i)
        AJ_TRY(aj_check_range("a level in dB", levels[i], -300, 300));
    AJ_TRY(aj_check_range("jammer", config->jammer, AJ_JAMMER_NONE, AJ_JAMMER_TONE));
    AJ_TRY(aj_check_setting("rho", config->rho));
    AJ_TRY(aj_check_setting("pulse_period", config->pulse_period));
    const bool adds_snrs =
        config->relay == AJ_OUTAGE_REPEATS || config->relay == AJ_OUTAGE_AMPLIFIES;
    if (config->relays && adds_snrs && config->multiplexes)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "relay must not be amplify or repeat for the outage "
                                          "bound of antennas that each send their own symbols");
    return AJ_OK;
}

static aj_status setup(aj_outage* self, const aj_outage_config* config) {
    AJ_TRY(check(config));
    self->config = *config;
    self->senders = (size_t)config->channel.tx_antennas;
    self->antennas = (size_t)config->channel.rx_antennas;
    self->carriers = (size_t)config->carriers;
    self->shape = aj_jammer_shape_of(config->jammer, config->rho, config->pulse_period);
    /* Without subcarriers, the simulator jams a share of the uses at random. */
    if (config->fft_size == 1)
        self->shape.duty *= self->shape.band > 0 ? self->shape.band : 1;
    self->changes = config->fading == AJ_SIM_FAST || config->channel.doppler_hz > 0 ||
                    config->jammer_doppler_hz > 0 || self->shape.duty < 1;
    AJ_TRY(aj_fft_init(&self->fft, &self->pool, (size_t)config->fft_size, AJ_FFT_FORWARD));
    AJ_TRY(
        init_paths(self, &self->link, self->antennas * self->senders, config->channel.doppler_hz));
    AJ_TRY(init_paths(self, &self->jammer, self->antennas, config->jammer_doppler_hz));
    self->first = AJ_TAKE(&self->pool, double, aj_outage_work(self));
    self->overheard = AJ_TAKE(&self->pool, double, aj_outage_work(self));
    self->relayed = AJ_TAKE(&self->pool, double, aj_outage_work(self));
    AJ_TRY(aj_pool_status(&self->pool));
    /* Without fading every path is 1, but streams need orthogonal ones to be told apart. */
    for (size_t i = 0; i < self->carriers * self->antennas * self->senders; ++i) {
        const size_t rx = i / self->senders % self->antennas;
        self->link.gains[i] = config->multiplexes && rx * (i % self->senders) % 2 ? -1 : 1;
    }
    return AJ_OK;
}

aj_status aj_outage_create(const aj_outage_config* config, aj_outage** outage) {
    AJ_CREATE(aj_outage, outage, setup(self, config));
}

void aj_outage_destroy(aj_outage* outage) {
    aj_destroy(outage);
}

size_t aj_outage_work(const aj_outage* outage) {
    size_t symbols = 0;
    for (size_t node = 0; node <= (size_t)outage->config.relays; ++node)
        symbols += symbols_of(outage, node);
    return symbols * outage->carriers;
}

/* As in the simulator, OFDM's fading changes once in a pair of symbols. */
static void fade(aj_outage* self, path_set* paths, size_t symbol) {
    const aj_outage_config* config = &self->config;
    const size_t size = self->fft.size;
    const size_t held = size > 1 ? 2 : 1;
    aj_multipath* multipath = &paths->multipath;
    if (symbol == 0 || (symbol % held == 0 && config->fading == AJ_SIM_FAST)) {
        const double samples = (double)held * (config->fft_size + config->prefix);
        aj_multipath_draw(multipath, &self->random, 1);
        aj_fader_set_speed(&multipath->fader,
                           paths->doppler_hz / config->channel.sample_rate * samples);
    } else if (symbol % held == 0 && paths->doppler_hz > 0) {
        aj_multipath_step(multipath);
    } else {
        return;
    }
    for (size_t link = 0; link < multipath->links; ++link) {
        aj_multipath_respond(multipath, link, &self->fft);
        for (size_t carrier = 0; carrier < self->carriers; ++carrier) {
            const size_t half = self->carriers / 2;
            const size_t bin = carrier < half ? size - half + carrier : carrier - half + 1;
            paths->gains[carrier * multipath->links + link] = self->fft.out[bin % size];
        }
    }
}

/* The paths from one antenna, scaled so that noise and jammer together are white, of power 1. */
static void whiten(const aj_outage* self, size_t carrier, size_t tx, double jnr,
                   double complex* column) {
    const aj_complex* gains = self->link.gains + carrier * self->antennas * self->senders + tx;
    const aj_complex* path = self->jammer.gains + carrier * self->antennas;
    const double scale = self->config.jammer_fades ? 1 : 1 / sqrt(1 + jnr);
    double complex along = 0;
    double power = 0;
    for (size_t rx = 0; rx < self->antennas; ++rx) {
        column[rx] = gains[rx * self->senders] * scale;
        along += conj(path[rx]) * column[rx];
        power += aj_power(path[rx]);
    }
    if (!self->config.jammer_fades || jnr * power == 0)
        return;
    along *= (1 - 1 / sqrt(1 + jnr * power)) / power;
    for (size_t rx = 0; rx < self->antennas; ++rx)
        column[rx] -= along * path[rx];
}

/* With A = snr H H^H / senders, this is trace(A) for Alamouti's code, and else det(I + A) - 1. */
static double snr_of_use(const aj_outage* self, size_t carrier, double snr, double jnr) {
    const size_t n = self->antennas;
    const double share = snr / (double)self->senders;
    double complex matrix[MAX_RX * MAX_RX];
    double trace = 0;
    for (size_t i = 0; self->config.multiplexes && i < n * n; ++i)
        matrix[i] = i % (n + 1) == 0;
    for (size_t tx = 0; tx < self->senders; ++tx) {
        double complex column[MAX_RX];
        whiten(self, carrier, tx, jnr, column);
        for (size_t row = 0; row < n; ++row) {
            trace += share * aj_power(column[row]);
            for (size_t other = 0; self->config.multiplexes && other <= row; ++other)
                matrix[row * n + other] += share * column[row] * conj(column[other]);
        }
    }
    /* Only rounding at a huge SNR fails the factorisation. */
    if (!self->config.multiplexes || !aj_cholesky(matrix, n))
        return trace;
    double determinant = 1;
    for (size_t row = 0; row < n; ++row)
        determinant *= aj_power(matrix[row * (n + 1)]);
    return determinant - 1;
}

/* A symbol that a pulse covers in part is hit with that probability. */
static bool is_hit(aj_outage* self, size_t time) {
    const size_t size = self->fft.size;
    const double activity = size > 1 ? aj_jammer_activity(&self->shape, time, size) : 1;
    return self->shape.duty == 1 || aj_random_uniform(&self->random) < activity * self->shape.duty;
}

/* Draws the channel of a burst as long as that node's, and writes the SNR of each use. */
static void draw_burst(aj_outage* self, size_t node, double gain_db, bool is_jammed, double* snrs) {
    const aj_outage_config* config = &self->config;
    const double snr = aj_from_db(config->snr_db + gain_db);
    const size_t width = aj_max(1, (size_t)lround(self->shape.band * config->fft_size));
    const size_t spare = self->carriers - aj_min(width, self->carriers);
    const size_t lowest = aj_random_below(&self->random, (uint32_t)spare + 1);
    const size_t start = aj_random_below(&self->random, (uint32_t)self->shape.period);
    const double jnr =
        is_jammed && config->jammer != AJ_JAMMER_NONE
            ? aj_from_db(config->jnr_db) * config->fft_size / (double)width / self->shape.duty
            : 0;
    for (size_t symbol = 0; symbol < symbols_of(self, node); ++symbol) {
        if (config->fading != AJ_SIM_AWGN)
            fade(self, &self->link, symbol);
        if (jnr > 0 && config->jammer_fades)
            fade(self, &self->jammer, symbol);
        const bool is_on =
            is_hit(self, start + symbol * (size_t)(config->fft_size + config->prefix));
        for (size_t carrier = 0; carrier < self->carriers; ++carrier) {
            const bool is_inside = carrier >= lowest && carrier < lowest + width;
            *snrs++ = snr_of_use(self, carrier, snr, is_on && is_inside ? jnr : 0);
        }
    }
}

static double information(const aj_outage* self, size_t node, const double* snrs) {
    const size_t count = symbols_of(self, node) * self->carriers;
    double sum = 0;
    for (size_t i = 0; i < count; ++i)
        sum += log2(1 + snrs[i]);
    return sum * self->config.uses[node] / (double)count;
}

static bool relay_decodes(aj_outage* self) {
    const aj_outage_config* config = &self->config;
    draw_burst(self, 0, config->to_relay_db, config->jams_relays, self->overheard);
    return information(self, 0, self->overheard) >= config->bits;
}

/* Other coded bits add their information. The same symbols again add their SNRs. */
static bool is_outage(aj_outage* self, bool is_second_source) {
    const aj_outage_config* config = &self->config;
    const aj_outage_relay relay = config->relay;
    const double own_db = is_second_source ? config->from_relay_db : 0;
    const double relay_db = is_second_source ? 0 : config->from_relay_db;
    double bits = 0;
    draw_burst(self, 0, own_db, true, self->first);
    for (size_t node = 1; node <= (size_t)config->relays; ++node) {
        const bool decodes = relay == AJ_OUTAGE_KNOWS || relay_decodes(self);
        if (!decodes && (relay == AJ_OUTAGE_DECODES || relay == AJ_OUTAGE_REPEATS))
            continue;
        if (relay != AJ_OUTAGE_REPEATS && relay != AJ_OUTAGE_AMPLIFIES) {
            const bool swaps = relay != AJ_OUTAGE_ADAPTS || (decodes && relay_decodes(self));
            draw_burst(self, node, swaps ? relay_db : own_db, true, self->relayed);
            bits += information(self, node, self->relayed);
            continue;
        }
        draw_burst(self, 0, relay_db, true, self->relayed);
        for (size_t i = 0; i < symbols_of(self, 0) * self->carriers; ++i) {
            const double in = self->overheard[i];
            const double out = self->relayed[i];
            self->first[i] += relay == AJ_OUTAGE_REPEATS ? out : in * out / (in + out + 1);
        }
    }
    return bits + information(self, 0, self->first) < config->bits;
}

size_t aj_outage_run(aj_outage* outage, uint64_t seed, size_t trials) {
    size_t outages = 0;
    aj_random_seed(&outage->random, seed);
    for (size_t trial = 0; trial < trials; ++trial)
        outages += is_outage(outage, outage->config.has_partners && trial % 2);
    return outages;
}

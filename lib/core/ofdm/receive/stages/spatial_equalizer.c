#include "ofdm/receive/stages/spatial_equalizer.h"

#include "base/samples_kernel.h"

#include <string.h>

aj_status aj_spatial_equalizer_init(aj_spatial_equalizer* equalizer, aj_pool* pool,
                                    const aj_waveform* waveform, int rx_antennas,
                                    aj_algorithm algorithm, size_t max_uses) {
    const aj_layout layout = aj_layout_of(waveform);
    equalizer->scheme = aj_spatial_of(waveform);
    AJ_TRY(aj_spatial_detector_create(&equalizer->scheme, rx_antennas, algorithm,
                                      &equalizer->detector));
    AJ_TRY(aj_pool_adopt(pool, equalizer->detector));
    const size_t symbols = aj_divide_up(max_uses, layout.subcarriers);
    for (size_t pair = 0; pair < layout.training_pairs; ++pair)
        equalizer->training[pair] = (aj_known_pair){
            .gains = AJ_TAKE(pool, aj_complex, (size_t)rx_antennas * layout.pair_symbols)};
    for (size_t rx = 0; rx < (size_t)rx_antennas; ++rx)
        equalizer->column[rx] = AJ_TAKE(pool, aj_complex, symbols);
    equalizer->repeat.gains = AJ_TAKE(pool, aj_complex, (size_t)rx_antennas * layout.pair_symbols);
    equalizer->column_llrs = AJ_TAKE(pool, float, symbols* aj_spatial_bits(&equalizer->scheme));
    equalizer->members = AJ_TAKE(pool, aj_spatial_symbol, symbols);
    equalizer->llrs =
        AJ_TAKE(pool, float, symbols* layout.subcarriers* aj_spatial_bits(&equalizer->scheme));
    return aj_pool_status(pool);
}

static void measure(aj_synchronizer* burst, size_t pair, size_t copy, aj_known_pair* estimate) {
    estimate->place = aj_training_place(&burst->map, pair, copy);
    estimate->symbols = burst->map.pilot_symbols;
    aj_pilots_measure_pair(&burst->pilots, &burst->grid, estimate);
}

/* Averages two estimates by their precisions, so that one under a pulse counts for little. */
static void merge(aj_known_pair* into, const aj_known_pair* other, size_t antennas, size_t count) {
    for (size_t rx = 0; rx < antennas; ++rx) {
        aj_complex* gains = into->gains + rx * count;
        into->precision[rx] += other->precision[rx];
        const float share = other->precision[rx] / (into->precision[rx] + 1e-30F);
        aj_samples()->scale(gains, gains, 1 - share, count);
        aj_samples()->scale_add(gains, other->gains + rx * count, share, count);
    }
}

static void train(aj_spatial_equalizer* self, aj_synchronizer* burst) {
    const size_t pairs = burst->layout.training_pairs;
    for (size_t pair = 0; pair < pairs; ++pair) {
        measure(burst, pair, 0, &self->training[pair]);
        if (!burst->layout.is_keyed)
            continue;
        measure(burst, pair, 1, &self->repeat);
        merge(&self->training[pair], &self->repeat, burst->grid.antennas,
              burst->layout.pair_symbols);
    }
    aj_channel_refine(&burst->profile, self->training, pairs);
}

/* Some of a payload's OFDM symbols, which share one noise covariance. */
typedef struct {
    aj_spatial_symbol* symbols;
    size_t count;
    float excess[AJ_MAX_RX_ANTENNAS];
} symbol_class;

static symbol_class classify(aj_spatial_equalizer* self, const aj_synchronizer* burst,
                             size_t symbols, bool pulsed) {
    const aj_grid* grid = &burst->grid;
    symbol_class class = {.symbols = self->members};
    for (size_t index = 0; index < symbols; ++index) {
        const size_t place = aj_spatial_symbol_place(&burst->map, index);
        if (aj_grid_is_pulsed(grid, place) == pulsed)
            class.symbols[class.count++] = (aj_spatial_symbol){index, place};
    }
    for (size_t i = 0; pulsed && i < class.count; ++i)
        for (size_t rx = 0; rx < grid->antennas; ++rx)
            class.excess[rx] +=
                aj_grid_excess(grid, class.symbols[i].place)[rx] / (float)class.count;
    return class;
}

/* rows = L^-1 rows */
static void whiten(const double complex* factor, size_t antennas, bool mixes,
                   aj_complex* const* rows, size_t count) {
    for (size_t row = 0; row < antennas; ++row) {
        for (size_t column = 0; mixes && column < row; ++column) {
            const aj_complex tap = (aj_complex)-factor[row * antennas + column];
            aj_samples()->filter_add(rows[row], rows[column], &tap, 1, count);
        }
        const float scale = 1 / (float)creal(factor[row * (antennas + 1)]);
        for (size_t i = 0; i < count; ++i)
            rows[row][i] *= scale;
    }
}

static void detect(aj_spatial_equalizer* self, const aj_grid* grid, const aj_noise_estimator* noise,
                   size_t subcarrier, const symbol_class* class, const double complex* factor) {
    const size_t subcarriers = grid->layout.subcarriers;
    const size_t senders = (size_t)self->scheme.tx_antennas;
    const size_t bits = aj_spatial_bits(&self->scheme);
    aj_complex gains[AJ_MAX_RX_ANTENNAS * AJ_MAX_TX_ANTENNAS];
    aj_complex* rows[AJ_MAX_RX_ANTENNAS];
    for (size_t rx = 0; rx < noise->antennas; ++rx) {
        rows[rx] = gains + rx * senders;
        /* Training shares its power between two senders. */
        for (size_t tx = 0; tx < senders; ++tx)
            rows[rx][tx] =
                self->training[tx / 2].gains[(2 * rx + tx % 2) * subcarriers + subcarrier] *
                sqrtf(2);
        for (size_t i = 0; i < class->count; ++i)
            self->column[rx][i] = aj_grid_row(grid, class->symbols[i].place, rx)[subcarrier];
    }
    whiten(factor, noise->antennas, !noise->is_white, rows, senders);
    whiten(factor, noise->antennas, !noise->is_white, self->column, class->count);
    aj_spatial_set_channel(self->detector, gains, 1);
    aj_spatial_detect(self->detector, (const aj_complex* const*)self->column, class->count,
                      self->column_llrs);
    for (size_t i = 0; i < class->count; ++i)
        memcpy(self->llrs + (class->symbols[i].index * subcarriers + subcarrier) * bits,
               self->column_llrs + i * bits, bits * sizeof(float));
}

const float* aj_equalize_spatial(aj_spatial_equalizer* equalizer, aj_synchronizer* burst,
                                 const aj_noise_estimator* noise, size_t uses) {
    const size_t subcarriers = burst->layout.subcarriers;
    train(equalizer, burst);
    memset(equalizer->llrs, 0, uses * aj_spatial_bits(&equalizer->scheme) * sizeof(float));
    for (int pulsed = 0; pulsed < 2; ++pulsed) {
        const symbol_class class =
            classify(equalizer, burst, aj_divide_up(uses, subcarriers), pulsed);
        double complex factor[AJ_MAX_RX_ANTENNAS * AJ_MAX_RX_ANTENNAS];
        bool is_usable = false;
        for (size_t subcarrier = 0; class.count && subcarrier < subcarriers; ++subcarrier) {
            if (subcarrier == 0 || !noise->is_flat)
                is_usable = aj_noise_factorize(noise, subcarrier, class.excess, factor);
            if (is_usable)
                detect(equalizer, &burst->grid, noise, subcarrier, &class, factor);
        }
    }
    return equalizer->llrs;
}

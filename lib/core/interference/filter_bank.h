/* Whitening filters for stations that take turns. One filter for the whole window would see them
 * all at once, and could null none. So the window is cut into short blocks, which are clustered by
 * the filter that predicts each best (Lloyd's algorithm):
 *
 *   cost of a filter in a block = sum over its outputs of log(the prediction error's energy)
 *
 * That does not depend on a block's level. Filters are added one by one, each first learned where
 * the others do worst, for as long as that pays. That takes many passes over the window, so in a
 * busy band each window starts from the filters of the ones before. */
#ifndef AJ_INTERFERENCE_FILTER_BANK_H
#define AJ_INTERFERENCE_FILTER_BANK_H

#include "interference/training.h"

enum { AJ_MAX_BANK_FILTERS = 4, AJ_BANK_BLOCK = 16 };

/* A station may send for only a few hundred samples, which cannot train a longer filter. */
enum { AJ_MAX_BANK_LAGS = 8 };

typedef struct {
    size_t idle_windows;
    aj_complex taps[AJ_MAX_STBC_RX_ANTENNAS][AJ_MAX_STBC_RX_ANTENNAS][AJ_MAX_BANK_LAGS + 1];
    double input_power;
    double noise_power;
} aj_known_station;

/* The filters that are kept from window to window. Start it zeroed. */
typedef struct {
    size_t count;
    aj_known_station stations[AJ_MAX_BANK_FILTERS];
} aj_known_stations;

typedef struct {
    size_t antennas;
    size_t lags;
    size_t filter_count;
    aj_whitening filters[AJ_MAX_BANK_FILTERS];
    double single_gain; /* the prediction gain of one filter for the whole window */
    /* Over the first filter alone, in nats per sample, less what chance explains. */
    double gain;
    bool is_following; /* it started from known stations */
    size_t blocks;
    float* costs[AJ_MAX_BANK_FILTERS]; /* of each block */
    float* energies;
    uint8_t* choices; /* each block's filter */
    uint8_t* earlier; /* for Viterbi's algorithm: [block][filter] */
} aj_filter_bank;

aj_status aj_filter_bank_init(aj_filter_bank* bank, aj_pool* pool, size_t antennas, size_t lags,
                              size_t max_samples);

/* Learns the filters, and uses the window's output as room to work in. False if one filter does as
 * well. */
bool aj_filter_bank_learn(aj_filter_bank* bank, const aj_training_window* window,
                          aj_covariance* covariance);

/* The same, but it starts from the known stations' filters, and brings those up to date. */
bool aj_filter_bank_follow(aj_filter_bank* bank, const aj_training_window* window,
                           aj_covariance* covariance, aj_known_stations* known);

/* The filter that leaves least of these samples of the window. */
size_t aj_filter_bank_choose(const aj_filter_bank* bank, ptrdiff_t first, size_t count);

/* Writes the window's output, with each block through its own filter. */
void aj_filter_bank_apply(const aj_filter_bank* bank, const aj_training_window* window);

#endif

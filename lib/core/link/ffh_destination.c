#include "link/destination_kind.h"
#include "link/ffh_framing.h"
#include "link/frame.h"

typedef struct {
    aj_destination destination;
    aj_ffh_framing framing;
    aj_ffh_demodulator* demodulator;
    uint64_t too_long;
} ffh_destination;

typedef struct {
    const aj_ffh_link* link;
    aj_mfsk_metric metric;
} settings;

static void on_burst(void* context, const aj_ffh_burst* burst) {
    ffh_destination* self = context;
    aj_destination* shared = &self->destination;
    const size_t k = self->framing.k;
    aj_header header = burst->header.frame;
    if (!header.last)
        header.length = (uint16_t)aj_frame_capacity(k);
    if (header.length > aj_frame_capacity(k)) {
        ++self->too_long;
        return;
    }
    ++shared->counters.source_bursts;
    aj_pending_frame* frame = aj_frame_window_admit(&shared->window, &header, burst->start);
    if (!frame)
        return;
    aj_frame_report* report = &frame->report;
    report->heard = report->used = 1;
    report->quality[0] = burst->quality;
    report->iterations =
        aj_ffh_framing_decode(&self->framing, burst, &shared->config.decoder, frame->bits);
    report->direct = report->iterations && aj_frame_unpack(&header, frame->bits, k, frame->bytes);
    if (!report->direct)
        return;
    frame->kind = aj_frame_kind_of(&header, frame->bits, k, frame->bytes);
    aj_frame_window_decoded(&shared->window, frame);
}

static aj_status setup(aj_destination* shared, const void* given) {
    ffh_destination* self = (ffh_destination*)shared;
    const settings* chosen = given;
    const aj_destination_config* config = &shared->config;
    AJ_TRY(aj_check_range("iterations", config->decoder.iterations, 1, 1000));
    AJ_TRY(aj_check_range("rx_antennas", config->receiver.rx_antennas, 1, AJ_MAX_FFH_ANTENNAS));
    AJ_TRY(aj_ffh_framing_init(&self->framing, &shared->pool, chosen->link, 1));
    const aj_ffh_listener listener = {
        chosen->metric, config->receiver.canceller,  config->receiver.max_cfo_hz, on_burst,
        self,           config->receiver.rx_antennas};
    AJ_TRY(aj_ffh_demodulator_create(&self->framing.format, &listener, &self->demodulator));
    shared->unseen = (int64_t)aj_ffh_demodulator_reach(self->demodulator);
    return aj_frame_window_init(&shared->window, &shared->pool, config, &shared->counters,
                                self->framing.cycle, 0, self->framing.k, 0);
}

static aj_ffh_demodulator* demodulator_of(const aj_destination* shared) {
    return ((const ffh_destination*)shared)->demodulator;
}

static void release(aj_destination* shared) {
    aj_ffh_demodulator_destroy(demodulator_of(shared));
    aj_ffh_framing_release(&((ffh_destination*)shared)->framing);
}

static void reset(aj_destination* shared, bool is_same_radio) {
    (is_same_radio ? aj_ffh_demodulator_restart : aj_ffh_demodulator_reset)(demodulator_of(shared));
}

static void set_canceller(aj_destination* shared, bool on) {
    aj_ffh_demodulator_set_excision(demodulator_of(shared), on);
}

static void receive(aj_destination* shared, const aj_complex* const* in, size_t count) {
    aj_ffh_demodulate_array(demodulator_of(shared), in, count);
}

static void skip(aj_destination* shared, uint64_t count) {
    aj_ffh_demodulator_skip(demodulator_of(shared), count);
}

static void flush(aj_destination* shared) {
    aj_ffh_demodulator_flush(demodulator_of(shared));
}

static aj_demodulator_counters counters(const aj_destination* shared) {
    aj_demodulator_counters counted = aj_ffh_demodulator_counters(demodulator_of(shared));
    counted.foreign += ((const ffh_destination*)shared)->too_long;
    return counted;
}

aj_status aj_ffh_array_destination_create(const aj_ffh_link* link, aj_mfsk_metric metric,
                                          const aj_destination_config* config,
                                          aj_destination** destination) {
    static const aj_destination_kind kind = {sizeof(ffh_destination),
                                             setup,
                                             release,
                                             reset,
                                             set_canceller,
                                             receive,
                                             skip,
                                             flush,
                                             counters};
    return aj_destination_of_kind(&kind, &(settings){link, metric}, config, destination);
}

aj_status aj_ffh_destination_create(const aj_ffh_link* link, aj_mfsk_metric metric,
                                    const aj_destination_config* config,
                                    aj_destination** destination) {
    AJ_REQUIRE(config);
    aj_destination_config one_antenna = *config;
    one_antenna.receiver.rx_antennas = 1;
    return aj_ffh_array_destination_create(link, metric, &one_antenna, destination);
}

#include "link/destination_kind.h"
#include "link/ffh_framing.h"

enum { LOOKOUT_CYCLES = 4 };

typedef struct {
    aj_destination destination;
    aj_ffh_framing framing;
    aj_ffh_demodulator* demodulator;
    uint64_t too_long;
    /* With a key: listens for format 1 while no keyed burst comes, only to count it. */
    aj_ffh_demodulator* lookout;
    int64_t lookout_from;
} ffh_destination;

typedef struct {
    const aj_ffh_link* link;
    aj_mfsk_metric metric;
} settings;

static void on_burst(void* context, const aj_ffh_burst* burst) {
    ffh_destination* self = context;
    aj_destination* shared = &self->destination;
    const aj_frame_format* format = &shared->window.format;
    self->lookout_from = burst->start + (int64_t)(LOOKOUT_CYCLES * self->framing.cycle);
    aj_header header = burst->header.frame;
    if (!header.last)
        header.length = (uint16_t)format->capacity;
    if (header.length > format->capacity) {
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
    report->direct = report->iterations && aj_frame_read(format, frame->bits, &frame->header,
                                                         &frame->label, frame->bytes);
    if (report->direct)
        aj_frame_window_decoded(&shared->window, frame);
}

static void ignore(void* context, const aj_ffh_burst* burst) {
    (void)context;
    (void)burst;
}

static aj_status create_lookout(ffh_destination* self, aj_ffh_link link, aj_ffh_listener listener) {
    link.waveform.key = (aj_key){0};
    listener.on_burst = ignore;
    aj_ffh_framing plain = {0};
    aj_status status = aj_ffh_framing_init(&plain, &self->destination.pool, &link, 1);
    if (status == AJ_OK)
        status = aj_ffh_demodulator_create(&plain.format, &listener, &self->lookout);
    aj_ffh_framing_release(&plain);
    return status;
}

static aj_status setup(aj_destination* shared, const void* given) {
    ffh_destination* self = (ffh_destination*)shared;
    const settings* chosen = given;
    const aj_destination_config* config = &shared->config;
    AJ_TRY(aj_check_range("iterations", config->decoder.iterations, 1, 1000));
    AJ_TRY(aj_check_range("rx_antennas", config->receiver.rx_antennas, 1, AJ_MAX_FFH_ANTENNAS));
    AJ_TRY(aj_ffh_framing_init(&self->framing, &shared->pool, chosen->link, 1));
    AJ_TRY(aj_ffh_codec_set_threads(self->framing.codec, config->threads));
    const aj_ffh_listener listener = {
        chosen->metric, config->receiver.canceller,  config->receiver.max_cfo_hz, on_burst,
        self,           config->receiver.rx_antennas};
    AJ_TRY(aj_ffh_demodulator_create(&self->framing.format, &listener, &self->demodulator));
    if (chosen->link->waveform.key.is_set)
        AJ_TRY(create_lookout(self, *chosen->link, listener));
    shared->unseen = (int64_t)aj_ffh_demodulator_reach(self->demodulator);
    return aj_frame_window_init(
        &shared->window, &shared->pool, config, &shared->counters, self->framing.cycle, 0,
        aj_frame_format_of(self->framing.k, &chosen->link->waveform.key), 0);
}

static aj_ffh_demodulator* demodulator_of(const aj_destination* shared) {
    return ((const ffh_destination*)shared)->demodulator;
}

static void release(aj_destination* shared) {
    aj_ffh_demodulator_destroy(demodulator_of(shared));
    aj_ffh_demodulator_destroy(((ffh_destination*)shared)->lookout);
    aj_ffh_framing_release(&((ffh_destination*)shared)->framing);
}

static void reset(aj_destination* shared, bool is_same_radio) {
    ((ffh_destination*)shared)->lookout_from = 0;
    (is_same_radio ? aj_ffh_demodulator_restart : aj_ffh_demodulator_reset)(demodulator_of(shared));
}

static void set_canceller(aj_destination* shared, bool on) {
    aj_ffh_demodulator_set_excision(demodulator_of(shared), on);
}

static void receive(aj_destination* shared, const aj_complex* const* in, size_t count) {
    const ffh_destination* self = (ffh_destination*)shared;
    aj_ffh_demodulate_array(self->demodulator, in, count);
    if (self->lookout && shared->time >= self->lookout_from)
        aj_ffh_demodulate_array(self->lookout, in, count);
}

static void skip(aj_destination* shared, uint64_t count) {
    aj_ffh_demodulator_skip(demodulator_of(shared), count);
}

static void flush(aj_destination* shared) {
    const ffh_destination* self = (ffh_destination*)shared;
    aj_ffh_demodulator_flush(self->demodulator);
    if (self->lookout)
        aj_ffh_demodulator_flush(self->lookout);
}

static aj_demodulator_counters counters(const aj_destination* shared) {
    aj_demodulator_counters counted = aj_ffh_demodulator_counters(demodulator_of(shared));
    const ffh_destination* self = (const ffh_destination*)shared;
    counted.foreign += self->too_long;
    if (self->lookout)
        counted.unkeyed = aj_ffh_demodulator_counters(self->lookout).bursts;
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

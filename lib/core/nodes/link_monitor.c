#include <antijam/diagnosis.h>

#include "base/numeric.h"
#include "mac/frame_format.h"
#include "mac/slots.h"
#include "nodes/level_meter.h"
#include "phy/probe.h"

/* LONG_SILENCE is in samples: two seconds at the commands' default sample rate. */
enum { LONG_SILENCE = 1 << 21, SILENT_CYCLES = 8, MANY_HEADERS = 12, MANY_MISTIMED = 3 };

/* The widest frequency search costs some ten times the usual one. So its probe receiver listens
 * for PROBED_CYCLES, then rests LONG_REST times as long, or SHORT_REST times if bursts are seen. */
enum { PROBED_CYCLES = 3, LONG_REST = 1024, SHORT_REST = 64 };

/* The probe receiver for a mirrored spectrum has the usual search, so it can listen for longer. */
enum { MIN_MIRRORED_WATCH = 1 << 18, MIRRORED_REST_DIVISOR = 16 };

/* The bursts of format 3 differ in length. The probes take this as their cycle, so they find only
 * the short preambles of the faster schemes. They listen only while bursts stand out from the
 * noise, and the wide one searches at least MCS_WIDE_SEARCH cycles per sample. */
enum { MCS_CYCLE = 1 << 15 };
static const double MCS_WIDE_SEARCH = 0.05;

static const double WIDEST_CFO_HZ = 1e9;

/* A link that was heard within this many samples is taken to be pausing, and is not probed. */
enum { RECENTLY = 1 << 24 };

typedef struct {
    aj_probe receiver;
    uint64_t probed;
    uint64_t rested;
    bool explains; /* this probe has found why the node hears no header */
} periodic_probe;

struct aj_link_monitor {
    aj_pool pool;
    size_t antennas;
    size_t cycle;
    size_t longest_cycle;       /* of format 3, whose cycles vary; otherwise 0 */
    uint64_t headers_in_flight; /* frames that may still be waiting for a relay's burst */
    double max_cfo_hz;
    periodic_probe wide;
    periodic_probe mirrored;
    aj_link_evidence now;
    aj_link_evidence at_last_frame;
    uint64_t samples; /* since the last good frame */
    uint64_t since_header;
    aj_level_meter meters[AJ_MAX_RX_ANTENNAS];
};

static aj_status setup(aj_link_monitor* self, const aj_receiver_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_range("rx_antennas", config->rx_antennas, 1, AJ_MAX_RX_ANTENNAS));
    self->antennas = (size_t)config->rx_antennas;
    self->max_cfo_hz = config->max_cfo_hz;
    self->since_header = RECENTLY;
    return AJ_OK;
}

static aj_receiver_config searching(aj_receiver_config config, double max_cfo_hz) {
    config.max_cfo_hz = max_cfo_hz;
    return config;
}

static aj_status setup_ofdm(aj_link_monitor* self, const aj_link* link,
                            const aj_receiver_config* config) {
    AJ_TRY(aj_link_check(link));
    AJ_TRY(setup(self, config));
    self->cycle = aj_link_cycle(link);
    self->headers_in_flight = aj_turbo_relays(link->code) ? (uint64_t)link->slots.relay_delay : 0;
    const aj_receiver_config widest = searching(*config, WIDEST_CFO_HZ);
    AJ_TRY(aj_probe_init_ofdm(&self->wide.receiver, &self->pool, link, &widest));
    return aj_probe_init_ofdm(&self->mirrored.receiver, &self->pool, link, config);
}

static aj_status setup_ffh(aj_link_monitor* self, const aj_ffh_link* link,
                           const aj_receiver_config* config) {
    AJ_TRY(setup(self, config));
    aj_frame_format frames;
    AJ_TRY(aj_ffh_frame_format(link, &frames));
    const aj_receiver_config widest = searching(*config, WIDEST_CFO_HZ);
    AJ_TRY(aj_probe_init_ffh(&self->wide.receiver, &self->pool, link, frames.k, &widest));
    AJ_TRY(aj_probe_init_ffh(&self->mirrored.receiver, &self->pool, link, frames.k, config));
    self->cycle = (size_t)aj_ffh_slot_times(link, self->wide.receiver.burst_length).cycle;
    return AJ_OK;
}

static aj_status setup_mcs(aj_link_monitor* self, const aj_mcs_link* link,
                           const aj_receiver_config* config) {
    AJ_REQUIRE(link);
    AJ_TRY(setup(self, config));
    self->cycle = MCS_CYCLE;
    self->longest_cycle = AJ_MAX_MCS_BURST;
    const double wide_hz = fmax(4 * config->max_cfo_hz, MCS_WIDE_SEARCH * link->sample_rate);
    const aj_receiver_config wide = searching(*config, wide_hz);
    aj_probe_init_mcs(&self->wide.receiver, &self->pool, link, &wide);
    aj_probe_init_mcs(&self->mirrored.receiver, &self->pool, link, config);
    return AJ_OK;
}

aj_status aj_link_monitor_create(const aj_link* link, const aj_receiver_config* config,
                                 aj_link_monitor** monitor) {
    AJ_CREATE(aj_link_monitor, monitor, setup_ofdm(self, link, config));
}

aj_status aj_ffh_link_monitor_create(const aj_ffh_link* link, const aj_receiver_config* config,
                                     aj_link_monitor** monitor) {
    AJ_CREATE(aj_link_monitor, monitor, setup_ffh(self, link, config));
}

aj_status aj_mcs_link_monitor_create(const aj_mcs_link* link, const aj_receiver_config* config,
                                     aj_link_monitor** monitor) {
    AJ_CREATE(aj_link_monitor, monitor, setup_mcs(self, link, config));
}

void aj_link_monitor_destroy(aj_link_monitor* monitor) {
    aj_destroy(monitor);
}

static bool on_any_antenna(const aj_link_monitor* self, bool (*sees)(const aj_level_meter*)) {
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        if (sees(&self->meters[antenna]))
            return true;
    return false;
}

static void listen_mirrored(aj_probe* receiver, size_t antennas, const aj_complex* const* in,
                            size_t count) {
    enum { RUN = 256 };
    aj_complex conjugates[AJ_MAX_RX_ANTENNAS][RUN];
    const aj_complex* view[AJ_MAX_RX_ANTENNAS];
    for (size_t first = 0; first < count; first += RUN) {
        const size_t run = aj_min(RUN, count - first);
        for (size_t antenna = 0; antenna < antennas; ++antenna) {
            view[antenna] = conjugates[antenna];
            for (size_t i = 0; i < run; ++i)
                conjugates[antenna][i] = conjf(in[antenna][first + i]);
        }
        aj_probe_listen(receiver, view, run);
    }
}

static void run_probe(aj_link_monitor* self, periodic_probe* probe, const aj_complex* const* in,
                      size_t count) {
    const bool is_mirrored = probe == &self->mirrored;
    const uint64_t watch = aj_max(PROBED_CYCLES * aj_min(self->cycle, LONG_SILENCE),
                                  is_mirrored ? MIN_MIRRORED_WATCH : 0);
    const uint64_t rest = watch *
                          (on_any_antenna(self, aj_meter_sees_bursts) ? SHORT_REST : LONG_REST) /
                          (is_mirrored ? MIRRORED_REST_DIVISOR : 1);
    if (probe->probed == watch) {
        probe->rested += count;
        probe->probed = probe->rested < rest ? watch : 0;
        return;
    }
    const size_t run = aj_min(count, watch - probe->probed);
    probe->probed += run;
    probe->rested = 0;
    const uint64_t before = probe->receiver.bursts;
    if (is_mirrored)
        listen_mirrored(&probe->receiver, self->antennas, in, run);
    else
        aj_probe_listen(&probe->receiver, in, run);
    if (probe->probed == watch)
        aj_probe_flush(&probe->receiver);
    if (probe->receiver.bursts != before)
        probe->explains = is_mirrored || fabs(probe->receiver.cfo_hz) > self->max_cfo_hz;
}

static bool is_explained(const aj_link_monitor* self) {
    return self->wide.explains || self->mirrored.explains;
}

void aj_link_monitor_watch(aj_link_monitor* monitor, const aj_complex* const* in, size_t count,
                           aj_link_evidence evidence) {
    const bool has_header = evidence.headers != monitor->now.headers ||
                            evidence.foreign_headers != monitor->now.foreign_headers;
    monitor->since_header = has_header ? 0 : monitor->since_header + count;
    monitor->wide.explains &= !has_header;
    monitor->mirrored.explains &= !has_header;
    monitor->now = evidence;
    if (evidence.good_frames != monitor->at_last_frame.good_frames) {
        monitor->at_last_frame = evidence;
        monitor->samples = 0;
        for (aj_level_meter* meter = monitor->meters; meter < monitor->meters + monitor->antennas;
             ++meter)
            meter->rises = meter->runs = meter->clipped_runs = 0;
        return;
    }
    monitor->samples += count;
    for (size_t antenna = 0;
         count && monitor->samples > monitor->cycle && antenna < monitor->antennas; ++antenna)
        aj_level_meter_add(&monitor->meters[antenna], in[antenna], count);
    /* Probing starts only after the node's own receiver has had two cycles to find a frame. */
    if (count && monitor->since_header >= RECENTLY && monitor->samples > 2 * monitor->cycle &&
        !is_explained(monitor) &&
        (!monitor->longest_cycle || on_any_antenna(monitor, aj_meter_sees_bursts))) {
        run_probe(monitor, &monitor->wide, in, count);
        run_probe(monitor, &monitor->mirrored, in, count);
    }
}

aj_diagnosis aj_link_monitor_read(const aj_link_monitor* monitor) {
    const uint64_t headers = monitor->now.headers - monitor->at_last_frame.headers;
    const uint64_t foreign = monitor->now.foreign_headers - monitor->at_last_frame.foreign_headers;
    const uint64_t long_silence =
        aj_max(LONG_SILENCE, SILENT_CYCLES * monitor->cycle) + monitor->longest_cycle;
    const bool is_silent =
        monitor->since_header >= aj_min(monitor->samples, long_silence) && monitor->samples;
    unsigned symptoms = 0;
    if (is_silent)
        symptoms = monitor->mirrored.explains                      ? AJ_SYMPTOM_MIRRORED_SPECTRUM
                   : monitor->wide.explains                        ? AJ_SYMPTOM_FREQUENCY_OFFSET
                   : on_any_antenna(monitor, aj_meter_sees_bursts) ? AJ_SYMPTOM_UNREADABLE_BURSTS
                                                                   : AJ_SYMPTOM_NO_SIGNAL;
    else
        symptoms =
            (headers ? AJ_SYMPTOM_NO_PAYLOADS : 0) | (foreign ? AJ_SYMPTOM_FOREIGN_BURSTS : 0);
    symptoms |= on_any_antenna(monitor, aj_meter_sees_clipping) ? AJ_SYMPTOM_CLIPPING : 0;
    const bool lasts = is_explained(monitor) || (is_silent && monitor->samples >= long_silence) ||
                       headers + foreign >= MANY_HEADERS + monitor->headers_in_flight;
    const unsigned mistimed =
        monitor->now.mistimed_relay_bursts >= MANY_MISTIMED ? AJ_SYMPTOM_MISTIMED_RELAY : 0;
    return (aj_diagnosis){symptoms | mistimed, (lasts ? symptoms : 0) | mistimed, monitor->samples,
                          monitor->wide.receiver.cfo_hz};
}

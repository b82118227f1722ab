#include "phy/probe.h"

#include "phy/burst_coder.h"
#include "phy/ffh_coder.h"

static void note(aj_probe* self, double cfo_hz) {
    ++self->bursts;
    self->cfo_hz = cfo_hz;
}

static void on_ofdm_burst(void* context, const aj_ofdm_burst* burst) {
    note(context, burst->quality.cfo_hz);
}

static void on_ffh_burst(void* context, const aj_ffh_burst* burst) {
    note(context, burst->quality.cfo_hz);
}

aj_status aj_probe_init_ofdm(aj_probe* probe, aj_pool* pool, const aj_link* link,
                             const aj_receiver_config* config) {
    aj_burst_listener listener = {
        .max_length = AJ_MAX_FRAME_BYTES, .on_burst = on_ofdm_burst, .context = probe};
    /* In burst format 1 the preamble and header give the frequency offset, so one payload symbol is
     * enough. */
    for (size_t slot = 0; !link->waveform.key.is_set && slot < AJ_SLOT_COUNT; ++slot)
        listener.slot_symbols[slot] = 1;
    const size_t slot = aj_source_slot(link->code);
    if (link->waveform.key.is_set)
        listener.slot_symbols[slot] = aj_slot_symbols(link, slot);
    aj_receiver_config unhooked = *config;
    unhooked.hooks = (aj_receiver_hooks){0};
    AJ_TRY(aj_ofdm_demodulator_create(&link->waveform, &unhooked, &listener, &probe->ofdm));
    return aj_pool_adopt(pool, probe->ofdm);
}

aj_status aj_probe_init_ffh(aj_probe* probe, aj_pool* pool, const aj_ffh_link* link, size_t k,
                            const aj_receiver_config* config) {
    const aj_ffh_listener listener = {
        AJ_METRIC_MIXTURE,   config->canceller,  config->max_cfo_hz, on_ffh_burst, probe,
        config->rx_antennas, config->methods_off};
    aj_ffh_coder coder = {0};
    AJ_TRY(aj_ffh_coder_init(&coder, pool, link, k, 1));
    probe->burst_length = coder.length;
    AJ_TRY(aj_ffh_demodulator_create(&coder.format, &listener, &probe->ffh));
    return aj_pool_adopt(pool, probe->ffh);
}

void aj_probe_init_mcs(aj_probe* probe, aj_pool* pool, const aj_mcs_link* link,
                       const aj_receiver_config* config) {
    probe->mcs_config =
        (aj_mcs_receiver_config){*config, aj_jisiso_defaults(), 1, link->sample_rate, link->key};
    probe->mcs_pool = pool;
}

static void listen_mcs(aj_probe* self, const aj_complex* const* in, size_t count) {
    for (size_t done = 0; done < count;) {
        done += aj_mcs_receiver_take(self->mcs, in, done, count - done);
        for (const aj_mcs_event* event; (event = aj_mcs_receiver_next(self->mcs));)
            if (event->type == AJ_HEARD_BURST)
                note(self, event->quality.cfo_hz);
    }
}

void aj_probe_listen(aj_probe* probe, const aj_complex* const* in, size_t count) {
    if (probe->mcs_pool &&
        aj_mcs_receiver_make(probe->mcs_pool, &probe->mcs_config, &probe->mcs) != AJ_OK)
        probe->mcs = NULL;
    probe->mcs_pool = NULL;
    if (probe->mcs)
        listen_mcs(probe, in, count);
    if (probe->ofdm)
        aj_ofdm_demodulate(probe->ofdm, in, count);
    if (probe->ffh)
        aj_ffh_demodulate_array(probe->ffh, in, count);
}

void aj_probe_flush(aj_probe* probe) {
    /* Silence completes a burst of the faster schemes, if its header has been read. */
    if (probe->mcs)
        listen_mcs(probe, NULL, aj_mcs_max_length(AJ_MCS_COUNT - 1));
    if (probe->ofdm)
        aj_ofdm_demodulator_flush(probe->ofdm);
    if (probe->ffh)
        aj_ffh_demodulator_flush(probe->ffh);
}

#include "nodes/destination.h"

#include "base/numeric.h"
#include "mac/slots.h"

aj_destination_config aj_destination_defaults(void) {
    return (aj_destination_config){.receiver = aj_receiver_defaults(),
                                   .decoder = aj_jisiso_defaults(),
                                   AJ_DEFAULT(window),
                                   AJ_DEFAULT(max_packet_bytes)};
}

static aj_phy_config phy_config(aj_destination* self, const aj_destination_config* config,
                                size_t frame_bytes) {
    self->recipient.config = *config;
    return (aj_phy_config){config->receiver,
                           config->decoder,
                           config->threads,
                           {aj_frame_is_good, &self->window.format},
                           frame_bytes,
                           &self->window.buffers,
                           .on_burst = config->on_burst,
                           config->context};
}

static aj_status setup_mac(aj_destination* self, aj_slot_times slots, aj_frame_format frames,
                           size_t min_burst_length) {
    AJ_TRY(aj_frame_window_init(&self->window, &self->pool, &self->recipient, &slots, frames,
                                self->phy->llr_count));
    return aj_recovery_init(&self->recovery, &self->pool, self->phy, &self->window, &slots,
                            min_burst_length);
}

static aj_status setup_ofdm(aj_destination* self, const aj_link* link,
                            const aj_destination_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_link_check(link));
    const aj_slot_times slots = aj_slot_times_of(link);
    const aj_frame_format frames = aj_frame_format_of(aj_turbo_k(link->code), &link->waveform.key);
    aj_phy_config phy = phy_config(self, config, frames.capacity);
    phy.kept = aj_recovery_reach(&slots);
    AJ_TRY(aj_ofdm_receiver_make(&self->pool, link, &phy, &self->phy));
    return setup_mac(self, slots, frames, aj_burst_length(&link->waveform, 1));
}

static aj_status setup_ffh(aj_destination* self, const aj_ffh_link* link, aj_mfsk_metric metric,
                           const aj_destination_config* config) {
    AJ_REQUIRE(config);
    aj_frame_format frames;
    AJ_TRY(aj_ffh_frame_format(link, &frames));
    aj_phy_config phy = phy_config(self, config, frames.capacity);
    phy.unkeyed_k = 8 * frames.capacity + AJ_FRAME_CRC_BITS;
    size_t length = 0;
    AJ_TRY(aj_ffh_receiver_make(&self->pool, link, frames.k, metric, &phy, &self->phy, &length));
    return setup_mac(self, aj_ffh_slot_times(link, length), frames, length);
}

aj_status aj_destination_create(const aj_link* link, const aj_destination_config* config,
                                aj_destination** destination) {
    AJ_CREATE(aj_destination, destination, setup_ofdm(self, link, config));
}

aj_status aj_ffh_array_destination_create(const aj_ffh_link* link, aj_mfsk_metric metric,
                                          const aj_destination_config* config,
                                          aj_destination** destination) {
    AJ_CREATE(aj_destination, destination, setup_ffh(self, link, metric, config));
}

aj_status aj_ffh_destination_create(const aj_ffh_link* link, aj_mfsk_metric metric,
                                    const aj_destination_config* config,
                                    aj_destination** destination) {
    AJ_REQUIRE(config);
    aj_destination_config one_antenna = *config;
    one_antenna.receiver.rx_antennas = 1;
    return aj_ffh_array_destination_create(link, metric, &one_antenna, destination);
}

void aj_destination_destroy(aj_destination* destination) {
    aj_destroy(destination);
}

void aj_destination_on_transfer(aj_destination* destination, aj_transfer_handler handler) {
    destination->recipient.on_transfer = handler;
}

static void forget(aj_destination* self, bool is_same_radio) {
    if (self->mcs_phy) {
        aj_mcs_receiver_reset(self->mcs_phy, 0, is_same_radio);
        self->busy_until = 0;
    } else {
        self->phy->reset(self->phy, is_same_radio);
        aj_recovery_clear(&self->recovery);
    }
    aj_frame_window_clear(&self->window);
    self->time = 0;
}

void aj_destination_reset(aj_destination* destination) {
    forget(destination, false);
}

void aj_destination_forget_sessions(aj_destination* destination) {
    aj_replay_guard_release(&destination->window.tracks.guard);
}

void aj_destination_set_canceller(aj_destination* destination, bool on) {
    if (destination->mcs_phy)
        aj_mcs_receiver_set_canceller(destination->mcs_phy, on);
    else
        destination->phy->set_canceller(destination->phy, on);
}

static void take(aj_destination* self, const aj_phy_burst* bursts, uint64_t samples) {
    self->time += (int64_t)samples;
    aj_recovery_take(&self->recovery, bursts, self->time - self->phy->latency);
}

void aj_destination_receive(aj_destination* destination, const aj_complex* const* in,
                            size_t count) {
    aj_receiver* phy = destination->phy;
    if (destination->mcs_phy) {
        aj_destination_receive_mcs(destination, in, count);
        return;
    }
    for (size_t done = 0, run = 0; done < count; done += run) {
        const aj_complex* piece[AJ_MAX_RX_ANTENNAS];
        for (int antenna = 0; in && antenna < destination->recipient.config.receiver.rx_antennas;
             ++antenna)
            piece[antenna] = in[antenna] + done;
        run = aj_min(phy->max_samples, count - done);
        take(destination, phy->receive(phy, in ? piece : NULL, run, INT64_MAX), run);
    }
    aj_frame_window_expire(&destination->window, destination->time - phy->latency);
}

void aj_destination_skip(aj_destination* destination, uint64_t count) {
    if (destination->mcs_phy)
        aj_destination_skip_mcs(destination, count);
    else
        take(destination, destination->phy->skip(destination->phy, count), count);
}

void aj_destination_flush(aj_destination* destination) {
    destination->recovery.end = destination->time;
    if (destination->mcs_phy)
        aj_destination_drain_mcs(destination);
    else
        aj_recovery_take(&destination->recovery, destination->phy->flush(destination->phy),
                         INT64_MAX);
    aj_frame_window_flush(&destination->window);
    forget(destination, true);
}

aj_destination_counters aj_destination_read_counters(const aj_destination* destination) {
    aj_destination_counters counters = destination->recipient.counters;
    counters.demodulator = destination->mcs_phy ? aj_destination_mcs_counters(destination)
                                                : destination->phy->counters(destination->phy);
    return counters;
}

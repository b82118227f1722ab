#include <gnuradio/antijam/relay_node.h>

#include "support.h"

#include <antijam/partner.h>
#include <gnuradio/block_detail.h>

#include <cmath>

namespace gr::antijam {

namespace {

constexpr double MAX_WAITING_SAMPLES = 1 << 26;

/* Samples. With fewer in each call, waking the neighbouring blocks takes most of the time. */
constexpr size_t LONG_BATCH = 1 << 16;

} // namespace

relay_node::relay_node(const turbo_code& code, const aj_waveform& waveform,
                       const aj_slot_plan& slots, const aj_relay_config& config,
                       const output_mode& output)
    : buffered_block(
          "relay_node", antenna_inputs(checked_receivers(waveform, config.receiver.rx_antennas)),
          std::vector<size_t>(checked("tx_antennas", waveform.tx_antennas, 1, AJ_MAX_TX_ANTENNAS),
                              sizeof(aj_complex)),
          output.bursts ? SAMPLE_BATCH : LONG_BATCH),
      d_relay(nullptr, nullptr), d_bursts(output.bursts), d_timeline(waveform.sample_rate) {
    check_output(output, config.amplitude);
    const aj_link link{code.get(), waveform, slots};
    aj_relay_config own = config;
    own.lead = d_bursts ? std::llround(output.lead_s * waveform.sample_rate) : 0;
    own.context = this;
    own.on_frame = [](void* self, const aj_relay_report* report) {
        static_cast<relay_node*>(self)->publish(*report);
    };
    own.on_burst = [](void* self, const aj_ofdm_burst* burst) {
        auto* node = static_cast<relay_node*>(self);
        node->d_constellation.take(*node, *burst);
    };
    d_relay = create(aj_relay_create, aj_relay_destroy, &link, &own);
    d_diagnosis.emplace(link, config.receiver);
    d_burst_length =
        aj_link_burst_length(&link, config.index) + burst_padding(static_cast<size_t>(slots.guard));
    if (d_bursts) {
        /* The radio takes a burst only near its time, and the relay must go on listening. */
        const double max_bursts =
            std::floor(MAX_WAITING_SAMPLES / static_cast<double>(d_burst_length));
        checked_real("relay_delay", slots.relay_delay, 0, max_bursts - 4);
        for (int port = 0; port < waveform.tx_antennas; ++port)
            set_min_output_buffer(port,
                                  static_cast<long>(2 * d_burst_length * (slots.relay_delay + 4)));
    }
    for (int port = 0; !d_bursts && port < waveform.tx_antennas; ++port)
        set_min_output_buffer(port, 2 * LONG_BATCH);
    expect_sample_rate(waveform.sample_rate);
    message_port_register_out(stats_port());
    message_port_register_out(constellation_port::name());
    message_port_register_in(transmit_events::port());
    set_msg_handler(transmit_events::port(), [this](const pmt::pmt_t& message) {
        const std::lock_guard lock(d_mutex);
        d_events.note(message);
    });
}

bool relay_node::start() {
    buffered_block::start();
    const std::lock_guard lock(d_mutex);
    d_timeline.find_radio(*this, d_bursts);
    d_events.attach(*this, d_logger);
    return true;
}

bool relay_node::stop() {
    std::unique_lock lock(d_mutex);
    d_events.detach(*this);
    lock.unlock();
    /* GNU Radio stores the buffers' size as their maximum, which would override the minimum in a
     * second run. */
    set_max_output_buffer(-1);
    return buffered_block::stop();
}

void relay_node::publish(const aj_relay_report& report) {
    warn_of_unkeyed_bursts(*d_logger, aj_relay_read_counters(d_relay.get()).unkeyed_bursts,
                           d_warned_unkeyed);
    if (!d_warned_late && aj_relay_read_counters(d_relay.get()).frames_late) {
        d_logger->warn("a frame was dropped because its slot had begun or was taken; a longer "
                       "guard or relay_delay gives the relay time");
        d_warned_late = true;
    }
    if (has_subscribers(*this, stats_port()))
        message_port_pub(stats_port(), dictionary()
                                           .header(report.header)
                                           .quality(report.quality)
                                           .real("time_s", static_cast<double>(
                                                               std::max<int64_t>(report.start, 0)) /
                                                               d_timeline.sample_rate())
                                           .flag("crc_ok", report.crc_ok)
                                           .flag("forwarded", report.forwarded)
                                           .get());
}

void relay_node::pair_with(const packet_source& source, int partner) {
    check(aj_pair_partner(source.c_source(), d_relay.get(), partner));
    /* The relay waits for its source within a call. Short calls release its output in time for the
     * blocks that the source depends on. */
    set_batch(SAMPLE_BATCH / 2);
}

void relay_node::finish() {
    aj_relay_finish(d_relay.get());
    d_diagnosis->conclude(evidence(), *d_logger);
}

aj_link_evidence relay_node::evidence() const {
    const aj_relay_counters counters = aj_relay_read_counters(d_relay.get());
    return {counters.frames_heard - counters.frames_bad_crc, counters.frames_heard,
            counters.foreign_bursts, 0};
}

std::vector<symptom> relay_node::diagnosis() const {
    const std::lock_guard lock(d_mutex);
    return d_diagnosis->symptoms();
}

void relay_node::keep_diagnosis_quiet() {
    const std::lock_guard lock(d_mutex);
    d_diagnosis->keep_quiet();
}

void relay_node::set_canceller(bool on) {
    const std::lock_guard lock(d_mutex);
    aj_relay_set_canceller(d_relay.get(), on);
}

counter_map relay_node::counters() const {
    const std::lock_guard lock(d_mutex);
    const aj_relay_counters counters = aj_relay_read_counters(d_relay.get());
    counter_map values = d_events.counters();
    values.merge(d_timeline.counters());
    values.insert({{"frames_heard", counters.frames_heard},
                   {"frames_bad_crc", counters.frames_bad_crc},
                   {"frames_forwarded", counters.frames_forwarded - d_untimed},
                   {"unkeyed_bursts", counters.unkeyed_bursts},
                   {"work_shed", counters.work_shed},
                   {"samples", d_samples},
                   {"own_parities", counters.own_parities},
                   {"partner_timeouts", counters.partner_timeouts},
                   {"frames_late", counters.frames_late + d_untimed}});
    return values;
}

void relay_node::note_tags(const std::vector<gr::tag_t>& tags) {
    d_timeline.note(tags);
}

void relay_node::listen(size_t offset, size_t count) {
    aj_relay_receive(d_relay.get(), antenna_samples(offset).data(), count);
    for (int64_t start = 0; aj_relay_has_burst(d_relay.get());) {
        const uint64_t index = next_output_index(0);
        const std::vector<aj_complex*> out = extend_antennas(d_burst_length);
        aj_relay_next_burst(d_relay.get(), out.data(), &start);
        if (d_timeline.has_time()) {
            tag_burst(*detail(), index, d_burst_length, d_timeline.time_of(start));
            d_events.note_burst(d_timeline.time_of(start), d_burst_length,
                                d_timeline.sample_rate());
            continue;
        }
        for (size_t port = 0; port < out.size(); ++port)
            retract(port, d_burst_length);
        if (d_untimed++ == 0)
            d_logger->error(
                "the input has no rx_time tag, so no burst can be timed; they are counted as late");
    }
}

void relay_node::restart() {
    aj_relay_reset(d_relay.get());
    d_timeline.restart();
}

void relay_node::process(size_t frames) {
    d_samples += frames;
    relay(frames);
    d_diagnosis->watch(antenna_samples().data(), frames, evidence(), 0, *d_logger);
}

void relay_node::relay(size_t frames) {
    if (!d_bursts) {
        aj_relay_stream(d_relay.get(), antenna_samples().data(), extend_antennas(frames).data(),
                        frames);
        /* The output keeps step with the input, so its gaps are only counted. */
        d_timeline.play(
            input_index(), frames, [](size_t, size_t) {}, [](int64_t) {});
        return;
    }
    d_timeline.play(
        input_index(), frames, [this](size_t offset, size_t count) { listen(offset, count); },
        [this](int64_t gap) {
            gap < 0 ? aj_relay_reset(d_relay.get()) : aj_relay_skip(d_relay.get(), gap);
        });
}

} // namespace gr::antijam

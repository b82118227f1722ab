#include <gnuradio/antijam/destination_node.h>

#include "support.h"
#include "transfer_marks.h"

#include <antijam/mcs_link.h>

namespace gr::antijam {

namespace {

/* The samples in one batch: some dozens of bursts of the usual sizes. */
constexpr size_t DECODED_TOGETHER = 1 << 17;

const pmt::pmt_t& symbols_port() {
    static const pmt::pmt_t port = pmt::mp("symbols");
    return port;
}

/* From a frame's start until its last relay's burst has surely been handed over. */
int64_t relay_wait_of(const aj_link& link) {
    constexpr size_t spare_cycles = 5;
    check(aj_link_check(&link));
    const size_t cycles = aj_link_relay_cycles(&link);
    return cycles ? static_cast<int64_t>((cycles + spare_cycles) * aj_link_cycle(&link)) : 0;
}

} // namespace

destination_node::destination_node(const turbo_code& code, const aj_waveform& waveform,
                                   const aj_slot_plan& slots, const aj_destination_config& config)
    : destination_node(
          "destination_node", checked_receivers(waveform, config.receiver.rx_antennas),
          waveform.sample_rate, config,
          [&](const aj_destination_config& own) {
              const aj_link link{code.get(), waveform, slots};
              return create(aj_destination_create, aj_destination_destroy, &link, &own);
          },
          [&] {
              return link_diagnosis(aj_link{code.get(), waveform, slots}, config.receiver);
          },
          relay_wait_of({code.get(), waveform, slots})) {}

destination_node::destination_node(
    const std::string& name, int antennas, double sample_rate, const aj_destination_config& config,
    const std::function<handle<aj_destination>(const aj_destination_config&)>& make,
    const std::function<link_diagnosis()>& make_diagnosis, int64_t relay_wait)
    : buffered_block(name, antenna_inputs(antennas), {}, DECODED_TOGETHER),
      d_destination(nullptr, nullptr), d_timeline(sample_rate), d_stats(sample_rate, relay_wait),
      d_config(config) {
    aj_destination_config own = config;
    own.context = this;
    own.on_packet = [](void* self, uint8_t source_id, const uint8_t* bytes, size_t length) {
        static_cast<destination_node*>(self)->publish_packet(source_id, bytes, length);
    };
    own.on_frame = [](void* self, const aj_frame_report* report) {
        auto* node = static_cast<destination_node*>(self);
        const aj_destination* destination = node->d_destination.get();
        node->d_stats.publish(*node, *report, aj_destination_mcs(destination),
                              aj_destination_mcs_burst_length(destination));
    };
    own.on_burst = [](void* self, const aj_ofdm_burst* burst) {
        static_cast<destination_node*>(self)->publish_symbols(*burst);
    };
    d_destination = make(own);
    d_diagnosis = make_diagnosis();
    aj_destination_on_transfer(d_destination.get(), [](void* self, const aj_transfer_frame* frame) {
        static_cast<destination_node*>(self)->publish_transfer_frame(*frame);
    });
    expect_sample_rate(sample_rate);
    message_port_register_out(file_port());
    message_port_register_out(pdus_port());
    message_port_register_out(stats_port());
    message_port_register_out(symbols_port());
    message_port_register_out(constellation_port::name());
}

void destination_node::give_stream() {
    if (!std::exchange(d_gives_stream, true))
        add_output(1);
}

bool destination_node::start() {
    buffered_block::start();
    const std::lock_guard lock(d_mutex);
    d_timeline.find_radio(*this, false);
    return true;
}

/* A stopped flowgraph never reaches finish(), so the held reports are published here. */
bool destination_node::stop() {
    std::unique_lock lock(d_mutex);
    d_stats.hand_over(*this);
    lock.unlock();
    return buffered_block::stop();
}

void destination_node::note_tags(const std::vector<gr::tag_t>& tags) {
    d_timeline.note(tags);
}

void destination_node::restart() {
    aj_destination_flush(d_destination.get());
    d_stats.flush(*this);
    aj_destination_reset(d_destination.get());
    d_timeline.restart();
}

void destination_node::process(size_t frames) {
    aj_destination* destination = d_destination.get();
    d_timeline.play(
        input_index(), frames,
        [&](size_t offset, size_t count) {
            aj_destination_receive(destination, antenna_samples(offset).data(), count);
            d_stats.advance(*this, count);
        },
        [&](int64_t gap) {
            const auto lost = static_cast<uint64_t>(std::max<int64_t>(gap, 0));
            aj_destination_skip(destination, lost);
            d_stats.advance(*this, lost);
        });
    d_diagnosis->watch(antenna_samples().data(), frames, evidence(),
                       aj_destination_read_counters(destination).heard_relay_delay, *d_logger);
    warn_of_unkeyed_bursts(*d_logger, aj_destination_read_counters(destination).demodulator.unkeyed,
                           d_warned_unkeyed);
}

void destination_node::finish() {
    aj_destination_flush(d_destination.get());
    d_stats.flush(*this);
    d_diagnosis->conclude(evidence(), *d_logger);
}

aj_link_evidence destination_node::evidence() const {
    const aj_destination_counters counters = aj_destination_read_counters(d_destination.get());
    /* A replay is not counted as decoded, but its payload was good. */
    return {counters.frames_decoded + counters.duplicates,
            counters.source_bursts + counters.relay_bursts, counters.demodulator.foreign,
            counters.mistimed_relay_bursts};
}

std::vector<symptom> destination_node::diagnosis() const {
    const std::lock_guard lock(d_mutex);
    return d_diagnosis->symptoms();
}

void destination_node::keep_diagnosis_quiet() {
    const std::lock_guard lock(d_mutex);
    d_diagnosis->keep_quiet();
}

void destination_node::publish_packet(uint8_t source_id, const uint8_t* bytes, size_t length) {
    message_port_pub(pdus_port(), pmt::cons(dictionary().integer("source_id", source_id).get(),
                                            pmt::init_u8vector(length, bytes)));
    if (d_gives_stream)
        std::copy_n(bytes, length, extend<uint8_t>(0, length));
}

void destination_node::publish_transfer_frame(const aj_transfer_frame& frame) {
    if (has_subscribers(*this, file_port()))
        message_port_pub(file_port(), pmt::cons(pmt::dict_add(pmt::make_dict(), transfer_key(),
                                                              pmt::from_uint64(marks_of(frame))),
                                                pmt::init_u8vector(frame.length, frame.bytes)));
}

void destination_node::publish_symbols(const aj_ofdm_burst& burst) {
    d_stats.note_burst(*this, burst);
    /* A burst of format 3 holds many frames, and may last for seconds. */
    d_constellation.take(*this, burst, aj_destination_mcs(d_destination.get()) >= 0);
    if (burst.symbols && has_subscribers(*this, symbols_port()))
        message_port_pub(
            symbols_port(),
            pmt::cons(dictionary().header(burst.header).integer("slot", burst.header.slot).get(),
                      pmt::init_c32vector(burst.symbol_count, burst.symbols)));
}

void destination_node::set_canceller(bool on) {
    const std::lock_guard lock(d_mutex);
    aj_destination_set_canceller(d_destination.get(), on);
}

counter_map destination_node::counters() const {
    const std::lock_guard lock(d_mutex);
    const aj_destination_counters counters = aj_destination_read_counters(d_destination.get());
    counter_map values = demodulator_counters(counters.demodulator);
    values.insert({{"frames_delivered", counters.frames_delivered},
                   {"frames_direct", counters.frames_direct},
                   {"frames_lost", counters.frames_lost},
                   {"packets_delivered", counters.packets_delivered},
                   {"packets_lost", counters.packets_lost},
                   {"source_bursts", counters.source_bursts},
                   {"relay_bursts", counters.relay_bursts},
                   {"weak_bursts", counters.weak_bursts},
                   {"frames_refined", counters.frames_refined},
                   {"mistimed_relay_bursts", counters.mistimed_relay_bursts},
                   {"duplicates", counters.duplicates},
                   {"restarts", counters.restarts},
                   {"uncounted_gaps", counters.uncounted_gaps}});
    values.merge(d_timeline.counters());
    return values;
}

} // namespace gr::antijam

/* The Transceiver Node's side towards the radio. transceiver_packets.cc has the other. */
#include <gnuradio/antijam/transceiver_node.h>

#include "support.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>

#include <cmath>

namespace gr::antijam {

namespace {

/* The transceiver wants to be asked for its channel this often. */
constexpr double MAX_STEP_S = 0.001;
constexpr double STATS_INTERVAL_S = 0.1;

/* A burst of up to this many samples reaches the sink whole, and a longer one this far ahead. */
constexpr long BUFFERED_OUTPUT = 1 << 19;

const pmt::pmt_t& tune_port() {
    static const pmt::pmt_t port = pmt::mp("tune");
    return port;
}

} // namespace

transceiver_node::transceiver_node(const aj_transceiver_config& config, options more)
    : buffered_block(
          "transceiver_node", antenna_inputs(checked("rx_antennas", config.receiver.rx_antennas)),
          std::vector<size_t>(checked_count("tx_antennas", config.tx_antennas), sizeof(aj_complex)),
          SAMPLE_BATCH),
      d_options(std::move(more)), d_sample_rate(config.sample_rate),
      d_transceiver(nullptr, nullptr), d_timeline(config.sample_rate), d_latency(config.latency_s) {
    checked("transceiver_node.amplitude", config.amplitude);
    checked("deadline_s", d_options.deadline_s);
    const std::vector<double>& freqs = d_options.freqs_hz;
    const auto is_valid = [&freqs](double hz) {
        return hz >= 1 && hz <= 1e12 && std::count(freqs.begin(), freqs.end(), hz) == 1;
    };
    if (freqs.size() > AJ_MAX_CHANNELS || !std::all_of(freqs.begin(), freqs.end(), is_valid))
        throw std::invalid_argument(
            "freqs_hz must be up to 64 different frequencies, from 1 to 1e12");

    aj_transceiver_config own = config;
    own.channels = std::max(1, static_cast<int>(freqs.size()));
    own.context = this;
    own.on_heard = nullptr;
    own.on_sent = [](void* self, const aj_sent_span* span) {
        if (span->starts_burst)
            static_cast<transceiver_node*>(self)->keep_burst(*span);
    };
    d_transceiver = create(aj_transceiver_create, aj_transceiver_destroy, &own);
    const double step = std::min<double>(MAX_STEP_S * d_sample_rate, SAMPLE_BATCH);
    d_unused_output.assign(static_cast<size_t>(config.tx_antennas),
                           std::vector<aj_complex>(static_cast<size_t>(step)));

    for (int port = 0; port < config.tx_antennas; ++port)
        set_min_output_buffer(port, BUFFERED_OUTPUT);
    expect_sample_rate(d_sample_rate);
    for (const pmt::pmt_t& port : {pdus_port(), tune_port(), stats_port()})
        message_port_register_out(port);
    message_port_register_in(pdus_port());
    set_msg_handler(pdus_port(), [this](const pmt::pmt_t& message) { handle_pdu(message); });
    message_port_register_in(transmit_events::port());
    set_msg_handler(transmit_events::port(),
                    [this](const pmt::pmt_t& message) { handle_event(message); });
}

bool transceiver_node::start() {
    buffered_block::start();
    const std::lock_guard lock(d_mutex);
    d_timeline.find_radio(*this, true);
    d_events.attach(*this, d_logger);
    d_events.expect_late_bursts();
    if (d_options.freqs_hz.size() > 1 && !has_subscribers(*this, tune_port()))
        d_logger->error("port tune is not connected, so the radio cannot change channel");
    if (!d_options.freqs_hz.empty())
        publish_tuning({d_channel, d_now}, false);
    return true;
}

bool transceiver_node::stop() {
    std::unique_lock lock(d_mutex);
    d_events.detach(*this);
    lock.unlock();
    /* See relay_node::stop(). */
    set_max_output_buffer(-1);
    return buffered_block::stop();
}

/* A node with a backlog would take its mutex again before any waiting thread had woken. */
std::unique_lock<std::mutex> transceiver_node::lock_between_batches() const {
    const std::lock_guard first_in_line(d_turnstile);
    return std::unique_lock(d_mutex);
}

int transceiver_node::general_work(int noutput_items, gr_vector_int& available,
                                   gr_vector_const_void_star& in, gr_vector_void_star& out) {
    { const std::lock_guard lets_others_first(d_turnstile); }
    return buffered_block::general_work(noutput_items, available, in, out);
}

void transceiver_node::set_canceller(bool on) {
    const auto lock = lock_between_batches();
    aj_transceiver_set_canceller(d_transceiver.get(), on);
}

void transceiver_node::note_tags(const std::vector<gr::tag_t>& tags) {
    d_timeline.note(tags);
}

void transceiver_node::restart() {
    d_timeline.restart();
    d_bursts.clear();
    d_origin = d_now;
}

void transceiver_node::process(size_t frames) {
    d_counters["samples"] += frames;
    read_file();
    d_timeline.play(
        input_index(), frames, [this](size_t offset, size_t count) { listen(offset, count); },
        [this](int64_t gap) { skip(gap); });
    give_bursts();
    deliver();
}

void transceiver_node::skip(int64_t gap) {
    if (gap < 0) {
        d_origin = d_now;
        return;
    }
    aj_transceiver_skip(d_transceiver.get(), static_cast<uint64_t>(gap));
    d_now += gap;
    follow_tuning();
}

void transceiver_node::listen(size_t offset, size_t count) {
    if (!d_timeline.has_time()) {
        if (d_counters["samples_untimed"] == 0)
            d_logger->error("the input has no rx_time tag, so nothing is sent or received; it must "
                            "come from a USRP Source");
        d_counters["samples_untimed"] += count;
        d_origin -= static_cast<int64_t>(count);
        return;
    }
    std::vector<aj_complex*> unused(d_unused_output.size());
    for (size_t antenna = 0; antenna < unused.size(); ++antenna)
        unused[antenna] = d_unused_output[antenna].data();
    for (size_t done = 0; done < count;) {
        const size_t step = std::min(count - done, d_unused_output[0].size());
        aj_transceiver_work(d_transceiver.get(), antenna_samples(offset + done).data(),
                            unused.data(), step);
        aj_transceiver_set_latency(d_transceiver.get(), d_latency.seconds());
        done += step;
        d_now += static_cast<int64_t>(step);
        follow_tuning();
        if (d_now < d_next_stats_at)
            continue;
        const int64_t interval = std::llround(STATS_INTERVAL_S * d_sample_rate);
        d_next_stats_at = (d_now / interval + 1) * interval;
        if (has_subscribers(*this, stats_port()))
            message_port_pub(stats_port(), stats_unlocked());
    }
}

void transceiver_node::keep_burst(const aj_sent_span& span) {
    waiting_burst burst{span.time, {}};
    for (size_t antenna = 0; antenna < d_unused_output.size(); ++antenna) {
        burst.samples.emplace_back(span.burst_length + burst_padding(AJ_BURST_GAP));
        std::copy_n(span.burst[antenna], span.burst_length, burst.samples.back().begin());
    }
    /* Without the sink's reports, a latency that is too short would go unnoticed. */
    if (d_events.has_sink())
        d_latency.note_burst(seconds_of(d_now), seconds_of(burst.start));
    d_bursts.push_back(std::move(burst));
}

/* The output is never filled up, since the scheduler would then stop the node from listening. */
void transceiver_node::give_bursts() {
    size_t room = SIZE_MAX;
    for (int port = 0; port < detail()->noutputs(); ++port) {
        const buffer_sptr output = detail()->output(port);
        const gr::thread::scoped_lock lock(*output->mutex());
        room = std::min<size_t>(room, std::max(output->space_available() - 1, 0));
    }
    while (!d_bursts.empty()) {
        waiting_burst& burst = d_bursts.front();
        const size_t length = burst.samples[0].size();
        /* A burst for the next channel must not overtake the command that tunes to it. */
        if (burst.given == 0 && !d_options.timed_tuning && !d_tunings.empty() &&
            burst.start >= d_tunings.front().time)
            return;
        if (room == 0)
            break;
        if (burst.given == 0) {
            tag_burst(*detail(), next_output_index(0), length, time_of(burst.start));
            d_events.note_burst(time_of(burst.start), length, d_timeline.sample_rate());
        }
        const size_t count = std::min(room, length - burst.given);
        const std::vector<aj_complex*> out = extend_antennas(count);
        for (size_t antenna = 0; antenna < out.size(); ++antenna)
            std::copy_n(burst.samples[antenna].data() + burst.given, count, out[antenna]);
        room -= count;
        burst.given += count;
        if (burst.given == length)
            d_bursts.pop_front();
    }
    /* The sink takes nothing. */
    const auto missed =
        std::remove_if(d_bursts.begin(), d_bursts.end(), [this](const waiting_burst& burst) {
            return burst.given == 0 && burst.start < d_now;
        });
    d_counters["bursts_dropped"] += static_cast<uint64_t>(d_bursts.end() - missed);
    d_bursts.erase(missed, d_bursts.end());
}

/* An untimed command waits until the samples show that the last burst on the old channel is out. */
void transceiver_node::follow_tuning() {
    const aj_tuning wanted = aj_transceiver_read_tuning(d_transceiver.get());
    if (std::exchange(d_channel, wanted.channel) != wanted.channel) {
        d_tunings.push_back(wanted);
        if (d_options.timed_tuning)
            publish_tuning(wanted, true);
    }
    for (; !d_tunings.empty() && d_tunings.front().time <= d_now; d_tunings.pop_front()) {
        /* A command time holds for all that the radio is told later. The two USRP blocks share it,
         * so it is cleared only when both have had their commands. */
        if (!d_options.timed_tuning)
            publish_tuning(d_tunings.front(), false);
        else if (d_tunings.size() == 1)
            message_port_pub(tune_port(), dictionary().add("time", pmt::PMT_NIL).get());
    }
}

void transceiver_node::publish_tuning(const aj_tuning& tuning, bool is_timed) {
    dictionary command;
    command.real("freq", d_options.freqs_hz.at(static_cast<size_t>(tuning.channel)));
    if (is_timed) {
        const aj_radio_time time = time_of(tuning.time);
        command.add("time", pmt::cons(pmt::from_uint64(static_cast<uint64_t>(time.seconds)),
                                      pmt::from_double(time.fraction)));
    }
    message_port_pub(tune_port(), command.get());
}

void transceiver_node::handle_event(const pmt::pmt_t& message) {
    const std::lock_guard lock(d_mutex);
    if (const auto late = d_events.note(message)) {
        const int64_t start =
            d_now + aj_radio_samples_between(time_of(d_now), late->start, d_timeline.sample_rate());
        d_latency.note_late(seconds_of(d_now), seconds_of(start), late->lateness_s);
    }
}

} // namespace gr::antijam

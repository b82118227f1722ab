#include <gnuradio/antijam/packet_source.h>

#include "message_readers.h"
#include "support.h"

#include <gnuradio/block_detail.h>

#include <filesystem>

namespace gr::antijam {

namespace {

using namespace std::chrono_literals;

/* When the input pauses, this many empty cycles follow, to push the last frame through a receiver's
 * window. */
constexpr size_t LINGERING_CYCLES = 8;
/* A receiver of varying bursts has no such window, and their cycles can take seconds. */
constexpr size_t MAX_LINGERING_SAMPLES = 1 << 17;
/* The least that is buffered ahead of a radio, to last while the next long burst is made. */
constexpr size_t MIN_VARYING_BUFFER = 1 << 20;
/* During one long packet, the counters are published every this many frames. */
constexpr uint64_t FRAMES_PER_REPORT = 16;
constexpr int MAX_CLOCK_ERRORS = 3;

/* gr-uhd may sleep for 0.1 s between two looks at the radio's reports. */
constexpr auto ANSWER_TIMEOUT = 1s;

} // namespace

packet_source::packet_source(const std::string& name, handle<aj_source> source,
                             const output_mode& output, burst_lengths lengths)
    : packet_source(name, aj_source_read_shape(source.get()), source, output, lengths) {}

packet_source::packet_source(const std::string& name, const aj_source_shape& shape,
                             handle<aj_source>& source, const output_mode& output,
                             burst_lengths lengths)
    : gr::sync_block(name, complex_streams(0), complex_streams(static_cast<int>(shape.antennas))),
      d_source(std::move(source)), d_shape(shape), d_lengths(lengths) {
    check_output(output, shape.amplitude);
    if (output.bursts && lengths == burst_lengths::varying) {
        d_grid.emplace(output, 1, shape.sample_rate);
        d_burst.resize(shape.antennas);
        for (int port = 0; port < static_cast<int>(shape.antennas); ++port)
            set_min_output_buffer(
                port, static_cast<long>(std::max(d_grid->bursts_ahead(1), MIN_VARYING_BUFFER)));
    } else if (output.bursts) {
        d_grid.emplace(output, shape.cycle, shape.sample_rate);
        d_padded_length = shape.burst_length + burst_padding(shape.cycle - shape.burst_length);
        /* A burst that reached the radio in pieces could underflow. */
        set_output_multiple(static_cast<int>(d_padded_length));
        for (int port = 0; port < static_cast<int>(shape.antennas); ++port)
            set_min_output_buffer(
                port, static_cast<long>(d_grid->bursts_ahead(d_padded_length) * d_padded_length));
    }
    message_port_register_in(pdus_port());
    message_port_register_in(transmit_events::port());
    message_port_register_out(stats_port());
    set_msg_handler(pdus_port(), [this](const pmt::pmt_t& message) { handle_pdu(message); });
    /* By default a block ends with the first of its feeders. */
    set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& message) {
        if (++d_ended_feeders >= d_feeders)
            system_handler(message);
    });
    set_msg_handler(transmit_events::port(),
                    [this](const pmt::pmt_t& message) { handle_event(message); });
}

bool packet_source::enqueue(const uint8_t* bytes, size_t length) {
    const bool is_queued = aj_source_send(d_source.get(), bytes, length) == AJ_OK;
    if (!is_queued && !std::exchange(d_refusing, true))
        d_logger->error("{}; further ones are only counted, as packets_refused", aj_last_error());
    d_has_news.notify_one();
    return is_queued;
}

bool packet_source::send(const uint8_t* bytes, size_t length) {
    std::unique_lock lock(d_mutex);
    const bool is_queued = enqueue(bytes, length);
    lock.unlock();
    if (!is_queued)
        publish_counters();
    return is_queued;
}

/* The scheduler calls work() only when a block's messages have run out, which a fast feeder never
 * lets happen. So PDUs are queued here, on the feeder's own thread. */
void packet_source::post(pmt::pmt_t port, pmt::pmt_t message) {
    if (port == pdus_port())
        handle_pdu(message);
    else
        gr::sync_block::post(port, message);
}

void packet_source::handle_pdu(const pmt::pmt_t& message) {
    const uint8_t* bytes = nullptr;
    size_t length = 0;
    const std::lock_guard lock(d_mutex);
    if (read_pdu(message, bytes, length))
        enqueue(bytes, length);
    else if (d_malformed++ == 0)
        d_logger->error(
            "a message on port pdus is no PDU of bytes; such messages are counted as malformed");
}

void packet_source::handle_event(const pmt::pmt_t& message) {
    const std::lock_guard lock(d_mutex);
    d_events.note(message);
}

void packet_source::set_feeders(int feeders) {
    d_feeders = checked("feeders", feeders);
}

void packet_source::set_tail(int samples) {
    d_tail = checked_count("tail", samples);
}

void packet_source::reshape(const std::function<void(aj_source*)>& change) {
    const std::lock_guard lock(d_mutex);
    if (d_has_transfer)
        throw std::invalid_argument("mcs cannot change while a File Sender feeds the transmitter");
    change(d_source.get());
    d_shape = aj_source_read_shape(d_source.get());
    if (d_file_packet.size() >= d_shape.frame_bytes)
        send_file_packet();
}

void packet_source::finish() {
    const std::lock_guard lock(d_mutex);
    d_finishing = true;
    d_has_news.notify_one();
}

counter_map packet_source::counters_unlocked() const {
    const aj_source_counters counters = aj_source_read_counters(d_source.get());
    counter_map values = d_events.counters();
    values.insert({{"packets_sent", counters.packets_sent},
                   {"packets_refused", counters.packets_refused},
                   {"frames_sent", counters.frames_sent},
                   {"queued_packets", counters.queued_packets},
                   {"queued_bytes", counters.queued_bytes},
                   {"next_sequence", counters.next_sequence},
                   {"malformed", d_malformed},
                   {"file_errors", d_file_errors},
                   {"slots_missed", d_slots_missed},
                   {"clock_changes", d_clock_changes},
                   {"clock_errors", d_clock_errors}});
    return values;
}

counter_map packet_source::counters() const {
    const std::lock_guard lock(d_mutex);
    return counters_unlocked();
}

void packet_source::keep_bursts() {
    const std::lock_guard lock(d_mutex);
    const auto keep = [](void* self, const aj_sent_burst* burst) {
        static_cast<packet_source*>(self)->d_kept_bursts.push_back(*burst);
    };
    aj_source_on_burst(d_source.get(), keep, this);
}

std::vector<aj_sent_burst> packet_source::take_bursts() {
    const std::lock_guard lock(d_mutex);
    return std::exchange(d_kept_bursts, {});
}

void packet_source::publish_counters() {
    if (has_subscribers(*this, stats_port()))
        publish_totals(*this, dictionary().counters(counters()).get());
}

bool packet_source::start() {
    /* A second run sends a file again, but not a pipe, which has been used up. */
    if (d_has_ended)
        aj_source_rewind(d_source.get());
    if (std::exchange(d_has_ended, false) && !d_path.empty()) {
        std::error_code ignored;
        try {
            if (std::filesystem::is_regular_file(d_path, ignored))
                send_file(std::string(d_path));
        } catch (const std::invalid_argument& error) {
            d_logger->error("{}", error.what());
        }
        if (!d_file)
            finish();
    }
    const std::lock_guard lock(d_mutex);
    d_stream_is_open = detail()->ninputs() > 0;
    d_last_input = wall_clock::now();
    d_clock_errors_running = 0;
    /* The rest of a burst that a stop has cut off would reach the radio without its tags. */
    if (d_burst_left < d_padded_length)
        d_burst_left = 0;
    d_events.attach(*this, d_logger);
    return true;
}

bool packet_source::stop() {
    const std::lock_guard lock(d_mutex);
    d_events.detach(*this);
    const uint64_t waiting = aj_source_read_counters(d_source.get()).queued_packets;
    if (waiting && !d_file && !d_stream_is_open)
        d_logger->info("stopped with {} packets still queued", waiting);
    return true;
}

/* An input that is read on demand sets the pace: while it pauses, so does the output. */
size_t packet_source::write_continuous(gr_vector_void_star& out, size_t count, bool is_ending) {
    aj_source* source = d_source.get();
    if (!is_ending && !d_file && !d_stream_is_open)
        return aj_source_stream(source, as_samples(out), count, false);
    if (const size_t ready = aj_source_samples_ready(source))
        return aj_source_stream(source, as_samples(out), std::min(count, ready), false);
    if (!is_ending && holds_back())
        return 0;
    if (const size_t for_relays = aj_source_stream(source, as_samples(out), count, true))
        return for_relays;
    const size_t lingering =
        std::min(LINGERING_CYCLES * d_shape.cycle,
                 d_lengths == burst_lengths::varying ? MAX_LINGERING_SAMPLES : SIZE_MAX);
    const size_t wanted = std::max(d_tail, is_ending ? 0 : lingering);
    const size_t zeros = std::min(count, wanted - std::min(wanted, d_zeros_given));
    for (void* antenna : out)
        std::fill_n(static_cast<aj_complex*>(antenna), zeros, 0);
    d_zeros_given += zeros;
    aj_source_note_silence(source, zeros);
    return zeros;
}

/* The clock may be a Python function, so release d_mutex, which Python's calls may be waiting
 * for. */
bool packet_source::ask_clock(std::unique_lock<std::mutex>& lock,
                              const std::function<void()>& question) {
    lock.unlock();
    try {
        question();
    } catch (const std::exception& error) {
        lock.lock();
        ++d_clock_errors;
        if (d_clock_errors_running++ == 0)
            d_logger->error("the radio's clock cannot be read: {}", error.what());
        return false;
    }
    lock.lock();
    d_clock_errors_running = 0;
    if (d_grid->clock_changes() != std::exchange(d_clock_changes, d_grid->clock_changes()))
        d_logger->warn(
            "the radio's clock was set; bursts already handed over keep their old times");
    return true;
}

/* Tags the next output sample as the start of a burst. False if the clock cannot be read. */
bool packet_source::schedule_burst(std::unique_lock<std::mutex>& lock, size_t slots) {
    aj_radio_time start{};
    if (!ask_clock(lock, [&] { start = d_grid->take_slot(slots); }))
        return false;
    tag_burst(*detail(), nitems_written(0), d_padded_length, start);
    d_events.note_burst(start, d_padded_length, d_shape.sample_rate);
    const auto skipped = static_cast<uint64_t>(d_grid->slots_skipped());
    d_slots_missed += d_is_backlogged ? (skipped + slots - 1) / slots : 0;
    d_sent_at.reset();
    return true;
}

size_t packet_source::write_burst(std::unique_lock<std::mutex>& lock, gr_vector_void_star& out) {
    if (aj_source_read_counters(d_source.get()).queued_packets == 0 || !schedule_burst(lock, 1))
        return 0;
    const size_t length = aj_source_next_burst(d_source.get(), as_samples(out));
    for (void* antenna : out)
        std::fill_n(static_cast<aj_complex*>(antenna) + length, d_padded_length - length, 0);
    d_is_backlogged = aj_source_read_counters(d_source.get()).queued_packets > 0;
    return d_padded_length;
}

void packet_source::make_burst() {
    const size_t guard = d_shape.cycle - d_shape.burst_length;
    std::vector<aj_complex*> antennas;
    for (std::vector<aj_complex>& samples : d_burst) {
        samples.resize(std::max(samples.size(), d_shape.burst_length + burst_padding(guard)));
        antennas.push_back(samples.data());
    }
    const size_t length = aj_source_next_burst(d_source.get(), antennas.data());
    for (aj_complex* samples : antennas)
        std::fill_n(samples + length, burst_padding(guard), 0);
    d_burst_left = d_padded_length = length + burst_padding(guard);
    d_burst_slots = length + guard;
}

/* The grid's slots are single samples here. A long burst takes a while to make, so it gets its time
 * only after that. */
size_t packet_source::write_burst_piece(std::unique_lock<std::mutex>& lock,
                                        gr_vector_void_star& out, size_t count) {
    if (!d_burst_left) {
        const uint64_t queued = aj_source_read_counters(d_source.get()).queued_packets;
        const bool is_pulling = d_file || d_stream_is_open;
        if (!queued || (is_pulling && queued < d_shape.burst_frames && holds_back()))
            return 0;
        make_burst();
    }
    if (d_burst_left == d_padded_length) {
        if (!schedule_burst(lock, d_burst_slots))
            return 0;
        d_is_backlogged = aj_source_read_counters(d_source.get()).queued_packets > 0;
    }
    const size_t piece = std::min(count, d_burst_left);
    for (size_t antenna = 0; antenna < out.size(); ++antenna)
        std::copy_n(&d_burst[antenna][d_padded_length - d_burst_left], piece,
                    static_cast<aj_complex*>(out[antenna]));
    d_burst_left -= piece;
    return piece;
}

bool packet_source::has_radio_finished(std::unique_lock<std::mutex>& lock) {
    bool is_sent = d_sent_at.has_value();
    if (!is_sent && ask_clock(lock, [&] { is_sent = d_grid->is_sent(); }) && is_sent)
        d_sent_at = wall_clock::now();
    return is_sent &&
           (!d_events.awaits_answers() || wall_clock::now() - *d_sent_at > ANSWER_TIMEOUT);
}

void packet_source::forecast(int /*count*/, gr_vector_int& required) {
    std::fill(required.begin(), required.end(), 0);
}

int packet_source::general_work(int count, gr_vector_int& available, gr_vector_const_void_star& in,
                                gr_vector_void_star& out) {
    if (d_stream_is_open) {
        const std::lock_guard lock(d_mutex);
        consume(0, static_cast<int>(read_stream(static_cast<const uint8_t*>(in[0]),
                                                static_cast<size_t>(available[0]),
                                                static_cast<size_t>(count))));
    }
    return work(count, in, out);
}

int packet_source::work(int count, gr_vector_const_void_star& /*in*/, gr_vector_void_star& out) {
    /* The feeder's last PDUs can still be waiting when its end is already known. */
    handle_waiting_messages(*this, pdus_port(), [this](auto message) { handle_pdu(message); });
    std::unique_lock lock(d_mutex);
    read_file(static_cast<size_t>(count));
    const uint64_t frames_before = aj_source_read_counters(d_source.get()).frames_sent;
    const bool is_pulling = d_file || d_stream_is_open;
    const bool is_ending = (finished() || d_finishing) && !is_pulling;
    const auto room = static_cast<size_t>(count);
    const size_t written = !d_grid ? write_continuous(out, room, is_ending)
                           : d_lengths == burst_lengths::fixed ? write_burst(lock, out)
                                                               : write_burst_piece(lock, out, room);
    const aj_source_counters now = aj_source_read_counters(d_source.get());
    if (now.frames_sent != frames_before) {
        d_zeros_given = 0;
        d_held_since.reset();
    }
    d_refusing &= now.queued_packets > 0;

    const bool is_drained = !written && is_ending && now.queued_packets == 0 && !d_burst_left;
    const bool is_over = (is_drained && (!d_grid || has_radio_finished(lock))) ||
                         d_clock_errors_running >= MAX_CLOCK_ERRORS;
    if (is_over) {
        d_events.detach(*this);
        d_finishing = false;
        d_ended_feeders = 0;
        d_has_ended = true;
    } else if (!written) {
        /* Wait here. On an empty return the scheduler would end the block, or sleep a quarter of a
         * second. */
        const bool waits_for_partner = !d_grid && now.queued_packets > 0;
        d_has_news.wait_for(lock, (is_pulling && !has_paused()) || waits_for_partner ? 200us : 5ms);
        detail()->d_produce_or |= 1;
    }
    const uint64_t news =
        (d_stream_is_open ? now.frames_sent : now.frames_sent / FRAMES_PER_REPORT) +
        now.packets_sent + now.packets_refused + d_malformed;
    lock.unlock();
    if (std::exchange(d_published, news) != news)
        publish_counters();
    return is_over ? WORK_DONE : static_cast<int>(written);
}

} // namespace gr::antijam

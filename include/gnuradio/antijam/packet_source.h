#ifndef GR_ANTIJAM_PACKET_SOURCE_H
#define GR_ANTIJAM_PACKET_SOURCE_H

#include <antijam/source.h>
#include <gnuradio/antijam/open_file.h>
#include <gnuradio/antijam/radio.h>
#include <gnuradio/sync_block.h>

#include <condition_variable>
#include <mutex>

namespace gr::antijam {

/* What the transmitters share. PDUs on port `pdus`, a stream of bytes or a file become bursts, one
 * stream for each antenna. These end once the input has ended and everything has been sent. */
class ANTIJAM_API packet_source : public gr::sync_block {
public:
    /* Queues a packet directly. False if the queue is full. */
    bool send(const uint8_t* bytes, size_t length);

    /* Sends a file as packets of one frame each, reading it as the queue drains, and then ends. */
    void send_file(const std::string& path);

    /* Before connecting: adds an input for bytes, which are taken as fast as the link sends them.
     * A File Sender's frames go out as they are, and other bytes as packets of one frame each. */
    void take_stream();

    /* Before the start: how many blocks feed port `pdus`, all of which must end first. */
    void set_feeders(int feeders);

    /* Before the start: zeros that follow a continuous output, to empty a radio's buffers. */
    void set_tail(int samples);

    /* For relay_node::pair_with, and for use outside a flowgraph. */
    aj_source* c_source() const { return d_source.get(); }

    /* From keep_bursts() on, the bursts of a continuous output are listed until they are taken. */
    void keep_bursts();
    std::vector<aj_sent_burst> take_bursts();

    /* No more packets will come: the streams end when the queue is empty. */
    void finish();

    counter_map counters() const;

    bool start() override;
    bool stop() override;
    void post(pmt::pmt_t port, pmt::pmt_t message) override;
    void forecast(int count, gr_vector_int& required) override;
    int general_work(int count, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;
    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

protected:
    /* Bursts of varying length follow each other after the guard, and not in fixed slots. */
    enum class burst_lengths { fixed, varying };

    packet_source(const std::string& name, handle<aj_source> source, const output_mode& output,
                  burst_lengths lengths = burst_lengths::fixed);

    /* Runs `change`, which may alter the source's shape, between two calls of work(). */
    void reshape(const std::function<void(aj_source*)>& change);

private:
    using wall_clock = std::chrono::steady_clock;

    packet_source(const std::string& name, const aj_source_shape& shape, handle<aj_source>& source,
                  const output_mode& output, burst_lengths lengths);
    void handle_pdu(const pmt::pmt_t& message);
    void handle_event(const pmt::pmt_t& message);
    void publish_counters();

    /* Defined in packet_input.cc. These and all members below need d_mutex. */
    bool wants_frame(size_t samples) const;
    bool has_paused() const;
    bool holds_back();
    void send_file_packet();
    void read_file(size_t samples);
    size_t read_stream(const uint8_t* bytes, size_t count, size_t samples);
    void queue_transfer_frame(uint64_t marks, const uint8_t* bytes, size_t length);

    bool enqueue(const uint8_t* bytes, size_t length);
    counter_map counters_unlocked() const;
    size_t write_continuous(gr_vector_void_star& out, size_t count, bool is_ending);
    size_t write_burst(std::unique_lock<std::mutex>& lock, gr_vector_void_star& out);
    size_t write_burst_piece(std::unique_lock<std::mutex>& lock, gr_vector_void_star& out,
                             size_t count);
    void make_burst();
    bool schedule_burst(std::unique_lock<std::mutex>& lock, size_t slots);
    bool has_radio_finished(std::unique_lock<std::mutex>& lock);
    bool ask_clock(std::unique_lock<std::mutex>& lock, const std::function<void()>& question);

    mutable std::mutex d_mutex;
    std::condition_variable d_has_news;
    handle<aj_source> d_source;
    aj_source_shape d_shape;
    burst_lengths d_lengths;
    uint64_t d_malformed = 0;
    uint64_t d_published = 0;
    int d_feeders = 1;
    int d_ended_feeders = 0;
    bool d_finishing = false;
    bool d_refusing = false;
    bool d_has_ended = false;

    std::string d_path;
    open_file d_file;
    std::vector<uint8_t> d_file_packet;
    bool d_file_has_packets = false;
    uint64_t d_file_errors = 0;
    bool d_stream_is_open = false;
    bool d_has_transfer = false;
    wall_clock::time_point d_last_input;
    std::optional<wall_clock::time_point> d_held_since;

    std::vector<aj_sent_burst> d_kept_bursts;
    size_t d_tail = 0;
    size_t d_zeros_given = SIZE_MAX; /* since the last frame */

    std::optional<slot_grid> d_grid;
    transmit_events d_events;
    size_t d_padded_length = 0;
    /* A timed burst of varying length, for each antenna. It leaves in pieces. */
    std::vector<std::vector<aj_complex>> d_burst;
    size_t d_burst_slots = 0;
    size_t d_burst_left = 0;
    bool d_is_backlogged = false;
    uint64_t d_slots_missed = 0;
    uint64_t d_clock_changes = 0;
    uint64_t d_clock_errors = 0;
    int d_clock_errors_running = 0;
    std::optional<wall_clock::time_point> d_sent_at;
};

} // namespace gr::antijam

#endif

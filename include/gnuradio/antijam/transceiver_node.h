#ifndef GR_ANTIJAM_TRANSCEIVER_NODE_H
#define GR_ANTIJAM_TRANSCEIVER_NODE_H

#include <antijam/transceiver.h>
#include <gnuradio/antijam/buffered_block.h>
#include <gnuradio/antijam/host_latency.h>
#include <gnuradio/antijam/open_file.h>
#include <gnuradio/antijam/radio.h>

#include <condition_variable>

namespace gr::antijam {

/* A transceiver between a USRP Source and a USRP Sink. Its bursts take their times from the input's
 * `rx_time` tags. Port `pdus` takes and gives packets, `tune` has the commands for both USRP
 * blocks, and `stats` has the status and the counters ten times a second. */
class ANTIJAM_API transceiver_node : public buffered_block {
public:
    using sptr = std::shared_ptr<transceiver_node>;

    struct options {
        std::vector<double> freqs_hz; /* of the channels; empty for one that is never retuned */
        bool timed_tuning = false;    /* commands go out early, with their time */
        double deadline_s = 0;        /* of every packet but a file's */
    };

    /* The config's channels and handlers are replaced. Its latency is where the search for the
     * host's begins. */
    transceiver_node(const aj_transceiver_config& config, options more);

    /* Returns how many the queue took. It counts the others as refused. */
    size_t send(const std::vector<std::string>& packets);

    /* Queues packets until one finds no room, and returns how many. It counts no refusal. */
    size_t offer(const std::vector<std::string>& packets);

    /* Sends a file as packets, reading it as the queue drains. */
    void send_file(const std::string& path);

    /* For a node whose output `pdus` is not connected: the packets that have come. It waits up to
     * `timeout_s` for the first. */
    std::vector<std::string> receive(double timeout_s);

    void set_canceller(bool on);
    counter_map counters() const;

    /* The dictionary that port `stats` would give now. */
    pmt::pmt_t stats() const;

    bool start() override;
    bool stop() override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

private:
    struct waiting_burst {
        int64_t start;
        std::vector<std::vector<aj_complex>> samples; /* for each antenna, with the padding */
        size_t given = 0;
    };

    std::unique_lock<std::mutex> lock_between_batches() const;
    void note_tags(const std::vector<gr::tag_t>& tags) override;
    void process(size_t frames) override;
    void restart() override;
    void listen(size_t offset, size_t count);
    void skip(int64_t gap);
    void keep_burst(const aj_sent_span& span);
    void give_bursts();
    void follow_tuning();
    void publish_tuning(const aj_tuning& tuning, bool is_timed);
    void handle_pdu(const pmt::pmt_t& message);
    void handle_event(const pmt::pmt_t& message);
    bool enqueue(const uint8_t* bytes, size_t length);
    void read_file();
    void deliver();
    counter_map counters_unlocked() const;
    pmt::pmt_t stats_unlocked() const;
    aj_radio_time time_of(int64_t time) const { return d_timeline.time_of(time - d_origin); }
    double seconds_of(int64_t time) const { return static_cast<double>(time) / d_sample_rate; }

    options d_options;
    double d_sample_rate;
    handle<aj_transceiver> d_transceiver;
    std::vector<std::vector<aj_complex>> d_unused_output;
    mutable std::mutex d_turnstile;
    std::condition_variable d_has_listened;

    receive_timeline d_timeline;
    int64_t d_now = 0;    /* the transceiver's time */
    int64_t d_origin = 0; /* its time at the timeline's sample 0 */
    int64_t d_next_stats_at = 0;
    transmit_events d_events;
    host_latency d_latency;
    std::deque<waiting_burst> d_bursts;
    std::deque<aj_tuning> d_tunings; /* whose time has yet to come */
    int d_channel = 0;               /* of the newest tuning */

    open_file d_file;
    std::vector<uint8_t> d_file_packet;
    counter_map d_counters{{"samples", 0},
                           {"samples_untimed", 0},
                           {"bursts_dropped", 0},
                           {"malformed", 0},
                           {"file_errors", 0}};
    bool d_warned_full = false;
};

} // namespace gr::antijam

#endif

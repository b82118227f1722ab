#ifndef GR_ANTIJAM_TRANSMIT_EVENTS_H
#define GR_ANTIJAM_TRANSMIT_EVENTS_H

#include <antijam/radio_time.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/block.h>

#include <deque>
#include <optional>

namespace gr::antijam {

/* Counts what a USRP Sink reports on its `async_msgs` port. A radio reports a late burst for each
 * channel, and some for each packet, so the reports are matched with the bursts that were sent. */
class ANTIJAM_API transmit_events {
public:
    struct late_burst {
        aj_radio_time start;
        double lateness_s;
    };

    static const pmt::pmt_t& port();

    /* At a node's start: looks for the sinks that report to it. Warnings go to `logger`. */
    void attach(gr::block& node, gr::logger_ptr logger);

    /* When the node ends. A sink reports from a thread that outlives the flowgraph, and aborts the
     * program if the block that it reports to is gone. The next start connects them again. */
    void detach(gr::block& node);

    void note_burst(aj_radio_time start, size_t length, double sample_rate);
    /* Returns the burst, if the message is the first to say that it was late. */
    std::optional<late_burst> note(const pmt::pmt_t& message);

    /* For a node that finds its lead by being late now and then. They are counted in silence. */
    void expect_late_bursts() { d_warns_of_late = false; }
    bool has_sink() const { return !d_sinks.empty(); }

    /* Whether a sink has yet to report a burst as sent or late. */
    bool awaits_answers() const { return !d_sinks.empty() && !d_unanswered.empty(); }
    const counter_map& counters() const { return d_counters; }

private:
    struct burst {
        aj_radio_time start;
        int64_t length;
    };

    void note_sent(aj_radio_time end);
    std::optional<late_burst> note_late(std::optional<aj_radio_time> time, uint64_t channel);
    void count_worst_channel(const std::string& name, uint64_t channel);
    void warn_once(const std::string& message);

    counter_map d_counters{{"radio_late", 0}, {"radio_underflows", 0}, {"radio_lost_packets", 0}};
    std::map<std::pair<std::string, uint64_t>, uint64_t> d_by_channel;
    std::deque<burst> d_unanswered;
    bool d_has_bursts = false;
    bool d_warns_of_late = true;
    double d_sample_rate = 1;
    bool d_has_answer = false;
    std::vector<std::weak_ptr<gr::block>> d_sinks;
    std::vector<pmt::pmt_t> d_old_subscriptions;
    gr::logger_ptr d_logger;
};

} // namespace gr::antijam

#endif

#ifndef GR_ANTIJAM_PACKET_SOURCE_H
#define GR_ANTIJAM_PACKET_SOURCE_H

#include <antijam/source.h>
#include <gnuradio/antijam/radio.h>
#include <gnuradio/sync_block.h>

#include <fstream>
#include <mutex>

namespace gr::antijam {

/* What the transmitters share. PDUs on port `pdus` become bursts, one stream for each antenna. The
 * streams end once the block that feeds the port has ended and everything has been sent. */
class ANTIJAM_API packet_source : public gr::sync_block {
public:
    /* Queues a packet directly. False if the queue is full. */
    bool send(const uint8_t* bytes, size_t length);

    /* Sends a file as packets of one frame each, reading it as the queue drains, and then ends. */
    void send_file(const std::string& path);

    /* Before the start: how many blocks feed port `pdus`, all of which must end first. */
    void set_feeders(int feeders);

    /* No more packets will come: the streams end when the queue is empty. */
    void finish();

    counter_map counters() const;

    bool stop() override;
    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

protected:
    packet_source(const std::string& name, handle<aj_source> source, const output_mode& output);

private:
    packet_source(const std::string& name, const aj_source_shape& shape, handle<aj_source>& source,
                  const output_mode& output);
    void handle_pdu(const pmt::pmt_t& message);
    counter_map counters_unlocked() const;
    void read_file(size_t frames);
    size_t write_burst(gr_vector_void_star& out);

    mutable std::mutex d_mutex;
    handle<aj_source> d_source;
    aj_source_shape d_shape;
    std::optional<slot_grid> d_grid;
    transmit_events d_events;
    std::ifstream d_file;
    uint64_t d_malformed = 0;
    uint64_t d_file_errors = 0;
    int d_feeders = 1;
    int d_ended_feeders = 0;
    bool d_finishing = false;
    bool d_refusing = false;
};

} // namespace gr::antijam

#endif

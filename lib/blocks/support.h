/* Ports and messages, as the blocks' sources use them. */
#ifndef GR_ANTIJAM_SUPPORT_H
#define GR_ANTIJAM_SUPPORT_H

#include <antijam/ffh_link.h>
#include <antijam/settings.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

namespace gr::antijam {

/* The longest gap that a demodulator fills, which bounds the memory that one header can claim. */
constexpr size_t MAX_FILLED_ITEMS = 1 << 23;

/* Returns `value`, so that it can guard the arguments of a base class's constructor. */
template <typename Number>
Number checked(const char* setting, Number value) {
    check(aj_check_setting(setting, static_cast<double>(value)));
    return value;
}
int checked(const char* name, int value, int low, int high);
double checked_real(const char* name, double value, double low, double high);

inline int checked_receivers(const aj_waveform& waveform, int antennas) {
    return checked(waveform.spatial ? "spatial_receiver.rx_antennas" : "rx_antennas", antennas);
}

inline size_t checked_count(const char* setting, int value) {
    return static_cast<size_t>(checked(setting, value));
}

inline const aj_waveform& checked_stbc(const aj_waveform& waveform) {
    if (waveform.spatial)
        throw std::invalid_argument("waveform must be an OFDM waveform here, not a spatial one");
    return waveform;
}

/* The format of bursts that carry `frame_bits` bits and no side values. */
aj_ffh_format ffh_format_of(const aj_ffh_waveform& waveform, int frame_bits);

inline int checked_bits(aj_modulation modulation) {
    if (!aj_is_modulation(modulation))
        throw std::invalid_argument("modulation must have 1 to 6 bits, or 8");
    return modulation;
}

inline io_signature::sptr complex_streams(int count) {
    return io_signature::make(count, count, count ? sizeof(aj_complex) : 0);
}

inline const aj_complex* const* as_samples(const gr_vector_const_void_star& streams) {
    return reinterpret_cast<const aj_complex* const*>(streams.data());
}

inline aj_complex* const* as_samples(const gr_vector_void_star& streams) {
    return reinterpret_cast<aj_complex* const*>(streams.data());
}

const pmt::pmt_t& pdus_port();
const pmt::pmt_t& stats_port();

bool has_subscribers(basic_block& block, const pmt::pmt_t& port);

template <typename Handler>
void handle_waiting_messages(basic_block& block, const pmt::pmt_t& port, Handler handle) {
    while (const pmt::pmt_t waiting = block.delete_head_nowait(port))
        handle(waiting);
}

/* A block with several feeds ends when the first does. The other feeds' end messages stay queued
 * and would end the next run at once, so this drops them. */
void forget_ended_feeds(basic_block& block);

/* In a running flowgraph: the blocks that this block's streams lead to, or come from. */
std::vector<block_sptr> blocks_downstream(gr::block& block);
std::vector<block_sptr> blocks_upstream(gr::block& block);

/* What is left on an input whose writer has ended; SIZE_MAX while more may come. */
size_t items_before_end(gr::block& block, size_t port);

/* The value of an `rx_rate` tag; NaN for any other. */
double tagged_rate(const gr::tag_t& tag);

/* The bytes of a PDU, or of a bare byte vector; false for any other message. */
bool read_pdu(const pmt::pmt_t& message, const uint8_t*& bytes, size_t& length);

/* NIL if the key is missing, or `entries` is no dictionary. */
pmt::pmt_t entry_of(const pmt::pmt_t& entries, const char* key);

class dictionary {
public:
    dictionary& add(const std::string& key, const pmt::pmt_t& value);
    dictionary& flag(const std::string& key, bool value) { return add(key, pmt::from_bool(value)); }
    dictionary& integer(const std::string& key, int64_t value) {
        return add(key, pmt::from_long(value));
    }
    dictionary& real(const std::string& key, double value) {
        return add(key, pmt::from_double(value));
    }
    dictionary& counters(const counter_map& values);
    dictionary& quality(const aj_burst_quality& quality);
    dictionary& header(const aj_header& header);

    const pmt::pmt_t& get() const { return d_entries; }

private:
    pmt::pmt_t d_entries = pmt::make_dict();
};

/* Warns once, the first time that `count` is not 0. */
void warn_of_unkeyed_bursts(gr::logger& logger, uint64_t count, bool& has_warned);

counter_map demodulator_counters(const aj_demodulator_counters& counters);

} // namespace gr::antijam

#endif

#include "support.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::antijam {

void check(aj_status status) {
    if (status == AJ_ERROR_ARGUMENT || status == AJ_ERROR_FILE)
        throw std::invalid_argument(aj_last_error());
    if (status != AJ_OK)
        throw std::runtime_error(aj_last_error());
}

double checked_real(const char* name, double value, double low, double high) {
    if (value >= low && value <= high)
        return value;
    throw std::invalid_argument(
        fmt::format("{} must be from {:.10g} to {:.10g}, not {:.10g}", name, low, high, value));
}

int checked(const char* name, int value, int low, int high) {
    return static_cast<int>(checked_real(name, value, low, high));
}

aj_ffh_format ffh_format_of(const aj_ffh_waveform& waveform, int frame_bits) {
    check(aj_ffh_waveform_check(&waveform));
    const int tone_bits = __builtin_ctz(waveform.m);
    const auto most_tones =
        static_cast<int>(AJ_MAX_FFH_BURST / aj_ffh_hop_length(&waveform)) / waveform.hops;
    const int bits = checked("frame_bits", frame_bits, 1, most_tones * tone_bits);
    return {waveform, static_cast<size_t>((bits + tone_bits - 1) / tone_bits), 0};
}

const pmt::pmt_t& pdus_port() {
    static const pmt::pmt_t port = pmt::mp("pdus");
    return port;
}

const pmt::pmt_t& stats_port() {
    static const pmt::pmt_t port = pmt::mp("stats");
    return port;
}

bool has_subscribers(basic_block& block, const pmt::pmt_t& port) {
    return !pmt::is_null(block.message_subscribers(port));
}

namespace {

pmt::pmt_t words_of(unsigned bits, const char* (*name_of)(unsigned)) {
    std::string words;
    for (unsigned bit = 1; name_of(bit); bit *= 2)
        if (bits & bit)
            words.append(words.empty() ? "" : " ").append(name_of(bit));
    return pmt::mp(words);
}

void add_connected(gr::block& block, bool is_downstream, std::vector<block_sptr>& found) {
    const block_detail_sptr ports = block.detail();
    std::vector<block_sptr> neighbours;
    for (int port = 0; !is_downstream && port < ports->ninputs(); ++port)
        neighbours.push_back(ports->input(port)->buffer()->link());
    for (int port = 0; is_downstream && port < ports->noutputs(); ++port)
        for (size_t reader = 0; reader < ports->output(port)->nreaders(); ++reader)
            neighbours.push_back(ports->output(port)->reader(reader)->link());
    for (const block_sptr& neighbour : neighbours) {
        if (std::find(found.begin(), found.end(), neighbour) != found.end())
            continue;
        found.push_back(neighbour);
        add_connected(*neighbour, is_downstream, found);
    }
}

} // namespace

std::vector<block_sptr> blocks_downstream(gr::block& block) {
    std::vector<block_sptr> found;
    add_connected(block, true, found);
    return found;
}

std::vector<block_sptr> blocks_upstream(gr::block& block) {
    std::vector<block_sptr> found;
    add_connected(block, false, found);
    return found;
}

size_t items_before_end(gr::block& block, size_t port) {
    const buffer_reader_sptr reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() ? static_cast<size_t>(reader->items_available()) : SIZE_MAX;
}

double tagged_rate(const gr::tag_t& tag) {
    static const pmt::pmt_t key = pmt::mp("rx_rate");
    return tag.key == key && tag.value && pmt::is_real(tag.value) ? pmt::to_double(tag.value) : NAN;
}

void forget_ended_feeds(basic_block& block) {
    handle_waiting_messages(block, pmt::mp("system"), [](const pmt::pmt_t&) {});
}

bool read_pdu(const pmt::pmt_t& message, const uint8_t*& bytes, size_t& length) {
    const pmt::pmt_t payload = message && pmt::is_pair(message) ? pmt::cdr(message) : message;
    if (!payload || !pmt::is_u8vector(payload))
        return false;
    length = pmt::length(payload);
    bytes = length ? pmt::u8vector_elements(payload, length) : nullptr;
    return true;
}

pmt::pmt_t entry_of(const pmt::pmt_t& entries, const char* key) {
    if (!entries || !pmt::is_pair(entries))
        return pmt::PMT_NIL;
    try {
        return pmt::dict_ref(entries, pmt::mp(key), pmt::PMT_NIL);
    } catch (const pmt::exception&) {
        return pmt::PMT_NIL;
    }
}

dictionary& dictionary::add(const std::string& key, const pmt::pmt_t& value) {
    d_entries = pmt::dict_add(d_entries, pmt::mp(key), value);
    return *this;
}

dictionary& dictionary::counters(const counter_map& values) {
    for (const auto& [key, value] : values)
        integer(key, static_cast<int64_t>(value));
    return *this;
}

dictionary& dictionary::quality(const aj_burst_quality& quality) {
    return real("snr_db", quality.snr_db)
        .real("js_db", quality.js_db)
        .real("cfo_hz", quality.cfo_hz)
        .flag("cancelled", quality.cancelled)
        .add("found", words_of(quality.found, aj_finding_name))
        .add("remedies", words_of(quality.remedies, aj_remedy_name))
        .integer("lags", quality.lags)
        .real("suppression_db", quality.suppression_db);
}

dictionary& dictionary::header(const aj_header& header) {
    return integer("source_id", header.source_id).integer("sequence", header.sequence);
}

void warn_of_unkeyed_bursts(gr::logger& logger, uint64_t count, bool& has_warned) {
    if (count && !std::exchange(has_warned, true))
        logger.warn("bursts without a key are on the air, and are ignored; if they are yours, give "
                    "their sender the key");
}

counter_map demodulator_counters(const aj_demodulator_counters& counters) {
    return {{"samples", counters.samples},        {"detections", counters.detections},
            {"bursts", counters.bursts},          {"foreign_bursts", counters.foreign},
            {"unkeyed_bursts", counters.unkeyed}, {"work_shed", counters.work_shed}};
}

} // namespace gr::antijam

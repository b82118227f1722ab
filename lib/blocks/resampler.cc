#include <gnuradio/antijam/resampler.h>

#include "support.h"

#include <algorithm>
#include <cmath>

namespace gr::antijam {

namespace {

/* Samples at the higher rate in one call. */
constexpr double RESAMPLED_BATCH = 1 << 15;
constexpr long LONGEST_TAGGED_BURST = 1L << 30;

bool has_key(const gr::tag_t& tag, const char* key) {
    return tag.key && pmt::is_symbol(tag.key) && pmt::symbol_to_string(tag.key) == key;
}

/* Adds `seconds` to a time tag's value. A value that is not a valid time is returned unchanged. */
pmt::pmt_t delayed_time(const pmt::pmt_t& time, double seconds) {
    if (!time || !pmt::is_tuple(time) || pmt::length(time) != 2 ||
        !pmt::is_uint64(pmt::tuple_ref(time, 0)) || !pmt::is_real(pmt::tuple_ref(time, 1)))
        return time;
    const double fraction = pmt::to_double(pmt::tuple_ref(time, 1)) + seconds;
    if (!(fraction >= 0 && fraction <= 2))
        return time;
    const auto carry = static_cast<uint64_t>(fraction);
    return pmt::make_tuple(pmt::from_uint64(pmt::to_uint64(pmt::tuple_ref(time, 0)) + carry),
                           pmt::from_double(fraction - std::floor(fraction)));
}

} // namespace

resampler::resampler(const aj_resampler_config& config, const std::string& length_tag)
    : buffered_block(
          "resampler", antenna_inputs(checked("resampler.antennas", config.antennas)),
          std::vector<size_t>(checked("resampler.antennas", config.antennas), sizeof(aj_complex)),
          1),
      d_resampler(create(aj_resampler_create, aj_resampler_destroy, &config)),
      d_antennas(static_cast<size_t>(config.antennas)),
      d_ratio(config.output_rate / config.input_rate),
      d_length_key(length_tag.empty() ? pmt::PMT_NIL : pmt::mp(length_tag)) {
    set_batch(static_cast<size_t>(RESAMPLED_BATCH / std::max(1.0, d_ratio)));
    /* A burst that reached a radio in small pieces could underflow. */
    for (int port = 0; d_ratio > 1 && port < config.antennas; ++port)
        set_min_output_buffer(port, static_cast<long>(2 * RESAMPLED_BATCH));
}

void resampler::note_tags(const std::vector<gr::tag_t>& tags) {
    d_tags.insert(d_tags.end(), tags.begin(), tags.end());
}

/* 0 if it is no length tag. */
uint64_t resampler::burst_length(const gr::tag_t& tag) const {
    if (tag.key != d_length_key || !tag.value || !pmt::is_integer(tag.value))
        return 0;
    const long length = pmt::to_long(tag.value);
    return length > 0 && length <= LONGEST_TAGGED_BURST ? static_cast<uint64_t>(length) : 0;
}

void resampler::forward(gr::tag_t tag) {
    double later_s = 0;
    uint64_t index = aj_resampler_output_index(d_resampler.get(), d_taken, &later_s);
    if (const uint64_t length = burst_length(tag))
        tag.value = pmt::from_long(
            static_cast<long>(aj_resampler_output_index(d_resampler.get(), length, nullptr)));
    else if (has_key(tag, "rx_time") || has_key(tag, "tx_time"))
        tag.value = delayed_time(tag.value, later_s);
    else if (!std::isnan(tagged_rate(tag)))
        tag.value = pmt::from_double(tagged_rate(tag) * d_ratio);
    /* A tag of a burst must stay within it. */
    if (d_burst_length) {
        const uint64_t last =
            aj_resampler_output_index(d_resampler.get(), *d_burst_length, nullptr) - 1;
        index = has_key(tag, "tx_eob") ? last : std::min(index, last);
    }
    for (size_t port = 0; port < d_antennas; ++port) {
        tag.offset = next_output_index(port) - d_given + index;
        add_item_tag(port, tag);
    }
}

void resampler::take_tags(uint64_t index) {
    const auto end = std::find_if(d_tags.begin(), d_tags.end(),
                                  [index](const gr::tag_t& tag) { return tag.offset > index; });
    uint64_t length = 0;
    bool begins = false;
    bool ends = false;
    for (auto tag = d_tags.begin(); tag != end; ++tag) {
        length = std::max(length, burst_length(*tag));
        begins |= has_key(*tag, "tx_sob");
        ends |= has_key(*tag, "tx_eob");
    }
    if (length || begins)
        end_burst();
    if (length || (ends && !d_burst_length))
        d_burst_length = length ? length : d_taken + 1;
    std::for_each(d_tags.begin(), end, [this](const gr::tag_t& tag) { forward(tag); });
    d_tags.erase(d_tags.begin(), end);
}

/* With `in` null, it flushes what the filter still holds. */
void resampler::write(const aj_complex* const* in, size_t count) {
    const size_t room = aj_resampler_max_output(d_resampler.get(), count);
    const std::vector<aj_complex*> out = extend_antennas(room);
    const size_t written = in ? aj_resample(d_resampler.get(), in, count, out.data())
                              : aj_resampler_flush(d_resampler.get(), out.data());
    for (size_t port = 0; port < d_antennas; ++port)
        retract(port, room - written);
    d_taken += count;
    d_given += written;
}

void resampler::end_burst() {
    write(nullptr, 0);
    d_taken = d_given = 0;
    d_burst_length.reset();
}

void resampler::process(size_t frames) {
    const uint64_t first = input_index();
    for (size_t done = 0; done < frames;) {
        take_tags(first + done);
        uint64_t run = frames - done;
        if (!d_tags.empty())
            run = std::min(run, d_tags.front().offset - (first + done));
        if (d_burst_length)
            run = std::min(run, *d_burst_length - d_taken);
        write(antenna_samples(done).data(), run);
        done += run;
        if (d_burst_length == d_taken)
            end_burst();
    }
}

void resampler::finish() {
    end_burst();
}

void resampler::restart() {
    aj_resampler_reset(d_resampler.get());
    d_tags.clear();
    d_taken = d_given = 0;
    d_burst_length.reset();
}

} // namespace gr::antijam

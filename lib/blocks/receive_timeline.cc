#include <gnuradio/antijam/receive_timeline.h>

#include "support.h"

#include <algorithm>
#include <cmath>

namespace gr::antijam {

namespace {

constexpr double ASKING_INTERVAL_S = 0.1;

std::optional<aj_radio_time> read_time(const pmt::pmt_t& value) {
    if (!pmt::is_tuple(value) || pmt::length(value) != 2 ||
        !pmt::is_uint64(pmt::tuple_ref(value, 0)) || !pmt::is_real(pmt::tuple_ref(value, 1)))
        return std::nullopt;
    const uint64_t seconds = pmt::to_uint64(pmt::tuple_ref(value, 0));
    const double fraction = pmt::to_double(pmt::tuple_ref(value, 1));
    if (seconds >> 52 || !(fraction >= 0 && fraction <= 1))
        return std::nullopt;
    return aj_radio_time{static_cast<int64_t>(seconds), fraction};
}

} // namespace

void receive_timeline::find_radio(gr::block& node, bool keeps_asking) {
    d_keeps_asking = keeps_asking;
    d_radio.reset();
    for (const block_sptr& block : blocks_upstream(node))
        if (block->name() == "usrp_source" && block->has_msg_port(pmt::mp("command")))
            d_radio = block;
    d_started_at = std::chrono::steady_clock::now();
    d_since_start = 0;
}

void receive_timeline::note(const std::vector<gr::tag_t>& tags) {
    static const pmt::pmt_t time_key = pmt::mp("rx_time");
    for (const gr::tag_t& tag : tags) {
        /* A radio may run at a slightly different rate than it was asked for. */
        if (std::abs(tagged_rate(tag) / d_sample_rate - 1) < 0.01)
            d_sample_rate = tagged_rate(tag);
        const std::optional<aj_radio_time> time =
            tag.key == time_key ? read_time(tag.value) : std::nullopt;
        if (time)
            d_stamps.emplace_back(tag.offset, *time);
        /* gr-soapy tags the rate after each overflow. Without a time tag, the gap's length is
         * unknown. */
        const auto is_its_time = [&tag](const gr::tag_t& other) {
            return other.offset == tag.offset && other.key == time_key;
        };
        if (tag.offset > 0 && tagged_rate(tag) > 0 &&
            std::none_of(tags.begin(), tags.end(), is_its_time))
            ++d_overflows;
    }
}

bool receive_timeline::is_clock_change(int64_t gap) const {
    /* Counting on through a jump of days could overflow. */
    if (gap < -1 || gap > (int64_t{1} << 40))
        return true;
    /* A live radio cannot have lost more samples than there was time for. The margin allows for a
     * radio that started before the node, and for clock error. */
    const std::chrono::duration<double> running = std::chrono::steady_clock::now() - d_started_at;
    return gap > 1 && !d_radio.expired() &&
           static_cast<double>(d_since_start + gap) / d_sample_rate > 1.001 * running.count() + 0.5;
}

void receive_timeline::ask_for_time(size_t samples_played) {
    d_since_asking += samples_played;
    if (!d_keeps_asking || static_cast<double>(d_since_asking) < ASKING_INTERVAL_S * d_sample_rate)
        return;
    d_since_asking = 0;
    if (const block_sptr radio = d_radio.lock())
        radio->_post(pmt::mp("command"), dictionary().flag("tag", true).get());
}

void receive_timeline::play(uint64_t first, size_t count,
                            const std::function<void(size_t, size_t)>& take,
                            const std::function<void(int64_t)>& skip) {
    for (size_t done = 0; done < count;) {
        for (; !d_stamps.empty() && d_stamps.front().first <= first + done; d_stamps.pop_front()) {
            const aj_radio_time stamp = d_stamps.front().second;
            const int64_t gap =
                d_time ? aj_radio_samples_between(time_of(d_index), stamp, d_sample_rate) : 0;
            if (is_clock_change(gap)) {
                skip(-1);
                d_index = 0;
                ++d_clock_changes;
            } else if (gap > 1) {
                skip(gap);
                d_index += gap;
                d_since_start += gap;
                d_lost += static_cast<uint64_t>(gap);
                ++d_overflows;
            }
            d_time = stamp;
            d_time_index = d_index;
        }
        const size_t end =
            d_stamps.empty() ? count : std::min<uint64_t>(count, d_stamps.front().first - first);
        d_index += static_cast<int64_t>(end - done);
        d_since_start += static_cast<int64_t>(end - done);
        take(done, end - done);
        done = end;
    }
    ask_for_time(count);
}

void receive_timeline::restart() {
    d_stamps.clear();
    d_time.reset();
    d_time_index = d_index = 0;
}

aj_radio_time receive_timeline::time_of(int64_t index) const {
    return aj_radio_time_after(d_time.value_or(aj_radio_time{}), index - d_time_index,
                               d_sample_rate);
}

counter_map receive_timeline::counters() const {
    return {
        {"overflows", d_overflows}, {"samples_lost", d_lost}, {"clock_changes", d_clock_changes}};
}

} // namespace gr::antijam

#ifndef GR_ANTIJAM_RESAMPLER_H
#define GR_ANTIJAM_RESAMPLER_H

#include <antijam/resampler.h>
#include <gnuradio/antijam/buffered_block.h>

#include <deque>
#include <optional>

namespace gr::antijam {

/* See antijam/resampler.h. The tags of input 0 go to every output, on the first sample that is not
 * before theirs, with times, rates and lengths converted. A burst is resampled by itself and given
 * whole as soon as it has ended. It is marked by a length tag, or by `tx_sob` and `tx_eob`. */
class ANTIJAM_API resampler : public buffered_block {
public:
    using sptr = std::shared_ptr<resampler>;

    resampler(const aj_resampler_config& config, const std::string& length_tag);

private:
    void note_tags(const std::vector<gr::tag_t>& tags) override;
    void process(size_t frames) override;
    void finish() override;
    void restart() override;

    uint64_t burst_length(const gr::tag_t& tag) const;
    void take_tags(uint64_t index);
    void forward(gr::tag_t tag);
    void write(const aj_complex* const* in, size_t count);
    void end_burst();

    handle<aj_resampler> d_resampler;
    size_t d_antennas;
    double d_ratio;
    pmt::pmt_t d_length_key;
    std::deque<gr::tag_t> d_tags;
    /* Since the last burst began or ended. */
    uint64_t d_taken = 0;
    uint64_t d_given = 0;
    std::optional<uint64_t> d_burst_length;
};

} // namespace gr::antijam

#endif

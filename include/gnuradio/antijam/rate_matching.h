#ifndef GR_ANTIJAM_RATE_MATCHING_H
#define GR_ANTIJAM_RATE_MATCHING_H

#include <antijam/rate_matching.h>
#include <gnuradio/antijam/buffered_block.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {

/* Each codeword, in streams laid out as turbo_encoder's outputs, becomes `coded_bits` bits. See
 * antijam/rate_matching.h. */
class ANTIJAM_API rate_matcher : public buffered_block {
public:
    using sptr = std::shared_ptr<rate_matcher>;

    rate_matcher(const turbo_code& code, int coded_bits, int redundancy_version);

private:
    void process(size_t frames) override;

    handle<aj_rate_matcher> d_matcher;
    std::vector<size_t> d_node_lengths;
    std::vector<uint8_t> d_codeword;
    size_t d_coded_bits;
    unsigned d_redundancy_version;
};

/* The way back, for LLRs. A bit that was not sent gets 0, so adding the outputs of several such
 * blocks combines their transmissions. */
class ANTIJAM_API rate_recovery : public buffered_block {
public:
    using sptr = std::shared_ptr<rate_recovery>;

    rate_recovery(const turbo_code& code, int coded_bits, int redundancy_version);

private:
    void process(size_t frames) override;

    handle<aj_rate_matcher> d_matcher;
    std::vector<size_t> d_node_lengths;
    std::vector<float> d_codeword;
    size_t d_coded_bits;
    unsigned d_redundancy_version;
};

} // namespace gr::antijam

#endif

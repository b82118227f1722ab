#ifndef GR_ANTIJAM_PRECODER_H
#define GR_ANTIJAM_PRECODER_H

#include <antijam/precoder.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Frames of bits pass the rate-1 precoder. */
class ANTIJAM_API precoder : public buffered_block {
public:
    using sptr = std::shared_ptr<precoder>;

    precoder(int memory, int frame_bits);

private:
    void process(size_t frames) override;

    int d_memory;
    size_t d_frame_bits;
};

} // namespace gr::antijam

#endif

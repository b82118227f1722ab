#ifndef GR_ANTIJAM_MAPPER_H
#define GR_ANTIJAM_MAPPER_H

#include <antijam/constellation.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Bits, one to a byte, become constellation symbols. */
class ANTIJAM_API mapper : public buffered_block {
public:
    using sptr = std::shared_ptr<mapper>;

    explicit mapper(aj_modulation modulation);

private:
    void process(size_t frames) override;

    aj_modulation d_modulation;
};

} // namespace gr::antijam

#endif

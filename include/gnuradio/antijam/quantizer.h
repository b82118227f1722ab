#ifndef GR_ANTIJAM_QUANTIZER_H
#define GR_ANTIJAM_QUANTIZER_H

#include <antijam/quantizer.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Floats become the Lloyd-Max quantiser's symbols, one to a byte. */
class ANTIJAM_API quantizer : public buffered_block {
public:
    using sptr = std::shared_ptr<quantizer>;

    quantizer(int levels, double deviation);

private:
    void process(size_t frames) override;

    aj_quantizer d_quantizer{};
};

} // namespace gr::antijam

#endif

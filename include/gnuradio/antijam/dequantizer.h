#ifndef GR_ANTIJAM_DEQUANTIZER_H
#define GR_ANTIJAM_DEQUANTIZER_H

#include <antijam/quantizer.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* The Lloyd-Max quantiser's symbols become their levels. */
class ANTIJAM_API dequantizer : public buffered_block {
public:
    using sptr = std::shared_ptr<dequantizer>;

    dequantizer(int levels, double deviation);

private:
    void process(size_t frames) override;

    aj_quantizer d_quantizer{};
};

} // namespace gr::antijam

#endif

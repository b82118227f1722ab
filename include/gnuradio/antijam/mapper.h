#ifndef GR_ANTIJAM_MAPPER_H
#define GR_ANTIJAM_MAPPER_H

#include <antijam/custom_constellation.h>
#include <gnuradio/antijam/buffered_block.h>

#include <optional>

namespace gr::antijam {

/* Bits, one to a byte, become constellation symbols. */
class ANTIJAM_API mapper : public buffered_block {
public:
    using sptr = std::shared_ptr<mapper>;

    explicit mapper(aj_modulation modulation);
    explicit mapper(const aj_custom_constellation& constellation);

private:
    mapper(int bits, const std::optional<aj_custom_constellation>& custom);

    void process(size_t frames) override;

    int d_bits;
    std::optional<aj_custom_constellation> d_custom;
};

} // namespace gr::antijam

#endif

#ifndef GR_ANTIJAM_SPATIAL_MAPPER_H
#define GR_ANTIJAM_SPATIAL_MAPPER_H

#include <antijam/spatial.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Bits become one item for each channel use, on each antenna. See antijam/spatial.h. */
class ANTIJAM_API spatial_mapper : public buffered_block {
public:
    using sptr = std::shared_ptr<spatial_mapper>;

    explicit spatial_mapper(const aj_spatial& scheme);

private:
    void process(size_t frames) override;

    aj_spatial d_scheme;
};

} // namespace gr::antijam

#endif

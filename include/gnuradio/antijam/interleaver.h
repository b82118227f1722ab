#ifndef GR_ANTIJAM_INTERLEAVER_H
#define GR_ANTIJAM_INTERLEAVER_H

#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Permutes frames of items of any size, or with `inverse` puts them back. */
class ANTIJAM_API interleaver : public buffered_block {
public:
    using sptr = std::shared_ptr<interleaver>;

    interleaver(int item_size, const std::vector<uint32_t>& permutation, bool inverse);

private:
    void process(size_t frames) override;

    size_t d_item_size;
    std::vector<uint32_t> d_permutation;
    bool d_inverse;
};

/* See aj_interleaver_make. `code` matters for "cmi" only. */
ANTIJAM_API std::vector<uint32_t> make_permutation(const std::string& description, int length,
                                                   uint64_t seed, const std::string& code);

} // namespace gr::antijam

#endif

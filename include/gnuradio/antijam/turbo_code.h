#ifndef GR_ANTIJAM_TURBO_CODE_H
#define GR_ANTIJAM_TURBO_CODE_H

#include <antijam/jisiso.h>
#include <gnuradio/antijam/api.h>

#include <functional>
#include <vector>

namespace gr::antijam {

/* A distributed turbo code, shared by the blocks of a flowgraph. See antijam/turbo.h. */
class ANTIJAM_API turbo_code {
public:
    explicit turbo_code(int k = 512, const std::string& code = "5/7",
                        const std::string& interleaver = "cmi", const std::string& rate = "1/3",
                        int relays = 1, uint64_t seed = 1);

    /* With relay 1's interleaver given as its indices. */
    turbo_code(int k, const std::string& code, const std::vector<uint32_t>& permutation,
               const std::string& rate = "1/3", int relays = 1, uint64_t seed = 1);

    /* As given. The interleaver is empty if it came as indices. */
    const std::string& polynomials() const { return d_polynomials; }
    const std::string& interleaver() const { return d_interleaver; }
    uint64_t seed() const { return d_seed; }

    aj_turbo* get() const { return d_code.get(); }
    size_t k() const { return aj_turbo_k(get()); }
    size_t relays() const { return aj_turbo_relays(get()); }
    size_t length() const { return aj_turbo_length(get()); }

    /* The coded bits that each node sends for a frame: the source first, then the relays. */
    std::vector<size_t> node_lengths() const;

    /* Lends a decoder to `job`. The decoder is kept for the next call, since making one takes
     * longer than decoding a frame. Several threads may call at once. */
    void with_decoder(const aj_jisiso_config& config,
                      const std::function<void(aj_jisiso*)>& job) const;

private:
    struct spare_decoder;
    static std::shared_ptr<spare_decoder> no_spare();

    std::shared_ptr<aj_turbo> d_code;
    std::string d_polynomials;
    std::string d_interleaver;
    uint64_t d_seed;
    std::shared_ptr<spare_decoder> d_spare = no_spare();
};

ANTIJAM_API aj_jisiso_config decoder_config(const std::string& decoder, int iterations,
                                            bool early_stop, double max_log_scale);

} // namespace gr::antijam

#endif

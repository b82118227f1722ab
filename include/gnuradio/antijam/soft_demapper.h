#ifndef GR_ANTIJAM_SOFT_DEMAPPER_H
#define GR_ANTIJAM_SOFT_DEMAPPER_H

#include <antijam/custom_constellation.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/sync_interpolator.h>

#include <atomic>
#include <optional>
#include <vector>

namespace gr::antijam {

/* Equalised symbols become LLRs. A second input, if connected, gives each symbol's linear SNR in
 * place of `snr_db`. */
class ANTIJAM_API soft_demapper : public gr::sync_interpolator {
public:
    using sptr = std::shared_ptr<soft_demapper>;

    soft_demapper(aj_modulation modulation, aj_algorithm algorithm, double snr_db,
                  bool gives_bytes = false);
    soft_demapper(const aj_custom_constellation& constellation, aj_algorithm algorithm,
                  double snr_db, bool gives_bytes = false);

    void set_snr_db(double snr_db);

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    soft_demapper(int bits, const std::optional<aj_custom_constellation>& custom,
                  aj_algorithm algorithm, double snr_db, bool gives_bytes);

    int d_bits;
    std::optional<aj_custom_constellation> d_custom;
    aj_algorithm d_algorithm;
    bool d_gives_bytes;
    std::atomic<float> d_snr{1};
    std::vector<float> d_snrs;
};

} // namespace gr::antijam

#endif

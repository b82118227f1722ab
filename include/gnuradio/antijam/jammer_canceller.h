#ifndef GR_ANTIJAM_JAMMER_CANCELLER_H
#define GR_ANTIJAM_JAMMER_CANCELLER_H

#include <antijam/canceller.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/sync_block.h>

#include <mutex>

namespace gr::antijam {

/* See antijam/canceller.h. With a delay, it gives that many more samples once its input has ended.
 */
class ANTIJAM_API jammer_canceller : public gr::sync_block {
public:
    using sptr = std::shared_ptr<jammer_canceller>;

    explicit jammer_canceller(const aj_canceller_config& config);

    void set_enabled(bool enabled);
    double suppression_db() const;
    unsigned methods() const;
    size_t delay() const;

    bool start() override;
    void forecast(int count, gr_vector_int& required) override;
    int general_work(int count, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;
    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    bool is_flushing();

    mutable std::mutex d_mutex;
    handle<aj_canceller> d_canceller;
    size_t d_unflushed = 0;
};

} // namespace gr::antijam

#endif

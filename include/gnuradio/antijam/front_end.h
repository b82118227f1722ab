#ifndef GR_ANTIJAM_FRONT_END_H
#define GR_ANTIJAM_FRONT_END_H

#include <antijam/front_end.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/sync_block.h>

#include <mutex>

namespace gr::antijam {

/* See antijam/front_end.h. */
class ANTIJAM_API front_end : public gr::sync_block {
public:
    using sptr = std::shared_ptr<front_end>;

    explicit front_end(const aj_front_end_config& config);

    void set_power_db(double power_db);

    /* For use outside a flowgraph. */
    aj_front_end* c_front_end() const { return d_front_end.get(); }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    std::mutex d_mutex;
    handle<aj_front_end> d_front_end;
};

} // namespace gr::antijam

#endif

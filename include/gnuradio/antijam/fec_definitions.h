#ifndef GR_ANTIJAM_FEC_DEFINITIONS_H
#define GR_ANTIJAM_FEC_DEFINITIONS_H

#include <gnuradio/antijam/turbo_code.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::antijam {

/* `void*` or `const void*`, whichever this GNU Radio's base classes take. */
template <typename Input>
Input input_of(void (gr::fec::generic_encoder::*work)(Input, void*));
using fec_input = decltype(input_of(&gr::fec::generic_encoder::generic_work));

/* The turbo code for the stock FEC blocks. A codeword is all parts, one after the other, and the
 * frame size is fixed by the interleaver: a packet of any other size is an error. */
class ANTIJAM_API fec_turbo_encoder : public gr::fec::generic_encoder {
public:
    explicit fec_turbo_encoder(turbo_code code);

    const turbo_code& code() const { return d_code; }

    void generic_work(fec_input in, void* out) override;
    double rate() override;
    int get_input_size() override;
    int get_output_size() override;
    bool set_frame_size(unsigned frame_size) override;

private:
    turbo_code d_code;
    size_t d_frame_size;
};

class ANTIJAM_API fec_jisiso_decoder : public gr::fec::generic_decoder {
public:
    fec_jisiso_decoder(turbo_code code, const aj_jisiso_config& config);

    const turbo_code& code() const { return d_code; }
    const aj_jisiso_config& config() const { return d_config; }

    void generic_work(fec_input in, void* out) override;
    double rate() override;
    int get_input_size() override;
    int get_output_size() override;
    bool set_frame_size(unsigned frame_size) override;

private:
    turbo_code d_code;
    size_t d_frame_size;
    aj_jisiso_config d_config;
    handle<aj_jisiso> d_decoder;
};

} // namespace gr::antijam

#endif

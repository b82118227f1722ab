#include <gnuradio/antijam/fec_definitions.h>

#include "support.h"

#include <utility>

namespace gr::antijam {

namespace {

/* The stock blocks go on after a frame size was refused, and would overrun their buffers. They
 * reach a decoder's size through a truncated product, which can be one short. */
void check_frame_size(size_t given, size_t k, size_t tolerance) {
    if (given > k || given + tolerance < k)
        throw std::runtime_error("a packet must have exactly the code's " + std::to_string(k) +
                                 " bits, not " + std::to_string(given));
}

} // namespace

fec_turbo_encoder::fec_turbo_encoder(turbo_code code)
    : generic_encoder("fec_turbo_encoder"), d_code(std::move(code)), d_frame_size(d_code.k()) {}

void fec_turbo_encoder::generic_work(fec_input in, void* out) {
    check_frame_size(d_frame_size, d_code.k(), 0);
    aj_turbo_encode(d_code.get(), static_cast<const uint8_t*>(in), static_cast<uint8_t*>(out));
}

double fec_turbo_encoder::rate() {
    return static_cast<double>(d_code.length()) / static_cast<double>(d_code.k());
}

int fec_turbo_encoder::get_input_size() {
    return static_cast<int>(d_code.k());
}

int fec_turbo_encoder::get_output_size() {
    return static_cast<int>(d_code.length());
}

bool fec_turbo_encoder::set_frame_size(unsigned frame_size) {
    d_frame_size = frame_size;
    return frame_size == d_code.k();
}

fec_jisiso_decoder::fec_jisiso_decoder(turbo_code code, const aj_jisiso_config& config)
    : generic_decoder("fec_jisiso_decoder"), d_code(std::move(code)), d_frame_size(d_code.k()),
      d_config(config),
      d_decoder(create(aj_jisiso_create, aj_jisiso_destroy, d_code.get(), &config)) {}

void fec_jisiso_decoder::generic_work(fec_input in, void* out) {
    check_frame_size(d_frame_size, d_code.k(), 1);
    aj_jisiso_decode_codewords(d_decoder.get(), static_cast<const float*>(in), 1,
                               static_cast<uint8_t*>(out), nullptr);
}

double fec_jisiso_decoder::rate() {
    return static_cast<double>(d_code.k()) / static_cast<double>(d_code.length());
}

int fec_jisiso_decoder::get_input_size() {
    return static_cast<int>(d_code.length());
}

int fec_jisiso_decoder::get_output_size() {
    return static_cast<int>(d_code.k());
}

bool fec_jisiso_decoder::set_frame_size(unsigned frame_size) {
    d_frame_size = frame_size;
    return frame_size == d_code.k();
}

} // namespace gr::antijam

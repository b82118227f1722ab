#include "pickling.h"

#include <gnuradio/antijam/fec_definitions.h>
#include <gnuradio/antijam/interleaver.h>
#include <gnuradio/antijam/jisiso_decoder.h>
#include <gnuradio/antijam/rate_matching.h>
#include <gnuradio/antijam/rsc_encoder.h>
#include <gnuradio/antijam/siso_decoder.h>
#include <gnuradio/antijam/turbo_encoder.h>

namespace gr::antijam {
namespace {

recipe encoder_recipe(const fec_turbo_encoder& encoder) {
    return {"fec_turbo_encoder", py::dict("code"_a = encoder.code())};
}

recipe decoder_recipe(const fec_jisiso_decoder& decoder) {
    const aj_jisiso_config& config = decoder.config();
    return {"fec_jisiso_decoder",
            py::dict("code"_a = decoder.code(),
                     "decoder"_a = std::array{"log-map", "max-log", "max-log-8",
                                              "windowed"}[config.algorithm],
                     "iterations"_a = config.iterations, "early_stop"_a = config.early_stop,
                     "max_log_scale"_a = config.max_log_scale)};
}

template <typename Block>
void bind_rate_block(py::module_& module, const char* name, const char* summary) {
    block_class<Block>(module, name, summary)
        .def(py::init([](const turbo_code& code, whole coded_bits, whole redundancy_version) {
                 return gnuradio::make_block_sptr<Block>(code, coded_bits, redundancy_version);
             }),
             "code"_a, "coded_bits"_a, setting("redundancy_version"));
}

} // namespace

void bind_code_parts(py::module_& module) {
    block_class<turbo_encoder>(module, "turbo_encoder", "Bits in; each node's coded bits out.")
        .def(py::init([](const turbo_code& code) {
                 return gnuradio::make_block_sptr<turbo_encoder>(code);
             }),
             "code"_a);

    block_class<jisiso_decoder>(module, "jisiso_decoder", "Each node's LLRs in; bits out.")
        .def(py::init([](const turbo_code& code, text decoder, whole iterations, bool early_stop,
                         double max_log_scale, text llr_type) {
                 return gnuradio::make_block_sptr<jisiso_decoder>(
                     code, decoder_config(decoder, iterations, early_stop, max_log_scale),
                     means_bytes(llr_type));
             }),
             "code"_a, setting("decoder"), setting("iterations"), setting("early_stop"),
             setting("max_log_scale"), setting("llr_type"));

    bind_rate_block<rate_matcher>(module, "rate_matcher",
                                  "Each node's coded bits in; as many as are to be sent out.");
    bind_rate_block<rate_recovery>(module, "rate_recovery",
                                   "The LLRs of rate-matched bits in; each node's LLRs out.");

    block_class<rsc_encoder>(module, "rsc_encoder", "Bits in; terminated codewords out.")
        .def(py::init([](text code, whole k) {
                 return gnuradio::make_block_sptr<rsc_encoder>(parse(aj_rsc_parse, code), k);
             }),
             setting("turbo_code.code"), setting("k"));

    block_class<siso_decoder>(module, "siso_decoder",
                              "An RSC codeword's LLRs in; the bits' LLRs out.")
        .def(py::init([](text code, whole k, text decoder, bool has_prior, text output) {
                 return gnuradio::make_block_sptr<siso_decoder>(parse(aj_rsc_parse, code), k,
                                                                parse(aj_algorithm_parse, decoder),
                                                                has_prior, output);
             }),
             setting("turbo_code.code"), setting("k"), setting("decoder"), setting("has_prior"),
             setting("siso_decoder.output"));

    block_class<interleaver>(module, "interleaver",
                             "Output i of each frame is input permutation[i], or the inverse.")
        .def(py::init([](whole item_size, const std::vector<whole>& permutation, bool inverse) {
                 return gnuradio::make_block_sptr<interleaver>(item_size, as_indices(permutation),
                                                               inverse);
             }),
             "item_size"_a, "permutation"_a, setting("inverse"));

    as_value(
        py::class_<fec_turbo_encoder, gr::fec::generic_encoder, std::shared_ptr<fec_turbo_encoder>>(
            module, "fec_turbo_encoder",
            "The turbo encoder as a definition for the stock FEC blocks."),
        encoder_recipe)
        .def(py::init<turbo_code>(), "code"_a);

    as_value(py::class_<fec_jisiso_decoder, gr::fec::generic_decoder,
                        std::shared_ptr<fec_jisiso_decoder>>(
                 module, "fec_jisiso_decoder",
                 "The JISISO decoder as a definition for the stock FEC blocks."),
             decoder_recipe)
        .def(py::init([](const turbo_code& code, text decoder, whole iterations, bool early_stop,
                         double max_log_scale) {
                 return std::make_shared<fec_jisiso_decoder>(
                     code, decoder_config(decoder, iterations, early_stop, max_log_scale));
             }),
             "code"_a, setting("decoder"), setting("iterations"),
             setting("fec_jisiso_decoder.early_stop"), setting("max_log_scale"));
}

} // namespace gr::antijam

/* The codes and their codecs on NumPy arrays, and the outage bound that no code passes. */
#include "pickling.h"
#include "simulator.h"

#include <antijam/code_matched.h>
#include <antijam/convolutional.h>
#include <antijam/interleaver.h>
#include <antijam/outage.h>
#include <antijam/rate_matching.h>
#include <gnuradio/antijam/interleaver.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {
namespace {

array<uint8_t> encode(const turbo_code& code, const py::object& values) {
    const array<uint8_t> bits = as_bits(values);
    const size_t frames = count_rows("bits", bits, code.k());
    auto codewords = rows_like<uint8_t>(bits, code.length());
    for (size_t frame = 0; frame < frames; ++frame)
        aj_turbo_encode(code.get(), bits.data() + frame * code.k(),
                        codewords.mutable_data() + frame * code.length());
    return codewords;
}

py::array decode(const turbo_code& code, const py::object& given, text decoder, whole iterations,
                 bool early_stop, double max_log_scale, bool soft, double llr_step) {
    const aj_jisiso_config config = decoder_config(decoder, iterations, early_stop, max_log_scale);
    check(aj_check_setting("llr_step", llr_step));
    const auto step = static_cast<float>(llr_step);
    const bool has_bytes = py::isinstance<py::array_t<int8_t>>(given);
    py::array llrs = has_bytes ? py::array(array<int8_t>(given)) : py::array(array<float>(given));
    if (!has_bytes && step != 1)
        llrs = array<float>(llrs * py::float_(step));
    const size_t frames = count_rows("llrs", llrs, code.length());
    auto bits = rows_like<uint8_t>(llrs, code.k());
    auto posterior = rows_like<float>(llrs, soft ? code.k() : 0);
    float* wanted = soft ? posterior.mutable_data() : nullptr;
    {
        const py::gil_scoped_release released;
        code.with_decoder(config, [&](aj_jisiso* jisiso) {
            if (has_bytes)
                check(aj_jisiso_decode_int8(jisiso, static_cast<const int8_t*>(llrs.data()), step,
                                            frames, bits.mutable_data(), wanted));
            else
                aj_jisiso_decode_codewords(jisiso, static_cast<const float*>(llrs.data()), frames,
                                           bits.mutable_data(), wanted);
        });
    }
    return soft ? py::array(posterior) : py::array(bits);
}

handle<aj_rate_matcher> matcher_for(const turbo_code& code, double coded_bits,
                                    int redundancy_version) {
    check(aj_check_setting("coded_bits", coded_bits));
    check(aj_check_setting("redundancy_version", redundancy_version));
    return create(aj_rate_matcher_create, aj_rate_matcher_destroy, code.get());
}

array<uint8_t> rate_match(const turbo_code& code, const py::object& given, whole coded_bits,
                          whole redundancy_version) {
    const auto matcher = matcher_for(code, coded_bits, redundancy_version);
    const array<uint8_t> codewords = as_bits(given);
    const size_t frames = count_rows("codewords", codewords, code.length());
    const auto count = static_cast<size_t>(coded_bits.value);
    auto sent = rows_like<uint8_t>(codewords, count);
    for (size_t frame = 0; frame < frames; ++frame)
        aj_rate_match(matcher.get(), codewords.data() + frame * code.length(), redundancy_version,
                      count, sent.mutable_data() + frame * count);
    return sent;
}

array<float> rate_recover(const turbo_code& code, const array<float>& llrs,
                          whole redundancy_version) {
    const size_t count = llrs.ndim() ? llrs.shape(llrs.ndim() - 1) : 0;
    const auto matcher = matcher_for(code, static_cast<double>(count), redundancy_version);
    auto codewords = rows_like<float>(llrs, code.length());
    std::fill_n(codewords.mutable_data(), codewords.size(), 0.0F);
    for (size_t frame = 0; frame < count_rows("llrs", llrs, count); ++frame)
        aj_rate_recover(matcher.get(), llrs.data() + frame * count, redundancy_version, count,
                        codewords.mutable_data() + frame * code.length());
    return codewords;
}

array<uint32_t> permutation_of(const turbo_code& code, whole relay) {
    const size_t relays = aj_turbo_parts(code.get()) - 1;
    if (relay < 1 || static_cast<size_t>(relay.value) > relays)
        throw std::invalid_argument("relay must be from 1 to " + std::to_string(relays) + ", not " +
                                    std::to_string(relay.value));
    return array<uint32_t>(static_cast<py::ssize_t>(code.k()),
                           aj_turbo_permutation(code.get(), static_cast<size_t>(relay.value)));
}

py::tuple spectrum_of(const turbo_code& code, whole max_weight) {
    const std::array<aj_rsc, 2> codes{*aj_turbo_constituent(code.get(), 0),
                                      *aj_turbo_constituent(code.get(), 1)};
    aj_spectrum spectrum{};
    check(aj_turbo_spectrum(codes.data(), aj_turbo_permutation(code.get(), 1),
                            static_cast<int>(code.k()), max_weight, &spectrum));
    py::dict counts;
    for (int weight = 0; weight <= AJ_SPECTRUM_MAX_WEIGHT; ++weight)
        for (int ones = 1; ones <= AJ_SPECTRUM_MAX_INPUT; ++ones)
            if (spectrum.counts[ones][weight])
                counts[py::make_tuple(weight, ones)] = spectrum.counts[ones][weight];
    return py::make_tuple(counts, spectrum.complete);
}

size_t last_axis(const py::array& rows) {
    return rows.ndim() ? static_cast<size_t>(rows.shape(rows.ndim() - 1)) : 0;
}

array<uint8_t> rsc_encode(const py::object& values, text polynomials) {
    const array<uint8_t> bits = as_bits(values);
    const aj_rsc code = parse(aj_rsc_parse, polynomials);
    const size_t k = last_axis(bits);
    if (k == 0)
        throw std::invalid_argument("bits must have at least 1 value along its last axis");
    const size_t length = aj_rsc_codeword_length(&code, k);
    auto codewords = rows_like<uint8_t>(bits, length);
    for (size_t frame = 0; frame < count_rows("bits", bits, k); ++frame)
        aj_rsc_encode(&code, bits.data() + frame * k, k, codewords.mutable_data() + frame * length);
    return codewords;
}

py::tuple siso_decode(const array<float>& llrs, text polynomials,
                      const std::optional<array<float>>& prior, text decoder) {
    const aj_rsc code = parse(aj_rsc_parse, polynomials);
    const int k = whole{static_cast<int64_t>(last_axis(llrs) / 2) - code.memory};
    const auto siso =
        create(aj_siso_create, aj_siso_destroy, &code, k, parse(aj_algorithm_parse, decoder));
    const size_t frames = count_rows("llrs", llrs, aj_rsc_codeword_length(&code, k));
    if (prior && count_rows("prior", *prior, k) != frames)
        throw std::invalid_argument("prior must have as many frames as llrs, " +
                                    std::to_string(frames));
    auto extrinsic = rows_like<float>(llrs, k);
    auto posterior = rows_like<float>(llrs, k);
    aj_siso_decode(siso.get(), llrs.data(), prior ? prior->data() : nullptr, frames,
                   extrinsic.mutable_data(), posterior.mutable_data());
    return py::make_tuple(posterior, extrinsic);
}

recipe turbo_recipe(const turbo_code& code) {
    /* Another process may not have the same file. */
    const bool is_listed = code.interleaver().empty() || code.interleaver().rfind("file:", 0) == 0;
    const py::object interleaver =
        is_listed ? permutation_of(code, {1}).attr("tolist")() : py::cast(code.interleaver());
    return {"turbo_code",
            py::dict("k"_a = code.k(), "code"_a = code.polynomials(), "interleaver"_a = interleaver,
                     "rate"_a = aj_turbo_rate(code.get()) == AJ_RATE_HALF ? "1/2" : "1/3",
                     "relays"_a = code.relays(), "seed"_a = code.seed())};
}

struct convolutional_code {
    int k;
    std::string generators;
    aj_convolutional code;

    size_t length() const { return aj_convolutional_length(&code, k); }

    array<uint8_t> encode(const py::object& values) const {
        const array<uint8_t> bits = as_bits(values);
        const size_t frames = count_rows("bits", bits, k);
        auto codewords = rows_like<uint8_t>(bits, length());
        for (size_t frame = 0; frame < frames; ++frame)
            aj_convolutional_encode(&code, bits.data() + frame * k, k,
                                    codewords.mutable_data() + frame * length());
        return codewords;
    }

    array<uint8_t> decode(const array<float>& llrs) const {
        const size_t frames = count_rows("llrs", llrs, length());
        auto bits = rows_like<uint8_t>(llrs, k);
        const auto viterbi = create(aj_viterbi_create, aj_viterbi_destroy, &code, k);
        {
            const py::gil_scoped_release released;
            for (size_t frame = 0; frame < frames; ++frame)
                aj_viterbi_decode(viterbi.get(), llrs.data() + frame * length(),
                                  bits.mutable_data() + frame * k);
        }
        return bits;
    }
};

void bind_convolutional_code(py::module_& module) {
    const auto recipe_of = [](const convolutional_code& code) {
        return recipe{"convolutional_code", py::dict("k"_a = code.k, "code"_a = code.generators)};
    };
    as_value(py::class_<convolutional_code>(
                 module, "convolutional_code",
                 "A terminated feedforward convolutional code, with a soft Viterbi decoder."),
             recipe_of)
        .def(py::init([](whole k, text generators) {
                 const aj_convolutional code = parse(aj_convolutional_parse, generators);
                 check(aj_check_setting("convolutional_code.k", k));
                 return convolutional_code{k, generators, code};
             }),
             setting("convolutional_code.k"), setting("convolutional_code.code"))
        .def_readonly("k", &convolutional_code::k, "Information bits in a frame.")
        .def_property_readonly("length", &convolutional_code::length,
                               "Coded bits in a frame, with those of the tail.")
        .def("encode", &convolutional_code::encode, "bits"_a,
             "Codewords for frames of k bits along the last axis.")
        .def("decode", &convolutional_code::decode, "llrs"_a,
             "The most likely bits, for codewords of log P(1)/P(0) along the last axis.");
}

/* lab/outage.py gives the fields as attributes. Returns the outages and the work of a trial. */
std::pair<size_t, size_t> count_outages(const py::object& fields, uint64_t seed, size_t trials) {
    const scenario given{fields};
    aj_outage_config config{};
    config.channel.tx_antennas = given.integer("tx_antennas");
    config.channel.rx_antennas = given.integer("rx_antennas");
    config.channel.profile = parse(aj_profile_parse, given.word("profile"));
    config.channel.taps = given.integer("taps");
    config.channel.delay_spread_s = given.real("delay_spread_s");
    config.channel.rician_k = given.real("rician_k");
    config.channel.doppler_hz = given.real("doppler_hz");
    config.channel.sample_rate = given.real("sample_rate");
    config.fading = parse(aj_sim_fading_parse, given.word("fading"));
    config.multiplexes = given.flag("multiplexes");
    config.fft_size = given.integer("fft_size");
    config.prefix = given.integer("prefix");
    config.carriers = given.integer("carriers");
    config.bits = given.real("bits");
    const auto uses = fields.attr("uses").cast<std::vector<double>>();
    config.relays = static_cast<int>(uses.size()) - 1;
    std::copy_n(uses.begin(), std::min(uses.size(), std::size(config.uses)), config.uses);
    config.snr_db = given.real("snr_db");
    config.relay = static_cast<aj_outage_relay>(given.integer("relay"));
    config.to_relay_db = given.real("to_relay_db");
    config.from_relay_db = given.real("from_relay_db");
    config.has_partners = given.flag("has_partners");
    config.jammer = parse(aj_jammer_kind_parse, given.word("jammer"));
    config.jnr_db = given.real("jnr_db");
    config.rho = given.real("rho");
    config.pulse_period = given.integer("pulse_period");
    config.jammer_doppler_hz = given.real("jammer_doppler_hz");
    config.jammer_fades = given.word("jammer_path") == "faded";
    config.jams_relays = given.flag("jam_relays");
    const py::gil_scoped_release released;
    const auto outage = create(aj_outage_create, aj_outage_destroy, &config);
    return {aj_outage_run(outage.get(), seed, trials), aj_outage_work(outage.get())};
}

} // namespace

void bind_codes(py::module_& module) {
    module.def("_count_outages", count_outages, "fields"_a, "seed"_a, "trials"_a);
    bind_convolutional_code(module);
    using interleaver_given = std::variant<encoded_text, std::vector<whole>>;
    as_value(py::class_<turbo_code>(module, "turbo_code",
                                    "A distributed turbo code, which both ends of a link share."),
             turbo_recipe)
        .def(py::init([](whole k, text code, const interleaver_given& interleaver, text rate,
                         whole relays, const py::object& seed) {
                 const uint64_t number = as_seed(seed);
                 const py::gil_scoped_release released;
                 if (const auto* description = std::get_if<encoded_text>(&interleaver))
                     return turbo_code(k, code, *description, rate, relays, number);
                 return turbo_code(k, code, as_indices(std::get<1>(interleaver)), rate, relays,
                                   number);
             }),
             setting("k"), setting("turbo_code.code"), setting("interleaver"), setting("rate"),
             setting("relays"), setting("seed"))
        .def("__str__",
             [](const turbo_code& code) {
                 return py::str("K {}, N {}").format(code.k(), code.length());
             })
        .def_property_readonly("k", &turbo_code::k, "Information bits in a frame.")
        .def_property_readonly("relays", &turbo_code::relays)
        .def_property_readonly("length", &turbo_code::length, "Coded bits of all nodes together.")
        .def_property_readonly("node_lengths", &turbo_code::node_lengths,
                               "Coded bits that each node sends, the source first.")
        .def("permutation", permutation_of, "relay"_a = 1,
             "The second encoder's input i is bit permutation[i].")
        .def("spectrum", spectrum_of, "max_weight"_a = 20,
             "({(codeword weight, input weight): count}, complete) for inputs of weight 1 to 4, at "
             "rate 1/3.")
        .def(
            "batch",
            [](const turbo_code& code, text decoder) {
                const aj_jisiso_config config = decoder_config(decoder, 1, false, 1);
                return aj_jisiso_batch(
                    create(aj_jisiso_create, aj_jisiso_destroy, code.get(), &config).get());
            },
            setting("decoder"), "How many frames that decoder takes at once on this machine.")
        .def("encode", encode, "bits"_a, "Codewords for frames of k bits along the last axis.")
        .def("rate_match", rate_match, "codewords"_a, "coded_bits"_a, setting("redundancy_version"),
             "So many bits of each codeword, read from its circular buffer as in LTE.")
        .def("rate_recover", rate_recover, "llrs"_a, setting("redundancy_version"),
             "Codewords of LLRs from those of rate-matched bits. Add several transmissions' to "
             "combine them.")
        .def("decode", decode, "llrs"_a, setting("decoder"), setting("iterations"),
             setting("early_stop"), setting("max_log_scale"), "soft"_a = false, setting("llr_step"),
             "Bits, or with soft=True posterior LLRs, for codewords of log P(1)/P(0) along the "
             "last axis. An array of int8 is taken as it is, which is fastest with max-log-8.");

    module.def("rsc_encode", rsc_encode, "bits"_a, setting("turbo_code.code"),
               "The bits, their parity, and the tail's (input, parity) pairs.");
    module.def("siso_decode", siso_decode, "llrs"_a, setting("turbo_code.code"),
               "prior"_a = py::none(), setting("decoder"),
               "(posterior, extrinsic) LLRs for codewords laid out as rsc_encode's.");
    module.def(
        "permutation",
        [](text description, whole length, const py::object& seed, text code) {
            return make_permutation(description, length, as_seed(seed), code);
        },
        "description"_a, "length"_a, setting("seed"), setting("turbo_code.code"),
        "The indices of a 'random', 'srandom', 'cmi', 'qpp:F1,F2' or 'file:PATH' interleaver.");
    module.def(
        "spread",
        [](const array<uint32_t>& permutation) {
            return aj_interleaver_spread(permutation.data(), permutation.size());
        },
        "permutation"_a, "The largest S for which the permutation is S-random.");
    module.def(
        "code_matched_threshold", [](whole weight) { return aj_code_matched_threshold(weight); },
        "input_weight"_a,
        "The heaviest codeword that a code-matched interleaver avoids for inputs of this weight.");
    module.attr("INTERLEAVER_FILE_VERSION") = static_cast<int>(AJ_INTERLEAVER_FILE_VERSION);
}

} // namespace gr::antijam

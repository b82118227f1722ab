/* The quantiser and the variable-length codes, as blocks and on NumPy arrays. */
#include "pickling.h"

#include <gnuradio/antijam/dequantizer.h>
#include <gnuradio/antijam/quantizer.h>
#include <gnuradio/antijam/vlc_decoder.h>
#include <gnuradio/antijam/vlc_encoder.h>

namespace gr::antijam {
namespace {

using words = std::vector<std::string>;

void require(bool holds, const std::string& message) {
    if (!holds)
        throw std::invalid_argument(message);
}

aj_vlc from_words(const std::vector<double>& probabilities, const std::vector<words>& codebooks,
                  const std::vector<double>& weights) {
    require(probabilities.size() >= 2 && probabilities.size() <= AJ_MAX_ALPHABET,
            "probabilities must be 2 to 256 numbers");
    require(!codebooks.empty() && codebooks.size() <= AJ_MAX_CODEBOOKS,
            "codebooks must be 1 to 16 lists of words");
    require(weights.size() == codebooks.size(), "weights must be one number for each codebook");
    aj_vlc code{};
    code.alphabet = static_cast<int>(probabilities.size());
    code.codebook_count = static_cast<int>(codebooks.size());
    std::copy(probabilities.begin(), probabilities.end(), code.probabilities);
    std::copy(weights.begin(), weights.end(), code.weights);
    for (size_t book = 0; book < codebooks.size(); ++book) {
        require(codebooks[book].size() == probabilities.size(),
                "codebooks must each have a word for each probability");
        for (size_t symbol = 0; symbol < probabilities.size(); ++symbol) {
            const std::string& word = codebooks[book][symbol];
            require(!word.empty() && word.size() <= AJ_MAX_WORD_LENGTH &&
                        word.find_first_not_of("01") == std::string::npos,
                    "codebooks must have words of 1 to 40 characters 0 and 1");
            code.codebooks[book].lengths[symbol] = static_cast<uint8_t>(word.size());
            code.codebooks[book].words[symbol] = std::stoull(word, nullptr, 2);
        }
    }
    check(aj_vlc_check(&code));
    return code;
}

words words_of(const aj_vlc* code, size_t book) {
    words all(static_cast<size_t>(code->alphabet));
    for (size_t symbol = 0; symbol < all.size(); ++symbol)
        for (unsigned bit = code->codebooks[book].lengths[symbol]; bit-- > 0;)
            all[symbol] += code->codebooks[book].words[symbol] >> bit & 1 ? '1' : '0';
    return all;
}

template <auto Measure>
py::list of_each_codebook(const aj_vlc& code) {
    py::list values;
    for (size_t book = 0; book < static_cast<size_t>(code.codebook_count); ++book)
        values.append(Measure(&code, book));
    return values;
}

recipe vlc_recipe(const aj_vlc& code) {
    return {"vlc_code",
            py::dict("probabilities"_a =
                         std::vector(code.probabilities, code.probabilities + code.alphabet),
                     "codebooks"_a = of_each_codebook<words_of>(code),
                     "weights"_a = std::vector(code.weights, code.weights + code.codebook_count))};
}

py::tuple encode(const aj_vlc& code, const array<double>& values) {
    require(values.size() <= AJ_MAX_VLC_SYMBOLS, "symbols must be up to 1000000 in number");
    std::vector<uint8_t> symbols;
    for (const double* value = values.data(); value != values.data() + values.size(); ++value) {
        require(*value >= 0 && *value < code.alphabet && *value == std::floor(*value),
                "symbols must be whole numbers below the number of probabilities");
        symbols.push_back(static_cast<uint8_t>(*value));
    }
    const aj_vlc_lengths lengths = aj_vlc_encode(&code, symbols.data(), symbols.size(), nullptr);
    array<uint8_t> bits(static_cast<py::ssize_t>(aj_vlc_total(&lengths)));
    aj_vlc_encode(&code, symbols.data(), symbols.size(), bits.mutable_data());
    return py::make_tuple(bits, std::vector(lengths.bits, lengths.bits + code.codebook_count));
}

aj_vlc_lengths lengths_of(const aj_vlc& code, const std::vector<whole>& given,
                          const array<float>& llrs) {
    aj_vlc_lengths lengths{};
    require(given.size() == static_cast<size_t>(code.codebook_count),
            "lengths must be one number for each codebook");
    require(*std::min_element(given.begin(), given.end()) >= 0, "lengths must be 0 or more");
    std::copy(given.begin(), given.end(), lengths.bits);
    require(aj_vlc_total(&lengths) == static_cast<size_t>(llrs.size()),
            "lengths must add up to the number of LLRs");
    return lengths;
}

handle<aj_vlc_decoder> decoder_for(const aj_vlc& code, const array<float>& llrs) {
    return create(aj_vlc_decoder_create, aj_vlc_decoder_destroy, &code,
                  static_cast<size_t>(llrs.size()));
}

array<float> decode(const aj_vlc& code, const array<float>& llrs, const std::vector<whole>& given) {
    const aj_vlc_lengths lengths = lengths_of(code, given, llrs);
    array<float> extrinsic(llrs.size());
    aj_vlc_decode(decoder_for(code, llrs).get(), &lengths, llrs.data(), extrinsic.mutable_data());
    return extrinsic;
}

py::tuple estimate(const aj_vlc& code, const array<float>& llrs, const std::vector<whole>& given,
                   whole count) {
    const aj_vlc_lengths lengths = lengths_of(code, given, llrs);
    require(count >= 0 && count <= AJ_MAX_VLC_SYMBOLS, "count must be from 0 to 1000000");
    array<uint8_t> bits(llrs.size());
    array<uint8_t> symbols(count.value);
    aj_vlc_estimate(decoder_for(code, llrs).get(), &lengths, llrs.data(), bits.mutable_data(),
                    symbols.mutable_data(), count.value);
    return py::make_tuple(symbols, bits);
}

py::dict lloyd_max(whole levels, double deviation) {
    aj_quantizer made{};
    check(aj_quantizer_design(levels, deviation, &made));
    return py::dict("points"_a = array<double>(made.levels, made.points),
                    "thresholds"_a = array<double>(made.levels - 1, made.thresholds),
                    "probabilities"_a = array<double>(made.levels, made.probabilities));
}

template <typename Block>
block_class<Block> bind_framed(py::module_& module, const char* name, const char* summary) {
    return block_class<Block>(module, name, summary)
        .def(py::init([](const aj_vlc& code, whole frame_bits) {
                 return gnuradio::make_block_sptr<Block>(code, frame_bits);
             }),
             "code"_a, setting("frame_bits"));
}

template <typename Block>
void bind_levels(py::module_& module, const char* name, const char* summary) {
    block_class<Block>(module, name, summary)
        .def(py::init([](whole levels, double deviation) {
                 return gnuradio::make_block_sptr<Block>(levels, deviation);
             }),
             setting("levels"), setting("deviation"));
}

} // namespace

void bind_vlc(py::module_& module) {
    as_value(py::class_<aj_vlc>(module, "vlc_code", "A variable-length code of 1 to 16 codebooks."),
             vlc_recipe)
        .def(py::init([](text codebook) { return parse(aj_vlc_load, codebook); }),
             setting("vlc_code.codebook"))
        .def(py::init(&from_words), "probabilities"_a, "codebooks"_a,
             "weights"_a = std::vector{1.0})
        .def(
            "__str__",
            [](const aj_vlc& code) {
                return py::str("{} symbols, rate {:.2f}").format(code.alphabet, aj_vlc_rate(&code));
            })
        .def_property_readonly("probabilities",
                               [](const aj_vlc& code) {
                                   return std::vector(code.probabilities,
                                                      code.probabilities + code.alphabet);
                               })
        .def_property_readonly("weights",
                               [](const aj_vlc& code) {
                                   return std::vector(code.weights,
                                                      code.weights + code.codebook_count);
                               })
        .def_property_readonly("codebooks", of_each_codebook<words_of>)
        .def_property_readonly("mean_lengths", of_each_codebook<aj_vlc_mean_length>)
        .def_property_readonly("distances", of_each_codebook<aj_vlc_distance>,
                               "Lower bounds on the free distances.")
        .def_property_readonly("entropy", aj_vlc_entropy)
        .def_property_readonly("rate", aj_vlc_rate)
        .def("encode", encode, "symbols"_a,
             "(bits, lengths): a frame, and each codebook's number of bits in it.")
        .def("decode", decode, "llrs"_a, "lengths"_a, "The bits' extrinsic LLRs.")
        .def("estimate", estimate, "llrs"_a, "lengths"_a, "count"_a,
             "(symbols, bits) of the likeliest frame.");
    module.attr("CODEBOOK_FILE_VERSION") = static_cast<int>(AJ_CODEBOOK_FILE_VERSION);
    module.def("lloyd_max", lloyd_max, setting("levels"), setting("deviation"),
               "The points, thresholds and probabilities for a Laplacian signal.");
    module.def(
        "read_probabilities",
        [](const py::object& path) {
            std::vector<double> values(AJ_MAX_ALPHABET);
            int count = 0;
            check(aj_probabilities_read(as_path(path).c_str(), values.data(), &count));
            values.resize(static_cast<size_t>(count));
            return values;
        },
        "path"_a);
    bind_levels<quantizer>(module, "quantizer", "Floats in; symbols out.");
    bind_levels<dequantizer>(module, "dequantizer", "Symbols in; floats out.");
    bind_framed<vlc_encoder>(module, "vlc_encoder", "Symbols in; frames of bits out.");
    bind_framed<vlc_decoder>(module, "vlc_decoder", "Frames of LLRs in; symbols out.")
        .def("counters", &vlc_decoder::counters, without_gil());
}

} // namespace gr::antijam

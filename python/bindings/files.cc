/* The two ends of a file transfer. */
#include "transmitters.h"

#include <gnuradio/antijam/file_receiver.h>
#include <gnuradio/antijam/file_sender.h>

namespace gr::antijam {
namespace {

/* From a link's code and waveform, or from the number itself. */
int frame_bytes_of(const py::object& code, const py::object& waveform) {
    const py::object link = py::module_::import("gnuradio.antijam._antijam").attr("describe_link");
    py::detail::make_caster<whole> number;
    if (number.load(code, true))
        return py::detail::cast_op<whole>(number);
    return (waveform.is_none() ? link(code) : link(code, waveform))["frame_bytes"].cast<int>();
}

py::dict status_of(const file_receiver& receiver) {
    const file_receiver::report report = receiver.read_report();
    const aj_transfer_receiver_status& status = report.status;
    const bool has_digest = status.state >= AJ_TRANSFER_INCOMPLETE && !status.is_stream;
    const py::bytes digest(reinterpret_cast<const char*>(status.digest), sizeof status.digest);
    return py::dict("state"_a = state_name(status.state),
                    "verified"_a = status.state == AJ_TRANSFER_VERIFIED && report.failure.empty(),
                    "length"_a = status.is_length_known ? py::cast(status.length) : py::none(),
                    "sha256"_a = has_digest ? digest.attr("hex")() : py::none(),
                    "bytes_received"_a = status.bytes_received,
                    "bytes_missing"_a = status.bytes_missing, "missing"_a = report.missing,
                    "missing_ranges"_a = report.missing_ranges,
                    "frames_needed"_a = status.frames_needed,
                    "frames_still_needed"_a = status.frames_still_needed,
                    "frames_repaired"_a = status.frames_repaired,
                    "checksum_failures"_a = status.checksum_failures,
                    "other_descriptions"_a = status.other_descriptions,
                    "other_packets"_a = status.other_packets,
                    "refused_descriptions"_a = status.refused_descriptions,
                    "failure"_a = decoded(report.failure), "restarts"_a = status.restarts,
                    "bytes_resumed"_a = status.bytes_resumed,
                    "path"_a = report.path.empty() ? py::object(py::none()) : decoded(report.path));
}

std::vector<uint64_t> data_places(uint64_t length, whole frame_bytes, double repair) {
    aj_transfer_sender_config config = aj_transfer_sender_defaults();
    config.frame_bytes = frame_bytes;
    config.repair = repair;
    std::vector<uint64_t> places;
    for (uint64_t index = 0; index == 0 || index * config.frame_bytes < length; ++index)
        check(aj_transfer_place_of(&config, length, index, &places.emplace_back()));
    return places;
}

} // namespace

void bind_files(py::module_& module) {
    block_class<file_sender>(
        module, "file_sender",
        "A file or a pipe in; its frames out, for a transmitter's stream input.")
        .def(
            py::init([](const py::object& code, const py::object& file, double repair, whole repeat,
                        std::optional<whole> first_sequence, const py::object& waveform) {
                const py::object& link = waveform.is_none() ? code : waveform;
                const aj_key keyed{py::getattr(link, "is_keyed", py::bool_(false)).cast<bool>(),
                                   {}};
                const int first = aj_first_sequence(as_first_sequence(first_sequence), &keyed);
                return gnuradio::make_block_sptr<file_sender>(
                    as_path(file), aj_transfer_sender_config{-1, frame_bytes_of(code, waveform),
                                                             repair, repeat, first});
            }),
            "code"_a, "file"_a, setting("repair"), setting("repeat"), setting("first_sequence"),
            "waveform"_a = py::none())
        .def("counters", &file_sender::counters, without_gil())
        .def("failure", &file_sender::failure, without_gil(),
             "Why it ended early, or an empty text.");

    block_class<file_receiver>(module, "file_receiver",
                               "A receiver's port 'file' in; a repaired and verified file out.")
        .def(py::init([](const py::object& file, whole max_bytes) {
                 return gnuradio::make_block_sptr<file_receiver>(as_path(file), max_bytes.value);
             }),
             setting("file"), setting("max_bytes"))
        .def("status", status_of, "What has come, and what is missing.")
        .def(
            "summary", [](const file_receiver& self) { return decoded(self.summary()); },
            "The same in a sentence.")
        .def("_keep_notices", &file_receiver::keep_notices)
        .def("_take_notices",
             [](file_receiver& self) {
                 py::list texts;
                 for (const std::string& text : self.take_notices())
                     texts.append(decoded(text));
                 return texts;
             })
        .def("finish", &file_receiver::finish, without_gil(),
             "Gives up waiting, as when the receiver before it ends.");
    module.attr("DEFAULT_REPAIR") = aj_default("repair");
    module.def("_data_places", data_places);
}

} // namespace gr::antijam

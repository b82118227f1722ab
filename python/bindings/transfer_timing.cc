/* The benchmark's transfer: frames go straight from sender to receiver, with no link between. */
#include "bindings.h"

#include <antijam/transfer.h>
#include <gnuradio/antijam/open_file.h>

#include <chrono>
#include <filesystem>
#include <random>

namespace gr::antijam {
namespace {

using clock = std::chrono::steady_clock;

/* Reading the clock for each frame would cost as much as the frame. */
constexpr size_t BATCH_FRAMES = 4096;

struct batch {
    std::vector<aj_transfer_frame> frames;
    std::vector<uint8_t> bytes;
};

/* False once the sender is done. */
bool fill(batch& next, aj_transfer_sender* sender, size_t frame_bytes) {
    next.frames.clear();
    next.bytes.resize(BATCH_FRAMES * frame_bytes);
    while (next.frames.size() < BATCH_FRAMES && !aj_transfer_sender_read_status(sender).is_done) {
        aj_transfer_frame frame;
        check(aj_transfer_sender_next(sender, &frame));
        if (!frame.bytes)
            continue;
        uint8_t* kept = &next.bytes[next.frames.size() * frame_bytes];
        std::copy_n(frame.bytes, frame.length, kept);
        frame.bytes = kept;
        next.frames.push_back(frame);
    }
    return !next.frames.empty();
}

py::dict time_transfer(const std::filesystem::path& original, const std::filesystem::path& copy,
                       int frame_bytes, double loss) {
    const open_file input = open_file::for_reading(original);
    aj_transfer_sender_config sending = aj_transfer_sender_defaults();
    sending.file = input.descriptor();
    sending.frame_bytes = frame_bytes;
    aj_transfer_receiver_config receiving = aj_transfer_receiver_defaults();
    receiving.path = copy.c_str();
    const auto sender = create(aj_transfer_sender_create, aj_transfer_sender_destroy, &sending);
    const auto receiver =
        create(aj_transfer_receiver_create, aj_transfer_receiver_destroy, &receiving);

    std::mt19937_64 draw(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): the same losses in every run
    std::bernoulli_distribution is_lost(loss);
    std::chrono::duration<double> sender_time{}, receiver_time{};
    uint64_t sent = 0, heard = 0;
    batch next;
    for (auto start = clock::now(); fill(next, sender.get(), frame_bytes); start = clock::now()) {
        sender_time += clock::now() - start;
        sent += next.frames.size();
        next.frames.erase(std::remove_if(next.frames.begin(), next.frames.end(),
                                         [&](const auto&) { return is_lost(draw); }),
                          next.frames.end());
        heard += next.frames.size();
        start = clock::now();
        for (const aj_transfer_frame& frame : next.frames)
            check(aj_transfer_receiver_take(receiver.get(), &frame));
        receiver_time += clock::now() - start;
    }
    const auto start = clock::now();
    check(aj_transfer_receiver_finish(receiver.get()));
    receiver_time += clock::now() - start;
    if (aj_transfer_receiver_read_status(receiver.get()).state != AJ_TRANSFER_VERIFIED)
        throw std::runtime_error("the copy was not verified");
    return py::dict("frames_sent"_a = sent, "frames_heard"_a = heard,
                    "sender_seconds"_a = sender_time.count(),
                    "receiver_seconds"_a = receiver_time.count());
}

} // namespace

void bind_transfer_timing(py::module_& module) {
    module.def("_time_transfer",
               [](const std::string& original, const std::string& copy, int frame_bytes,
                  double loss) { return time_transfer(original, copy, frame_bytes, loss); });
}

} // namespace gr::antijam

/* One trial of a transmitter, channel, jammer, front end or canceller, on the C object of its
 * block. antijam/arrays checks the shapes, loops over batches and holds a lock for each block. */
#include "arrays.h"

#include <antijam/random.h>
#include <gnuradio/antijam/front_end.h>
#include <gnuradio/antijam/jammer_source.h>
#include <gnuradio/antijam/mimo_channel.h>
#include <gnuradio/antijam/packet_source.h>

namespace gr::antijam {
namespace {

constexpr size_t SAMPLES_AT_A_TIME = 1 << 14;

size_t outputs_of(const gr::block& block) {
    return static_cast<size_t>(block.output_signature()->min_streams());
}

/* Everything that the source has queued, as its block would stream it. */
array<aj_complex> drain_source(packet_source& block) {
    std::vector<std::vector<aj_complex>> streams(outputs_of(block));
    size_t count = 0;
    {
        const py::gil_scoped_release released;
        std::vector<aj_complex*> out(streams.size());
        for (size_t written = SAMPLES_AT_A_TIME; written == SAMPLES_AT_A_TIME; count += written) {
            for (size_t antenna = 0; antenna < out.size(); ++antenna) {
                streams[antenna].resize(count + SAMPLES_AT_A_TIME);
                out[antenna] = streams[antenna].data() + count;
            }
            written = aj_source_stream(block.c_source(), out.data(), SAMPLES_AT_A_TIME, true);
        }
    }
    array<aj_complex> samples({streams.size(), count});
    for (size_t antenna = 0; antenna < streams.size(); ++antenna)
        std::copy_n(streams[antenna].data(), count, samples.mutable_data() + antenna * count);
    return samples;
}

/* Gives the output, which has room beyond the input's length, and the taps at its start. */
py::tuple run_channel(mimo_channel& block, const array<aj_complex>& sent, uint64_t seed,
                      double delay) {
    aj_channel* channel = block.c_channel();
    const std::vector<const aj_complex*> in = input_rows(block, sent);
    const size_t count = static_cast<size_t>(sent.shape(1));
    const size_t room = aj_channel_max_output(count + 1);
    array<aj_complex> heard({outputs_of(block), room});
    array<aj_complex> taps({outputs_of(block), in.size(), aj_channel_tap_count(channel)});
    aj_complex* const first_heard = heard.mutable_data();
    aj_complex* const first_tap = taps.mutable_data();
    {
        const py::gil_scoped_release released;
        check(aj_channel_reset(channel, seed, delay));
        aj_channel_read_taps(channel, first_tap);
        size_t written = 0;
        const auto apply = [&](const aj_complex* const* from, size_t length) {
            const auto out = row_starts(first_heard + written, outputs_of(block), room);
            written += aj_channel_apply(channel, from, length, out.data());
        };
        apply(in.data(), count);
        /* A channel that resamples holds some samples back. */
        while (written < count)
            apply(nullptr, count - written);
    }
    return py::make_tuple(heard, taps);
}

/* `in` has no rows for a block without inputs. */
array<aj_complex> run_sync_block(gr::block& block, const array<aj_complex>& in) {
    const std::vector<const aj_complex*> rows = input_rows(block, in);
    const size_t count = static_cast<size_t>(in.shape(1));
    array<aj_complex> out({outputs_of(block), count});
    aj_complex* const first = out.mutable_data();
    const py::gil_scoped_release released;
    for (size_t done = 0; done < count; done += SAMPLES_AT_A_TIME) {
        gr_vector_const_void_star inputs;
        for (const aj_complex* row : rows)
            inputs.push_back(row + done);
        const auto starts = row_starts(first + done, outputs_of(block), count);
        gr_vector_void_star outputs(starts.begin(), starts.end());
        dynamic_cast<gr::sync_block&>(block).work(
            static_cast<int>(std::min(SAMPLES_AT_A_TIME, count - done)), inputs, outputs);
    }
    return out;
}

} // namespace

void bind_arrays(py::module_& module) {
    module.def("_derive_seed", [](const py::object& seed, uint64_t index) {
        return aj_random_derive(as_seed(seed), index);
    });
    module.def("_drain_source", drain_source);
    module.def("_run_channel", run_channel);
    module.def("_run_sync_block", run_sync_block);
    module.def("_reseed", [](jammer_source& block, uint64_t seed) {
        aj_jammer_reset(block.c_jammer(), seed);
    });
    module.def("_reseed", [](front_end& block, uint64_t seed) {
        aj_front_end_reset(block.c_front_end(), seed);
    });
}

} // namespace gr::antijam

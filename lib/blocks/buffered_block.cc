#include <gnuradio/antijam/buffered_block.h>

#include "message_readers.h"
#include "support.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::antijam {

namespace {

constexpr size_t MAX_BUFFERED_ITEMS = 1 << 21;
constexpr size_t MAX_SPARE_SAMPLES = 1024;

template <typename Ports, typename SizeOf>
io_signature::sptr signature(const Ports& ports, SizeOf size_of) {
    std::vector<int> sizes;
    sizes.reserve(ports.size());
    for (const auto& port : ports)
        sizes.push_back(static_cast<int>(size_of(port)));
    const int count = static_cast<int>(sizes.size());
    return count ? io_signature::makev(count, count, sizes) : io_signature::make(0, 0, 0);
}

} // namespace

buffered_block::buffered_block(const std::string& name, const std::vector<input_shape>& inputs,
                               const std::vector<size_t>& output_item_sizes, size_t batch)
    : gr::block(name, signature(inputs, [](const input_shape& shape) { return shape.item_size; }),
                signature(output_item_sizes, [](size_t size) { return size; })) {
    for (const input_shape& shape : inputs)
        d_inputs.push_back({shape, std::vector<char>(batch * shape.frame_items * shape.item_size)});
    for (const size_t item_size : output_item_sizes)
        d_outputs.push_back({item_size, {}});
    set_tag_propagation_policy(TPP_DONT);
    ask_for_long_buffers();
}

void buffered_block::set_batch(size_t batch) {
    for (input_port& input : d_inputs)
        input.bytes.resize(batch * input.shape.frame_items * input.shape.item_size);
    ask_for_long_buffers();
}

void buffered_block::add_output(size_t item_size) {
    d_outputs.push_back({item_size, {}});
    set_output_signature(
        signature(d_outputs, [](const output_port& output) { return output.item_size; }));
}

/* A batch can fill only if the buffer before the block holds one. The scheduler sizes that buffer
 * by the block's relative rate, so the rate is set for this purpose alone. */
void buffered_block::ask_for_long_buffers() {
    size_t items = 1;
    for (const input_port& input : d_inputs)
        items = std::max(items, input.bytes.size() / input.shape.item_size);
    set_relative_rate(1, std::min(items, MAX_BUFFERED_ITEMS));
}

bool buffered_block::stop() {
    ask_for_long_buffers();
    return true;
}

bool buffered_block::start() {
    set_relative_rate(1, 1);
    /* Each run has new buffers, which count from zero. Locking a flowgraph keeps the old ones. */
    const std::lock_guard lock(d_mutex);
    bool are_all_new = true;
    for (size_t port = 0; port < d_inputs.size(); ++port) {
        input_port& input = d_inputs[port];
        const bool is_new = input.reader.lock() != detail()->input(port);
        if (is_new)
            input.copied_until = nitems_read(port);
        input.reader = detail()->input(port);
        are_all_new &= is_new;
    }
    if (std::exchange(d_has_run, true) && are_all_new) {
        for (input_port& input : d_inputs)
            input.first = input.end = 0;
        for (output_port& output : d_outputs)
            output = {output.item_size, {}};
        restart();
    }
    d_ended = false;
    return true;
}

size_t buffered_block::whole_frames() const {
    size_t frames = SIZE_MAX;
    for (const input_port& port : d_inputs)
        frames = std::min(frames, port.frames());
    return frames;
}

bool buffered_block::has_output() const {
    return std::any_of(d_outputs.begin(), d_outputs.end(),
                       [](const output_port& port) { return !port.bytes.empty(); });
}

/* The scheduler ends a block without a further call once an input is empty and done. So the last
 * item seen is copied but never consumed, and the block gets to see the end. */
size_t buffered_block::already_copied(size_t port) {
    const uint64_t copied_until = d_inputs[port].copied_until;
    return copied_until >= nitems_read(port) ? copied_until - nitems_read(port) : SIZE_MAX;
}

size_t buffered_block::unread_items(size_t port) {
    const buffer_reader_sptr reader = detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    const auto available = static_cast<size_t>(reader->items_available());
    return available - std::min(available, already_copied(port));
}

bool buffered_block::is_exhausted(size_t port) {
    return items_before_end(*this, port) == already_copied(port);
}

void buffered_block::forecast(int /*noutput_items*/, gr_vector_int& required) {
    std::fill(required.begin(), required.end(), 0);
    if (d_ended || has_output())
        return;
    /* Any input that can be taken is progress; waiting for one port alone could block the other. */
    bool can_progress = false;
    bool is_dry = false;
    for (size_t port = 0; port < d_inputs.size(); ++port) {
        const buffer_reader_sptr reader = detail()->input(port);
        const gr::thread::scoped_lock lock(*reader->mutex());
        const bool has_new = static_cast<size_t>(reader->items_available()) > already_copied(port);
        const bool lacks_frame = d_inputs[port].frames() == 0;
        can_progress |= has_new && has_room(port);
        is_dry |= reader->done() && lacks_frame;
        if (lacks_frame)
            required[port] = static_cast<int>(already_copied(port)) + 1;
    }
    if (!can_progress && is_dry) {
        /* The scheduler sleeps until an open input has more, and asks again four times a second. */
        const std::lock_guard lock(d_mutex);
        can_progress = may_end();
        for (size_t port = 0; port < d_inputs.size(); ++port)
            required[port] =
                has_writer_ended(port) ? 0 : static_cast<int>(already_copied(port)) + 1;
    }
    if (can_progress)
        std::fill(required.begin(), required.end(), 0);
}

void buffered_block::check_sample_rate(const std::vector<gr::tag_t>& tags) {
    /* Two radios' clocks differ by far less than this, and a wrong divider nearly always by
     * more. */
    constexpr double tolerance = 1e-4;
    for (const gr::tag_t& tag : tags) {
        const double rate = tagged_rate(tag);
        if (d_expected_rate > 0 && std::abs(rate / d_expected_rate - 1) > tolerance &&
            rate != std::exchange(d_reported_rate, rate))
            d_logger->warn(
                "the radio runs at a rate of {:.9g} samples a second, but the waveform's "
                "sample_rate is {:.9g}",
                rate, d_expected_rate);
    }
}

void buffered_block::gather(size_t port, size_t available, const void* items) {
    input_port& input = d_inputs[port];
    const size_t item_size = input.shape.item_size;
    const size_t capacity = input.bytes.size() / item_size;
    const size_t skipped = already_copied(port);
    if (input.first > 0 && input.end + available - skipped > capacity) {
        std::memmove(input.bytes.data(), input.bytes.data() + input.first * item_size,
                     (input.end - input.first) * item_size);
        input.end -= input.first;
        input.first = 0;
    }
    const size_t count = std::min(available - skipped, capacity - input.end);
    if (count == 0)
        return;
    std::memcpy(input.bytes.data() + input.end * item_size,
                static_cast<const char*>(items) + skipped * item_size, count * item_size);
    if (port == 0) {
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, input.copied_until, input.copied_until + count);
        check_sample_rate(tags);
        note_tags(tags);
    }
    input.end += count;
    input.copied_until += count;
    consume(static_cast<int>(port), static_cast<int>(skipped + count - 1));
}

void buffered_block::run_frames() {
    const size_t frames = whole_frames();
    if (frames == 0)
        return;
    process(frames);
    for (input_port& input : d_inputs) {
        input.first += frames * input.shape.frame_items;
        if (input.first == input.end)
            input.first = input.end = 0;
    }
}

void buffered_block::end_input() {
    const auto is_partial = [](const input_port& input) {
        return input.frames() == 0 && input.end > input.first;
    };
    if (std::any_of(d_inputs.begin(), d_inputs.end(), is_partial) && !d_outputs.empty()) {
        d_logger->warn("the input ended within a frame; the rest of it is taken as zeros");
        for (input_port& input : d_inputs) {
            const size_t item_size = input.shape.item_size;
            const size_t held =
                std::min(input.end - input.first, input.shape.frame_items) * item_size;
            std::memmove(input.bytes.data(), input.bytes.data() + input.first * item_size, held);
            std::memset(input.bytes.data() + held, 0, input.shape.frame_items * item_size - held);
            input.first = 0;
            input.end = input.shape.frame_items;
        }
        run_frames();
    }
    finish();
    for (size_t port = 0; port < d_inputs.size(); ++port) {
        input_port& input = d_inputs[port];
        /* Antennas' streams may end a little apart, as after a delay. Other streams of single
         * items may be endless, as a constant SNR is. */
        const bool is_antenna = input.shape.item_size == sizeof(aj_complex);
        const size_t left = input.end - input.first + (is_antenna ? unread_items(port) : 0);
        if (input.shape.frame_items > 1 ? left > 0 : is_antenna && left > MAX_SPARE_SAMPLES)
            d_logger->warn("input {} had at least {} items left over when the streams ended", port,
                           left);
        input.first = input.end = 0;
    }
    d_ended = true;
}

void buffered_block::drain(size_t room, gr_vector_void_star& out) {
    for (size_t port = 0; port < d_outputs.size(); ++port) {
        output_port& output = d_outputs[port];
        const size_t bytes =
            std::min(room * output.item_size, output.bytes.size() - output.sent_bytes);
        if (bytes == 0)
            continue;
        std::memcpy(out[port], output.bytes.data() + output.sent_bytes, bytes);
        produce(static_cast<int>(port), static_cast<int>(bytes / output.item_size));
        output.sent_bytes += bytes;
        if (output.sent_bytes == output.bytes.size()) {
            output.bytes.clear();
            output.sent_bytes = 0;
        }
    }
}

int buffered_block::general_work(int noutput_items, gr_vector_int& available,
                                 gr_vector_const_void_star& in, gr_vector_void_star& out) {
    if (!has_output()) {
        if (d_ended) {
            wait_for_readers(*this);
            return WORK_DONE;
        }
        wait_for_slow_readers(*this, *d_logger);
        const std::lock_guard lock(d_mutex);
        for (size_t port = 0; port < d_inputs.size(); ++port)
            gather(port, static_cast<size_t>(available[port]), in[port]);
        run_frames();
        /* Once an input has ended, a partly filled frame still waits for the other inputs'
         * parts. */
        bool is_dry = false;
        bool is_begun = false;
        bool expects_more = false;
        for (size_t port = 0; port < d_inputs.size(); ++port) {
            const input_port& input = d_inputs[port];
            const bool is_over = input.frames() == 0 && is_exhausted(port);
            is_dry |= is_over;
            is_begun |= is_over && input.end > input.first;
            expects_more |= !is_over && input.frames() == 0;
        }
        if (is_dry && !(is_begun && expects_more) && may_end())
            end_input();
    }
    drain(static_cast<size_t>(noutput_items), out);
    /* After a call that produced nothing, the scheduler waits until the next block is out of its
     * work(). A USRP Sink stays there until a burst's time, while a relay must go on listening. */
    if (!d_outputs.empty())
        detail()->d_produce_or |= 1;
    return WORK_CALLED_PRODUCE;
}

void buffered_block::retract(size_t port, size_t items) {
    output_port& output = d_outputs[port];
    output.bytes.resize(output.bytes.size() - items * output.item_size);
}

uint64_t buffered_block::next_output_index(size_t port) {
    const output_port& output = d_outputs[port];
    return nitems_written(port) + (output.bytes.size() - output.sent_bytes) / output.item_size;
}

std::vector<const aj_complex*> buffered_block::antenna_samples(size_t offset) const {
    std::vector<const aj_complex*> samples(d_inputs.size());
    for (size_t port = 0; port < samples.size(); ++port)
        samples[port] = input<aj_complex>(port) + offset;
    return samples;
}

std::vector<aj_complex*> buffered_block::extend_antennas(size_t items) {
    std::vector<aj_complex*> samples(d_outputs.size());
    for (size_t port = 0; port < samples.size(); ++port)
        samples[port] = extend<aj_complex>(port, items);
    return samples;
}

} // namespace gr::antijam

#ifndef GR_ANTIJAM_BUFFERED_BLOCK_H
#define GR_ANTIJAM_BUFFERED_BLOCK_H

#include <gnuradio/antijam/api.h>
#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <mutex>
#include <vector>

namespace gr::antijam {

/* A block that keeps its frames in its own buffers, so that they may be longer than the
 * scheduler's, and that is told when its input has ended. A last frame that is only partly there is
 * filled up with zeros. Tags do not pass. */
class ANTIJAM_API buffered_block : public gr::block {
public:
    bool start() override;
    bool stop() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

protected:
    struct input_shape {
        size_t item_size;
        size_t frame_items;
    };

    /* Up to `batch` frames are gathered, but a lone frame never waits for others. */
    buffered_block(const std::string& name, const std::vector<input_shape>& inputs,
                   const std::vector<size_t>& output_item_sizes, size_t batch);

    static std::vector<input_shape> antenna_inputs(int antennas) {
        return std::vector<input_shape>(static_cast<size_t>(antennas), {sizeof(aj_complex), 1});
    }

    /* One input for each of these frame lengths. */
    static std::vector<input_shape> frame_inputs(size_t item_size,
                                                 const std::vector<size_t>& lengths) {
        std::vector<input_shape> inputs;
        inputs.reserve(lengths.size());
        for (const size_t length : lengths)
            inputs.push_back({item_size, length});
        return inputs;
    }
    static constexpr size_t SAMPLE_BATCH = 8192;
    static constexpr size_t FRAME_BATCH = 32;

    /* An `rx_rate` tag with another rate is logged. */
    void expect_sample_rate(double rate) { d_expected_rate = rate; }

    /* Changes `batch`. Call it before connecting. */
    void set_batch(size_t batch);

    /* Adds a stream output. Call it before connecting. */
    void add_output(size_t item_size);

    /* These are called with d_mutex held. The tags are those of input 0, before their items. */
    virtual void note_tags(const std::vector<gr::tag_t>& /*tags*/) {}
    virtual void process(size_t frames) = 0;
    virtual void finish() {}
    /* The flowgraph runs again, with streams that do not follow on from the last ones. */
    virtual void restart() {}

    template <typename Item>
    const Item* input(size_t port) const {
        const auto& from = d_inputs[port];
        return reinterpret_cast<const Item*>(from.bytes.data() + from.first * from.shape.item_size);
    }

    /* Appends `items` zeroed items to an output. The pointer lasts until the next call for that
     * port. */
    template <typename Item>
    Item* extend(size_t port, size_t items) {
        auto& bytes = d_outputs[port].bytes;
        const size_t end = bytes.size();
        bytes.resize(end + items * d_outputs[port].item_size);
        return reinterpret_cast<Item*>(bytes.data() + end);
    }
    void retract(size_t port, size_t items);

    /* The whole frames buffered on one input, and whether the block that feeds it has ended. */
    size_t waiting_frames(size_t port) const { return d_inputs[port].frames(); }
    bool has_writer_ended(size_t port) const { return detail()->input(port)->done(); }
    bool is_exhausted(size_t port);
    bool has_room(size_t port) const {
        const input_port& input = d_inputs[port];
        return (input.end - input.first) * input.shape.item_size < input.bytes.size();
    }

    /* Polled once an input has ended. The block ends when this returns true. */
    virtual bool may_end() { return true; }

    /* The stream index of the first item of input(0). */
    uint64_t input_index() const {
        return d_inputs[0].copied_until - (d_inputs[0].end - d_inputs[0].first);
    }

    /* The stream index of the next item that extend() gives. */
    uint64_t next_output_index(size_t port);

    std::vector<const aj_complex*> antenna_samples(size_t offset = 0) const;
    std::vector<aj_complex*> extend_antennas(size_t items);

    mutable std::mutex d_mutex;

private:
    struct input_port {
        input_shape shape;
        std::vector<char> bytes;
        size_t first = 0;
        size_t end = 0;
        uint64_t copied_until = 0;
        std::weak_ptr<gr::buffer_reader> reader{};
        size_t frames() const { return (end - first) / shape.frame_items; }
    };
    struct output_port {
        size_t item_size;
        std::vector<char> bytes;
        size_t sent_bytes = 0;
    };

    void ask_for_long_buffers();
    size_t whole_frames() const;
    bool has_output() const;
    size_t already_copied(size_t port);
    size_t unread_items(size_t port);
    void check_sample_rate(const std::vector<gr::tag_t>& tags);
    void gather(size_t port, size_t available, const void* items);
    void run_frames();
    void end_input();
    void drain(size_t room, gr_vector_void_star& out);

    std::vector<input_port> d_inputs;
    std::vector<output_port> d_outputs;
    double d_expected_rate = 0;
    double d_reported_rate = 0;
    bool d_ended = false;
    bool d_has_run = false;
};

} // namespace gr::antijam

#endif

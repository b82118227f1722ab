#include "message_readers.h"

#include "support.h"
#include "transfer_marks.h"

#include <boost/thread/thread.hpp>
#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>

#include <thread>

namespace gr::antijam {

namespace {

/* A report takes some 4 kB. A file's frames are small, and their reader may wait for a pipe. */
constexpr size_t MAX_UNREAD_MESSAGES = 1 << 12;
constexpr size_t MAX_UNREAD_FILE_FRAMES = 1 << 14;
constexpr int STALL_MS = 1000;

struct message_reader {
    pmt::pmt_t output;
    basic_block_sptr block;
    pmt::pmt_t input;

    size_t unread() const { return block->nmsgs(input); }

    bool is_far_behind() const {
        return unread() > (output == file_port() ? MAX_UNREAD_FILE_FRAMES : MAX_UNREAD_MESSAGES);
    }

    /* Whether the reader will never take another message. A block with several feeds, for example,
     * ends when the first of them does. */
    bool has_ended() const {
        const block_sptr running = std::dynamic_pointer_cast<gr::block>(block);
        return !running || !running->detail() || running->detail()->done() || running->finished();
    }

    void drop_oldest() const {
        while (is_far_behind())
            block->delete_head_nowait(input);
    }
};

std::vector<message_reader> readers_of(basic_block& block) {
    std::vector<message_reader> readers;
    const pmt::pmt_t outputs = block.message_ports_out();
    for (size_t i = 0; i < pmt::length(outputs); ++i) {
        const pmt::pmt_t output = pmt::vector_ref(outputs, i);
        for (pmt::pmt_t rest = block.message_subscribers(output); pmt::is_pair(rest);
             rest = pmt::cdr(rest))
            readers.push_back(
                {output, global_block_registry.block_lookup(pmt::caar(rest)), pmt::cdar(rest)});
    }
    return readers;
}

size_t unread_by_all(basic_block& block) {
    size_t unread = 0;
    for (const message_reader& reader : readers_of(block))
        unread += reader.unread();
    return unread;
}

} // namespace

void wait_for_slow_readers(basic_block& block, gr::logger& logger) {
    for (const message_reader& reader : readers_of(block)) {
        /* The scheduler itself limits a port that has no handler, and logs what it drops. */
        for (int waited_ms = 0;
             reader.is_far_behind() && !reader.block->empty_handled_p(reader.input); ++waited_ms) {
            if (reader.has_ended()) {
                reader.drop_oldest();
                break;
            }
            if (waited_ms == STALL_MS)
                logger.warn("{} has stopped taking the messages of port {}, so the input waits; a "
                            "radio loses samples meanwhile",
                            reader.block->name(), pmt::symbol_to_string(reader.output));
            boost::this_thread::sleep(boost::posix_time::milliseconds(1));
        }
    }
}

void publish_totals(basic_block& block, const pmt::pmt_t& totals) {
    for (const message_reader& reader : readers_of(block))
        reader.drop_oldest();
    block.message_port_pub(stats_port(), totals);
}

void wait_for_readers(basic_block& block) {
    size_t unread = unread_by_all(block);
    for (int idle_ms = 0; unread > 0 && idle_ms < STALL_MS; ++idle_ms) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        const size_t now = unread_by_all(block);
        if (now < unread)
            idle_ms = 0;
        unread = now;
    }
}

} // namespace gr::antijam

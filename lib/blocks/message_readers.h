/* GNU Radio's message queues have no limit and no back-pressure. These functions add both. */
#ifndef GR_ANTIJAM_MESSAGE_READERS_H
#define GR_ANTIJAM_MESSAGE_READERS_H

#include <gnuradio/block.h>

namespace gr::antijam {

/* Waits while a reader of any output port is far behind, as a block waits for a full stream. Hold
 * no lock meanwhile. A stopping flowgraph interrupts the wait. */
void wait_for_slow_readers(basic_block& block, gr::logger& logger);

/* Publishes running totals on port `stats`, and never waits. A reader that is far behind loses the
 * oldest message, whose counts the newer ones include. */
void publish_totals(basic_block& block, const pmt::pmt_t& totals);

/* A block can be told that its feed has ended before it has read the feed's last messages, and then
 * drops them. So a feed calls this before it ends, and waits for as long as its readers make
 * progress. */
void wait_for_readers(basic_block& block);

} // namespace gr::antijam

#endif

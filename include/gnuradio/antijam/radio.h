/* How the nodes talk to gr-uhd's blocks: timed bursts out, time tags and transmit events in. */
#ifndef GR_ANTIJAM_RADIO_H
#define GR_ANTIJAM_RADIO_H

#include <gnuradio/antijam/receive_timeline.h>
#include <gnuradio/antijam/timed_bursts.h>
#include <gnuradio/antijam/transmit_events.h>

#endif

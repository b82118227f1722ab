/* Adaptive forwarding between two sources that relay for each other (coded cooperation, Hunter and
 * Nosratinia 2002). In its second slot a partner sends the other's parity if each has decoded the
 * other's frame, and otherwise its own.
 *
 * A partner says that it has decoded a frame by sending a later frame of its own in
 * AJ_SLOT_ACKNOWLEDGING. So its source and its relay must keep in step: each waits in its `stream`
 * function for the other, which is meant to run on another thread. Their streams must begin
 * together with the other partner's. */
#ifndef ANTIJAM_PARTNER_H
#define ANTIJAM_PARTNER_H

#include <antijam/relay.h>
#include <antijam/source.h>

/* The link's slot plan with a longer guard, so that each partner's bursts fall into the other's
 * pauses with the link's own guard on both sides. */
AJ_API aj_status aj_partner_slots(const aj_link* link, aj_slot_plan* slots);

/* The start delay of partner 1's or 2's source. It fails if the link has no room for two. */
AJ_API aj_status aj_partner_start_delay(const aj_link* link, int partner, int* start_delay);

/* Pairs a source and a relay before either has run. Both need the same spatial link with one relay,
 * and the source needs the partner's start delay. They may be destroyed in any order.
 *
 * From then on aj_source_stream may write fewer samples than it is asked for. If one of the two
 * stands still for some seconds, the other goes on alone and counts `partner_timeouts`. */
AJ_API aj_status aj_pair_partner(aj_source* source, aj_relay* relay, int partner);

#endif

/* The slot arithmetic of all links. Its public part is declared in link.h and partner.h. */
#ifndef AJ_MAC_SLOTS_H
#define AJ_MAC_SLOTS_H

#include "base/schedule.h"

#include <antijam/ffh_link.h>

/* The link must be valid. */
aj_slot_times aj_slot_times_of(const aj_link* link);
aj_slot_times aj_ffh_slot_times(const aj_ffh_link* link, size_t burst_length);

/* From the start of a cycle until this partner's own burst. */
int64_t aj_partner_start(const aj_link* link, int partner);

#endif

/* Messages to the user. Each is given once, however many frames cause it. */
#include "transfer/receiver_state.h"

#include "base/numeric.h"

#include <inttypes.h>
#include <stdio.h>

static uint32_t identity_of(const aj_description* description) {
    const uint8_t* digest = description->digest;
    return description->is_stream ? description->stream_id : (uint32_t)aj_get_number(&digest, 4);
}

bool aj_is_news(aj_transfer_receiver* receiver, aj_notice_topic topic,
                const aj_description* transfer) {
    const uint64_t subject = (uint64_t)topic << 32 | (transfer ? identity_of(transfer) : 0);
    for (size_t i = 0; i < aj_min(receiver->notices, AJ_REMEMBERED_NOTICES); ++i)
        if (receiver->noticed[i] == subject)
            return false;
    receiver->noticed[receiver->notices++ % AJ_REMEMBERED_NOTICES] = subject;
    return true;
}

aj_transfer_name aj_name_transfer(const aj_description* description) {
    aj_transfer_name name;
    if (description->is_stream)
        snprintf(name.text, sizeof name.text, "a stream (id %08" PRIx32 ")",
                 identity_of(description));
    else
        snprintf(name.text, sizeof name.text,
                 "a file of %" PRIu64 " bytes (SHA-256 %08" PRIx32 "...)", description->length,
                 identity_of(description));
    return name;
}

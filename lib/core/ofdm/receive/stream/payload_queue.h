/* Payloads that helper threads read while the calling thread goes on searching. The calling thread
 * reads some too when it would otherwise wait. Only it calls the listener, in the bursts' order. */
#ifndef AJ_OFDM_RECEIVE_STREAM_PAYLOAD_QUEUE_H
#define AJ_OFDM_RECEIVE_STREAM_PAYLOAD_QUEUE_H

#include "ofdm/receive/retries.h"

enum { AJ_MAX_QUEUED_PAYLOADS = 32 };

typedef struct aj_payload_queue aj_payload_queue;

/* `own` is the calling thread's stages. Those and the listener must outlast the queue. */
aj_status aj_payload_queue_create(aj_stages* own, const aj_burst_listener* listener, size_t helpers,
                                  aj_payload_queue** queue);

/* Queues a payload, with copies of all but `cached`, and hands over the bursts that are ready. */
void aj_payload_queue_add(aj_payload_queue* queue, const aj_complex* const* samples,
                          const aj_header_lock* lock, aj_payload_filter* cached,
                          const aj_ofdm_burst* burst);

/* Hands over the bursts that start before `due`, and has the helpers begin on the others. */
void aj_payload_queue_drain(aj_payload_queue* queue, int64_t due);

#endif

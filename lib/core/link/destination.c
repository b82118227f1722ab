#include "link/destination_kind.h"

aj_destination_config aj_destination_defaults(void) {
    return (aj_destination_config){.receiver = aj_receiver_defaults(),
                                   .decoder = aj_jisiso_defaults(),
                                   .window = 4,
                                   .max_packet_bytes = 1 << 30};
}

static aj_status setup(aj_destination* self, const aj_destination_kind* kind, const void* link,
                       const aj_destination_config* config) {
    self->kind = kind;
    AJ_REQUIRE(config);
    self->config = *config;
    return kind->setup(self, link);
}

aj_status aj_destination_of_kind(const aj_destination_kind* kind, const void* link,
                                 const aj_destination_config* config,
                                 aj_destination** destination) {
    AJ_CREATE_SIZED(aj_destination, kind->size, destination, setup(self, kind, link, config));
}

void aj_destination_destroy(aj_destination* destination) {
    if (!destination)
        return;
    aj_frame_window_release(&destination->window);
    destination->kind->release(destination);
    aj_pool_free(&destination->pool);
    free(destination);
}

void aj_destination_on_transfer(aj_destination* destination, aj_transfer_handler handler) {
    destination->window.on_transfer = handler;
}

static void forget(aj_destination* self, bool is_same_radio) {
    self->kind->reset(self, is_same_radio);
    aj_frame_window_clear(&self->window);
    self->time = 0;
}

void aj_destination_reset(aj_destination* destination) {
    forget(destination, false);
}

void aj_destination_set_canceller(aj_destination* destination, bool on) {
    destination->kind->set_canceller(destination, on);
}

void aj_destination_receive(aj_destination* destination, const aj_complex* const* in,
                            size_t count) {
    destination->kind->receive(destination, in, count);
    destination->time += (int64_t)count;
    aj_frame_window_expire(&destination->window, destination->time - destination->unseen);
}

void aj_destination_skip(aj_destination* destination, uint64_t count) {
    destination->kind->skip(destination, count);
    destination->time += (int64_t)count;
}

void aj_destination_flush(aj_destination* destination) {
    destination->kind->flush(destination);
    aj_frame_window_flush(&destination->window);
    forget(destination, true);
}

aj_destination_counters aj_destination_read_counters(const aj_destination* destination) {
    aj_destination_counters counters = destination->counters;
    counters.demodulator = destination->kind->counters(destination);
    return counters;
}

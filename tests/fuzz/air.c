#include "air.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

#include <antijam/jammer.h>
#include <antijam/random.h>

enum { CHUNK = 2048, MAX_SAMPLES = 120000, MAX_K = 1024 };

typedef struct {
    const fuzz_link* link;
    aj_random random;
    aj_jammer* jammer;
    aj_header header;
    double noise_power;
    size_t played;
    aj_complex heard[AJ_MAX_RX_ANTENNAS][CHUNK];
    aj_complex spare[AJ_MAX_TX_ANTENNAS][CHUNK];
} air;

static void check_packet(void* context, uint8_t source_id, const uint8_t* bytes, size_t length) {
    (void)context;
    for (size_t i = 0; i < length; ++i)
        MUST(bytes[i] == (source_id ^ 0x5a));
}

static void check_frame(void* context, const aj_frame_report* report) {
    (void)context;
    for (size_t part = 0; part < AJ_MAX_PARTS; ++part) {
        const aj_burst_quality* quality = &report->quality[part];
        MUST(!isnan(quality->snr_db) && !isnan(quality->js_db) && isfinite(quality->cfo_hz));
    }
}

aj_destination_config fuzz_destination_config(fuzz_input* input, int rx_antennas) {
    aj_destination_config config = aj_destination_defaults();
    config.receiver.rx_antennas = rx_antennas;
    config.receiver.max_cfo_hz = 2e4 * choose(input, 0, 10);
    config.decoder.algorithm = (aj_algorithm)choose(input, 0, 1);
    config.decoder.iterations = 2;
    config.window = choose(input, 1, 3);
    config.max_packet_bytes = 255 - choose(input, 0, 255);
    config.threads = choose(input, 1, 2);
    config.on_packet = check_packet;
    config.on_frame = check_frame;
    return config;
}

static void hear(air* self, size_t count) {
    const aj_complex* in[AJ_MAX_RX_ANTENNAS];
    aj_complex* spare[AJ_MAX_TX_ANTENNAS];
    for (size_t i = 0; i < AJ_MAX_TX_ANTENNAS; ++i)
        spare[i] = self->spare[i];
    aj_jammer_generate(self->jammer, spare, count);
    for (size_t rx = 0; rx < self->link->rx_antennas; ++rx) {
        aj_random_noise(&self->random, self->noise_power, spare[1], count);
        aj_samples()->scale_add(self->heard[rx], spare[1], 1, count);
        aj_samples()->scale_add(self->heard[rx], spare[0], 1 - 0.6F * (float)rx, count);
        in[rx] = self->heard[rx];
    }
    aj_destination_receive(self->link->destination, in, count);
    if (self->link->relay)
        aj_relay_stream(self->link->relay, in, spare, count);
    memset(self->heard, 0, self->link->rx_antennas * sizeof self->heard[0]);
    self->played += count;
}

static void send_burst(air* self, fuzz_input* input) {
    aj_header* header = &self->header;
    const size_t capacity = self->link->frames.capacity;
    const int flags = choose(input, 0, 255);
    header->first = !(flags & 1);
    header->last = !(flags & 2);
    header->sequence += flags & 4 ? choose(input, 0, 0xffff) : choose(input, 0, 3) - 1;
    header->source_id = flags & 8 ? (uint8_t)choose(input, 0, 255) : 0;
    header->length = (uint16_t)(header->last ? choose(input, 0, (int)capacity) : (int)capacity);
    uint8_t bytes[MAX_K / 8];
    uint8_t bits[MAX_K];
    aj_frame_write(&self->link->frames, header, (aj_frame_label){.session = flags & 4},
                   memset(bytes, header->source_id ^ 0x5a, sizeof bytes), bits);
    bits[0] ^= (flags & 48) == 48;
    if ((flags & 192) == 64)
        header->length = (uint16_t)choose(input, 0, AJ_MAX_FRAME_BYTES);
    const fuzz_burst burst = self->link->send(input, header, bits);

    const size_t length =
        (flags & 192) == 128 ? burst.length * choose(input, 0, 255) / 256 : burst.length;
    const double gain = (flags & 192) == 192 ? pow(10, choose(input, -25, 18)) : 1;
    const double cfo = choose(input, 0, 255) * 1e-5;
    aj_complex paths[AJ_MAX_RX_ANTENNAS][AJ_MAX_TX_ANTENNAS];
    aj_random_noise(&self->random, gain * gain, paths[0], AJ_MAX_RX_ANTENNAS * AJ_MAX_TX_ANTENNAS);
    for (size_t first = 0; first < length; first += CHUNK) {
        const size_t count = aj_min(CHUNK, length - first);
        for (size_t rx = 0; rx < self->link->rx_antennas; ++rx)
            for (size_t tx = 0; tx < burst.antennas; ++tx) {
                aj_samples()->rotate(self->spare[0], burst.samples[tx] + first,
                                     paths[rx][tx] * aj_phasor(cfo * (double)first), aj_phasor(cfo),
                                     count);
                aj_samples()->scale_add(self->heard[rx], self->spare[0], 1, count);
            }
        hear(self, count);
    }
}

/* The floats are added to whatever is heard next. */
static void scatter_floats(air* self, fuzz_input* input) {
    aj_complex* samples = self->heard[choose(input, 0, (int)self->link->rx_antennas - 1)];
    const float value = any_float(input);
    const size_t step = (size_t)choose(input, 1, 256);
    for (size_t n = (size_t)choose(input, 0, CHUNK - 1); n < CHUNK; n += step * step)
        samples[n] = aj_complex_of(value, n % 2 ? value : 0);
}

static void change_jamming(air* self, fuzz_input* input) {
    MUST(aj_jammer_set_kind(self->jammer, (aj_jammer_kind)choose(input, 0, AJ_JAMMER_SWEPT)) ==
         AJ_OK);
    MUST(aj_jammer_set_power_db(self->jammer, choose(input, -20, 90)) == AJ_OK);
    MUST(aj_jammer_set_rho(self->jammer, choose(input, 1, 100) / 100.0) == AJ_OK);
    self->noise_power = pow(choose(input, 0, 40) / 20.0, 4);
}

static void call_out_of_turn(air* self, fuzz_input* input) {
    aj_destination* destination = self->link->destination;
    const int call = choose(input, 0, 4);
    if (call == 0) {
        const uint64_t count = (uint64_t)choose(input, 0, 255) << choose(input, 0, 32);
        aj_destination_skip(destination, count);
        if (self->link->relay)
            aj_relay_skip(self->link->relay, count);
    } else if (call == 1) {
        aj_destination_flush(destination);
    } else if (call == 2) {
        aj_destination_reset(destination);
    } else {
        aj_destination_set_canceller(destination, call == 3);
    }
    self->played += 4 * CHUNK;
}

void fuzz_play(fuzz_input* input, const fuzz_link* link) {
    static air self;
    memset(&self, 0, sizeof self);
    self.link = link;
    aj_random_seed(&self.random, 1);
    aj_jammer_config jammer = aj_jammer_defaults();
    jammer.kind = AJ_JAMMER_NONE;
    MUST(aj_jammer_create(&jammer, &self.jammer) == AJ_OK);
    while (input->left && self.played < MAX_SAMPLES) {
        const int action = choose(input, 0, 7);
        if (action < 4)
            send_burst(&self, input);
        else if (action == 4)
            hear(&self, (size_t)choose(input, 0, CHUNK));
        else
            (action == 5   ? scatter_floats
             : action == 6 ? change_jamming
                           : call_out_of_turn)(&self, input);
    }
    aj_destination_flush(link->destination);
    aj_jammer_destroy(self.jammer);
}

/* The destination, given clean bursts in every order and with gaps. */
#include "support.h"

#include "mac/frame.h"
#include "phy/phy.h"

#include <antijam/destination.h>

#include <stdio.h>

enum { K = 64, ROOM = 4096 };

typedef struct {
    aj_pool pool;
    aj_link link;
    aj_transmitter* transmitters[3];
    aj_destination* destination;
    char packets[2048];
    char lost[256];
} bench;

static void note_packet(void* context, uint8_t source_id, const uint8_t* bytes, size_t length) {
    bench* self = context;
    const size_t used = strlen(self->packets);
    snprintf(self->packets + used, sizeof self->packets - used, "%.0d%.*s ", source_id, (int)length,
             bytes);
}

static void note_frame(void* context, const aj_frame_report* report) {
    bench* self = context;
    const size_t used = strlen(self->lost);
    if (!report->delivered)
        snprintf(self->lost + used, sizeof self->lost - used, "%d ", report->sequence);
}

static void set_up(bench* self) {
    *self = (bench){.link = {make_code(K, "5/7", AJ_RATE_THIRD, 2), aj_waveform_defaults(),
                             aj_slot_plan_defaults()}};
    self->link.waveform.tx_antennas = 1;
    for (size_t slot = 0; slot < 3; ++slot)
        assert_ok(
            aj_ofdm_transmitter_make(&self->pool, &self->link, slot, 1, &self->transmitters[slot]));
    aj_destination_config config = aj_destination_defaults();
    config.receiver.rx_antennas = 1;
    config.on_packet = note_packet;
    config.on_frame = note_frame;
    config.context = self;
    assert_ok(aj_destination_create(&self->link, &config, &self->destination));
}

/* One burst: SLOT:SEQUENCE:TEXT. The text starts with < in a packet's first frame and ends with >
 * in its last. Other frames have four letters, and after = their whole packet. ! spoils the frame's
 * CRC, and @ marks source 9. */
static void send_burst(bench* self, char* word) {
    const size_t slot = strtoul(word, &word, 10);
    aj_header header = {.sequence = (uint16_t)strtoul(word + 1, &word, 10),
                        .source_id = strchr(word, '@') ? 9 : 0,
                        .first = strchr(word, '<'),
                        .last = strchr(word, '>')};
    const char* text = word + strspn(word, ":<!@");
    header.length = (uint16_t)strcspn(text, ">=");
    const char* packet = strchr(text, '=') ? strchr(text, '=') + 1 : "";
    header.packet_check = aj_packet_check((const uint8_t*)packet, strlen(packet));
    uint8_t bits[K];
    aj_frame_pack(&header, AJ_KIND_PACKET, (const uint8_t*)text, K, bits);
    bits[K - 1] ^= strchr(word, '!') != NULL;
    aj_transmitter* transmitter = self->transmitters[slot];
    transmitter->send(transmitter, header, bits, transmitter->burst);
    aj_destination_receive(self->destination, (const aj_complex* const*)transmitter->burst,
                           transmitter->length);
    aj_destination_receive(self->destination, NULL, 100);
}

/* The word "wait" lets the whole window pass. */
static aj_destination_counters play(const char* script, const char* packets, const char* lost) {
    bench self;
    set_up(&self);
    char words[ROOM];
    snprintf(words, sizeof words, "%s", script);
    for (char *rest = words, *word; (word = strsep(&rest, " "));) {
        if (strcmp(word, "wait") == 0)
            aj_destination_receive(self.destination, NULL, 9 * aj_link_cycle(&self.link));
        else
            send_burst(&self, word);
    }
    aj_destination_flush(self.destination);
    assert_string_equal(self.packets, packets);
    assert_string_equal(self.lost, lost);
    const aj_destination_counters counters = aj_destination_read_counters(self.destination);
    aj_destination_destroy(self.destination);
    aj_turbo_destroy(self.link.code);
    aj_pool_free(&self.pool);
    return counters;
}

TEST(any_one_burst_delivers_and_more_do_not_repeat) {
    const aj_destination_counters counters =
        play("0:0:<a> 1:0:<a> 2:0:<a> 1:1:<b> 2:2:<c> 0:2:<c> 0:3:<>", "a b c  ", "");
    assert_int_equal(counters.frames_direct, 2);
    assert_int_equal(counters.source_bursts, 3);
    assert_int_equal(counters.relay_bursts, 4);
}

TEST(frames_go_out_in_order) {
    play("0:0:<aaaa=aaaabbbbc 0:2:c> 0:3:<g> 1:1:bbbb=aaaabbbbc", "aaaabbbbc g ", "");
    play("0:8:<b> 1:7:<a>", "a b ", "");
    play("0:65534:<a> 0:0:c> 1:65535:<bbbb=bbbbc 0:1:<d>", "a bbbbc d ", "");
}

TEST(a_lost_frame_costs_its_packet_only) {
    assert_int_equal(play("0:0:<aaaa 0:2:c> 0:3:<d>", "d ", "1 ").packets_lost, 1);
    assert_int_equal(
        play("0:0:<a> 0:1:!<b> 0:2:!<cccc 0:3:d> 0:4:<e>", "a e ", "1 2 ").packets_lost, 2);
    assert_int_equal(play("0:0:<a> wait 0:4:<e> 0:5:<ffff", "a e ", "1 2 3 ").frames_lost, 3);
}

TEST(a_wrong_burst_does_not_spoil_a_right_one) {
    play("0:0:!<x> 1:0:<a> 1:1:!<y> 2:1:<b>", "a b ", "");
}

TEST(late_and_repeated_bursts_deliver_nothing_twice) {
    assert_int_equal(play("0:0:<a> 0:0:<a> 0:1:<b> wait 1:1:<b> 0:2:<c>", "a b c ", "").duplicates,
                     2);
    play("0:0:<a> 0:2:<c> wait 1:1:<b> 0:3:<d>", "a c d ", "1 ");
}

TEST(a_restarted_source_is_followed) {
    assert_int_equal(play("0:0:<a> 0:1:<b> wait 0:0:<a> 0:1:<b>", "a b a b ", "").restarts, 1);
    play("0:0:<a> 0:1:<bbbb 0:0:<x> 1:1:<bbbb 0:1:<y>", "a x y ", "");
    play("0:0:<a> 0:30000:<x> 0:30001:<y>", "a x y ", "");
    assert_int_equal(play("0:0:<aaaa=aaaab wait 0:1:y> 0:2:<z>", "z ", "").packets_lost, 1);
    play("0:0:<aaaa=aaaab 0:1:b> 0:0:<aaaa=aaaay 0:1:y>", "aaaab aaaay ", "");
    play("1:500:<a> wait 1:0:<x> 1:1:<y>", "a x y ", "");
}

TEST(a_stray_number_that_does_not_decode_changes_nothing) {
    play("0:0:<aaaa=aaaab 0:20000:!x> wait 0:1:b>", "aaaab ", "");
}

TEST(sources_are_kept_apart) {
    play("0:0:<aaaa=aaaab 0:0:@<xxxx=xxxxy 0:1:@y> 1:1:b>", "9xxxxy aaaab ", "");
}

RUN_TESTS(cmocka_unit_test(any_one_burst_delivers_and_more_do_not_repeat),
          cmocka_unit_test(frames_go_out_in_order),
          cmocka_unit_test(a_lost_frame_costs_its_packet_only),
          cmocka_unit_test(a_wrong_burst_does_not_spoil_a_right_one),
          cmocka_unit_test(late_and_repeated_bursts_deliver_nothing_twice),
          cmocka_unit_test(a_restarted_source_is_followed),
          cmocka_unit_test(a_stray_number_that_does_not_decode_changes_nothing),
          cmocka_unit_test(sources_are_kept_apart))

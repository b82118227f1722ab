/* The bits of the two-way protocol, made here by docs/two-way-protocol.md with libsodium alone. */
#include "two_way_traffic.h"

#include "mac/two_way/state.h"

#include <sodium.h>

static const aj_key KEY = {true, {7}};

static void derive(uint8_t* key, const uint8_t* context, size_t length) {
    uint8_t first[32], link[32];
    crypto_kdf_derive_from_key(first, 32, 16, "antijam2", KEY.bytes);
    crypto_generichash(link, 32, (const uint8_t[]){1, 2}, 2, first, 32);
    crypto_generichash(key, 32, context, length, link, 32);
}

static void pack(const char* bits, uint8_t* bytes) {
    for (size_t at = 0; *bits; ++bits)
        if (*bits != ' ') {
            bytes[at / 8] |= (uint8_t)((*bits - '0') << (7 - at % 8));
            ++at;
        }
}

#define ONES_32 "11111111111111111111111111111111 "
#define SEVEN_32 "00000000000000000000000000000111 "

TEST(a_control_block_of_the_relay_has_the_documented_bits) {
    const aj_advice advice = {
        true,      .mcs = 21,        .control_mcs = 17,   .safe_mcs = 19, .repeat_mcs = 27,
        .loss = 9, .attenuation = 2, .hears_pulses = true};
    const aj_demand demand = {
        true, {3, 129}, .control_size = 2, .is_idle = true, .next_channel = 5};
    const aj_envelope envelope = {
        true,
        3,
        {.session_tag = 0x8001,
         .latency = 115,
         .has_two_antennas = true,
         .wants_echo = true,
         .advice[AJ_LEADER] = advice,
         .echoes[AJ_FOLLOWER] = {true, UINT32_MAX, 7},
         .schedule = {true, .is_relayed = true, .timeout = 90, .next_channel = 5, .has_move = true,
                      .move_start = 6, .grant_count = 1, .grants = {{true, 13, 2, 5}}},
         .offer = {true, 0xffffffff00000007, 0x7ffffffff, {1, 0}},
         .demand = demand,
         .report = {true, 2, 114, .demand = demand},
         .ack = {true, 7, .is_cut_short = true, .serial = 9, .heard = 6, .range_count = 1,
                 .ranges = {{4, 3}}},
         .serial = 200,
         .run_count = 1,
         .runs = {{0x1000005, 9, 2}}}};
    uint8_t wanted[96] = {0x33, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0};
    pack("1000000000000001 01110011 1 0 1 "
         "1 10101 10001 10011 11011 1001 0010 0 1 0  0 "
         "0  1 " ONES_32 SEVEN_32
         "1 0 0 1 01011010 000101 1 00011 110 001  1 01101 00010 10 00011 101 "
         "1 " ONES_32 SEVEN_32 SEVEN_32 ONES_32 "00001 1 00000 "
         "1 00000011 10000001 010 1 000101 "
         "1 0000000000000010 01110010 0 1 00000011 10000001 010 1 000101 0 "
         "1 " SEVEN_32 "0 1 00001001 00000110 00001 00011 100 00010 11 "
         "0001 11001000 000000000000000000000101 00100 1001 10",
         wanted + 11);
    uint8_t key[32];
    derive(key, (const uint8_t[]){'c', 2, 1, 2, 3, 4, 5, 6, 7, 8}, 10);
    uint8_t associated[20] = {2, 3, 1, 21, 7, 4, 4, 0, 1};
    memcpy(associated + 9, wanted, 11);
    crypto_aead_chacha20poly1305_ietf_encrypt(
        wanted + 11, NULL, wanted + 11, sizeof wanted - 11 - 16, associated, sizeof associated,
        NULL, (const uint8_t[12]){0x12, 0, 0, 0, 9}, key);

    aj_credentials own;
    aj_credentials_init(&own, &KEY, (const int[]){1, 2, 3}, AJ_RELAY, 0x0807060504030201,
                        0x900000010, 1e6);
    aj_mcs_header header = {AJ_BURST_RELAYED, 3, 1, 21, 7, 4, 4, .has_dense_pilots = true};
    assert_int_equal(aj_envelope_size(&own, &envelope), header.control - 1);
    uint8_t block[sizeof wanted];
    aj_envelope_seal(&own, &envelope, 2 * 128, &header, block);
    assert_int_equal(header.number, 0x12);
    assert_memory_equal(block, wanted, sizeof wanted);
}

static void keep_data_burst(air* medium, record* burst) {
    if (burst->header.blocks)
        copy_record(medium->context, burst);
}

TEST(a_data_block_has_the_documented_bytes) {
    static record burst;
    air* medium = make_air(1, 20, true, false, 1);
    medium->context = &burst;
    medium->on_burst = keep_data_burst;
    medium->options.first_offset = 0x0102;
    switch_all_on(medium);
    uint8_t packet[130];
    memset(packet, 'p', sizeof packet);
    assert_true(aj_mac_send(medium->nodes[1].mac, packet, sizeof packet, 0));
    while (!burst.header.blocks && medium->now < samples(1))
        step(medium);
    const size_t length = aj_block_bits(burst.header.block_size) / 8;
    const size_t count = aj_min(length - 16, 2 + sizeof packet);
    uint8_t context[9] = {'d'}, key[32], text[AJ_MAX_BLOCK_BITS / 8];
    for (size_t i = 0; i < 8; ++i)
        context[1 + i] = (uint8_t)(medium->nodes[0].mac->session.offer.session >> 8 * i);
    derive(key, context, sizeof context);
    const uint8_t nonce[12] = {2, 1, [8] = (uint8_t)count, 0, burst.header.block_size, 1};
    assert_int_equal(crypto_aead_chacha20poly1305_ietf_decrypt(text, NULL, NULL, burst.bytes[0],
                                                               length, NULL, 0, nonce, key),
                     0);
    assert_memory_equal(text, "\x82\x01pppp", 6);
    free_air(medium);
}

RUN_TESTS(cmocka_unit_test(a_control_block_of_the_relay_has_the_documented_bits),
          cmocka_unit_test(a_data_block_has_the_documented_bytes))

/* Files and streams, at the level of frames. */
#include "transfer_bench.h"

#include "transfer/plan.h"

#include <antijam/crc.h>

#include <sys/stat.h>
#include <sys/statvfs.h>

static reception heard;

static aj_transfer_sender_config sending(int frame_bytes, double repair, int repeat) {
    return (aj_transfer_sender_config){-1, frame_bytes, repair, repeat, 65000};
}

static void hear_at_random(const transfer* sent, double loss, aj_random* random) {
    for (size_t i = 0; i < sent->count; ++i)
        if (aj_random_uniform(random) >= loss)
            hear(&heard, sent, i, i + 1);
}

static void assert_verified(const transfer* sent) {
    assert_int_equal(aj_transfer_receiver_read_status(heard.receiver).state, AJ_TRANSFER_VERIFIED);
    assert_true(holds(&heard, sent));
    end_reception(&heard);
}

TEST(every_plan_has_room_for_its_groups_and_a_place_for_each_symbol) {
    aj_random random = seeded(1);
    for (int trial = 0; trial < 300; ++trial) {
        const uint32_t data = (uint32_t)pick(&random, 1, trial % 2 ? 600 : 20000);
        const size_t frame_bytes = (size_t)pick(&random, 1, 70);
        aj_plan plan;
        assert_true(aj_plan_make(&plan, data * frame_bytes, frame_bytes,
                                 aj_random_below(&random, data * (trial % 7 ? 1 : 10) + 1)));
        uint32_t next = 0;
        for (uint32_t place = 0, number = 0; place < plan.places; ++place) {
            if (!aj_plan_symbol_at(&plan, place, &number))
                continue;
            assert_int_equal(number, next++);
            assert_int_equal(aj_plan_place_of(&plan, number), place);
            uint32_t index = 0;
            for (aj_layer layer = AJ_ROWS; number < data && layer < AJ_LAYERS; ++layer) {
                const aj_group group = aj_plan_group_of_data(&plan, layer, number);
                assert_true((number - group.first) % group.stride == 0 &&
                            (number - group.first) / group.stride < group.size);
            }
            if (number < data)
                continue;
            const aj_group group = aj_plan_group_of_repair(&plan, number, &index);
            assert_true(aj_plan_group(&plan, group.layer, 0).size + index < AJ_GROUP_SYMBOLS &&
                        group.size + index < AJ_GROUP_SYMBOLS);
            assert_int_equal(aj_plan_repair_symbol(&plan, &group, index), number);
        }
        assert_int_equal(next, plan.symbols);
    }
}

TEST(the_digest_is_sha_256) {
    static const uint8_t of_abc[] = {0xba, 0x78, 0x16, 0xbf, 0x8f, 0x01, 0xcf, 0xea};
    const aj_transfer_sender_config config = sending(60, 0, 1);
    aj_transfer_sender* sender = NULL;
    assert_ok(aj_transfer_sender_create(&config, &sender));
    aj_transfer_sender_write(sender, (const uint8_t*)"abc", 3);
    aj_transfer_sender_cut(sender, true);
    aj_transfer_frame frame;
    assert_ok(aj_transfer_sender_next(sender, &frame));
    assert_memory_equal(frame.bytes + 20, of_abc, sizeof of_abc);
    aj_transfer_sender_destroy(sender);
}

TEST(any_length_crosses_in_frames_of_any_size) {
    static const int sizes[] = {1, 7, 59, 60, 64, 65, 508, 8191};
    aj_random random = seeded(2);
    for (size_t trial = 0; trial < 6 * AJ_COUNT(sizes); ++trial) {
        const size_t size = (size_t)sizes[trial / 6];
        const size_t lengths[] = {0, 1, size, size + 1, 30 * size - 1, 300 * size};
        transfer sent = make_transfer(trial, lengths[trial % 6], sending((int)size, 2, 1), 0);
        begin_reception(&heard, trial % 5 == 0);
        hear_at_random(&sent, trial % 6 < 4 ? 0.02 : 0.25, &random);
        assert_verified(&sent);
        free_transfer(&sent);
    }
}

TEST(a_short_file_needs_no_more_frames_than_it_has) {
    transfer sent = make_transfer(3, 100 * 60, sending(60, 1.5, 1), 0);
    aj_random random = seeded(3);
    for (int trial = 0; trial < 30; ++trial) {
        begin_reception(&heard, false);
        hear(&heard, &sent, 0, 1);
        bool is_taken[300] = {false};
        for (uint64_t needed = 100; needed;) {
            const size_t i = aj_random_below(&random, (uint32_t)sent.count);
            if (is_taken[i] || sent.frames[i].kind == AJ_KIND_DESCRIPTION)
                continue;
            assert_int_equal(aj_transfer_receiver_read_status(heard.receiver).frames_still_needed,
                             needed--);
            is_taken[i] = true;
            hear(&heard, &sent, i, i + 1);
        }
        assert_verified(&sent);
    }
    free_transfer(&sent);
}

TEST(ten_megabytes_survive_12_percent_lost_at_random_or_in_one_outage) {
#ifdef AJ_SANITIZED
    const size_t trials = 1;
#else
    const size_t trials = 6;
#endif
    transfer sent = make_transfer(4, 10 << 20, sending(60, 0.25, 1), 0);
    aj_random random = seeded(4);
    const size_t outage = sent.count * 12 / 100;
    for (size_t trial = 0; trial < trials; ++trial) {
        /* Rows alone fail one time in fifteen at 12%, and nearly always at 14%. */
        begin_reception(&heard, false);
        hear_at_random(&sent, trial % 2 ? 0.12 : 0.14, &random);
        assert_verified(&sent);
        const size_t start = (sent.count - outage) * trial / 5;
        begin_reception(&heard, false);
        hear(&heard, &sent, 0, start);
        hear(&heard, &sent, start + outage, sent.count);
        assert_verified(&sent);
    }
    free_transfer(&sent);
}

TEST(an_outage_longer_than_the_sequence_numbers_costs_no_more) {
    transfer sent = make_transfer(5, 100000, sending(1, 1.5, 1), 0);
    begin_reception(&heard, false);
    hear(&heard, &sent, 0, 5000);
    hear(&heard, &sent, 5000 + 2 * 65536, sent.count);
    assert_verified(&sent);
    free_transfer(&sent);
}

TEST(rounds_fill_each_others_gaps) {
    transfer sent = make_transfer(6, 5000, sending(60, 0, 3), 0);
    begin_reception(&heard, false);
    hear(&heard, &sent, sent.count / 4, sent.count / 3 + 20);
    assert_int_equal(aj_transfer_receiver_read_status(heard.receiver).state,
                     AJ_TRANSFER_INCOMPLETE);
    hear(&heard, &sent, 2 * sent.count / 3 + 10, sent.count - 10);
    assert_verified(&sent);
    free_transfer(&sent);
}

/* All that is not reported as missing stands at its true offset. */
static void assert_ranges_are_true(const transfer* sent,
                                   const aj_transfer_receiver_status* status) {
    size_t at = 0;
    for (size_t i = 0; i <= heard.missing_count; ++i) {
        const size_t end = i < heard.missing_count ? heard.missing[0][i] : status->length;
        assert_true(end == at || holds_part(&heard, sent, at, end));
        at = i < heard.missing_count ? end + heard.missing[1][i] : end;
    }
    assert_int_equal(status->bytes_missing + status->bytes_received, status->length);
}

TEST(what_came_keeps_its_offsets_and_the_rest_is_listed) {
    for (int variant = 0; variant < 4; ++variant) {
        transfer sent = make_transfer(7, 40000, sending(60, 0.1, 1), variant & 2 ? 3000 : 0);
        begin_reception(&heard, variant & 1);
        hear(&heard, &sent, 0, 50);
        hear(&heard, &sent, 300, 400);
        hear(&heard, &sent, 450, 600);
        const aj_transfer_receiver_status status = finish_reception(&heard);
        assert_int_equal(status.state, AJ_TRANSFER_INCOMPLETE);
        assert_int_equal(status.is_length_known, !(variant & 2));
        assert_true(status.bytes_received > 12000 && status.bytes_missing > 12000);
        assert_ranges_are_true(&sent, &status);
        end_reception(&heard);
        free_transfer(&sent);
    }
}

TEST(a_stream_is_handed_over_segment_by_segment) {
    transfer sent = make_transfer(8, 200000, sending(60, 0.25, 1), 1000000);
    aj_random random = seeded(8);
    begin_reception(&heard, true);
    for (size_t i = 0; i < sent.count; ++i) {
        if (aj_random_uniform(&random) > 0.08)
            hear(&heard, &sent, i, i + 1);
        const off_t sent_bytes = (off_t)(aj_min(sent.length, i * 60 * 3 / 4));
        assert_true(lseek(heard.output, 0, SEEK_CUR) >= sent_bytes - AJ_STREAM_SEGMENT_FRAMES * 60);
    }
    assert_verified(&sent);
    free_transfer(&sent);
}

TEST(a_wrong_frame_fails_the_checksum_and_the_next_round_mends_it) {
    transfer sent = make_transfer(9, 3000, sending(60, 0, 2), 0);
    ((uint8_t*)sent.frames[5].bytes)[0] ^= 1;
    begin_reception(&heard, false);
    hear(&heard, &sent, 0, sent.count / 2);
    const aj_transfer_receiver_status status = aj_transfer_receiver_read_status(heard.receiver);
    assert_true(status.state == AJ_TRANSFER_INCOMPLETE && status.checksum_failures == 1);
    hear(&heard, &sent, sent.count / 2, sent.count);
    assert_verified(&sent);
    free_transfer(&sent);
}

TEST(another_senders_frames_cost_only_their_places) {
    transfer ours = make_transfer(10, 30000, sending(60, 0.25, 1), 0);
    transfer theirs = make_transfer(11, 30000, sending(60, 0.25, 1), 0);
    begin_reception(&heard, false);
    for (size_t i = 0; i < ours.count; ++i)
        hear(&heard, i % 8 ? &ours : &theirs, i, i + 1);
    assert_verified(&ours);
    free_transfer(&ours);
    free_transfer(&theirs);
}

static void hear_a_mix(const transfer* both, aj_random* random) {
    const int whole_at = pick(random, 0, 12);
    for (int piece = pick(random, 1, 8); piece > 0; --piece) {
        const transfer* sent = &both[pick(random, 0, 3) == 0];
        const size_t from = aj_random_below(random, (uint32_t)sent->count);
        const size_t to = from + aj_random_below(random, (uint32_t)sent->count);
        const int manner = pick(random, 0, 3);
        if (piece == whole_at)
            hear_at_random(sent, 0.05, random);
        for (size_t i = from; i < to; ++i) {
            const size_t at = manner == 0   ? to - i
                              : manner == 1 ? aj_random_below(random, (uint32_t)sent->count)
                                            : i;
            hear(&heard, manner == 2 ? &both[pick(random, 0, 1)] : sent, at, at + 1);
        }
    }
}

TEST(however_two_transfers_are_mixed_verified_means_the_same_bytes) {
    aj_random random = seeded(12);
    int verified = 0;
    for (uint64_t trial = 0; trial < 1000; ++trial) {
        const aj_transfer_sender_config config =
            sending(trial % 4 ? 60 : 11, 0.25 * pick(&random, 0, 2), pick(&random, 1, 2));
        const size_t length = (size_t)pick(&random, 0, 4000);
        const size_t cut_every = trial % 3 ? 0 : (size_t)pick(&random, 500, 3000);
        transfer both[] = {make_transfer(2 * trial, length, config, cut_every),
                           make_transfer(2 * trial + 1, length, config, cut_every)};
        begin_reception(&heard, trial % 5 == 0);
        hear_a_mix(both, &random);
        const aj_transfer_receiver_status status = finish_reception(&heard);
        assert_int_not_equal(status.state, AJ_TRANSFER_UNVERIFIED);
        if (status.state == AJ_TRANSFER_VERIFIED)
            assert_true(holds(&heard, &both[0]) || holds(&heard, &both[1]));
        verified += status.state == AJ_TRANSFER_VERIFIED;
        end_reception(&heard);
        free_transfer(&both[0]);
        free_transfer(&both[1]);
    }
    assert_in_range(verified, 250, 750);
}

static void assert_description_refused(const uint8_t* bytes, const char* words) {
    begin_reception(&heard, false);
    assert_ok(aj_transfer_receiver_take(
        heard.receiver,
        &(aj_transfer_frame){.kind = AJ_KIND_DESCRIPTION, .bytes = bytes, .length = 60}));
    const aj_transfer_receiver_status status = finish_reception(&heard);
    struct stat output = {0};
    struct stat scratch = {0};
    assert_true(fstat(heard.output, &output) == 0 && fstat(heard.scratch, &scratch) == 0);
    assert_true(status.state == AJ_TRANSFER_UNDESCRIBED && !output.st_size && !scratch.st_size);
    assert_non_null(strstr(status.refusal, words));
    end_reception(&heard);
}

TEST(an_absurd_description_is_refused_at_once) {
    uint8_t bytes[60];
    aj_description_write(&(aj_description){.is_last = true, .length = (UINT64_C(1) << 40) - 1}, 0,
                         60, bytes);
    assert_description_refused(bytes, "max_bytes is 68719476736");
    aj_description_write(&(aj_description){.is_stream = true, .offset = UINT64_C(1) << 47}, 0, 60,
                         bytes);
    assert_description_refused(bytes, "max_bytes");
    aj_description_write(&(aj_description){.is_last = true, .length = 9, .repair_frames = 11}, 0,
                         60, bytes);
    assert_description_refused(bytes, "shape");
    bytes[0] = 2 << 4;
    for (size_t i = 0; i < 4; ++i)
        bytes[56 + i] = (uint8_t)(aj_crc32(0, bytes, 56) >> (24 - 8 * i));
    assert_description_refused(bytes, "format version 2 is newer");
}

TEST(a_transfer_that_the_disk_has_no_room_for_is_refused) {
    aj_transfer_receiver_config config = aj_transfer_receiver_defaults();
    config.file = config.scratch = temporary_file();
    config.max_bytes = INT64_C(1) << 40;
    struct statvfs disk = {0};
    assert_int_equal(fstatvfs(config.file, &disk), 0);
    if (disk.f_bavail * disk.f_frsize >= (uint64_t)config.max_bytes / 2)
        skip();
    uint8_t bytes[1024];
    aj_description_write(&(aj_description){.is_last = true, .length = config.max_bytes - 1}, 0,
                         sizeof bytes, bytes);
    aj_transfer_receiver* receiver = NULL;
    assert_ok(aj_transfer_receiver_create(&config, &receiver));
    assert_ok(aj_transfer_receiver_take(
        receiver,
        &(aj_transfer_frame){.kind = AJ_KIND_DESCRIPTION, .bytes = bytes, .length = sizeof bytes}));
    const aj_transfer_receiver_status status = aj_transfer_receiver_read_status(receiver);
    assert_non_null(strstr(status.refusal, "the disk has room for"));
    aj_transfer_receiver_destroy(receiver);
    close(config.file);
}

TEST(a_file_that_changes_while_it_is_sent_is_reported) {
    aj_transfer_sender_config config = sending(60, 0, 1);
    config.file = temporary_file();
    aj_transfer_sender* sender = NULL;
    assert_ok(aj_transfer_sender_create(&config, &sender));
    assert_int_equal(write(config.file, "more", 4), 4);
    aj_transfer_frame frame;
    while (aj_transfer_sender_next(sender, &frame) == AJ_OK)
        assert_false(aj_transfer_sender_read_status(sender).is_done);
    assert_non_null(strstr(aj_last_error(), "changed"));
    aj_transfer_sender_destroy(sender);
    close(config.file);
    config = sending(60, 11, 1);
    assert_refused(aj_transfer_sender_create(&config, &sender), "repair must be from 0 to 10");
}

RUN_TESTS(cmocka_unit_test(every_plan_has_room_for_its_groups_and_a_place_for_each_symbol),
          cmocka_unit_test(the_digest_is_sha_256),
          cmocka_unit_test(any_length_crosses_in_frames_of_any_size),
          cmocka_unit_test(a_short_file_needs_no_more_frames_than_it_has),
          cmocka_unit_test(ten_megabytes_survive_12_percent_lost_at_random_or_in_one_outage),
          cmocka_unit_test(an_outage_longer_than_the_sequence_numbers_costs_no_more),
          cmocka_unit_test(rounds_fill_each_others_gaps),
          cmocka_unit_test(what_came_keeps_its_offsets_and_the_rest_is_listed),
          cmocka_unit_test(a_stream_is_handed_over_segment_by_segment),
          cmocka_unit_test(a_wrong_frame_fails_the_checksum_and_the_next_round_mends_it),
          cmocka_unit_test(another_senders_frames_cost_only_their_places),
          cmocka_unit_test(however_two_transfers_are_mixed_verified_means_the_same_bytes),
          cmocka_unit_test(an_absurd_description_is_refused_at_once),
          cmocka_unit_test(a_transfer_that_the_disk_has_no_room_for_is_refused),
          cmocka_unit_test(a_file_that_changes_while_it_is_sent_is_reported))

/* A receiver goes on: second attempts, other transfers, and streams that begin again. Each test
 * runs with a descriptor, a pipe and a path for its output. */
#include "transfer_folder.h"

enum { TO_DESCRIPTOR, TO_PIPE, TO_PATH, OUTPUTS };

static reception heard;

static transfer file_of(uint64_t seed, size_t length, int frame_bytes, double repair) {
    return make_transfer(seed, length, (aj_transfer_sender_config){-1, frame_bytes, repair, 1, 0},
                         0);
}

/* Its segments have 100 data frames, and 132 frames in all. */
static transfer stream_of(uint64_t seed, size_t length) {
    return make_transfer(seed, length, (aj_transfer_sender_config){-1, 60, 0.25, 1, 0}, 6000);
}

static void begin(int output) {
    listing(true);
    if (output == TO_PATH)
        begin_named_reception(&heard, "copy");
    else
        begin_reception(&heard, output == TO_PIPE);
}

static aj_transfer_receiver_status finish(void) {
    const aj_transfer_receiver_status status = finish_reception(&heard);
    if (heard.output < 0)
        heard.output = open("copy", O_RDONLY);
    return status;
}

static void assert_whole(const transfer* sent) {
    assert_int_equal(finish().state, AJ_TRANSFER_VERIFIED);
    assert_true(holds(&heard, sent));
    end_reception(&heard);
}

static bool ends_with(const transfer* sent, size_t count) {
    uint8_t* got = malloc(count);
    const off_t start = lseek(heard.output, 0, SEEK_END) - (off_t)count;
    const bool is_same = pread(heard.output, got, count, start) == (ssize_t)count &&
                         memcmp(got, sent->content + sent->length - count, count) == 0;
    free(got);
    return is_same;
}

#define assert_said(words) assert_non_null(strstr(heard.notices, words))

TEST(a_second_attempt_adds_to_the_first_whatever_its_repair_and_frame_size) {
    static const int sizes[] = {60, 7, 61, 508};
    transfer first = file_of(1, 30001, 60, 0);
    for (size_t trial = 0; trial < OUTPUTS * AJ_COUNT(sizes); ++trial) {
        transfer second = file_of(1, 30001, sizes[trial / OUTPUTS], 0.25);
        begin((int)(trial % OUTPUTS));
        /* A tenth of the bytes is in neither part, and needs the second transfer's repair
         * frames. */
        hear(&heard, &first, 0, first.count * 4 / 10);
        hear(&heard, &second, second.count * 4 / 10, second.count);
        assert_string_equal(heard.notices, "");
        assert_whole(&first);
        free_transfer(&second);
    }
    free_transfer(&first);
}

TEST(frames_of_two_sizes_count_byte_by_byte) {
    transfer sent[] = {file_of(2, 9000, 60, 0), file_of(2, 9000, 70, 0)};
    aj_random random = seeded(2);
    static bool came[9000];
    begin(TO_DESCRIPTOR);
    for (const transfer* each = sent; each < sent + 2; ++each)
        for (size_t i = 0, at = 0; i < each->count; ++i) {
            const size_t size = each->frames[i].length;
            const bool is_data = each->frames[i].kind != AJ_KIND_DESCRIPTION;
            if (!is_data || aj_random_uniform(&random) < 0.5) {
                hear(&heard, each, i, i + 1);
                memset(came + aj_min(at, 8999), true, is_data * aj_min(size, 9000 - at));
            }
            at += is_data * size;
        }
    const aj_transfer_receiver_status status = finish();
    size_t count = 0;
    for (size_t i = 0; i < AJ_COUNT(came); ++i) {
        bool is_listed = false;
        for (size_t range = 0; range < heard.missing_count; ++range)
            is_listed |= i - heard.missing[0][range] < heard.missing[1][range];
        assert_true(came[i] ? !is_listed && holds_part(&heard, sent, i, i + 1) : is_listed);
        count += came[i];
    }
    assert_int_equal(status.bytes_received, count);
    end_reception(&heard);
    free_transfer(&sent[0]);
    free_transfer(&sent[1]);
}

TEST(any_number_of_plans_add_up) {
    transfer sent = {0};
    for (int output = 0; output < OUTPUTS; ++output) {
        begin(output);
        for (size_t tenth = 0; tenth < 10; ++tenth) {
            assert_int_not_equal(status_of(&heard).state, AJ_TRANSFER_VERIFIED);
            free_transfer(&sent);
            sent = file_of(3, 60000, 60 + (int)tenth, 0);
            hear(&heard, &sent, 0, 1);
            hear(&heard, &sent, sent.count * tenth / 10, sent.count * (tenth + 1) / 10 + 8);
        }
        assert_whole(&sent);
    }
    free_transfer(&sent);
}

TEST(a_piece_of_another_transfer_never_blocks_a_file) {
    transfer live = file_of(4, 30000, 60, 0);
    transfer old[] = {file_of(5, 30000, 60, 0), file_of(6, 90000, 100, 1), stream_of(7, 30000)};
    for (size_t trial = 0; trial < OUTPUTS * AJ_COUNT(old) * 3; ++trial) {
        const transfer* piece = &old[trial / OUTPUTS % 3];
        const size_t at = trial / OUTPUTS / 3 * 255;
        begin((int)(trial % OUTPUTS));
        hear(&heard, &live, 0, at);
        hear(&heard, piece, 0, piece == &old[2] ? 90 : 300);
        hear(&heard, &live, at, at + 1 + !at);
        assert_said("another transfer is heard");
        hear(&heard, &live, at, live.count);
        assert_int_equal(status_of(&heard).state, AJ_TRANSFER_VERIFIED);
        assert_whole(&live);
        assert_string_equal(listing(false), trial % OUTPUTS == TO_PATH ? "copy " : "");
    }
    free_transfer(&live);
    for (size_t i = 0; i < AJ_COUNT(old); ++i)
        free_transfer(&old[i]);
}

TEST(of_interleaved_files_the_first_that_is_whole_stays) {
    transfer longer = file_of(8, 40000, 60, 0.25);
    transfer shorter = file_of(9, 20000, 60, 0.25);
    for (int output = 0; output < OUTPUTS; ++output) {
        begin(output);
        for (size_t i = 0; i < longer.count; ++i) {
            hear(&heard, &longer, i, i + 1);
            hear(&heard, &shorter, i, i + 1);
        }
        assert_said("it is ignored, since the output is whole");
        assert_whole(&shorter);
    }
    free_transfer(&longer);
    free_transfer(&shorter);
}

TEST(a_flood_of_transfers_takes_bounded_room_and_spares_the_live_one) {
    transfer live = file_of(10, 30000, 60, 0.25);
    for (int output = 0; output < OUTPUTS; ++output) {
        begin(output);
        for (size_t i = 0; i < 100; ++i) {
            transfer stray = file_of(100 + i, 3000, 60, 0);
            hear(&heard, &stray, 0, 1 + i % 20);
            free_transfer(&stray);
            if (i >= 50)
                hear(&heard, &live, (i - 50) * 8, (i - 49) * 8);
            assert_true(strlen(listing(false)) <= 8 * strlen("copy.part8 copy.resume8 "));
        }
        assert_said("only 8 transfers are kept at a time");
        hear(&heard, &live, 400, live.count);
        assert_whole(&live);
    }
    free_transfer(&live);
}

TEST(a_stream_that_begins_again_goes_on_and_is_no_success) {
    transfer before = stream_of(11, 12000);
    transfer after = stream_of(12, 15000);
    /* The sender fails in its first segment, between two, in its second, or not at all. */
    const size_t cuts[] = {60, 132, 200, before.count};
    for (size_t trial = 0; trial < OUTPUTS * AJ_COUNT(cuts); ++trial) {
        begin((int)(trial % OUTPUTS));
        hear(&heard, &before, 0, cuts[trial / OUTPUTS]);
        hear(&heard, &after, 0, 132);
        assert_said("the sender began again");
        hear(&heard, &after, 132, after.count);
        const aj_transfer_receiver_status status = finish();
        assert_true(status.state == AJ_TRANSFER_INCOMPLETE && status.restarts == 1);
        assert_int_equal(status.bytes_received + status.bytes_missing, status.length);
        assert_true(holds_part(&heard, &before, 0, aj_min(50 * cuts[trial / OUTPUTS], 6000)));
        assert_true(ends_with(&after, after.length));
        end_reception(&heard);
    }
    free_transfer(&before);
    free_transfer(&after);
}

TEST(every_start_of_a_sender_that_keeps_failing_is_handed_over) {
    for (int output = 0; output < OUTPUTS; ++output) {
        begin(output);
        for (uint64_t start = 0; start < 20; ++start) {
            /* Under the same sequence numbers, a frame could fit two streams by chance. */
            const aj_transfer_sender_config config = {-1, 60, 0.25, 1, 1000 * (int)start};
            transfer sent = make_transfer(start, 12000, config, 6000);
            hear(&heard, &sent, 0, 41);
            free_transfer(&sent);
        }
        const aj_transfer_receiver_status status = finish();
        assert_int_equal(status.restarts, 19);
        assert_int_equal(status.bytes_received, 20 * 39 * 60);
        end_reception(&heard);
    }
}

TEST(a_stream_is_not_disturbed_by_others_beside_it) {
    transfer live = stream_of(13, 30000);
    transfer others[] = {stream_of(14, 60000), file_of(15, 90000, 60, 0)};
    for (size_t trial = 0; trial < OUTPUTS * 4; ++trial) {
        const transfer* other = &others[trial / OUTPUTS % 2];
        const bool is_interleaved = trial / OUTPUTS / 2;
        begin((int)(trial % OUTPUTS));
        hear(&heard, &live, 0, 200);
        if (!is_interleaved)
            hear(&heard, other, 10, 100);
        for (size_t i = 0; i < others[0].count; ++i) {
            hear(&heard, &live, 200 + i, 201 + i);
            hear(&heard, other, i, i + is_interleaved);
        }
        assert_said("another transfer is heard");
        assert_whole(&live);
    }
    free_transfer(&live);
    free_transfer(&others[0]);
    free_transfer(&others[1]);
}

TEST(a_stream_follows_part_of_a_file_and_a_file_part_of_a_stream) {
    transfer file = file_of(16, 20000, 60, 0.25);
    transfer stream = stream_of(17, 15000);
    for (int output = 0; output < OUTPUTS; ++output) {
        begin(output);
        hear(&heard, &file, 0, 200);
        hear(&heard, &stream, 0, stream.count);
        assert_whole(&stream);

        begin(output);
        hear(&heard, &stream, 0, 200);
        hear(&heard, &file, 0, file.count);
        /* A pipe cannot take the stream's bytes back. */
        assert_int_equal(status_of(&heard).state,
                         output == TO_PIPE ? AJ_TRANSFER_INCOMPLETE : AJ_TRANSFER_VERIFIED);
        finish();
        assert_true(output == TO_PIPE ? ends_with(&file, file.length) : holds(&heard, &file));
        assert_true(output != TO_PATH || file_holds_part("copy.old", &stream, 0, 9000));
        end_reception(&heard);
    }
    free_transfer(&file);
    free_transfer(&stream);
}

TEST(what_is_ignored_is_said_once_and_at_once) {
    transfer sent = stream_of(18, 30000);
    begin(TO_PIPE);
    hear(&heard, &sent, 0, 300);
    for (int again = 0; again < 3; ++again) {
        hear(&heard, &sent, 0, 100);
        assert_ok(aj_transfer_receiver_take(
            heard.receiver, &(aj_transfer_frame){.bytes = sent.content, .length = 5}));
    }
    const char* second = strchr(heard.notices, '\n') + 1;
    assert_said("an earlier part of a stream");
    assert_string_equal(second, "plain packets are heard beside a transfer, and ignored\n");
    hear(&heard, &sent, 300, sent.count);
    assert_whole(&sent);
    free_transfer(&sent);
}

RUN_TESTS(FOLDER_TEST(a_second_attempt_adds_to_the_first_whatever_its_repair_and_frame_size),
          FOLDER_TEST(frames_of_two_sizes_count_byte_by_byte),
          FOLDER_TEST(any_number_of_plans_add_up),
          FOLDER_TEST(a_piece_of_another_transfer_never_blocks_a_file),
          FOLDER_TEST(of_interleaved_files_the_first_that_is_whole_stays),
          FOLDER_TEST(a_flood_of_transfers_takes_bounded_room_and_spares_the_live_one),
          FOLDER_TEST(a_stream_that_begins_again_goes_on_and_is_no_success),
          FOLDER_TEST(every_start_of_a_sender_that_keeps_failing_is_handed_over),
          FOLDER_TEST(a_stream_is_not_disturbed_by_others_beside_it),
          FOLDER_TEST(a_stream_follows_part_of_a_file_and_a_file_part_of_a_stream),
          FOLDER_TEST(what_is_ignored_is_said_once_and_at_once))

/* An output that has a name: later runs add to it, and no file of the user's is harmed. */
#include "transfer_folder.h"

#include <signal.h>
#include <sys/resource.h>

static reception heard;

static transfer file_of(uint64_t seed, int frame_bytes, double repair) {
    return make_transfer(seed, 30001, (aj_transfer_sender_config){-1, frame_bytes, repair, 1, 0},
                         0);
}

static transfer stream_of(uint64_t seed) {
    return make_transfer(seed, 30001, (aj_transfer_sender_config){-1, 60, 0, 1, 0}, 6000);
}

/* A whole run that hears from one percentage of the frames to another. */
static aj_transfer_receiver_status run(const char* path, const transfer* sent, size_t from,
                                       size_t to) {
    begin_named_reception(&heard, path);
    hear(&heard, sent, sent->count * from / 100, sent->count * to / 100);
    const aj_transfer_receiver_status status = finish_reception(&heard);
    end_reception(&heard);
    return status;
}

/* Nothing is written when a receiver is destroyed, so this leaves what SIGKILL would. */
static void killed_run(const char* path, const transfer* sent, size_t from, size_t to) {
    begin_named_reception(&heard, path);
    hear(&heard, sent, sent->count * from / 100, sent->count * to / 100);
    end_reception(&heard);
}

static void overwrite(const char* path, off_t offset, const char* text) {
    const int file = open(path, O_WRONLY | O_CREAT, 0666);
    assert_int_equal(pwrite(file, text, strlen(text), offset), strlen(text));
    close(file);
}

static struct stat facts_of(const char* path) {
    struct stat facts = {0};
    assert_int_equal(lstat(path, &facts), 0);
    return facts;
}

#define assert_said(words) assert_non_null(strstr(heard.notices, words))
#define assert_folder(names) assert_string_equal(listing(false), names)

TEST(runs_add_up_with_their_repair_frames_however_they_end) {
    transfer sent = file_of(1, 60, 1);
    transfer other_size = file_of(1, 47, 0);
    /* Repair frames alone, too few of them; then a killed run; then other frames. */
    assert_int_equal(run("copy", &sent, 70, 100).bytes_received, 0);
    assert_folder("copy copy.part copy.resume ");
    killed_run("copy", &sent, 0, 5);
    const aj_transfer_receiver_status third = run("copy", &other_size, 50, 70);
    assert_true(third.state == AJ_TRANSFER_INCOMPLETE && third.can_resume);
    assert_in_range(third.bytes_resumed, 2900, 3100);
    assert_folder("copy copy.resume ");
    assert_true(file_holds_part("copy", &sent, 0, 2900) &&
                file_holds_part("copy", &sent, 15200, 20900));
    assert_int_equal(run("copy", &other_size, 80, 100).state, AJ_TRANSFER_VERIFIED);
    assert_said("from an earlier run");
    assert_true(file_holds("copy", &sent));
    assert_folder("copy ");
    free_transfer(&sent);
    free_transfer(&other_size);
}

TEST(parts_of_two_files_wait_side_by_side) {
    transfer one = file_of(2, 60, 0);
    transfer other = file_of(3, 60, 0);
    run("copy", &one, 0, 60);
    run("copy", &other, 0, 30);
    assert_true(file_holds_part("copy", &other, 0, 8000));
    assert_int_equal(run("copy", &one, 55, 100).state, AJ_TRANSFER_VERIFIED);
    assert_true(file_holds("copy", &one));
    assert_folder("copy ");
    free_transfer(&one);
    free_transfer(&other);
}

TEST(a_poor_reception_never_replaces_an_older_file) {
    transfer older = file_of(4, 60, 0);
    transfer newer = file_of(5, 60, 0);
    run("copy", &older, 0, 100);
    assert_int_equal(run("copy", &older, 0, 10).state, AJ_TRANSFER_INCOMPLETE);
    assert_said("already holds this file");
    assert_folder("copy ");
    run("copy", &newer, 0, 60);
    assert_said("stays as it is");
    assert_true(file_holds("copy", &older) && file_holds_part("copy.part", &newer, 0, 17000));
    run("copy", &newer, 55, 100);
    assert_true(file_holds("copy", &newer));
    assert_folder("copy ");
    free_transfer(&older);
    free_transfer(&newer);
}

static void hear_packets(const transfer* sent, size_t length) {
    begin_named_reception(&heard, "copy");
    assert_ok(aj_transfer_receiver_take(
        heard.receiver, &(aj_transfer_frame){.bytes = sent->content, .length = length}));
    finish_reception(&heard);
    end_reception(&heard);
}

/* Whether four packets of 100 bytes with these numbers take a shorter file's place for good. */
static bool do_packets_replace(const uint16_t sequences[4]) {
    static const uint8_t bytes[100];
    unlink("copy");
    overwrite("copy", 0, "precious");
    begin_named_reception(&heard, "copy");
    for (size_t i = 0; i < 4; ++i)
        assert_ok(aj_transfer_receiver_take(
            heard.receiver,
            &(aj_transfer_frame){.sequence = sequences[i], .bytes = bytes, .length = 100}));
    finish_reception(&heard);
    end_reception(&heard);
    assert_int_equal(facts_of("copy").st_size, 400);
    return unlink("copy.old") != 0;
}

TEST(plain_packets_with_a_gap_leave_even_a_shorter_file_beside_them) {
    assert_true(do_packets_replace((uint16_t[]){65534, 65535, 0, 1}));
    assert_true(do_packets_replace((uint16_t[]){2, 5, 8, 11}));
    assert_false(do_packets_replace((uint16_t[]){0, 2, 3, 4}));
    assert_false(do_packets_replace((uint16_t[]){2, 5, 8, 14}));
    assert_false(do_packets_replace((uint16_t[]){0, 1, 0, 1}));
    assert_false(do_packets_replace((uint16_t[]){0, 0, 1, 2}));
}

TEST(a_broken_stream_or_fewer_plain_bytes_leave_the_older_file_beside_them) {
    transfer older = file_of(6, 60, 0);
    transfer stream = stream_of(7);
    save("copy", &older);
    run("copy", &stream, 0, 50);
    assert_said("the older file is kept as");
    assert_true(file_holds("copy.old", &older) && file_holds_part("copy", &stream, 0, 12000));
    run("copy", &stream, 0, 100);
    assert_folder("copy copy.old ");
    hear_packets(&older, 100);
    assert_true(file_holds("copy.old", &older) && file_holds("copy.old2", &stream));
    hear_packets(&older, older.length);
    assert_true(file_holds("copy", &older));
    assert_folder("copy copy.old copy.old2 ");
    free_transfer(&older);
    free_transfer(&stream);
}

TEST(a_flush_writes_an_unfinished_segment_and_costs_nothing) {
    transfer stream = stream_of(18);
    begin_named_reception(&heard, "copy");
    for (size_t frames = 50; frames < 300; frames += 100) {
        hear(&heard, &stream, frames < 100 ? 0 : frames - 100, frames);
        assert_ok(aj_transfer_receiver_flush(heard.receiver));
        assert_true(file_holds_part("copy", &stream, 0, status_of(&heard).bytes_received));
        assert_true(status_of(&heard).bytes_received % 6000 > 0);
    }
    hear(&heard, &stream, 250, stream.count);
    assert_int_equal(finish_reception(&heard).state, AJ_TRANSFER_VERIFIED);
    assert_true(file_holds("copy", &stream));
    end_reception(&heard);
    free_transfer(&stream);
}

TEST(files_of_the_user_are_never_taken_for_ours) {
    transfer sent = file_of(8, 60, 0);
    transfer notes = file_of(9, 60, 0);
    save("copy.part", &notes);
    save("copy.resume2", &notes);
    assert_int_equal(symlink("copy.part", "copy.part3"), 0);
    overwrite("copy.resume4", 0, "antijam-resume-2 of a later release");
    run("copy", &sent, 0, 60);
    assert_folder("copy copy.part copy.part3 copy.resume2 copy.resume4 copy.resume5 ");
    /* The user puts another file in the place of the unfinished one. */
    save("copy", &notes);
    assert_int_equal(run("copy", &sent, 55, 100).bytes_resumed, 0);
    assert_true(file_holds("copy", &notes));
    assert_int_equal(run("copy", &sent, 0, 60).state, AJ_TRANSFER_VERIFIED);
    assert_true(file_holds("copy.part", &notes) && file_holds("copy.resume2", &notes));
    assert_folder("copy copy.part copy.part3 copy.resume2 copy.resume4 ");
    free_transfer(&sent);
    free_transfer(&notes);
}

TEST(damage_to_what_an_earlier_run_left_costs_only_that) {
    transfer sent = file_of(10, 60, 0.25);
    killed_run("copy", &sent, 60, 90);
    overwrite("copy.part", 28000, "damage");
    assert_int_equal(run("copy", &sent, 0, 100).checksum_failures, 1);
    assert_true(file_holds("copy", &sent));
    aj_random random = seeded(10);
    for (int trial = 0; trial < 60; ++trial) {
        listing(true);
        killed_run("copy", &sent, 60, 90);
        const char wrong[] = {(char)pick(&random, 1, 255), 0};
        overwrite("copy.resume", pick(&random, 16, 200), wrong);
        assert_int_equal(run("copy", &sent, 0, 100).state, AJ_TRANSFER_VERIFIED);
        assert_true(file_holds("copy", &sent));
    }
    free_transfer(&sent);
}

TEST(two_receivers_of_one_path_keep_out_of_each_others_way) {
    static reception first;
    transfer sent = file_of(11, 60, 0);
    begin_named_reception(&first, "copy");
    hear(&first, &sent, 0, 200);
    assert_int_equal(run("copy", &sent, 0, 100).bytes_resumed, 0);
    hear(&first, &sent, 200, sent.count);
    assert_int_equal(finish_reception(&first).state, AJ_TRANSFER_VERIFIED);
    end_reception(&first);
    assert_true(file_holds("copy", &sent));
    assert_folder("copy ");
    free_transfer(&sent);
}

TEST(modes_owners_and_links_stay_and_a_new_file_obeys_the_umask) {
    transfer both[] = {file_of(12, 60, 0), stream_of(13)};
    const mode_t usual = umask(027);
    const uid_t owner = geteuid() ? geteuid() : 1234;
    for (const transfer* sent = both; sent < both + 2; ++sent) {
        listing(true);
        run("new", sent, 0, 100);
        assert_int_equal(facts_of("new").st_mode & 0777, 0640);

        overwrite("private", 0, "older");
        assert_true(chmod("private", 0700) == 0 && chown("private", owner, (gid_t)-1) == 0);
        killed_run("private", sent, 0, 50);
        assert_int_equal(facts_of(sent == both ? "private.part" : "private.old").st_mode & 077, 0);
        run("private", sent, 0, 100);
        assert_true(file_holds("private", sent) && facts_of("private").st_uid == owner);
        assert_int_equal(facts_of("private").st_mode & 0777, 0700);

        overwrite("one", 40000, "older");
        assert_true(link("one", "two") == 0 && symlink("one", "soft") == 0);
        run("soft", sent, 0, 100);
        assert_true(file_holds("two", sent) && S_ISLNK(facts_of("soft").st_mode));

        assert_int_equal(symlink("absent", "dangling"), 0);
        run("dangling", sent, 0, 100);
        assert_true(file_holds("absent", sent) && S_ISLNK(facts_of("dangling").st_mode));
    }
    umask(usual);
    free_transfer(&both[0]);
    free_transfer(&both[1]);
}

TEST(every_legal_name_can_be_resumed) {
    transfer sent = file_of(14, 60, 0);
    char longest[2][256] = {{0}};
    for (size_t i = 0; i < 2; ++i) {
        memset(longest[i], 'x', 255);
        longest[i][254] = (char)('a' + i);
    }
    const char* names[] = {longest[0], longest[1], "-n", "two\nlines %s", "caf\xe9", "\x80\x80"};
    for (size_t i = 0; i < AJ_COUNT(names); ++i)
        killed_run(names[i], &sent, 0, 60);
    for (size_t i = 0; i < AJ_COUNT(names); ++i) {
        run(names[i], &sent, 55, 100);
        assert_true(file_holds(names[i], &sent) && unlink(names[i]) == 0);
    }
    assert_folder("");
    free_transfer(&sent);
}

static void assert_path_refused(const char* path, const char* words) {
    aj_transfer_receiver_config config = aj_transfer_receiver_defaults();
    config.path = path;
    aj_transfer_receiver* receiver = NULL;
    assert_refused(aj_transfer_receiver_create(&config, &receiver), words);
}

TEST(write_protection_is_respected) {
    transfer sent = file_of(15, 60, 0);
    overwrite("protected", 0, "older");
    overwrite("open", 0, "older");
    assert_int_equal(mkfifo("fifo", 0666), 0);
    assert_true(chmod("protected", 0444) == 0 && chmod("open", 0666) == 0 && chmod(".", 0555) == 0);
    /* Nothing is protected from root. */
    const bool is_root = geteuid() == 0;
    if (is_root && seteuid(65534) != 0)
        skip();
    assert_path_refused("protected", "Permission denied");
    assert_path_refused("new", "Permission denied");
    assert_path_refused("fifo", "no ordinary file");
    assert_path_refused("absent/new", "No such file");
    /* The folder takes no new file, so the first half waits in TMPDIR. */
    run("open", &sent, 0, 60);
    assert_int_equal(facts_of("open").st_size, 5);
    run("open", &sent, 55, 100);
    assert_true(file_holds("open", &sent));
    assert_true((!is_root || seteuid(0) == 0) && chmod(".", 0700) == 0);
    free_transfer(&sent);
}

TEST(a_write_that_fails_is_listed_as_missing) {
    transfer both[] = {file_of(16, 60, 0), stream_of(17)};
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    signal(SIGXFSZ, SIG_IGN);
    for (const transfer* sent = both; sent < both + 2; ++sent) {
        listing(true);
        begin_named_reception(&heard, "copy");
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){15000, usual.rlim_max});
        int failures = 0;
        for (size_t i = 0; i < sent->count; ++i)
            failures += aj_transfer_receiver_take(heard.receiver, &sent->frames[i]) != AJ_OK;
        setrlimit(RLIMIT_FSIZE, &usual);
        const aj_transfer_receiver_status status = finish_reception(&heard);
        end_reception(&heard);
        assert_true(failures == 1 && status.state == AJ_TRANSFER_INCOMPLETE);
        assert_in_range(status.bytes_received, 12000, 15000);
        assert_true(file_holds_part("copy", sent, 0, status.bytes_received));
        assert_true(heard.missing_count == 1 && heard.missing[0][0] == status.bytes_received);
        assert_int_equal(heard.missing[1][0], status.length - status.bytes_received);
    }
    free_transfer(&both[0]);
    free_transfer(&both[1]);
}

RUN_TESTS(FOLDER_TEST(runs_add_up_with_their_repair_frames_however_they_end),
          FOLDER_TEST(parts_of_two_files_wait_side_by_side),
          FOLDER_TEST(a_poor_reception_never_replaces_an_older_file),
          FOLDER_TEST(plain_packets_with_a_gap_leave_even_a_shorter_file_beside_them),
          FOLDER_TEST(a_broken_stream_or_fewer_plain_bytes_leave_the_older_file_beside_them),
          FOLDER_TEST(a_flush_writes_an_unfinished_segment_and_costs_nothing),
          FOLDER_TEST(files_of_the_user_are_never_taken_for_ours),
          FOLDER_TEST(damage_to_what_an_earlier_run_left_costs_only_that),
          FOLDER_TEST(two_receivers_of_one_path_keep_out_of_each_others_way),
          FOLDER_TEST(modes_owners_and_links_stay_and_a_new_file_obeys_the_umask),
          FOLDER_TEST(every_legal_name_can_be_resumed), FOLDER_TEST(write_protection_is_respected),
          FOLDER_TEST(a_write_that_fails_is_listed_as_missing))

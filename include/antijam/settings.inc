/* Every setting, with its default, range, unit and help. The C library, the blocks, Python,
 * Companion and the commands all take them from here. docs/settings.md says how to add one.
 *
 * A setting's first row holds everywhere. Each later row names places with IN, and changes only
 * what it gives. A place is a Python class, such as relay_node, or one of these:
 *
 *   companion     the blocks in Companion
 *   timed_bursts  a transmitter whose bursts go to a radio
 *   radio         LinkSettings, and the commands tx, relay, rx, stress and check
 *   sweep         lab.Scenario, and the commands ber, exit and design
 *   ffh_radio, sm_sweep and so on: the last two, for one link or scheme
 *   simulator     the C simulator beneath a sweep
 *   two_way_lab   lab.TwoWayScenario, and the simulator beneath it
 *   mse           the study of the channel estimator, and the command mse
 *
 * `help` is a phrase, which the unit and the range follow. `note` is whole sentences, which
 * help() and Companion show but --help does not. */
#include <antijam/canceller.h>
#include <antijam/channel.h>
#include <antijam/ffh_link.h>
#include <antijam/interleaver.h>
#include <antijam/mcs.h>
#include <antijam/rate_matching.h>
#include <antijam/settings.h>
#include <antijam/simulation.h>
#include <antijam/source.h>
#include <antijam/transceiver.h>
#include <antijam/transfer.h>

#define IN(list) .places = (list)

/* The default. NONE is Python's None, or a parameter that must be given. */
#define WHOLE(number) .value = {AJ_DEFAULT_WHOLE, (number), NULL}
#define REAL(number) .value = {AJ_DEFAULT_REAL, (number), NULL}
#define ON .value = {AJ_DEFAULT_SWITCH, 1, NULL}
#define OFF .value = {AJ_DEFAULT_SWITCH, 0, NULL}
#define TEXT(text) .value = {AJ_DEFAULT_TEXT, 0, (text)}
#define NONE .value = {AJ_DEFAULT_NONE, 0, NULL}

/* The range. RANGE includes both ends. The order of ONE_OF is that of the setting's C enum. */
#define RANGE(least, most) .range.low = (least), .range.high = (most)
#define OR_ZERO .range.or_zero = true
#define EVEN .range.even = true
#define ONE_OF(list) .range.choices = (list)
/* A range that is no fixed interval, so that the object which takes the setting checks it. It is
 * given in words, and as a Python condition for Companion or NULL. */
#define RULE(in_words, in_python) .range.words = (in_words), .range.condition = (in_python)

/* What several rows share. */
#define SEED WHOLE(1), RULE("0 to 2**64 - 1", "0 <= seed < 2**64")
#define PERIOD WHOLE(1000), RANGE(2, 1e9), .unit = "samples"
#define JAMMER_DELAY WHOLE(200), RANGE(0, AJ_MAX_DELAY), .unit = "samples"
#define HOOK NONE, RULE("MODULE:FUNCTION, FILE.py:FUNCTION or none", NULL)
#define SPATIAL_RECEIVERS "spatial_receiver, partner_node"
#define TRANSCEIVERS "transceiver, transceiver_node, two_way_lab"
#define FFH_BLOCKS "ffh_transmitter, ffh_receiver, ffh_modulator, ffh_demodulator"

static const aj_setting SETTINGS[] = {
    /* What the ends of a link share */
    {"code", .help = "a turbo_code", .note = "All nodes of a link need the same."},
    {"code", IN("turbo_code, rsc_encoder, siso_decoder, radio, sweep"), TEXT("5/7"),
     .help = "octal forward/feedback polynomials of memory 1 to 4, such as 5/7", .note = ""},
    {"code", IN("turbo_code, radio"),
     RULE("or two pairs for two different encoders, such as 11/13,15/13", NULL)},
    {"code", IN("sweep"),
     RULE("or two pairs, such as 11/13,15/13; or a convolutional code, such as conv:171,133; or "
          "MODULE:NAME for your own", NULL)},
    {"code", IN("convolutional_code"), TEXT("171,133"),
     RULE("2 to 8 generators of memory 1 to 10", NULL), .help = "octal generators, such as 171,133",
     .note = "The highest bit of the longest is the coefficient of D^0."},
    {"code", IN("partner_node"), .help = "a turbo_code with 1 relay"},
    {"code", IN(FFH_BLOCKS), .help = "an ffh_code"},
    {"code", IN("vlc_encoder, vlc_decoder"), .help = "a vlc_code",
     .note = "Both ends need the same."},
    {"code", IN("file_sender"), .help = "the transmitter's turbo_code, ffh_code or mcs_link",
     .note = "It sets the size of a frame. Python also takes that size in bytes."},
    {"waveform", .help = "an ofdm_waveform", .note = "All nodes of a link need the same."},
    {"waveform", IN("source_node, relay_node, destination_node"),
     .help = "an ofdm_waveform or a spatial_waveform"},
    {"waveform", IN("spatial_transmitter, " SPATIAL_RECEIVERS), .help = "a spatial_waveform"},
    {"waveform", IN(FFH_BLOCKS), .help = "an ffh_waveform"},
    {"waveform", IN("file_sender"), .help = "the link's waveform, or None",
     .note = "It is needed if it has a key, which leaves less room in a frame."},
    {"slots", .help = "a slot_plan", .note = "All nodes of a link need the same."},
    {"slots", IN("partner_node"), .help = "a slot_plan from partner_slots",
     .note = "None stands for antijam.partner_slots(code, waveform). The receiver needs the same."},
    {"link", TEXT("ofdm"), ONE_OF("ofdm, ffh, sm, vblast or mcs"), .help = "the kind of link"},
    {"link", IN("mcs_transmitter, mcs_receiver"), NONE, RULE("both ends need the same sample rate and key", NULL),
     .help = "an mcs_link"},
    {"mcs", WHOLE(16), RANGE(0, AJ_MCS_COUNT - 1), .help = "the modulation and coding scheme",
     .note = "0 is the slowest and most robust, and antijam mcs lists them all. The fastest need two "
             "antennas at each end. A receiver takes every scheme."},
    {"mcs", IN("mcs_transmitter"), NONE,
     .note = "None stands for the link's. It cannot change while a File Sender feeds the block."},
    {"mcs", IN("radio, sweep"), NONE, .help = "the modulation and coding scheme of burst format 3"},
    {"scheme", TEXT("sm"), ONE_OF("sm or vblast"), .help = "spatial modulation or V-BLAST"},
    {"scheme", IN("sweep"), TEXT("ofdm"), ONE_OF("turbo, ofdm, sm, vblast, ffh or mcs"),
     .help = "what is simulated"},
    {"sample_rate", REAL(20e6), RANGE(1, 1e10), .unit = "Hz", .help = "the sample rate"},
    {"sample_rate", IN("radio"), REAL(1e6)},
    {"key", .help = "a key file's path, or none",
     .note = "antijam key makes one, and Python also takes its 32 bytes. With a key, bursts have "
             "format 2 and the nodes encrypt and authenticate their frames. A flowgraph stores "
             "only the path."},
    {"key", IN("mcs_link"),
     .note = "antijam key makes one, and Python also takes its 32 bytes. With a key, the ends "
             "encrypt and authenticate their frames, and nobody else can predict the spreading. A "
             "flowgraph stores only the path."},
    {"seed", SEED, .help = "the seed of the random numbers"},
    {"seed", IN("turbo_code"), .help = "the interleaver's seed",
     .note = "Relay r uses seed + r - 1."},
    {"seed", IN("ffh_waveform"), .help = "the hop pattern's seed",
     .note = "The pattern is no cipher."},

    /* The turbo code and its decoder */
    {"k", WHOLE(512), RANGE(AJ_MIN_K, AJ_MAX_K), .help = "information bits in a frame"},
    {"k", IN("turbo_code"), .note = "The nodes need 40 or more, since 32 are the CRC."},
    {"interleaver", TEXT("cmi"), RULE("cmi, srandom, random, qpp:F1,F2 or file:PATH", NULL),
     .help = "the turbo interleaver", .note = "cmi is the code-matched one."},
    {"interleaver", IN("sweep"), TEXT("random")},
    {"interleaver_seed", SEED, .help = "the seed of a random, srandom or cmi interleaver"},
    {"rate", TEXT("1/3"), ONE_OF("1/3 or 1/2"), .help = "the code rate",
     .note = "At 1/2 the two parities alternate."},
    {"relays", WHOLE(1), RANGE(0, AJ_MAX_RELAYS), .help = "the number of relays",
     .note = "With 0 the source sends the whole codeword."},
    {"relays", IN("sweep"), RANGE(1, AJ_MAX_RELAYS), .note = ""},
    {"decoder", TEXT("log-map"), ONE_OF("log-map, max-log, max-log-8 or windowed"),
     .help = "the decoding algorithm",
     .note = "Log-MAP is exact. Max-log needs no noise level and is a little worse. Windowed is a max-log that is fast on a lone frame."},
    {"decoder", IN("mcs_receiver, mcs_sweep"), TEXT("windowed")},
    {"iterations", WHOLE(5), RANGE(1, AJ_MAX_ITERATIONS), .help = "the most decoder iterations"},
    {"iterations", IN("mcs_receiver, mcs_sweep"), WHOLE(8)},
    {"iterations", IN("ffh_receiver"), WHOLE(40), RANGE(1, 1000),
     .note = "Decoding ends once every bit is sure."},
    {"iterations", IN("ffh_sweep"), WHOLE(80), RANGE(1, 1000)},
    {"early_stop", ON, .help = "whether a frame is done once all its bits are sure",
     .note = "A bit is sure when its posterior LLR is at least 16 in size."},
    {"early_stop", IN("fec_jisiso_decoder"), OFF},
    {"llr_step", REAL(1), RANGE(1e-20, 1e20), .help = "the LLR that one unit of the input stands for",
     .note = "It is 0.25 for the demapper's bytes."},
    {"llr_type", TEXT("float"), ONE_OF("float or int8"), .help = "the type of the LLRs",
     .note = "A byte counts in steps of 0.25. The decoder max-log-8 is fastest with those."},
    {"max_log_scale", REAL(0.75), RANGE(0.1, 1), .help = "the factor on max-log's extrinsic LLRs",
     .note = "1 is plain max-log."},

    /* OFDM and the spatial links */
    {"modulation", TEXT("bpsk"), ONE_OF("bpsk, qpsk, 8qam, 16qam, 32qam or 64qam"),
     .help = "the constellation"},
    {"modulation", IN("mapper, soft_demapper"), ONE_OF("bpsk, qpsk, 8qam, 16qam, 32qam, 64qam or 256qam")},
    {"modulation", IN("spatial_waveform, spatial_mapper, spatial_detector, sm_radio, vblast_radio"),
     TEXT("qpsk")},
    {"fft_size", WHOLE(64), RANGE(16, AJ_MAX_FFT_SIZE), EVEN, .unit = "samples",
     .help = "the FFT size"},
    {"fft_size", IN("mse"), WHOLE(16), RULE("16 to 256, with all carriers in use", NULL)},
    {"prefix", WHOLE(16), RULE("0 to half the FFT size", "0 <= prefix <= fft_size / 2"),
     .unit = "samples", .help = "the cyclic prefix"},
    {"carriers", WHOLE(52),
     RULE("even, 8 to the FFT size less 2", "8 <= carriers <= fft_size - 2 and carriers % 2 == 0"),
     .help = "subcarriers in use", .note = "They lie on both sides of the unused carrier 0."},
    {"pilot_interval", WHOLE(32), RANGE(2, 256), EVEN,
     .help = "payload OFDM symbols between pairs of pilots", .note = "Shorten it for fast fading."},
    {"tx_antennas", WHOLE(2), RANGE(1, 2), .help = "transmit antennas"},
    {"tx_antennas", IN("ofdm_waveform"), .note = "Two use Alamouti's code."},
    {"tx_antennas",
     IN("spatial_waveform, spatial_mapper, sm_radio, vblast_radio, sm_sweep, vblast_sweep"),
     RULE("2, 4, 8, 16 or 32 for sm, and 2 to 8 for vblast",
          "tx_antennas in (2, 4, 8, 16, 32) if scheme == 'sm' else 2 <= tx_antennas <= 8")},
    {"tx_antennas", IN("spatial_waveform, spatial_mapper"), WHOLE(4),
     .note = "In spatial modulation the first bits choose the antenna."},
    {"tx_antennas", IN("mimo_channel"), RANGE(1, AJ_MAX_TX_ANTENNAS)},
    {"tx_antennas", IN("ffh_radio, turbo_sweep, ffh_sweep"), WHOLE(1), RULE("only 1", NULL)},
    {"tx_antennas", IN("sm_sweep"), WHOLE(8)},
    {"rx_antennas", WHOLE(2), RANGE(1, AJ_MAX_STBC_RX_ANTENNAS), .help = "receive antennas"},
    {"rx_antennas", IN("relay_node, destination_node"),
     .note = "On a spatial waveform, Python takes as many as spatial_receiver does."},
    {"rx_antennas", IN(SPATIAL_RECEIVERS), WHOLE(4), RANGE(1, AJ_MAX_RX_ANTENNAS)},
    {"rx_antennas", IN("mimo_channel"), RANGE(1, AJ_MAX_RX_ANTENNAS)},
    {"rx_antennas", IN("ffh_receiver, ffh_demodulator, ffh_radio, ffh_sweep"), WHOLE(1),
     RANGE(1, AJ_MAX_FFH_ANTENNAS)},
    {"rx_antennas", IN("turbo_sweep"), WHOLE(1), RULE("only 1", NULL)},
    {"rx_antennas", IN("sm_sweep, vblast_sweep"), WHOLE(8), RANGE(1, AJ_MAX_RX_ANTENNAS)},

    /* FFH-MFSK. The defaults are those of Ahmed et al. (2009), but for the metric. */
    {"m", WHOLE(16), RULE("2, 4, 8, 16, 32 or 64", "m in (2, 4, 8, 16, 32, 64)"), .help = "tones"},
    {"hops", WHOLE(3), RANGE(1, AJ_MAX_HOPS), .help = "hops for each symbol"},
    {"bands", WHOLE(10), RANGE(1, 256), .help = "bands of m tones each, side by side"},
    {"hop_rate_hz", REAL(0),
     RULE("or 0 to let the bands fill 80% of the sample band",
          "0 <= hop_rate_hz <= sample_rate / (bands * m + 2)"),
     .unit = "Hz", .help = "the hop rate",
     .note = "It is also the spacing of the tones, and must divide the sample rate into 16 to 8192 "
             "samples."},
    {"hop_seed", SEED, .help = "the hop pattern's seed"},
    {"outer", TEXT("irvlc"), ONE_OF("irvlc, vlc, rsc or none"), .help = "the outer code"},
    {"stages", WHOLE(3), RANGE(1, 3), .help = "decoders that iterate",
     .note = "1 has no precoder. With 2 the receiver iterates between the precoder's decoder and "
             "the outer one, and with 3 the demapper takes part too."},
    {"frame_bytes", WHOLE(512), RANGE(4, AJ_MAX_FRAME_BYTES), .help = "bytes in a frame",
     .note = "Longer frames need less Eb/N0."},
    {"codebook", TEXT("bytes"), RULE("bytes, irvlc-2, irvlc-3, vlc-2, vlc-3 or file:PATH", NULL),
     .help = "the variable-length code",
     .note = "bytes is for 16 equally likely symbols, such as whitened data. The next four are for "
             "the quantiser's 16 levels and a receiver of 2 or 3 stages. antijam design irvlc "
             "writes a file. A link's codebook must have 16 symbols."},
    {"codebook", IN("vlc_code"), TEXT("irvlc-3")},
    {"codebook", IN("sweep"), TEXT(""),
     .help = "the variable-length code, if not the shipped one for the outer code and stages"},
    {"precoder_memory", WHOLE(0), RANGE(0, 3),
     .help = "the precoder's memory, where 0 means 3 for two stages and 1 for three"},
    {"metric", TEXT("mixture"), ONE_OF("mixture or clipped"), .help = "the soft metric of a hop",
     .note = "Mixture is the exact likelihood over the states clear and jammed. Clipped is that of "
             "Ahmed et al. Both use levels that are estimated from the burst."},

    /* Slots and transmitters */
    {"guard", WHOLE(320), RANGE(32, 1e8), .unit = "samples", .help = "the pause after each slot"},
    {"guard", IN("stbc_ofdm_modulator"), RANGE(0, 1e7), .help = "the pause after each burst"},
    {"guard", IN("mcs_link"), .help = "the pause after each burst"},
    {"relay_delay", WHOLE(1), RANGE(0, 4096), .unit = "cycles", .help = "a relay's delay",
     .note = "With 0 the guard must cover the relay's latency."},
    {"relay_delay", IN("radio"), WHOLE(30)},
    {"source_id", WHOLE(0), RANGE(0, AJ_MAX_SOURCE_ID), .help = "the source's address"},
    {"first_sequence", NONE, RANGE(0, UINT16_MAX), .help = "the first frame's number",
     .note = "None stands for 0, but with a key for a random number."},
    {"first_sequence", IN("file_sender"),
     .note = "It takes the place of the transmitter's. None stands for 0, but for a random number "
             "if the waveform has a key."},
    {"amplitude", REAL(1), RANGE(1e-6, 1e6), .help = "the RMS of a burst over all antennas",
     .note = "A burst's power is its square."},
    {"amplitude", IN("timed_bursts"), REAL(0.25), RANGE(1e-6, 0.35),
     .help = "the RMS of a burst, as a share of a radio's full scale"},
    {"amplitude", IN("source_node, relay_node, spatial_transmitter, ffh_transmitter, mcs_transmitter"),
     NONE,
     RULE("1e-6 to 1e6, or to 0.35 for timed bursts",
          "amplitude is None or 1e-6 <= amplitude <= (0.35 if output == 'bursts' else 1e6)"),
     .note = "A burst's power is its square. None is 1, or 0.25 for timed bursts."},
    {"amplitude", IN("partner_node"), NONE, .note = "A burst's power is its square. None is 1."},
    {"input", TEXT("pdus"), ONE_OF("pdus or stream"), .help = "the kind of input",
     .note = "A stream adds a port for a File Sender or any other bytes, which are taken as fast "
             "as the link sends them. PDUs have no such back-pressure."},
    {"output", TEXT("continuous"), ONE_OF("continuous or bursts"), .help = "the kind of output",
     .note = "Continuous has zeros between the bursts, for a simulated channel. Timed bursts come "
             "alone, with packet_len and tx_time tags, for a USRP Sink. Connect that sink's "
             "async_msgs to the radio port to count late bursts and underflows."},
    {"output", IN("destination_node, spatial_receiver, ffh_receiver, mcs_receiver"), TEXT("pdus"),
     ONE_OF("pdus or stream"),
     .note = "A stream is an added port with the packets' bytes, one after the other. A lost "
             "packet leaves no gap."},
    {"output", IN("siso_decoder"), TEXT("posterior"), ONE_OF("posterior or extrinsic"),
     .note = "The extrinsic LLR is the posterior less the a priori and the systematic one."},
    {"clock", .help = "for timed bursts, a function for the radio's time, like sink.get_time_now"},
    {"clock", IN("companion"), .help = "the id of the USRP Sink whose clock times the bursts"},
    {"lead_s", REAL(0.05), RANGE(0, 10), .unit = "seconds",
     .help = "the time that a timed burst is given to reach the radio"},
    {"lead_s", IN("relay_node"), REAL(0.002),
     .note = "A burst that is nearer than this to the latest sample heard is dropped as late."},
    {"file", TEXT(""), .help = "a file to send, or empty for none",
     .note = "It is sent as packets of one frame each, and then the streams end."},
    {"file", IN("file_sender"), NONE, .help = "the file to send",
     .note = "A pipe or a device is sent as a stream, segment by segment. - is standard input."},
    {"file", IN("file_receiver"), .help = "the file to write, or empty to verify only",
     .note = "A poor reception never costs an older file, and a later run adds to it."},
    {"file", IN("frame_log"), .help = "the file to write, or empty for none",
     .note = "It is replaced when the flowgraph is made."},
    {"feeders", WHOLE(1), RANGE(1, 1000), .help = "blocks that are connected to pdus",
     .note = "The streams end when that many have ended."},
    {"max_queue_bytes", WHOLE(256 << 20), RANGE(1, 1e12), .unit = "bytes",
     .help = "the queue's size",
     .note = "A PDU that would take the queue past this is refused, logged and counted."},
    {"max_queue_s", REAL(0), RANGE(0, 1e6), .unit = "seconds",
     .help = "the longest wait in the queue, or 0 for any",
     .note = "A PDU that would wait longer is refused, logged and counted. Set it for live "
             "traffic, such as IP or video."},
    {"start_delay", WHOLE(0), RANGE(0, INT32_MAX), .unit = "samples",
     .help = "the pause before the first cycle"},
    {"tail", WHOLE(0), RANGE(0, 1e9), .unit = "samples",
     .help = "the zeros after a continuous output"},

    /* Relays and receivers */
    {"index", WHOLE(1), RULE("1 to the code's relays", "1 <= index <= code.relays"),
     .help = "which relay this is", .note = "It picks the slot and the interleaver."},
    {"partner", WHOLE(1), RANGE(1, 2), .help = "which partner this is",
     .note = "It picks the slots, and is the source id."},
    {"forwarding", TEXT("selective"), ONE_OF("selective or always"),
     .help = "which frames are forwarded",
     .note = "Selective forwards only those with a good CRC."},
    {"forwarding", IN("partner_node"), ONE_OF("selective, always or adaptive"),
     .note = "Selective forwards only those with a good CRC. Adaptive forwards when both partners "
             "have decoded each other, and otherwise sends its own second parity. It is never "
             "worse than working alone."},
    {"canceller", ON, .help = "whether jammers are cancelled"},
    {"canceller", IN(SPATIAL_RECEIVERS), .note = "Each null costs one receive antenna."},
    {"canceller", IN("ffh_receiver, ffh_demodulator"),
     .note = "It excises steady bands and swept tones, and with several antennas nulls a jammer of "
             "any kind."},
    {"canceller", IN("stbc_ofdm_demodulator"), .note = "It is learned anew for each burst."},
    {"methods_off", TEXT(""),
     RULE("any of iq-balance, excision, whitening, moving-null, blanking, switching, "
          "phase-following and comb-filter, with commas between them", NULL),
     .help = "the cancelling methods that are left out",
     .note = "It shows what a method is worth."},
    {"max_cfo_hz", REAL(30e3), RANGE(0, 1e9), .unit = "Hz",
     .help = "the frequency offset that the search for bursts covers"},
    {"max_cfo_hz", IN("ffh_receiver, ffh_demodulator"),
     .note = "The search goes no further than 32 tones."},
    {"window", WHOLE(4), RANGE(1, 1024), .unit = "cycles",
     .help = "a frame's wait for its other bursts beyond their planned time"},
    {"window", IN("jammer_canceller"), WHOLE(8192), RANGE(1024, 1 << 20), .unit = "samples",
     .help = "the stretch that a filter is learned from",
     .note = "It is best longer than a burst and its gap. A change is followed within two "
             "windows."},
    {"window", IN("error_counter, frame_error_counter"), WHOLE(200), RANGE(1, 16384),
     .unit = "frames", .help = "the stretch that the live rates cover"},
    {"max_packet_bytes", WHOLE(1 << 30), RANGE(0, 1e12), .unit = "bytes",
     .help = "the longest packet", .note = "A longer one counts as lost."},
    {"threads", WHOLE(0), RANGE(0, AJ_MAX_THREADS), .help = "threads, or 0 for one on each core",
     .note = "The results are the same for any number."},

    /* Files */
    {"repair", REAL(0.25), RANGE(0, AJ_MAX_REPAIR),
     .help = "repair frames for each frame of the file",
     .note = "With 0.25, about one frame in seven may be lost."},
    {"repeat", WHOLE(1), RANGE(0, 1e6), .help = "how often the file is sent, or 0 for ever"},
    {"max_bytes", WHOLE(1LL << 36), RANGE(0, 1e14), .unit = "bytes",
     .help = "the largest transfer", .note = "One that claims more is refused."},
    {"settings", TEXT(""), .help = "any text for the log's first row, such as k=512",
     .note = "antijam report shows its NAME=VALUE words."},

    /* The channel */
    {"fading", TEXT("doppler"), ONE_OF("none, static, block or doppler"),
     .help = "the kind of fading",
     .note = "In this order, they are a gain of 1 on every path, one draw, a new draw for each "
             "block, and Clarke's model."},
    {"fading", IN("sweep"), TEXT("slow"), ONE_OF("awgn, fast or slow"), .note = ""},
    {"fading", IN("turbo_sweep"), TEXT("awgn")},
    {"fading", IN("ffh_sweep"), TEXT("fast")},
    {"profile", TEXT("uniform"),
     ONE_OF("uniform, epa, eva, etu, tdl-a, tdl-b, tdl-c, tdl-d or tdl-e"),
     .help = "the delay profile",
     .note = "EPA, EVA and ETU are those of 3GPP TS 36.101, and TDL-A to TDL-E those of TR 38.901, "
             "at this sample rate. Their paths fall between the samples, which adds a delay of 11 "
             "samples."},
    {"profile", IN("sweep"), .help = "the delays of the channel and of a faded jammer's path"},
    {"delay_spread_s", REAL(100e-9), RANGE(1e-10, 1e-4), .unit = "seconds",
     .help = "the RMS delay spread of a TDL profile"},
    {"rician_k", REAL(0), RANGE(0, 1e6),
     .help = "the Rician K factor: the line of sight's power over the scattered power, linear",
     .note = "0 leaves the profile as it is: Rayleigh fading, or the line of sight that TDL-D and "
             "TDL-E have."},
    {"taps", WHOLE(9), RANGE(1, AJ_MAX_TAPS), .help = "paths of the uniform profile",
     .note = "They are one sample apart and of equal mean power."},
    {"taps", IN("sweep, mse"), RULE("1 to the prefix plus 1", NULL)},
    {"taps", IN("turbo_sweep, sm_sweep, vblast_sweep, ffh_sweep, mse"), WHOLE(1)},
    {"taps", IN("channel_estimator"), WHOLE(0),
     RULE("0 to the prefix plus 1", "0 <= taps <= min(waveform.prefix + 1, 256)"),
     .help = "taps to fit, for least squares",
     .note = "Fitting a channel of so many taps removes noise. 0 treats each carrier alone."},
    {"block_length", WHOLE(100000), RANGE(1, INT32_MAX), .unit = "samples",
     .help = "the time between two draws of block fading"},
    {"doppler_hz", REAL(20),
     RULE("0 to a hundredth of the sample rate", "0 <= doppler_hz <= sample_rate / 100"),
     .unit = "Hz", .help = "the largest Doppler shift"},
    {"doppler_hz", IN("sweep"), REAL(0), .help = "the largest Doppler shift of slow fading"},
    {"gain_db", REAL(0), RANGE(-200, 200), .unit = "dB", .help = "the mean gain"},
    {"noise_power", REAL(0), RANGE(0, 1e20), .help = "the noise power at each antenna, linear",
     .note = "For a burst of amplitude 1 it is 10**(-snr_db/10)."},
    {"noise_power", IN("spatial_detector"), REAL(1), RANGE(1e-12, 1e12), .note = ""},
    {"cfo_hz", REAL(0),
     RULE("up to half the sample rate either way", "abs(cfo_hz) <= sample_rate / 2"), .unit = "Hz",
     .help = "the frequency offset"},
    {"cfo_hz", IN("sweep"), RULE("up to a limit that the waveform sets", NULL)},
    {"clock_ppm", REAL(0), RANGE(-AJ_MAX_CLOCK_PPM, AJ_MAX_CLOCK_PPM), .unit = "ppm",
     .help = "how much faster the sender's clock runs",
     .note = "Paths that split and meet again need the same total."},
    {"delay", REAL(0), RANGE(0, AJ_MAX_DELAY), .unit = "samples",
     .help = "a whole or fractional delay"},
    {"delay", IN("jammer_source"), JAMMER_DELAY, .help = "the delay of the jammer's answer"},

    /* A radio's front end. A sweep has none of its faults by default. */
    {"antennas", WHOLE(2), RANGE(1, AJ_MAX_STBC_RX_ANTENNAS), .help = "receive antennas"},
    {"antennas", IN("front_end"), RANGE(1, AJ_MAX_RX_ANTENNAS)},
    {"iq_image_db", REAL(-50), RANGE(-100, -10), OR_ZERO, .unit = "dB",
     .help = "the IQ image against the signal"},
    {"iq_image_db", IN("sweep"), REAL(0)},
    {"compression_db", REAL(-50), RANGE(-100, -10), OR_ZERO, .unit = "dB",
     .help = "third-order distortion against the input",
     .note = "It holds at the expected power."},
    {"compression_db", IN("sweep"), REAL(0)},
    {"phase_noise_deg", REAL(1), RANGE(0, 30), .unit = "degrees", .help = "the RMS phase noise"},
    {"phase_noise_deg", IN("sweep"), REAL(0)},
    {"oscillators", TEXT("shared"), ONE_OF("shared or separate"),
     .help = "whether the antennas have the same phase noise, or each its own",
     .note = "A B210's channels share an oscillator. Two daughterboards or radios have one each."},
    {"adc_bits", WHOLE(12), RANGE(2, 24), OR_ZERO, .help = "the converters' bits",
     .note = "The expected power is 15 dB under full scale."},
    {"adc_bits", IN("sweep"), WHOLE(0)},

    /* Radios, and the resampler */
    {"radio_rate", NONE, RANGE(1, 1e10), .unit = "Hz",
     .help = "the rate of the radio or recording, if it is not the link's"},
    {"bandwidth_hz", NONE, RANGE(1, 1e10), .unit = "Hz",
     .help = "the width of the radio's analogue filter"},
    {"tx_antenna", NONE, .help = "the radio's port for sending, or one for each channel"},
    {"rx_antenna", NONE, .help = "the radio's port for receiving, or one for each channel"},
    {"antennas", IN("resampler"), WHOLE(1), RANGE(1, AJ_MAX_RX_ANTENNAS),
     .help = "the streams, one for each antenna"},
    {"input_rate", REAL(1e6), RANGE(1, 1e10), .unit = "Hz", .help = "the input's sample rate"},
    {"output_rate", REAL(4e6), RANGE(1, 1e10), .unit = "Hz", .help = "the output's sample rate",
     .note = "The two rates may differ by a factor of up to 1000."},
    {"length_tag", TEXT("packet_len"), .help = "the key of the tags that give bursts' lengths",
     .note = "If it is empty, such tags pass like any other."},

    /* The jammer, which is a test instrument */
    {"kind", TEXT("barrage"),
     ONE_OF("none, barrage, partial-band, pulsed, tone, swept, reactive, repeating, turns, "
            "imitator or recorded"),
     .help = "the kind of jammer",
     .note = "Three kinds listen to your own transmitter's samples on their inputs. A reactive "
             "jammer sends noise while those are not exactly 0, a repeating one sends their sum "
             "back, and an imitator loops the start of the first burst. With turns, each output is "
             "a station, and one at a time sends noise."},
    {"recording", TEXT(""), .help = "the recording that the kind recorded plays",
     .note = "It is resampled and looped. One with several antennas needs as many outputs. In "
             "Python, the kind file:RECORDING says the same."},
    {"piece_length", WHOLE(160), RANGE(16, AJ_MAX_PIECE_LENGTH), .unit = "samples",
     .help = "the start of the link's own burst that an imitator loops"},
    {"stations", WHOLE(3), RANGE(2, AJ_MAX_RX_ANTENNAS), .help = "stations that take turns"},
    {"turn_length", PERIOD, .help = "the mean length of a station's turn",
     .note = "Each turn lasts from 1/4 to 7/4 of this."},
    {"power_db", REAL(0), RANGE(-200, 200), .unit = "dB", .help = "the mean power of each output",
     .note = "Against a burst of amplitude 1 this is J/S."},
    {"power_db", IN("radio"), .help = "the jammer's power over full scale", .note = ""},
    {"power_db", IN("front_end"), .help = "the expected power of all that an antenna hears",
     .note = "The radio's gain is set for it, so under a strong jammer give the jammer's power."},
    {"rho", REAL(0.25), RANGE(0.001, 1), .help = "the jammed fraction of the band or of the time"},
    {"rho", IN("ffh_sweep"), REAL(0.1), RANGE(0.002, 1)},
    {"rho", IN("mse"), RANGE(0, 1), .help = "the jammed fraction of the carriers"},
    {"frequency_hz", REAL(0),
     RULE("up to half the sample rate either way", "abs(frequency_hz) <= sample_rate / 2"),
     .unit = "Hz", .help = "the centre of the jammer's tone, band or sweep"},
    {"period", PERIOD, .help = "the time from one pulse or sweep to the next, or a mean turn"},
    {"sweep_hz", REAL(0),
     RULE("up to the sample rate, which 0 stands for", "0 <= sweep_hz <= sample_rate"),
     .unit = "Hz", .help = "the sweep's width"},
    {"inputs", WHOLE(1), RANGE(1, AJ_MAX_TX_ANTENNAS),
     .help = "the transmitter's antennas that a listening jammer hears"},
    {"outputs", WHOLE(1), RANGE(1, AJ_MAX_RX_ANTENNAS), .help = "independent streams"},
    {"jammer_path", TEXT("white"), ONE_OF("white or faded"),
     .help = "the jammer's path to the antennas"},
    {"jammer_path", IN("radio"), TEXT("faded")},
    {"jammer_path", IN("sweep"), .help = "the jammer's path to the antennas, which for turns, an imitator or a recording is faded by default"},

    /* Only in sweeps. Their defaults are those of Mirza et al. (2024). */
    {"ebn0_db", REAL(0), RANGE(-100, 100), .unit = "dB", .help = "Eb/N0"},
    {"ebn0_db", IN("ffh_sweep"), RANGE(-60, 60)},
    {"keyed", OFF, .help = "whether the real receiver's bursts have format 2",
     .note = "The key is a stand-in."},
    {"layering", TEXT("vertical"), ONE_OF("vertical or horizontal"),
     .help = "for vblast, one codeword or one for each antenna"},
    {"symbols", WHOLE(70000), RANGE(16, AJ_MAX_VLC_SYMBOLS), .help = "source symbols in a frame"},
    {"relay", TEXT("none"), ONE_OF("none, ideal, selective, always, amplify or repeat"),
     .help = "the kind of relay (sm and vblast also have adaptive)"},
    {"relay", IN("sm_sweep, vblast_sweep"), ONE_OF("none, ideal, selective, always, adaptive, amplify or repeat")},
    {"relay", IN("simulator"), TEXT("ideal"),
     ONE_OF("ideal, selective, always, adaptive, amplify or repeat")},
    {"relay_position", NONE, RANGE(0.01, 0.99),
     .help = "a relay's place on the line from the source (0) to the destination (1), which sets "
             "the gains of both its hops"},
    {"path_loss_exponent", REAL(3), RANGE(1, 6),
     .help = "the power of the distance by which a signal falls, for a relay's position"},
    {"relay_gain_db", REAL(3), RANGE(-100, 100), .unit = "dB",
     .help = "the gain of a relay's burst, or of source 2, over the source's"},
    {"relay_gain_db", IN("sm_sweep, vblast_sweep"), REAL(1)},
    {"sr_ebn0_db", REAL(15), RANGE(-100, 100), .unit = "dB",
     .help = "Eb/N0 from the source to a relay"},
    {"sr_snr_db", REAL(5), RANGE(-80, 80), .unit = "dB",
     .help = "for sm and vblast, the SNR between the two sources"},
    {"jammer", NONE,
     RULE("none, barrage, partial-band, pulsed or tone, and for the real receiver swept, reactive, "
          "repeating, turns, imitator or file:RECORDING", NULL),
     .help = "the kind of jammer, which with a level is barrage, or partial-band for ffh"},
    {"jammer", IN("sweep"),
     RULE("none, barrage, partial-band, pulsed or tone, and for the real receiver swept, reactive, "
          "repeating, turns, imitator, file:RECORDING or your own MODULE:FUNCTION", NULL)},
    {"paths", HOOK, .help = "your own function that draws a burst's channel"},
    {"prefilter", HOOK, .help = "your own filter ahead of the real receiver"},
    {"estimator", HOOK, .help = "your own channel estimator in the real ofdm receiver"},
    {"detector", HOOK,
     .help = "your own detector in the real ofdm receiver, or in the ideal one of sm and vblast"},
    {"ebj0_db", NONE, RANGE(-100, 100), .unit = "dB", .help = "the jammer's level as Eb/J0"},
    {"js_db", NONE, RANGE(-80, 80), .unit = "dB", .help = "the jammer's level as J/S"},
    {"js_db", IN("mse"), REAL(-2), RANGE(-100, 100), .help = "the jammer's total power"},
    {"ebnj_db", NONE, RANGE(-60, 100), .unit = "dB",
     .help = "for ffh, the jammer's level as Eb/NJ"},
    {"processing_gain", NONE, RANGE(1, 1e9),
     .help = "the gain G with which J/S is read as Eb/J0 = G / (J/S)"},
    {"pulse_period", PERIOD, .help = "the time from one pulse to the next"},
    {"sweep_period", PERIOD,
     .help = "the time that a swept jammer takes to cross the sample band"},
    {"jammer_delay", JAMMER_DELAY, .help = "the delay of a reactive or repeating jammer"},
    {"jammer_doppler_hz", REAL(0), RULE("0 to a hundredth of the sample rate", NULL), .unit = "Hz",
     .help = "the largest Doppler shift on a faded jammer's path"},
    {"jam_relays", OFF, .help = "whether the jammer reaches the relays too"},
    {"receiver", TEXT("ideal"), ONE_OF("ideal or real"), .help = "the kind of receiver"},
    {"receiver", IN("mcs_sweep"), TEXT("real")},
    {"rejection", NONE,
     .help = "whether the jammer is cancelled, as it is by default in the real ofdm, ffh and "
             "mcs receivers"},
    {"fit_taps", OFF, .help = "whether the estimate is denoised by fitting that many taps"},
    {"doppler_scale", REAL(0), RANGE(-0.5, 0.5), .help = "A, where carrier k lies at k (1 + A)"},

    /* The two-way link */
    {"address", WHOLE(1), RANGE(0, AJ_MAX_ADDRESS), .help = "this node's address"},
    {"peer", WHOLE(2), RANGE(0, AJ_MAX_ADDRESS), .help = "the other end's address"},
    {"relay", IN(TRANSCEIVERS), NONE, RANGE(0, AJ_MAX_ADDRESS),
     .help = "the relay's address, if there is one",
     .note = "The link uses it only while it helps."},
    {"relay_for", NONE, RULE("two addresses", NULL),
     .help = "for a relay, the two ends that it serves"},
    {"latency_s", REAL(0.004), RANGE(0, 1), .unit = "seconds",
     .help = "the time from a sample's arrival to the first that can answer it"},
    {"channels", WHOLE(1), RANGE(1, AJ_MAX_CHANNELS), .help = "channels that the link may use",
     .note = "All nodes of a link need the same."},
    {"retune_s", REAL(0.005), RANGE(0, 1), .unit = "seconds",
     .help = "the time to change channel", .note = "Give all nodes that of the slowest radio."},
    {"deadline_s", REAL(0), RANGE(0, 1e6), .unit = "seconds",
     .help = "the wait after which a packet that has not been sent is dropped, or 0 for none"},
    {"sample_rate", IN(TRANSCEIVERS), REAL(5e6), RANGE(1e4, 1e9)},
    {"amplitude", IN(TRANSCEIVERS), REAL(0.25),
     .note = "The link goes lower while its fastest scheme has SNR to spare."},
    {"max_queue_s", IN(TRANSCEIVERS), REAL(0.25),
     .note = "A packet that would wait longer at the present rate is refused."},
    {"key", IN(TRANSCEIVERS),
     .note = "antijam key makes one, and Python also takes its 32 bytes. With a key, all data and "
             "control messages are encrypted and authenticated."},
    {"seed", IN(TRANSCEIVERS), WHOLE(0),
     .help = "the seed of a repeatable run, or 0 for the system's random numbers",
     .note = "A link with a key always takes the system's."},
    {"latency_s", IN("transceiver_node"), REAL(0.01), .help = "the host's latency at the start",
     .note = "The node then finds the true one from the radio's reports of late bursts."},
    {"retune_s", IN("transceiver_node"), REAL(0.05),
     .note = "Give all nodes the same. Without timed tuning it must cover the host's latency too."},
    {"max_queue_s", IN("transceiver_node"), REAL(0.5),
     .note = "A packet that would wait longer at the present rate is refused. TCP needs a few round "
             "trips here."},
    {"amplitude", IN("transceiver_node"), RANGE(1e-6, 0.35)},
    {"sample_rate", IN("transceiver_node"), REAL(1e6)},
    {"file", IN("transceiver_node"), .note = "It is sent as packets, as fast as the link takes them."},
    {"freqs_hz", NONE, RULE("up to 64 different frequencies", NULL), .unit = "Hz",
     .help = "the channels that the link may use",
     .note = "All nodes need the same list. With none, the radio is never retuned."},
    {"timed_tuning", OFF, .help = "whether tune commands go out early, with their time",
     .note = "An X310 waits for that time. A B210 does not, so leave it off there."},
    {"entry", TEXT("tx_mcs"), .help = "the name of a number in the dictionaries"},
    {"points", WHOLE(300), RANGE(2, 65536), .help = "values that are kept"},
    {"scale", REAL(1), RANGE(1e-12, 1e12), .help = "a factor for each value"},

    /* The simulator of the two-way link */
    {"seed", IN("two_way_lab"), WHOLE(1), .help = "the seed of the random numbers",
     .note = "A run with a key does not repeat exactly."},
    {"return_snr_db", NONE, RANGE(-100, 100), .unit = "dB",
     .help = "the SNR from the second end to the first, if it differs"},
    {"relay_snr_db", NONE, RANGE(-100, 100), .unit = "dB",
     .help = "the SNR between a relay and the ends, or one for each end"},
    {"jnr_db", REAL(30), RANGE(-100, 100), .unit = "dB",
     .help = "the jammer's mean power over the noise"},
    {"follows_after_s", REAL(0), RANGE(0, 10), .unit = "seconds",
     .help = "the time in which the jammer follows to another channel, or 0 if it does not"},
    {"packet_bytes", WHOLE(1200), RANGE(8, AJ_MAX_PACKET_BYTES), .unit = "bytes",
     .help = "the length of the packets"},
    {"doppler_hz", IN("two_way_lab"), REAL(10)},
    {"cfo_hz", IN("two_way_lab"), REAL(7350)},
    {"clock_ppm", IN("two_way_lab"), REAL(3)},
    {"profile", IN("two_way_lab"), TEXT("epa")},

    /* The blocks that are parts of a link */
    {"snr_db", REAL(0), RANGE(-100, 100), .unit = "dB", .help = "symbol energy over noise"},
    {"snr_db", IN("soft_demapper"),
     .note = "If the snr input is connected, that gives each symbol's linear SNR instead."},
    {"snr_db", IN("sweep"), NONE, RANGE(-80, 80),
     .help = "for sm and vblast, the energy of a channel use over N0; for mcs, the SNR"},
    {"snr_db", IN("mse"), REAL(10)},
    {"snr_db", IN("two_way_lab"), REAL(15), .help = "the SNR from one end to the other"},
    {"payload_symbols", RANGE(1, AJ_MAX_PAYLOAD_SYMBOLS),
     .help = "constellation symbols in a burst"},
    {"payload_symbols", IN("companion"), WHOLE(1544)},
    {"slot", WHOLE(0), RANGE(0, AJ_SLOT_COUNT - 1), .help = "the slot in the header",
     .note = "A demodulator takes the bursts of its own slot only."},
    {"fill_gaps", ON, .help = "whether a missed burst gives symbols of SNR 0",
     .note = "That keeps later blocks in step."},
    {"pilots", TEXT("complementary"), ONE_OF("complementary, orthogonal, pn or burst"),
     .help = "the kind of pilots",
     .note = "In this order, they are the DFTs of a Golay pair, a Walsh code, the DFTs of PN "
             "sequences, and a Golay pair on the carriers."},
    {"method", TEXT("least-squares"), ONE_OF("least-squares or receiver"), .help = "the estimator",
     .note = "Least squares is that of El-Khamy et al. The other follows it with the receiver's "
             "own estimator, which measures the delay profile and the noise."},
    {"lags", WHOLE(8), RANGE(0, AJ_MAX_LAGS), .unit = "samples", .help = "the filter's memory",
     .note = "One less than the taps of the jammer's path is enough. The signal's channel grows by "
             "as much."},
    {"look_ahead", OFF, .help = "whether each window is cleaned by a filter learned from itself",
     .note = "It then uses all of the receivers' methods, and so follows a moving path and excises "
             "a sweep. The output is delayed by the window and 256 samples."},
    {"training", TEXT("between-bursts"), ONE_OF("between-bursts or all"),
     .help = "the samples that the filter is learned from",
     .note = "The first never takes your signal for a jammer. The second, as in the nodes, also "
             "finds a pulsed or reactive jammer, but may filter your signal when there is none."},
    {"enabled", ON, .help = "whether it cancels, or only passes the samples on"},
    {"gains", .help = "the channel matrix",
     .note = "It has a row for each of 1 to 8 receive antennas, with a gain for each transmit "
             "antenna. Its shape cannot change."},
    {"has_prior", OFF, .help = "whether a second input takes a priori LLRs",
     .note = "They are those of the encoder's input bits."},
    {"coded_bits", RANGE(1, 1 << 20), .help = "the bits that are sent of each codeword",
     .note = "The code rate is K over this number."},
    {"coded_bits", IN("companion"), WHOLE(1024)},
    {"redundancy_version", WHOLE(0), RANGE(0, AJ_REDUNDANCY_VERSIONS - 1),
     .help = "where the circular buffer is read from",
     .note = "Send 0 first. 2 then brings the most new bits."},
    {"permutation", .help = "each index from 0 once, up to 1048576 of them",
     .note = "antijam.permutation(KIND, LENGTH, SEED) makes one, with KIND 'random', 'srandom', "
             "'cmi', 'qpp:F1,F2' or 'file:PATH'. A turbo code's own is its permutation()."},
    {"inverse", OFF, .help = "whether it puts the items back"},
    {"item_size", RANGE(1, 64), .unit = "bytes", .help = "the size of an item"},
    {"frame_bits", WHOLE(16384), RANGE(1, 1 << 22), .help = "bits in a frame"},
    {"frame_bits", IN("vlc_encoder, vlc_decoder"), RANGE(4096, 1 << 22)},
    {"memory", WHOLE(1), RANGE(1, 3), .unit = "bits", .help = "the precoder's memory",
     .note = "The feedback polynomials are 3, 7 and 15 (octal)."},
    {"levels", WHOLE(16), RANGE(2, AJ_MAX_ALPHABET), .help = "the quantiser's levels"},
    {"deviation", REAL(1), RANGE(1e-20, 1e20), .help = "the signal's standard deviation"},
    {"probabilities", .help = "those of 2 to 256 symbols, which sum to 1"},
    {"codebooks", .help = "1 to 16 lists of words, each a string of 1 to 40 binary digits"},
    {"weights", .help = "each codebook's share of the bits, which sum to 1"},
    {"frame_length", WHOLE(512), RANGE(1, 1 << 20), .help = "bits in a frame of the bit streams"},
    {"lag", WHOLE(32), RANGE(0, 16384),
     .help = "the newest frames, which may be on their way and are left out"},

    /* The Air block */
    {"relays", IN("air"), WHOLE(0),
     .note = "Each has inputs for what it sends, and outputs for what it hears."},
    {"tx_antennas", IN("air"), RANGE(1, AJ_MAX_TX_ANTENNAS), .help = "transmit antennas of each node"},
    {"rx_antennas", IN("air"), RANGE(1, AJ_MAX_RX_ANTENNAS), .help = "receive antennas of each node"},
    {"snr_db", IN("air"), REAL(10), RANGE(-80, 80),
     .help = "the mean SNR from the source to the destination",
     .note = "It holds at each antenna, over the sample band, during a burst of amplitude 1."},
    {"sr_snr_db", IN("air"), REAL(20), .help = "the mean SNR from the source to a relay"},
    {"relay_snr_db", IN("air"), REAL(10), RANGE(-80, 80),
     .help = "the mean SNR from a relay to the destination"},
    {"jammer", IN("air"), TEXT("none"),
     ONE_OF("none, barrage, partial-band, pulsed, tone, swept, reactive, repeating, turns, "
            "imitator or recorded"),
     .help = "the kind of jammer",
     .note = "They are the Jammer Source's. One that listens hears the source."},
    {"js_db", IN("air"), REAL(20),
     .help = "the jammer's mean power over the source's, at the destination",
     .note = "A relay hears the jammer as far above the noise as the destination does."},
    {"jammer_path", IN("air"), TEXT("faded"),
     .note = "A faded jammer has one antenna, so a receiver with two can null it. A white one is "
             "independent at each antenna."},
    {"jammer_doppler_hz", IN("air"),
     RULE("0 to a hundredth of the sample rate", "0 <= jammer_doppler_hz <= sample_rate / 100")},
    {"doppler_hz", IN("air"), REAL(1)},
    {"cfo_hz", IN("air"), .help = "the source's frequency offset at the destination",
     .note = "A relay's oscillator lies between the two."},
    {"clock_ppm", IN("air"), .help = "how much faster the source's clock runs than the destination's",
     .note = "A relay's lies between the two."},
    {"iq_image_db", IN("air"), REAL(0)},
    {"compression_db", IN("air"), REAL(0), .note = ""},
    {"phase_noise_deg", IN("air"), REAL(0)},
    {"adc_bits", IN("air"), WHOLE(0), .note = "All that an antenna hears is 15 dB under full scale."},

    /* The SigMF blocks, and the Mapper's custom constellations */
    {"recording", IN("sigmf_source"), .help = "the recording to play",
     .note = "It may be SigMF, or of any other format that antijam rx reads."},
    {"recording", IN("sigmf_sink"), .help = "the recording's name",
     .note = "NAME.sigmf-meta and NAME.sigmf-data are replaced when the flowgraph is made."},
    {"antennas", IN("sigmf_source, sigmf_sink"), RANGE(1, AJ_MAX_RX_ANTENNAS),
     .help = "the recording's channels, one for each antenna"},
    {"repeat", IN("sigmf_source"), .help = "how often the recording is played, or 0 for ever"},
    {"datatype", TEXT("cf32_le"), ONE_OF("cf32_le, ci16_le or ci8"), .help = "the type of the samples",
     .note = "The integer types clip at 1, so give the transmitter an amplitude of 0.25 or less."},
    {"freq_hz", REAL(0), RANGE(1, 1e12), OR_ZERO, .unit = "Hz",
     .help = "the centre frequency that the metadata states"},
    {"constellation", NONE, RULE("2, 4, 8 and so on up to 256 points", NULL),
     .help = "a stock constellation object or a list of points, in place of the modulation",
     .note = "It is scaled to unit mean energy. The first bit of a symbol is its highest."},

    {0},
};

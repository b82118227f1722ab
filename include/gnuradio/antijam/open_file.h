#ifndef GR_ANTIJAM_OPEN_FILE_H
#define GR_ANTIJAM_OPEN_FILE_H

#include <gnuradio/antijam/api.h>

#include <sys/types.h>

#include <utility>

namespace gr::antijam {

/* Owns a file descriptor. A pipe that is silent or full never keeps a flowgraph from stopping. */
class ANTIJAM_API open_file {
public:
    open_file() = default;
    open_file(open_file&& other) noexcept : d_descriptor(std::exchange(other.d_descriptor, -1)) {}
    open_file& operator=(open_file&& other) noexcept;
    ~open_file();

    /* Each throws std::invalid_argument. The path "-" is standard input or output. */
    static open_file for_reading(const std::string& path);
    static open_file for_writing(const std::string& path);

    /* A file without a name: in `folder` if that takes one, and otherwise in TMPDIR. */
    static open_file temporary(const std::string& folder);

    explicit operator bool() const { return d_descriptor >= 0; }
    int descriptor() const { return d_descriptor; }
    bool is_regular() const;

    /* As read(2), but -1 with errno EAGAIN where that would wait. */
    ssize_t read_now(void* bytes, size_t most) const;

    /* False with errno set, which is ECANCELED if the flowgraph was stopped meanwhile. */
    bool write_all(const void* bytes, size_t count) const;

private:
    explicit open_file(int descriptor) : d_descriptor(descriptor) {}

    int d_descriptor = -1;
};

} // namespace gr::antijam

#endif

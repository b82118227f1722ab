#include <gnuradio/antijam/open_file.h>

#include <boost/thread/thread.hpp>

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <climits>
#include <cstring>
#include <stdexcept>

namespace gr::antijam {

namespace {

/* A stopping flowgraph gives the reader of a full pipe this long to take more. */
constexpr int READER_TIMEOUT_MS = 500;

bool is_ready(int descriptor, short event, int timeout_ms) {
    pollfd wanted{descriptor, event, 0};
    return poll(&wanted, 1, timeout_ms) > 0;
}

mode_t kind_of(int descriptor) {
    struct stat facts {};
    return fstat(descriptor, &facts) == 0 ? facts.st_mode & S_IFMT : 0;
}

std::invalid_argument refusal(const std::string& wanted, const std::string& path, int cause) {
    return std::invalid_argument("file must be " + wanted + "; " + path + ": " +
                                 std::strerror(cause));
}

} // namespace

open_file& open_file::operator=(open_file&& other) noexcept {
    std::swap(d_descriptor, other.d_descriptor);
    return *this;
}

open_file::~open_file() {
    if (d_descriptor >= 0)
        close(d_descriptor);
}

open_file open_file::for_reading(const std::string& path) {
    /* Without O_NONBLOCK, opening a named pipe would wait for its writer. */
    open_file file(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                               : open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
    if (!file || kind_of(file.d_descriptor) == S_IFDIR)
        throw refusal("a readable file", path, file ? EISDIR : errno);
    return file;
}

open_file open_file::for_writing(const std::string& path) {
    /* Holding a pipe open for reading too would hide that its reader has gone. */
    struct stat facts {};
    const bool is_special = stat(path.c_str(), &facts) == 0 && !S_ISREG(facts.st_mode);
    const int flags = is_special ? O_WRONLY : O_RDWR | O_CREAT | O_TRUNC;
    open_file file(path == "-" ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                               : open(path.c_str(), flags | O_CLOEXEC, 0666));
    if (!file)
        throw refusal("writable", path, errno);
    return file;
}

open_file open_file::temporary(const std::string& folder) {
    const char* usual = std::getenv("TMPDIR");
    for (const std::string& place : {folder, std::string(usual ? usual : "/tmp")}) {
        std::string path = place + "/.antijam-XXXXXX";
        open_file file(place.empty() ? -1 : mkostemp(path.data(), O_CLOEXEC));
        if (file && unlink(path.c_str()) == 0)
            return file;
    }
    throw std::invalid_argument(std::string("TMPDIR must be a writable folder: ") +
                                std::strerror(errno));
}

bool open_file::is_regular() const {
    return kind_of(d_descriptor) == S_IFREG;
}

ssize_t open_file::read_now(void* bytes, size_t most) const {
    if (is_ready(d_descriptor, POLLIN, 0))
        return read(d_descriptor, bytes, most);
    errno = EAGAIN;
    return -1;
}

bool open_file::write_all(const void* bytes, size_t count) const {
    for (size_t done = 0; done < count;) {
        while (!is_ready(d_descriptor, POLLOUT, READER_TIMEOUT_MS)) {
            if (boost::this_thread::interruption_requested()) {
                errno = ECANCELED;
                return false;
            }
        }
        /* A pipe that is ready has room for PIPE_BUF bytes. */
        const ssize_t written = write(d_descriptor, static_cast<const char*>(bytes) + done,
                                      std::min<size_t>(count - done, PIPE_BUF));
        if (written < 0 && errno != EINTR && errno != EAGAIN)
            return false;
        done += std::max<ssize_t>(written, 0);
    }
    return true;
}

} // namespace gr::antijam

/* A Python function as a radio's clock, read from a block's thread. */
#include "transmitters.h"

#include <boost/thread/thread.hpp>

#include <future>
#include <shared_mutex>
#include <thread>

namespace gr::antijam {
namespace {

/* Guards calls into Python. A thread that enters Python during its shutdown crashes the program. */
class interpreter_door {
public:
    static interpreter_door& get() {
        static auto* const door = new interpreter_door;
        return *door;
    }

    template <typename Visit>
    bool enter(Visit visit) {
        const std::shared_lock lock(d_inside);
        if (d_is_closed)
            return false;
        const py::gil_scoped_acquire acquired;
        visit();
        return true;
    }

    void close() {
        d_is_closed = true;
        const std::unique_lock lock(d_inside, std::chrono::seconds(3));
    }

private:
    std::shared_timed_mutex d_inside;
    std::atomic<bool> d_is_closed{false};
};

/* The clocks to release at exit; use under the GIL. A clock holds its USRP Sink, often in a cycle
 * that Python cannot see, and a sink that is never destroyed keeps its thread running at exit. */
std::vector<std::weak_ptr<py::object>>& clocks_in_use() {
    static auto* const clocks = new std::vector<std::weak_ptr<py::object>>;
    return *clocks;
}

void shut_down() {
    {
        const py::gil_scoped_release released;
        interpreter_door::get().close();
    }
    for (const auto& known : std::exchange(clocks_in_use(), {}))
        if (const auto clock = known.lock())
            *clock = py::none();
}

aj_radio_time as_time(const py::object& now) {
    if (py::hasattr(now, "get_full_secs"))
        return {now.attr("get_full_secs")().cast<int64_t>(),
                now.attr("get_frac_secs")().cast<double>()};
    const auto [seconds, fraction] = now.cast<std::pair<whole, double>>();
    if (seconds.value >> 52 || !(fraction >= 0 && fraction <= 1))
        throw std::runtime_error(
            "clock must give whole seconds from 0, and a fraction from 0 to 1");
    return {seconds.value, fraction};
}

aj_radio_time call_clock(const py::object& clock) {
    aj_radio_time now{};
    std::string failure = "Python is shutting down";
    interpreter_door::get().enter([&] {
        try {
            now = as_time(clock());
            failure.clear();
        } catch (const std::exception& error) {
            failure = error.what();
        }
    });
    if (!failure.empty())
        throw std::runtime_error(failure.substr(0, failure.find('\n')));
    return now;
}

} // namespace

void bind_clock_shutdown() {
    py::module_::import("atexit").attr("register")(py::cpp_function(shut_down));
}

std::function<aj_radio_time()> as_clock(const py::object& clock) {
    if (!PyCallable_Check(clock.ptr()))
        throw std::invalid_argument("clock must be a function, such as a USRP Sink's get_time_now");
    const std::shared_ptr<py::object> held(new py::object(clock), [](py::object* object) {
        interpreter_door::get().enter([object] { delete object; });
    });
    auto& clocks = clocks_in_use();
    clocks.erase(std::remove_if(clocks.begin(), clocks.end(),
                                [](const auto& known) { return known.expired(); }),
                 clocks.end());
    clocks.push_back(held);
    /* The block's thread must not wait for the GIL itself: a flowgraph that is destroyed while it
     * runs holds the GIL until that thread has ended. */
    return [held] {
        std::packaged_task<aj_radio_time()> reading([&clock = *held] { return call_clock(clock); });
        std::future<aj_radio_time> answer = reading.get_future();
        std::thread([held, reading = std::move(reading)]() mutable { reading(); }).detach();
        while (answer.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready)
            boost::this_thread::interruption_point();
        return answer.get();
    };
}

} // namespace gr::antijam

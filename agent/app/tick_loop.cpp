#include "agent/app/tick_loop.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <csignal>

namespace merit {
namespace {

namespace asio = boost::asio;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

void mask_stop_signals(int how) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(how, &signals, nullptr);
}

class Loop {
 public:
  explicit Loop(const TickHandlers& handlers) : handlers_(handlers) {}

  void run() {
    await_signal();
    mask_stop_signals(SIG_UNBLOCK);
    await_deadline(Clock::now());
    io_.run();
    mask_stop_signals(SIG_BLOCK);
  }

 private:
  void await_signal() {
    signals_.async_wait([this](const boost::system::error_code& error, int /*signal*/) {
      if (error) return;
      handlers_.stop();
      await_signal();
    });
  }

  void await_deadline(Clock::time_point deadline) {
    timer_.expires_at(deadline);
    timer_.async_wait([this, deadline](const boost::system::error_code& /*error*/) {
      const Clock::duration lateness = Clock::now() - deadline;
      const auto period_s = handlers_.tick(Seconds(lateness).count());
      if (!period_s) return io_.stop();
      const auto period = std::chrono::duration_cast<Clock::duration>(Seconds(*period_s));
      await_deadline(deadline + period * (1 + lateness / period));
    });
  }

  const TickHandlers& handlers_;
  asio::io_context io_{1};
  asio::steady_timer timer_{io_};
  asio::signal_set signals_{io_, SIGTERM, SIGINT};
};

}  // namespace

void defer_stop_signals() {
  mask_stop_signals(SIG_BLOCK);
}

void run_ticks(const TickHandlers& handlers) {
  Loop(handlers).run();
}

}  // namespace merit

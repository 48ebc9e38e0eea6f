// The baseline for an agent's cost: ZeroMQ alone, with the same sockets, links and bytes.
#include <fmt/core.h>

#include <chrono>
#include <thread>
#include <zmq.hpp>

#include "agent/app/lateness.hpp"
#include "agent/net/keys.hpp"
#include "tests/benchmark/benchmark.hpp"

namespace merit {

// bare TICK_S SECONDS BYTES SECRET_KEY|- ADDRESS NEIGHBOUR...
// All processes share one key, which is made for the run and guards nothing.
int run_bare_loop(const std::vector<std::string>& arguments) {
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  const auto period =
      std::chrono::duration_cast<Clock::duration>(Seconds(std::stod(arguments.at(1))));
  const std::string payload(std::stoul(arguments.at(3)), 'x');
  const auto keys = KeyPair::from_secret(arguments.at(4));
  zmq::context_t context;
  zmq::socket_t inbox(context, zmq::socket_type::router);
  if (keys) {
    inbox.set(zmq::sockopt::curve_server, true);
    inbox.set(zmq::sockopt::curve_secretkey, keys->secret_key);
  }
  inbox.bind("tcp://" + arguments.at(5));
  std::vector<zmq::socket_t> outlets;
  for (auto address = arguments.begin() + 6; address != arguments.end(); ++address) {
    zmq::socket_t& outlet = outlets.emplace_back(context, zmq::socket_type::dealer);
    outlet.set(zmq::sockopt::linger, 0);
    outlet.set(zmq::sockopt::immediate, true);
    if (keys) {
      outlet.set(zmq::sockopt::curve_serverkey, keys->public_key);
      outlet.set(zmq::sockopt::curve_publickey, keys->public_key);
      outlet.set(zmq::sockopt::curve_secretkey, keys->secret_key);
    }
    outlet.connect("tcp://" + *address);
  }

  Lateness lateness;
  std::uint64_t ticks = 0;
  std::uint64_t late_ticks = 0;
  zmq::message_t frame;
  const auto end = Clock::now() + Seconds(std::stod(arguments.at(2)));
  for (auto deadline = Clock::now(); deadline < end; ++ticks) {
    std::this_thread::sleep_until(deadline);
    const auto late = Clock::now() - deadline;
    lateness.add(Seconds(late).count());
    if (late > period) ++late_ticks;
    while (inbox.recv(frame, zmq::recv_flags::dontwait)) {
    }
    for (zmq::socket_t& outlet : outlets)
      static_cast<void>(outlet.send(zmq::buffer(payload), zmq::send_flags::dontwait));
    deadline += period * (1 + late / period);
  }
  fmt::print("{} {} {}\n", ticks, late_ticks, lateness.p99_s());
  return 0;
}

}  // namespace merit

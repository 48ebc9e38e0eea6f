#pragma once

#include <atomic>
#include <mutex>
#include <set>
#include <string>
#include <thread>
#include <zmq.hpp>

namespace merit {

/// The ZAP handler of a context. Without one, CURVE admits anyone who knows the server's key.
/// It has its own thread, so that a handshake does not wait for a tick.
class Gatekeeper {
 public:
  explicit Gatekeeper(zmq::context_t& context);
  Gatekeeper(const Gatekeeper&) = delete;
  Gatekeeper& operator=(const Gatekeeper&) = delete;
  ~Gatekeeper();

  void admit(const std::string& public_key);
  [[nodiscard]] std::uint64_t refusals() const { return refusals_; }

 private:
  void serve();
  bool is_admitted(const std::string& public_key);

  zmq::socket_t handler_;
  zmq::socket_t stopper_;
  std::mutex mutex_;
  std::set<std::string> admitted_;
  std::atomic<std::uint64_t> refusals_ = 0;
  std::thread thread_;
};

}  // namespace merit

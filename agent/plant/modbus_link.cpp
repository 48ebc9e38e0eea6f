#include "agent/plant/modbus_link.hpp"

#include <fmt/core.h>
#include <linux/tcp.h>
#include <modbus.h>
#include <netinet/in.h>

#include <cerrno>
#include <utility>

namespace merit {
namespace {

void close_and_free(modbus_t* context) {
  modbus_close(context);
  modbus_free(context);
}

/// libmodbus reports half an answer as it does none, but the kernel has counted the bytes.
std::uint64_t bytes_received(modbus_t* context) {
  tcp_info info{};
  socklen_t size = sizeof info;
  getsockopt(modbus_get_socket(context), IPPROTO_TCP, TCP_INFO, &info, &size);
  return info.tcpi_bytes_received;
}

/// By the Modbus application protocol, section 7.
std::string exception_name(int code) {
  constexpr std::array kNames{"unknown",
                              "illegal function",
                              "illegal data address",
                              "illegal data value",
                              "server device failure",
                              "acknowledge",
                              "server device busy",
                              "negative acknowledge",
                              "memory parity error",
                              "unknown",
                              "gateway path unavailable",
                              "gateway target device failed to respond"};
  return fmt::format("Modbus exception {} ({})", code, kNames[code]);
}

}  // namespace

ModbusLink::ModbusLink(PlantSettings settings)
    : settings_(std::move(settings)), context_(nullptr, close_and_free) {}

modbus_t* ModbusLink::begin() {
  if (!context_) {
    const Address& address = settings_.address;
    const auto numeric = address.resolved();
    if (!numeric) throw DeviceSilence("cannot find the host of " + address.text());
    context_.reset(modbus_new_tcp_pi(numeric->host.c_str(), std::to_string(address.port).c_str()));
    if (!context_) throw DeviceSilence("cannot prepare a connection to " + address.text());
    const auto microseconds = static_cast<std::uint32_t>(settings_.timeout_s * 1e6);
    modbus_set_response_timeout(context_.get(), microseconds / 1'000'000, microseconds % 1'000'000);
    // With no time-out for single bytes, the one above holds for the whole answer.
    modbus_set_byte_timeout(context_.get(), 0, 0);
    modbus_set_slave(context_.get(), settings_.device);
    if (modbus_connect(context_.get()) < 0) {
      // A connection that timed out leaves errno as its start had set it.
      const int error = errno == EINPROGRESS ? ETIMEDOUT : errno;
      context_.reset();
      throw DeviceSilence("cannot connect to " + address.text() + ": " + modbus_strerror(error));
    }
  }
  bytes_before_ = bytes_received(context_.get());
  return context_.get();
}

void ModbusLink::check(int result, const std::string& doing) {
  if (result < 0) fail(errno, doing);
  ++answers_;
}

void ModbusLink::fail(int error, const std::string& doing) {
  const std::string start = "cannot " + doing + ": ";
  if (error >= EMBXILFUN && error <= EMBXGTAR) {
    const std::string text = start + exception_name(error - MODBUS_ENOBASE);
    // These come from a gateway, and say that the device behind it is silent.
    if (error == EMBXGPATH || error == EMBXGTAR) throw DeviceSilence(text);
    ++answers_;
    throw DeviceRefusal(text);
  }
  const bool has_begun = bytes_received(context_.get()) > bytes_before_;
  // The rest of a late answer would be taken for the next.
  context_.reset();
  if (error != ETIMEDOUT) throw DeviceSilence(start + modbus_strerror(error));
  throw DeviceSilence(
      fmt::format("{}timed out after {:g} s, {}", start, settings_.timeout_s,
                  has_begun ? "with only part of a slow answer" : "with no answer"));
}

Register::Words ModbusLink::read(const Register& source) {
  const std::string doing = fmt::format("read register {}", source.address);
  Register::Words words{};
  if (source.is_bit()) {
    std::uint8_t bit = 0;
    const auto reader =
        source.table == ModbusTable::coil ? modbus_read_bits : modbus_read_input_bits;
    check(reader(begin(), source.address, 1, &bit), doing);
    words[0] = bit;
    return words;
  }
  const auto reader =
      source.table == ModbusTable::holding ? modbus_read_registers : modbus_read_input_registers;
  check(reader(begin(), source.address, source.width(), words.data()), doing);
  return words;
}

void ModbusLink::write(const Register& target, const Register::Words& words) {
  std::string doing = fmt::format("write register {}", target.address);
  if (settings_.write_function != kWriteOneRegister) {
    const int result =
        modbus_write_registers(begin(), target.address, target.width(), words.data());
    if (result >= 0 || errno != EMBXILFUN || settings_.write_function) return check(result, doing);
    // A wider value would be torn between its words, which only the user may accept.
    if (target.width() > 1) fail(EMBXILFUN, doing + " with function 16 (function = 6 may suit)");
  }
  for (int word = 0; word < target.width(); ++word) {
    check(modbus_write_register(begin(), target.address + word, words[word]), doing);
  }
  settings_.write_function = kWriteOneRegister;
}

}  // namespace merit

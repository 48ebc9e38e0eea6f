#include "agent/plant/modbus_link.hpp"

#include <modbus.h>

#include <cerrno>
#include <cmath>
#include <stdexcept>
#include <string>

namespace merit {
namespace {

void close_and_free(modbus_t* context) {
  modbus_close(context);
  modbus_free(context);
}

void check(int result, const std::string& doing) {
  if (result < 0) throw std::runtime_error("cannot " + doing + ": " + modbus_strerror(errno));
}

}  // namespace

ModbusLink::ModbusLink(const PlantSettings& settings)
    : context_(modbus_new_tcp_pi(settings.address.host.c_str(),
                                 std::to_string(settings.address.port).c_str()),
               close_and_free) {
  check(context_ ? 0 : -1, "prepare a connection");
  const auto microseconds = static_cast<std::uint32_t>(settings.timeout_s * 1e6);
  modbus_set_response_timeout(context_.get(), microseconds / 1'000'000, microseconds % 1'000'000);
  check(modbus_set_slave(context_.get(), settings.device), "address the device");
  check(modbus_connect(context_.get()), "connect to " + settings.address.text());
}

double ModbusLink::read(const Register& source) {
  const std::string doing = "read register " + std::to_string(source.address);
  if (source.table >= ModbusTable::coil) {
    std::uint8_t bit = 0;
    check((source.table == ModbusTable::coil ? modbus_read_bits : modbus_read_input_bits)(
              context_.get(), source.address, 1, &bit),
          doing);
    return bit;
  }
  Register::Words words{};
  const auto reader =
      source.table == ModbusTable::holding ? modbus_read_registers : modbus_read_input_registers;
  check(reader(context_.get(), source.address, source.width(), words.data()), doing);
  const double value = source.decode(words);
  if (!(std::abs(value) <= 1e15))
    throw std::runtime_error("cannot " + doing + ": it is not a finite number");
  return value;
}

void ModbusLink::write(const Register& target, double mw) {
  check(modbus_write_registers(context_.get(), target.address, target.width(),
                               target.encode(mw).data()),
        "write register " + std::to_string(target.address));
}

}  // namespace merit

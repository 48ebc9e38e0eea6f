#include "coordinator/system/descriptor.hpp"

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

namespace merit {
namespace {

[[noreturn]] void fail(std::string_view what) {
  throw std::system_error(errno, std::generic_category(), std::string(what));
}

}  // namespace

Descriptor::Descriptor(int number, std::string_view what) : number_(number) {
  if (number < 0) fail(what);
}

Descriptor::Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  std::swap(number_, other.number_);
  return *this;
}

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

Descriptor Descriptor::in_memory(std::string_view content) {
  Descriptor file(memfd_create("merit", MFD_CLOEXEC), "cannot make a file in memory");
  file.write(content);
  lseek(file.number_, 0, SEEK_SET);
  return file;
}

Descriptor Descriptor::for_appending(const std::filesystem::path& path) {
  return {open(path.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666),
          "cannot write " + path.string()};
}

std::pair<Descriptor, Descriptor> Descriptor::pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) fail("cannot make a pipe");
  return {Descriptor(ends[0], ""), Descriptor(ends[1], "")};
}

void Descriptor::write(std::string_view content) const {
  while (!content.empty()) {
    const ssize_t written = ::write(number_, content.data(), content.size());
    if (written < 0 && errno != EINTR) fail("cannot write");
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
}

std::string Descriptor::content() const {
  std::string text;
  std::array<char, 1U << 14U> block{};
  for (ssize_t size = 0;
       (size = pread(number_, block.data(), block.size(), static_cast<off_t>(text.size()))) > 0;) {
    text.append(block.data(), static_cast<std::size_t>(size));
  }
  return text;
}

void Descriptor::forget_beyond(std::size_t bytes) const {
  if (lseek(number_, 0, SEEK_CUR) > static_cast<off_t>(bytes) && ftruncate(number_, 0) == 0)
    lseek(number_, 0, SEEK_SET);
}

ReservedPort::ReservedPort()
    : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "cannot open a socket") {
  // Linux lets two sockets with SO_REUSEADDR share a port as long as only one listens.
  const int on = 1;
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (bind(socket_.number(), generic, size) != 0 ||
      getsockname(socket_.number(), generic, &size) != 0 ||
      setsockopt(socket_.number(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0) {
    fail("cannot reserve a port on loopback");
  }
  port_ = ntohs(address.sin_port);
}

bool is_free_on_loopback(std::uint16_t port) {
  const Descriptor probe(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "cannot open a socket");
  const sockaddr_in address{
      .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  return bind(probe.number(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
}

}  // namespace merit

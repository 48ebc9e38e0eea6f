#include <gmock/gmock.h>

#include "coordinator/deployment/compose_file.hpp"
#include "coordinator/site/bundle.hpp"

namespace merit {
namespace {

TEST(Bundle, ReadsLddAsDebianAndArchPrintIt) {
  using Libraries = std::map<std::string, std::filesystem::path>;
  const std::string start =
      "\tlinux-vdso.so.1 (0x7ffd)\n\tlibzmq.so.5 => /opt/my (old) libs/libzmq.so.5 (0x7f1)\n";
  Libraries expected{{"libzmq.so.5", "/opt/my (old) libs/libzmq.so.5"},
                     {"ld-linux-x86-64.so.2", "/lib64/ld-linux-x86-64.so.2"}};
  EXPECT_EQ(libraries_in(start + "\t/lib64/ld-linux-x86-64.so.2 (0x7f2)\n"), expected);
  expected["ld-linux-x86-64.so.2"] = "/usr/lib64/ld-linux-x86-64.so.2";
  EXPECT_EQ(
      libraries_in(start +
                   "\t/lib64/ld-linux-x86-64.so.2 => /usr/lib64/ld-linux-x86-64.so.2 (0x7f2)\n"),
      expected);
  EXPECT_THROW(libraries_in("\tlibzmq.so.5 => not found\n"), std::runtime_error);
}

TEST(Compose, RunsAsAUserThatCanReadTheKeys) {
  EXPECT_EQ(user_mapping_of("[name=seccomp,profile=default name=cgroupns]"), UserMapping::none);
  EXPECT_EQ(user_mapping_of("[name=seccomp,profile=default name=userns]"), UserMapping::remapped);
  EXPECT_EQ(container_user(user_mapping_of("[name=seccomp name=rootless name=cgroupns]")), "0:0");
  EXPECT_THAT(container_user(UserMapping::none), testing::Not(testing::StartsWith("0:")));
}

}  // namespace
}  // namespace merit

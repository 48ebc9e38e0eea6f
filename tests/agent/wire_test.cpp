#include <gmock/gmock.h>

#include <cmath>

#include "agent/config/agent_config.hpp"
#include "agent/wire/codec.hpp"
#include "merit/envelope.pb.h"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

using testing::HasSubstr;

/// Every double is another, so that a test can find its bytes.
Message full_message() {
  const RollCallView view{23, {24, 25, 26}, {27, 28, 29}, 30,   31,
                          32, 33,           true,         true, {34, 35, 36, 37}};
  const RoundNote note{.number = 40,
                       .term = {41, 42},
                       .hops_from_root = 43,
                       .growth = 44,
                       .is_severed = true,
                       .fleet_size = 45,
                       .bounds = {46, 47, 48, 49},
                       .census = {108, 109, 110},
                       .report_number = 50,
                       .report = Tally{51,
                                       52,
                                       53,
                                       {54, 55},
                                       56,
                                       57,
                                       67,
                                       58,
                                       59,
                                       60,
                                       {61, 62},
                                       69,
                                       true,
                                       true,
                                       100,
                                       101,
                                       {{102, {103, 104}}},
                                       {105, 106}},
                       .closing = Closing{63, Finding::split, {64, 65, 68, 107}, 66, true}};
  return {.roll_call = {.echo = 9,
                        .note = std::make_shared<const RollCallNote>(RollCallNote{8, 12, view})},
          .values = {5, 6, 7, 0.75},
          .greeting = {.incarnation = 1,
                       .sequence = 2,
                       .echo_incarnation = 3,
                       .echo_sequence = 4,
                       .link = LinkPhase::counted,
                       .hearing = true,
                       .leaving = true,
                       .handed_over = true,
                       .farewell_heard = true,
                       .token_taken = true,
                       .rest_ticks = 76,
                       .staleness_ticks = 71,
                       .note_echo = 73,
                       .ledger_number = 10,
                       .ledger_echo = 11,
                       .note = std::make_shared<const RoundNote>(note),
                       .ledger = {{13, {14, 15, true, true}, {16, true, 17, {18, 19, 20}}}},
                       .pool = PoolNews{{111, 112, false, true}, {113, 114}, 115, 116, 117, 118},
                       .token = Token{21, 22},
                       .bequest = {72, 2},
                       .inherited = {74, 3}},
          .account = {70, 75},
          .lines = {{80,
                     81,
                     {82, 83, 84, 85, 86, 87, 88, 89, 90, 91, 0.25},
                     LineAnswer{92, 93, 94, 95, 96, 97, 98, 99, 0.125}}},
          .kappa_share = 0.375};
}

std::string cause_of(const Decoded& decoded) {
  const auto* rejection = std::get_if<Rejection>(&decoded);
  return rejection != nullptr ? std::string(rejection->cause) : "";
}

TEST(Codec, ReadsBackEveryFieldOfAPeerMessage) {
  Codec codec("lab");
  const std::string frame(codec.encode(77, 88, full_message()));
  const auto peer = std::get<PeerMessage>(codec.decode(frame));
  EXPECT_EQ(codec.encode(peer.sender, peer.terms, peer.message), frame);
  const Message sent = full_message();
  EXPECT_EQ(peer.message.values, sent.values);
  EXPECT_EQ(peer.message.account.opening, sent.account.opening);
  EXPECT_EQ(peer.message.account.receipt, sent.account.receipt);
  EXPECT_FALSE(peer.message.roll_call.is_from_first_release);
  EXPECT_EQ(peer.message.roll_call.note->view, sent.roll_call.note->view);
  EXPECT_EQ(*peer.message.greeting.note, *sent.greeting.note);
  EXPECT_EQ(peer.message.greeting.ledger.at(0).presence, sent.greeting.ledger[0].presence);
  EXPECT_EQ(peer.message.greeting.ledger.at(0).load, sent.greeting.ledger[0].load);
  EXPECT_EQ(peer.message.greeting.pool, sent.greeting.pool);
  EXPECT_EQ(peer.message.greeting.rest_ticks, sent.greeting.rest_ticks);
  EXPECT_EQ(peer.message.lines, sent.lines);
  EXPECT_EQ(peer.message.kappa_share, sent.kappa_share);
}

TEST(Codec, ReadsBackMeasurementsAndLimitsAndRefusesWhatNoMeterReads) {
  Codec codec("lab");
  const auto sent = [&](const Order& order) {
    return codec.decode(std::string(codec.encode(Command{.order = order})));
  };
  const order::Measure measure{{59.9, -3, 4, 5, std::nullopt, true}, 7};
  const auto [measurement, grid] = std::get<order::Measure>(std::get<Command>(sent(measure)).order);
  EXPECT_EQ(measurement.frequency_hz, 59.9);
  EXPECT_EQ(measurement.output_mw, -3);
  EXPECT_EQ(measurement.available_mw, 4);
  EXPECT_EQ(measurement.energy_mwh, 5);
  EXPECT_TRUE(measurement.is_settling);
  EXPECT_EQ(grid, 7U);
  const LimitChange limits{.pmax_mw = 0};
  EXPECT_EQ(
      std::get<order::SetLimits>(std::get<Command>(sent(order::SetLimits{limits})).order).limits,
      limits);
  for (const Order& bad : std::vector<Order>{
           order::Measure{{.frequency_hz = NAN}, 1}, order::Measure{{.frequency_hz = -1}, 1},
           order::Measure{{.output_mw = INFINITY}, 1}, order::Measure{{.available_mw = -1}, 1},
           order::Measure{{.energy_mwh = NAN}, 1}, order::Measure{{}, 0},
           order::Measure{{.losses = LossReading{.incremental = 1}}, 1},
           order::Measure{{.lines = {{2, 0.5}, {1, 0.5}}}, 1},
           order::Measure{{.lines = {{1, NAN}}}, 1}, order::SetLimits{{NAN, 1}}})
    EXPECT_NE(cause_of(sent(bad)), "");
}

// Agents of later releases must still read these bytes.
TEST(Codec, ReadsAFrameOfProtocolVersion1) {
  const std::string frame(
      "\x08\x01\x11\x25\x23\x22\x84\xe4\x9c\xf2\xcb\x1a\x18\x09\x07\x00\x00\x00\x00\x00\x00\x00"
      "\x18\x01\x20\x05\x38\x02\x49\x00\x00\x00\x00\x00\x00\x25\x40",
      37);
  const auto peer = std::get<PeerMessage>(Codec("").decode(frame));
  EXPECT_EQ(peer.sender, 7U);
  EXPECT_EQ(peer.message.greeting.sequence, 5U);
  EXPECT_EQ(peer.message.greeting.link, LinkPhase::counted);
  EXPECT_EQ(peer.message.values[0], 10.5);
  EXPECT_TRUE(peer.message.roll_call.is_from_first_release);
}

TEST(Codec, RejectsEveryNumberThatIsNotFinite) {
  Codec codec("lab");
  const std::string frame(codec.encode(77, 88, full_message()));
  for (const double field :
       {5,  6,  7,  12, 15, 21, 22, 26, 29, 30,  31,  32,  34,  35,  36,  37,  46,  47,  48,
        49, 53, 54, 55, 70, 71, 72, 74, 75, 101, 104, 107, 110, 112, 114, 115, 116, 117, 118}) {
    for (const double poison : {double{NAN}, double{INFINITY}, -1e308}) {
      std::string bad = frame;
      const auto bytes = [](const double& number) {
        return std::string(reinterpret_cast<const char*>(&number), sizeof number);
      };
      bad.replace(bad.find(bytes(field)), sizeof field, bytes(poison));
      EXPECT_THAT(cause_of(codec.decode(bad)), HasSubstr("not finite")) << field;
    }
  }
}

TEST(Codec, NamesWhyItDropsAFrame) {
  Codec codec("lab");
  const std::string frame(codec.encode(1, 2, full_message()));
  EXPECT_THAT(cause_of(codec.decode(frame.substr(0, frame.size() - 3))), HasSubstr("malformed"));
  EXPECT_THAT(cause_of(codec.decode(std::string(kMostFrameBytes + 1, 'x'))),
              HasSubstr("oversized"));
  EXPECT_THAT(cause_of(Codec("other").decode(frame)), HasSubstr("another fleet"));
  wire::Envelope envelope;
  ASSERT_TRUE(envelope.ParseFromString(frame));
  envelope.set_version(2);
  EXPECT_THAT(cause_of(codec.decode(envelope.SerializeAsString())), HasSubstr("version"));
}

TEST(Codec, FitsTheLargestLedgerBatchInAFrame) {
  constexpr std::uint64_t kLarge = std::uint64_t{1} << 62U;
  Message message = full_message();
  message.greeting.ledger.assign(
      kMostEntriesPerMessage,
      {kLarge, {kLarge, 1}, {kLarge, true, kLarge, {kLarge, kLarge, kLarge}}});
  // With it, a report from a fleet in the worst of states.
  RoundNote note = *message.greeting.note;
  note.report = Tally{.signers = std::vector<UnitKey>(5000, kLarge),
                      .claims = std::vector<Claim>(kMostNamedOwners, {kLarge, {kLarge, 1}}),
                      .witnesses = std::vector<UnitKey>(kMostWitnesses, kLarge)};
  message.greeting.note = std::make_shared<const RoundNote>(note);
  Codec codec("lab");
  EXPECT_EQ(cause_of(codec.decode(std::string(codec.encode(1, 2, message)))), "");
}

TEST(LinkTerms, DifferWithEverySharedSettingButNotWithKappa) {
  const Algorithm base{.mode = GainMode::fixed, .gains = kPaperGains};
  Algorithm other = base;
  other.gains.kappa = 9;
  EXPECT_EQ(link_terms(other, 1, 0), link_terms(base, 1, 0));
  EXPECT_NE(link_terms(base, 0, 1), link_terms(base, 1, 0));
  other.gains.nu2 = 1;
  EXPECT_NE(link_terms(other, 1, 0), link_terms(base, 1, 0));
  other = base;
  other.on_silence = OnSilence::hold;
  EXPECT_NE(link_terms(other, 1, 0), link_terms(base, 1, 0));
}

TEST(LinkShim, LosesTheGivenShareInBurstsOfTheGivenLength) {
  LinkShim shim;
  shim.configure({.loss = 0.2, .burst = 8}, 1);
  constexpr int kMessages = 200'000;
  double lost = 0;
  double bursts = 0;
  bool was_lost = false;
  for (int i = 0; i < kMessages; ++i) {
    Message message{.greeting = {.link = LinkPhase::counted}};
    const bool is_lost = shim.pass(message, 0.01).copies == 0;
    lost += is_lost ? 1 : 0;
    bursts += is_lost && !was_lost ? 1 : 0;
    was_lost = is_lost;
  }
  EXPECT_NEAR(lost / kMessages, 0.2, 0.01);
  EXPECT_NEAR(lost / bursts, 8, 0.4);
}

TEST(LinkShim, DelaysDuplicatesAndKeepsTheAcknowledgementOfACutLink) {
  LinkShim shim;
  shim.configure({.delay_s = 0.05, .duplicate = 1, .cut_state = true}, 1);
  Message message{.greeting = {.link = LinkPhase::counted, .hearing = true}};
  const LinkShim::Fate fate = shim.pass(message, 0.01);
  EXPECT_EQ(fate.copies, 2U);
  EXPECT_EQ(fate.delay_ticks[1], 5U);
  EXPECT_EQ(message.greeting.link, LinkPhase::absent);
  EXPECT_TRUE(message.greeting.hearing);
}

TEST(LinkShim, DelaysWordOfAClosedConnectionAndHidesItAcrossAPartition) {
  LinkShim shim;
  shim.configure({.loss = 0.5, .delay_s = 0.05}, 1);
  EXPECT_EQ(shim.hang_up_ticks(0.01), 5U);
  shim.configure({.cut_state = true, .cut_acknowledgement = true}, 1);
  EXPECT_EQ(shim.hang_up_ticks(0.01), std::nullopt);
}

constexpr std::string_view kAgentFile = R"(format = 1
fleet = "lab"
listen = "127.0.0.1:7001"
[unit]
id = "a \"b\""
b = 10
pmin = 0
pmax = 9
[[neighbour]]
id = 2
address = "[::1]:7002"
hear = 0.5
[security]
)";

AgentConfig config_of(const std::string& text, const std::string& name = "agent.toml") {
  Notices notices;
  return parse_agent_config({name, text}, notices);
}

TEST(AgentFile, ReadsBackWhatItWrites) {
  const AgentConfig config = config_of(std::string(kAgentFile) + "plaintext = true");
  EXPECT_EQ(config.settings.id, "a \"b\"");
  EXPECT_EQ(config.settings.algorithm.mode, GainMode::negotiated);
  EXPECT_EQ(agent_config_toml(config_of(agent_config_toml(config))), agent_config_toml(config));
}

TEST(AgentFile, IsPlainTextOnlyByExplicitChoice) {
  EXPECT_THAT(refusal_of([] { config_of(std::string(kAgentFile)); }),
              HasSubstr("plaintext = true"));
}

TEST(AgentFile, RefusesASecretKeyThatOthersCanRead) {
  const ScratchFolder folder;
  const std::string path = folder.write("secret.key", KeyPair::generate().secret_key);
  EXPECT_EQ(refusal_of([&] { read_secret_key(path); }), "");
  std::filesystem::permissions(path, std::filesystem::perms::group_read,
                               std::filesystem::perm_options::add);
  EXPECT_THAT(refusal_of([&] { read_secret_key(path); }), HasSubstr("chmod 600"));
}

}  // namespace
}  // namespace merit

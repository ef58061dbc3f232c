// Carries out a script from standard input in ns-3 3.37. script.ts writes it, and has the meaning of each command.
#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/rng-seed-manager.h>

#include <array>
#include <iostream>
#include <list>

#include "flow.h"

using namespace rooftop;

namespace {

void SetDefault(const std::string& name, const AttributeValue& value) { Config::SetDefault("ns3::" + name, value); }

/** Brings ns-3's TCP and queues near to those of a Linux router. */
void ActLikeLinux() {
  // Over such short round trips Linux's CUBIC is in its Reno mode, which the CUBIC of this ns-3 does not have.
  SetDefault("TcpL4Protocol::SocketType", StringValue("ns3::TcpLinuxReno"));
  SetDefault("TcpSocket::SegmentSize", UintegerValue(SEGMENT_BYTES));
  SetDefault("TcpSocket::SndBufSize", UintegerValue(256 * 1024));
  SetDefault("TcpSocket::RcvBufSize", UintegerValue(256 * 1024));
  SetDefault("TcpSocket::DelAckTimeout", TimeValue(MilliSeconds(40)));
  SetDefault("TcpSocket::DataRetries", UintegerValue(15));
  SetDefault("TcpSocketBase::MinRto", TimeValue(MilliSeconds(200)));
  // Sooner than Linux, so that a lost SYN does not outlast the warm-up.
  SetDefault("TcpSocket::ConnTimeout", TimeValue(MilliSeconds(250)));
  // A short queue in the card leaves the sharing to fq_codel.
  SetDefault("WifiMacQueue::MaxSize", StringValue("64p"));
  // Cards repeat an aggregate that got no answer. Asking first would shield it from hidden stations, as RTS does.
  SetDefault("QosTxop::UseExplicitBarAfterMissedBlockAck", BooleanValue(false));
  SetDefault("QosTxop::AddBaResponseTimeout", TimeValue(MilliSeconds(50)));
}

/** The next `Count` numbers of the script. */
template <size_t Count>
std::array<double, Count> Read() {
  std::array<double, Count> numbers;
  for (double& number : numbers) {
    if (!(std::cin >> number)) throw std::runtime_error("a command lacks a number");
  }
  return numbers;
}

void RunFor(Time time) {
  Simulator::Stop(time);
  Simulator::Run();
}

void Obey(const std::string& command, Mesh& mesh, std::list<Flow>& flows) {
  if (command == "seed") {
    RngSeedManager::SetRun(Read<1>()[0]);
  } else if (command == "radio") {
    const auto [node, width, rts, tries] = Read<4>();
    mesh.AddRadio(node, width, rts, tries);
  } else if (command == "foreign") {
    mesh.AddForeignNetwork(Read<1>()[0]);
  } else if (command == "reach") {
    const auto [from, to, dbm, grasp, loss] = Read<5>();
    mesh.AddReach(from, to, dbm, Grasp(int(grasp)), loss);
  } else if (command == "air") {
    const auto [child, parent, mcsUp, mcsDown] = Read<4>();
    mesh.AddAirUplink(child, parent, mcsUp, mcsDown);
  } else if (command == "cable") {
    const auto [child, parent, mbps] = Read<3>();
    mesh.AddCableUplink(child, parent, mbps);
  } else if (command == "download" || command == "upload") {
    auto [receiver, sender] = mesh.RouteTo(Read<1>()[0]);
    if (command == "upload") std::swap(receiver, sender);
    flows.emplace_back(sender, receiver, 1024 + flows.size());
  } else if (command == "start") {
    RunFor(mesh.ShakeHands());
    for (Flow& flow : flows) flow.Start();
  } else if (command == "play") {
    const auto [cap, seconds] = Read<2>();
    for (Flow& flow : flows) flow.cap = cap;
    RunFor(Seconds(seconds));
    const char* gap = "";
    for (Flow& flow : flows) std::cout << std::exchange(gap, " ") << flow.TakeCount();
    std::cout << std::endl;
  } else {
    throw std::runtime_error("there is no command " + command);
  }
}

}  // namespace

int main() {
  ActLikeLinux();
  Mesh mesh;
  std::list<Flow> flows;
  int status = 0;
  try {
    for (std::string command; std::cin >> command;) Obey(command, mesh, flows);
  } catch (const std::exception& error) {
    std::cerr << error.what() << std::endl;
    status = 1;
  }
  // Sockets that are still open would call back into flows that are gone.
  std::_Exit(status);
}

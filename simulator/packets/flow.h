// One TCP connection whose sender keeps to a cap.
#pragma once

#include <ns3/inet-socket-address.h>
#include <ns3/socket.h>
#include <ns3/tcp-socket-factory.h>

#include <cmath>
#include <utility>

#include "mesh.h"

namespace rooftop {

constexpr int SEGMENT_BYTES = 1448;

class Flow {
public:
  /** In Mbit/s. */
  double cap = 0;

  Flow(const Port& from, const Port& to, uint16_t port)
      : sender(Socket::CreateSocket(from.GetNode(), TcpSocketFactory::GetTypeId())), target(to.address, port) {
    const auto listener = Socket::CreateSocket(to.GetNode(), TcpSocketFactory::GetTypeId());
    listener->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
    listener->Listen();
    const auto fromAnyone = MakeNullCallback<bool, Ptr<Socket>, const Address&>();
    listener->SetAcceptCallback(fromAnyone, MakeCallback(&Flow::Accept, this));
  }

  /** The handshakes are spread out, and over before the first data. */
  void Start() {
    Simulator::Schedule(Seconds(dice->GetValue(0, 0.1)), [this] { sender->Connect(target); });
    Simulator::Schedule(Seconds(0.15), &Flow::Write, this);
  }

  /** The bytes that have arrived in order since the last call. */
  uint64_t TakeCount() { return std::exchange(arrived, 0); }

private:
  Ptr<Socket> sender;
  InetSocketAddress target;
  Ptr<UniformRandomVariable> dice = CreateObject<UniformRandomVariable>();
  double segmentsDue = 0;
  uint64_t arrived = 0;

  /** Writes at uneven times, so that flows do not fall into step. A flow that is held up does not catch up later. */
  void Write() {
    const double whole = std::floor(segmentsDue);
    const int fitting = std::min<double>(whole, sender->GetTxAvailable() / SEGMENT_BYTES);
    for (int count = 0; count < fitting; count++) sender->Send(Create<Packet>(SEGMENT_BYTES));
    const double wait = dice->GetValue(0.005, 0.025);
    segmentsDue += wait * cap * 1e6 / (8 * SEGMENT_BYTES) - whole;
    Simulator::Schedule(Seconds(wait), &Flow::Write, this);
  }

  void Accept(Ptr<Socket> socket, const Address&) { socket->SetRecvCallback(MakeCallback(&Flow::Read, this)); }

  void Read(Ptr<Socket> socket) {
    for (Ptr<Packet> data; (data = socket->Recv()) && data->GetSize() > 0;) arrived += data->GetSize();
  }
};

}  // namespace rooftop

// The nodes, radios and cables of a mesh, with fixed routes along its uplinks.
#pragma once

#include <ns3/arp-cache.h>
#include <ns3/constant-position-mobility-model.h>
#include <ns3/double.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-interface.h>
#include <ns3/ipv4-l3-protocol.h>
#include <ns3/ipv4-static-routing-helper.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/string.h>
#include <ns3/traffic-control-helper.h>
#include <ns3/txop.h>
#include <ns3/uinteger.h>
#include <ns3/wifi-mac.h>
#include <ns3/wifi-net-device.h>
#include <ns3/yans-wifi-helper.h>

#include "air.h"

namespace rooftop {

/** An interface of a node. */
struct Port {
  Ptr<NetDevice> device;
  uint32_t number;
  Ipv4Address address;

  Ptr<Node> GetNode() const { return device->GetNode(); }
};

struct Uplink {
  Port own, parent;
};

class Mesh {
public:
  /** Radios and foreign networks are numbered together, in the order in which they are added. */
  void AddRadio(int node, int width, bool rts, int tries) {
    WifiHelper wifi;
    wifi.SetStandard(width == 80 ? WIFI_STANDARD_80211ac : WIFI_STANDARD_80211n);
    wifi.SetRemoteStationManager(Driver::GetTypeId().GetName(), "RtsCtsThreshold", UintegerValue(rts ? 0 : 65535));
    const auto card = AddCard(NodeAt(node), wifi, width);
    DynamicCast<Driver>(card->GetRemoteStationManager())->SetTries(tries);
    TrafficControlHelper::Default(4).Install(card);  // fq_codel on each of the four queues
    radioPorts[card] = Open(card);
  }

  /** It waits for quiet air, but hardly backs off, so that the mesh cannot take its share away. */
  void AddForeignNetwork(double busy) {
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
    const auto card = AddCard(BareNode(), wifi, 20);
    card->GetMac()->GetTxop()->SetMinCw(1);
    const auto gaps = CreateObject<ExponentialRandomVariable>();
    gaps->SetAttribute("Mean", DoubleValue(FOREIGN_FRAME_SECONDS / busy));
    BroadcastForEver(card, gaps);
  }

  void AddReach(int from, int to, double dbm, Grasp grasp, double loss) {
    const auto phyOf = [&](int card) { return DynamicCast<Transceiver>(cards.at(card)->GetPhy()); };
    phyOf(from)->Reach(phyOf(to), dbm, grasp, loss);
  }

  void AddAirUplink(int child, int parent, int mcsUp, int mcsDown) {
    const Uplink uplink{radioPorts.at(cards.at(child)), radioPorts.at(cards.at(parent))};
    Befriend(uplink.own, uplink.parent, mcsUp);
    Befriend(uplink.parent, uplink.own, mcsDown);
    directions.insert(directions.end(), {{uplink.parent, uplink.own}, {uplink.own, uplink.parent}});
    Adopt(uplink);
  }

  void AddCableUplink(int child, int parent, int mbps) {
    PointToPointHelper cable;
    cable.SetDeviceAttribute("DataRate", StringValue(std::to_string(mbps) + "Mbps"));
    const auto ends = cable.Install(NodeAt(child), NodeAt(parent));
    TrafficControlHelper::Default().Install(ends);
    Adopt({Open(ends.Get(0)), Open(ends.Get(1))});
  }

  /** Lays the way back to a node. Returns its own port, and that of its gateway as the parent. */
  Uplink RouteTo(int node) {
    const Uplink& first = uplinks.at(NodeAt(node));
    Port top;
    for (auto hop = uplinks.find(NodeAt(node)); hop != uplinks.end(); hop = uplinks.find(top.GetNode())) {
      top = hop->second.parent;
      RoutesOf(top)->AddHostRouteTo(first.own.address, hop->second.own.address, top.number);
    }
    return {first.own, top};
  }

  /**
   * A link aggregates frames only after a handshake, which hidden stations under load may never finish. On a real
   * mesh that is long past, so each direction gets quiet air for it. Returns how long this takes.
   */
  Time ShakeHands() {
    const Time turn = MilliSeconds(10);
    // A foreign network may spoil the first attempt, and ns-3 allows another after 200 ms.
    const Time round = turn * directions.size() + MilliSeconds(250);
    for (size_t place = 0; place < directions.size(); place++) {
      const auto provoke = [from = directions[place].first, to = directions[place].second] {
        // ns-3 begins the handshake when a second frame is waiting.
        for (int n = 0; n < 2; n++) from.device->Send(Create<Packet>(64), to.device->GetAddress(), NOT_IP);
      };
      Simulator::Schedule(turn * (place + 1), provoke);
      Simulator::Schedule(turn * (place + 1) + round, provoke);
    }
    return round * 2;
  }

private:
  /** The EtherType for experiments, which receivers drop. */
  static constexpr uint16_t NOT_IP = 0x88b5;
  /** That many bytes take that long at 6 Mbit/s. */
  static constexpr int FOREIGN_FRAME_BYTES = 1446;
  static constexpr double FOREIGN_FRAME_SECONDS = 0.002;
  /** Just under the -82 dBm from which script.ts lets a preamble be heard, so that rounding loses none. */
  static constexpr double FAINTEST_DBM = -82.05;

  std::map<int, Ptr<Node>> nodes;
  std::vector<Ptr<WifiNetDevice>> cards;
  std::map<Ptr<WifiNetDevice>, Port> radioPorts;
  std::map<Ptr<Node>, Uplink> uplinks;
  std::vector<std::pair<Port, Port>> directions;
  uint32_t lastAddress = Ipv4Address("10.0.0.0").Get();

  static Ptr<Node> BareNode() {
    const auto node = CreateObject<Node>();
    // ns-3 wants every radio to be somewhere.
    node->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
    return node;
  }

  Ptr<Node> NodeAt(int number) {
    if (!nodes.count(number)) {
      InternetStackHelper internet;
      internet.SetRoutingHelper(Ipv4StaticRoutingHelper());
      internet.SetIpv6StackInstall(false);
      internet.Install(nodes[number] = BareNode());
    }
    return nodes[number];
  }

  Ptr<WifiNetDevice> AddCard(Ptr<Node> node, const WifiHelper& wifi, int width) {
    struct Maker : YansWifiPhyHelper {
      Maker() { m_phy.front().SetTypeId(Transceiver::GetTypeId()); }
    } phy;
    // No frame crosses this channel, and its number is of no account: the reaches say who hears whom.
    phy.SetChannel(CreateObject<YansWifiChannel>());
    phy.Set("ChannelSettings", StringValue("{0, " + std::to_string(width) + ", BAND_5GHZ, 0}"));
    phy.Set("CcaSensitivity", DoubleValue(FAINTEST_DBM));
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel", "MinimumRssi", DoubleValue(FAINTEST_DBM));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    return cards.emplace_back(DynamicCast<WifiNetDevice>(wifi.Install(phy, mac, node).Get(0)));
  }

  Port Open(Ptr<NetDevice> device) {
    const auto ip = device->GetNode()->GetObject<Ipv4>();
    const Port port{device, ip->AddInterface(device), Ipv4Address(++lastAddress)};
    ip->AddAddress(port.number, {port.address, "/32"});
    ip->SetUp(port.number);
    return port;
  }

  static Ptr<Ipv4StaticRouting> RoutesOf(const Port& port) {
    return DynamicCast<Ipv4StaticRouting>(port.GetNode()->GetObject<Ipv4>()->GetRoutingProtocol());
  }

  void Adopt(const Uplink& uplink) {
    RoutesOf(uplink.own)->SetDefaultRoute(uplink.parent.address, uplink.own.number);
    uplinks[uplink.own.GetNode()] = uplink;
  }

  /** A lost ARP request would cost a flow a second, which is most of a step. */
  static void Befriend(const Port& port, const Port& peer, int mcs) {
    const auto interface = port.GetNode()->GetObject<Ipv4L3Protocol>()->GetInterface(port.number);
    ArpCache::Entry* known = interface->GetArpCache()->Add(peer.address);
    known->SetMacAddress(peer.device->GetAddress());
    known->MarkPermanent();
    const auto driver = DynamicCast<Driver>(DynamicCast<WifiNetDevice>(port.device)->GetRemoteStationManager());
    driver->SetRate(Mac48Address::ConvertFrom(peer.device->GetAddress()), mcs);
  }

  static void BroadcastForEver(Ptr<NetDevice> card, Ptr<ExponentialRandomVariable> gaps) {
    Simulator::Schedule(Seconds(gaps->GetValue()), [card, gaps] {
      card->Send(Create<Packet>(FOREIGN_FRAME_BYTES), card->GetBroadcast(), NOT_IP);
      BroadcastForEver(card, gaps);
    });
  }
};

}  // namespace rooftop

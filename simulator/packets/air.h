// Radios for ns-3 whose signals come from a table, and not from distances and channel numbers.
#pragma once

#include <ns3/constant-rate-wifi-manager.h>
#include <ns3/interference-helper.h>
#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>
#include <ns3/vht-phy.h>
#include <ns3/wifi-ppdu.h>
#include <ns3/wifi-utils.h>
#include <ns3/yans-wifi-phy.h>

#include <map>
#include <vector>

namespace rooftop {

using namespace ns3;

/** What a radio makes of another's frames. The numbers are those of `GRASP` in script.ts. */
enum class Grasp { Energy = 0, Preamble = 1, Content = 2 };

class Transceiver : public YansWifiPhy {
public:
  static TypeId GetTypeId() {
    static TypeId type = TypeId("rooftop::Transceiver").SetParent<YansWifiPhy>().AddConstructor<Transceiver>();
    return type;
  }

  void Reach(Ptr<Transceiver> receiver, double dbm, Grasp grasp, double loss) {
    reaches.push_back({PeekPointer(receiver), DbmToW(dbm), grasp, loss});
  }

  void StartTx(Ptr<const WifiPpdu> frame, const WifiTxVector&) override {
    // One event serves all receivers. It comes a moment later, so that two radios that pick the same slot collide.
    Simulator::Schedule(MicroSeconds(1), [this, frame] {
      const Time lasts = frame->GetTxDuration();
      for (const auto& [receiver, watts, grasp, loss] : reaches) {
        const bool garbled = grasp == Grasp::Content && loss > 0 && dice->GetValue() < loss;
        receiver->Hear(frame, lasts, watts, garbled ? Grasp::Preamble : grasp);
      }
    });
  }

private:
  struct Reached {
    Transceiver* receiver;
    double watts;
    Grasp grasp;
    double loss;
  };

  std::vector<Reached> reaches;
  Ptr<UniformRandomVariable> dice = CreateObject<UniformRandomVariable>();

  void Hear(Ptr<const WifiPpdu> frame, Time lasts, double watts, Grasp grasp) {
    RxPowerWattPerChannelBand power;
    power[GetBand(GetChannelWidth())] = watts;
    if (grasp == Grasp::Content) {
      StartReceivePreamble(frame, power, lasts);
    } else {
      m_interference->Add(frame, frame->GetTxVector(), lasts, power);
      // Without a frame, ns-3 holds the air busy only above the threshold for raw energy.
      SwitchMaybeToCcaBusy(grasp == Grasp::Preamble ? frame : nullptr);
    }
  }
};

/**
 * A driver whose rate control has settled on one MCS for each peer. It counts a frame's tries itself, since ns-3 3.37
 * neither counts an unanswered RTS nor starts again after an aggregate that got through.
 */
class Driver : public ConstantRateWifiManager {
public:
  static TypeId GetTypeId() {
    static TypeId type = TypeId("rooftop::Driver").SetParent<ConstantRateWifiManager>().AddConstructor<Driver>();
    return type;
  }

  void SetTries(int count) { tries = triesLeft = count; }

  void SetRate(Mac48Address peer, int mcs) {
    const int width = GetPhy()->GetChannelWidth();
    WifiTxVector& rate = rates[peer];
    rate.SetMode(width == 80 ? VhtPhy::GetVhtMcs(mcs) : HtPhy::GetHtMcs(mcs));
    rate.SetPreambleType(width == 80 ? WIFI_PREAMBLE_VHT_SU : WIFI_PREAMBLE_HT_MF);
    rate.SetChannelWidth(width);
    rate.SetGuardInterval(800);
    rate.SetNTx(1);
    rate.SetNss(1);
    rate.SetTxPowerLevel(0);
  }

private:
  std::map<Mac48Address, WifiTxVector> rates;
  int tries = 0;
  int triesLeft = 0;

  WifiTxVector DoGetDataTxVector(WifiRemoteStation* peer, uint16_t) override {
    WifiTxVector rate = rates.at(GetAddress(peer));
    rate.SetAggregation(GetAggregation(peer));
    return rate;
  }

  bool DoNeedRetransmission(WifiRemoteStation*, Ptr<const Packet>, bool) override { return triesLeft > 0; }
  void DoReportDataFailed(WifiRemoteStation*) override { triesLeft--; }
  void DoReportRtsFailed(WifiRemoteStation*) override { triesLeft--; }
  void DoReportFinalDataFailed(WifiRemoteStation*) override { triesLeft = tries; }
  void DoReportFinalRtsFailed(WifiRemoteStation*) override { triesLeft = tries; }
  void DoReportDataOk(WifiRemoteStation*, double, WifiMode, double, uint16_t, uint8_t) override { triesLeft = tries; }
  void DoReportAmpduTxStatus(WifiRemoteStation*, uint16_t acked, uint16_t, double, double, uint16_t, uint8_t) override {
    if (acked) triesLeft = tries;
  }
};

}  // namespace rooftop

// The parts of <linux/nl80211.h> that are used here.

export const COMMAND = {
  getWiphy: 1,
  setWiphy: 2,
  getInterface: 5,
  setInterface: 6,
  getStation: 17,
  newStation: 19,
  deleteStation: 20,
  requestCountry: 27,
  setMeshConfig: 29,
  getCountry: 31,
  getScan: 32,
  triggerScan: 33,
  scanFinished: 34,
  scanAborted: 35,
  joinAdhoc: 43,
  leaveAdhoc: 44,
  getSurvey: 50,
  sendFrame: 59,
  joinMesh: 68,
  leaveMesh: 69,
  abortScan: 114,
};

export const ATTRIBUTE = {
  index: 3,
  name: 4,
  type: 5,
  mac: 6,
  beaconInterval: 12,
  station: 21,
  bands: 22,
  meshId: 24,
  supportedTypes: 32,
  country: 33,
  meshConfig: 35,
  frequency: 38,
  channelType: 39,
  elements: 42,
  maxScanNames: 43,
  scanFrequencies: 44,
  scanNames: 45,
  bss: 47,
  frame: 51,
  ssid: 52,
  maxScanElementBytes: 56,
  fixedFrequency: 60,
  survey: 84,
  coverageClass: 89,
  splitDump: 174,
};

export const INTERFACE_TYPE = { adhoc: 1, mesh: 7 };
export const CHANNEL_TYPE = { legacy: 0, ht20: 1 };
export const BAND = { frequencies: 1, htCapabilities: 4 };
export const FREQUENCY = { megahertz: 1, disabled: 2, listenOnly: 3, radar: 5, no20Megahertz: 16 };
export const BSS = { bssid: 1, frequency: 2, capability: 5, elements: 6, signal: 7, status: 9, age: 10 };
export const STATION = {
  idle: 1,
  bytesReceived: 2,
  peering: 6,
  signal: 7,
  rate: 8,
  packetsSent: 10,
  retries: 11,
  failed: 12,
  averageSignal: 13,
  bytesReceivedWide: 23,
};
export const PEERING_ESTABLISHED = 4;
export const RATE = { narrow: 1, wide: 5 };
export const SURVEY = { frequency: 1, noise: 2, time: 4, busy: 5, sending: 8, ownCell: 11 };
export const MESH_CONFIG = { maxPeers: 4, forwarding: 19, peerTimeout: 28, directOnly: 30 };

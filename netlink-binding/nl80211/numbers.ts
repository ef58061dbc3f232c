// The parts of <linux/nl80211.h> that are used here.

export const COMMAND = {
  /** The kernel never sends this one, so it stands for events that were dropped. */
  eventsLost: 0,
  getWiphy: 1,
  setWiphy: 2,
  getInterface: 5,
  setInterface: 6,
  newInterface: 7,
  deleteInterface: 8,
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
  countryChanged: 36,
  beaconOpenedChannel: 42,
  joinAdhoc: 43,
  leaveAdhoc: 44,
  getSurvey: 50,
  claimFrames: 58,
  sendFrame: 59,
  joinMesh: 68,
  leaveMesh: 69,
  setMulticastRate: 92,
  radar: 94,
  channelSwitchStarted: 110,
  cardCountryChanged: 113,
  abortScan: 114,
};

export const ATTRIBUTE = {
  wiphy: 1,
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
  rules: 34,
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
  rtsThreshold: 64,
  survey: 84,
  coverageClass: 89,
  frameMatch: 91,
  powerSetting: 97,
  power: 98,
  multicastRate: 107,
  combinations: 120,
  features: 143,
  radarRegion: 146,
  scanFlags: 158,
  width: 159,
  centre: 160,
  radarEvent: 168,
  splitDump: 174,
  handlesRadar: 191,
  moreFeatures: 217,
};

export const INTERFACE_TYPE = { adhoc: 1, client: 2, accessPoint: 3, monitor: 6, mesh: 7, groupOwner: 9 };
export const CHANNEL_TYPE = { legacy: 0, ht20: 1 };
export const WIDTH = { 20: 1, 40: 2, 80: 3 };
export const BAND = { frequencies: 1, htCapabilities: 4, vhtCapabilities: 8 };
export const FREQUENCY = {
  megahertz: 1,
  disabled: 2,
  listenOnly: 3,
  radar: 5,
  mostPower: 6,
  radarState: 7,
  no40Below: 9,
  no40Above: 10,
  no80: 11,
  checkTime: 13,
  indoor: 14,
  no20Megahertz: 16,
};
/** Bit numbers, in `features` and in `moreFeatures`. */
export const FEATURE = { htAdhoc: 1 };
export const MORE_FEATURES = { vhtAdhoc: 0, radarInFirmware: 25 };
export const COMBINATION = { limits: 1, radarWidths: 5, radarRegions: 6 };
export const LIMIT = { types: 2 };
export const RULE = { flags: 1, fromKilohertz: 2, toKilohertz: 3, eirp: 6 };
export const RULE_FLAG = { indoor: 0x8 };
export const RADAR_REGION = { none: 0, etsi: 2 };
export const RADAR_STATES = ['unchecked', 'closed', 'clear'] as const;
export const RADAR_EVENT = { detected: 0, checkFinished: 1 };
export const POWER_SETTING = { automatic: 0, limited: 1 };
export const SCAN_FLAG = { flush: 0x2, accessPoint: 0x4 };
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
export const MESH_CONFIG = { maxPeers: 4, opensPeerings: 7, forwarding: 19, peerTimeout: 28, directOnly: 30 };

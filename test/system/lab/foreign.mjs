import { Box } from './box.mjs';

const frequencyOf = (channel) => (channel <= 13 ? 2407 : 5000) + 5 * channel;

/** Puts somebody else's network on the air: a radio that beacons as an access point, or is in an ad-hoc or mesh cell. */
export async function addForeignNetwork(vm, { essid, mode, channel, signal = -60 }, heardBy, box) {
  box ??= await Box.create(vm, 'foreign');
  const name = vm.uniqueName('foreign');
  const radio = await vm.air.addRadio(box, name, { pinned: true });
  await vm.air.setSignal(radio, signal);
  await vm.air.connect(...heardBy.map((other) => [radio, other]));
  const frequency = frequencyOf(channel);
  const mac = (await box.readFile(`/sys/class/net/${name}/address`)).trim();
  const [type, ...join] = {
    mesh: ['mp', 'mesh', 'join', essid, 'freq', frequency],
    adhoc: ['ibss', 'ibss', 'join', essid, frequency, 'fixed-freq', mac],
    ap: ['__ap', 'ap', 'start', essid || 'hidden', frequency, 100, 2, 'head', beacon(mac, essid, channel)],
  }[mode === 'unknown' ? 'ap' : mode];
  await box.run(`iw dev ${name} set type ${type}; ip link set ${name} up`);
  await box.run(['iw', 'dev', name, ...join]);
  return { box, radio };
}

/** An open access point's beacon, in hex. With this the kernel beacons by itself, and no hostapd is needed. */
function beacon(mac, essid, channel) {
  const address = Buffer.from(mac.replaceAll(':', ''), 'hex');
  const element = (id, bytes) => Buffer.from([id, bytes.length, ...bytes]);
  return Buffer.concat([
    Buffer.from('80000000ffffffffffff', 'hex'), // frame type, duration, receiver
    address,
    address,
    Buffer.alloc(10), // sequence number, timestamp
    Buffer.from([100, 0, 1, 0]), // interval, capabilities
    element(0, Buffer.from(essid)),
    element(1, [0x8c, 0x98, 0xb0]), // basic rates: 6, 12 and 24 Mbit/s
    element(3, [channel]),
  ]).toString('hex');
}

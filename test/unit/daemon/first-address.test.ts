import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FirstAddress } from '../../../agent/daemon/lan/first-address.js';

const LOBBY = '172.27.3.1/24';
const PLANNED = '10.128.3.1/24';

function lanPort({ held = [] as string[], expectsPlan = false, pool = '10.0.0.0/8', dhcp = true } = {}) {
  const runDir = mkdtempSync(`${tmpdir()}/rooftop-lobby-`);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => (vi.useRealTimers(), rmSync(runDir, { recursive: true })));
  const addresses = new Set(held);
  const kernel = {
    addresses: async () => [...addresses].map((cidr) => ({ cidr })),
    addAddress: async (_, cidr) => addresses.add(cidr),
    deleteAddress: async (_, cidr) => addresses.delete(cidr),
  };
  const host: any = { kernel, config: { node: { runDir }, mesh: { pool } } };
  const first = new FirstAddress(
    host,
    () => expectsPlan,
    () => {},
  );
  first.start();
  const after = async (seconds, planned?) => {
    vi.advanceTimersByTime(seconds * 1000);
    await first.follow({ name: 'eth0', index: 3 } as any, dhcp, planned);
    return first.address;
  };
  const lease = () => writeFileSync(`${runDir}/dnsmasq.leases`, '1800000000 02:00:00:00:00:01 172.27.3.77 phone *\n');
  return { after, lease, addresses };
}

test.each([
  [2, { held: [LOBBY] }, LOBBY],
  [15, {}, LOBBY],
  [45, { expectsPlan: true }, LOBBY],
  [15, { pool: '172.16.0.0/12' }, '10.227.3.1/24'],
  [45, { dhcp: false }, null],
])('with no plan after %d s, a port with %j gets %s', async (seconds, options, address) => {
  const { after } = lanPort(options);
  expect([await after(seconds - 1), await after(1)]).toEqual([null, address]);
});

test('a plan ends the lobby address at once, or after three minutes if a device has a lease there', async () => {
  const unused = lanPort();
  expect([await unused.after(15), await unused.after(1, PLANNED), unused.addresses.size]).toEqual([LOBBY, null, 0]);
  const used = lanPort();
  await used.after(15);
  used.lease();
  expect([await used.after(1, PLANNED), await used.after(179, PLANNED)]).toEqual([LOBBY, LOBBY]);
  expect([await used.after(1, PLANNED), used.addresses.size]).toEqual([null, 0]);
});

test('a planned subnet that looks like a lobby address is left alone', async () => {
  const { after, addresses } = lanPort({ held: ['10.227.3.1/24'] });
  expect([await after(0, '10.227.3.1/24'), addresses.size]).toEqual([null, 1]);
});

// A gateway as it stands in a village: behind its owner's router, with the Internet and a resolver beyond that.
import { Box } from './box.mjs';
import { OUTSIDE } from './mesh.mjs';
import { REPOSITORY } from './paths.mjs';
import { addWire } from './wire.mjs';

/** Every name under it resolves to `OUTSIDE`. */
export const DOMAIN = 'farm.test';

/**
 * Makes the gateway's `outside` box a router at `SUBNET.1`, and puts `OUTSIDE` on a box `internet` beyond it. Cutting
 * `line` leaves the router up. Call it before the mesh starts.
 */
export async function addHomeRouter(gateway, subnet = '192.168.1') {
  const { machine, outside: router } = gateway;
  const internet = await Box.create(machine, 'internet');
  const line = await addWire(machine, [router, 'dsl'], [internet, 'eth0']);
  await internet.run(`ip address add ${OUTSIDE}/32 dev lo; ip address add 203.0.113.1/30 dev eth0`);
  internet.spawn(`exec dnsmasq -k -C /dev/null -z -R --pid-file= -a ${OUTSIDE} --address=/${DOMAIN}/${OUTSIDE}`);
  await router.run(`
    ip address add 203.0.113.2/30 dev dsl
    ip route add default via 203.0.113.1
    sysctl -qw net.ipv4.ip_forward=1
    nft 'table ip nat { chain out { type nat hook postrouting priority 100; oifname dsl masquerade; }; }'`);
  const renumber = async (to) => {
    await router.run(`ip -4 address flush dev eth0; ip address add ${to}.1/24 dev eth0`);
    gateway.bootScript = `
      ip link set wan0 up
      ip -4 address flush dev wan0
      ip address add ${to}.50/24 dev wan0
      ip route add default via ${to}.1 proto dhcp metric 1024`;
    await gateway.run(gateway.bootScript);
  };
  await renumber(subnet);
  return { router, internet, line, renumber };
}

/** Has a client of `Mesh.addLanClient` take a lease, and gives its address. Throws if none is offered. */
export async function takeLease(client) {
  await client.run('ip -4 address flush dev eth0');
  await client.run(`busybox udhcpc -fqn -t 3 -T 1 -i eth0 -s ${REPOSITORY}/test/fixtures/daemon/lease.sh`);
  return (await client.addresses())[0].address;
}

/** Whether a box gets an answer for a name that no cache holds. */
export async function resolves(box) {
  const name = `${box.machine.uniqueName('name')}.${DOMAIN}`;
  const env = { RES_OPTIONS: 'timeout:1 attempts:1' };
  return (await box.attempt(['getent', 'ahostsv4', name], { env })).stdout.startsWith(OUTSIDE);
}

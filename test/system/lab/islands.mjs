// Islands of one mesh, each behind its owner's NAT, and the Internet between them.
import { Box } from './box.mjs';
import { OUTSIDE } from './mesh.mjs';
import { addWire } from './wire.mjs';

/** An Internet with `OUTSIDE` on it, to which nodes get lines. Make it before the mesh starts. */
export async function addInternet(machine) {
  const box = await Box.create(machine, 'internet');
  await box.run(`ip address add ${OUTSIDE}/32 dev lo; sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1`);
  let lines = 0;

  /** The end gets `address`, the second of its subnet, and `address6`. `boot` sets them again. */
  async function lineTo(end, name) {
    const n = lines++;
    const [port, provider, address] = [`line${n}`, `203.0.113.${8 * n + 1}`, `203.0.113.${8 * n + 2}`];
    const line = await addWire(machine, [end, name], [box, port]);
    await box.run(`ip address add ${provider}/29 dev ${port}; ip address add 2001:db8:${n}::1/64 dev ${port} nodad`);
    const boot = `
      ip link set ${name} up
      ip address replace ${address}/29 dev ${name}
      ip address replace 2001:db8:${n}::2/64 dev ${name} nodad
      ip route replace default via ${provider} metric 100
      ip -6 route replace default via 2001:db8:${n}::1`;
    await end.run(boot);
    /** Moves it to the next address of its subnet, and gives that. */
    const renumber = async () => {
      const next = `203.0.113.${8 * n + 3}`;
      await end.run(`ip -4 address flush dev ${name}\n${boot.replace(`${address}/`, `${next}/`)}`);
      return next;
    };
    return { line, port, address, address6: `2001:db8:${n}::2`, boot, renumber };
  }

  return {
    box,
    /** Gives the node `wan0` with a public address. */
    async addPublicLine(node) {
      const line = await lineTo(node, 'wan0');
      node.bootScript = line.boot;
      return line;
    },
    /** Gives the node `wan0` behind a router that picks a new port for each flow, as carriers' do. */
    async addNatLine(node) {
      const router = await Box.create(machine, 'router');
      const line = await lineTo(router, 'dsl');
      await addWire(machine, [node, 'wan0'], [router, 'eth0']);
      await router.run(`
        ip address add 192.168.1.1/24 dev eth0
        sysctl -qw net.ipv4.ip_forward=1
        nft 'table ip nat { chain out { type nat hook postrouting priority 100; oifname dsl masquerade fully-random; }; }'`);
      node.bootScript = `
        ip link set wan0 up
        ip address replace 192.168.1.50/24 dev wan0
        ip route replace default via 192.168.1.1 proto dhcp metric 1024`;
      await node.run(node.bootScript);
      return { ...line, router };
    },
  };
}

/** A node's tunnel interfaces, as `ip -json -s link` gives them. */
export async function tunnelsOf(node) {
  return (await node.json(['ip', '-json', '-s', 'link'])).filter(({ ifname }) => ifname.startsWith('rtun-'));
}

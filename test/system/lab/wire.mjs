import { sleep } from './wait.mjs';

/**
 * Joins interfaces, each given as `[box, name]`, in one Ethernet segment. A switch stands between them, so that `cut`
 * loses every packet while each end still sees a carrier.
 */
export async function addWire(machine, ...ends) {
  const bridge = machine.uniqueName('wire');
  const ports = ends.map(() => machine.uniqueName('port'));
  const batch = (lines) => machine.run(['ip', '-batch', '-'], { input: `${lines.join('\n')}\n` });
  await batch([
    `link add ${bridge} type bridge mcast_snooping 0`,
    ...ends.map(([box, name], i) => `link add ${ports[i]} type veth peer name ${name} netns ${box.namespace}`),
    ...ports.map((port) => `link set ${port} master ${bridge}`),
    // With no address of their own, the switch and its ports stay silent.
    ...[bridge, ...ports].flatMap((name) => [`link set ${name} addrgenmode none`, `link set ${name} up`]),
  ]);
  await Promise.all(ends.map(([box, name]) => box.run(['ip', 'link', 'set', name, 'up'])));
  return {
    ends,
    cut: () => batch(ports.map((port) => `link set ${port} nomaster`)),
    mend: () => batch(ports.map((port) => `link set ${port} master ${bridge}`)),
    /** Takes the carrier from both ends for a moment. */
    async replug() {
      await batch(ports.map((port) => `link set ${port} down`));
      await sleep(2);
      await batch(ports.map((port) => `link set ${port} up`));
    },
    /** Makes the switch drop larger packets, while the ends know nothing of it. */
    narrowTo: (mtu) => batch(ports.map((port) => `link set ${port} mtu ${mtu}`)),
    /** Makes it a slow bridge with one plain queue each way, as a cheap pair of outdoor radios is. */
    slowTo: (mbits, queuedPackets) =>
      machine.run(
        ports
          .flatMap((port) => [
            `tc qdisc add dev ${port} root handle 1: tbf rate ${mbits}mbit burst 4k latency 10ms`,
            `tc qdisc add dev ${port} parent 1:1 pfifo limit ${queuedPackets}`,
          ])
          .join('\n'),
      ),
  };
}

// Houses that fill a gateway's line, and what that does to the others.
import * as lab from '../lab/index.mjs';

const LOAD = `${lab.REPOSITORY}/test/fixtures/daemon/load.mjs`;
const LOAD_PORT = 5002;
const PINGS = 60;

export const LINE = { down: 10, up: 4 };
/** Downloads start with a burst that no queue behind the line can hold back, and the modem takes a while to empty. */
export const SETTLE_SECONDS = { down: 6, up: 2 };

/** Makes the wire from a gateway to the outside a modem with 600 ms of plain queue each way. */
export async function addModem(machine, gate, outside) {
  const links = await machine.json(['ip', '-json', 'link']);
  const portOf = async (box, name) => {
    const [{ link_index: peer }] = await box.json(['ip', '-json', 'link', 'show', name]);
    return links.find(({ ifindex }) => ifindex === peer).ifname;
  };
  const [down, up] = await Promise.all([portOf(gate, 'wan0'), portOf(outside, 'eth0')]);
  const queue = (port, mbits) => `qdisc add dev ${port} root tbf rate ${mbits}mbit burst 8k latency 600ms\n`;
  await machine.run(['tc', '-batch', '-'], { input: queue(down, LINE.down) + queue(up, LINE.up) });
}

/** TCP sizes its bursts by the round trip. The lab's microseconds would give 64 kB, as no way over the Internet does. */
export const SMALL_BURSTS = 'ip link set eth0 gso_max_segs 1';

export const serveLoad = (outside) => outside.serve(`${SMALL_BURSTS}; exec node ${LOAD} serve`, LOAD_PORT);

/** Starts a flow from each address. `during` gives the Mbit/s of each while something else is done. */
export async function startFlows(box, direction: 'down' | 'up', sources: string[], settleSeconds = 2) {
  const client = box.spawn(['node', LOAD, 'flows', direction, lab.OUTSIDE, ...sources]);
  const lines = () => client.stdout.split('\n').slice(0, -1);
  const latest = (): number[] => lines().at(-1)?.split(' ').map(Number) ?? [0];
  const wait = (what, check) => lab.waitFor(what, check, { seconds: 60, every: 0.05, explain: () => client.output });
  await wait('every flow to start', () => latest().every((value) => value > 0));
  const warm = lines().length + 4 * settleSeconds;
  await wait('the flows to settle', () => lines().length >= warm);
  return {
    async during<Result>(work: () => Promise<Result>): Promise<[number[], Result]> {
      const [from, ...before] = latest();
      const result = await work();
      const [until, ...after] = latest();
      return [after.map((bytes, flow) => (bytes - before[flow]) / 125 / (until - from)), result];
    },
    stop: () => client.kill('SIGTERM'),
  };
}

/** In ms: the round trip that nine in ten packets of a call's size keep to, over three seconds. A lost one is endless. */
export async function roundTrip(box, from: string): Promise<number> {
  const { stdout } = await box.attempt(`ping -n -c ${PINGS} -i 0.05 -s 160 -W 2 -I ${from} ${lab.OUTSIDE}`);
  const times = Array.from(stdout.matchAll(/time=([\d.]+)/g), ([, ms]) => Number(ms)).sort((a, b) => a - b);
  return times[0.9 * PINGS - 1] ?? Infinity;
}

export const sum = (rates: number[]) => rates.reduce((total, rate) => total + rate, 0);

export function note(what: string, figures: Record<string, number>) {
  if (process.env.LAB_LOGS)
    console.log(
      what,
      JSON.stringify(figures, (_, value) => value?.toFixed?.(1) ?? value),
    );
}

// Houses that fill a gateway's line, and what that does to the others.
import * as lab from '../lab/index.mjs';

const LOAD = `${lab.REPOSITORY}/test/fixtures/daemon/load.mjs`;
const PINGS = 60;

export const LINE = { down: 10, up: 4 };

/** Puts a modem with more than half a second of plain queue each way between the two ends of a wire. */
export async function addModem(machine, gate, outside) {
  const portOf = async (box, name) => {
    const [{ link_index }] = await box.json(['ip', '-json', 'link', 'show', name]);
    return (await machine.json('ip -json link')).find(({ ifindex }) => ifindex === link_index).ifname;
  };
  const [down, up] = await Promise.all([portOf(gate, 'wan0'), portOf(outside, 'eth0')]);
  await machine.run(`
    tc qdisc add dev ${down} root tbf rate ${LINE.down}mbit burst 8k latency 600ms
    tc qdisc add dev ${up} root tbf rate ${LINE.up}mbit burst 8k latency 600ms`);
}

export async function serveLoad(outside) {
  const server = outside.spawn(['node', LOAD, 'serve']);
  await lab.waitFor('the far end', () => server.stdout.includes('listening'), { seconds: 60, every: 0.1 });
}

/** Starts a flow from each address. `during` gives the Mbit/s of each while something else is done. */
export async function startFlows(box, direction: 'down' | 'up', sources: string[]) {
  const client = box.spawn(['node', LOAD, 'flows', direction, lab.OUTSIDE, ...sources]);
  const lines = () => client.stdout.split('\n').slice(0, -1);
  const latest = (): number[] => lines().at(-1)?.split(' ').map(Number) ?? [0];
  const wait = (what, check) => lab.waitFor(what, check, { seconds: 60, every: 0.05, explain: () => client.output });
  await wait('every flow to start', () => latest().every((value) => value > 0));
  // TCP starts with a burst that no queue behind the line can hold back.
  const warm = lines().length + 8;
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
  if (process.env.LAB_LOGS) console.log(what, JSON.stringify(figures, (_, value) => value?.toFixed?.(1) ?? value));
}

import { revocationOf } from '../../agent/identity/members.js';
import type { Random } from '../../modules/random.js';
import type { Card } from '../../simulator/air/card.js';
import { rebootLoop } from '../../simulator/scenario/generate-weather.js';
import type { ScenarioEvent, Weather } from '../../simulator/scenario/scenario.js';
import type { Simulation } from '../../simulator/simulation.js';
import { pick } from '../pick.js';

export interface Mishap {
  what: string;
  /** For one that takes its own time, the second at which it is over. */
  until?: number;
}

/** Far rougher and faster than real weather, so that paths fail and return within the minutes that a run lasts. */
function gale({ hosts, seconds }: Simulation, random: Random): Weather[] {
  return hosts.flatMap((host, node) => {
    const heard = new Set(host.cards.flatMap(({ reaches }) => reaches.map(({ to }) => to.node)));
    return [...heard]
      .filter((other) => other > node)
      .map((other): Weather => ({
        between: [host.name, hosts[other].name],
        waves: [[1 + 7 * random(), 10 + 200 * random(), 2 * Math.PI * random()]],
        dips: random() < 0.3 ? [{ at: seconds + 60 * random(), lasts: 20 + 200 * random(), dB: 30 * random() }] : [],
      }));
  });
}

/** Ends what no mesh could be quiet in, and brings back every gateway's Internet. */
export function endPassingMishaps(simulation: Simulation): void {
  simulation.setWeather([]);
  simulation.air.multicastLoss = null;
  for (const host of simulation.hosts) if (!host.upstream) host.setUpstream(true);
}

/** Makes one random thing go wrong, or right again, and says what. */
export function causeMishap(simulation: Simulation, random: Random): Mishap {
  const { hosts, air } = simulation;
  const host = pick(hosts, random);
  const { name } = host;
  const card = pick(host.cards, random);
  const gateway = pick(
    hosts.filter(({ config }) => config.node.gateway),
    random,
  );
  const revived = pick(hosts.filter(({ powered }) => !powered).concat(host), random).name;
  const pair = (wanted: (card: Card, to: Card, cut: boolean) => boolean): [string, string] | null => {
    const cards = hosts.flatMap((each) => each.cards);
    const paths = cards.flatMap((from) =>
      from.reaches.filter(({ to, cut }) => wanted(from, to, cut)).map(({ to }) => [from, to]),
    );
    const ends = paths.length > 0 ? pick(paths, random) : null;
    return ends && [hosts[ends[0].node].name, hosts[ends[1].node].name];
  };
  const at = simulation.seconds;
  const event = (what: ScenarioEvent): string => {
    simulation.apply(what);
    return JSON.stringify({ ...what, at: undefined });
  };
  const loop = (node: string): Mishap => {
    const [off, on, cycles] = [2 + 40 * random(), 5 + 85 * random(), 3 + 4 * random()].map(Math.floor);
    simulation.schedule(rebootLoop(node, { from: at, off, on, cycles }));
    return { what: `${node} reboots ${cycles} times: ${off} s off, ${on} s on`, until: at + cycles * (off + on) };
  };

  const mishaps: (() => Mishap | string | null)[] = [
    () => event({ at, down: name }),
    () => event({ at, down: gateway.name }),
    () => loop(random() < 0.3 ? gateway.name : name),
    () => event(gateway.upstream ? { at, offline: gateway.name } : { at, online: gateway.name }),
    () => {
      simulation.setWeather(gale(simulation, random));
      return { what: 'a gale moves every path', until: at + 60 + 240 * random() };
    },
    () => {
      air.multicastLoss = { share: 0.05 + 0.3 * random(), burst: 0.2 + 1.8 * random() };
      return { what: `multicast is lost: ${JSON.stringify(air.multicastLoss)}`, until: at + 60 + 240 * random() };
    },
    () => event({ at, up: revived }),
    () => event({ at, up: revived, wiped: true }),
    () => {
      const cut = pair((from, to) => from.loaded && from.cell === to.cell);
      return cut && event({ at, cut });
    },
    () => {
      const mend = pair((_from, _to, cut) => cut);
      return mend && event({ at, mend });
    },
    () => {
      Object.assign(air.weather, { loss: 0.3 * random(), duplicates: 0.1 * random(), reordering: 0.1 * random() });
      return `packets suffer ${JSON.stringify(air.weather)}`;
    },
    () => {
      // One bad channel a card, out of at least three, leaves any two cards one to share.
      if (card.faults.refuses.size + card.faults.ignores.size > 0) return null;
      const channel = pick(card.radio?.channels ?? [], random);
      // No agent can keep a card lawful that sends on a channel of its own choosing.
      const kind = random() < 0.7 || card.radio?.rules?.some(({ eirp }) => eirp !== null) ? 'refuses' : 'ignores';
      card.faults[kind].add(channel);
      return `${name}/${card.label} ${kind} channel ${channel}`;
    },
    () => {
      const step = Math.round((2 * random() - 1) * 10 ** (3 + 6 * random()));
      host.stepClock(step);
      return `the clock of ${name} steps by ${step} ms`;
    },
    () => {
      if (!host.powered) return null;
      host.startAgent();
      return `the agent of ${name} restarts`;
    },
    () => {
      const snapshot = host.agent?.snapshot(host.now);
      if (!snapshot?.identity?.enforced) return null;
      const { order } = revocationOf(snapshot, simulation.operator, `unused code ${at}`, true);
      host.agent?.publishSettings(host.now, Buffer.from(order.document, 'base64'));
      host.drain();
      return `the secrets change, by an order given on ${name}`;
    },
    () => {
      card.faults.deaf = random() < 0.5 ? 'rejoin' : 'reset';
      simulation.stir();
      return `${name}/${card.label} goes deaf until a ${card.faults.deaf}`;
    },
  ];
  const radar = (): string | null => {
    const { channel } = card;
    if (!channel || !card.detector.check) return null;
    const hearers = random() < 0.5 ? [card] : host.cards;
    return event({ at, radar: [channel], heardBy: hearers.map(({ label }) => `${name}/${label}`) });
  };
  if (card.radio?.rules?.some((rule) => rule.radar)) mishaps.push(radar, radar, radar, radar);
  for (;;) {
    const done = pick(mishaps, random)();
    if (done !== null) return typeof done === 'string' ? { what: done } : done;
  }
}

import { DEFAULT_CHANNELS } from '../../agent/config/radio-values.js';
import type { HeardPath } from '../../agent/daemon/control/client.js';
import type { NodeView, RadioView, Snapshot } from '../../agent/topology/snapshot.js';
import { bandOf, USABLE_DBM, WIDTHS, type Band } from '../../modules/radio-model.js';
import { UNKNOWN_COUNTRY } from '../../simulator/scenario/parse-scenario.js';
import { limitsIn } from '../../simulator/law/regdb.js';
import type {
  ForeignNetwork,
  Scenario,
  ScenarioLimit,
  ScenarioNode,
  ScenarioRadio,
} from '../../simulator/scenario/scenario.js';
import { count } from '../../web/model/words.js';

/** For a driver that reports no signal: a middling link. */
const ASSUMED_DBM = -75;
/** The longest node name, in bytes. */
const NAME_BYTES = 63;

interface Radio {
  /** `node/radio`, as the scenario names it. */
  label: string;
  band: Band | 'wired';
  view: RadioView;
}

/** The live mesh as the simulator would model it. `notes` say where the model departs from what was measured. */
export function toScenario(
  snapshot: Snapshot,
  heard: HeardPath[],
  country: string | null,
): { scenario: Scenario; notes: string[] } {
  const notes: string[] = [];
  const online = snapshot.nodes.filter((node) => node.online);
  const lost = snapshot.nodes.filter((node) => !node.online).map((node) => node.name);
  if (lost.length > 0) notes.push(`left out ${count(lost.length, 'lost node')}: ${lost.join(', ')}`);

  const channels = [...new Set(online.flatMap((node) => node.radios.flatMap((radio) => radio.channels)))].sort(
    (a, b) => a - b,
  );
  const lawful = online.every((node) => node.radios.every(({ mode, gain }) => mode === 'wired' || gain != null));
  const limits = lawful && country !== null && channels.length > 0 ? limitsIn(country, channels) : null;

  // Paths name their ends by node id, or by node name.
  const radios = new Map<string, Radio>();
  const nodes = online.map((node): ScenarioNode => {
    const name = uniqueName(node, online);
    if (name !== node.name) notes.push(`renamed ${node.name} to ${name}, since a scenario needs distinct names`);
    const own = node.radios.map((view) => ({ label: `${name}/${view.name}`, band: bandOfRadio(view), view }));
    for (const radio of own) for (const key of [node.name, node.id]) radios.set(`${key}/${radio.view.name}`, radio);
    return {
      name,
      ...node.location,
      ...(node.gateway && { gateway: true }),
      ...(node.line?.speed && { speed: `${node.line.speed.down}/${node.line.speed.up}` }),
      ...(node.line?.backup && { backup: true }),
      radios: own.map(({ view, band }) => ({
        name: view.name,
        band,
        ...(view.tunnel && { tunnel: view.tunnel.roundTrip }),
        ...(limits && antennaOf(view, limits)),
      })),
      ...(node.access && {
        access: node.access.map(({ name, channels }) => ({ name, band: bandOf(channels[0] ?? 1) })),
      }),
    };
  });

  const pairs = new Map<string, { a: string; b: string; signal: number | null; wired: boolean }>();
  for (const { a, b, signal } of heard) {
    const [from, to] = [radios.get(a), radios.get(b)];
    if (!from || !to || from === to || from.band !== to.band) continue;
    const key = [from.label, to.label].sort().join('\n');
    pairs.set(key, { a: from.label, b: to.label, signal, wired: from.band === 'wired' });
  }
  const air = [...pairs.values()].filter(({ wired }) => !wired);
  const wires = [...pairs.values()].flatMap(({ a, b, wired }) => (wired ? { a, b } : []));
  const unmeasured = air.filter(({ signal }) => signal === null).length;
  if (unmeasured > 0) notes.push(`assumed ${ASSUMED_DBM} dBm for ${count(unmeasured, 'path')} with no signal reading`);

  const all = [...new Set(radios.values())];
  // A snapshot does not say how wide a card could go, so the widest link stands for what all can do.
  const widest = Math.max(20, ...all.map(({ view }) => view.width ?? 20));
  const self = online.find(({ id }) => id === snapshot.self);
  const scenario: Scenario = {
    name: snapshot.domain,
    about: `Saved by rooftop snapshot on ${self?.name ?? snapshot.self}.`,
    country: country ?? UNKNOWN_COUNTRY,
    channels: channels.length > 0 ? channels : [...DEFAULT_CHANNELS],
    ...(limits && { limits }),
    ...(widest > 20 && { widths: WIDTHS.filter((width) => width <= widest) }),
    nodes,
    paths: air.map(({ a, b, signal }) => ({
      a,
      b,
      rssi: Math.min(0, Math.max(-120, Math.round(signal ?? ASSUMED_DBM))),
    })),
    ...(wires.length > 0 && { wires }),
    foreign: foreignNetworks(all),
    events: [],
  };
  return { scenario, notes };
}

function antennaOf(
  { gain, highestPower, channels }: RadioView,
  limits: Record<number, ScenarioLimit>,
): Partial<ScenarioRadio> {
  if (gain == null) return {};
  return {
    gain,
    radar: channels.some((channel) => limits[channel]?.radar),
    ...(highestPower != null && { power: highestPower }),
  };
}

function uniqueName(node: NodeView, all: NodeView[]): string {
  const twins = all.filter(({ name }) => name === node.name).length > 1;
  if (!twins) return node.name;
  const letters = [...node.name];
  while (Buffer.byteLength(`${letters.join('')}-${node.id}`) > NAME_BYTES) letters.pop();
  return `${letters.join('')}-${node.id}`;
}

function bandOfRadio({ mode, channel, channels }: RadioView): Band | 'wired' {
  return mode === 'wired' ? 'wired' : bandOf(channel ?? channels[0] ?? 1);
}

/** The mesh carries how busy each channel is at each radio, but not who makes it so. One network stands for each level. */
function foreignNetworks(radios: Radio[]): ForeignNetwork[] {
  const networks = new Map<string, ForeignNetwork>();
  for (const { label, view } of radios) {
    for (const { channel, share } of view.busy) {
      const percent = Math.round(share * 100);
      if (percent === 0) continue;
      const essid = `foreign-${channel}-${percent}`;
      if (!networks.has(essid)) networks.set(essid, { essid, mode: 'ap', channel, busy: percent / 100, heardBy: {} });
      networks.get(essid)!.heardBy[label] = USABLE_DBM + 10;
    }
  }
  return [...networks.values()];
}

import { describe, expect, it } from 'vitest';
import { defaultConfig } from '../../../agent/config/load.js';
import type { Snapshot } from '../../../agent/topology/snapshot.js';
import { toScenario } from '../../../cli/snapshot/to-scenario.js';
import { USABLE_DBM } from '../../../modules/radio-model.js';
import { parseScenario } from '../../../simulator/scenario/parse-scenario.js';
import { readJsonScenario } from '../../fixtures/scenario-file.js';
import { Simulation } from '../../../simulator/simulation.js';
import { madeSnapshot } from '../../fixtures/web/snapshots.js';
import { european, lawful } from '../simulator/sites.js';

function convert(snapshot: Snapshot, country: string | null = 'NZ') {
  const heard = snapshot.links.flatMap(({ a, b, signal }) => {
    const [from, to] = [a, b].map(({ node, radio }) => `${node}/${radio}`);
    return [
      { a: from, b: to, signal, wired: false },
      { a: to, b: from, signal, wired: false },
    ];
  });
  const { scenario, notes } = toScenario(snapshot, heard, country);
  return { scenario: parseScenario(JSON.stringify(scenario), 'saved.json'), notes };
}

describe('a live mesh saved as a scenario', () => {
  it("keeps a gateway's line", () => {
    const snapshot = madeSnapshot(2);
    snapshot.nodes[0].line = { speed: { down: 50, up: 2.5 }, backup: true };
    expect(convert(snapshot).scenario.nodes[0]).toMatchObject({ speed: '50/2.5', backup: true });
  });

  it('keeps nodes, places, signals and foreign airtime, and says which nodes it left out', () => {
    const snapshot = madeSnapshot(5);
    const { scenario, notes } = convert(snapshot);
    expect(scenario.nodes.map(({ name }) => name)).toEqual(['roof-00', 'roof-01', 'roof-02', 'roof-03']);
    expect(scenario.nodes[0]).toMatchObject({ gateway: true, lat: expect.closeTo(snapshot.nodes[0].location!.lat, 5) });
    expect(scenario.paths.map(({ rssi }) => rssi)).toEqual(
      snapshot.links.flatMap(({ state, signal }) => (state === 'down' ? [] : signal)),
    );
    expect(scenario.foreign).toMatchObject([
      { channel: 40, busy: 0.3, heardBy: { 'roof-00/wlan0': expect.any(Number) } },
    ]);
    expect(notes).toEqual(['left out 1 lost node: roof-04']);
  });

  it('gives back the site that a simulated mesh measured', async () => {
    const site = readJsonScenario('etc/scenarios/five-farms.json');
    site.foreign = [{ essid: 'farm', mode: 'ap', channel: 6, busy: 0.4, heardBy: { 'north/wlan0': -60 } }];
    const simulation = await Simulation.create(site, { seed: 1, config: defaultConfig([]) });
    await simulation.runUntil(200);
    const { agent, now } = simulation.host('gate');
    const { scenario } = toScenario(simulation.snapshot(), agent!.heardPaths(now), 'NZ');
    await simulation.close();

    expect(scenario.channels).toEqual(site.channels);
    for (const { lat, lon, ...node } of site.nodes) {
      const radios = node.radios.map((radio) => ({ ...radio, gain: 0, radar: false, power: 17 }));
      expect(scenario.nodes).toContainEqual({
        ...node,
        radios,
        lat: expect.closeTo(lat!, 4),
        lon: expect.closeTo(lon!, 4),
      });
    }
    // Readings wander by 2 dB, and a path too weak to use may go unheard.
    for (const { a, b, rssi } of site.paths.filter((path) => path.rssi >= USABLE_DBM)) {
      const saved = scenario.paths.find((path) => [a, b].includes(path.a) && [a, b].includes(path.b));
      expect(Math.abs(saved!.rssi - rssi)).toBeLessThanOrEqual(2);
    }
    expect(scenario.foreign).toMatchObject([{ channel: 6, busy: expect.closeTo(0.4, 1) }]);
  });

  it("keeps the country's limits, and signals as they are at each radio's highest lawful power", async () => {
    const mesh = await lawful(european(['gate/0 a/0 -55'], { gain: 19 }), 200);
    const { agent, now } = mesh.host('gate');
    const { scenario } = toScenario(mesh.snapshot(), agent!.heardPaths(now), 'ES');
    expect(scenario.limits![100]).toMatchObject({ eirp: 26, radar: true });
    expect(scenario.nodes[0].radios).toMatchObject([{ gain: 19, radar: true, power: 7 }]);
    expect(scenario.paths).toMatchObject([{ rssi: expect.closeTo(-65, -0.5) }]);
  });

  it('allows the widths that the mesh uses, and no wider', () => {
    const snapshot = madeSnapshot(2);
    expect(convert(snapshot).scenario.widths).toBeUndefined();
    snapshot.nodes[1].radios[0].width = 40;
    expect(convert(snapshot).scenario.widths).toEqual([20, 40]);
  });

  it('tells apart two nodes of one long name', () => {
    const snapshot = madeSnapshot(2);
    for (const node of snapshot.nodes) node.name = 'ü'.repeat(31);
    const { scenario } = convert(snapshot, null);
    expect(scenario.nodes.map(({ name }) => name.slice(-10))).toEqual(['ü-a0000000', 'ü-a0000001']);
    expect(scenario.paths).toHaveLength(snapshot.links.length);
  });

  it('makes wires of wired links, and says when it has to assume a signal', () => {
    const snapshot = madeSnapshot(2);
    snapshot.links = [{ ...snapshot.links[0], signal: null }];
    expect(convert(snapshot).notes).toEqual(['assumed -75 dBm for 1 path with no signal reading']);
    for (const node of snapshot.nodes) {
      for (const radio of node.radios) Object.assign(radio, { mode: 'wired', channel: null, channels: [], busy: [] });
    }
    const { scenario, notes } = convert(snapshot);
    expect([scenario.paths.length, scenario.wires?.length, notes]).toEqual([0, 1, []]);
  });
});

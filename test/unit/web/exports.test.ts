import { readFileSync } from 'node:fs';
import Ajv from 'ajv-draft-04';
import { describe, expect, it } from 'vitest';
import { FORMATS } from '../../../web/exports/formats.js';
import { toMeshviewer } from '../../../web/exports/meshviewer.js';
import { rooftop, scratch } from '../../fixtures/dashboard/rig.js';
import { meshviewer, networkGraph } from '../../fixtures/web/readers.js';
import { HOSTILE_ESSID, HOSTILE_NAME, hostileSnapshot, madeSnapshot } from '../../fixtures/web/snapshots.js';

const parsed = async (format: keyof typeof FORMATS, snapshot = madeSnapshot(5)) =>
  JSON.parse(await FORMATS[format].render(snapshot));
const samples = [madeSnapshot(1), madeSnapshot(60), hostileSnapshot()];

describe('NetJSON', () => {
  it('keeps the rules of a NetworkGraph', async () => {
    for (const snapshot of samples) {
      const graph = networkGraph.parse(await parsed('netjson', snapshot));
      expect(graph.nodes.map(({ id }) => id)).toEqual(snapshot.nodes.map(({ id }) => id));
      expect(graph.links).toHaveLength(snapshot.links.filter(({ state }) => state !== 'down').length);
    }
  });

  // The published file carries no licence, so it is not kept here.
  it.runIf(process.env.NETJSON_SCHEMA)('is valid against the schema file that NETJSON_SCHEMA names', async () => {
    const schema = JSON.parse(readFileSync(process.env.NETJSON_SCHEMA!, 'utf8'));
    const validate = new Ajv({ strict: false }).compile(schema);
    for (const snapshot of samples) expect(validate(await parsed('netjson', snapshot)) || validate.errors).toBe(true);
    expect(validate({ ...(await parsed('netjson')), links: [{ source: 'a' }] })).toBe(false);
  });

  it('gives a link the cost of its interface', async () => {
    const { links } = await parsed('netjson');
    expect(links.find(({ properties }) => properties.role === 'uplink')).toMatchObject({
      source: 'a0000001',
      target: 'a0000000',
      cost: 25,
      cost_text: '65 Mbit/s',
    });
  });

  it.each([
    ['dead-link', []],
    ['parallel', ['backup', 'uplink']],
  ])('lists only working links, with the uplink last of its pair: %s', async (name, roles) => {
    const [scenario, out] = [new URL(`../../fixtures/web/netjson-${name}-a.json`, import.meta.url), scratch()('out')];
    await rooftop(['sim', scenario.pathname, '--seconds', '330', '--out', out]);
    const { links } = JSON.parse(readFileSync(`${out}/topology.json`, 'utf8'));
    expect(links.map(({ properties }) => properties.role)).toEqual(roles);
  });
});

describe('meshviewer.json', () => {
  it('has each field that Meshviewer reads, and no other', async () => {
    for (const snapshot of samples) {
      expect(meshviewer.parse(await parsed('meshviewer', snapshot)).nodes).toHaveLength(snapshot.nodes.length);
    }
  });

  it('names the gateway and the next hop, dates the start, and leaves out links that are down', () => {
    const { timestamp, nodes, links } = meshviewer.parse(toMeshviewer(madeSnapshot(5), Date.UTC(2030, 0, 2, 12)));
    expect(timestamp).toBe('2030-01-02T12:00:00+0000');
    expect(nodes[3]).toMatchObject({
      node_id: '0200a0000003',
      mac: '02:00:a0:00:00:03',
      gateway: '0200a0000000',
      gateway_nexthop: '0200a0000002',
      uptime: '2030-01-02T10:48:20+0000',
    });
    expect(nodes[4].is_online).toBe(false);
    expect(links.map(({ source }) => source)).not.toContain(nodes[4].node_id);
  });
});

describe('after a fault', () => {
  /** The line of roof-00 is down; roof-03 has moved to roof-01, which is a gateway too. */
  const snapshot = madeSnapshot(5);
  const [dead, other, cutOff, moved] = snapshot.nodes;
  const cause = { code: 'line-down', node: dead.id, message: 'the line of roof-00 is down' } as const;
  Object.assign(other, { gateway: true, upstream: true, via: null });
  Object.assign(moved, { via: { radio: 'wlan1', node: other.id, toRadio: 'wlan1' } });
  Object.assign(cutOff, { via: null, internet: { online: false, measured: true, cause } });
  snapshot.local.lan = { downloaded: 900, uploaded: 80, clients: 3 };
  snapshot.local.system = { load: 0.4, cores: 2, memory: 0.25 };

  it('Meshviewer gets the real route, and clients, load and memory only where they are known', async () => {
    const { nodes } = await parsed('meshviewer', snapshot);
    expect(nodes[0]).toMatchObject({ clients: 3, loadavg: 0.4, nproc: 2, memory_usage: 0.25 });
    expect(nodes[3]).toMatchObject({ gateway: `0200${other.id}`, gateway_nexthop: `0200${other.id}` });
    expect(Object.keys(nodes[2]).filter((key) => /clients|load|memory|nproc|first|^gateway/.test(key))).toEqual([]);
  });

  it('the metrics say who has no Internet and why, and count the LAN', async () => {
    expect((await FORMATS.prometheus.render(snapshot)).split('\n')).toEqual(
      expect.arrayContaining([
        'rooftop_node_internet_up{node="roof-02",id="a0000002"} 0',
        'rooftop_node_internet_up{node="roof-03",id="a0000003"} 1',
        'rooftop_node_internet_fault{node="roof-02",id="a0000002",cause="line-down",at="roof-00"} 1',
        'rooftop_node_hops{node="roof-03",id="a0000003"} 1',
        'rooftop_lan_downloaded_bytes_total 900',
      ]),
    );
  });

  it.each(['svg', 'dot'] as const)('the %s picture has the house in red, with the cause', async (format) => {
    const card = (await FORMATS[format].render(snapshot)).split('\n').find((line) => line.includes('no Internet'));
    expect(card).toMatch(/#fdeceb.*roof-02.*no Internet · the line of roof-00 is down/);
  });
});

describe('GeoJSON', () => {
  const placed = async (...locations: ({ lat: number; lon: number } | null)[]) => {
    const snapshot = madeSnapshot(2);
    snapshot.nodes.forEach((node, index) => (node.location = locations[index]));
    return (await parsed('geojson', snapshot)).features.map((feature: any) => feature.geometry).slice(0, 3);
  };

  it('puts longitude first', async () => {
    expect(await placed({ lat: -37, lon: 175 }, { lat: -38, lon: 176 })).toEqual([
      { type: 'Point', coordinates: [175, -37] },
      { type: 'Point', coordinates: [176, -38] },
      {
        type: 'LineString',
        coordinates: [
          [176, -38],
          [175, -37],
        ],
      },
    ]);
  });

  it('keeps a node with no position, without a geometry', async () => {
    expect(await placed({ lat: 0, lon: 0 }, null)).toEqual([{ type: 'Point', coordinates: [0, 0] }, null, null]);
  });

  it('cuts a link at the 180th meridian', async () => {
    const [, , link] = await placed({ lat: -16, lon: 179.5 }, { lat: -17, lon: -179.5 });
    expect(link.coordinates).toEqual([
      [
        [-179.5, -17],
        [-180, -16.5],
      ],
      [
        [180, -16.5],
        [179.5, -16],
      ],
    ]);
  });
});

describe('the metrics', () => {
  it('report nodes, links and traffic, and leave out what is not known', async () => {
    const lines = (await FORMATS.prometheus.render(madeSnapshot(5))).split('\n');
    expect(lines).toEqual(
      expect.arrayContaining([
        'rooftop_node_up{node="roof-00",id="a0000000"} 1',
        'rooftop_node_up{node="roof-04",id="a0000004"} 0',
        'rooftop_node_hops{node="roof-03",id="a0000003"} 2',
        'rooftop_warnings{code="weak-link"} 1',
        '# TYPE rooftop_interface_sent_bytes_total counter',
        'rooftop_interface_sent_bytes_total{radio="wlan1"} 9000000',
        expect.stringMatching(/^rooftop_link_signal_dbm\{a="roof-02",b="roof-03",.*\} -84$/),
        expect.stringMatching(/^rooftop_link_rate_bytes_per_second\{a="roof-02",b="roof-03",.*\} 375000$/),
      ]),
    );
    expect(lines.filter((line) => /^rooftop_(node_hops|link_signal_dbm).*roof-04/.test(line))).toEqual([]);
  });
});

describe('hostile names', () => {
  it.each(Object.entries(FORMATS))('leave %s free of control characters and broken text', async (_, format) => {
    expect((await format.render(hostileSnapshot())).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cs}\u202e]/u);
  });

  it.each(['svg', 'dot', 'netjson', 'meshviewer', 'geojson'] as const)('make no markup in %s', async (format) => {
    expect(await FORMATS[format].render(hostileSnapshot())).not.toMatch(/<img|]]>/);
  });

  it('read back unchanged from JSON', async () => {
    const graph = await parsed('netjson', hostileSnapshot());
    expect([graph.nodes[0].label, graph.links[0].properties.cell]).toEqual([HOSTILE_NAME, HOSTILE_ESSID]);
    expect((await parsed('meshviewer', hostileSnapshot())).nodes[1].hostname).toBe(HOSTILE_ESSID);
    expect((await parsed('geojson', hostileSnapshot())).features[0].properties.name).toBe(HOSTILE_NAME);
  });
});

import { describe, expect, it } from 'vitest';
import { Mesh } from '../../../web/model/mesh.js';
import { PROVIDERS } from '../../../web/respondd/answers.js';
import { parseRequest } from '../../../web/respondd/server.js';
import { yanic } from '../../fixtures/web/readers.js';
import { madeSnapshot } from '../../fixtures/web/snapshots.js';

const mesh = new Mesh(madeSnapshot(5));
const answersOf = (index: number) =>
  yanic.parse(Object.fromEntries([...PROVIDERS].map(([name, make]) => [name, make(mesh, mesh.nodes[index])])));

describe('respondd', () => {
  it('names neighbours by addresses that their own answers list, which is how Yanic finds links', () => {
    const { neighbours, nodeinfo } = answersOf(0);
    const heard = Object.values(neighbours.batadv).flatMap((radio) => Object.entries(radio.neighbours));
    const listed = [1, 2, 3].flatMap((index) => answersOf(index).nodeinfo.network.mesh.bat0.interfaces.wireless);
    expect(heard).toHaveLength(mesh.snapshot.local.neighbours.length);
    for (const [mac, link] of heard) expect([listed.includes(mac), link.tq]).toEqual([true, 204]);
    expect(nodeinfo.vpn).toBe(true);
  });

  it('names the gateway and the next hop by their primary addresses', () => {
    const primary = (index: number) => answersOf(index).nodeinfo.network.mac;
    expect(answersOf(3).statistics).toMatchObject({ gateway: primary(0), gateway_nexthop: primary(2) });
  });

  it('counts clients only where the node knows them', () => {
    const snapshot = madeSnapshot(5);
    snapshot.local.lan = { downloaded: 0, uploaded: 0, clients: 3 };
    expect(PROVIDERS.get('statistics')!(new Mesh(snapshot), snapshot.nodes[0])).toMatchObject({
      clients: { total: 3 },
    });
    expect(answersOf(0).statistics.clients).toBeUndefined();
  });

  it.each([
    ['GET nodeinfo statistics neighbours', { names: ['nodeinfo', 'statistics', 'neighbours'], packed: true }],
    ['GET nodeinfo unknown nodeinfo\n', { names: ['nodeinfo'], packed: true }],
    ['statistics\n', { names: ['statistics'], packed: false }],
    ['nodeinfo statistics', null],
    ['GET constructor', null],
    ['', null],
    [`GET${' nodeinfo'.repeat(40)}`, null],
  ])('reads the request %j', (text, expected) => {
    expect(parseRequest(Buffer.from(text))).toEqual(expected);
  });
});

import { expect, test } from 'vitest';
import { FORMATS } from '../../../web/exports/formats.js';
import { clientsOf } from '../../../web/model/clients.js';
import { Mesh } from '../../../web/model/mesh.js';
import { PROVIDERS } from '../../../web/respondd/answers.js';
import { meshviewer, yanic } from '../../fixtures/web/readers.js';
import { madeSnapshot } from '../../fixtures/web/snapshots.js';
import { busyHall } from '../../fixtures/web/wifi.js';

const snapshot = madeSnapshot(3);
Object.assign(snapshot.local, busyHall());

test("a house's device on Wi-Fi counts once, whether or not it holds a lease", () => {
  const withLeases = (clients) => clientsOf({ ...busyHall(), lan: { ...busyHall().lan!, clients } });
  expect(withLeases(5)).toEqual({ total: 11, house: 5, guests: 6, wifi: 9, wifi24: 7, wifi5: 2, other: 2 });
  for (const fewer of [1, null]) expect(withLeases(fewer)).toMatchObject({ total: 9, house: 3, other: 0 });
  expect(clientsOf({ lan: null })).toBeNull();
});

test('Meshviewer and Yanic get the counts by band', async () => {
  const [node] = meshviewer.parse(JSON.parse(await FORMATS.meshviewer.render(snapshot))).nodes;
  expect(node).toMatchObject({ clients: 11, clients_wifi24: 7, clients_wifi5: 2, clients_other: 2 });
  const statistics = PROVIDERS.get('statistics')!(new Mesh(snapshot), snapshot.nodes[0]);
  expect(yanic.shape.statistics.parse(statistics).clients).toEqual({ total: 11, wifi: 9, wifi24: 7, wifi5: 2 });
});

test('the metrics count each access radio and the guests, and only on a node that has them', async () => {
  expect((await FORMATS.prometheus.render(snapshot)).split('\n')).toEqual(
    expect.arrayContaining([
      'rooftop_clients 11',
      'rooftop_wifi_clients{radio="wlan3",network="public"} 5',
      'rooftop_wifi_clients{radio="wlan4",network="house"} 1',
      'rooftop_wifi_up{radio="wlan3"} 1',
      'rooftop_guests_admitted 4',
      'rooftop_guests_downloaded_bytes_total 9000000',
    ]),
  );
  expect(await FORMATS.prometheus.render(madeSnapshot(3))).not.toMatch(/wifi|guests|clients/);
});

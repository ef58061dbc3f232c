import { describe, expect, test } from 'vitest';
import { farms, farmsAsSimulated, fromCold, simulated, useVmFor } from './formation/from-cold.js';
import { office, officeTest } from './formation/with-frr.js';
import * as lab from './lab/index.mjs';

useVmFor(office, farms, farms, farms);

describe('from cold, over nl80211 and with FRR', () => officeTest('nl80211'));

describe('from cold, five farms take the next hops of the simulator', () => {
  test('over wext', (context) => farmsAsSimulated('wext', 'frr', context));

  test('with native routing', (context) => farmsAsSimulated('nl80211', 'native', context));

  test('with batman-adv', async (context) => {
    const mesh = await fromCold(farms, { routing: 'batman-adv' }, context);
    const macOf = async (radio) => {
      const [node, name] = radio.split('/');
      return (await mesh.nodes[node].readFile(`/sys/class/net/${name}/address`)).trim();
    };

    for (const node of mesh.all.filter((each) => simulated[each.name])) {
      const { radio, to } = simulated[node.name];
      const asSimulated = async () => {
        expect(await node.nextHop(lab.OUTSIDE)).toMatchObject({ dev: 'bat0' });
        const gateways = await node.json(['batctl', 'meshif', 'bat0', 'gateways_json']);
        expect(gateways).toMatchObject([{ hard_ifname: radio, router: await macOf(to) }]);
        return true;
      };
      await mesh.waitFor(`${node.name} to reach the gateway by ${to}`, asSimulated, { every: 2 });
    }
  });
});

// One whole mesh on each driver. formation-variants has the other two pairings.
import { describe, test } from 'vitest';
import { farms, farmsAsSimulated, useVmFor } from './formation/from-cold.js';
import { office, officeTest } from './formation/with-frr.js';

useVmFor(office, farms);

describe('from cold, over wext and with FRR', () => officeTest('wext'));

describe('from cold, over nl80211 and with FRR', () => {
  test('five farms take the next hops of the simulator', (context) => farmsAsSimulated('nl80211', 'frr', context));
});

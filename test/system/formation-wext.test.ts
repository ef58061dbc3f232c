import { describe } from 'vitest';
import { useVmFor } from './formation/from-cold.js';
import { office, officeTest } from './formation/with-frr.js';

useVmFor(office);

describe('from cold, over wext and with FRR', () => officeTest('wext'));

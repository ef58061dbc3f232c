import type { Build } from '../../updates/order.js';
import { textOf } from '../host/files.js';

/** The package that this process started from, which an installation under way does not change. Null in a checkout. */
export const INSTALLED = JSON.parse(
  textOf(new URL('../../../../build.json', import.meta.url)) ?? 'null',
) as Build | null;

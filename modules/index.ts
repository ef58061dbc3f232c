// `rooftop-mesh/modules`: what a module's author needs. Everything here is a promise for good.
export type * from './site.js';
export type * from './types.js';
export * from './routing/index.js';

export { AddressSpace } from './addresses/address-space.js';
export { capacityOf, fairRates } from './capacity.js';
export { busyShare } from './channels/busy.js';
export { checkModule } from './conformance.js';
export { estimateGoodput } from './goodput/estimate.js';
export { treeOf, type Tree } from './graph/tree.js';
export { hashOf } from './hash.js';
export { formatAddress, parseCidr, type Subnet } from './ipv4.js';
export { growUplinks, type Ranking } from './links/grow.js';
export { numberOptions, type NumberOption } from './options.js';
export { lossBetween, powerOn } from './limits.js';
export { bandOf, blockOf, frequencyOf, overlaps, rateAt, type Band, type Width } from './radio-model.js';
export { seededRandom, type Random } from './random.js';

export { stable } from './addresses/stable.js';
export { interference, interferenceSettings } from './channels/interference.js';
export { capacity } from './links/capacity.js';

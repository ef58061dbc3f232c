import type { Network } from '../../../netlink-binding/index.js';
import type { Input } from '../../protocol/io.js';

/** Answers `measure` for a wired interface, even one that has gone. */
export async function measureWire(kernel: Network, name: string): Promise<Input> {
  const link = await kernel.interface(name).catch(() => null);
  const counted = link && { receivedBytes: link.received };
  return { type: 'measured', interface: name, stations: [], tuning: null, ...counted };
}

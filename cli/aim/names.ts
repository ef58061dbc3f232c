import { ask } from '../../agent/daemon/control/client.js';

const EVERY_MS = 5000;

export interface Names {
  /** A node's name, by the address of each of its radios. */
  byMac: Map<string, string>;
  /** The other nodes that are known to be in a cell. */
  byCell: Map<string, string[]>;
}

/** Kept up to date from the agent, if one is running. */
export function followNames(runDir: string, signal: AbortSignal): Names {
  const names: Names = { byMac: new Map(), byCell: new Map() };
  const refresh = async (): Promise<void> => {
    const snapshot = await ask(runDir, { op: 'snapshot' }).catch(() => null);
    names.byCell = new Map();
    for (const { id, name, radios } of snapshot?.nodes ?? []) {
      for (const { mac, cell } of radios) {
        names.byMac.set(mac, name);
        if (cell && id !== snapshot?.self) names.byCell.set(cell, [...(names.byCell.get(cell) ?? []), name]);
      }
    }
    if (!signal.aborted) setTimeout(() => void refresh(), EVERY_MS).unref();
  };
  void refresh();
  return names;
}

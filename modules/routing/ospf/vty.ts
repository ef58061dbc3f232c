// The protocol that vtysh speaks to FRR and Quagga alike. Speaking it ourselves costs no process, and so no secret
// is ever on a command line.
import type { Route, RoutingHost } from '../module.js';
import { hideSecrets } from './difference.js';

/** A reply ends in three zero bytes and a status. */
const END_OF_REPLY = /\0\0\0[^]$/;

export interface OspfNeighbour {
  neighbour: string;
  address: string;
  interface: string;
  state: string;
  /** Seconds until ospfd gives it up; null if that is a minute or more, or not running. */
  deadIn: number | null;
}

export class Vty {
  constructor(
    private readonly host: RoutingHost,
    readonly socket: string,
  ) {}

  async runningConfig(): Promise<string> {
    const [config] = await this.send(['write terminal']);
    return config;
  }

  async configure(commands: string[]): Promise<void> {
    await this.send(['configure terminal', ...commands, 'end']);
  }

  async neighbours(): Promise<OspfNeighbour[]> {
    const [table] = await this.send(['show ip ospf neighbor']);
    const rows = table.matchAll(/^([\d.]+) +\d+ +([\w-]+)\/.* (\S+) +([\d.]+) +(\S+):[\d.]+ /gm);
    return [...rows].map(([, neighbour, state, timer, address, name]) => {
      return { neighbour, address, interface: name, state, deadIn: /^[\d.]+s$/.test(timer) ? parseFloat(timer) : null };
    });
  }

  /** The routes that ospfd has learnt, whether or not they are in the kernel. */
  async routes(): Promise<Route[]> {
    const [table] = await this.send(['show ip ospf route']);
    const rows = table.matchAll(/^N +(?:\w\w +)?([\d.]+\/\d+) .*\s+via ([\d.]+), (\S+)/gm);
    return [...rows].map(([, prefix, via, name]) => ({ prefix, via, interface: name }));
  }

  /** Sends every command even if one is refused, so that the rest of the config is in place. */
  async send(commands: string[]): Promise<string[]> {
    const requests = ['enable', ...commands].map((command) => `${command}\0`);
    const replies = (await this.host.converse(this.socket, requests, END_OF_REPLY)).slice(1);
    const texts = replies.map((reply) => reply.slice(0, -4));
    const refused = replies.findIndex((reply) => !reply.endsWith('\0'));
    if (refused < 0) return texts;
    throw new Error(`ospfd refused "${hideSecrets(commands[refused])}": ${hideSecrets(texts[refused].trim())}`);
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../agent/config/types.js';
import { cardRulesOf, quietChannels } from '../../agent/daemon/interfaces/lawful.js';
import { cellPrefix } from '../../agent/protocol/names.js';
import { openRadios, type Radio, type Radios } from '../../netlink-binding/index.js';
import { messageOf } from '../../text/input-error.js';
import type { Heard, Readings } from '../../web/installer/types.js';
import { Listener, ROUND_MS } from './listener.js';
import { Meter, SCALE, type Needle } from './meter.js';
import { followNames, type Names } from './names.js';
import { quietListener } from './quiet-listener.js';

/** The scans end soon after the page is closed, or its phone is pocketed. */
const UNWATCHED_MS = 5000;
/** The peaks outlast a screen that locks while a bolt is tightened. */
const FORGOTTEN_MS = 10 * 60_000;
const RETRY_MS = 2000;

export interface Aimed {
  /** The defaults, before set-up. */
  config: Config;
  configured: boolean;
  /** The radio that carries the set-up Wi-Fi. */
  lent: string | null;
}

/** A meter for each radio, which runs for as long as somebody reads it. */
export class AllRadios {
  private readonly dials = new Map<string, { meter: Meter; trouble: string | null }>();
  private running: { aimed: Aimed; stopping: AbortController; names: Names; ready: Promise<void> } | null = null;
  private timer: NodeJS.Timeout | undefined;
  private readAt = 0;
  private scanUntil = 0;

  async read(aimed: Aimed, { reset, scan }: { reset?: string; scan: boolean }): Promise<Readings> {
    const now = performance.now();
    if (now - this.readAt > FORGOTTEN_MS) for (const { meter } of this.dials.values()) meter.reset();
    this.readAt = now;
    if (scan) this.scanUntil = now + UNWATCHED_MS;
    this.dials.get(reset ?? '')?.meter.reset();
    if (this.running?.aimed.config !== aimed.config || this.running.aimed.lent !== aimed.lent) this.stop();
    const { names, ready } = (this.running ??= this.start(aimed));
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.stop(), UNWATCHED_MS).unref();
    await ready;
    const radios = [...this.dials].map(([name, { meter, trouble }]) => {
      const heard = meter.needles(now, names.byMac).map((needle) => describe(needle, names, aimed));
      return { name, trouble, heard };
    });
    return { scale: SCALE, radios };
  }

  stop(): void {
    this.running?.stopping.abort();
    this.running = null;
  }

  private start(aimed: Aimed): NonNullable<AllRadios['running']> {
    const stopping = new AbortController();
    const { signal } = stopping;
    const open = async (): Promise<void> => {
      const radios = await openRadios();
      if (signal.aborted) return radios.close();
      signal.addEventListener('abort', () => radios.close());
      const isForMesh = (name: string): boolean =>
        !['ignore', 'access'].includes(aimed.config.interfaces.get(name)?.type ?? 'radio');
      const wanted = (await radios.inspect())
        .filter(({ name, user, monitor }) => isForMesh(name) && !monitor && (!user || name === aimed.lent))
        .map(({ name }) => name);
      for (const name of this.dials.keys()) if (!wanted.includes(name)) this.dials.delete(name);
      for (const name of wanted) void this.follow(radios, name, aimed, signal);
    };
    const ready = open();
    ready.catch(() => this.running?.stopping === stopping && this.stop());
    return { aimed, stopping, names: followNames(aimed.config.node.runDir, signal), ready };
  }

  private async follow(radios: Radios, name: string, aimed: Aimed, signal: AbortSignal): Promise<void> {
    const dial = this.dials.get(name) ?? { meter: new Meter(), trouble: null };
    this.dials.set(name, dial);
    let listener: Listener | undefined;
    while (!signal.aborted) {
      try {
        listener ??= await this.listenerOf(
          await radios.open(name, { driver: aimed.config.interfaces.get(name)?.driver }),
          aimed,
        );
        const readings = await listener.read();
        dial.meter.record(performance.now(), readings);
        dial.trouble = readings.length === 0 ? listener.heldByRadar : null;
        await sleep(ROUND_MS);
      } catch (error) {
        if (!signal.aborted) dial.trouble = messageOf(error);
        listener = undefined;
        await sleep(RETRY_MS);
      }
    }
  }

  private async listenerOf(radio: Radio, { config, configured, lent }: Aimed): Promise<Listener> {
    if (!configured || radio.name === lent) return quietListener(radio, config, radio.name === lent);
    const card = cardRulesOf(await radio.rules());
    const channels = card.channels.filter((one) => config.mesh.channels.includes(one));
    if (channels.length === 0) throw new Error(`${radio.name} has no permitted channel; "rooftop doctor" says why`);
    const scansAnyway = (): boolean => performance.now() < this.scanUntil;
    const quiet = (): Promise<number[]> => quietChannels(config, radio, card);
    return new Listener(radio, { prefix: config.mesh.prefix, channels, quiet, always: scansAnyway });
  }
}

function describe({ node, mac, cell, channel, signal, peak }: Needle, names: Names, aimed: Aimed): Heard {
  return {
    ...{ key: mac ?? `${channel} ${cell}`, label: mac ?? cell!, channel, signal, peak },
    names: node === null ? (names.byCell.get(cell ?? '') ?? []) : [node],
    foreign: aimed.configured && cell !== null && !cell.startsWith(cellPrefix(aimed.config.mesh)),
  };
}

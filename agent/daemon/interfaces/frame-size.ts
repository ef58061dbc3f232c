import type { Interface } from '../../../netlink-binding/index.js';
import type { NodeNetwork } from '../../protocol/io.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { readRunFile, writeRunFile } from '../host/run-file.js';
import { runTool } from '../host/run-tool.js';
import { nameSet, type Table } from '../host/tables.js';
import { TUNNEL_PREFIX } from '../tunnels/names.js';
import { largestPacket, LEAST_MTU } from './largest-packet.js';

const USUAL_MTU = 1500;
const PING_HEADERS = 28;
const FILE = 'narrowed.json';
/** A peer that does not answer may not have its address yet. */
const CHECK_MS = { soon: 3000, again: 600_000 };

/** Finds cables whose bridges drop large frames in silence, and lowers the MTU of their ports to fit. */
export class FrameSize {
  private readonly chore: Chore;
  private readonly table: Table;
  /** By interface: the MTU that it had before. */
  private readonly narrowed: Map<string, number>;
  /** By interface and peer: when it is next checked, and the wait after a check that fails. */
  private checks = new Map<string, { at: number; retryMs: number }>();
  private cables: NodeNetwork['interfaces'] = [];
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly host: Host) {
    this.narrowed = new Map(readRunFile<{ ports: [string, number][] }>(host, FILE).ports);
    this.table = host.tables.add({ family: 'ip', name: 'rooftop_mtu', subject: "the fit of TCP's segments" });
    this.chore = new Chore('the size of frames', host.troubles, () => this.check());
  }

  apply({ interfaces }: NodeNetwork): void {
    this.cables = interfaces.filter(({ wired, name }) => wired && !name.startsWith(TUNNEL_PREFIX));
    void this.chore.request();
  }

  notice({ name }: Interface): void {
    if (this.narrowed.has(name) || this.cables.some((cable) => cable.name === name)) void this.chore.request();
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
    void this.chore.stop();
  }

  private async check(): Promise<void> {
    const checks: typeof this.checks = new Map();
    const narrow: string[] = [];
    for (const name of new Set([...this.cables.map((cable) => cable.name), ...this.narrowed.keys()])) {
      const peers = this.cables.find((cable) => cable.name === name)?.peers ?? [];
      const link = this.closed ? null : await this.host.kernel.interface(name);
      if (!link) continue;
      // Whoever replaces the bridge pulls the cable.
      if (!link.carrier && this.narrowed.has(name)) await this.resize(link, null);
      for (const peer of link.carrier ? peers : []) {
        const key = `${link.index} ${peer}`;
        const check = this.checks.get(key) ?? { at: 0, retryMs: CHECK_MS.soon };
        checks.set(key, check.at > performance.now() ? check : await this.measure(link, peer, check.retryMs));
      }
      if (link.mtu < USUAL_MTU) narrow.push(name);
      const cure = 'let the bridge on it pass 1500 bytes, and plug the cable in again';
      const trouble = `${name} drops large frames, so its MTU is lowered to ${link.mtu}; ${cure}`;
      this.host.troubles.set(`the MTU of ${name}`, this.narrowed.has(name) ? trouble : null);
    }
    if (this.closed) return;
    this.checks = checks;
    await this.table.set(narrow.length > 0 ? clampSegments(nameSet(narrow)) : null);
    clearTimeout(this.timer);
    const next = Math.min(...[...checks.values()].map(({ at }) => at));
    if (next < Infinity)
      this.timer = setTimeout(() => void this.chore.request(), next - performance.now() + 10).unref();
  }

  private async measure(link: Interface, peer: string, retryMs: number): Promise<{ at: number; retryMs: number }> {
    const tries = ['-n', '-q', '-c', '1', '-i', '0.2', '-w', '1', '-M', 'do', '-I', link.name];
    const passes = (size: number): Promise<boolean> =>
      runTool('ping', [...tries, '-s', `${size - PING_HEADERS}`, peer]).then(
        () => !this.closed,
        () => false,
      );
    const size = link.mtu <= LEAST_MTU ? link.mtu : await largestPacket(link.mtu, passes);
    if (size === null) return { at: performance.now() + retryMs, retryMs: Math.min(2 * retryMs, CHECK_MS.again) };
    if (size < link.mtu) await this.resize(link, size);
    return { at: performance.now() + CHECK_MS.again, retryMs: CHECK_MS.soon };
  }

  /** Null gives it back the MTU that it had. */
  private async resize(link: Interface, mtu: number | null): Promise<void> {
    const before = this.narrowed.get(link.name) ?? link.mtu;
    await this.host.kernel.setMtu(link.name, (link.mtu = mtu ?? before));
    if (mtu === null) this.narrowed.delete(link.name);
    else this.narrowed.set(link.name, before);
    writeRunFile(this.host, FILE, { ports: [...this.narrowed] });
  }
}

/** Many servers never see the ICMP that would tell them. `rt mtu` is the smaller of the ways there and back. */
export function clampSegments(interfaces: string): string {
  const clamp = `${interfaces} tcp flags & (syn | rst) == syn tcp option maxseg size set rt mtu`;
  return `chain forward {
    type filter hook forward priority -150; policy accept;
    oifname ${clamp}
    iifname ${clamp}
  }`;
}

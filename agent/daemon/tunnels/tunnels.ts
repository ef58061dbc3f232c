import type { NetworkEvent } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import { sha256Of } from '../../../text/sha256.js';
import { hasTunnels, spellEndpoint } from '../../config/tunnels.js';
import type { InterfaceInfo } from '../../protocol/io.js';
import type { Passports } from '../../protocol/trust/passports.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { readRunFile, writeRunFile } from '../host/run-file.js';
import { runTool } from '../host/run-tool.js';
import { Dialler } from './dialler.js';
import { Hub } from './hub.js';
import { TUNNELS_FILE } from './names.js';
import type { OpenTunnel } from './open-tunnel.js';
import { followLine, lineRules, setLineRules } from './own-line.js';
import { Seal } from './packets.js';
import { Registry } from './registry.js';
import { WireGuard } from './wireguard.js';

const LISTEN_MS = 2000;
/** A hub keeps a silent tunnel so long, so that operators see a link that is down. */
const FORGET_AFTER_MS = 600_000;
/** The kernel tells nobody that a network manager has removed a routing rule. */
const RECHECK_MS = 60_000;

export interface TunnelsOwner {
  /** The family of the routing module. */
  routing: string;
  passports(): Passports;
  /** A tunnel has come, gone or changed. */
  changed(): void;
}

interface Saved {
  inUse: boolean;
  listen: number | null;
  rules: string[];
  tunnels: OpenTunnel[];
}

/** WireGuard tunnels to other islands of the mesh. They stay open when the daemon stops. */
export class Tunnels {
  private readonly registry: Registry;
  private readonly seals: Seal[];
  private readonly chores: Record<'open' | 'listen' | 'line' | 'review', Chore>;
  private earlierRules: string[] = [];
  private timers: NodeJS.Timeout[] = [];
  private hub: Hub | null = null;
  private diallers: Dialler[] = [];

  constructor(
    private readonly host: Host,
    private readonly owner: TunnelsOwner,
  ) {
    this.seals = Seal.allOf(host.config.mesh);
    this.registry = new Registry(host, () => {
      this.save();
      owner.changed();
    });
    const unable = (error: unknown): Promise<never> => Promise.reject(new Error(`no tunnels: ${messageOf(error)}`));
    this.chores = {
      open: new Chore('opening tunnels', host.troubles, () => this.open().catch(unable)),
      listen: new Chore('listening for tunnels', host.troubles, async () => this.hub?.listen()),
      line: new Chore("the tunnels' line", host.troubles, () => this.keepOnLine()),
      review: new Chore('the watch on tunnels', host.troubles, () => this.review()),
    };
  }

  /** Takes over what the last run left, as far as the config still wants it. */
  async resume(): Promise<void> {
    const { config } = this.host;
    const { tunnels = [], rules = [], listen } = readRunFile<Saved>(this.host, TUNNELS_FILE);
    const lines = config.tunnels.connect.map(spellEndpoint);
    const isWanted = ({ line, seal }: OpenTunnel): boolean =>
      this.seals.some(({ tag }) => tag === seal) &&
      (line === null ? listen === config.tunnels.listen : lines.includes(line));
    this.earlierRules = rules;
    await this.registry.resume(hasTunnels(config) ? tunnels.filter(isWanted) : null);
    await this.chores.line.request();
    this.save();
  }

  /** Call it once the agent runs. */
  start(): void {
    const { open, line, review } = this.chores;
    this.timers = [
      setInterval(() => void review.request(), LISTEN_MS),
      setInterval(() => void line.request(), RECHECK_MS),
    ];
    void open.request();
  }

  /** The addresses that this node dials. */
  get hubs(): string[] {
    return this.diallers.flatMap(({ addresses }) => addresses);
  }

  /** Null for an interface that is no open tunnel. A tunnel has no hardware address, so it is given one. */
  describe(name: string): InterfaceInfo | null {
    const tunnel = this.registry.get(name);
    if (!tunnel) return null;
    const mac = [
      '02',
      ...sha256Of(name + tunnel.peer.signingKey)
        .match(/../g)!
        .slice(0, 5),
    ].join(':');
    return { name, mac, permanentMac: mac, radio: null, tunnel: { roundTrip: tunnel.roundTrip } };
  }

  notice(event: NetworkEvent): void {
    if (event.type === 'address' || event.type === 'overflow') void this.chores.listen.request();
    if (event.type === 'address' && event.address.family === 6) return;
    if (event.type !== 'route' || event.route.destination === '0.0.0.0/0') void this.chores.line.request();
  }

  async close(): Promise<void> {
    this.timers.forEach(clearInterval);
    await Promise.all(Object.values(this.chores).map((chore) => chore.stop()));
    for (const dialler of this.diallers) dialler.stop();
    await this.hub?.close();
  }

  private async open(): Promise<void> {
    const { host, registry, seals, owner } = this;
    const { listen, connect } = host.config.tunnels;
    if (owner.routing === 'batman-adv') {
      throw new Error('batman-adv needs Ethernet, which WireGuard does not carry; use native or frr on every node');
    }
    const wireGuard = await WireGuard.find(host);
    await runTool('nft', ['--version']);
    await this.keepOnLine();
    const context = { host, registry, wireGuard, seals, passports: () => owner.passports() };
    this.diallers = connect.map((hub, line) => new Dialler(context, hub, line));
    if (listen !== null) this.hub = new Hub(context, listen);
    await this.chores.listen.request();
  }

  private async keepOnLine(): Promise<void> {
    await followLine(this.host);
    await setLineRules(this.host.config, this.earlierRules);
    this.earlierRules = [];
  }

  private async review(): Promise<void> {
    const { registry, owner } = this;
    await registry.listen();
    for (const tunnel of registry.all) {
      if (!owner.passports().stillAdmits(tunnel.peer)) await registry.remove(tunnel, 'that is no longer a member');
      else if (tunnel.line === null && registry.silenceOf(tunnel) > FORGET_AFTER_MS) {
        await registry.remove(tunnel, 'it has long been silent');
      }
    }
  }

  private save(): void {
    const { config } = this.host;
    const saved = { inUse: hasTunnels(config), listen: config.tunnels.listen, rules: lineRules(config) };
    writeRunFile(this.host, TUNNELS_FILE, { ...saved, tunnels: this.registry.all } satisfies Saved);
  }
}

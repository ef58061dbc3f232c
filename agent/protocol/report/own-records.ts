import { secretTag } from '../../../modules/routing/agreed-secret.js';
import { lanPortOf } from '../../config/ports.js';
import { hexOf, tagOf } from '../../identity/keys.js';
import { OWN_CAPABILITIES } from '../../topology/capabilities.js';
import { KIND, type InfoRecord, type LinksRecord, type StateRecord } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import { RENEW_AFTER } from '../linkstate/originator.js';
import type { Paths } from '../measure/paths.js';
import type { Probation } from '../plan/probation.js';
import type { Radios } from '../radio/radios.js';
import type { Authority } from '../trust/trust.js';

/** Time to count enough hellos from neighbours that were switched on a little later. */
const FIRST_MEASUREMENTS_AFTER = { rendezvous: 18_000, tour: 27_000 };
/** Word of all measurements goes to every node, so a larger mesh hears news later: `paces` counts the mesh's pace. */
const MEASUREMENTS_SPACING = {
  minor: { fixed: 600_000, paces: 1000 },
  some: { fixed: 5000, paces: 50 },
  urgent: { fixed: 1000, paces: 0 },
};
/** How long a node lets its old links stand while it gets its planned ones up, after a start and after a switch. */
const LINKS_GRACE = { start: 5000, switch: 3000 };

/** Writes this node's own records. */
export class OwnRecords {
  private readonly secretTags: number[];
  private info = { text: '', at: 0, restarts: 0 };
  private stopping = false;
  private answered: boolean | null = null;
  /** Undefined until the host has spoken. */
  private update: { status: Buffer } | null | undefined;
  private describedAt = -Infinity;
  private measurementsAt = -Infinity;
  /** The uptime at which it was last kept off the air by a check. */
  private checkingAt = 0;
  private linksHeldUntil: number;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly parts: { radios: Radios; paths: Paths; probation: Probation; trust: Authority },
  ) {
    this.linksHeldUntil = env.now + LINKS_GRACE.start;
    this.secretTags = env.secrets.map(secretTag);
  }

  /** Has the records looked at again, no more often than the mesh can bear. */
  reviewSoon(): void {
    this.env.wake('describe', Math.max(this.env.now + 10, this.describedAt + this.mesh.pace));
  }

  /** Makes all records go out again. */
  reset(): void {
    this.info.text = '';
    this.parts.paths.raise('urgent');
  }

  switched(): void {
    this.linksHeldUntil = this.env.now + LINKS_GRACE.switch;
  }

  setAnswered(answered: boolean | null): void {
    this.answered = answered;
    this.reviewSoon();
  }

  setUpdate(status: Buffer | null): void {
    this.update = status && { status };
    this.reviewSoon();
  }

  stop(): void {
    this.stopping = true;
    this.publishInfo();
  }

  publish(state: Omit<StateRecord, 'tunings' | 'answered'>): void {
    const { env } = this;
    const radios = this.parts.radios.all;
    this.describedAt = env.now;
    this.publishInfo();
    const tunings = radios.flatMap(({ slot, wanted, spectrum, driver }) =>
      wanted ? { slot, ...wanted, power: spectrum.powerOf(wanted), checking: driver.name === 'checking' } : [],
    );
    env.emit({ type: 'publish', kind: 'state', value: { ...state, tunings, answered: this.answered } });
    if (this.update !== undefined) env.emit({ type: 'publish', kind: 'update', value: this.update });

    const missing = radios.some(({ post, neighbours }) => post?.peers.some((peer) => !neighbours.get(peer)?.up));
    if (missing && env.now < this.linksHeldUntil) return env.wake('describe', this.linksHeldUntil);
    this.linksHeldUntil = -Infinity;
    env.emit({ type: 'publish', kind: 'links', value: { links: this.links() } });
  }

  /** `onAirAt` is when a radio first got to listen. */
  publishMeasurements(planned: boolean, onAirAt: number): void {
    const { env, mesh } = this;
    const { radios, paths } = this.parts;
    if (paths.news === 'none') return;
    env.wake('measurements');
    if (!planned && !radios.allWired) {
      const touring = radios.all.some(({ visit }) => visit?.purpose === 'measure');
      if (onAirAt === Infinity && radios.all.some(({ driver }) => driver.name === 'checking'))
        this.checkingAt = env.uptime;
      // Radios that never come up must not hold back a node that has a cable as well.
      const listened = Math.max(env.now - onAirAt, env.uptime - this.checkingAt - FIRST_MEASUREMENTS_AFTER.rendezvous);
      if (listened < FIRST_MEASUREMENTS_AFTER[touring ? 'tour' : 'rendezvous'] + 2 * mesh.pace) return;
    }
    // Cabled nodes are planned for within seconds, and that plan must know all their cables.
    const { fixed, paces } = MEASUREMENTS_SPACING[!planned && radios.allWired ? 'urgent' : paths.news];
    if (env.now - this.measurementsAt < fixed + paces * mesh.pace) return;
    this.measurementsAt = env.now;
    const value = paths.publish();
    if (!mesh.isLarge) return env.emit({ type: 'publish', kind: 'measurements', value: { ...value, whole: null } });
    env.emit({ type: 'publish', kind: 'allMeasurements', value });
    const whole = mesh.database.entry(env.id, KIND.allMeasurements)?.hash ?? null;
    env.emit({ type: 'publish', kind: 'measurements', value: { paths: [], busy: [], whole } });
  }

  /** It is renewed here, before the originator would repeat it with an old uptime. */
  private publishInfo(): void {
    const { env } = this;
    const info = this.describe();
    const text = JSON.stringify(info);
    const restarts = this.parts.probation.count;
    if (text !== this.info.text || restarts > this.info.restarts || env.now - this.info.at >= RENEW_AFTER / 2) {
      this.info = { text, at: env.now, restarts };
      env.emit({ type: 'publish', kind: 'info', value: { ...info, restarts, uptime: Math.round(env.uptime / 1000) } });
    }
    env.wake('describe', this.info.at + RENEW_AFTER / 2);
  }

  private links(): LinksRecord['links'] {
    return this.parts.radios.all.flatMap(({ slot, neighbours, post, wired, wanted }) => {
      const inCell = wired || wanted?.cell === post?.cell;
      return [...neighbours.all]
        .filter(({ adjacent }) => adjacent)
        .map(({ node, slot: peerSlot, poor, wanted: why }) => ({
          slot,
          node,
          peerSlot,
          poor,
          planned: inCell && why === 'planned',
        }));
    });
  }

  private describe(): Omit<InfoRecord, 'uptime' | 'restarts'> {
    const { config, routing, software } = this.env;
    const { trust } = this.parts;
    const { role, description, location } = config.node;
    const gateway = config.node.gateway && trust.may('gateway');
    const { boot, avoided: unsteady, blind, mayPlan } = this.parts.probation;
    // A module's folder may differ between nodes that run the same one.
    const module = (kind: 'links' | 'channels' | 'addresses'): string =>
      config.modules[kind].name.replace(/^\/.*\//, '');
    return {
      boot,
      name: trust.name,
      gateway,
      planner: mayPlan && trust.may('planner'),
      role,
      description,
      location,
      software,
      modules: {
        links: module('links'),
        channels: module('channels'),
        addresses: module('addresses'),
        routing: routing.name,
      },
      secretTags: this.secretTags,
      radios: this.parts.radios.all.map(({ slot, info, channels, spectrum }) => ({
        slot,
        name: info.name,
        mac: info.mac,
        mode: info.radio?.mode ?? 'wired',
        channels,
        pin: config.interfaces.get(info.name)?.channel ?? null,
        limits: spectrum.limits,
        gain: spectrum.allowance.gain,
        wish: config.interfaces.get(info.name)?.width ?? null,
        tunnel: info.tunnel ?? null,
      })),
      prefer: config.overrides.prefer,
      block: config.overrides.block,
      capabilities: OWN_CAPABILITIES,
      unsteady,
      stopping: this.stopping,
      country: config.mesh.country,
      house: lanPortOf(config) !== null,
      blind,
      anchor: config.mesh.operatorKey ? tagOf(hexOf(config.mesh.operatorKey)) : 0,
      speed: gateway ? config.gateway.speed : null,
      backup: gateway && config.gateway.backup,
    };
  }
}

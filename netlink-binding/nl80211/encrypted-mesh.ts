import { LinuxError } from '../core/errors.js';
import { eventually, whenFree } from '../core/waiting.js';
import type { Encryption } from '../radio/driver.js';
import { channelsOf } from '../radio/place.js';
import type { Tuning } from '../radio/types.js';
import { decodeInterface, LINK, linkAttributes } from '../rtnetlink/interfaces.js';
import { meshConfig } from './cell-request.js';
import { blamingChannel, command, stateOf, type Card } from './client.js';
import type { Companion } from './companion.js';
import { countryToRepeat } from './country.js';
import { HeldPackets } from './held-packets.js';
import { labelMesh, removeLabel } from './mesh-label.js';
import { COMMAND } from './numbers.js';
import { OpenFrames } from './open-frames.js';
import { decodePlace } from './operation.js';
import { rulesOf } from './rules.js';
import { forgetNetworks } from './scan.js';
import type { RadarTerms, Sae, Supplicant } from './supplicant.js';
import { needsRadarCheck, readWiphy, type Wiphy } from './wiphy.js';

/** A retune takes well under a second, but a first start on a slow and busy machine has taken over ten. */
const SUPPLICANT_TIMEOUT_MS = 25_000;

/**
 * Joins through wpa_supplicant, and keeps it from choosing a channel. On radar it would announce a random one to its
 * peers and stop all traffic, and no setting prevents that. But version 2.10 passes news of radar to only one interface
 * of a card, the last that it was given, so it is given the idle companion too. `RadarGuard` stops other versions.
 */
export class EncryptedMesh implements Encryption {
  readonly frames: OpenFrames;
  private readonly held: HeldPackets;
  private hasNewPassword = false;

  constructor(
    private readonly card: Card,
    private sae: Sae,
    private readonly supplicant: Supplicant,
    private readonly companion: Companion,
    /** Leaves the companion as it is. */
    private readonly leaveCell: () => Promise<void>,
  ) {
    this.frames = new OpenFrames(card);
    this.held = new HeldPackets(card);
  }

  /** wpa_supplicant makes its group keys, and copies the password that it answers with, only as it joins. */
  setPassword(password: string): void {
    this.hasNewPassword ||= password !== this.sae.password;
    this.sae = { ...this.sae, password };
  }

  serves(tuning: Tuning): boolean {
    return this.supplicant.serves(tuning, this.sae);
  }

  async join(wiphy: Wiphy, tuning: Tuning): Promise<void> {
    // It swaps the primary and secondary channels if the kernel remembers a network on the secondary one.
    if ((tuning.width ?? 20) > 20)
      await whenFree(() => forgetNetworks(this.card, wiphy, tuning)).catch(() => undefined);
    const onRadar = needsRadarCheck(wiphy, tuning);
    const enter = async (): Promise<void> =>
      this.enter(tuning, onRadar ? await this.clearTheWay(wiphy, tuning) : undefined);
    try {
      await (this.hasNewPassword ? this.held.during(enter) : enter());
    } finally {
      await (onRadar && this.supplicant.running() ? this.companion.rest() : this.companion.remove());
    }
    await this.configure();
    await labelMesh(this.card, 'sae', tuning.cell);
  }

  async configure(): Promise<void> {
    this.hasNewPassword = false;
    this.held.release();
    await command(this.card, COMMAND.setMeshConfig, [meshConfig('sae')]);
    await this.frames.claim();
  }

  private async clearTheWay(wiphy: Wiphy, tuning: Tuning): Promise<RadarTerms> {
    const { card, companion } = this;
    const country = await countryToRepeat(card.nl80211);
    if (!country) throw new LinuxError('channel-refused', 'SAE on a radar channel needs a country; set one');
    const held = wiphy.domain.keepsChecks || (await companion.hold(wiphy, tuning));
    await this.leaveCell();
    if (!held) await companion.hold(wiphy, tuning);
    await blamingChannel(companion.raise(), ['EINVAL', 'ENOTSUP', 'EBUSY']);
    // Otherwise it would make a check of its own, or go elsewhere.
    const parts = rulesOf(await readWiphy(card), 'mesh', true).filter((r) => channelsOf(tuning).includes(r.channel));
    if (parts.some(({ check }) => check && check.state !== 'clear')) {
      throw new LinuxError('channel-refused', 'the kernel no longer holds that channel as free of radar');
    }
    return { country, decoy: companion.name };
  }

  private async enter(tuning: Tuning, radar?: RadarTerms): Promise<void> {
    const { card, supplicant } = this;
    const link = (): Promise<Buffer> => card.links.message(card.name);
    const changes = (message: Buffer): number | null => linkAttributes(message).unsigned(LINK.carrierChanges);
    if (!radar && !supplicant.takesNewSettings(this.sae)) await this.leaveCell();
    // If this process ends before wpa_supplicant has read its new file, the next must not believe that file.
    await removeLabel(card);
    const before = changes(await link());
    await supplicant.join(tuning, this.sae, radar);
    const joined = async (): Promise<boolean> => {
      if (!supplicant.running()) throw new LinuxError('failed', 'wpa_supplicant quit; it may lack 802.11s or SAE');
      const at = radar && decodePlace(await stateOf(card));
      if (at && at.channel !== tuning.channel) {
        await supplicant.kill();
        await this.leaveCell();
        throw new LinuxError('not-applied', `wpa_supplicant went to channel ${at.channel} instead`);
      }
      const now = await link();
      return decodeInterface(now).carrier && changes(now) !== before;
    };
    if (await eventually(SUPPLICANT_TIMEOUT_MS, joined)) return;
    await supplicant.stop();
    throw new LinuxError('not-applied', 'wpa_supplicant did not join; another program may hold the radio');
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { put, type Attributes } from '../core/attributes.js';
import { tolerating } from '../core/errors.js';
import { highestClass, MAX_CLASS, METRES_PER_CLASS, readChip } from '../radio/ack-timeout.js';
import type { Amplifier, ChannelFacts, Driver, RadarSensor } from '../radio/driver.js';
import type * as radio from '../radio/types.js';
import { LINK } from '../rtnetlink/interfaces.js';
import { Nl80211Amplifier } from './amplifier.js';
import { cellRequest, meshConfig } from './cell-request.js';
import { blamingChannel, command, dump, stateOf, type Card } from './client.js';
import { Companion } from './companion.js';
import { EncryptedMesh } from './encrypted-mesh.js';
import { decodeStations, Surveyor } from './measurements.js';
import { labelFallback, labelledMesh, labelMesh, removeLabel, wasCutOff } from './mesh-label.js';
import { ATTRIBUTE, COMMAND, INTERFACE_TYPE } from './numbers.js';
import { decodePlace, readOperation } from './operation.js';
import { Nl80211Sensor } from './radar-sensor.js';
import { rulesOf } from './rules.js';
import { scan } from './scan.js';
import type { StaleSessions } from './stale-sessions.js';
import { Supplicant, type Sae } from './supplicant.js';
import { needsRadarCheck, readWiphy, type Wiphy } from './wiphy.js';

/** Time for a few short frames to get out on a busy channel. */
const GOODBYE_MS = 30;
/** What leaving answers when there is nothing to leave. */
const NOT_JOINED = ['ENOTCONN', 'ENOLINK', 'ENETDOWN'];
/** 6 Mbit/s, as on 5 GHz. At the default of 1, multicast crosses paths that are too weak for any traffic. */
const MULTICAST = { tenths: 60, lastChannel: 13 };

export class Nl80211Driver implements Driver {
  readonly amplifier: Amplifier;
  readonly sensor: RadarSensor;
  private readonly surveyor = new Surveyor();
  private readonly supplicant: Supplicant;
  private readonly companion: Companion;
  readonly encrypted: EncryptedMesh | null;
  /** Kept between scans. A change of country shows at the next join, or the next call of `capabilities` or `rules`. */
  private wiphy: Wiphy | null = null;
  private reportsRates = false;

  constructor(
    private readonly card: Card,
    private readonly sessions: StaleSessions,
    sae?: Sae,
  ) {
    this.amplifier = new Nl80211Amplifier(card, () => this.hardware());
    this.sensor = new Nl80211Sensor(card, () => this.hardware());
    this.supplicant = new Supplicant(card.name);
    this.companion = new Companion(card);
    this.encrypted = sae ? new EncryptedMesh(card, sae, this.supplicant, this.companion, () => this.leaveCell()) : null;
  }

  async capabilities(): Promise<radio.Capabilities> {
    this.wiphy = await readWiphy(this.card);
    return this.wiphy.capabilities;
  }

  async rules(mode: radio.RadioMode | null): Promise<ChannelFacts[]> {
    this.wiphy = await readWiphy(this.card);
    return rulesOf(this.wiphy, mode, this.encrypted !== null);
  }

  async operation(): Promise<radio.Operation | null> {
    return readOperation(this.card, await this.hardware());
  }

  async isIn(mode: radio.RadioMode): Promise<boolean> {
    return (await stateOf(this.card)).unsigned(ATTRIBUTE.type) === INTERFACE_TYPE[mode];
  }

  async setMode(mode: radio.RadioMode): Promise<void> {
    await command(this.card, COMMAND.setInterface, [put.u32(ATTRIBUTE.type, INTERFACE_TYPE[mode])]);
  }

  async tuning(mode: radio.RadioMode): Promise<radio.Tuning | null> {
    const { card, encrypted } = this;
    const state = await stateOf(card);
    const place = decodePlace(state);
    if (state.unsigned(ATTRIBUTE.type) !== INTERFACE_TYPE[mode] || place === null) return null;
    const cell = mode === 'mesh' ? await labelledMesh(card, encrypted ? 'sae' : 'open') : await this.adhoc(state);
    if (cell === null || (encrypted && !encrypted.serves({ cell, ...place }))) return null;
    return { cell, ...place };
  }

  async join(mode: radio.RadioMode, tuning: radio.Tuning): Promise<void> {
    const wiphy = await this.hardware();
    await (this.encrypted ? this.encrypted.join(wiphy, tuning) : this.joinOpen(wiphy, mode, tuning));
    await this.raiseMulticastRate(tuning.channel);
  }

  async adopt({ channel }: radio.Tuning): Promise<void> {
    await (this.encrypted ? this.encrypted.configure() : this.sessions.tend(this.card, false));
    await this.raiseMulticastRate(channel);
    // The last process may have ended in the middle of a join.
    await this.companion.rest();
  }

  /** The basic rates stay as they are, since mesh points with different ones do not peer. */
  async raiseMulticastRate(channel: number): Promise<void> {
    if (channel > MULTICAST.lastChannel) return;
    const rate = put.u32(ATTRIBUTE.multicastRate, MULTICAST.tenths);
    await tolerating(['ENOTSUP', 'EINVAL'], command(this.card, COMMAND.setMulticastRate, [rate]));
  }

  noteFallback(): Promise<void> {
    return labelFallback(this.card);
  }

  async leave(abruptly = false): Promise<void> {
    if (abruptly) {
      this.sessions.release(this.card);
      await this.supplicant.kill();
    }
    await this.leaveCell();
    await this.companion.remove();
  }

  async scan(channels?: number[], quiet?: number[]): Promise<radio.ScannedCell[]> {
    return scan(this.card, await this.hardware(), channels, quiet);
  }

  async stations(): Promise<radio.Station[]> {
    const peers = (await tolerating(['ENOTSUP'], dump(this.card, COMMAND.getStation))) ?? [];
    await this.sessions.forgetDeparted(this.card, peers);
    const stations = decodeStations(peers, this.reportsRates);
    this.reportsRates ||= stations.some(({ rate }) => rate !== null);
    return stations;
  }

  async survey(): Promise<radio.ChannelSurvey[]> {
    return this.surveyor.read((await tolerating(['ENOTSUP'], dump(this.card, COMMAND.getSurvey))) ?? []);
  }

  async setDistance(metres: number): Promise<boolean> {
    const highest = highestClass(readChip(this.card.name)) ?? MAX_CLASS;
    if (highest === 0) return false;
    const coverage = put.u8(ATTRIBUTE.coverageClass, Math.min(highest, Math.ceil(metres / METRES_PER_CLASS)));
    return (await tolerating(['ENOTSUP'], command(this.card, COMMAND.setWiphy, [coverage]))) !== null;
  }

  private async hardware(): Promise<Wiphy> {
    return (this.wiphy ??= await readWiphy(this.card));
  }

  /** The name is reported from the moment of the request; the carrier shows that it has been carried out. */
  private async adhoc(state: Attributes): Promise<string | null> {
    const { carrier } = await this.card.links.get(this.card.name);
    return (carrier && state.bytes(ATTRIBUTE.ssid)?.toString()) || null;
  }

  private async joinOpen(wiphy: Wiphy, mode: radio.RadioMode, tuning: radio.Tuning): Promise<void> {
    const { card, companion } = this;
    const mayLapse = needsRadarCheck(wiphy, tuning) && !wiphy.domain.keepsChecks;
    if (mayLapse && (await this.operation())?.channel === tuning.channel) await companion.hold(wiphy, tuning);
    try {
      await this.leaveCell();
      await this.sessions.tend(card, await wasCutOff(card));
      // A wpa_supplicant that was killed leaves the interface waiting for its word before it counts as running.
      await card.links.change(card.name, {}, [put.u8(LINK.mode, 0)]);
      const request = cellRequest(wiphy, mode, tuning);
      if (mode === 'adhoc') return await blamingChannel(command(card, COMMAND.joinAdhoc, request));
      await blamingChannel(command(card, COMMAND.joinMesh, [...request, meshConfig('open')]));
      await labelMesh(card, 'open', tuning.cell);
    } finally {
      await companion.remove();
    }
  }

  private async leaveCell(): Promise<void> {
    const { card } = this;
    if ((await this.sessions.sayGoodbye(card)) > 0) await sleep(GOODBYE_MS);
    this.sessions.release(card);
    if (await labelledMesh(card, 'open')) await removeLabel(card);
    await this.supplicant.stop();
    const type = (await stateOf(card)).unsigned(ATTRIBUTE.type);
    if (type === INTERFACE_TYPE.mesh) await tolerating(NOT_JOINED, command(card, COMMAND.leaveMesh));
    if (type === INTERFACE_TYPE.adhoc) await tolerating(NOT_JOINED, command(card, COMMAND.leaveAdhoc));
    // No request ends a radar check, but going down does.
    if ((await this.operation())?.checking) for (const up of [false, true]) await card.links.change(card.name, { up });
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { put, type Attributes } from '../core/attributes.js';
import { LinuxError } from '../core/errors.js';
import { closedError } from '../core/socket.js';
import { channelAt, frequencyOf, plainChannelAt } from '../radio/channels.js';
import { coverage, findElement } from '../radio/elements.js';
import { channelsOf, type Place } from '../radio/place.js';
import type { ScannedCell } from '../radio/types.js';
import { command, dump, stateOf, type Card } from './client.js';
import { ATTRIBUTE, BSS, COMMAND, INTERFACE_TYPE, SCAN_FLAG } from './numbers.js';
import { readOperation } from './operation.js';
import { needsRadarCheck, type Wiphy } from './wiphy.js';

const ELEMENT = { ssid: 0, meshId: 114 };
const CAPABILITY = { accessPoint: 0x1, adhoc: 0x2 };
/** Mesh points answer only probes that carry a Mesh ID. An empty one matches them all. */
const WILDCARD_MESH_ID = Buffer.from([ELEMENT.meshId, 0]);
/** A listen-only channel takes about 110 ms. */
const TIMEOUT_MS = { base: 4000, perChannel: 200 };
/** A radio in a cell sweeps the bands a few channels at a time, and goes home in between to keep its links. */
const SWEEP = { channels: 4, homeMs: 250 };
/** The kernel ages results in clock ticks of up to 10 ms. */
const TICK_MS = 10;

export async function scan(
  card: Card,
  wiphy: Wiphy,
  channels?: number[],
  quiet: number[] = [],
): Promise<ScannedCell[]> {
  const frequencies = wiphy.frequencies.filter((one) => channels?.some((c) => frequencyOf(c) === one) ?? true);
  const gently = !channels && (await card.links.get(card.name)).carrier;
  const step = gently ? SWEEP.channels : frequencies.length;
  // An access point leaves its channel only if it is told that it may.
  const isServing = (await stateOf(card)).unsigned(ATTRIBUTE.type) === INTERFACE_TYPE.accessPoint;
  const flags = isServing ? [put.u32(ATTRIBUTE.scanFlags, SCAN_FLAG.accessPoint)] : [];
  const cells: ScannedCell[] = [];
  const visit = async (batch: number[], extras: Buffer[]): Promise<void> => {
    if (batch.length === 0) return;
    const started = performance.now();
    await runScan(card, wiphy, batch, [...extras, ...flags]);
    cells.push(...freshCells(await results(card), batch, performance.now() - started + TICK_MS));
  };
  const isQuiet = (frequency: number): boolean => {
    const channel = plainChannelAt(frequency);
    // A caller that names quiet channels has no way to name those of 6 GHz.
    return channel === null ? quiet.length > 0 : quiet.includes(channel);
  };
  for (let first = 0; first < frequencies.length; first += step) {
    if (first > 0) await sleep(SWEEP.homeMs);
    const batch = frequencies.slice(first, first + step);
    const probed = batch.filter((one) => !isQuiet(one));
    const heard = batch.filter(isQuiet);
    await visit(probed, probeOf(wiphy));
    await visit(heard, []);
  }
  return cells;
}

/** Makes the kernel forget the networks that it has heard within `place`, by listening once somewhere else. */
export async function forgetNetworks(card: Card, wiphy: Wiphy, place: Place): Promise<void> {
  const within = channelsOf(place).map(frequencyOf);
  if (!(await results(card)).some((bss) => within.includes(bss.unsigned(BSS.frequency)!))) return;
  const elsewhere = wiphy.frequencies.filter((one) => !within.includes(one)).slice(0, 1);
  await runScan(card, wiphy, elsewhere, [put.u32(ATTRIBUTE.scanFlags, SCAN_FLAG.flush)]);
}

async function results(card: Card): Promise<Attributes[]> {
  return (await dump(card, COMMAND.getScan)).map((entry) => entry.nested(ATTRIBUTE.bss));
}

/** Without these, a scan only listens. */
function probeOf({ canProbe, maxScanElementBytes }: Wiphy): Buffer[] {
  return [
    ...(canProbe ? [put.nested(ATTRIBUTE.scanNames, [put.flag(1)])] : []),
    ...(maxScanElementBytes >= WILDCARD_MESH_ID.length ? [put.bytes(ATTRIBUTE.elements, WILDCARD_MESH_ID)] : []),
  ];
}

/** In these states the kernel refuses a scan, or accepts it and puts it off for as long as they last. */
async function requireFreedom(card: Card, wiphy: Wiphy): Promise<void> {
  const at = await readOperation(card, wiphy);
  if (at?.checking) {
    throw new LinuxError('radar', `it is checking channel ${at.channel} for radar; try again in a minute`);
  }
  if (at && !wiphy.domain.keepsChecks && needsRadarCheck(wiphy, at)) {
    throw new LinuxError('radar', `in this country it may not stop listening for radar on channel ${at.channel}`);
  }
}

/** Resolves when the scan has finished. */
async function runScan(card: Card, wiphy: Wiphy, frequencies: number[], extras: Buffer[]): Promise<void> {
  await requireFreedom(card, wiphy);
  const wanted = frequencies.map((frequency, place) => put.u32(place + 1, frequency));
  const request = [put.nested(ATTRIBUTE.scanFrequencies, wanted), ...extras];
  let finish!: (failure: LinuxError | null) => void;
  const finished = new Promise<LinuxError | null>((resolve) => (finish = resolve));
  let begun = false;
  const stopListening = await card.nl80211.listen((event, attributes) => {
    if (attributes.unsigned(ATTRIBUTE.index) !== card.index) return;
    // The end of another program's scan may come just before the start of this one.
    if (event === COMMAND.triggerScan) begun = true;
    if (begun && event === COMMAND.scanFinished) finish(null);
    if (begun && event === COMMAND.scanAborted) finish(new LinuxError('failed', 'the driver broke off the scan'));
  });
  const onClose = (): void => finish(closedError());
  card.nl80211.closing.addEventListener('abort', onClose);
  const patience = TIMEOUT_MS.base + TIMEOUT_MS.perChannel * frequencies.length;
  const timer = setTimeout(() => finish(new LinuxError('timeout', 'the driver never finished the scan')), patience);
  try {
    await command(card, COMMAND.triggerScan, request);
    const failure = await finished;
    if (failure?.code === 'timeout') await command(card, COMMAND.abortScan).catch(() => undefined);
    if (failure) throw failure;
  } finally {
    clearTimeout(timer);
    card.nl80211.closing.removeEventListener('abort', onClose);
    stopListening();
  }
}

/** The kernel keeps what earlier scans heard, and an entry for the radio's own ad-hoc cell, heard or not. */
function freshCells(entries: Attributes[], frequencies: number[], maxAgeMs: number): ScannedCell[] {
  return entries
    .filter((bss) => (bss.unsigned(BSS.age) ?? 0) <= maxAgeMs && frequencies.includes(bss.unsigned(BSS.frequency)!))
    .filter((bss) => !bss.has(BSS.status) || bss.signed(BSS.signal))
    .map(decodeCell);
}

function decodeCell(bss: Attributes): ScannedCell {
  const elements = bss.bytes(BSS.elements) ?? Buffer.alloc(0);
  const meshId = findElement(elements, ELEMENT.meshId);
  const name = meshId ?? findElement(elements, ELEMENT.ssid);
  const capability = bss.unsigned(BSS.capability) ?? 0;
  const frequency = bss.unsigned(BSS.frequency)!;
  const hundredths = bss.signed(BSS.signal);
  return {
    bssid: bss.mac(BSS.bssid),
    essid: name && (name.some(Boolean) ? name.toString() : ''),
    mode: meshId ? 'mesh' : capability & CAPABILITY.adhoc ? 'adhoc' : capability & CAPABILITY.accessPoint ? 'ap' : null,
    frequency,
    channel: channelAt(frequency),
    signal: hundredths ? Math.round(hundredths / 100) : null,
    ...coverage(elements, plainChannelAt(frequency)),
  };
}

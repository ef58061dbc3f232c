import { bandOf } from '../../../modules/radio-model.js';
import type { Interface, Radio, Radios } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import { accessAllowance } from '../../law/access.js';
import type { Allowance } from '../../law/allowance.js';
import type { Sighting } from '../../protocol/io.js';
import type { Host } from '../host/host.js';
import type { Claim } from '../interfaces/claims.js';
import { cardRulesOf } from '../interfaces/lawful.js';
import { RFKILL_CURES } from '../interfaces/radio-cards.js';
import { sightingOf } from '../interfaces/radio-work.js';
import { awaitUdev } from '../interfaces/udev.js';
import { requireTool } from '../host/run-tool.js';
import { claimOnAccess, lackOfChannels } from './obstacles.js';

/** A card that can serve as an access radio now. */
export interface AccessCard {
  link: Interface;
  radio: Radio;
  allowance: Allowance;
}

/** The card must not be on the air, which a mere failure to ask about it does not mean. */
export class Unfit extends Error {}

function refuse(claim: Claim | null): void {
  if (claim) throw new Unfit(`${claim.cause}; ${claim.cure}`);
}

/** Throws the reason if the card cannot be used. */
export async function openAccessCard({ config, log }: Host, radios: Radios, link: Interface): Promise<AccessCard> {
  const { name } = link;
  requireTool('hostapd');
  if (!link.flags.up) await awaitUdev([link.index]);
  refuse(claimOnAccess(config, name, await radios.inspect()));
  const radio = await radios.open(name);
  const rfkill = await radio.rfkill();
  if (rfkill) throw new Unfit(RFKILL_CURES[rfkill]);
  // A node whose links are all cables has no other radio to set it. The kernel calls a country that a card has narrowed 98.
  const { country } = config.mesh;
  if (country !== null && ![country, '98'].includes((await radios.country()) ?? '')) {
    await radios.setCountry(country).catch((error: unknown) => log('warn', messageOf(error)));
  }
  const allowance = accessAllowance(config, name, cardRulesOf(await radio.rules()));
  refuse(lackOfChannels(config, name, allowance));
  return { link, radio, allowance };
}

/** The networks in its band. It only listens, since its power is not set yet. */
export async function listen({ radio, allowance }: AccessCard): Promise<Sighting[]> {
  const band = bandOf(allowance.channels[0]);
  const all = (await radio.rules()).filter(({ channel, radar }) => bandOf(channel) === band && !radar);
  const channels = all.map(({ channel }) => channel);
  return (await radio.scan(channels, { quiet: channels })).flatMap(sightingOf);
}

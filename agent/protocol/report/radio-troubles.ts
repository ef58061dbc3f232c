import { powerOn } from '../../../modules/limits.js';
import { USABLE_DBM } from '../../../modules/radio-model.js';
import { hasTunnels } from '../../config/tunnels.js';
import { describeBars, describeDoubt, spellChannels } from '../../law/wording.js';
import { isFaint } from '../../topology/path-quality.js';
import type { Env } from '../env.js';
import type { Radio } from '../radio/radio.js';
import type { Seen } from '../radio/sightings.js';

const LICENSED = 'If a licence allows more, state it in [mesh] licence';

/** What is wrong with this node's own hardware and its standing in law, for the whole mesh to see. */
export function radioTroubles({ config }: Env, radios: readonly Radio[]): string[] {
  if (radios.length === 0 && !hasTunnels(config)) return ['it has no radio and no wired interface; run rooftop doctor'];
  const { country } = config.mesh;
  return radios.flatMap(({ name, info, wanted, spectrum: { allowance, channels } }) => {
    if (!info.radio) return [];
    if (channels.length === 0 && allowance.channels.length > 0) return `${name} is kept off all its channels for now`;
    if (channels.length === 0 && allowance.barred.length > 0)
      return `${name} has no lawful channel: ${describeBars(allowance.barred, country)}. ${LICENSED}`;
    if (channels.length === 0)
      return `${name} has no channel that it may use; ${country ? 'check [mesh] channels and its band' : 'set [mesh] country'}`;
    const rule = info.radio.rules?.find(({ channel }) => channel === wanted?.channel);
    const unsure = describeDoubt(name, allowance, rule, country);
    return unsure ? `${unsure.doubt}. ${unsure.cure}` : [];
  });
}

/** For a node with no good way to a gateway: the cells that the rules keep it from, and what would reach them. */
export function lawfulObstacles({ config, now }: Env, radios: readonly Radio[]): string[] {
  const heardOn = ({ sightings, neighbours, tuned }: Radio, channels: number[]): Pick<Seen, 'channel' | 'signal'>[] => {
    const near = [...neighbours.all].flatMap(({ heard, signal }) =>
      heard && signal && tuned ? { channel: tuned.channel, signal: Math.round(signal.asTuned(now)) } : [],
    );
    return [...near, ...[...sightings.all].filter(({ ours }) => ours)].filter(({ channel }) =>
      channels.includes(channel),
    );
  };
  if (radios.some((radio) => heardOn(radio, radio.channels).some(({ signal }) => !isFaint(signal)))) return [];
  return radios.flatMap((radio) => {
    const { name, info, spectrum } = radio;
    const shut = spectrum.allowance.barred.filter(({ channel }) => heardOn(radio, [channel]).length > 0);
    if (shut.length > 0) {
      const list = spellChannels(shut.map(({ channel }) => channel));
      const cure = 'Give the node that it hears a channel that both may use';
      return `${name} hears the mesh only on ${list}, where it may not send: ${describeBars(shut, config.mesh.country)}. ${cure}`;
    }
    const [best] = heardOn(radio, radio.channels).sort((a, b) => b.signal! - a.signal!);
    const most = info.radio?.rules?.find(({ channel }) => channel === best?.channel)?.most;
    if (!best || !((powerOn(spectrum, best.channel) ?? Infinity) < (most ?? -Infinity))) return [];
    const cure = `A link needs ${Math.ceil(USABLE_DBM - best.signal!)} dB more: better aim, larger antennas at both ends, or a relay`;
    return `${name} hears the mesh at only ${best.signal} dBm, and the rules limit the power. ${cure}. ${LICENSED}`;
  });
}

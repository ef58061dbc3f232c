import { parseChannel, parseEirp, parseWidth } from '../../agent/config/radio-values.js';
import type { JsonField } from '../../text/json-field.js';
import { parseBoolean } from '../../text/values.js';
import type { ScenarioLimit } from './scenario.js';

export function readLimits(table: JsonField): Record<number, ScenarioLimit> {
  const limits: Record<number, ScenarioLimit> = {};
  for (const [typed, field] of table.entries()) {
    const channel = field.read(parseChannel, typed);
    if (channel in limits) field.fail('duplicate: this channel is listed twice. Remove one.');
    const { eirp, radar, indoor, widest } = field.members([], ['eirp', 'radar', 'indoor', 'widest']);
    limits[channel] = {
      ...(eirp && { eirp: eirp.read(parseEirp) }),
      ...(radar && { radar: radar.read(parseBoolean) }),
      ...(indoor && { indoor: indoor.read(parseBoolean) }),
      ...(widest && { widest: widest.read(parseWidth) }),
    };
  }
  return limits;
}

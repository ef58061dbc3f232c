import type { Scenario } from '../../simulator/scenario/scenario.js';
import { jsonText } from '../../web/model/text.js';

/** JSON with a line for each node, path and foreign network, which is easy to edit and half the size of indented JSON. */
export function scenarioText(scenario: Scenario & { version?: 1 }): string {
  const members = Object.entries(scenario).map(([key, value]: [string, unknown]) => {
    const rows = Array.isArray(value) && typeof value[0] === 'object' ? value.map((row) => jsonText(row)) : null;
    return `  "${key}": ${rows ? `[\n    ${rows.join(',\n    ')}\n  ]` : jsonText(value)}`;
  });
  return `{\n${members.join(',\n')}\n}\n`;
}

import { accessSync, constants, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../../agent/config/types.js';
import { renderOspfdConf } from '../../modules/routing/ospf-config.js';
import type { Simulation } from '../../simulator/simulation.js';
import { InputError, messageOf } from '../../text/input-error.js';
import { printable } from '../../text/terminal.js';
import { toNetJson } from '../../web/exports/netjson.js';
import { jsonText } from '../../web/model/text.js';
import { renderDot } from '../../web/picture/dot.js';
import { renderSvg } from '../../web/picture/svg.js';
import { isSameFile } from './own-files.js';

/** Fails before the run rather than after it. */
export function prepareFolder(folder: string, input: string): void {
  if (['svg', 'dot', 'json'].some((ending) => isSameFile(join(folder, `topology.${ending}`), input)))
    throw new InputError(`--out ${folder} would write over ${input}. Name another folder.`);
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw new InputError(`--out ${folder} cannot be written to (${messageOf(error)}). Name another folder.`);
  }
}

/** A node's name is text, and must not lead out of the folder or onto one of the other files. */
function folderName(node: string): string {
  const escape = (character: string): string => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return node.replace(/[\p{Cc}/\\%]|^\.|(?<=^topology|^survey(-\d+)?)\./giu, escape);
}

/** Writes the configs and pictures, and says where they are. */
export function writeOutput(folder: string, simulation: Simulation, config: Config): string {
  const flavour = config.modules.routing.name === 'quagga' ? 'quagga' : 'frr';
  for (const [name, network] of simulation.networks()) {
    mkdirSync(join(folder, folderName(name)), { recursive: true });
    writeFileSync(join(folder, folderName(name), 'ospfd.conf'), renderOspfdConf(network, flavour), { mode: 0o640 });
  }
  if (!simulation.hosts.some(({ agent }) => agent)) return 'No node is running, so there is no picture.';
  const snapshot = simulation.snapshot();
  writeFileSync(join(folder, 'topology.svg'), renderSvg(snapshot));
  writeFileSync(join(folder, 'topology.dot'), renderDot(snapshot));
  writeFileSync(join(folder, 'topology.json'), jsonText(toNetJson(snapshot)));
  const lines = [
    `OSPF configs: ${join(folder, 'NODE', 'ospfd.conf')}`,
    `Picture: ${join(folder, 'topology.svg')} (also .dot, and NetJSON as .json)`,
  ];
  return lines.map(printable).join('\n');
}

import { ACCESS_ONLY, MESH_ONLY } from '../../agent/config/assemble.js';
import type { Change } from '../../agent/config/edit.js';
import type { Form } from '../../web/installer/types.js';
import type { Answers } from '../init/questions.js';

/** These do not carry over when a radio goes from the mesh to the house, or back. */
const OF_ITS_ANTENNA = ['gain', 'band', 'channel', 'power'];

function wifiValue(key: string, { wifiName, wifiPassphrase, guests = true }: Answers): string | undefined {
  return { name: wifiName, passphrase: wifiPassphrase, public: guests ? 'yes' : 'no' }[key];
}

/** The settings that differ between two forms, for a node that stays in its network. `answers` are read from `after`. */
export function changesBetween(before: Form, after: Form, answers: Answers): Change[] {
  return Object.keys(before)
    .filter((field) => field in after && ![after[field], after[field].trim()].includes(before[field]))
    .flatMap((field): Change[] => {
      const [, key, name] = /^(\w+)\.?(.*)$/.exec(field)!;
      if (key === 'network') return [];
      if (key === 'gateway') return [{ kind: 'node', key, value: answers.gateway ? 'yes' : 'no' }];
      if (key === 'wifi') return answers.wifi ? [{ kind: 'wifi', key: name, value: wifiValue(name, answers) }] : [];
      if (key === 'port') {
        const value = answers.lan === name ? 'lan' : answers.wired?.includes(name) ? 'wired' : 'ignore';
        return [{ kind: 'interface', name, key: 'type', value }];
      }
      if (key !== 'gain') return [{ kind: key === 'country' ? 'mesh' : 'node', key, value: answers[key as 'name'] }];
      const without = (keys: string[]): Change[] =>
        keys.map((each) => ({ kind: 'interface', name, key: each, value: undefined }));
      if (answers.wifi?.includes(name)) {
        return [
          ...without([...MESH_ONLY, ...OF_ITS_ANTENNA]),
          { kind: 'interface', name, key: 'type', value: 'access' },
        ];
      }
      const gain = answers.gain?.get(name) ?? null;
      const type: Change = { kind: 'interface', name, key: 'type', value: gain === null ? 'ignore' : undefined };
      if (gain === null) return [type];
      // Indoors or out is asked on the same step, and a gain is the first that some configs say of their roof.
      const placement: Change = { kind: 'node', key: 'placement', value: answers.placement };
      return [
        ...(before[field] === 'access' ? without(OF_ITS_ANTENNA) : []),
        ...(before[field] === 'ignore' || before[field] === 'access' ? [type, ...without(ACCESS_ONLY)] : []),
        { kind: 'interface', name, key, value: `${gain}` },
        placement,
      ];
    });
}

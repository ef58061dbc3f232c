import type { Change } from '../../agent/config/edit.js';
import type { Form } from '../../web/installer/types.js';
import type { Answers } from '../init/questions.js';

/** The settings that differ between two forms, for a node that stays in its network. `answers` are read from `after`. */
export function changesBetween(before: Form, after: Form, answers: Answers): Change[] {
  return Object.keys(before)
    .filter((field) => field in after && after[field].trim() !== before[field])
    .flatMap((field): Change[] => {
      const [, key, name] = /^(\w+)\.?(.*)$/.exec(field)!;
      if (key === 'network') return [];
      if (key === 'gateway') return [{ kind: 'node', key, value: answers.gateway ? 'yes' : 'no' }];
      if (key === 'port') {
        const value = answers.lan === name ? 'lan' : answers.wired?.includes(name) ? 'wired' : 'ignore';
        return [{ kind: 'interface', name, key: 'type', value }];
      }
      if (key !== 'gain') return [{ kind: key === 'country' ? 'mesh' : 'node', key, value: answers[key as 'name'] }];
      const gain = answers.gain?.get(name) ?? null;
      const type: Change = { kind: 'interface', name, key: 'type', value: gain === null ? 'ignore' : undefined };
      if (gain === null) return [type];
      // Indoors or out is asked on the same step, and a gain is the first that some configs say of their roof.
      const placement: Change = { kind: 'node', key: 'placement', value: answers.placement };
      return [
        ...(before[field] === 'ignore' ? [type] : []),
        { kind: 'interface', name, key, value: `${gain}` },
        placement,
      ];
    });
}

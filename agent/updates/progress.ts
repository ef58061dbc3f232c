// A rollout as the command and the dashboard show it.
import type { NodeView } from '../topology/snapshot.js';
import type { Phase, UpdateView } from './status.js';

export interface NodeProgress extends Pick<UpdateView, 'held' | 'stage' | 'note'> {
  id: string;
  name: string;
  online: boolean;
  running: string;
  /** Null if it has said nothing of this rollout. */
  phase: Phase | null;
}

export interface Progress {
  state: 'none' | 'running' | 'done' | 'halted' | 'cancelled';
  serial: number | null;
  target: string | null;
  /** In the order of their turns. */
  nodes: NodeProgress[];
}

/** The rollout is the one whose order the viewing node has checked: another node could claim any. */
export function progressOf({ self, nodes: all }: { self: string; nodes: NodeView[] }): Progress {
  const own = all.find(({ id }) => id === self)?.update;
  const nodes = all
    .map(({ id, name, online, software, update }): NodeProgress => {
      const {
        phase = null,
        held = 0,
        stage = null,
        note = null,
      } = own?.serial && update?.serial === own.serial ? update : {};
      const running = update?.running ?? String(software ?? '').replace(/^rooftop /, '');
      return { id, name, online, running, phase, held, stage, note };
    })
    .sort((a, b) => (a.stage ?? Number.MAX_VALUE) - (b.stage ?? Number.MAX_VALUE));
  if (!own?.serial) return { state: 'none', serial: null, target: null, nodes };
  const halted = nodes.some(({ phase }) => phase === 'failed' || phase === 'halted');
  const busy = nodes.some(({ online, phase }) =>
    online ? phase !== 'updated' && phase !== 'unable' : phase === 'installing' || phase === 'trial',
  );
  const state = own.phase === 'cancelled' ? 'cancelled' : halted ? 'halted' : busy ? 'running' : 'done';
  return { state, serial: own.serial, target: own.target, nodes };
}

export function headline({ state, target, nodes }: Progress): string {
  const tally = `${nodes.filter(({ phase }) => phase === 'updated').length} of ${nodes.length} nodes`;
  return {
    none: 'No release has been published.',
    running: `Release ${target} is being rolled out, and runs on ${tally}.`,
    done: `Release ${target} runs on ${tally}.`,
    halted: `Release ${target} has halted, and runs on ${tally}.`,
    cancelled: 'The last rollout was cancelled.',
  }[state];
}

export function phaseText({ phase, held }: NodeProgress): string {
  if (phase === 'fetching') return `fetching, ${held}%`;
  return phase === 'trial' ? 'on trial' : (phase ?? 'no word');
}

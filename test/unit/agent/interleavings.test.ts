import { expect, test } from 'vitest';
import { stepLeader } from '../../../agent/protocol/plan/leader.js';
import { stepMember } from '../../../agent/protocol/plan/member.js';
import { settled, siteOf } from '../simulator/sites.js';
import { sample } from '../soak.js';
import { explore, SwitchModel } from './switch-model.js';

const NO_OVERRIDES = { channels: [], pins: [], prefer: [], block: [] };
const SWITCHES = {
  'a chain moves to another channel': { lines: ['gate/0 a/0', 'a/1 b/0'], change: { channels: [149] } },
  'one cell of three moves': { lines: ['gate/0 a/0', 'a/0 b/0'], change: { channels: [149] } },
  'a relay and its leaf swap places': {
    lines: ['gate/0 a/0', 'a/1 b/0', 'gate/0 b/1 -80'],
    change: { block: [['gate', 'a']] },
  },
};

async function exploreSwitch({ lines, change }, machines = undefined) {
  const mesh = await settled(siteOf(lines, { channels: [36, 44, 149] }), { set: [] });
  const channels = change.channels && [36, 44, 149].filter((channel) => channel !== mesh.node('a').radios[0].channel);
  const model = new SwitchModel(mesh, { ...NO_OVERRIDES, ...change, channels: channels?.slice(0, 1) ?? [] }, machines);
  // A planner that has already dropped two plans goes ahead without those who keep silent.
  const starts = [0, 2].map((dropped) => ({ ...model.start, leader: { name: 'watching', dropped } }));
  return explore(model, starts);
}

// Each takes 70,000 to 180,000 states.
test.each(sample(Object.keys(SWITCHES), 1))(
  'no order of losses, timeouts and a crash strands a node or doubles an address when %s',
  async (name) => {
    const { worlds, ...outcome } = await exploreSwitch(SWITCHES[name]);
    expect(outcome).toEqual({ fault: null, story: [] });
    expect(worlds).toBeGreaterThan(1000);
  },
);

test('the exploration finds a member whose trial never ends', async () => {
  const stuck = (state, event, now) =>
    event.type === 'check' && event.cutOff ? { state, outputs: [] } : stepMember(state, event, now);
  const { fault } = await exploreSwitch(SWITCHES['one cell of three moves'], { stepLeader, stepMember: stuck });
  expect(fault).toBe('a node is stranded');
});

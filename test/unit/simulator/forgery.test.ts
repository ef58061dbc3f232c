// A node with valid keys, whose software has been changed to lie.
import { expect, test } from 'vitest';
import { encode } from '../../../agent/protocol/wire/codec.js';
import { contentOf } from '../../../agent/protocol/wire/content.js';
import { RECORD_CODECS } from '../../../agent/protocol/wire/record-codecs.js';
import { signedPart, withTrailer } from '../../../agent/protocol/wire/signed-record.js';
import { entryOf } from '../../../agent/topology/database.js';
import { KIND } from '../../../agent/topology/records.js';
import { SOAK } from '../soak.js';
import { invitation, online, setUp, warningsOf } from './orders.js';
import { secondsWithoutRoute, settled, siteOf, start, startingLate } from './sites.js';

/** The liar relays for `b`, so shutting it out would change something too. */
const SITE = ['gate/0 a/0', 'a/1 liar/0', 'liar/1 b/0', 'gate/1 c/0'];
const OTHERS = ['a', 'b', 'c'];
const OPTIONS = { planners: 'gateways', set: ['modules.routing=native'] };

const machinesOf = (mesh, name) => mesh.host(name).agent.machines;
const idOf = (mesh, name) => machinesOf(mesh, name).env.id;
const heldBy = (mesh, name, kind) => machinesOf(mesh, 'liar').mesh.database.get(idOf(mesh, name), kind);

/** From now on, its own records of that kind say what `change` makes of them. */
function lie(mesh, kind, change) {
  const { originator, env } = machinesOf(mesh, 'liar');
  const publish = originator.publish.bind(originator);
  originator.publish = (record) => publish(record.kind === kind ? { kind, value: change(record.value) } : record);
  originator.publish({ kind, value: machinesOf(mesh, 'liar').mesh.database.get(env.id, kind) });
}

function forge(mesh, victim, kind, value, claimedKey?) {
  const { flooding, guard, env } = machinesOf(mesh, 'liar');
  const [origin, body] = [idOf(mesh, victim), encode(RECORD_CODECS[kind], value)];
  const signature = guard.trust.sign('record', signedPart(origin, KIND[kind], 1000, body));
  const bytes =
    claimedKey === null ? body : withTrailer(body, claimedKey ?? guard.trust.certificate.signingKey, signature);
  flooding.install(entryOf(origin, 1000, env.now, contentOf(KIND[kind], bytes)!));
}

const forgeAll = (keyOf) => (mesh) => {
  const assignment = { ...heldBy(mesh, 'c', 'state').assignment, radios: [] };
  const entries = [{ node: idOf(mesh, 'c'), assignment }];
  const key = keyOf(heldBy(mesh, 'gate', 'certificate').signingKey);
  forge(mesh, 'gate', 'links', { links: [] }, key);
  forge(mesh, 'gate', 'plan', { id: 7, entries }, key);
  forge(mesh, 'gate', 'commit', { plan: 7, countdown: 100 }, key);
  forge(mesh, 'gate', 'certificate', heldBy(mesh, 'liar', 'certificate'), key);
};

const claiming = (change) => (mesh) => {
  const victims = heldBy(mesh, 'c', 'state').assignment;
  lie(mesh, 'state', (state) => ({
    ...state,
    assignment: { ...state.assignment, ...change(victims, state.assignment) },
  }));
};

const LIES = [
  ['forges records under its own key', forgeAll(() => undefined), /liar has forged .* says a\./],
  ["forges records under the victim's", forgeAll((key) => key), /liar has forged/],
  ['forges unsigned records', forgeAll(() => null), /liar has forged/],
  ['claims a LAN', claiming(({ lan }) => ({ lan })), /liar claims another node's addresses/],
  ['claims half a LAN', claiming(({ lan }) => ({ lan: lan.replace('/24', '/25') })), /addresses/],
  ['claims a router ID, with its deed', claiming(({ routerId, lan, deed }) => ({ routerId, lan, deed })), /addresses/],
  [
    'gives a LAN to a peer',
    claiming(({ routerId }, { radios }) => ({
      radios: radios.map((radio) => ({ ...radio, peers: radio.peers.map((peer) => ({ ...peer, address: routerId })) })),
    })),
    /addresses/,
  ],
  [
    'claims to be a gateway',
    (mesh) => {
      lie(mesh, 'info', (info) => ({ ...info, gateway: true }));
      lie(mesh, 'state', (state) => ({
        ...state,
        upstream: true,
        outside: [heldBy(mesh, 'c', 'state').assignment.lan],
      }));
    },
    /liar claims to be a gateway/,
  ],
  [
    'claims to be the planner, and plans',
    (mesh) => {
      lie(mesh, 'info', (info) => ({ ...info, planner: true, capabilities: 2 ** 30 - 1, block: [['gate', 'c']] }));
      const assignment = { ...heldBy(mesh, 'c', 'state').assignment, radios: [] };
      const { originator } = machinesOf(mesh, 'liar');
      originator.publish({ kind: 'plan', value: { id: 7, entries: [{ node: idOf(mesh, 'c'), assignment }] } });
      originator.publish({ kind: 'commit', value: { plan: 7, countdown: 2000 } });
    },
    /liar claims the right to plan/,
  ],
  ["takes another's name", (mesh) => lie(mesh, 'info', (info) => ({ ...info, name: 'c' })), /liar claims the name c/],
];

test.each(LIES)('a node that %s changes nothing for the others, and is named', async (_what, tell, warning) => {
  const mesh = await settled(siteOf(SITE), OPTIONS);
  const others = ['gate', ...OTHERS].map((name) => mesh.host(name));
  const state = () => others.map(({ network, tally }) => [network, tally.retunes, tally.reloads]);
  const before = structuredClone(state());
  // Its lies would confuse its own routing.
  mesh.host('liar').configure = () => {};
  tell(mesh);
  mesh.host('liar').drain();
  expect(await secondsWithoutRoute(mesh, OTHERS, SOAK ? 900 : 60)).toBe(0);
  expect(state()).toEqual(before);
  const named = mesh.viewFrom('c').warnings.filter(({ code }) => code === 'forgery');
  expect(new Set(named.map(({ node }) => node))).toEqual(new Set([mesh.viewFrom('liar').self]));
  expect(named.map(({ message }) => message).join()).toMatch(warning);
});

test("a node that lists others' MAC addresses makes nobody change one", async () => {
  const mesh = await settled(siteOf(SITE), OPTIONS);
  const macs = () => mesh.hosts.flatMap(({ name, cards }) => (name === 'liar' ? [] : cards.map(({ mac }) => mac)));
  const before = macs();
  expect(['gate', ...OTHERS].some((name) => idOf(mesh, name) > idOf(mesh, 'liar'))).toBe(true);
  lie(mesh, 'info', (info) => ({
    ...info,
    radios: [...info.radios, ...before.map((mac, at) => ({ ...info.radios[0], slot: 10 + at, mac }))],
  }));
  expect([await secondsWithoutRoute(mesh, OTHERS, 100), macs()]).toEqual([0, before]);
});

test('a claim to addresses does not win by being heard first, after a power cut', async () => {
  const mesh = await settled(siteOf(SITE), OPTIONS);
  const { lan } = mesh.node('c');
  claiming(() => ({ lan }))(mesh);
  for (const name of ['gate', 'a', 'c']) mesh.setPower(name, false);
  for (const name of ['gate', 'a', 'c']) mesh.setPower(name, true);
  await mesh.wait(200);
  expect([mesh.node('c').lan, mesh.hasRoute('c')]).toEqual([lan, true]);
  const holders = mesh
    .host('a')
    .network!.topology!.filter(({ prefixes }) => prefixes.includes(lan!.replace(/1\/24$/, '0/24')));
  expect(holders.map(({ id }) => id)).toEqual([idOf(mesh, 'c')]);
});

test("a node that uses another's id gets no link, and is named", async () => {
  const mesh = await settled(siteOf(SITE), OPTIONS);
  const { env, outbox } = machinesOf(mesh, 'liar');
  env.id = idOf(mesh, 'gate');
  outbox.renewSession();
  await mesh.wait(60);
  expect(warningsOf(mesh, 'forgery')).toEqual([expect.stringMatching(/^liar has posed as another node, says a/)]);
  expect(mesh.viewFrom('a').local.neighbours.map(({ name }) => name)).toEqual(['gate']);
});

test('a recording of a signed plan does nothing after a power cut', async () => {
  const mesh = await settled(startingLate(siteOf([...SITE, 'c/1 late/0']), 'late'), OPTIONS);
  mesh.setPower('late', true);
  await mesh.waitForLog(/^c: switching to a new plan/);
  const { database } = machinesOf(mesh, 'liar').mesh;
  const recorded = [KIND.plan, KIND.commit].map((kind) => database.entry(idOf(mesh, 'gate'), kind));
  expect(recorded[0].content.value.entries.length).toBeGreaterThan(0);
  await mesh.wait(30);
  for (const on of [false, true]) for (const { name } of mesh.hosts) mesh.setPower(name, on);
  await mesh.wait(60);
  const from = mesh.lines.length;
  const { flooding, env } = machinesOf(mesh, 'liar');
  for (const entry of recorded)
    flooding.install({ ...entry, madeAt: env.now - recorded[1].content.value.countdown + 300 });
  mesh.host('liar').drain();
  await mesh.wait(30);
  expect(mesh.lines.slice(from).filter((line) => line.includes('switching'))).toEqual([]);
});

test('a join code sets up a replacement, but no second node', async () => {
  const mesh = await settled(startingLate(siteOf(['gate/0 a/0', 'gate/1 b/0']), 'a', 'b'));
  const code = invitation(mesh, 'shed');
  for (const [seed, name] of ['a', 'b'].entries()) {
    setUp(mesh.host(name), code, seed);
    mesh.setPower(name, true);
    await mesh.wait(90);
  }
  expect(await secondsWithoutRoute(mesh, ['a'], 100)).toBe(0);
  expect(mesh.stranded()).toEqual(['b']);
  expect(warningsOf(mesh, 'forgery')).toEqual([
    expect.stringMatching(/second node has the join code or the disk of shed/),
  ]);
  mesh.setPower('a', false);
  await mesh.wait(150);
  expect([mesh.stranded(), online(mesh)]).toEqual([[], ['gate', 'shed']]);
});

test.each(['a/1 clone/0', 'c/1 clone/0'])(
  'a copy of a certified node at %s is kept out, and says why',
  async (path) => {
    const mesh = await settled(startingLate(siteOf([...SITE, path]), 'clone'));
    const [original, clone] = [mesh.host('a'), mesh.host('clone')];
    Object.assign(clone, { disk: original.disk, config: original.config });
    clone.powerOn();
    expect(await secondsWithoutRoute(mesh, OTHERS, 200)).toBe(0);
    expect(JSON.stringify(clone.agent!.snapshot(clone.now).warnings)).toContain(
      'another node has the same certificate',
    );
    expect(await secondsWithoutRoute(mesh, OTHERS, 700)).toBe(0);
    expect(mesh.lines.filter((line) => line.includes('keeps restarting'))).toEqual([]);
  },
);

test('of two copies that meet only through the mesh, one falls silent', async () => {
  const mesh = await start(siteOf(['gate/0 a/0', 'gate/1 b/0', 'a/1 one/0', 'b/1 two/0']));
  const copies = [mesh.host('one'), mesh.host('two')];
  copies[1].config = { ...copies[1].config, identity: copies[0].config.identity };
  await mesh.wait(200);
  expect(await secondsWithoutRoute(mesh, ['a', 'b'], 900)).toBe(0);
  expect(mesh.stranded()).toEqual([expect.stringMatching(/^(one|two)$/)]);
});

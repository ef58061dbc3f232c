// Invitations, revocation and the move from a shared key, by the operator's commands, on real daemons.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';

const { init, order } = lab;

let host, released;
beforeAll(async () => {
  [host, released] = await Promise.all([lab.startHost(), lab.releasedProgram('b4e639b')]);
});
afterAll(() => host?.close());

const onlineAt = async (node) => (await node.snapshot()).nodes.flatMap(({ name, online }) => (online ? name : []));
const warningsAt = async (node) => (await node.snapshot()).warnings.map(({ message }) => message).join('\n');

async function pingFrom(mesh, names) {
  const pings = await Promise.all(
    names.map((name) => lab.startPinging(mesh.nodes[name], mesh.nodes.gate, { perSecond: 5 })),
  );
  await mesh.waitFor('answers to pings', () => pings.every((each) => each.answers() > 3));
  return async () => (await Promise.all(pings.map((each) => each.stop()))).map(({ lost }) => lost);
}

async function restart(node, between = async () => {}) {
  await node.agent.kill('SIGTERM');
  await between();
  node.startAgent();
}

test.concurrent.for(['native', 'frr'])(
  'a revoked relay is out for good, and the others lose no ping (%s)',
  async (routing, context) => {
    const links = [
      ['gate', 'east'],
      ['gate', 'west'],
      ['house', 'east'],
      ['house', 'west'],
      ['house', 'cabin'],
    ];
    const mesh = (await lab.wiredMesh(host, { links, gateways: ['gate'], routing })).endWith(context);
    const { gate, cabin } = mesh.nodes;
    await lab.enrol(mesh, '--routing', routing);
    await mesh.start();
    await mesh.waitUntilConnected();
    await lab.waitUntilSettled(mesh, gate, { quiet: 8 });
    await mesh.waitUntilConnected();
    expect((await order(gate, 'revoke', 'house', '--dry-run')).cutOff).toEqual(['cabin']);

    await cabin.powerOff();
    const stolen = mesh.nodes[(await mesh.nextHops()).house.to.split('/')[0]];
    const others = ['house', stolen.name === 'east' ? 'west' : 'east'];
    const [address, lost] = [await stolen.address(), await pingFrom(mesh, others)];
    const hasRoutes = async () =>
      (await stolen.nextHop(lab.OUTSIDE)) !== null || (await gate.routes()).some(({ dst }) => dst === address);
    expect(await hasRoutes()).toBe(true);
    const started = performance.now();
    expect((await order(gate, 'revoke', stolen.name)).behind).toEqual(['cabin']);
    await mesh.waitFor('its routes to go', async () => !(await hasRoutes()), { seconds: 55 });
    console.log(
      `${routing}: the revoked node had no route after ${((performance.now() - started) / 1000).toFixed(0)} s`,
    );
    await mesh.waitFor('the secrets to change', () => gate.log.includes('changing over to the new shared secret'));

    await restart(stolen);
    await lab.sleep(10);
    await restart(stolen, () => stolen.run('rm -rf /var/lib/rooftop/*'));
    await mesh.waitFor('it to learn why', async () => (await warningsAt(stolen)).includes('has revoked this node'));
    await lab.sleep(10);
    expect(await lost()).toEqual([0, 0]);
    expect([await hasRoutes(), await onlineAt(stolen)]).toEqual([false, [stolen.name]]);

    await cabin.start();
    await mesh.waitUntilConnected({ names: ['gate', 'cabin', ...others] });
    expect(await onlineAt(cabin)).not.toContain(stolen.name);
  },
);

test.concurrent(
  'a network that release 0.1.0 began moves over once all its nodes can, and loses no ping',
  async (context) => {
    const links = [
      ['gate', 'relay'],
      ['relay', 'house'],
      ['relay', 'late'],
    ];
    const mesh = (await lab.wiredMesh(host, { links, gateways: ['gate'], routing: 'frr' })).endWith(context);
    const { gate, relay, house, late } = mesh.nodes;
    const [present, early] = [gate.program, ['gate', 'relay', 'house']];
    gate.program = house.program = released;
    const { code } = await init(gate, '--gateway', '--routing', 'frr');
    for (const node of [relay, house, late]) await init(node, '--join', code);
    gate.program = present;
    await mesh.start(early);
    await mesh.waitUntilConnected({ names: early });
    await expect(order(gate, 'identity', 'migrate')).rejects.toThrow(/house cannot move yet: it runs .*0\.1\.0/);
    expect(await gate.file('existsSync', lab.OPERATOR_KEY)).toBe(false);

    const address = await house.address();
    await restart(house, async () => (house.program = present));
    await mesh.waitFor('the upgrade to show', async () =>
      (await gate.snapshot()).nodes.every(({ identity }) => identity),
    );
    await lab.waitUntilSettled(mesh, gate, { names: early, quiet: 10 });
    await mesh.waitUntilConnected({ names: early });
    const lost = await pingFrom(mesh, ['relay', 'house']);
    expect(await order(gate, 'identity', 'migrate')).toMatchObject({ reached: 3, gateways: ['gate'] });
    await mesh.waitFor('the secrets to change', () => house.log.includes('changing over to the new shared secret'));
    await late.start();
    await mesh.waitFor('the old code to wait', async () =>
      (await warningsAt(gate)).includes('late waits to be admitted'),
    );
    await lab.sleep(8);
    expect([await lost(), await house.address(), await late.address()]).toEqual([[0, 0], address, null]);
    await order(gate, 'identity', 'admit', 'late');
    await mesh.waitUntilConnected();

    // The key is replaced from another node's shell, through the gateway's status page.
    const [backup, fresh] = ['/etc/rooftop/backup.key', '/etc/rooftop/new.key'];
    await order(gate, 'settings', 'publish', '--lan-limit', '20');
    await order(gate, 'identity', 'backup', backup);
    await house.file('writeFileSync', backup, await gate.readFile(backup));
    const page = (await gate.snapshot()).nodes.find(({ name }) => name === 'gate').lan.split('/')[0];
    const replaced = await house.rooftop('identity', 'replace-key', fresh, '--key', backup, '--node', page, '--json');
    expect(JSON.parse(replaced)).toMatchObject({ reached: 4, behind: [] });
    await expect(order(gate, 'revoke', 'late')).rejects.toThrow(/not the operator's key .* any more/);
    const serials = async () => (await late.snapshot()).nodes.map(({ settingsSerial }) => settingsSerial).join();
    await mesh.waitFor('the settings to be signed anew', async () => (await serials()) === '2,2,2,2');
    expect(await house.rooftop('identity')).toMatch(
      /Backup key +[0-9a-f]{64}[^]*gate +\w{24} +gateway, planner +online/,
    );
  },
);

import { existsSync, readFileSync, statSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { decodeJoinCode, parseInvitation } from '../../../agent/config/join-code.js';
import { loadConfig } from '../../../agent/config/load.js';
import { isApproved } from '../../../agent/identity/certificate.js';
import { hexOf } from '../../../agent/identity/keys.js';
import { createKeyFile, readKeyFile } from '../../../agent/settings/key-file.js';
import { KEY, folder, refusal, rooftop, save } from './helpers.js';

const run = (line: string, input?) => rooftop(line.split(' '), input);
const textOf = (file) => readFileSync(`${folder}/${file}`, 'utf8');
const ALONE = `state_dir = ${folder}/none\nrun_dir = ${folder}/none\n`;

let first, code, joined;
beforeAll(() => {
  first = run('init --config hall.conf --name hall --country NZ --operator-key op.key');
  save('hall.conf', `${textOf('hall.conf')}[node]\n${ALONE}`);
  code = JSON.parse(run('invite Café --key op.key --json --config hall.conf').stdout).code;
  joined = run('init --join --config cafe.conf --gateway', code);
  save('shared.conf', `[mesh]\nkey = ${KEY}\n[node]\n${ALONE}`);
  createKeyFile(`${folder}/other.key`);
});

test("init makes the operator's key, says where to keep it, and prints no code", () => {
  expect(first.stdout).toMatch(/key is in op\.key.*no roof[^]*rooftop invite NAME --key op\.key/);
  expect(first.stdout).not.toMatch(/rt\d-/);
  expect(statSync(`${folder}/op.key`).mode & 0o777).toBe(0o600);
  expect(loadConfig(`${folder}/hall.conf`).identity!.certificate.grant).toMatchObject({ name: 'hall', rights: 3 });
});

test('an invited node makes its own key, keeps nothing of the code, and has no rights', () => {
  const [hall, cafe] = ['hall.conf', 'cafe.conf'].map((file) => loadConfig(`${folder}/${file}`));
  const { certificate } = cafe.identity!;
  expect([cafe.mesh, cafe.node.name, certificate.grant.rights]).toEqual([hall.mesh, 'Café', 0]);
  expect(isApproved(certificate, cafe.mesh.domain, hexOf(readKeyFile(`${folder}/op.key`).publicKey))).toBe(true);
  expect(textOf('cafe.conf')).not.toContain(parseInvitation(decodeJoinCode(code).invitation!).seed);
  expect(joined.stderr).toMatch(/does not allow a gateway.*identity allow/);
  expect(run('check --config cafe.conf').stdout).not.toMatch(/[0-9a-f]{16}/);
});

test.each([
  ['init --config x.conf --operator-key op.key', /op\.key is taken/],
  ['init --config x.conf --join - --name shed', /is for the node "Café"/],
  ['init --show-code --config cafe.conf', /a join code of its own/],
  ['invite shed --key other.key --config hall.conf', /not the operator's key/],
  ['invite shed --key op.key --config shared.conf', /share one key.*identity migrate/],
])('"%s" is refused, and changes nothing', (line, cause) => {
  const key = textOf('op.key');
  expect(run(line, code)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(cause) });
  expect([existsSync(`${folder}/x.conf`), textOf('op.key')]).toEqual([false, key]);
});

test.each([
  [/^private_key.*/m, `private_key = ${KEY}`, /private_key is not the certificate's/],
  [/^private_key.*/m, '', /needs both/],
  [/^(certificate.*).{9}/m, '$1', /line \d+: certificate: this is not a whole/],
  [/^domain.*/m, 'domain = hill', /not for domain hill/],
  [/^operator_key.*/m, '', /needs operator_key/],
])('a config in which %s becomes "%s" is refused', (line, replacement, cause) => {
  expect(refusal(() => loadConfig('cafe.conf', textOf('cafe.conf').replace(line, replacement)))).toMatch(cause);
});

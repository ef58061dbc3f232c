// The dashboard's page of updates in Chromium, on a made-up network.
import { expect, onTestFinished, test } from 'vitest';
import { saveUser } from '../../web/dashboard/logins/users.js';
import { hashPassword } from '../../web/logins/passwords.js';
import { logInAs, textOf, visit } from '../fixtures/dashboard/pages.js';
import { followMesh, PASSWORD } from '../fixtures/dashboard/rig.js';
import { hostileSnapshot } from '../fixtures/web/snapshots.js';
import { DESKTOP, launchBrowser, openPage, overflows, PHONE, screenshot } from './web/browser.js';

test("a halted rollout shows each node's version and state, and a node's words stay text", async () => {
  const snapshot = hostileSnapshot();
  const note = '<b>it</b> was not back in the mesh within 900 s, and returned to the release before';
  snapshot.nodes.forEach((node, index) => {
    const phase = (['updated', 'failed'] as const)[index] ?? 'halted';
    const words = {
      running: index ? '0.2.0-1' : '0.3.0-1',
      note: [null, note, 'it failed on roof-01'][Math.min(index, 2)],
    };
    node.update = { serial: 7, phase, target: '0.3.0-1', held: 100, stage: index + 1, ...words };
  });
  const { url, db } = await followMesh(snapshot);
  saveUser(db, 'operator', 'admin', await hashPassword(PASSWORD));
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  for (const [name, screen] of Object.entries({ desktop: DESKTOP, phone: PHONE })) {
    const { page, problems } = await openPage(browser, url, screen);
    await logInAs(page, 'operator');
    await visit(page, 'Updates');
    await textOf(page, '.sheet [role=status]').toBe('Release 0.3.0-1 has halted, and runs on 1 of 5 nodes.');
    await textOf(page, 'tbody tr:nth-child(2)').toContain(`failed\n${note}`);
    await screenshot(page, `updates-${name}`);
    expect([await overflows(page), problems]).toEqual([false, []]);
  }
});

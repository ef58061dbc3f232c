import { z } from 'zod';
import { cautionsFor, revise, rolloutOf } from '../../../agent/settings/revision.js';
import type { Snapshot } from '../../../agent/topology/snapshot.js';
import { messageOf } from '../../../text/input-error.js';
import type { Dashboard } from '../context.js';
import { sendSettings } from '../follow/node-client.js';
import type { PublishResult, SettingsInfo } from '../types.js';
import { bodyOf, networkOf, refuse, type App } from './request.js';

const publishSchema = z.object({
  settings: z.strictObject(
    Object.fromEntries(
      ['channels', 'pins', 'prefer', 'block', 'dns', 'lanLimit', 'lanLimitUp', 'houseLimits', 'sshKeys'].map((name) => [
        name,
        z.unknown().optional(),
      ]),
    ),
  ),
  basedOn: z.int(),
  force: z.boolean().default(false),
});

export function settingsInfo({ operatorKey }: Dashboard, snapshot: Snapshot | null): SettingsInfo {
  return {
    ...(snapshot ? rolloutOf(snapshot) : { settings: null, undone: null, nodes: [] }),
    canPublish: operatorKey !== null,
    radios: snapshot?.nodes.flatMap((node) => node.radios.map((radio) => `${node.name}/${radio.name}`)) ?? [],
  };
}

export function addPublishingRoute(app: App, dashboard: Dashboard): void {
  app.post('/api/networks/:network/settings', async (call) => {
    const { settings: wanted, basedOn, force } = await bodyOf(call, publishSchema);
    const { id } = networkOf(dashboard, call.req.param('network'));
    const key =
      dashboard.operatorKey ?? refuse(409, 'The dashboard has no key to sign with. Start it with --operator-key.');
    const follower = dashboard.followers.get(id) ?? refuse(409, 'This network is paused. Follow it again first.');
    await follower.refresh();
    const { origin, snapshot } = follower.view ?? refuse(502, 'No node answers, so nothing was published.');
    if ((snapshot.settings?.serial ?? 0) !== basedOn) {
      refuse(409, 'The settings have changed since this page showed them. Reload it, and make your change again.');
    }
    const { settings, document } = revise(snapshot, key, () => wanted);
    const cautions = force ? [] : cautionsFor(settings, snapshot);
    if (cautions.length > 0) return call.json<PublishResult>({ published: false, cautions });
    await sendSettings(origin, document).catch((error: unknown) =>
      refuse(502, `${origin} did not take the settings: ${messageOf(error)}`),
    );
    dashboard.log(`network ${id}: ${call.var.session.name} published settings ${settings.serial}`);
    await follower.refresh();
    return call.json<PublishResult>({ published: true, serial: settings.serial });
  });
}

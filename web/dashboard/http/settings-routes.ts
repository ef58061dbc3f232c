import { z } from 'zod';
import { cautionsFor } from '../../../agent/settings/cautions.js';
import { logoOf } from '../../../agent/settings/public-wifi/logo.js';
import { MAX_LOGO_BYTES } from '../../../agent/settings/public-wifi/defaults.js';
import { publicWifi } from '../../../agent/settings/public-wifi/validate.js';
import { revise, rolloutOf } from '../../../agent/settings/revision.js';
import type { Snapshot } from '../../../agent/topology/snapshot.js';
import { messageOf } from '../../../text/input-error.js';
import { readAt } from '../../../text/place.js';
import type { Dashboard } from '../context.js';
import { fetchLogo, sendWithLogo } from '../follow/logo-client.js';
import { sendSettings } from '../follow/node-client.js';
import type { PublishResult, SettingsInfo } from '../types.js';
import { bodyOf, networkOf, refuse, type App } from './request.js';
import { signerFor } from './signing.js';

const FIELDS = [
  ...['channels', 'pins', 'prefer', 'block', 'dns'],
  ...['lanLimit', 'lanLimitUp', 'houseLimits', 'sshKeys', 'publicWifi'],
];

const publishSchema = z.object({
  settings: z.strictObject(Object.fromEntries(FIELDS.map((name) => [name, z.unknown().optional()]))),
  logo: z.base64('must be a picture in base64').optional(),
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
    const { settings: wanted, logo, basedOn, force } = await bodyOf(call, publishSchema, 2 * MAX_LOGO_BYTES);
    const picture = logo === undefined ? null : Buffer.from(logo, 'base64');
    const { network, key, follower } = await signerFor(dashboard, call);
    const [{ origin, snapshot }] = follower.views;
    if ((snapshot.settings?.serial ?? 0) !== basedOn) {
      refuse(409, 'The settings have changed since this page showed them. Reload it, and make your change again.');
    }
    const { settings, document } = revise(snapshot, key, () => (picture ? withLogo(wanted, picture) : wanted));
    const cautions = force ? [] : cautionsFor(settings, snapshot);
    if (cautions.length > 0) return call.json<PublishResult>({ published: false, cautions });
    const send = (): Promise<void> =>
      sendSettings(origin, document).catch((error: unknown) => {
        throw new Error(`${origin} did not take the settings: ${messageOf(error)}`);
      });
    await (picture ? sendWithLogo(origin, picture, send) : send()).catch((error) => refuse(502, messageOf(error)));
    dashboard.log(`network ${network.id}: ${call.var.session.name} published settings ${settings.serial}`);
    await follower.refresh();
    return call.json<PublishResult>({ published: true, serial: settings.serial });
  });
}

function withLogo(wanted: Record<string, unknown>, picture: Buffer): object {
  const wifi = publicWifi(wanted.publicWifi).publicWifi;
  if (!wifi?.splash) refuse(400, 'A logo needs a splash page. Switch that on too.');
  const logo = readAt('The logo', () => logoOf(picture));
  return { ...wanted, publicWifi: { ...wifi, splash: { ...wifi.splash, logo } } };
}

/** The dashboard keeps no logo, so it shows what the node that it follows really holds. */
export function addLogoRoute(app: App, dashboard: Dashboard): void {
  app.get('/api/networks/:network/settings/logo/:sha256', async (call) => {
    const view = dashboard.followers.get(networkOf(dashboard, call.req.param('network')).id)?.view;
    const logo = view && rolloutOf(view.snapshot).settings?.publicWifi?.splash?.logo;
    if (!view || logo?.sha256 !== call.req.param('sha256')) refuse(404, 'The settings in force name no such logo.');
    const picture =
      (await fetchLogo(view.origin, logo.sha256)) ?? refuse(502, `${view.origin} does not have the logo.`);
    return call.body(new Uint8Array(picture), 200, { 'Content-Type': logo.type });
  });
}

// Hands the splash page's logo to a node, and asks one for it.
import { MAX_LOGO_BYTES } from '../../../agent/settings/public-wifi/defaults.js';
import { messageOf } from '../../../text/input-error.js';
import { sha256Of } from '../../../text/sha256.js';
import { call, MAX_ANSWER_BYTES } from './node-client.js';
import { request } from './request.js';

/** A node takes a logo only once its settings name it, so `publish` comes first, but only if the logo can follow. */
export async function sendWithLogo(origin: string, picture: Buffer, publish: () => Promise<unknown>): Promise<void> {
  const post = (json: object): Promise<unknown> =>
    call(`${origin}/api/settings/logo`, { json, maxBytes: MAX_ANSWER_BYTES });
  await post({}).catch((error: Error) => {
    const reason = error.cause === 405 ? 'it runs an earlier release, or is a simulation' : messageOf(error);
    throw new Error(`${origin} cannot take a logo: ${reason}. Nothing was published. Go through another node.`);
  });
  await publish();
  await post({ logo: picture.toString('base64') }).catch((error: unknown) => {
    throw new Error(
      `The settings were published, but ${origin} did not take the logo: ${messageOf(error)}. Publish the logo again.`,
    );
  });
}

/** Null if the node does not give that very picture. */
export async function fetchLogo(origin: string, sha256: string): Promise<Buffer | null> {
  const answer = await request(`${origin}/api/logo?sha256=${sha256}`, { maxBytes: MAX_LOGO_BYTES }).catch(() => null);
  return answer && sha256Of(answer.body) === sha256 ? answer.body : null;
}

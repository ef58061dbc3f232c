// The wrapping of state.json and identity.json: a version, and a checksum that shows damage.
import { sha256Of } from '../../text/sha256.js';

const VERSION = 1;

export class NewerStateError extends Error {
  override readonly name = 'NewerStateError';
}

function checksum(state: unknown): string {
  return sha256Of(JSON.stringify(state));
}

export function formatStored(state: object): string {
  return `${JSON.stringify({ version: VERSION, checksum: checksum(state), state })}\n`;
}

/** Throws the reason if the text is damaged, or from a later release. */
export function parseStored(text: string): unknown {
  let file: { version?: unknown; checksum?: unknown; state?: unknown } | null;
  try {
    file = JSON.parse(text) as typeof file;
  } catch {
    throw new Error('it is not complete JSON');
  }
  if (typeof file?.version === 'number' && file.version > VERSION) {
    throw new NewerStateError(`it has format ${file.version}, and this release reads up to ${VERSION}`);
  }
  if (file?.version !== VERSION || !file.state) throw new Error('it is not a Rooftop state file');
  if (file.checksum !== checksum(file.state)) throw new Error('its checksum does not match');
  return file.state;
}

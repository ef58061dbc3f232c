import type { Invitation } from '../../agent/identity/certificate.js';
import type { OperatorKey } from '../../agent/settings/operator-key.js';
import type { Followers } from './follow/followers.js';
import type { Log } from './log.js';
import type { Database } from './store/database.js';

/** The running parts of a dashboard, as its routes see them. */
export interface Dashboard {
  db: Database;
  /** Whole seconds since 1970. */
  now(): number;
  log: Log;
  followers: Followers;
  /** Sends the alerts that are due. */
  deliver(): Promise<void>;
  operatorKey: OperatorKey | null;
  /** The join codes of one network, if the dashboard was given a node's config. `code` is the shared one, if any. */
  joining?(): { domain: string; code: string | null; codeFor(invitation: Invitation, operatorKey: Uint8Array): string };
  tiles: string | null;
  /** What lets the first administrator in, for as long as there is no user. */
  setupCode: string;
}

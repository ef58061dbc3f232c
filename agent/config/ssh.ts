import { parseBoolean } from '../../text/values.js';

export const SSH_KEYS = { keys: parseBoolean };

export interface SshConfig {
  keys: boolean;
}

export const SSH_DEFAULTS: SshConfig = { keys: false };

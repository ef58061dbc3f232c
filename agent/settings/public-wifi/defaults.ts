// The dashboard's page uses this too.
import type { Limit, Logo, Splash } from '../types.js';

/** Enough for a video call, and little of a rural line. */
export const GUEST_LIMIT: Limit = { down: 5, up: 1 };
export const SPLASH_DEFAULTS: Splash = {
  text: '',
  logo: null,
  next: null,
  idleMinutes: 30,
  sessionMinutes: 720,
  skip: [],
};
export const LOGO_TYPES: Logo['type'][] = ['image/png', 'image/jpeg', 'image/gif', 'image/webp'];
export const MAX_LOGO_BYTES = 65_536;

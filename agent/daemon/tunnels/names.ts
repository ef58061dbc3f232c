/** Every tunnel's interface is named so. */
export const TUNNEL_PREFIX = 'rtun-';
/** In the run folder. */
export const TUNNELS_FILE = 'tunnels.json';

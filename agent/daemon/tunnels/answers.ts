import { TUNNEL_PREFIX } from './names.js';

/** Notes a connection that came through a tunnel. Guests' connections have the bit below it. */
const CONNECTION_BIT = '0x20000000';

/**
 * A request can come through a tunnel before the route back is known. The default route would then take the answer
 * out by the `upstream`, in the clear.
 */
export function keepAnswersInside(upstream: string): string {
  return `chain tunnel_requests {
    type filter hook prerouting priority -150; policy accept;
    iifname "${TUNNEL_PREFIX}*" ct direction original ct mark set ct mark | ${CONNECTION_BIT}
  }
  chain tunnel_answers {
    type filter hook postrouting priority 0; policy accept;
    oifname ${upstream} ct direction reply ct mark & ${CONNECTION_BIT} != 0 drop
  }`;
}

// How queues and gateways know a guest's packets, which have the address of the guest's node once they leave it.

/**
 * A code point that RFC 2474 leaves to local use. Wi-Fi sends it in its background class, and any Linux router gives it
 * the last band of pfifo_fast, so relays need no rule for it. CS1 would do only the first, and houses use that too.
 */
export const GUEST_DSCP = 11;
/** In nftables' words. A router has worked out the priority, TC_PRIO_BULK, before the packet gets its code point. */
export const YIELD = `ip dscp set ${GUEST_DSCP} meta priority set 0:2`;

/** A gateway notes guests' connections by this bit, since what comes back from the Internet has no code point. */
const CONNECTION_BIT = '0x10000000';
export const NOTE_AS_GUESTS = `ct mark set ct mark | ${CONNECTION_BIT}`;
export const IS_GUESTS = `ct mark & ${CONNECTION_BIT} != 0`;

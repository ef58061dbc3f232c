/**
 * The numbers in the goodput model that physics does not give. They are fitted to packets played in ns-3;
 * docs/planning.md has the method.
 */
export const FIT = {
  // Seconds of air for a megabit of TCP payload.
  /** Times the payload's own time at the link's rate: headers, and preambles at low rates. */
  payload: 1.12,
  /** The same for acknowledgements, at the rate of the way back. */
  acknowledgements: 0.03,
  /** Contention and pauses, whatever the rate, and what RTS adds to those where acknowledgements are sent with it. */
  pauses: 0.0008,
  handshake: 0.0004,
  /** The share more without RTS at the sender: data and acknowledgements collide, and the whole long frame is lost. */
  unannounced: 0.055,

  // What a second of another link's air costs this one. Pairs are without RTS and with it.
  /** The sender waits for it, and both may still start at once. */
  waiting: 1.1,
  colliding: 0.023,
  /** More, if it is on another channel or width, and so keeps to no common rhythm. */
  waitingBlind: 0.53,
  /** The sender waits only for its receiver's acknowledgements. */
  overhearing: 0.65,
  /** Unknown to the sender, it occupies the receiver, or drowns what the receiver is sent. */
  occupying: 0.13,
  occupyingWithRts: 1.3,
  drowning: 0.2,
  drowningWithRts: 0.24,
  /** Its CTS forbids the receiver to answer. */
  forbidding: 0.13,
  /** It starts in the middle of a frame and ruins it, and each may do that to the other. */
  barging: 0.24,
  bargingWithRts: 0.56,
  feuding: 1.8,
  feudingWithRts: 0.49,
  /** Its acknowledgements do that: when the two senders take turns, and when they do not. */
  answeringInTurn: 0.12,
  answering: 0.4,
  answeringWithRts: 0.18,
  /** It drowns the acknowledgements that this link's sender waits for. */
  deafening: 0.082,
  /** Neither sender knows of the other, and while it sends, one end of this link hears nothing at all. */
  silencing: 1.2,
  /** A rival that costs a full link this much is slowed along with it. */
  binding: 0.13,

  /** Offered more than contended air carries, nodes fall short of their share by this power of the excess. */
  starving: 1.2,
  /** The same for the air that foreign networks take, and for any full link. */
  starvingForeign: 2.6,
  overload: 0.1,
  /** The odds that they do. */
  collapsing: 1.7,

  // What a share of foreign airtime at either end takes from the logarithm of a link's speed.
  foreign: 1.9,
  /** Times as much without RTS, and on the other channels of a wide cell, where the sender does not listen first. */
  foreignWithoutRts: 1.25,
  foreignBeside: 1.4,
};

export type Fit = typeof FIT;

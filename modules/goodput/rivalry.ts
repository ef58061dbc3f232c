import { USABLE_DBM } from '../radio-model.js';
import type { Fit } from './fit.js';
import type { Tunings } from './tunings.js';

/** A radio waits for a frame from this level up, and for mere energy from the other. Signals come in whole dB. */
const SENSED_DBM = { frame: USABLE_DBM - 0.5, energy: -62.5 };
/** What stands for the signal of a radio at itself, which drowns all else. */
export const OWN_DBM = 0;
/** From losing hardly a frame to losing nearly all, interference rises by twice this. */
const HARM_DB = 1.5;

/** By end of a link, the parent's radio and then the child's: what it does on the air. */
export interface Ends {
  /** The dB by which each sends below the power at which its paths were measured. */
  drop: Float32Array;
  /** The dBm of interference that ruins what each is being sent, and that under which it hears nothing. */
  tolerance: Float32Array;
  limit: Float32Array;
  rts: Uint8Array;
}

/** Works out what each of two links costs the other, in seconds of its own air for a second of the other's. */
export class Rivalry {
  /** The results: what the first link suffers from the second, and what it inflicts. */
  suffered = 0;
  inflicted = 0;
  /** From 0 to 1, by `4 * side + 2 * sender + receiver`. Side 0 is from the second link to the first. */
  private readonly sensed = new Float64Array(8);
  private readonly harmed = new Float64Array(8);
  private readonly silenced = new Float64Array(8);
  private readonly senseSlope: number;
  private readonly harmSlope: number;

  private readonly fit: Fit;
  private readonly uploads: number;

  /**
   * `ends` is indexed by `2 * link + end`. `signals` has the dBm between end x of the first link and end y of the second
   * at `4 * second + 2 * x + y`.
   */
  constructor(
    private readonly tunings: Tunings,
    private readonly ends: Ends,
    private readonly signals: Float64Array,
    { fit, uploads, blur }: { fit: Fit; uploads: number; blur: number },
  ) {
    this.fit = fit;
    this.uploads = uploads;
    this.senseSlope = 0.5 / (0.5 + blur);
    this.harmSlope = 0.5 / (HARM_DB + blur);
  }

  /** Says whether either notices the other. */
  weigh(first: number, firstTuning: number, second: number, secondTuning: number): boolean {
    const { count } = this.tunings;
    const inwards = this.listen(0, second, first, secondTuning * count + firstTuning);
    const outwards = this.listen(4, first, second, firstTuning * count + secondTuning);
    if (inwards + outwards === 0) return false;
    const { uploads } = this;
    const { rts } = this.ends;
    const alike = firstTuning === secondTuning ? 1 : 0;
    this.suffered = this.inflicted = 0;
    for (let sender = 0; sender < 2; sender++) {
      const share = sender === 0 ? 1 - uploads : uploads;
      if (share === 0) continue;
      const ours = rts[2 * first + sender];
      const theirs = rts[2 * second + sender];
      // What one radio sends waits in one fair queue.
      const queued = this.signals[4 * second + 3 * sender] === OWN_DBM;
      this.suffered += share * (queued ? 1 : this.cost(0, sender, ours, theirs, alike));
      this.inflicted += share * (queued ? 1 : this.cost(4, sender, theirs, ours, alike));
    }
    return true;
  }

  private listen(side: number, from: number, to: number, pair: number): number {
    const { signals, sensed, harmed, silenced, senseSlope, harmSlope } = this;
    const { drop, tolerance, limit } = this.ends;
    const leak = this.tunings.leak[pair];
    const sensing = this.tunings.recognised[pair] ? SENSED_DBM.frame : SENSED_DBM.energy;
    let any = 0;
    for (let way = 0; way < 4; way++) {
      const sender = way >> 1;
      const receiver = way & 1;
      const level =
        signals[side === 0 ? 4 * from + 2 * receiver + sender : 4 * to + way] + leak - drop[2 * from + sender];
      any += sensed[side + way] = ramp((level - sensing) * senseSlope);
      any += harmed[side + way] = ramp((level - tolerance[2 * to + receiver]) * harmSlope);
      silenced[side + way] = ramp((level - limit[2 * to + receiver]) * senseSlope);
    }
    return any;
  }

  /** What the victim, whose hearing is at `side`, loses when end `sender` of both links sends the data. */
  private cost(side: number, sender: number, rts: number, theirRts: number, alike: number): number {
    const { sensed, harmed, silenced, fit } = this;
    const back = 4 - side;
    const senderToSender = 3 * sender;
    const senderToReceiver = 1 + sender;
    const receiverToSender = 2 - sender;
    const receiverToReceiver = 3 - 3 * sender;
    const ourCts = alike * rts;
    const theirCts = alike * theirRts;

    const inTurn = sensed[side + senderToSender];
    const waits = Math.max(inTurn, theirCts * sensed[side + receiverToSender]);
    const unaware = 1 - waits;
    const drowns = harmed[side + senderToReceiver];
    const occupies = alike * sensed[side + senderToReceiver];
    const heedless = 1 - Math.max(sensed[back + senderToSender], ourCts * sensed[back + receiverToSender]);
    const barges = drowns * heedless;
    const silences = unaware * heedless * Math.max(silenced[side + senderToSender], silenced[side + senderToReceiver]);
    const feuds = barges * unaware * harmed[back + senderToReceiver];
    const answers =
      harmed[side + receiverToReceiver] *
      (1 - Math.max(sensed[back + senderToReceiver], ourCts * sensed[back + receiverToReceiver]));
    const forbids = theirCts * sensed[side + receiverToReceiver] * (1 - occupies);
    const hidden = rts
      ? unaware * (fit.occupyingWithRts * occupies + fit.drowningWithRts * drowns + fit.forbidding * forbids) +
        (fit.bargingWithRts * barges + fit.feudingWithRts * feuds)
      : unaware * (fit.occupying * occupies + fit.drowning * drowns) + (fit.barging * barges + fit.feuding * feuds);
    return (
      waits * (fit.waiting + fit.colliding * drowns + fit.waitingBlind * (1 - alike)) +
      unaware * fit.overhearing * sensed[side + receiverToSender] +
      hidden +
      fit.silencing * silences +
      answers * (inTurn * fit.answeringInTurn + (1 - inTurn) * (theirCts ? fit.answeringWithRts : fit.answering)) +
      fit.deafening * harmed[side + senderToSender] * (1 - alike * sensed[back + senderToSender])
    );
  }
}

function ramp(excess: number): number {
  return excess <= -0.5 ? 0 : excess >= 0.5 ? 1 : 0.5 + excess;
}

/** A semitone for each dB, which any ear can follow, up from this pitch at the bottom of the meter. */
const LOWEST_HZ = 130;
const VOLUME = 0.4;
/** Seconds over which a change glides, so that it does not click. */
const GLIDE = 0.03;

/** A tone that rises with the signal, for an installer whose eyes and hands are on the antenna. */
export class Tone {
  // A browser lets sound start only from a tap.
  private readonly audio = new AudioContext();
  private readonly wave = new OscillatorNode(this.audio, { type: 'triangle' });
  private readonly volume = new GainNode(this.audio, { gain: 0 });

  constructor() {
    this.wave.connect(this.volume).connect(this.audio.destination);
    this.wave.start();
  }

  /** Takes the dB above the bottom of the meter, or null for silence. */
  sound(dB: number | null): void {
    const now = this.audio.currentTime;
    this.volume.gain.setTargetAtTime(dB === null ? 0 : VOLUME, now, GLIDE);
    if (dB !== null) this.wave.frequency.setTargetAtTime(LOWEST_HZ * 2 ** (dB / 12), now, GLIDE);
  }

  close(): void {
    void this.audio.close();
  }
}

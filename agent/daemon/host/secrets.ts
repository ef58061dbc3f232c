/** OSPF takes only this many characters of a secret, so a part of this length is a secret too. */
const TELLING_DIGITS = 16;

/** Keeps secrets out of messages that quote other programs, which may echo their config. */
export class Secrets {
  private readonly parts = new Set<string>();

  add(secret: Uint8Array | string): void {
    const hex = typeof secret === 'string' ? secret.toLowerCase() : Buffer.from(secret).toString('hex');
    for (const part of partsOf(hex)) this.parts.add(part);
  }

  hide(text: string): string {
    return text.replace(/[0-9a-f]{16,}/gi, (run) =>
      partsOf(run.toLowerCase()).some((part) => this.parts.has(part)) ? '[secret]' : run,
    );
  }
}

function partsOf(hex: string): string[] {
  return Array.from({ length: hex.length - TELLING_DIGITS + 1 }, (_, at) => hex.slice(at, at + TELLING_DIGITS));
}

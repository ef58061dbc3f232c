/** What people save in place of a scan, or along with one. */
const REPORTS: [RegExp, string][] = [
  [/^(Wiphy \S+|Supported interface modes:)$/, 'what a card can do ("iw list")'],
  [/^Station \S+ \(on /, 'the stations in a cell ("iw dev IFACE station dump")'],
  [/^Survey data from /, 'how busy the channels are ("iw dev IFACE survey dump")'],
  [/^(Connected to \S+ \(on |phy#\d|Interface \S+$|(Mode:.*)?Access Point: )/, "a radio's own state"],
];

const PROMPT = /^((\[?\S+@\S+( \S+)? ?|\[iwd\])?[$#](\s|$)|```)/;

/** What a report shows, if this line marks one that is no scan. */
export function otherReport(line: string): string | undefined {
  return REPORTS.find(([pattern]) => pattern.test(line))?.[1];
}

/** A shell's prompt, or the fence round a paste. */
export function isPrompt(line: string): boolean {
  return PROMPT.test(line);
}

import { LinuxError, refusal } from '../core/errors.js';

const ERRNOS: [RegExp, string][] = [
  [/device or resource busy|resource temporarily unavailable/i, 'EBUSY'],
  [/operation not permitted|permission denied/i, 'EPERM'],
  [/rf-?kill/i, 'ERFKILL'],
  [/no such device/i, 'ENODEV'],
  [/network is down/i, 'ENETDOWN'],
  [/invalid argument/i, 'EINVAL'],
  [/not supported|doesn't support scanning|no wireless extensions/i, 'ENOTSUP'],
];

/** The failure that iw, iwlist or iwconfig reports in `text`, if it is a known one. */
export function failureIn(text: string): LinuxError | null {
  if (/argument list too long|allocation failed/i.test(text)) {
    return new LinuxError('failed', 'there are more networks than iwlist can list; use nl80211 (iw)');
  }
  if (/scan aborted/i.test(text)) return new LinuxError('failed', 'the driver broke off the scan');
  const errno = ERRNOS.find(([pattern]) => pattern.test(text))?.[1];
  return errno ? refusal(errno) : null;
}

/** How each tool begins the line that says that it could not scan. The same words inside other text prove nothing. */
const FAILURE_LINES = [
  /^(command failed:|scan aborted|nl80211 not found|Failed to connect to (generic netlink|non-global ctrl))/i,
  /^\S+\s+(Interface doesn't support scanning|Failed to read scan data)|^print_scanning_info:/i,
  /^(Scanning not possible|No such wireless (device|backend))/i,
  /^(FAIL(-BUSY)?$|Error: (NetworkManager|Device '|No Wi-Fi device|Scanning not allowed))/,
];

/** The failure that the output of a scan reports, if it does. */
export function scanFailureIn(lines: string[]): LinuxError | null {
  const said = lines.filter(isFailureLine);
  // Without an interface name, iwlist also says of every wired one that it cannot scan.
  const telling = said.find((line) => !/support scanning\.$/.test(line)) ?? said.at(0);
  return telling === undefined
    ? null
    : (failureIn(telling) ?? new LinuxError('failed', `it says "${telling.slice(0, 100)}"`));
}

export function isFailureLine(line: string): boolean {
  return FAILURE_LINES.some((pattern) => pattern.test(line));
}

/** Such as 0.2.0, or 0.2.0-1 with a Debian revision. */
export const VERSION = /^\d{1,9}(\.\d{1,9}){0,3}(-\d{1,9})?$/;

/** Negative if `a` is the older. It orders these versions as dpkg does. */
export function compareVersions(a: string, b: string): number {
  const [one, other] = [a, b].map((version) => {
    const [release, revision = '0'] = version.split('-');
    const parts = release.split('.').map(Number);
    return [...parts, ...Array<number>(4 - parts.length).fill(-1), Number(revision)];
  });
  return one.map((part, index) => part - other[index]).find((difference) => difference !== 0) ?? 0;
}

/** IPv6 needs this much, and the agent's packets travel over that. */
export const LEAST_MTU = 1280;
/** Loss and load favour small packets too, but draw no sharp line again and again. */
const CONFIRMATIONS = 2;

/** The largest packet up to `mtu` that crosses a link and comes back; null if the link gives no clear answer. */
export async function largestPacket(mtu: number, passes: (size: number) => Promise<boolean>): Promise<number | null> {
  if (await passes(mtu)) return mtu;
  if (!(await passes(LEAST_MTU))) return null;
  let [fits, fails] = [LEAST_MTU, mtu];
  while (fails - fits > 1) {
    const size = (fits + fails) >> 1;
    if (await passes(size)) fits = size;
    else fails = size;
  }
  for (let times = 0; times < CONFIRMATIONS; times++) if ((await passes(fails)) || !(await passes(fits))) return null;
  return fits;
}

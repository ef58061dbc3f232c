/** What `work` gives, and the seconds of processor time that this process used meanwhile, on all its threads. */
export async function withCpuTime<Result>(work: () => Promise<Result>): Promise<[Result, number]> {
  const before = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1e6];
}

const USUAL_PORT = 5201;

/** Over UDP it answers from the address that was asked only if it is bound to that. */
export function serveIperf(box, { port = USUAL_PORT, bind } = {}) {
  return box.serve(['iperf3', '--server', '--port', port, ...(bind ? ['--bind', bind] : [])], port);
}

/** The report of one run. With `--json`, iperf3 3.12 exits with 0 even if it failed, and only the report says so. */
export async function iperf(box, address, flags, options) {
  const report = await box.json(['iperf3', '--json', '--client', address, ...flags], options);
  if (report.error) throw new Error(`iperf3 on ${box.name}: ${report.error}`);
  return report;
}

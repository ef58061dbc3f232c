// One download from another node's status server.
import { request } from 'node:http';
import { SAMPLE_BYTES, SAMPLE_MS } from './speed-sample.js';
import type { HopSpeed } from './speed-types.js';

/** Long enough for a lost SYN to be sent again. */
const ANSWER_MS = 3000;

const REFUSALS: Record<number, string> = {
  405: 'it runs an earlier release, which has no speed test',
  429: 'it has served other speed tests just now; try again in a minute',
};

export type Measurement = Pick<HopSpeed, 'speed' | 'latency' | 'problem'>;

export function unmeasured(problem: string, latency: number | null = null): Measurement {
  return { speed: null, latency, problem };
}

export function measure(localAddress: string, host: string, port: number): Promise<Measurement> {
  return new Promise((resolve) => {
    const asking = request({ host, port, localAddress, method: 'POST', path: '/api/speed/sample', agent: false });
    let latency: number | null = null;
    const finish = (result: Measurement): void => {
      clearTimeout(timer);
      resolve(result);
      // A plain close would leave the sender's buffer to drain into the next hop's measurement.
      if (latency !== null && asking.socket?.writable) asking.socket.resetAndDestroy();
      else asking.destroy();
    };
    const silent = (): void => finish(unmeasured('its status page does not answer', latency));
    let timer = setTimeout(silent, ANSWER_MS);
    asking.on('error', silent).on('socket', (socket) => {
      const dialled = performance.now();
      socket.once('connect', () => (latency = Math.round(10 * (performance.now() - dialled)) / 10));
    });
    asking.on('response', (response) => {
      const status = response.statusCode ?? 0;
      response.on('error', () => finish(unmeasured('the download broke off', latency)));
      if (status !== 200) return finish(unmeasured(REFUSALS[status] ?? `it answered with status ${status}`, latency));
      const started = performance.now();
      let bytes = 0;
      const done = (): void => {
        finish({ speed: Math.round((8000 * bytes) / (performance.now() - started)), latency, problem: null });
      };
      clearTimeout(timer);
      timer = setTimeout(done, SAMPLE_MS);
      response.on('data', (chunk: Buffer) => (bytes += chunk.length) >= SAMPLE_BYTES && done()).on('end', done);
    });
    asking.end();
  });
}

import { createInterface } from 'node:readline';

/** A process inside a machine. Its output gathers in `stdout`, `stderr` and, interleaved, `output`. */
class RemoteProcess {
  stdout = '';
  stderr = '';
  output = '';
  /** As the machine numbers it; set a moment after the start. */
  pid = null;
  running = true;
  #send;
  #ended;
  /** Resolves to `{code, signal}`. */
  exited = new Promise((resolve) => (this.#ended = resolve));

  constructor(send) {
    this.#send = send;
  }

  write(data) {
    this.#send({ input: Buffer.from(data).toString('base64') });
  }

  end(data) {
    if (data !== undefined) this.write(data);
    this.#send({ end: true });
  }

  /** Signals this process alone. */
  signal(signal) {
    this.#send({ signal });
  }

  /** Signals it, and waits for its end. */
  kill(signal = 'SIGTERM') {
    this.signal(signal);
    return this.exited;
  }

  killGroup() {
    this.#send({ signal: 'SIGKILL', group: true });
    return this.exited;
  }

  receive({ pid, stdout = '', stderr = '', exit }) {
    this.pid ??= pid ?? null;
    this.stdout += stdout;
    this.stderr += stderr;
    this.output += stdout + stderr;
    if (!exit) return;
    this.running = false;
    this.#ended(exit);
  }
}

/** The outer end of server.mjs, which `child` (QEMU or unshare) carries on its standard input and output. */
export class Link {
  #child;
  #processes = new Map();
  #nextId = 0;
  #stopped = false;
  /** Why the machine had to be ended, if it broke. */
  failure = null;
  /** What the machine itself printed: a VM's kernel messages, for one. */
  console = '';

  constructor(child) {
    this.#child = child;
    child.stdin.on('error', () => {});
    for (const stream of child.stdio.slice(2, 4)) stream.on('data', (text) => (this.console += text));
    child.on('error', (error) => (this.console += error.message));
    this.closed = new Promise((resolve) => child.on('close', resolve)).then(() => {
      this.#stopped = true;
      for (const remote of this.#processes.values()) this.#abandon(remote);
    });
    this.ready = new Promise((resolve, reject) => {
      this.closed.then(() => reject(new Error(`The lab machine did not start:\n${this.console}`)));
      createInterface({ input: child.stdout }).on('line', (line) => {
        // A machine that is killed may leave half a line.
        if (child.killed) return;
        const message = JSON.parse(line);
        if (message.ready) resolve();
        this.#processes.get(message.id)?.receive(message);
        if (message.exit) this.#processes.delete(message.id);
      });
    });
  }

  /** On the host. */
  get pid() {
    return this.#child.pid;
  }

  /** Writes to one of the machine's other descriptors. */
  write(descriptor, text) {
    this.#child.stdio[descriptor]
      .on('error', () => {})
      .resume()
      .write(text);
  }

  start(request) {
    const id = this.#nextId++;
    const send = (message) => this.#child.stdin.write(`${JSON.stringify({ id, ...message })}\n`);
    const remote = new RemoteProcess(send);
    this.#processes.set(id, remote);
    if (this.#stopped) this.#abandon(remote);
    else send(request);
    return remote;
  }

  async close(failure = null) {
    this.failure ??= failure;
    this.#child.kill('SIGKILL');
    await this.closed;
  }

  /** Throws if the machine broke. Waiting any longer would then be of no use. */
  check() {
    if (this.failure) throw Object.assign(new Error(this.failure), { final: true });
  }

  #abandon(remote) {
    remote.receive({ stderr: 'The lab machine has stopped.\n', exit: { code: null, signal: 'SIGKILL' } });
  }
}

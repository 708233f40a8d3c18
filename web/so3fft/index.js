// The page's side of the package. index.d.ts describes it, and worker.js does the work.

/** @import * as Api from "./index.d.ts" */

/** @type {Worker | null} */
let worker = null;
/** @type {Promise<unknown>} */
let queue = Promise.resolve();

function endWorker() {
  worker?.terminate();
  worker = null;
}

/**
 * Runs one of the worker's jobs now. A failure ends the worker, as its memory may be in any state.
 * @param {string} job
 * @param {unknown[]} values
 * @param {Api.BenchmarkOptions} control
 */
function start(job, values, { onProgress, onMeasurement, signal }) {
  signal?.throwIfAborted();
  const own = (worker ??= new Worker(new URL("worker.js", import.meta.url), { type: "module" }));
  const listening = new AbortController();
  return new Promise((resolve, reject) => {
    const fail = (/** @type {unknown} */ reason) => {
      endWorker();
      reject(reason);
    };
    const receive = (/** @type {MessageEvent} */ { data }) => {
      if ("step" in data) onProgress?.(data.step, data.done);
      else if ("measurement" in data) onMeasurement?.(data.measurement);
      else if ("error" in data) fail(new Error(data.error));
      else resolve(data.result);
    };
    const unloaded = () => fail(new Error("so3fft's worker could not be loaded"));
    const untilDone = { signal: listening.signal };
    signal?.addEventListener("abort", () => fail(signal.reason), untilDone);
    own.addEventListener("message", receive, untilDone);
    own.addEventListener("error", unloaded, untilDone);
    own.postMessage({ job, values });
  }).finally(() => listening.abort());
}

/**
 * Runs a job after those before it.
 * @param {string} job
 * @param {unknown[]} values
 * @param {Api.BenchmarkOptions} options
 * @returns {Promise<any>}
 */
function call(job, values, { onProgress, onMeasurement, signal, ...choices }) {
  const turn = queue.then(() =>
    start(job, [...values, choices], { onProgress, onMeasurement, signal }),
  );
  queue = turn.catch(() => {});
  // A call that is still waiting for its turn is cancelled at once too.
  return new Promise((resolve, reject) => {
    const cancel = () => reject(signal?.reason);
    if (signal?.aborted) cancel();
    signal?.addEventListener("abort", cancel);
    turn.then(resolve, reject).finally(() => signal?.removeEventListener("abort", cancel));
  });
}

/** @type {typeof Api.devices} */
export const devices = () => call("devices", [], {});

/** @type {typeof Api.forward} */
export const forward = (samples, options) => call("transform", [true, samples], options ?? {});

/** @type {typeof Api.inverse} */
export const inverse = (values, options) => call("transform", [false, values], options ?? {});

/** @type {typeof Api.benchmark} */
export const benchmark = (bandLimits, options = {}) => call("benchmark", [bandLimits], options);

/** @type {typeof Api.align} */
export const align = (first, second, options = {}) => call("align", [first, second], options);

/** @type {typeof Api.alignPlanets} */
export const alignPlanets = (zyz, options = {}) => call("alignPlanets", [zyz], options);

/** @type {typeof Api.close} */
export const close = () => (queue = queue.then(endWorker)).then();

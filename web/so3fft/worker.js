// The worker's side of the package: it checks arguments, and calls the WebAssembly module.

/** @import * as Api from "./index.js" */
import load, * as library from "./engine.js";

/** Below this many samples, the CPU is done before a GPU has compiled its shaders. */
const GPU_SAMPLES = 4e6;
/** A file is held several times over while it is decoded, in at most 4 GiB. */
const LARGEST_FILE = 2 ** 29;
const ALIGN_STEPS = ["reading", "correlating", "drawing"];

/**
 * A number on its way into WebAssembly would be rounded, or wrap round, in silence.
 * @param {string} name
 * @param {unknown} value
 */
function count(name, value) {
  if (typeof value !== "number" || !Number.isInteger(value) || value < 1 || value >= 2 ** 31) {
    throw new Error(`${name} must be a whole number from 1 up, not ${value}`);
  }
  return value;
}

/** @returns {Promise<Api.Devices["gpu"]>} */
async function gpu() {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: "high-performance" });
  if (!adapter) return null;
  const { description, vendor, architecture, isFallbackAdapter } = adapter.info;
  const name = description || `${vendor} ${architecture}`.trim() || "an unnamed adapter";
  return { name, isSoftware: Boolean(isFallbackAdapter) };
}

/**
 * @param {Api.Engine} engine
 * @param {boolean} suitsGpu
 */
async function choose(engine, suitsGpu) {
  if (engine === "gpu" || engine === "cpu") return engine;
  if (engine !== "auto") throw new Error(`unknown engine "${engine}": choose auto, gpu or cpu`);
  return suitsGpu && (await gpu())?.isSoftware === false ? "gpu" : "cpu";
}

/** @param {File} file */
async function contents(file) {
  if (file.size > LARGEST_FILE) {
    throw new Error(`${file.name}: a browser has no room for a file past 512 MiB`);
  }
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    throw new Error(`cannot read ${file.name}: it is a folder, or has changed since it was chosen`);
  }
}

/**
 * @param {() => Promise<library.Pair>} read
 * @param {Api.AlignOptions} options
 * @returns {Promise<Api.Alignment>}
 */
async function alignPair(read, { bandLimit, engine = "auto" }) {
  if (bandLimit !== undefined) count("the band-limit", bandLimit);
  const progress = (/** @type {string} */ step) =>
    postMessage({ step, done: ALIGN_STEPS.indexOf(step) / ALIGN_STEPS.length });
  progress("reading");
  const pair = await read();
  const used = pair.bandLimit(bandLimit);
  const chosen = await choose(engine, 4 * used ** 3 >= GPU_SAMPLES);
  const found = await pair.align(used, chosen, progress);
  const png = (/** @type {Uint8Array} */ bytes) => new Blob([bytes.slice()], { type: "image/png" });
  const [alpha, beta, gamma] = found.zyz;
  const [w, x, y, z] = found.quaternion;
  const maps = { first: png(found.first), second: png(found.second), turned: png(found.turned) };
  const { score, doubt = null } = found;
  found.free();
  return {
    zyz: [alpha, beta, gamma],
    quaternion: [w, x, y, z],
    score,
    bandLimit: used,
    engine: chosen,
    doubt,
    maps,
  };
}

/** @type {Record<string, (...values: any[]) => Promise<unknown>>} */
const jobs = {
  devices: async () => ({ cpu: library.cpuName(), gpu: await gpu() }),

  /**
   * @param {boolean} isForward
   * @param {unknown} input
   * @param {Api.TransformOptions} options
   */
  async transform(isForward, input, options) {
    const { bandLimit, directionalLimit = bandLimit, grid = "gl", engine = "auto" } = options;
    const isSingle = input instanceof Float32Array;
    if (!isSingle && !(input instanceof Float64Array)) {
      throw new Error("the input must be a Float32Array or a Float64Array");
    }
    // There are about three samples for each coefficient.
    const samples = (input.length / 2) * (isForward ? 1 : 3);
    const transform = new library.Transform(
      isForward,
      String(grid),
      count("the band-limit", bandLimit),
      count("the directional limit", directionalLimit),
      await choose(engine, isSingle && samples >= GPU_SAMPLES),
    );
    postMessage({ step: "transforming", done: 0 });
    return isSingle ? transform.inSingle(input) : transform.inDouble(input);
  },

  /**
   * @param {number[]} bandLimits
   * @param {Api.BenchmarkOptions} options
   */
  async benchmark(bandLimits, { runs = 3 }) {
    count("the number of runs", runs);
    bandLimits.forEach((bandLimit) => library.expectRoom(count("a band-limit", bandLimit)));
    const engines = (await gpu()) ? ["cpu", "gpu"] : ["cpu"];
    const cases = bandLimits.flatMap((bandLimit) =>
      engines.map((engine) => ({ bandLimit, engine })),
    );
    const measurements = [];
    for (const [index, { bandLimit, engine }] of cases.entries()) {
      const progress = (/** @type {string} */ step) =>
        postMessage({
          step: `L = ${bandLimit} on the ${engine.toUpperCase()}: ${step}`,
          done: index / cases.length,
        });
      const figures = await library.measure(bandLimit, engine, runs, progress);
      const [forwardMs, inverseMs, maxError, meanError] = figures;
      const measurement = { bandLimit, engine, forwardMs, inverseMs, maxError, meanError };
      measurements.push(measurement);
      postMessage({ measurement });
    }
    return measurements;
  },

  /**
   * @param {File} first
   * @param {File} second
   * @param {Api.AlignOptions} options
   */
  align(first, second, options) {
    if (!(first instanceof File && second instanceof File)) {
      throw new Error("each signal must be a File");
    }
    const read = async () =>
      library.Pair.fromFiles(
        first.name,
        await contents(first),
        second.name,
        await contents(second),
      );
    return alignPair(read, options);
  },

  /**
   * @param {[number, number, number]} zyz
   * @param {Api.AlignOptions} options
   */
  alignPlanets: (zyz, options) => alignPair(async () => library.Pair.planets(...zyz), options),
};

/** @param {unknown} error */
function explain(error) {
  if (error instanceof WebAssembly.CompileError) {
    return "this browser is too old: so3fft needs WebAssembly with SIMD";
  }
  if (error instanceof WebAssembly.RuntimeError) {
    return `the engine stopped, most likely for want of memory (${error.message})`;
  }
  return error instanceof Error ? error.message : String(error);
}

const loaded = load();

// A trap inside a call that is awaited would never reject that call's promise.
addEventListener("error", (event) => {
  event.preventDefault();
  postMessage({ error: explain(event.error) });
});
addEventListener("unhandledrejection", (event) => postMessage({ error: explain(event.reason) }));

addEventListener("message", async ({ data: { job, values } }) => {
  try {
    await loaded;
    postMessage({ result: await jobs[job](...values) });
  } catch (error) {
    postMessage({ error: explain(error) });
  }
});

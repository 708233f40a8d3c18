/** Where work runs. `auto` takes a GPU that is hardware for work that is large, and else the CPU. */
export type Engine = "auto" | "gpu" | "cpu";

/** What every long call takes. Calls run in one worker, and take turns. */
export interface Control {
  /** Is told each step as it begins, and roughly how much is done, from 0 to 1. */
  onProgress?: (step: string, done: number) => void;
  /** Stops the call at once, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface Devices {
  /** The CPU engine's instruction set. */
  cpu: string;
  /** Null if the browser has no WebGPU, or offers no adapter. */
  gpu: { name: string; isSoftware: boolean } | null;
}

export function devices(): Promise<Devices>;

export interface TransformOptions extends Control {
  bandLimit: number;
  /** N. By default it is the band-limit. */
  directionalLimit?: number;
  /** The name of a grid, as on the command line. By default `gl`. */
  grid?: string;
  /** `gpu` takes only a Float32Array. */
  engine?: Engine;
}

/** Complex samples to coefficients, for one signal or several. Real and imaginary parts alternate. */
export function forward(samples: Float32Array, options: TransformOptions): Promise<Float32Array>;
export function forward(samples: Float64Array, options: TransformOptions): Promise<Float64Array>;

/** Coefficients to complex samples. */
export function inverse(values: Float32Array, options: TransformOptions): Promise<Float32Array>;
export function inverse(values: Float64Array, options: TransformOptions): Promise<Float64Array>;

/** A round trip of random complex signals in f32. The times are the best of the runs. */
export interface Measurement {
  bandLimit: number;
  engine: "gpu" | "cpu";
  forwardMs: number;
  inverseMs: number;
  maxError: number;
  meanError: number;
}

export interface BenchmarkOptions extends Control {
  /** By default 3. */
  runs?: number;
  /** Gets each measurement as soon as it is made. */
  onMeasurement?: (measurement: Measurement) => void;
}

/** Measures the CPU, and the GPU if there is one, at each band-limit. */
export function benchmark(bandLimits: number[], options?: BenchmarkOptions): Promise<Measurement[]>;

export interface Alignment {
  /** The rotation that turns the first signal onto the second: α, β and γ, in radians. */
  zyz: [number, number, number];
  /** The same as w, x, y and z. */
  quaternion: [number, number, number, number];
  /** 1 for a perfect match. */
  score: number;
  bandLimit: number;
  engine: "gpu" | "cpu";
  /** A sentence, if the best rotation is not unique, or the match is weak. */
  doubt: string | null;
  /** PNG images of the two signals, and of the first after the turn. */
  maps: { first: Blob; second: Blob; turned: Blob };
}

export interface AlignOptions extends Control {
  /** By default all that both signals resolve, up to 128. */
  bandLimit?: number;
  engine?: Engine;
}

/** Aligns two equirectangular PNG or JPEG images, or .npy files, as `so3fft align` does. */
export function align(first: File, second: File, options?: AlignOptions): Promise<Alignment>;

/** Aligns a generated planet with a noisy copy that is turned by these angles. */
export function alignPlanets(
  zyz: [number, number, number],
  options?: AlignOptions,
): Promise<Alignment>;

/** Ends the worker, which frees its memory and its GPU, once the calls so far are done. */
export function close(): Promise<void>;

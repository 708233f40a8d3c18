import { devices } from "../so3fft/index.js";
import { setUpAlign } from "./align.js";
import { setUpBenchmark } from "./benchmark.js";
import { find } from "./elements.js";

/** @param {import("../so3fft/index.js").Devices} found */
function describe({ cpu, gpu }) {
  if (!gpu) return `This browser offers no WebGPU, so only the CPU is used. ${cpu}.`;
  const kind = gpu.isSoftware ? ", a software adapter: its times say nothing about a real GPU" : "";
  return `GPU: ${gpu.name}${kind}. ${cpu}.`;
}

const line = find(document, "#devices", HTMLElement);
try {
  const found = await devices();
  setUpBenchmark(find(document, "#benchmark", HTMLElement), found, describe(found));
  setUpAlign(find(document, "#align", HTMLElement), found);
  find(document, "main", HTMLElement).inert = false;
  line.textContent = describe(found);
} catch (error) {
  line.className = "error";
  line.textContent = `Error: ${error instanceof Error ? error.message : error}`;
}

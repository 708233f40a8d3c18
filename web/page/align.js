// The alignment's section: two files or the demo's planet in, a rotation and three maps out.

/** @import { AlignOptions, Alignment, Devices } from "../so3fft/index.js" */
import { align, alignPlanets } from "../so3fft/index.js";
import { element, find } from "./elements.js";
import { Task, bandLimits } from "./task.js";

/** @type {[number, number, number]} */
const DEMO_TURN = [0.8, 1.2, 2.5];

/** @param {number[]} zyz */
function angles(zyz) {
  const degrees = zyz.map((angle) => `${((angle * 180) / Math.PI).toFixed(3)}°`);
  return [..."αβγ"].map((name, index) => `${name}\u00a0=\u00a0${degrees[index]}`).join(", ");
}

/**
 * @param {Blob} png
 * @param {string} caption
 */
function map(png, caption) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(png), alt: caption });
  return element("figure", element("figcaption", caption), image);
}

/**
 * Lets files be dropped on either input. Two at once fill both.
 * @param {HTMLInputElement[]} inputs
 * @param {Task} task
 */
function acceptDrops(inputs, task) {
  for (const input of inputs) {
    const zone = /** @type {HTMLElement} */ (input.parentElement);
    zone.addEventListener("dragenter", () => zone.classList.add("over"));
    zone.addEventListener("dragleave", () => zone.classList.remove("over"));
    zone.addEventListener("drop", ({ dataTransfer }) => {
      zone.classList.remove("over");
      const files = [...(dataTransfer?.files ?? [])];
      if (files.length < 1 || files.length > 2) {
        return task.fail(`drop one file or two, not ${files.length}`);
      }
      files.forEach((file, index) => {
        const one = new DataTransfer();
        one.items.add(file);
        (files.length === 1 ? input : inputs[index]).files = one.files;
      });
    });
  }
  // Otherwise the browser would leave the page to show a file that is dropped.
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => event.preventDefault());
}

/**
 * @param {HTMLElement} section
 * @param {Devices} devices
 */
export function setUpAlign(section, devices) {
  const task = new Task(section);
  const field = (/** @type {string} */ name) => find(section, `[name=${name}]`, HTMLInputElement);
  const inputs = [field("first"), field("second")];
  const engine = find(section, "select", HTMLSelectElement);
  const results = find(section, ".results", HTMLElement);
  find(engine, "[value=gpu]", HTMLOptionElement).disabled = !devices.gpu;
  acceptDrops(inputs, task);

  /**
   * @param {Alignment} found
   * @param {string[]} names
   * @param {Record<string, string>} more
   */
  function show(found, [first, second], more) {
    const software = found.engine === "gpu" && devices.gpu?.isSoftware ? " (software)" : "";
    const facts = {
      Rotation: angles(found.zyz),
      ...more,
      Quaternion: found.quaternion.map((part) => part.toFixed(6)).join(", "),
      Score: `${found.score.toFixed(5)}, where 1 is a perfect match`,
      Compared: `degrees below ${found.bandLimit}, on the ${found.engine.toUpperCase()}${software}`,
      ...(found.doubt ? { Warning: found.doubt } : {}),
    };
    find(results, "dl", HTMLElement).replaceChildren(
      ...Object.entries(facts).flatMap(([name, fact]) => [
        element("dt", name),
        element("dd", fact),
      ]),
    );
    results.querySelectorAll("img").forEach(({ src }) => URL.revokeObjectURL(src));
    find(results, ".maps", HTMLElement).replaceChildren(
      map(found.maps.first, `Before: ${first}`),
      map(found.maps.second, `Target: ${second}`),
      map(found.maps.turned, `After: ${first}, turned`),
    );
    results.hidden = false;
  }

  /** @param {(options: AlignOptions) => Promise<void>} work */
  const run = (work) =>
    task.run((control) => {
      results.hidden = true;
      const [bandLimit, ...others] = bandLimits(field("limit").value);
      if (others.length > 0) throw new Error("an alignment takes one band-limit");
      const chosen = /** @type {AlignOptions["engine"]} */ (engine.value);
      return work({ ...control, bandLimit, engine: chosen });
    });

  find(section, "form", HTMLFormElement).addEventListener("submit", (event) => {
    event.preventDefault();
    run(async (options) => {
      const [first, second] = inputs.map((input) => input.files?.[0]);
      if (!first || !second) throw new Error("choose two files, or use the demo's planet");
      show(await align(first, second, options), [first.name, second.name], {});
    });
  });

  find(section, ".demo", HTMLButtonElement).addEventListener("click", () =>
    run(async (options) => {
      const names = ["a generated planet", "a turned, noisy copy"];
      show(await alignPlanets(DEMO_TURN, options), names, { Applied: angles(DEMO_TURN) });
    }),
  );
}

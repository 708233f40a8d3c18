// The benchmark's section: a table, two plots and a report to copy.

/** @import { Devices, Measurement } from "../so3fft/index.js" */
import { benchmark } from "../so3fft/index.js";
import { element, find } from "./elements.js";
import { plot } from "./plot.js";
import { Task, bandLimits } from "./task.js";

/** @param {number} milliseconds */
const time = (milliseconds) =>
  milliseconds.toFixed(milliseconds < 1 ? 3 : milliseconds < 100 ? 2 : 0);

/** @param {Measurement} row */
const cells = (row) => [
  String(row.bandLimit),
  row.engine.toUpperCase(),
  time(row.forwardMs),
  time(row.inverseMs),
  row.maxError.toExponential(1),
  row.meanError.toExponential(1),
];

/**
 * Two of each measurement's figures, for each engine.
 * @param {Measurement[]} rows
 * @param {Record<string, Exclude<keyof Measurement, "engine">>} figures
 */
function series(rows, figures) {
  return ["cpu", "gpu"].flatMap((engine) =>
    Object.entries(figures).map(([name, key], index) => ({
      label: `${engine.toUpperCase()}, ${name}`,
      style: index === 0 ? engine : `${engine} dashed`,
      points: rows
        .filter((row) => row.engine === engine)
        .map((row) => /** @type {[number, number]} */ ([row.bandLimit, row[key]])),
    })),
  );
}

/**
 * @param {HTMLElement} section
 * @param {Devices} devices
 * @param {string} description The devices, for people.
 */
export function setUpBenchmark(section, devices, description) {
  const task = new Task(section);
  const limits = find(section, "[name=limits]", HTMLInputElement);
  const results = find(section, ".results", HTMLElement);
  const table = find(section, "table", HTMLTableElement);
  const report = find(section, ".report", HTMLTextAreaElement);
  if (devices.gpu?.isSoftware !== true) limits.value = "16, 32, 64, 128";
  find(table, "caption", HTMLElement).textContent = description;

  /** @param {Measurement[]} rows */
  function show(rows) {
    const lines = rows.map((row) =>
      element("tr", ...cells(row).map((cell) => element("td", cell))),
    );
    table.tBodies[0].replaceChildren(...lines);
    find(section, ".plots", HTMLElement).replaceChildren(
      plot("Time, in ms", series(rows, { forward: "forwardMs", inverse: "inverseMs" })),
      plot("Round-trip error", series(rows, { largest: "maxError", mean: "meanError" })),
    );
    results.hidden = rows.length === 0;
    report.hidden = true;
  }

  /** The table as Markdown, under what it was measured on. */
  function text() {
    const [head, ...rows] = [...table.rows].map((row) =>
      [...row.cells].map((cell) => cell.textContent),
    );
    const lines = [head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`);
    const title = "so3fft in a browser: round trips of complex f32 on the gl grid";
    return [title, description, navigator.userAgent, "", ...lines, ""].join("\n");
  }

  find(section, "form", HTMLFormElement).addEventListener("submit", (event) => {
    event.preventDefault();
    task.run(async (control) => {
      /** @type {Measurement[]} */
      const rows = [];
      show(rows);
      const chosen = [...new Set(bandLimits(limits.value))].sort((one, other) => one - other);
      const onMeasurement = (/** @type {Measurement} */ row) => {
        rows.push(row);
        show(rows);
      };
      await benchmark(chosen, { ...control, onMeasurement });
    });
  });

  find(section, ".copy", HTMLButtonElement).addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(text());
      task.status.textContent = "The report is copied.";
    } catch {
      report.value = text();
      report.hidden = false;
      report.select();
      task.status.textContent = "The browser would not copy the report. It is selected below.";
    }
  });
}

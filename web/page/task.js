// The part of a section that shows one long call: its progress, its error and its Cancel button.

/** @import { Control } from "../so3fft/index.js" */
import { find } from "./elements.js";

export class Task {
  /** @type {AbortController | null} */
  #running = null;

  /** @param {HTMLElement} section */
  constructor(section) {
    this.section = section;
    this.status = find(section, ".status", HTMLElement);
    this.error = find(section, ".error", HTMLElement);
    this.progress = find(section, "progress", HTMLProgressElement);
    this.cancel = find(section, ".cancel", HTMLButtonElement);
    this.cancel.addEventListener("click", () => this.#running?.abort());
    section.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") this.#running?.abort();
    });
  }

  /**
   * Runs `work`, unless this section is busy.
   * @param {(control: Control) => Promise<void>} work
   */
  async run(work) {
    if (this.#running) return;
    const { signal } = (this.#running = new AbortController());
    const onProgress = (/** @type {string} */ step, /** @type {number} */ done) => {
      this.status.textContent = `${step[0].toUpperCase()}${step.slice(1)}…`;
      this.progress.value = done;
    };
    this.error.textContent = "";
    onProgress("starting", 0);
    this.#showBusy(true);
    try {
      await work({ signal, onProgress });
      this.status.textContent = "Done.";
    } catch (error) {
      this.status.textContent = signal.aborted ? "Cancelled." : "";
      if (!signal.aborted) this.fail(error);
    }
    this.#showBusy(false);
    this.#running = null;
  }

  /** @param {unknown} error */
  fail(error) {
    this.error.textContent = `Error: ${error instanceof Error ? error.message : error}`;
  }

  /** @param {boolean} isBusy */
  #showBusy(isBusy) {
    const starters = this.section.querySelectorAll("form button:not(.cancel)");
    // Not `disabled`, which would take the keyboard's place in the page away.
    starters.forEach((button) => button.setAttribute("aria-disabled", String(isBusy)));
    if (!isBusy && document.activeElement === this.cancel) {
      find(this.section, "form button", HTMLButtonElement).focus();
    }
    this.cancel.hidden = this.progress.hidden = !isBusy;
  }
}

/**
 * The band-limits that a person has typed.
 * @param {string} text
 */
export function bandLimits(text) {
  const words = text.split(/[\s,;]+/).filter(Boolean);
  const wrong = words.find((word) => !/^0*[1-9]\d{0,8}$/.test(word));
  if (wrong !== undefined || words.length === 0) {
    throw new Error(`a band-limit is a whole number such as 32, not "${wrong ?? ""}"`);
  }
  return words.map(Number);
}

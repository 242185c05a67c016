// The page's one Python. It starts at the first run, and again after a stop or a failure.

/** @typedef {(kind: string, text: string) => void} Listener */

const script = new URL(/** @type {HTMLScriptElement} */ (document.currentScript).src);
const address = new URL(`worker.js${script.search}`, script);

/** @type {Worker | undefined} */
let worker;
/** @type {Listener | undefined} */
let listener;

/** A browser starts no worker for a page that was opened from a folder. */
export const canRun = location.protocol !== "file:";

/** @param {string} kind @param {string} text */
function tell(kind, text) {
  const told = listener;
  if (kind === "broken" || kind === "stopped") {
    worker?.terminate();
    worker = undefined;
  }
  if (!worker || kind === "end") listener = undefined;
  told?.(kind, text);
}

/** End the run, if there is one. Only ending its worker can break an endless loop. */
export function stop() {
  if (listener) tell("stopped", "");
}

/**
 * Run code, in place of any other run. The last message is "end", "broken" or "stopped".
 * @param {string} code @param {string} check @param {Listener} onMessage
 */
export function run(code, check, onMessage) {
  stop();
  listener = onMessage;
  if (!worker) {
    const started = (worker = new Worker(address, { type: "module" }));
    started.onmessage = ({ data }) => started === worker && tell(data.kind, data.text);
    started.onerror = (event) => started === worker && tell("broken", event.message ?? "");
  }
  worker.postMessage({ code, check });
}

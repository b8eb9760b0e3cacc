// A radio's spectrum and level. The station computes them only while this is on the screen.

import { byId, make, write } from "./dom.js";

/** Shown from a little under the noise to this far above it. */
const RANGE_DB = 50;
const QUIET_MS = 1500;

/** @param {string[]} radios */
export function setUpWaterfall(radios) {
  const [select, canvas] = [byId("radio", HTMLSelectElement), byId("waterfall", HTMLCanvasElement)];
  const brush = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  /** @type {EventSource | undefined} */
  let lines;
  let [isOnScreen, quiet, floor] = [false, 0, -90];

  /** @param {number | null} peak */
  function drawLevel(peak) {
    byId("meter", HTMLMeterElement).value = peak ?? -60;
    write(byId("level"), peak === null ? "No audio" : peak >= 0 ? "Clipping" : `${peak} dBFS`);
  }

  /** @param {{ top_hz: number, peak_dbfs: number, columns_db: number[] }} line */
  function draw({ top_hz, peak_dbfs, columns_db }) {
    drawLevel(peak_dbfs);
    clearTimeout(quiet);
    quiet = setTimeout(drawLevel, QUIET_MS, null);
    byId("pitches").replaceChildren(
      ...[0, 1, 2, 3, 4].map((at) => make("span", "", `${(top_hz * at) / 4000} kHz`)),
    );
    const median = [...columns_db].sort((a, b) => a - b)[columns_db.length >> 1];
    floor += (Math.max(median, -90) - 8 - floor) / 20;
    brush.drawImage(canvas, 0, 1);
    for (const [at, db] of columns_db.entries()) {
      const share = Math.min(1, Math.max(0, (db - floor) / RANGE_DB));
      brush.fillStyle = `hsl(${240 + share * 175} 90% ${4 + share * 64}%)`;
      brush.fillRect(at, 0, 1, 1);
    }
  }

  function connect() {
    lines?.close();
    drawLevel(null);
    if (!isOnScreen || document.hidden) return;
    lines = new EventSource(`api/audio/${select.value}`);
    lines.addEventListener("message", ({ data }) => draw(JSON.parse(data)));
  }

  select.append(...radios.map((name) => new Option(name)));
  select.addEventListener("change", connect);
  document.addEventListener("visibilitychange", connect);
  new IntersectionObserver((changes) => {
    isOnScreen = changes.at(-1)?.isIntersecting ?? false;
    connect();
  }).observe(byId("audio"));
}

// The entry point of the live page.
import type uPlot from "uplot";
import { BAND_DEVIATIONS, type LiveData, type LivePlot, type LiveUpdate } from "./data.js";
import { createPlot, readPage } from "./plot.js";

const page = readPage();
const live = page.data as LiveData;
let samples: LiveUpdate["samples"] = [];
let paused = false;

function tableOf({ series, sources }: LivePlot): uPlot.AlignedData {
  const columns = sources.map(({ value, deviation }, i) =>
    samples.map((sample) => {
      const centre = sample[1 + value];
      const spread = deviation === undefined ? 0 : sample[1 + deviation];
      if (centre === null || spread === null) return null;
      return centre + (series[i].role === "low" ? -1 : 1) * BAND_DEVIATIONS * spread;
    }),
  );
  return [samples.map((sample) => sample[0] ?? 0), ...columns];
}

function show(id: string, text: string): void {
  document.getElementById(id)?.replaceChildren(text);
}

const views = live.plots.map((plot, i) =>
  createPlot(page.holders[i], plot, { data: tableOf(plot) }),
);

function setPaused(value: boolean): void {
  paused = value;
  show("link", paused ? "Paused. Double-click a plot to follow the board again." : "Live.");
  if (!paused) views.forEach((view, i) => view.setData(tableOf(live.plots[i])));
}

for (const view of views) {
  (view.hooks.setSelect ??= []).push(() => view.select.width > 0 && setPaused(true));
  view.over.addEventListener("dblclick", () => setPaused(false));
}

const events = new EventSource("events");
// Each connection begins with the whole history.
events.onopen = () => (samples = []);
events.onerror = () => show("link", "The monitor has stopped. This is the last that it sent.");
events.onmessage = ({ data }: MessageEvent<string>) => {
  const update: LiveUpdate = JSON.parse(data);
  const all = [...samples, ...update.samples].slice(-live.history);
  // When the board restarts its time goes back, and the plots start afresh.
  const restart = all.findLastIndex(
    (sample, i) => i > 0 && (sample[0] ?? 0) < (all[i - 1][0] ?? 0),
  );
  samples = all.slice(Math.max(restart, 0));
  show("status", update.status);
  setPaused(paused);
};

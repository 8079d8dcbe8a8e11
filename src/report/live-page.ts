import { bandSeries, TIME_LABEL } from "./chart.js";
import { escapeHtml, renderPage, ZOOM_HINT } from "./html.js";
import type { LiveData, LivePlot } from "./page/data.js";

export interface LiveShape {
  readonly title: string;
  /** The names of a sample's values. One called NAME_sd is drawn as the band of NAME. */
  readonly series: readonly string[];
  /** Names that share a plot, such as a state and its setpoint. Any other has its own. */
  readonly together?: readonly (readonly string[])[];
}

function plotOf(group: readonly string[], all: readonly string[]): LivePlot {
  const banded = group.find((name) => all.includes(`${name}_sd`));
  const lines = group.filter((name) => name !== banded);
  const series = lines.map((label) => ({ label, role: "signal" as const }));
  const sources = lines.map((name) => ({ value: all.indexOf(name) }));
  const shape = {
    axis: "live",
    axisLabel: TIME_LABEL,
    short: group.length === 1 && banded === undefined,
  };
  if (banded === undefined) return { ...shape, series, sources };
  const value = all.indexOf(banded);
  const edge = { value, deviation: all.indexOf(`${banded}_sd`) };
  return {
    ...shape,
    series: [...series, ...bandSeries(banded)],
    sources: [...sources, edge, edge, { value }],
  };
}

/** @param history how many samples the page keeps */
export function renderLivePage(
  { title, series, together = [] }: LiveShape,
  history: number,
): string {
  const shared = together.map((group) => group.filter((name) => series.includes(name)));
  const isBand = (name: string): boolean =>
    name.endsWith("_sd") && series.includes(name.slice(0, -3));
  const alone = series.filter((name) => !isBand(name) && !shared.flat().includes(name));
  const groups = [...shared.filter(({ length }) => length > 0), ...alone.map((name) => [name])];
  const body = [
    `<p class="caption"><b id="link">Connecting.</b> ${ZOOM_HINT}</p>`,
    `<p id="status" role="status"></p>`,
    ...groups.map(
      (group) =>
        `<section><h3>${escapeHtml(group.join(", "))}</h3><div class="plot"></div></section>`,
    ),
  ];
  const data: LiveData = { plots: groups.map((group) => plotOf(group, series)), history };
  return renderPage("live", title, body.join("\n"), data);
}

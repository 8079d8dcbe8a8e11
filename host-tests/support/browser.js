import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";

const CHROMIUM = ["chromium", "chromium-browser"]
  .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

/** Browser tests are skipped where there is no Chromium, except in CI. */
export const NO_BROWSER = CHROMIUM === undefined && !process.env.CI;

let browser;
afterAll(async () => (await browser)?.close());

/** Opens a page. The test fails if the page throws, or asks for anything outside its own address. */
export async function openPage(url) {
  if (!CHROMIUM) throw new Error("Chromium is not on the PATH.");
  browser ??= chromium.launch({ executablePath: CHROMIUM });
  const page = await (await browser).newPage({ viewport: { width: 1140, height: 900 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on(
    "console",
    (message) => /Security Policy/.test(message.text()) && faults.push(message.text()),
  );
  page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  await page.locator("canvas").first().waitFor();
  return page;
}

/** Saves the page's picture in the folder that SCREENSHOTS names, if it names one. */
export async function screenshot(page, name) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}

/** The range of time that a plot shows. */
export async function viewOf(page, plot) {
  const view = await page.locator(".uplot").nth(plot).getAttribute("data-view");
  return view?.split(" ").map(Number);
}

/** Drags across a plot, between two shares of its width. */
export async function drag(page, plot, from, to) {
  const area = page.locator(".u-over").nth(plot);
  await area.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await area.boundingBox();
  await page.mouse.move(x + from * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + to * width, y + height / 2, { steps: 2 });
  await page.mouse.up();
}

/** How many pixels of a plot have this colour. */
export function countPixels(page, plot, colour) {
  const count = (canvas, wanted) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let found = 0;
    for (let i = 0; i < data.length; i += 4) {
      if (data[i + 3] > 100 && wanted.every((part, j) => Math.abs(data[i + j] - part) < 12))
        found++;
    }
    return found;
  };
  return page.locator("canvas").nth(plot).evaluate(count, colour);
}

import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { formatCsvRow } from "../../src/formats/csv.js";
import { formatJunit } from "../../src/formats/junit.js";
import { build, formatTouchstone, study } from "../../src/index.js";
import { logspace } from "../../src/numeric/grid.js";
import { networkOf } from "../cases/rlc-networks.js";
import { findProgram, inRepo, nutl, read, scratch } from "../support/environment.js";

const browser = process.env.CHROMIUM ?? findProgram("chromium");
const HOSTILE = `</script><img src=x onerror=alert(1)>"'`;

/** Opens a file, and gathers everything that goes wrong and every request that leaves it. */
async function open(path) {
  const quiet = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
  ];
  const session = await chromium.launch({ executablePath: browser, args: quiet });
  onTestFinished(() => session.close());
  const [page, faults, url] = [await session.newPage(), [], pathToFileURL(path).href];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on(
    "request",
    (request) => request.url() === url || /^(data|blob):/.test(request.url()) || faults.push(request.url()),
  );
  await page.goto(url);
  return { page, faults };
}

test.skipIf(!browser)(
  "the report works offline: its plots can be read, zoomed, switched, chosen and saved",
  async () => {
    const text = read(inRepo("models", "starters", "pair.yaml")).replaceAll(
      "laminate",
      JSON.stringify(HOSTILE),
    );
    // Through the command, since the page's script is then taken from bundled code.
    const path = scratch({ "pair.yaml": text });
    const { files } = nutl(["build", path("pair.yaml"), "-o", path("out"), "--json"]).json;
    const { page, faults } = await open(files.report);
    expect(await page.locator(".verdict").innerText()).toContain("is passive, and within the tolerance");
    expect(await page.locator("h2").allInnerTexts()).toEqual([
      "Summary",
      "Geometry",
      "Frequency domain",
      "Step and TDR",
      "Eye",
    ]);
    expect(await page.locator("img").count()).toBe(0);
    expect(await page.locator("svg text").allTextContents()).toContainEqual(expect.stringContaining(HOSTILE));

    const figure = page.locator("figure[data-plot]").first();
    const area = figure.locator(".u-over");
    await area.scrollIntoViewIfNeeded();
    const pointAt = async (part) => {
      const { x, y, width, height } = await area.boundingBox();
      await page.mouse.move(x + part * width, y + height / 2, { steps: 3 });
    };
    const frequency = async () => Number(await figure.locator(".u-value").first().innerText());
    await pointAt(0.25);
    await expect.poll(frequency).toBeCloseTo(10, 0);
    await page.mouse.down();
    await pointAt(0.5);
    await page.mouse.up();
    await pointAt(0.6);
    await expect.poll(frequency).toBeCloseTo(16, 0);

    await figure.locator(".u-series th", { hasText: /^S31 model$/ }).click();
    const [download] = await Promise.all([page.waitForEvent("download"), figure.locator("button").click()]);
    const svg = read(await download.path());
    for (const label of ["Frequency (GHz)", ">S31<", ">16<"]) expect(svg).toContain(label);
    expect(svg).not.toContain("S31 model");

    await figure.locator("select").selectOption({ index: 1 });
    expect(await figure.locator(".u-label").allInnerTexts()).toContain("S42");
    await page.locator("select", { hasText: "Singular" }).selectOption({ index: 1 });
    expect(faults).toEqual([]);
  },
);

test.skipIf(!browser)(
  "a part's report draws its impedance on logarithmic axes, and names no folder",
  async () => {
    const capacitor = { ports: 1, elements: [{ nodes: [1, 0], R: 0.01, L: 1e-9, C: 1e-6 }] } as const;
    const path = scratch({ "cap.s1p": formatTouchstone(networkOf(capacitor, logspace(1e3, 1e9, 121))) });
    const { files } = await build(path("cap.s1p"), { output: path("out") });
    expect(read(files.report)).not.toContain(path());
    const { page, faults } = await open(files.report);
    expect(await page.locator(".verdict").innerText()).toContain("holds impedance to");
    const titles = ["|Z|", "ESR", "Capacitance", "Inductance", "Q"].map((name) => `${name} at port 1`);
    expect((await page.locator("figcaption b").allInnerTexts()).slice(0, 5)).toEqual(titles);

    const figure = page.locator("figure[data-plot]").nth(2);
    await figure.locator(".u-over").hover({ position: { x: 1, y: 50 } });
    await expect.poll(() => figure.locator(".u-value").allInnerTexts()).toEqual(["1k", "1µ", "1µ"]);
    const [download] = await Promise.all([page.waitForEvent("download"), figure.locator("button").click()]);
    for (const label of [">10k<", ">100M<", ">10µ<"]) expect(read(await download.path())).toContain(label);
    expect(faults).toEqual([]);
  },
);

test.skipIf(!browser)("a study's page opens, with its yield first", async () => {
  const { files } = await study(inRepo("test", "fixtures", "version-1", "study.yaml"), {
    output: scratch()(),
    workers: 1,
  });
  const { page, faults } = await open(files[0]);
  expect(await page.locator(".verdict").innerText()).toContain("Yield 60 %");
  expect([await page.locator("canvas").count(), faults]).toEqual([3, []]);
});

test("users' text stays text in CSV and XML", () => {
  expect(formatCsvRow(["=1+1", 'a,"b"', -1, null])).toBe(`'=1+1,"a,""b""",-1,\n`);
  expect(
    formatJunit(HOSTILE, [{ group: HOSTILE, name: "\0", failure: HOSTILE, detail: [HOSTILE] }]).match(
      /<\w+/g,
    ),
  ).toEqual(["<testsuites", "<testsuite", "<testcase", "<failure"]);
});

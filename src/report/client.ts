/** What runs in the reader's browser. The page holds these functions' source text, so they use nothing outside themselves. */
import type uPlot from "uplot";
import type { Plot } from "./plot.js";

/** Shades and names the marked stretches of a chart. */
export function drawMarks(chart: uPlot, marks: Plot["marks"] = []): void {
  const { ctx, bbox } = chart;
  const unit = devicePixelRatio;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  Object.assign(ctx, { font: `${12 * unit}px sans-serif`, textAlign: "left", textBaseline: "bottom" });
  let labelX = -Infinity;
  marks.forEach((mark, i) => {
    const [from, to] = [mark.from, mark.to].map((x) => chart.valToPos(x, "x", true));
    ctx.fillStyle = "#0000000d";
    if (i % 2 === 0) ctx.fillRect(from, bbox.top, to - from, bbox.height);
    ctx.fillStyle = "#bbb";
    ctx.fillRect(from, bbox.top, unit, bbox.height);
    labelX = Math.max((from + to) / 2, labelX + 12 * unit);
    ctx.save();
    ctx.translate(labelX, bbox.top + 4 * unit);
    ctx.rotate(Math.PI / 2);
    ctx.fillStyle = "#555";
    ctx.fillText(mark.label, 0, 0);
    ctx.restore();
  });
  ctx.restore();
}

/** @param isZoomed - Whether the reader has chosen the view, which then goes before the plot's own range. */
export function chartOptions(
  Chart: typeof uPlot,
  plot: Plot,
  isZoomed: () => boolean,
): Partial<uPlot.Options> {
  const number = (value: number | null | undefined): string => {
    if (value === null || value === undefined) return "–";
    const step = plot.logY ? Math.max(-5, Math.min(4, Math.floor(Math.log10(value) / 3 + 1e-9))) : 0;
    return `${Number((value / 1000 ** step).toPrecision(plot.logY ? 6 : 5))}${"fpnµm kMGT"[step + 5].trim()}`;
  };
  const values = (_: uPlot, ticks: (number | null)[]): string[] =>
    ticks.map((tick) => (tick === null ? "" : number(tick)));
  const rangeOf = (_: uPlot, min: number | null, max: number): uPlot.Range.MinMax => {
    if (plot.yRange && !isZoomed()) return [...plot.yRange];
    if (plot.logY) return min === null ? [1, 10] : Chart.rangeLog(min, 1.001 * max, 10, !isZoomed());
    return min === null ? [0, 1] : Chart.rangeNum(min, max, 0.08, true);
  };
  // A logarithmic axis has no ticks within a narrow sweep, such as a crystal's.
  const isLogX = plot.logX && plot.x[plot.x.length - 1] > 3 * plot.x[0];
  return {
    scales: {
      x: { time: false, ...(isLogX && { distr: 3, range: (_, min, max) => [min, max] }) },
      y: { distr: plot.logY ? 3 : 1, range: rangeOf },
    },
    axes: [
      { label: plot.xLabel, values },
      { label: plot.yLabel, values, size: 62 },
    ],
    series: [
      { label: plot.xLabel, value: (_, value) => number(value) },
      ...plot.series.map(({ label, colour, dashed, hidden }) => ({
        label,
        stroke: colour,
        width: dashed ? 2 : 1.2,
        dash: dashed ? [5, 5] : undefined,
        show: !hidden,
        points: { show: false },
        value: (_: uPlot, value: number) => number(value),
      })),
    ],
  };
}

export interface Helpers {
  readonly plotSvg: (plot: Plot) => string;
  readonly chartOptions: typeof chartOptions;
  readonly drawMarks: typeof drawMarks;
}

/** @param groups - For each figure, the plots that its menu chooses from. */
export function mountPlots(
  Chart: typeof uPlot,
  helpers: Helpers,
  groups: readonly (readonly Plot[])[],
): void {
  const height = 320;
  const save = (name: string, svg: string): void => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    link.download = `${name.replace(/\W+/g, "-").toLowerCase()}.svg`;
    link.click();
  };
  const mount = (plot: Plot, holder: HTMLElement, button: HTMLElement): uPlot => {
    let zoomed = false;
    const options = {
      ...helpers.chartOptions(Chart, plot, () => zoomed),
      width: holder.clientWidth,
      height,
      cursor: { drag: { x: true, y: true, uni: 40 } },
      hooks: {
        setSelect: [() => (zoomed = true)],
        drawAxes: [(own: uPlot) => helpers.drawMarks(own, plot.marks)],
      },
    };
    const data = [plot.x, ...plot.series.map((series) => series.values)];
    const chart = new Chart(options as uPlot.Options, data as uPlot.AlignedData, holder);
    if (plot.xRange) chart.setScale("x", { min: plot.xRange[0], max: plot.xRange[1] });
    chart.over.addEventListener("dblclick", () => (zoomed = false), { capture: true });
    button.onclick = () => {
      const [xRange, yRange] = [chart.scales.x, chart.scales.y].map(
        ({ min, max }) => [min, max] as [number, number],
      );
      const series = plot.series.map((own, i) => ({ ...own, hidden: !chart.series[i + 1].show }));
      save(plot.title, helpers.plotSvg({ ...plot, xRange, yRange, series }));
    };
    return chart;
  };
  for (const figure of document.querySelectorAll<HTMLElement>("figure")) {
    const [holder, button] = ["div", "button"].map((tag) => figure.querySelector(tag) as HTMLElement);
    if (figure.dataset.plot === undefined) {
      button.onclick = () => save(figure.querySelector("b")?.textContent ?? "figure", holder.innerHTML);
      continue;
    }
    const plots = groups[Number(figure.dataset.plot)];
    const menu = figure.querySelector("select");
    let chart = mount(plots[menu?.selectedIndex ?? 0], holder, button);
    menu?.addEventListener("change", () => {
      chart.destroy();
      chart = mount(plots[menu.selectedIndex], holder, button);
    });
    const resize = (): unknown =>
      chart.width !== holder.clientWidth && chart.setSize({ width: holder.clientWidth, height });
    new ResizeObserver(resize).observe(holder);
  }
}

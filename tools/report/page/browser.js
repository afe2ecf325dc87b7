// Runs in the page, after uPlot: draws the chart that each figure describes (see charts.ts).

const FONT = "12px system-ui, sans-serif";
const HEIGHT = 240, STRIP_HEIGHT = 110;
const LINEAR = 1, LOGARITHMIC = 3;

function scaled(value, units, smallest) {
  if (value === 0) return "0";
  const step = Math.floor(Math.log10(Math.abs(value) / smallest) / 3 + 1e-9);
  const n = Math.max(0, Math.min(units.length - 1, step));
  return `${Number((value / smallest / 1000 ** n).toPrecision(3))}${units[n]}`;
}

const FORMATS = {
  seconds: (value) => scaled(value, [" ns", " µs", " ms", " s"], 1e-9),
  bits: (value) => scaled(value, [" bps", " kbps", " Mbps", " Gbps", " Tbps"], 1),
  number: (value) => scaled(value, ["", " k", " M", " G"], 1),
  nines: (value) =>
    `${Number((100 - 100 / 10 ** value).toFixed(Math.max(0, Math.ceil(value) - 1)))}%`,
};

function formatter({ unit, names }) {
  return (value) => value == null ? "" : names ? names[value] ?? "" : FORMATS[unit](value);
}

function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

function powersOfTen(min, max) {
  const first = Math.ceil(Math.log10(min) - 1e-9), last = Math.floor(Math.log10(max) + 1e-9);
  return Array.from({ length: last - first + 1 }, (_, n) => 10 ** (first + n));
}

function axisOf(axis, extra) {
  const format = formatter(axis), line = { stroke: colour("line"), width: 1 };
  const options = { font: FONT, stroke: colour("muted"), grid: line, ticks: { show: false } };
  if (axis.names) options.splits = () => [...axis.names.keys()];
  if (axis.unit === "nines") {
    options.splits = (_plot, _axis, min, max) =>
      [Math.log10(2), 1, 2, 3, 4, 5, 6].filter((nines) => nines >= min && nines <= max);
  }
  if (axis.log) {
    options.splits = (_plot, _axis, min, max) => powersOfTen(min, max);
    options.filter = (_plot, splits) => splits;
  }
  return { ...options, values: (_plot, splits) => splits.map(format), ...extra };
}

function seriesOf({ label, style }, stroke, chart) {
  const format = formatter(chart.y);
  const points = { show: style === "dots" || chart.at.length === 1, size: 7, fill: stroke };
  const options = { label, stroke, width: 2, points, value: (_plot, value) => format(value) };
  if (style === "area") return { ...options, fill: `${stroke}26` };
  if (style === "dashed") return { ...options, dash: [6, 4], width: 1.5 };
  if (style === "dots") return { ...options, paths: () => null };
  if (style !== "bars") return options;
  const paths = uPlot.paths.bars(chart.x.names ? { size: [0.6, 60] } : { size: [1], align: 1 });
  return { ...options, paths, width: 0, fill: stroke, points: { show: false } };
}

function scalesOf({ x, y }) {
  const range = x.names ? () => [-0.5, x.names.length - 0.5] : (_plot, min, max) => [min, max];
  const bounds = (min, max) =>
    y.log
      ? [
        10 ** Math.floor(Math.log10(min)),
        10 ** (Math.floor(Math.log10(Math.max(min, max * 0.999))) + 1),
      ]
      : [0, 1.08 * (max || 1)];
  return {
    x: { time: false, distr: x.log ? LOGARITHMIC : LINEAR, range },
    y: {
      distr: y.log ? LOGARITHMIC : LINEAR,
      range: (_plot, min, max) => bounds(...y.span ?? [min, max]),
    },
  };
}

function draw(figure) {
  const chart = JSON.parse(figure.dataset.chart), format = formatter(chart.x);
  let used = 0;
  const series = chart.series.map((one) =>
    seriesOf(one, colour(one.style === "dashed" ? "muted" : `series-${used++}`), chart)
  );
  const options = {
    width: figure.clientWidth,
    height: chart.strip ? STRIP_HEIGHT : HEIGHT,
    padding: [10, 24, 0, 0],
    scales: scalesOf(chart),
    axes: [axisOf(chart.x, { size: 26, space: 80 }), axisOf(chart.y, { size: 74, space: 26 })],
    legend: { show: !chart.strip || series.length > 1 },
    cursor: { y: false },
    series: [{ label: chart.x.label, value: (_plot, value) => format(value) }, ...series],
  };
  return new uPlot(options, [chart.at, ...chart.series.map(({ values }) => values)], figure);
}

const darkScheme = matchMedia("(prefers-color-scheme: dark)");
for (const figure of document.querySelectorAll("figure")) {
  let plot = draw(figure);
  new ResizeObserver(() => plot.setSize({ width: figure.clientWidth, height: plot.height }))
    .observe(figure);
  darkScheme.addEventListener("change", () => {
    plot.destroy();
    plot = draw(figure);
  });
}

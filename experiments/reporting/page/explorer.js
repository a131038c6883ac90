// The interactive plot and the leaderboard. Names are users' text, so they reach the page only as text.
"use strict";

const byId = (id) => document.getElementById(id);
const results = JSON.parse(byId("results").textContent);
const narrow = window.matchMedia("(max-width: 700px)");
// For each experiment, the methods that the reader has ticked or unticked.
const ticks = new Map(results.experiments.map((experiment) => [experiment, new Map()]));
// So few methods are all ticked at first.
const FEW = 8;
// The leaderboard's column and direction. Null is the chosen measure, best first.
let sorting = null;

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

// Plotly reads a few tags in its labels.
function escaped(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function shown(value) {
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString("en", digits);
}

function distinct(values) {
  return [...new Set(values)];
}

function rising(values) {
  return distinct(values.filter(Boolean)).sort((a, b) => a - b);
}

function pointsOf(dataset) {
  return dataset.points.map(([method, dim, k, bits, seeds, failure, values]) => ({ method, dim, k, bits, seeds, failure, values }));
}

// The reader's choice stays if it is still on offer.
function offer(select, options, fallback) {
  const wanted = [select.value, String(fallback)];
  select.replaceChildren(...options);
  const values = [...select.options].map(({ value }) => value);
  select.value = wanted.find((value) => values.includes(value)) ?? values[0];
  select.parentElement.hidden = !values.length;
}

function offerNumbers(select, numbers, fallback) {
  offer(select, numbers.map((number) => new Option(shown(number), number)), fallback);
}

// Experiments share the titles of some measures, and a closed list shows no heading.
function offerMeasures() {
  const groups = results.experiments.map((experiment, place) => {
    const group = element("optgroup", "", { label: experiment.title });
    group.append(...experiment.measures.map(({ title }, column) => new Option(`${title} · ${experiment.title}`, `${place}.${column}`)));
    return group;
  });
  offer(byId("measure"), groups);
}

function offerMethods() {
  const { experiment, methods, ticked } = selection();
  const lines = distinct(methods.map(({ group }) => group)).map((group) => {
    const line = element("div", "");
    line.append(element("b", group));
    for (const method of methods.filter((method) => method.group === group)) {
      const box = element("input", "", { type: "checkbox", checked: ticked.includes(method) });
      box.style.accentColor = method.colour;
      box.onchange = () => {
        ticks.get(experiment).set(method.name, box.checked);
        draw();
      };
      line.appendChild(element("label", "")).append(box, method.label);
    }
    return line;
  });
  byId("methods").replaceChildren(...lines);
}

function chosenMeasure() {
  const [place, column] = byId("measure").value.split(".").map(Number);
  return { experiment: results.experiments[place], column };
}

function chosenPoints(experiment) {
  return pointsOf(experiment.datasets.find(({ label }) => label === byId("dataset").value));
}

function selection() {
  const { experiment, column } = chosenMeasure();
  const points = chosenPoints(experiment).filter(({ k }) => !k || k === Number(byId("k").value));
  const methodsWith = (has) => results.methods.filter(({ name }) => points.some((point) => point.method === name && has(point)));
  const measured = methodsWith(({ values }) => values[column]);
  const methods = methodsWith(({ values, failure }) => values[column] || failure);
  const showsAll = methods.length <= FEW || !measured.some(({ name }) => experiment.chosen.includes(name));
  const ticked = methods.filter(({ name }) => ticks.get(experiment).get(name) ?? (showsAll || experiment.chosen.includes(name)));
  return { experiment, column, points, methods, measured, ticked };
}

function trace(method, points, column, ends) {
  const across = byId("axis").value;
  let own = points.filter((point) => point.method === method.name && point.values[column]);
  // A method on the full data has no size, and is a level.
  const isLevel = own.length > 0 && !own.some((point) => point.dim && point[across]);
  own = isLevel ? [own[0], own[0]] : own.filter((point) => point[across]);
  const values = own.map((point) => point.values[column]);
  return {
    name: escaped(method.label),
    x: isLevel ? ends : own.map((point) => point[across]),
    y: values.map(([mean]) => mean),
    error_y: { array: values.map(([mean, , high]) => (high ?? mean) - mean), arrayminus: values.map(([mean, low]) => mean - (low ?? mean)), thickness: 1, width: 0 },
    text: own.map(({ dim, bits, seeds }, at) => {
      const [mean, low, high] = values[at];
      const size = [dim && `dimension ${shown(dim)}`, bits && `${shown(bits)} bits a row`].filter(Boolean).join(", ");
      const interval = low == null ? "" : ` (${shown(low)} to ${shown(high)})`;
      return `<b>${escaped(method.label)}</b><br>${shown(mean)}${interval}${seeds > 1 ? ` over ${seeds} seeds` : ""}<br>${size}`;
    }),
    hovertemplate: "%{text}<extra></extra>",
    mode: "lines+markers",
    line: { color: method.colour, dash: method.dash, width: 1.8 },
    marker: { color: method.colour, symbol: method.symbol, size: 8 },
  };
}

// Plotly would label every minor tick. These are the roundest numbers that leave room between their labels.
function logAxis(values, mostLabels) {
  const positive = rising(values);
  const margin = Math.max(0.23, Math.log10(positive.at(-1) / positive[0]) / 20);
  const range = [Math.log10(positive[0]) - margin, Math.log10(positive.at(-1)) + margin];
  const room = (range[1] - range[0]) / mostLabels;
  const steps = room < 0.12 ? [1, 1.5, 2, 3, 5, 7] : room < 0.3 ? [1, 2, 5] : room < 0.47 ? [1, 3] : [1];
  const tickvals = [];
  for (let power = Math.floor(range[0]); power <= range[1]; power += Math.ceil(room)) {
    tickvals.push(...steps.map((step) => step * 10 ** power));
  }
  return { type: "log", range, tickvals, ticktext: tickvals.map(shown) };
}

function drawPlot(measure, column, methods, points) {
  const sizes = rising(points.filter(({ dim }) => dim).map((point) => point[byId("axis").value]));
  const ends = sizes.length ? [sizes[0] / 1.2, sizes.at(-1) * 1.2] : [1, 2];
  const traces = methods.map((method) => trace(method, points, column, ends)).filter(({ y }) => y.length);
  const axis = { gridcolor: "#ebebeb", automargin: true, tickangle: 0 };
  // A logarithmic axis would hide an error of 0.
  const isLog = measure.log && traces.some(({ y }) => y.some(Boolean));
  const layout = {
    // On a phone the legend lies below, a method to a line.
    height: narrow.matches ? 340 + 19 * traces.length : 470,
    margin: { t: 20, r: 10, b: 50, l: 50 },
    font: { family: "system-ui, sans-serif" },
    xaxis: { ...axis, ...logAxis(ends, narrow.matches ? 5 : 9), visible: sizes.length > 0, title: { text: byId("axis").selectedOptions[0].text } },
    yaxis: { ...axis, ...(isLog ? logAxis(traces.flatMap(({ y }) => y), 9) : { type: "linear" }), title: { text: escaped(measure.title) } },
    legend: narrow.matches ? { orientation: "h", yref: "container", y: 0, yanchor: "bottom" } : {},
    showlegend: true,
    hovermode: "closest",
    dragmode: narrow.matches ? false : "zoom",
  };
  byId("plot").style.height = `${layout.height}px`;
  Plotly.react("plot", traces, layout, { responsive: true, displayModeBar: false });
  const unseen = methods.flatMap(({ name, label }) => {
    const own = points.filter(({ method }) => method === name);
    const failed = own.find(({ failure }) => failure && failure !== "skipped");
    const exact = isLog && own.find(({ values }) => values[column]?.[0] === 0);
    return [failed && `${label}: ${failed.failure} at dimension ${shown(failed.dim)}`, exact && `${label}: 0 at dimension ${shown(exact.dim)}`];
  });
  byId("failures").textContent = unseen.some(Boolean) ? `Not drawn. ${unseen.filter(Boolean).join("; ")}.` : "";
}

function rankOf(values) {
  return values?.[3] && distinct(values.slice(3)).join(" to ");
}

function drawLeaderboard(experiment, column, methods, points) {
  const sized = points.filter(({ dim }) => !dim || dim === Number(byId("size").value));
  const measures = experiment.measures.map((measure, at) => ({ ...measure, at, of: (point) => point.values[at]?.[0] }));
  const columns = [
    { title: "Method", lower: true, at: "method", of: (point) => point.label },
    { title: "Bits per row", lower: true, at: "bits", of: (point) => point.bits },
    measures[column],
    { title: "Rank", lower: true, at: "rank", of: (point) => point.values[column]?.[3], text: (point) => rankOf(point.values[column]) },
    ...measures.filter(({ at }) => at !== column && points.some(({ values }) => values[at])),
  ];
  const { at, ascending } = sorting ?? { at: column, ascending: experiment.measures[column].lower };
  const key = (columns.find((found) => found.at === at) ?? columns[0]).of;
  const rows = methods.flatMap(({ name, label }) => sized.filter(({ method }) => method === name).map((point) => ({ ...point, label })));
  rows.sort((first, second) => {
    const [a, b] = [key(first), key(second)];
    // Rows without a value stay at the foot.
    if (a == null || b == null) return (a == null) - (b == null);
    return (typeof a === "string" ? a.localeCompare(b) : a - b) * (ascending ? 1 : -1);
  });

  const heading = element("tr", "");
  for (const found of columns) {
    const cell = heading.appendChild(element("th", ""));
    const button = cell.appendChild(element("button", found.title, { type: "button" }));
    if (found.at === at) cell.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    button.onclick = () => {
      sorting = { at: found.at, ascending: found.at === at ? !ascending : found.lower };
      draw();
      byId("leaderboard").querySelector("[aria-sort] button").focus();
    };
  }
  const lines = rows.map((point) => {
    const line = element("tr", "");
    for (const value of columns.map(({ of, text }) => (text ?? of)(point))) {
      line.append(element("td", typeof value === "number" ? shown(value) : (value ?? point.failure ?? "–")));
    }
    return line;
  });
  byId("leaderboard").tHead.replaceChildren(heading);
  byId("leaderboard").tBodies[0].replaceChildren(...lines);
}

function draw() {
  const { experiment, column, points, ticked } = selection();
  drawPlot(experiment.measures[column], column, ticked, points);
  drawLeaderboard(experiment, column, ticked, points);
}

// Each list offers only what has a value, given the lists before it. So no choice changes an earlier one.
function update() {
  const { experiment, column } = chosenMeasure();
  const hasValue = ({ values }) => values[column];
  const datasets = experiment.datasets.filter((dataset) => pointsOf(dataset).some(hasValue));
  offer(byId("dataset"), datasets.map(({ label }) => new Option(label, label)));
  offerNumbers(byId("k"), rising(chosenPoints(experiment).filter(hasValue).map(({ k }) => k)));
  const { points, measured, ticked } = selection();
  offerNumbers(byId("size"), rising(points.filter(hasValue).map(({ dim }) => dim)), 1000);
  // The reader's ticks give way if they would leave this view blank.
  if (!measured.some((method) => ticked.includes(method))) ticks.get(experiment).clear();
  offerMethods();
  sorting = null;
  draw();
}

function tickAll(isTicked) {
  const { experiment, methods } = selection();
  for (const { name } of methods) ticks.get(experiment).set(name, isTicked);
  offerMethods();
  draw();
}

async function unpackPlotly() {
  const bytes = Uint8Array.from(atob(byId("plotly").textContent), (character) => character.charCodeAt(0));
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  document.head.append(element("script", await new Response(unpacked).text()));
}

function start() {
  offerMeasures();
  for (const id of ["measure", "dataset", "k"]) byId(id).onchange = update;
  for (const id of ["axis", "size"]) byId(id).onchange = draw;
  byId("all").onclick = () => tickAll(true);
  byId("none").onclick = () => tickAll(false);
  narrow.onchange = draw;
  update();
}

unpackPlotly().then(start);

// The interactive plot and the leaderboard. Names are users' text, so they reach the page only as text.
"use strict";

const byId = (id) => document.getElementById(id);
const results = JSON.parse(byId("results").textContent);
const narrow = window.matchMedia("(max-width: 700px)");
// For each experiment, the methods that are ticked.
const chosen = new Map(results.experiments.map((experiment) => [experiment, new Set(experiment.chosen)]));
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

function pointsOf(experiment) {
  const dataset = experiment.datasets.find(({ label }) => label === byId("dataset").value);
  const unpack = ([method, dim, k, bits, seeds, failure, values]) => ({ method, dim, k, bits, seeds, failure, values });
  return (dataset?.points ?? []).map(unpack);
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

function offerMeasures() {
  const groups = results.experiments.map((experiment, place) => {
    const group = element("optgroup", "", { label: experiment.title });
    const points = pointsOf(experiment);
    experiment.measures.forEach(({ title }, column) => {
      if (points.some(({ values }) => values[column])) group.append(new Option(title, `${place}.${column}`));
    });
    return group;
  });
  offer(byId("measure"), groups.filter((group) => group.children.length));
}

function offerMethods(methods, ticked) {
  const lines = distinct(methods.map(({ group }) => group)).map((group) => {
    const line = element("div", "");
    line.append(element("b", group));
    for (const method of methods.filter((method) => method.group === group)) {
      const box = element("input", "", { type: "checkbox", checked: ticked.has(method.name) });
      box.style.accentColor = method.colour;
      box.onchange = () => {
        if (box.checked) ticked.add(method.name);
        else ticked.delete(method.name);
        draw();
      };
      line.appendChild(element("label", "")).append(box, method.label);
    }
    return line;
  });
  byId("methods").replaceChildren(...lines);
}

function selection() {
  const [place, column] = byId("measure").value.split(".").map(Number);
  const experiment = results.experiments[place] ?? results.experiments[0];
  const points = pointsOf(experiment);
  const methods = results.methods.filter(({ name }) => points.some(({ method }) => method === name));
  return { experiment, column: column || 0, points, methods, ticked: chosen.get(experiment) };
}

function trace(method, points, column, ends) {
  const across = byId("axis").value;
  let own = points.filter((point) => point.method === method.name && point.values[column]);
  // A method on the full data has no size, and is a level.
  const isLevel = own.length === 1 && !own[0].dim;
  if (isLevel) own = [own[0], own[0]];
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

function drawPlot(measure, column, methods, points) {
  const sizes = rising(points.filter(({ dim }) => dim).map((point) => point[byId("axis").value]));
  const traces = methods.map((method) => trace(method, points, column, [sizes[0], sizes.at(-1)])).filter(({ y }) => y.length);
  const axis = { gridcolor: "#ebebeb", automargin: true, tickformat: ",~g", minorloglabels: "complete" };
  // A logarithmic axis would hide an error of 0.
  const isLog = measure.log && traces.some(({ y }) => y.some(Boolean));
  const layout = {
    // On a phone the legend lies below, a method to a line.
    height: narrow.matches ? 340 + 19 * traces.length : 470,
    margin: { t: 20, r: 10, b: 50, l: 50 },
    font: { family: "system-ui, sans-serif" },
    xaxis: { ...axis, type: "log", title: { text: byId("axis").selectedOptions[0].text } },
    yaxis: { ...axis, type: isLog ? "log" : "linear", title: { text: escaped(measure.title) } },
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
  const { experiment, column, points, methods, ticked } = selection();
  const drawn = methods.filter(({ name }) => ticked.has(name));
  const atK = points.filter(({ k }) => !k || k === Number(byId("k").value));
  drawPlot(experiment.measures[column], column, drawn, atK);
  drawLeaderboard(experiment, column, drawn, atK);
}

function update() {
  offerMeasures();
  const { points, methods, ticked } = selection();
  offerNumbers(byId("k"), rising(points.map(({ k }) => k)));
  offerNumbers(byId("size"), rising(points.map(({ dim }) => dim)), 1000);
  offerMethods(methods, ticked);
  sorting = null;
  draw();
}

function tickAll(ticks) {
  const { methods, ticked } = selection();
  ticked.clear();
  if (ticks) methods.forEach(({ name }) => ticked.add(name));
  offerMethods(methods, ticked);
  draw();
}

async function unpackPlotly() {
  const bytes = Uint8Array.from(atob(byId("plotly").textContent), (character) => character.charCodeAt(0));
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  document.head.append(element("script", await new Response(unpacked).text()));
}

function start() {
  const labels = distinct(results.experiments.flatMap(({ datasets }) => datasets.map(({ label }) => label)));
  offer(byId("dataset"), labels.map((label) => new Option(label, label)));
  for (const id of ["dataset", "measure"]) byId(id).onchange = update;
  for (const id of ["axis", "k", "size"]) byId(id).onchange = draw;
  byId("all").onclick = () => tickAll(true);
  byId("none").onclick = () => tickAll(false);
  narrow.onchange = draw;
  update();
}

unpackPlotly().then(start);

// Draws each .plot from its data-figure, and marks it data-drawn. Plotly is large, so it is fetched only when a plot
// needs it. After adding plots to a page, call drawPlots().
(() => {
  "use strict";

  const loading = JSON.parse(document.getElementById("plot-script").dataset.plotly);
  const HEIGHT = 340;
  const NARROW = 480; // below this width, labels at the sides would leave the data only a sliver
  const [LETTERS_IN_A_NAME, LETTERS_IN_A_TITLE] = [15, 32];
  const MOST_NAMES_IN_A_ROW = 3;
  const LINE_HEIGHT = 16;
  const AXIS = {
    automargin: true,
    gridcolor: "#e6eaef",
    linecolor: "#aab4c0",
    zerolinecolor: "#aab4c0",
    showline: true,
    exponentformat: "none", // powers are drawn with inline styles, which the content security policy refuses
    separatethousands: true,
    minorloglabels: "complete",
    ticklabelstandoff: 4,
    title: { standoff: 10, font: { size: 13 } },
  };
  const THEME = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: "#1c2733" },
    margin: { l: 56, r: 20, t: 16, b: 44 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    hovermode: "closest",
    hoverlabel: { namelength: -1 },
    xaxis: { ...AXIS, hoverformat: "" },
    yaxis: AXIS,
  };
  const CONFIG = { displayModeBar: false, showSendToCloud: false, responsive: true };

  let plotly;
  function loadPlotly() {
    plotly ??= new Promise((resolve, reject) => {
      for (const id of loading.unwanted_styles) {
        document.head.append(Object.assign(document.createElement("meta"), { id }));
      }
      const script = Object.assign(document.createElement("script"), { src: loading.script, onerror: reject });
      script.onload = () => resolve(window.Plotly);
      document.head.append(script);
    });
    return plotly;
  }

  // Plotly reads a few HTML tags in any label, links among them.
  function asPlainText(key, value) {
    if (typeof value !== "string" || key === "hovertemplate") return value;
    return value.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("\n", "<br>");
  }

  function tabulate(plot, details) {
    const { data, layout } = JSON.parse(plot.dataset.figure);
    const series = data.filter((trace) => trace.meta === "series");
    const intervals = series.some((trace) => trace.customdata);
    const table = document.createElement("table");
    const head = table.createTHead().insertRow();
    const [x, y] = layout.yaxis.type === "category" ? ["y", "x"] : ["x", "y"]; // a plot of long names has its axes swapped
    for (const name of ["Series", layout[`${x}axis`].title.text, layout[`${y}axis`].title.text, ...(intervals ? ["Low", "High"] : [])]) {
      head.append(Object.assign(document.createElement("th"), { scope: "col", textContent: name }));
    }
    const body = table.createTBody();
    for (const trace of series) {
      trace[x].forEach((at, index) => {
        const row = body.insertRow();
        const interval = intervals ? (trace.customdata?.[index] ?? [null, null]) : [];
        const middle = trace.base ? null : trace[y][index]; // a span has only its two ends
        for (const value of [trace.name, at, middle, ...interval]) {
          row.insertCell().textContent = value?.toLocaleString("en-US", { maximumSignificantDigits: 6 }) ?? "";
        }
      });
    }
    const scroller = Object.assign(document.createElement("div"), { tabIndex: 0 });
    scroller.append(table);
    details.append(scroller);
  }

  function wrapped(name, letters) {
    const lines = [];
    for (const word of name.split(" ")) {
      if (lines.length && lines.at(-1).length + word.length < letters) lines.push(`${lines.pop()} ${word}`);
      else lines.push(word);
    }
    return lines;
  }

  // Gives the data the width of a phone: long names wrap, and the labels of level lines move inside the plot.
  function fitNarrow(data, layout) {
    layout.margin = { ...layout.margin, r: 12 };
    const title = layout.xaxis?.title;
    if (title?.text) title.text = wrapped(title.text, LETTERS_IN_A_TITLE).join("<br>");
    // A row of names along the top would overlap. The page lists them under the plot.
    const alongTheTop = (layout.annotations ?? []).filter((label) => label.name === "segment");
    if (alongTheTop.length > MOST_NAMES_IN_A_ROW) for (const label of alongTheTop) label.visible = false;
    for (const label of layout.annotations ?? []) {
      if (label.xref === "paper" && label.x === 1 && label.xanchor === "left") {
        Object.assign(label, { xanchor: "right", yanchor: "bottom", text: label.text.replaceAll("<br>", " ") });
      }
    }
    const series = data.filter((trace) => trace.meta === "series");
    if (layout.yaxis?.type === "category" && series.length) {
      const names = [...new Set(series.flatMap((trace) => trace.y))];
      const lines = names.map((name) => wrapped(String(name), LETTERS_IN_A_NAME));
      const ticks = { tickmode: "array", tickvals: names, ticktext: lines.map((each) => each.join("<br>")) };
      Object.assign(layout.yaxis, ticks, { title: { text: "" }, tickfont: { size: 12 } });
      const row = LINE_HEIGHT * Math.max(...lines.map((each) => each.length)) + 4;
      layout.height = Math.max(layout.height ?? HEIGHT, 120 + row * names.length);
    }
    // The legend has a line for each series here, which must not come out of the data's height.
    const listed = layout.showlegend ? series.filter((trace) => trace.showlegend !== false).length : 0;
    layout.height = (layout.height ?? HEIGHT) + LINE_HEIGHT * listed;
  }

  async function draw(plot) {
    plot.dataset.drawing = "";
    const details = plot.parentElement.querySelector(".plot-numbers");
    details?.addEventListener("toggle", () => tabulate(plot, details), { once: true });
    const { data, layout } = JSON.parse(plot.dataset.figure, asPlainText);
    if (plot.clientWidth && plot.clientWidth < NARROW) fitNarrow(data, layout);
    const height = layout.height ?? HEIGHT;
    plot.style.minHeight = `${height}px`;
    try {
      const Plotly = await loadPlotly();
      if (!plot.isConnected) return;
      await Plotly.react(plot, data, { template: { layout: THEME }, height, ...layout }, CONFIG);
      plot.dataset.drawn = "";
    } catch (error) {
      plot.textContent = `The plot could not be drawn. ${plot.getAttribute("aria-label")}`;
      throw error;
    }
  }

  window.drawPlots = () => Promise.all([...document.querySelectorAll(".plot:not([data-drawing])")].map(draw));
  // Plotly keeps a plot in memory until it is purged.
  window.dropPlots = (within) => within.querySelectorAll(".plot[data-drawn]").forEach((plot) => window.Plotly.purge(plot));
  // Replaces the figure of a plot that is already on the page, without flicker.
  window.redrawPlot = (plot, like) => {
    plot.dataset.figure = like.dataset.figure;
    plot.ariaLabel = like.ariaLabel;
    return draw(plot);
  };
  window.drawPlots();
})();

// Draws the page's figures. Each is a card, and a time figure one for each panel, with a title and a legend that wrap
// as text does, which plotly's own cannot. Cards over the same stretch of time zoom together.
(async () => {
  "use strict";
  const MARGIN = { l: 64, r: 14, t: 16, b: 36 };
  const HEIGHT = 215;
  const CONFIG = { responsive: true, displaylogo: false, showSendToCloud: false };
  const TOUCH = matchMedia("(pointer: coarse)").matches; // there a drag must scroll the page
  const cards = [];
  const jobs = [];
  let playhead = null;

  function add(parent, tag, className = "", text = "") {
    return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
  }

  function unescaped(text) {
    const entities = { "&lt;": "<", "&gt;": ">", "&#123;": "{", "&amp;": "&" };
    return text.replace(/&(lt|gt|#123|amp);/g, (entity) => entities[entity]);
  }

  function toggle(button, pressed, act) {
    button.setAttribute("aria-pressed", pressed);
    button.onclick = () => {
      button.setAttribute("aria-pressed", (pressed = !pressed));
      act(pressed);
    };
  }

  function addKeys(row, plot, traces, colours) {
    const listed = traces.filter((trace) => trace.showlegend !== false && trace.name);
    for (const trace of listed) {
      const button = add(row, "button");
      const swatch = add(button, "i", trace.mode === "markers" ? "dot" : "");
      if (trace.fill || trace.type === "bar") swatch.className = "area";
      swatch.style.color = trace.fillcolor ?? trace.line?.color ?? trace.marker?.color ?? colours[traces.indexOf(trace) % colours.length];
      swatch.style.borderTopStyle = trace.line?.dash ? "dotted" : "solid";
      button.append(unescaped(trace.name));
      button.title = "Show or hide";
      const together = (other) => other === trace || (trace.legendgroup && other.legendgroup === trace.legendgroup);
      const indices = traces.flatMap((other, k) => (together(other) ? [k] : []));
      toggle(button, trace.visible !== "legendonly", (visible) => Plotly.restyle(plot, { visible }, indices));
    }
  }

  // Names the shaded stretches of time, which are the same in every panel of a figure.
  function addBands(box, { shapes = [] }) {
    const colours = new Map(shapes.filter((shape) => shape.type === "rect").map((shape) => [shape.name, shape.fillcolor]));
    if (!colours.size) return;
    const row = add(box, "div", "keys bands");
    for (const [name, colour] of colours) {
      const key = add(row, "span");
      add(key, "i").style.color = colour;
      key.append(unescaped(name));
    }
    box.prepend(row);
  }

  function panelLayout(layout, axis, traces) {
    const own = (items = []) =>
      items
        .filter((item) => !(item.text && ["title", "band"].includes(item.name)) && ["paper", axis].includes((item.yref ?? "y").split(" ")[0]))
        .map((item) => ({ ...item, yref: item.yref?.replace(/^y\d+/, "y") }));
    const { domain, title, ...yaxis } = layout[axis.replace("y", "yaxis")];
    const { anchor, position, ...xaxis } = structuredClone(layout.xaxis);
    return {
      template: layout.template,
      height: HEIGHT,
      margin: MARGIN,
      showlegend: false,
      hovermode: traces.length > 8 ? "closest" : "x unified",
      dragmode: TOUCH ? false : "zoom",
      modebar: { orientation: "h", remove: ["select", "lasso", "autoscale", "zoomin", "zoomout"] },
      xaxis: { ...xaxis, automargin: false, title: { ...xaxis.title, standoff: 4, font: { size: 11 } } },
      yaxis: { ...yaxis, automargin: false, nticks: 8, ticklabelstandoff: 3, tickfont: { size: 11 } },
      shapes: own(layout.shapes),
      annotations: own(layout.annotations).map((item) => (item.name === "event" ? { ...item, y: 1 } : item)),
    };
  }

  // The last of an odd number fills its row.
  function addCard(box, k, count) {
    return add(box, "section", k % 2 === 0 && k === count - 1 ? "card wide" : "card");
  }

  function addPanel(box, { data, layout }, panel, k) {
    const axis = k ? `y${k + 1}` : "y";
    const traces = data.filter((trace) => (trace.yaxis ?? "y") === axis).map(({ yaxis, legend, ...rest }) => rest);
    const card = addCard(box, k, layout.meta.panels.length);
    const caption = add(card, "div", "caption");
    add(caption, "h3", "", panel.unit ? `${panel.title} (${panel.unit})` : panel.title);
    add(caption, "span", "", panel.note);
    const keys = add(card, "div", "keys");
    const frame = add(card, "div", "frame");
    const plot = add(frame, "div");
    plot.style.height = `${HEIGHT}px`;
    addKeys(keys, plot, traces, layout.template.layout.colorway);
    if (panel.positive) {
      const linear = { type: "linear", autorangeoptions: layout[`yaxis${axis.slice(1)}`].autorangeoptions ?? null };
      const rescale = (on) => {
        const { type, autorangeoptions } = on ? { type: "log", autorangeoptions: null } : linear;
        Plotly.relayout(plot, { "yaxis.type": type, "yaxis.dtick": null, "yaxis.tickmode": "auto", "yaxis.autorangeoptions": autorangeoptions, "yaxis.autorange": true });
      };
      toggle(add(caption, "button", "log", "log"), layout[`yaxis${axis.slice(1)}`].type === "log", rescale);
    }
    jobs.push(async () => {
      await Plotly.newPlot(plot, traces, panelLayout(layout, axis, traces), { ...CONFIG, doubleClick: "reset" });
      const entry = { plot, span: layout.xaxis.range, range: String(layout.xaxis.range), line: add(frame, "div", "playhead") };
      cards.push(entry);
      plot.on("plotly_relayout", (change) => follow(entry, change));
      plot.on("plotly_afterplot", () => placePlayhead(entry));
    });
  }

  // The vertical range that suits the lines between two times, so that a zoom past a transient shows what is left.
  function fitted({ plot, span }, [start, end]) {
    let [low, high] = [Infinity, -Infinity];
    for (const { x, y } of plot._fullData.filter((trace) => trace.visible === true)) {
      y.forEach((value, k) => {
        if (x[k] >= start && x[k] <= end && Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
      });
    }
    const whole = (start <= span[0] && end >= span[1]) || plot.layout.yaxis.type === "log" || !(high > low);
    const room = (high - low) / 20;
    return whole ? { "yaxis.autorange": true } : { "yaxis.range": [low - room, high + room] };
  }

  function follow(leader, change) {
    const range = [...leader.plot.layout.xaxis.range];
    if (leader.range === String(range)) return;
    const boxed = Object.keys(change).some((key) => key.startsWith("yaxis.range")); // the user chose the height too
    for (const card of cards.filter(({ span }) => String(span) === String(leader.span))) {
      card.range = String(range);
      if (card !== leader || !boxed) Plotly.relayout(card.plot, { "xaxis.range": [...range], ...fitted(card, range) });
    }
  }

  function placePlayhead({ plot, line }) {
    const [start, end] = plot.layout.xaxis.range;
    const area = plot.querySelector(".nsewdrag");
    const inside = playhead !== null && area && playhead > start && playhead < end;
    line.style.display = inside ? "block" : "none";
    if (!inside) return;
    const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => Number(area.getAttribute(name)));
    const left = x + (width * (playhead - start)) / (end - start);
    Object.assign(line.style, { left: `${left}px`, top: `${y}px`, height: `${height}px` });
  }

  function addWhole(card, { data, layout }) {
    if (layout.title?.text) add(add(card, "div", "caption"), "h3", "", unescaped(layout.title.text));
    const keys = add(card, "div", "keys");
    const plot = add(add(card, "div", "frame"), "div");
    delete layout.title;
    if (layout.updatemenus) {
      layout.legend = { ...layout.legend, orientation: "h", x: 0, y: 0, yref: "container", yanchor: "bottom" }; // it follows the menu
    } else {
      if (layout.showlegend ?? data.length > 1) addKeys(keys, plot, data, layout.template.layout.colorway);
      Object.assign(layout, { showlegend: false, margin: { ...layout.margin, t: 22 } });
    }
    if (!layout.scene && TOUCH) layout.dragmode = false;
    if (layout.scene && plot.clientWidth < 600) {
      layout.height = plot.clientWidth + 40; // a 3-D view is scaled to its height, and would be cut off
      for (const axis of "xyz") layout.scene.camera.eye[axis] *= 1.4;
    }
    plot.style.height = `${layout.height ?? 450}px`;
    jobs.push(() => Plotly.newPlot(plot, data, layout, CONFIG));
  }

  addEventListener("playhead", (event) => {
    playhead = event.detail;
    cards.forEach(placePlayhead);
  });
  for (const box of document.querySelectorAll(".figure")) {
    const figures = [...box.querySelectorAll(":scope > script")].map((script) => JSON.parse(script.textContent));
    figures.forEach((figure, place) => {
      const panels = figure.layout.meta?.panels;
      if (panels) addBands(box, figure.layout);
      if (panels) panels.forEach((panel, k) => addPanel(box, figure, panel, k));
      else addWhole(addCard(box, place, figures.length), figure);
    });
  }
  for (const job of jobs) {
    await job().catch(console.error);
    await new Promise((resume) => setTimeout(resume)); // the top of the page shows while the rest is drawn
  }
  document.body.dataset.drawn = "true";
})();

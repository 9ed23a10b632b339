// Draws the decision from the data that board.py makes. Needs `window.Plotly`.
// Elements are kept between draws, so a viewer's zoom and choices survive new scores.

const SIMULATED = "Simulated: a program made up these scores. They say nothing about any real model.";

function add(parent, tag, className = "", text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.className = className;
  element.textContent = text;
  return element;
}

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = !text;
}

function labelledSelect(parent, label, onChange) {
  const select = add(add(parent, "label", "", label), "select");
  select.addEventListener("change", onChange);
  return select;
}

// Keeps the viewer's choice where it is still on offer.
function offer(select, values, names) {
  const offered = JSON.stringify(values.map((value) => [value, names[value]]));
  if (select.dataset.offered === offered) return;
  const chosen = select.value;
  select.dataset.offered = offered;
  select.replaceChildren(...values.map((value) => new Option(names[value], value, false, `${value}` === chosen)));
}

// Brings `parent`'s children in line with `entries`, by key.
function reconcile(parent, entries, make, update) {
  const old = new Map([...parent.children].map((child) => [child.dataset.key, child]));
  for (const [key, child] of old) {
    if (entries.some((entry) => entry.key === key)) continue;
    child.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
    child.remove();
  }
  const children = entries.map((entry) => old.get(entry.key) ?? make(parent));
  entries.forEach((entry, n) => (children[n].dataset.key = entry.key));
  children.forEach((child, n) => parent.children[n] === child || parent.insertBefore(child, parent.children[n]));
  entries.forEach((entry, n) => update(children[n], entry));
}

export class Board {
  // `onCategory(number)` should lead to a new `draw`. `outputsOf(category, task, model)` is optional.
  constructor(root, { onCategory, outputsOf } = {}) {
    this.root = root;
    this.outputsOf = outputsOf;
    root.classList.add("board");
    this.simulated = add(root, "p", "board-simulated");
    this.headline = add(root, "div", "board-headline");
    this.lines = ["lead", "text", "outlook", "facts"].map((name) => [name, add(this.headline, "p", `board-${name}`)]);
    this.lines[0][1].setAttribute("role", "status");
    this.parts = add(root, "div");
    this.depth = add(root, "section");
    this.depthTitle = add(this.depth, "h2");
    this.category = labelledSelect(add(this.depth, "div", "board-choices"), "Category", () => onCategory(+this.category.value));
    this.runnerUp = add(this.depth, "p");
    add(this.depth, "p", "board-about", "Each model's mean score with its 95% interval. A star marks the chosen one, which the limits can keep from being the highest.");
    this.cells = add(this.depth, "div", "board-figures");
    this.depthNote = add(this.depth, "p", "board-about");
    if (outputsOf) this.addOutputs();
    this.details = add(root, "div");
    this.simulated.hidden = this.headline.hidden = this.depth.hidden = true;
    // Charts out of sight wait their turn (see `repaint`), which keeps a large study quick.
    this.watcher = new IntersectionObserver((changes) => {
      for (const change of changes) change.target.near = change.isIntersecting;
      for (const change of changes) this.paint(change.target);
    }, { rootMargin: "400px", scrollMargin: "400px" });
    this.resizer = new ResizeObserver((changes) => changes.forEach((change) => this.paint(change.target)));
  }

  draw(data) {
    this.data = data;
    setText(this.simulated, data.simulated ? SIMULATED : "");
    this.headline.hidden = !data.headline;
    if (data.headline) {
      this.headline.dataset.tone = data.headline.tone;
      for (const [name, line] of this.lines) setText(line, data.headline[name]);
    }
    this.drawParts(this.parts, data.parts);
    this.drawParts(this.details, data.details ?? []);
    this.depth.hidden = !data.depth;
    if (data.depth) this.drawDepth(data);
  }

  // Follows a change of theme, and brings one chart that is out of sight up to date.
  repaint() {
    const plots = [...this.root.querySelectorAll(".board-plot")];
    plots.forEach((plot) => this.paint(plot));
    this.turn = ((this.turn ?? 0) + 1) % Math.max(plots.length, 1);
    if (plots.length) this.paint(plots[this.turn], true);
  }

  destroy() {
    this.watcher.disconnect();
    this.resizer.disconnect();
    this.root.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
  }

  makePart(parent) {
    const section = add(parent, "section");
    add(section, "h2");
    add(section, "p", "board-about");
    add(section, "div", "board-figures");
    add(section, "p", "board-about");
    return section;
  }

  drawParts(parent, parts) {
    reconcile(parent, parts, this.makePart, (section, part) => {
      setText(section.children[0], part.title);
      setText(section.children[1], part.about);
      this.drawFigures(section.children[2], part.figures, "");
      setText(section.children[3], part.note);
    });
  }

  drawFigures(parent, figures, revision) {
    const make = () => {
      const frame = add(parent, "figure");
      add(frame, "figcaption");
      const plot = add(add(frame, "div", "board-scroll"), "div", "board-plot");
      add(frame, "p", "board-about board-swipe", "Scroll sideways for the other tasks.").hidden = true;
      plot.setAttribute("role", "img");
      plot.near = true;
      this.watcher.observe(plot);
      this.resizer.observe(plot);
      return frame;
    };
    reconcile(parent, figures, make, (frame, figure) => {
      const plot = frame.querySelector(".board-plot");
      const [least, most] = figure.widths ?? [0, 0];
      setText(frame.children[0], figure.title);
      Object.assign(plot.style, { minWidth: `${least}px`, maxWidth: most ? `${most}px` : "", height: `${figure.layout.height}px` });
      plot.setAttribute("aria-label", figure.alt);
      plot.wanted = JSON.stringify({ data: figure.data, layout: { ...figure.layout, uirevision: `view${revision}` } });
      this.paint(plot);
    });
  }

  paint(plot, wanted = plot.near) {
    if (!wanted || !plot.wanted || !plot.clientWidth) return;
    const scrolls = plot.clientWidth > plot.parentElement.clientWidth;
    plot.parentElement.tabIndex = scrolls ? 0 : -1;
    plot.parentElement.nextElementSibling.hidden = !scrolls;
    const { color, fontFamily } = getComputedStyle(this.root);
    const signature = `${color} ${plot.clientWidth} ${plot.wanted}`;
    if (plot.painted === signature) return;
    const first = !plot.painted;
    plot.painted = signature;
    const { data, layout } = JSON.parse(plot.wanted, (_, value) => (value === "currentColor" ? color : value));
    layout.font = { color, family: fontFamily, size: 13 };
    layout.width = plot.clientWidth;
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger scrolls the page
    Plotly.react(plot, data, layout, { displayModeBar: false });
    if (first && this.outputsOf) plot.on("plotly_click", ({ points: [point] }) => point.customdata && this.openCell(...point.customdata));
  }

  drawDepth({ depth, categories, tasks, models }) {
    setText(this.depthTitle, categories.length > 1 ? "One category in depth" : "The models in depth");
    this.category.closest(".board-choices").hidden = categories.length < 2;
    offer(this.category, [...categories.keys()], categories);
    setText(this.runnerUp, depth.about);
    setText(this.depthNote, depth.note);
    this.drawFigures(this.cells, depth.figures, depth.category);
    if (!this.outputsOf) return;
    offer(this.task, Object.keys(depth.cells), tasks);
    offer(this.model, depth.cells[this.task.value], models);
    this.listOutputs();
  }

  addOutputs() {
    this.outputs = add(this.depth, "details", "board-outputs");
    add(this.outputs, "summary", "", "The outputs behind a score");
    const choices = add(this.outputs, "div", "board-choices");
    this.task = labelledSelect(choices, "Task", () => this.drawDepth(this.data));
    this.model = labelledSelect(choices, "Model", () => this.drawDepth(this.data));
    this.list = add(this.outputs, "div");
    this.outputs.addEventListener("toggle", () => this.listOutputs());
  }

  openCell(task, model) {
    this.outputs.open = true;
    this.task.value = task;
    offer(this.model, this.data.depth.cells[task], this.data.models);
    this.model.value = model;
    this.listOutputs().then(() => this.outputs.scrollIntoView({ behavior: "smooth", block: "nearest" }));
  }

  async listOutputs() {
    if (!this.outputs.open) return;
    const cell = () => [this.data.depth.category, +this.task.value, +this.model.value];
    const asked = cell();
    const rows = await this.outputsOf(...asked);
    if (!rows || `${asked}` !== `${cell()}` || this.list.listed === JSON.stringify(rows)) return;
    this.list.listed = JSON.stringify(rows);
    this.list.replaceChildren();
    for (const row of rows) {
      const card = add(this.list, "article");
      add(card, "strong", "", row.score === null ? "Not scored" : `Scored ${+row.score.toFixed(2)}`);
      if (row.shared) add(card, "span", "board-about", " · shared with another model's identical output");
      add(card, "p", "board-exact", row.output || "(empty)").dir = "auto";
      const source = add(card, "details");
      add(source, "summary", "", `Source text (${row.item})`);
      add(source, "p", "board-exact", row.input).dir = "auto";
    }
  }
}

// The texts on the Score page: the source with what goes beside it, and the output.

import { element, setText } from "./elements.js";
import * as screenfuls from "./screenfuls.js";

const NARROWEST = 0.3; // of the width, for either side
const SHORT = 150; // characters; any text needs about this much room
const FLASH = [{ opacity: [1, 0] }, { duration: 350, pseudoElement: "::after" }];

export class Panes {
  besides = new Map(); // panes by title, so that a folded one stays folded

  constructor(parts) {
    this.parts = parts;
    // The arrow keys scroll what has the focus, and a click alone does not give that to a wide block.
    parts.panes.addEventListener("mousedown", ({ target }) => {
      for (let box = target; box !== parts.panes; box = box.parentElement) {
        if (box.scrollWidth > box.clientWidth && getComputedStyle(box).overflowX === "auto") return void (box.tabIndex = 0);
      }
    });
  }

  // `others` are the tickets that come next. Returns the panes whose text changed.
  draw(ticket, others, isNew) {
    const { parts } = this;
    const { laid_out: html } = ticket;
    const task = ticket.task === "task" ? "Source text" : `Task: ${ticket.task}`;
    const newTask = parts.task.textContent !== task;
    setText(parts.task, task);
    const newPrompt = this.fill(parts.prompt, ticket.prompt, html.prompt);
    const newInput = this.fill(parts.input, ticket.input, html.input);
    if (newInput || newPrompt) parts.sourceScroll.scrollTop = 0;
    parts.prompt.hidden = !ticket.prompt;
    parts.sourcePane.hidden = !ticket.input && !ticket.prompt && ticket.task === "task";
    const changed = [...(newTask || newPrompt || newInput ? [parts.sourcePane] : []), ...this.drawBesides(ticket.besides)];
    parts.sources.hidden = parts.sourcePane.hidden && !ticket.besides.length;

    this.fill(parts.output, ticket.output, html.output);
    screenfuls.afterPaint(() => screenfuls.parseAhead(others.find((other) => other !== ticket)?.laid_out.output));
    this.fill(parts.reasoning, ticket.reasoning, html.reasoning);
    parts.reasoningFold.hidden = !ticket.reasoning;
    setText(parts.empty, ticket.output ? "This output is only blank space." : "This output is empty.");
    parts.empty.hidden = !!ticket.output.trim();
    if (!isNew) return changed;
    parts.reasoningFold.open = false;
    this.shareWidth(ticket, others, newInput || newTask);
    parts.outputScroll.scrollTop = 0;
    return [...changed.filter((pane) => !pane.hidden), parts.outputPane];
  }

  // Outputs can look alike, so a change must be seen to happen.
  pointOut(panes, root) {
    const top = panes[0] === this.parts.sourcePane || this.parts.sources.hidden ? root : panes[0];
    if (top.getBoundingClientRect().top < 0) top.scrollIntoView();
    if (!matchMedia("(prefers-reduced-motion)").matches) panes.forEach((pane) => pane.animate(...FLASH));
  }

  // Whether the text is a new one.
  fill(target, text, html) {
    const isNew = target.shownText !== text;
    const shownHtml = this.parts.raw.checked ? undefined : html;
    if (!isNew && target.shownHtml === shownHtml) return false;
    Object.assign(target, { shownText: text, shownHtml });
    // The server made this HTML, in web/rendering. Nothing in it can run, load or link.
    if (shownHtml && isNew && target === this.parts.output) screenfuls.show(target, shownHtml);
    else if (shownHtml) target.innerHTML = shownHtml;
    else target.replaceChildren(element("div", { className: "text-exact", dir: "auto" }, text));
    target.classList.toggle("score-raw", !!html && !shownHtml);
    return isNew;
  }

  drawBesides(besides) {
    const changed = [];
    const panes = besides.map(({ key, title, text, html }) => {
      if (!this.besides.has(key)) this.besides.set(key, foldingPane(title));
      const pane = this.besides.get(key);
      if (this.fill(pane.lastChild, text, html)) {
        pane.lastChild.scrollTop = 0;
        changed.push(pane);
      }
      return pane;
    });
    const before = [...this.parts.sources.children].slice(1);
    if (before.length !== panes.length || panes.some((pane, place) => pane !== before[place])) {
      before.forEach((pane) => pane.remove());
      this.parts.sources.append(...panes);
    }
    return changed;
  }

  // While the source stays, the output's side only ever grows, and only by a large step: each change reflows the source.
  shareWidth(ticket, others, newSource) {
    const room = (length) => Math.sqrt(length + SHORT);
    const alike = [ticket, ...others.filter((other) => other.input === ticket.input && other.task === ticket.task)];
    const output = room(Math.max(...alike.map((each) => each.output.length)));
    const source = room([ticket.prompt, ticket.input, ...ticket.besides.map((it) => it.text)].reduce((sum, text) => sum + text.length, 0));
    const share = Math.min(Math.max(source / (source + output), NARROWEST), 1 - NARROWEST);
    if (!newSource && share > this.share - 0.15) return;
    this.share = share;
    this.parts.sources.style.setProperty("--share", `${Math.round(share * 100)}%`);
  }
}

function foldingPane(title) {
  const fold = element("button", { className: "score-heading", ariaExpanded: "true" }, element("b", { dir: "auto" }, title));
  const body = element("div", { className: "score-scroll", tabIndex: 0, role: "group", ariaLabel: title });
  fold.addEventListener("click", () => {
    body.hidden = !body.hidden;
    fold.ariaExpanded = `${!body.hidden}`;
  });
  return element("section", { className: "score-pane" }, fold, body);
}

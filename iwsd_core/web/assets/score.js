// The Score page: shows the Desk's ticket, and turns keys and taps into answers.

import { Desk } from "./desk.js";

const DOUBLE_TAP_MS = 300;
const SLOW_SAVE_MS = 400; // quicker saves would only flicker
const NOTICES = {
  done: ["All done. Thank you!", "The study has all the scores it needs to assign models to tasks."],
  exhausted: ["All done. Thank you!", "There are no outputs left to score."],
  enough: ["Your part is done. Thank you!", "There is nothing more for you to score."],
  paused: ["The study is paused.", "Leave this page open and it will go on by itself."],
  running: ["Nothing for you just now: please wait.", "What is left is with other people. This page will go on by itself if more comes."],
  link: ["This link no longer works.", "Ask the person who invited you for a new one."],
  fetching: ["Loading…", ""],
};

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

class ScorePage {
  constructor(root, { base, seat }) {
    this.root = root;
    this.parts = Object.fromEntries([...root.querySelectorAll("[data-part]")].map((part) => [part.dataset.part, part]));
    this.desk = new Desk(base, seat, () => this.draw());
    this.listening = new AbortController();
    this.listen();
    document.activeElement?.blur(); // or the keys would go on typing in the study picker
    this.desk.sync(true).then(() => this.desk.sendLeftovers());
  }

  listen() {
    const { parts, desk } = this;
    const on = (target, type, handle) =>
      target.addEventListener(type, (event) => this.isAlive() && handle(event), { signal: this.listening.signal });
    const onPress = (target, act) => on(target, "click", (event) => this.isSecondClick(event) || act(event));
    on(window, "keydown", (event) => this.onKey(event));
    for (const sign of ["pointermove", "wheel", "touchstart", "keyup"]) on(window, sign, () => desk.touch());
    on(window, "focus", () => desk.sync(true)); // another tab may have moved on
    on(window, "online", () => desk.sync(true));
    on(window, "beforeunload", (event) => desk.trouble && desk.unsaved && event.preventDefault());
    onPress(parts.keys, ({ target }) => target.closest("button") && this.score(+target.closest("button").dataset.level));
    onPress(parts.skip, () => this.skip());
    on(parts.back, "click", () => desk.step(true));
    on(parts.lookBack, "click", () => desk.step(true));
    on(parts.forward, "click", () => desk.step(false));
    on(parts.formatted, "change", () => this.draw());
  }

  // Streamlit removes the page without a word when the researcher moves to another.
  isAlive() {
    if (this.root.isConnected) return true;
    this.listening.abort();
    if (!this.desk.unsaved) this.desk.stop();
    return false;
  }

  isSecondClick({ detail, pointerType, timeStamp }) {
    const second = pointerType === "touch" ? timeStamp - this.tappedAt < DOUBLE_TAP_MS : detail > 1;
    this.tappedAt = timeStamp;
    return second;
  }

  onKey(event) {
    const { parts, desk } = this;
    const [target] = event.composedPath();
    if (event.isComposing) return;
    if (target === parts.comment && (event.key === "Escape" || (event.key === "Enter" && !event.shiftKey))) {
      event.preventDefault();
      return parts.outputScroll.focus({ preventScroll: true });
    }
    if (event.repeat && target.matches?.(".score button")) return event.preventDefault(); // a held Enter
    if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.matches?.("textarea, select, [contenteditable], input:not([type=checkbox])")) return;
    // By position too, for number pads and for layouts whose digits need Shift.
    const digit = /^\d$/.test(event.key) ? event.key : !event.shiftKey && /^(?:Digit|Numpad)(\d)$/.exec(event.code)?.[1];
    const back = () => desk.step(true);
    const forward = () => desk.step(false);
    const act = digit >= 1 && digit <= 5 ? () => this.score(digit - 1) : {
      b: back, backspace: back, arrowleft: back, n: forward, arrowright: forward,
      s: () => this.skip(), c: () => parts.comment.focus(), f: () => parts.formatted.click(),
    }[event.key.toLowerCase()];
    if (!act) return;
    event.preventDefault();
    act();
  }

  valueOf(level) {
    const [low, high] = this.desk.study.scale;
    return Math.min(high, low + (level * (high - low)) / 4);
  }

  comment() {
    return new TextDecoder().decode(new TextEncoder().encode(this.parts.comment.value.trim())); // mends half an emoji
  }

  score(level) {
    if (this.ticket) this.desk.answer(this.valueOf(level), this.comment(), (performance.now() - this.shownAt) / 1000);
  }

  skip() {
    if (this.ticket && !this.desk.back) this.desk.answer(null, this.comment(), null);
  }

  draw() {
    if (!this.isAlive()) return;
    const { parts, desk } = this;
    const ticket = desk.trouble === "link" ? undefined : desk.shown;
    parts.work.hidden = !ticket;
    parts.notice.hidden = !!ticket;
    this.drawSaving();
    if (desk.study) this.drawStudy(desk.study);
    if (ticket) this.drawTicket(ticket);
    else this.drawNotice();
    this.ticket = ticket;
  }

  drawSaving() {
    const { parts, desk: { unsaved, trouble, refusal, study } } = this;
    this.unsavedSince = unsaved ? (this.unsavedSince ?? performance.now()) : null;
    const slow = unsaved && performance.now() - this.unsavedSince >= SLOW_SAVE_MS;
    clearTimeout(this.slowTimer);
    if (unsaved && !slow) this.slowTimer = setTimeout(() => this.drawSaving(), SLOW_SAVE_MS);
    parts.saved.dataset.state = unsaved && (slow || trouble) ? "unsaved" : unsaved ? "saving" : "saved";
    setText(parts.saved, { unsaved: `${unsaved} not saved yet`, saving: "Saving…", saved: study ? "All saved" : "" }[parts.saved.dataset.state]);
    const cause = { offline: "The server does not answer.", disk: "The server cannot write to its disk.", link: "This link no longer works." }[trouble];
    const kept = `${unsaved === 1 ? "1 answer is" : `${unsaved} answers are`} not saved yet, but kept in this browser and sent again as soon as possible.`;
    const warning = trouble && unsaved ? `${cause} ${kept}` : trouble && trouble !== "link" ? `${cause} Trying again…` : refusal && `An answer was not saved. ${refusal}`;
    setText(parts.trouble, warning);
    parts.trouble.hidden = !warning;
    // Streamlit's own "Connection error" dialog would cover the output, and says less.
    if (trouble === "offline") document.querySelector('[role="dialog"] button[aria-label="Close"]')?.click();
  }

  drawStudy({ name, quota, rubric, criterion, scale }) {
    const { parts } = this;
    setText(parts.question, criterion ? `Score this output for: ${criterion.replaceAll("_", " ")}` : "How good is this output?");
    setText(parts.count, `${name}: ${this.desk.count}${quota === null ? "" : ` of ${quota}`} scored`);
    if (this.rubric === JSON.stringify([rubric, scale])) return;
    this.rubric = JSON.stringify([rubric, scale]);
    parts.keys.replaceChildren();
    parts.rubric.replaceChildren();
    rubric.forEach(([label, meaning], level) => {
      const value = `${+this.valueOf(level).toFixed(2)}`;
      const button = parts.keys.appendChild(Object.assign(element("button", ""), { type: "button" }));
      button.append(element("b", level + 1), " ", element("span", value === `${level + 1}` ? label : `${label} (${value})`));
      button.dataset.level = level;
      button.setAttribute("aria-keyshortcuts", level + 1);
      button.setAttribute("aria-describedby", `score-meaning-${level}`);
      parts.rubric.append(Object.assign(element("li", meaning), { id: `score-meaning-${level}` }));
    });
  }

  drawNotice() {
    const { parts, desk } = this;
    const settled = desk.study && !desk.unsaved && !desk.trouble;
    const reason = desk.trouble === "link" ? "link" : settled ? desk.study.state : "fetching";
    const [title, text] = NOTICES[reason];
    setText(parts.noticeTitle, title);
    setText(parts.noticeText, reason === "done" ? `${text} ${desk.study.promise}` : text);
    setText(parts.spoken, "");
    parts.lookBack.hidden = !settled || !desk.past.length;
  }

  drawTicket(ticket) {
    const { parts, desk } = this;
    const old = this.ticket;
    const scored = (ticket.score ?? null) !== null;
    const place = `${ticket.position} of ${ticket.size} for this text`;
    setText(parts.position, desk.back ? (scored ? `You gave ${+ticket.score.toFixed(2)}. Score again to change it.` : "You skipped this one.") : place);
    for (const button of parts.keys.children) button.classList.toggle("score-given", scored && ticket.score === this.valueOf(button.dataset.level));
    parts.back.disabled = desk.back >= desk.past.length;
    parts.skip.hidden = desk.back > 0;
    parts.forward.hidden = !desk.back;
    this.drawTexts(ticket);
    if (ticket === old) return;
    if (old && !("score" in old)) old.draft = parts.comment.value;
    parts.comment.value = ticket.comment ?? ticket.draft ?? "";
    const task = ticket.task === "task" ? "Source text" : `Task: ${ticket.task}`;
    const newText = ticket.input !== old?.input;
    const newTask = ticket.task !== old?.task;
    setText(parts.task, task);
    setText(parts.prompt, ticket.prompt);
    parts.prompt.hidden = !ticket.prompt;
    parts.sourcePane.hidden = !ticket.input && !ticket.prompt && ticket.task === "task";
    setText(parts.empty, ticket.output ? "This output is only blank space." : "This output is empty.");
    parts.empty.hidden = !!ticket.output.trim();
    parts.outputScroll.scrollTop = 0;
    if (newText) parts.sourceScroll.scrollTop = 0;
    const top = newText || newTask ? this.root : parts.outputPane;
    if (top.getBoundingClientRect().top < 0) top.scrollIntoView();
    // Outputs can look alike, so a change must be seen to happen.
    if (old && !matchMedia("(prefers-reduced-motion)").matches) {
      const changed = [parts.outputPane, ...(newText || newTask ? [parts.sourcePane] : [])];
      changed.forEach((pane) => pane.animate({ backgroundColor: ["rgba(47,127,209,0.2)", "transparent"] }, 350));
    }
    setText(parts.spoken, [newText && "New source text.", newTask && `${task}.`, `${place}.`, ticket.output || "Empty."].filter(Boolean).join(" "));
    this.shownAt = performance.now();
  }

  drawTexts(ticket) {
    const { parts, desk } = this;
    if (parts.formatted.checked) [ticket, ...desk.queue.slice(0, 3)].forEach((each) => this.fetchFormatted(each));
    const html = parts.formatted.checked && ticket.html;
    for (const name of ["input", "output"]) {
      const content = html ? html[name] : ticket[name];
      const look = html ? "score-formatted" : "score-exact";
      if (parts[name].shown === content && parts[name].className === look) continue;
      // The server made this HTML from Markdown, with raw HTML, images and links switched off.
      Object.assign(parts[name], { shown: content, className: look, [html ? "innerHTML" : "textContent"]: content });
    }
  }

  async fetchFormatted(ticket) {
    if (ticket.asked) return;
    ticket.asked = true;
    const reply = await fetch(`${this.desk.base}/api/formatted/${ticket.id}?seat=${this.desk.seat}`).catch(() => null);
    if (!reply?.ok) return void (ticket.asked = false);
    ticket.html = await reply.json();
    this.draw();
  }
}

export function mount(root, data) {
  return new ScorePage(root, data);
}

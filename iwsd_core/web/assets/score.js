// The Score page: shows the Desk's ticket, and turns keys and taps into answers.

import { Desk } from "./desk.js";
import { EarlierAnswers } from "./earlier.js";
import { setText } from "./elements.js";
import { Guide } from "./guide.js";
import { Keypad } from "./keypad.js";
import { Panes } from "./panes.js";
import { StatusLines } from "./status.js";

const DOUBLE_TAP_MS = 300;
const SPEAK_AFTER_MS = 150; // so that a long text is painted first

export class ScorePage {
  constructor(root, makeDesk) {
    const parts = Object.fromEntries([...root.querySelectorAll("[data-part]")].map((part) => [part.dataset.part, part]));
    const desk = makeDesk(() => this.draw());
    Object.assign(this, { root, parts, desk, isPreview: !desk.seat, listening: new AbortController() });
    this.panes = new Panes(parts);
    this.keypad = new Keypad(parts);
    this.guide = new Guide(parts, desk.seat);
    this.earlier = new EarlierAnswers(parts, desk);
    this.status = new StatusLines(parts, desk);
    this.listen();
  }

  on(target, type, handle) {
    target.addEventListener(type, (event) => this.isAlive() && handle(event), { signal: this.listening.signal });
  }

  listen() {
    const { parts, desk, earlier } = this;
    const onButton = (target, act, once) =>
      this.on(target, "click", (event) => {
        const button = event.target.closest("button");
        if (button && !(once && this.isSecondClick(event))) act(button.value);
      });
    this.on(this.isPreview ? this.root : window, "keydown", (event) => this.onKey(event));
    onButton(parts.keys, (level) => this.pick(+level), true);
    onButton(parts.skip, () => this.skip(), true);
    onButton(parts.forward, () => this.forward(), true);
    onButton(parts.criteria, (place) => this.moveTo(+place));
    onButton(parts.back, () => this.back());
    onButton(parts.lookBack, () => desk.step(true));
    onButton(parts.openGuide, () => this.openGuide());
    onButton(parts.closeGuide, () => this.closeSheet(), true);
    onButton(parts.openEarlier, () => this.openEarlier());
    onButton(parts.closeEarlier, () => this.closeSheet(), true);
    onButton(parts.older, () => earlier.showOlder());
    onButton(parts.answers, async (id) => (await earlier.open(id)) && this.closeSheet(), true);
    for (const sheet of [parts.guide, parts.earlier]) this.on(sheet, "close", () => sheet.open || sheet !== this.sheet || this.closeSheet());
    this.on(parts.raw, "change", () => this.draw());
    this.on(parts.comment, "input", () => this.drawAnswer());
  }

  // Streamlit removes the page without a word when the researcher moves to another.
  isAlive() {
    if (this.root.isConnected) return true;
    this.listening.abort();
    if (!this.desk.unsaved) this.desk.stop?.();
    return false;
  }

  isSecondClick({ detail, pointerType, timeStamp }) {
    const second = pointerType === "touch" ? timeStamp - this.tappedAt < DOUBLE_TAP_MS : detail > 1;
    if (!second) this.tappedAt = timeStamp; // or steady tapping would never get through
    return second;
  }

  onKey(event) {
    const { parts } = this;
    const [target] = event.composedPath();
    if (event.isComposing) return;
    if (target === parts.comment && (event.key === "Escape" || (event.key === "Enter" && !event.shiftKey))) {
      event.preventDefault();
      return parts.outputScroll.focus({ preventScroll: true });
    }
    if (event.repeat && target.matches?.(".score button")) return event.preventDefault(); // a held Enter
    if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.matches?.("textarea, select, [contenteditable], input:not([type=checkbox])")) return;
    const act = this.actionOf(event);
    if (!act) return;
    event.preventDefault();
    event.stopPropagation(); // Streamlit has its own use for R and C
    act();
  }

  actionOf(event) {
    const { parts } = this;
    const key = event.key.toLowerCase();
    if (this.sheet) {
      const closers = this.sheet === parts.guide ? ["escape", "g", "enter"] : ["escape", "a"];
      return closers.includes(key) && (() => this.closeSheet());
    }
    // By position too, for number pads and for layouts whose digits need Shift.
    const digit = /^\d$/.test(key) ? key : !event.shiftKey && /^(?:Digit|Numpad)(\d)$/.exec(event.code)?.[1];
    if (digit >= 1) return () => this.pick(digit - 1);
    const back = () => this.back();
    const forward = () => this.forward();
    const raw = () => parts.raw.click();
    return {
      b: back, backspace: back, arrowleft: back, n: forward, arrowright: forward, r: raw, f: raw,
      s: () => this.skip(), c: () => parts.comment.focus(), g: () => this.openGuide(), a: () => this.openEarlier(),
    }[key];
  }

  comment() {
    return new TextDecoder().decode(new TextEncoder().encode(this.parts.comment.value.trim())); // mends half an emoji
  }

  pick(level) {
    if (!this.ticket) return;
    if (this.keypad.pick(level)) this.send();
    else this.moveTo(this.keypad.at);
  }

  moveTo(place) {
    this.keypad.at = place;
    this.drawAnswer();
    if (this.keypad.criteria.length > 1) this.say(() => this.parts.question.textContent);
  }

  send() {
    this.desk.answer(this.keypad.answer, this.comment(), (performance.now() - this.shownAt) / 1000);
  }

  skip() {
    if (this.ticket && !this.desk.back) this.desk.answer(null, this.comment(), null);
  }

  back() {
    if (this.ticket && this.keypad.undo()) this.moveTo(this.keypad.at);
    else if (this.desk.back < this.desk.past.length) this.desk.step(true);
    else if (this.desk.back) this.openEarlier();
  }

  forward() {
    if (this.hasCorrection()) this.send();
    else this.desk.step(false);
  }

  hasCorrection() {
    const { desk, keypad, ticket } = this;
    return !!ticket && desk.back > 0 && keypad.answer !== null && (keypad.isChanged || this.comment() !== ticket.comment);
  }

  openGuide() {
    if (!this.ticket) return;
    this.guide.draw(this.ticket);
    this.openSheet(this.parts.guide);
    this.parts.guideScroll.scrollTop = 0;
    if (!this.isPreview) this.parts.guideScroll.focus();
  }

  openEarlier() {
    if (!this.desk.study) return;
    this.openSheet(this.parts.earlier);
    this.earlier.start();
  }

  openSheet(sheet) {
    this.sheet = sheet;
    this.sheetOpenedAt = performance.now();
    if (this.isPreview) sheet.open = true; // it must not take over the form around it
    else if (!sheet.open) sheet.showModal();
  }

  closeSheet() {
    const { sheet, parts } = this;
    if (!sheet) return;
    if (sheet === parts.guide) this.guide.markRead();
    this.sheet = null;
    sheet.close();
    this.shownAt += performance.now() - Math.max(this.sheetOpenedAt, this.shownAt); // that time was not the output's
    this.draw();
    if (this.ticket && !this.sheet) parts.outputScroll.focus({ preventScroll: true });
  }

  draw() {
    if (!this.isAlive()) return;
    const { parts, desk, ticket: old } = this;
    const ticket = (this.ticket = desk.trouble === "link" ? undefined : desk.shown);
    this.status.draw(!!ticket);
    parts.work.hidden = !ticket;
    if (old && old !== ticket && !("score" in old)) old.draft = parts.comment.value;
    if (!ticket) {
      setText(parts.question, "");
      return this.say(() => "");
    }
    const isNew = ticket !== old;
    const asks = JSON.stringify(ticket.asks);
    if (isNew || asks !== this.asks) this.keypad.start(ticket, desk.back > 0);
    this.asks = asks;
    if (isNew) {
      parts.comment.value = ticket.comment ?? ticket.draft ?? "";
      this.shownAt = performance.now();
    }
    setText(parts.guideName, ticket.guidelines ? "Guidelines" : "Rubric");
    this.drawAnswer();
    const changed = this.panes.draw(ticket, desk.queue, isNew);
    if (isNew && old && !this.isPreview) this.panes.pointOut(changed, this.root);
    if (isNew) this.announce(changed.includes(parts.sourcePane));
    this.offerGuidelines(isNew);
  }

  offerGuidelines(isNewTicket) {
    const { parts, guide, ticket, sheet } = this;
    if (this.isPreview && sheet && isNewTicket) return this.openGuide();
    if (sheet || !guide.isDue(ticket)) return;
    const isAnswering = this.keypad.at > 0 || document.activeElement === parts.comment;
    if (isNewTicket || !isAnswering) this.openGuide();
  }

  drawAnswer() {
    const { parts, desk, keypad, ticket } = this;
    const title = keypad.criterion?.title;
    setText(parts.question, title ? `Score this output for: ${title}` : "How good is this output?");
    setText(parts.position, this.positionOf(ticket));
    parts.position.classList.toggle("score-remark", desk.back > 0 || keypad.isPartial);
    keypad.draw();
    parts.back.disabled = !keypad.at && !desk.past.length;
    parts.skip.hidden = desk.back > 0;
    parts.forward.hidden = !desk.back;
    setText(parts.forwardText, this.hasCorrection() ? "Save" : "Keep");
  }

  positionOf({ score, position, size }) {
    if (!this.desk.back) return this.keypad.isPartial ? "You scored this before. Add what is missing." : `${position} of ${size} for this text`;
    if (score === null) return "You skipped this one.";
    return `${typeof score === "number" ? `You gave ${+score.toFixed(2)}` : "You scored this"}. Score again to change it.`;
  }

  announce(newSource) {
    const { task, position, question, output } = this.parts;
    const source = newSource ? `New source text. ${task.textContent}. ` : "";
    const first = this.keypad.criteria.length > 1 ? ` ${question.textContent}` : "";
    this.say(() => `${source}${position.textContent}. ${output.textContent.trim() || "Empty."}${first}`);
  }

  // For screen readers.
  say(words) {
    clearTimeout(this.speaking);
    setText(this.parts.spoken, "");
    if (!this.isPreview) this.speaking = setTimeout(() => setText(this.parts.spoken, words()), SPEAK_AFTER_MS);
  }
}

export function mount(root, { base, seat, atTheEnd }) {
  const page = new ScorePage(root, (onChange) => new Desk(base, seat, onChange));
  const { desk } = page;
  page.status.atTheEnd = atTheEnd;
  for (const sign of ["pointermove", "wheel", "touchstart", "keyup"]) page.on(window, sign, () => desk.touch());
  page.on(window, "focus", () => desk.sync(true)); // another tab may have moved on
  page.on(window, "online", () => desk.sync(true));
  page.on(window, "beforeunload", (event) => desk.trouble && desk.unsaved && event.preventDefault());
  document.activeElement?.blur(); // or the keys would go on typing in the study picker
  desk.sync(true).then(() => desk.sendLeftovers());
}

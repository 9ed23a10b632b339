// The answer being given to one output, and its buttons. It stays here until every criterion has a level.

import { element, setText } from "./elements.js";

export class Keypad {
  at = 0; // the place of the criterion that the next digit answers

  constructor(parts) {
    this.parts = parts;
  }

  // A study without criteria has one, with no name, whose score is a bare number.
  start(ticket, revisiting) {
    const known = ticket.asks[0]?.name === null ? { null: ticket.score } : { ...ticket.given, ...ticket.score };
    const had = ({ name }) => (Object.hasOwn(known, name) ? known[name] : null) ?? null;
    const missing = ticket.asks.filter((criterion) => had(criterion) === null);
    this.criteria = revisiting || !missing.length ? ticket.asks : missing;
    this.isPartial = this.criteria.length < ticket.asks.length;
    this.before = this.criteria.map(had);
    this.values = [...this.before];
    this.at = 0;
    this.build();
  }

  get criterion() {
    return this.criteria[this.at];
  }

  get isChanged() {
    return this.values.some((value, place) => value !== this.before[place]);
  }

  // Null until it is whole.
  get answer() {
    if (!this.criteria.length || this.values.includes(null)) return null;
    if (this.criteria[0].name === null) return this.values[0];
    return Object.fromEntries(this.criteria.map(({ name }, place) => [name, this.values[place]]));
  }

  // Whether that ends the answer.
  pick(level) {
    const chosen = this.criterion?.levels[level];
    if (!chosen) return false;
    this.values[this.at] = chosen.value;
    const next = this.at + 1 < this.criteria.length ? this.at + 1 : this.values.indexOf(null);
    if (next >= 0) this.at = next;
    return next < 0;
  }

  // Takes the last digit back, if there is one.
  undo() {
    if (!this.at) return false;
    this.at -= 1;
    this.values[this.at] = this.before[this.at];
    return true;
  }

  draw() {
    const { criteria, keys } = this.parts;
    this.criteria.forEach(({ levels }, place) => {
      const value = this.values[place];
      const level = value === null ? -1 : levels.findIndex((each) => Math.abs(each.value - value) < 1e-9);
      const chip = criteria.children[place];
      chip.ariaCurrent = place === this.at ? "step" : null;
      setText(chip.lastChild, value === null ? "" : (levels[level]?.label ?? `${+value.toFixed(2)}`));
      keys.children[place].classList.toggle("score-waiting", place !== this.at);
      keys.children[place].querySelectorAll("button").forEach((button, key) => button.classList.toggle("score-given", key === level));
    });
    const chip = criteria.children[this.at];
    if (chip && !criteria.hidden) criteria.scrollLeft = chip.offsetLeft - (criteria.clientWidth - chip.offsetWidth) / 2;
  }

  // All the criteria's buttons lie on top of one another, so that nothing moves between two digits.
  build() {
    const { criteria, keys } = this.parts;
    criteria.hidden = this.criteria.length < 2 && !this.isPartial;
    const built = JSON.stringify(this.criteria);
    if (built === this.built) return;
    this.built = built;
    criteria.replaceChildren(
      ...this.criteria.map(({ title }, place) => element("button", { value: place }, element("span", { dir: "auto" }, title), element("b", { dir: "auto" }))),
    );
    keys.replaceChildren(...this.criteria.map(levelButtons));
  }
}

function levelButtons({ title, levels }, place) {
  const id = (key) => `score-meaning-${place}-${key}`;
  const buttons = levels.map(({ label }, key) => {
    const button = element("button", { value: key, ariaKeyShortcuts: key + 1 }, element("b", {}, key + 1), " ", element("span", { dir: "auto" }, label));
    button.setAttribute("aria-describedby", id(key));
    return button;
  });
  const meanings = levels.map(({ meaning }, key) => element("li", { id: id(key), dir: "auto", title: meaning }, meaning));
  const panel = element(
    "div",
    { role: "group", ariaLabel: title ? `Your score for ${title}` : "Your score" },
    element("div", { className: "score-keys" }, ...buttons),
    element("ol", { className: "score-meanings" }, ...meanings),
  );
  panel.style.setProperty("--levels", levels.length);
  panel.style.setProperty("--phone-levels", levels.length > 5 ? Math.ceil(levels.length / 2) : levels.length);
  return panel;
}

// The Score page for a draft: it shows one made-up ticket, and neither sends nor stores anything.

import { ScorePage } from "./score.js";

class SampleDesk {
  queue = [];
  past = [];
  back = 0;
  count = 0;
  unsaved = 0;

  constructor(onChange) {
    this.onChange = onChange;
  }

  get shown() {
    return this.queue[0];
  }

  show(sample) {
    this.sample = sample;
    this.answer();
  }

  answer() {
    this.queue = [{ ...this.sample }];
    this.onChange();
  }

  step() {}
}

export function mount(root) {
  root.classList.add("score-preview");
  const { desk } = new ScorePage(root, (onChange) => new SampleDesk(onChange));
  return { update: ({ ticket }) => JSON.stringify(ticket) === JSON.stringify(desk.sample) || desk.show(ticket) };
}

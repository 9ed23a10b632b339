// The Score page for unsaved settings: it shows one made-up ticket, and neither sends nor stores anything.

import { Desk } from "./desk.js";
import { ScorePage } from "./score.js";

export function mount(root) {
  root.classList.add("score-preview");
  let sample;
  const deal = () => Object.assign(desk, { queue: [{ ...sample }], past: [] });
  const desk = new Desk(deal);
  const page = new ScorePage(root, desk);
  return {
    update({ ticket }) {
      if (JSON.stringify(ticket) === JSON.stringify(sample)) return;
      sample = ticket;
      deal();
      page.draw();
    },
  };
}

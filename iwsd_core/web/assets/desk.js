// An evaluator's tickets and answers, kept in step with the server. It draws nothing.

import * as outbox from "./outbox.js";

const BATCH = 20;
const REMEMBERED = 50;
const TIMEOUT_MS = 20000;
const RETRY_MS = 1000;
const WAITING_MS = 2000;
const IDLE_MS = 4000;
const STALE_MS = 60000;

export class Desk {
  queue = []; // unanswered tickets; the first is on screen
  past = []; // answered ones, oldest first
  back = 0; // how many steps into the past the evaluator has gone
  study = null; // the server's latest word: state, progress, name
  count = 0;
  trouble = null; // "offline", "disk" or "link"
  refusal = "";

  constructor(base, seat, onChange) {
    Object.assign(this, { base, seat, onChange, renewedAt: 0 });
  }

  get shown() {
    return this.back ? this.past.at(-this.back) : this.queue[0];
  }

  get unsaved() {
    return outbox.waiting(this.seat).length;
  }

  // A score is a number, or one for each criterion by name. A null score is a skip.
  answer(score, comment, seconds) {
    const ticket = this.shown;
    const counts = score !== null && (ticket.score ?? null) === null;
    outbox.put(this.seat, { ticket: ticket.id, score, comment, seconds: ticket.seconds ?? seconds }, counts);
    Object.assign(ticket, { score, comment, seconds: ticket.seconds ?? seconds });
    this.count += counts;
    this.refusal = "";
    if (this.back) this.back = 0;
    else this.past = [...this.past.slice(1 - REMEMBERED), this.queue.shift()];
    this.onChange();
    requestAnimationFrame(() => setTimeout(() => this.sync(true))); // the next output is painted first
  }

  step(backwards) {
    this.back = Math.min(Math.max(this.back + (backwards ? 1 : -1), 0), this.past.length);
    this.onChange();
    this.refresh();
  }

  earlierAnswers(before = "") {
    return this.get("answers", { before });
  }

  // Any earlier answer becomes the latest step of the past. Whether it could be had.
  async open(id) {
    const ticket = this.past.find((each) => each.id === id) ?? (await this.get(`ticket/${id}`));
    if (!ticket) return false;
    this.past = [...this.past.filter((each) => each.id !== id), ticket];
    this.back = 0;
    this.step(true);
    return true;
  }

  // When the researcher changes the criteria or what is shown, the tickets in hand are fetched again.
  refresh() {
    for (const ticket of new Set([this.shown, ...this.queue])) {
      if (!ticket || ticket.edition === this.study.edition || ticket.isFetching) continue;
      ticket.isFetching = true;
      this.get(`ticket/${ticket.id}`).then((reply) => {
        const { score, comment, ...fresh } = reply ?? {};
        Object.assign(ticket, fresh, { isFetching: false });
        this.onChange();
      });
    }
  }

  // Null if the server gives no answer.
  async get(path, query) {
    try {
      const address = `${this.base}/api/${path}?${new URLSearchParams({ seat: this.seat, ...query })}`;
      const response = await fetch(address, { signal: AbortSignal.timeout(TIMEOUT_MS) });
      return response.ok ? await response.json() : null;
    } catch {
      return null;
    }
  }

  // Someone is reading, so the lease should not run out under them.
  touch() {
    if (Date.now() - this.renewedAt > STALE_MS) this.sync(true);
  }

  stop() {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  async sync(active) {
    if (this.busy || this.stopped) return void (this.again ||= active);
    clearTimeout(this.timer);
    this.busy = true;
    this.again = false;
    active ||= !this.queue.length || this.unsaved > 0;
    if (active) this.renewedAt = Date.now();
    const have = this.queue.map((ticket) => ticket.id);
    const { status, reply } = await this.send(this.seat, { have, active, recent: !this.study });
    this.trouble = { 200: null, 403: "link", 503: "disk" }[status];
    if (this.trouble === undefined) this.trouble = "offline";
    if (status === 200) this.take(reply);
    this.busy = false;
    this.onChange();
    const pause = this.trouble === "link" ? IDLE_MS : this.trouble ? RETRY_MS : this.queue.length ? IDLE_MS : WAITING_MS;
    const now = !this.trouble && (this.again || this.unsaved > 0);
    this.timer = setTimeout(() => this.sync(now), now ? 0 : pause);
  }

  // Whoever used this browser before may have left with scores unsent. They go under that person's own seat.
  async sendLeftovers() {
    for (const seat of outbox.seatsWaiting()) {
      while (seat !== this.seat && outbox.waiting(seat).length && (await this.send(seat, { active: false })).status === 200);
    }
  }

  async send(seat, request) {
    const answers = outbox.waiting(seat).slice(0, BATCH).map((entry) => entry.answer);
    try {
      const response = await fetch(`${this.base}/api/sync`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ seat, answers, ...request }),
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      const reply = await response.json();
      [...(reply.saved ?? []), ...Object.keys(reply.refused ?? {})].forEach(outbox.remove);
      if (seat === this.seat) this.refusal ||= Object.values(reply.refused ?? {})[0] ?? "";
      return { status: response.status, reply };
    } catch {
      return { status: 0 };
    }
  }

  take(reply) {
    const unsent = outbox.waiting(this.seat);
    if (!this.study) this.past = reply.recent;
    this.study = reply;
    this.count = reply.count + unsent.filter((entry) => entry.counts).length;
    const gone = new Set([...reply.gone, ...unsent.map((entry) => entry.answer.ticket)]);
    const held = new Map(this.queue.map((ticket) => [ticket.id, ticket]));
    const dealt = reply.tickets.map((ticket) => held.get(ticket.id) ?? ticket).filter((ticket) => "output" in ticket);
    // What is on screen stays there even if its lease ran out: a late score is still kept.
    const onScreen = reply.state === "running" ? this.queue.slice(0, 1) : [];
    const same = (one, other) => ["input", "task", "output"].every((field) => one[field] === other[field]);
    const lapsed = onScreen.filter((ticket) => !dealt.includes(ticket) && !gone.has(ticket.id));
    const ahead = dealt.filter((ticket) => !onScreen.includes(ticket) && !lapsed.some((old) => same(old, ticket)));
    this.queue = [...onScreen, ...ahead].filter((ticket) => !gone.has(ticket.id));
    this.refresh();
  }
}

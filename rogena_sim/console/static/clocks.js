// The two kinds of clock. Both answer now() and obey the commands play, pause, speed and next.

import { notify } from "./dom.js";
import { endOf, startOf } from "./scene.js";

const POLL_MS = 120;

class Clock {
  time_s = 0;
  horizon_s = 0;
  speed = 30;
  playing = false;
  #since = performance.now();

  now() {
    const run = this.playing ? ((performance.now() - this.#since) / 1000) * this.speed : 0;
    return Math.min(this.time_s + run, this.horizon_s);
  }

  set(values) {
    Object.assign(this, { time_s: this.now() }, values);
    this.#since = performance.now();
  }
}

export class ReplayClock extends Clock {
  constructor(scene, onNext) {
    super();
    const flights = [...scene.flights.values()];
    this.start_s = flights.reduce((first, flight) => Math.min(first, startOf(flight)), Infinity);
    this.set({ time_s: this.start_s, horizon_s: flights.reduce((last, flight) => Math.max(last, endOf(flight)), -Infinity) });
    this.onNext = onNext;
  }

  send({ action, speed }) {
    if (action === "next") this.onNext();
    else if (action === "speed") this.set({ speed });
    else this.set({ playing: action === "play" });
  }
}

/** Follows the server, which holds the whole state: a reloaded page finds everything as it was. */
export class LiveClock extends Clock {
  #received = 0;
  #predicted = 0;
  #queue = Promise.resolve();

  constructor(scene, onState) {
    super();
    Object.assign(this, { scene, onState });
  }

  async follow() {
    await this.#inTurn(() => {});
    setTimeout(() => this.follow(), POLL_MS);
  }

  send(command) {
    return this.#inTurn(async () => {
      const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(command) };
      const answer = await fetch("api/command", request);
      if (!answer.ok) notify((await answer.json()).error);
    });
  }

  /** One request at a time, each followed by the state, so that an old answer never overtakes a new one. */
  #inTurn(request) {
    const turn = async () => {
      let state;
      try {
        await request();
        state = await (await fetch(`api/state?since=${this.#received}&predicted=${this.#predicted}`)).json();
      } catch {
        this.set({ playing: false });
        notify("The console has been closed. Your decisions are saved; the same command goes on from them.");
        return;
      }
      if (state.session !== this.scene.session) return location.reload();
      this.#received += state.assignments.length;
      this.#predicted = state.predicted;
      this.scene.add(state.assignments);
      this.scene.predict(state.predictions, state.clock.time_s);
      this.set(state.clock);
      this.onState(state);
    };
    return (this.#queue = this.#queue.then(turn, turn));
  }
}

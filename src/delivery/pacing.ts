// When a lane may send next. The first notice goes at once; what follows closely is gathered.

/** The pause after a message while things are calm. */
const CALM_PAUSE = 1;
/** More notices than this in a minute are a burst, in which the pauses grow. */
const BURST = 5;
const BURST_PAUSES = [5, 15, 45, 120];

export class Pacing {
  #recent: { time: number; notices: number }[] = [];
  #bursts = 0;
  #next = -Infinity;

  /** In elapsed seconds. */
  get next(): number {
    return this.#next;
  }

  sealed(time: number, notices: number): void {
    const wasWaiting = time - this.#next < CALM_PAUSE;
    this.#recent = [...this.#recent.filter((each) => time - each.time < 60), { time, notices }];
    const count = this.#recent.reduce((sum, each) => sum + each.notices, 0);
    // A burst is over once a pause has passed with nothing waiting at its end.
    const bursting =
      (count > BURST && (wasWaiting || notices > 1 || this.#recent.length > BURST)) ||
      (wasWaiting && this.#bursts > 0 && notices > 1);
    this.#bursts = bursting ? this.#bursts + 1 : 0;
    this.#next =
      time + (bursting ? (BURST_PAUSES[Math.min(this.#bursts, BURST_PAUSES.length) - 1] as number) : CALM_PAUSE);
  }
}

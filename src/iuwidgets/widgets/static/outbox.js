// Takes the reader's moves to the explorer in order, one at a time. The explorer acknowledges each
// by putting its id in the status, in the same update as the controls that follow from it.

const SILENCE = 5000;

class Outbox {
  // `changed` is called when a move is made, and when one has gone unanswered for a while.
  constructor(model, changed) {
    Object.assign(this, { model, changed, waiting: [], sent: null, silent: false });
  }

  // A probe only asks whether the explorer can be heard, and changes nothing.
  get busy() { return this.moves.some((move) => !move.probe); }

  // The moves that the explorer has yet to acknowledge, oldest first.
  get moves() { return [this.sent, ...this.waiting].filter(Boolean).map(([message]) => message); }

  post(message, buffers) {
    const [last] = this.waiting.at(-1) ?? [], same = (key) => last?.[key] === message[key];
    // In a drag only the newest place matters.
    if (["set", "move"].includes(message.type) && ["type", "name", "index"].every(same)) this.waiting.pop();
    this.waiting.push([{ ...message, id: Math.random().toString(36).slice(2) }, buffers]);
    // A move that was lost with the connection must not hold up all the later ones.
    if (!this.sent || this.silent) this.next();
    this.changed();
  }

  hear(id) {
    if (!this.sent || id !== this.sent[0].id) return;
    this.silent = false;
    this.next();
  }

  // A view that is taken off the page must not lose the moves that were made on it.
  close() {
    while (this.waiting.length) this.next();
    clearTimeout(this.timer);
  }

  next() {
    clearTimeout(this.timer);
    this.sent = this.waiting.shift();
    if (!this.sent) return;
    this.timer = setTimeout(() => {
      this.silent = true;
      if (this.waiting.length) this.next();
      this.changed();
    }, SILENCE);
    this.model.send(this.sent[0], undefined, this.sent[1]);
  }
}

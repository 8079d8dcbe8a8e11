import type { Application } from "../../../firmware/application.js";
import { Frame } from "../../../firmware/protocol/frame.js";
import { Command } from "../../../firmware/protocol/messages.js";
import type { MemoryPort } from "./simulated-hardware.js";
import { isDue } from "./world.js";

/** A command for the host to send at some time, in seconds. Type 0 unplugs the host instead. */
export interface Order {
  readonly at: number;
  readonly type: number;
  readonly values: readonly number[];
}

/** Speaks to the firmware as `monitor` does: in frames, through its port. */
export class SimulatedHost {
  readonly #application: Application;
  readonly #port: MemoryPort;
  readonly #orders: readonly Order[];
  readonly #frames: readonly Frame[];
  readonly #ping = new Frame(Command.Status, 0);
  readonly #pingSeconds: number;
  #nextPing = 0;
  #sent = 0;

  /** @param orders in order of time */
  constructor(
    application: Application,
    port: MemoryPort,
    orders: readonly Order[],
    pingSeconds: number,
  ) {
    this.#application = application;
    this.#port = port;
    this.#orders = orders;
    this.#pingSeconds = pingSeconds;
    this.#frames = orders.map(({ type, values }) => {
      const frame = new Frame(type, 8 * values.length);
      frame.doubles.set(values);
      return frame;
    });
  }

  /** Sends all that is due. */
  act(time: number): void {
    const orders = this.#orders;
    for (; this.#sent < orders.length && isDue(orders[this.#sent].at, time); this.#sent++) {
      if (orders[this.#sent].type === 0) this.#nextPing = Infinity;
      else this.send(this.#frames[this.#sent]);
    }
    if (time < this.#nextPing) return;
    this.#nextPing = time + this.#pingSeconds;
    this.send(this.#ping);
  }

  send(frame: Frame): void {
    frame.seal(1);
    this.#port.incoming = frame.bytes;
    this.#application.receive();
  }
}

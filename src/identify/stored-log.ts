import { Log, type Batch } from "../logs/log.js";

/** A log that is read once and then kept in memory, since a fit goes through it many times. */
export class StoredLog extends Log {
  readonly stored: Batch[] = [];

  async load(): Promise<this> {
    for await (const batch of super.batches()) this.stored.push(structuredClone(batch));
    return this;
  }

  get rowCount(): number {
    return this.stored.reduce((sum, { count }) => sum + count, 0);
  }

  override async *batches(): AsyncGenerator<Batch> {
    yield* this.stored;
  }
}

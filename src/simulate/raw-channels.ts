// A plant gives measurements and inputs, and the firmware reads channels. This goes from one to the other.
import { jacobian } from "../model/graph/derivative.js";
import { isConstant, isZero, type Expr } from "../model/graph/graph.js";
import { atZero, dependsOn, substitute } from "../model/graph/traverse.js";
import {
  symbolsOf,
  type Channel,
  type Input,
  type Measurement,
  type Model,
} from "../model/model.js";

/** The channel in terms of the first entry that reads it alone, through a straight line. */
export function invertRead(model: Model, { symbol }: Channel): Expr | undefined {
  const g = model.graph;
  const others = symbolsOf(model.channels).filter((other) => other !== symbol);
  for (const entry of [...model.measurements, ...model.inputs]) {
    const [read] = substitute(g, [entry.read], new Map([[model.step, g.constant(model.dt)]]));
    const [[slope]] = jacobian(g, [read], [symbol]);
    if (dependsOn([read], others) || !isConstant(slope) || isZero(slope)) continue;
    const [offset] = atZero(g, [read], [symbol]);
    return g.divide(g.subtract(entry.symbol, offset), slope);
  }
  return undefined;
}

/** The channels that neither `simulate.channels` nor a plain `read` accounts for. */
export function unknownChannels(model: Model): Channel[] {
  const given = model.data.simulate?.channels ?? {};
  return model.channels.filter(
    (channel) => !Object.hasOwn(given, channel.name) && !invertRead(model, channel),
  );
}

/** The model with a channel of its own for each entry whose raw channels cannot be simulated. */
export function withSimulatedChannels(model: Model): Model {
  const unknown = symbolsOf(unknownChannels(model));
  const added: Channel[] = [];
  const direct = <T extends Input | Measurement>(entry: T): T => {
    if (!dependsOn([entry.read], unknown)) return entry;
    // No name in a model file has a colon, so this one is free.
    const name = entry.symbol.name;
    added.push({ name, symbol: model.graph.variable(`channels:${name}`), column: name });
    return { ...entry, read: added[added.length - 1].symbol };
  };
  const inputs = model.inputs.map(direct);
  const measurements = model.measurements.map(direct);
  const channels = [...model.channels.filter(({ symbol }) => !unknown.includes(symbol)), ...added];
  return { ...model, inputs, measurements, channels };
}

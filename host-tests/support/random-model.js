import { Random } from "../../src/core/random.ts";

/** A small model and a log for it, drawing on every feature of the model file. */
export function randomCase(seed) {
  const random = new Random(seed);
  const chance = (probability) => random.uniform() < probability;
  const pick = (choices) => choices[Math.floor(random.uniform() * choices.length)];
  const number = (size = 1) => (size * random.normal()).toFixed(3);
  const names = (prefix, most) =>
    Array.from({ length: 1 + Math.floor(random.uniform() * most) }, (_, i) => prefix + i);
  const some = (symbols, probability, size) =>
    symbols.filter(() => chance(probability)).map((symbol) => `${number(size)} * ${symbol}`);
  const each = (keys, entry) => Object.fromEntries(keys.map((key, i) => [key, entry(key, i)]));

  const [x, w, v, z] = [names("x", 5), names("w", 3), names("v", 2), names("z", 3)];
  const kind = pick(["rates", "next", "next with dt"]);
  const [nonlinear, triangular] = [chance(0.25), chance(0.5)];
  const scaled = () => (chance(0.2) ? [`${number(0.3)} * ${pick(x)} * `] : []);
  const dynamics = each(x, (name, i) => {
    const others = triangular ? x.slice(i + 1) : x;
    const terms = [...some(others, 0.5, 0.25), ...some([...w, "u", "1"], 0.4, 1)];
    if (nonlinear) terms.push(`${number(0.3)} * sin(${pick(x)})`);
    if (chance(0.1)) terms.push(`${number(0.1)} * u * ${pick(x)}`);
    if (kind !== "rates") terms.push(...scaled().map((factor) => factor + pick(w)));
    const sum = terms.join(" + ") || "0";
    if (kind === "rates") return `${pick([0, 0, -1, -8])} * ${name} + ${sum}`;
    return kind === "next" ? `${pick([1, 0.8, 0])} * ${name} + ${sum}` : `${name} + dt * (${sum})`;
  });
  const measurements = each(z, () => {
    const terms = chance(0.4) ? [pick(x)] : [...some([...x, "u", "1"], 0.5, 1), pick(x)];
    terms.push(...some(v, 0.3, 1), ...scaled().map((factor) => factor + pick(v)));
    if (chance(0.2)) terms.push(`tanh(${pick(x)})`);
    return {
      expect: terms.join(" + "),
      sd: pick([0.3, 1, "0.5 + abs(u)"]),
      ...(chance(0.3) && { gate: 2, patience: 2 }),
      ...(chance(0.15) && { period: 7 }),
    };
  });
  const model = {
    dt: 0.1,
    time: "t",
    states: each(x, () => ({ initial: chance(0.1) ? "z0" : number(), sd: pick([1, 1, 3, 0]) })),
    inputs: { u: { delay: pick([0, 0, 0.2]) } },
    noises: each([...w, ...v], () => ({ sd: pick([0.2, 0.5, 0]) })),
    [kind === "rates" ? "rates" : "next"]: dynamics,
    measurements,
    outputs: { power: `${pick(x)}^2` },
  };

  let time = 0;
  const rows = Array.from({ length: 20 }, () => {
    time += pick([0.1, 0.1, 0.1, 0.07, 0.32, 0]);
    return [time, ...["u", ...z].map(() => (chance(0.2) ? "" : number(1.5)))].join(",");
  });
  return { model, log: [["t", "u", ...z].join(","), ...rows] };
}

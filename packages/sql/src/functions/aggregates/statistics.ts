import { Types, type Value } from "@sluice/core";
import { type Expression, literal } from "../../plan/expression.ts";
import type { AggregateFunction, AggregateSite } from "../definition.ts";
import { Param } from "../parameters.ts";
import { average } from "./basic.ts";
import { type Accumulator, accumulated, aggregate } from "./define-aggregate.ts";

/** Sums of the second to fourth powers of the distances from the mean. */
interface Moments {
  readonly n: number;
  readonly m2: number;
  readonly m3: number;
  readonly m4: number;
}

/** Welford's update, extended to higher moments by Terriberry. */
function followMoments(result: (moments: Moments) => number | null): Accumulator {
  let state = { n: 0, mean: 0, m2: 0, m3: 0, m4: 0 };
  return ([values = []]): Value => {
    let { n, mean, m2, m3, m4 } = state;
    for (const value of values) {
      if (typeof value !== "number") continue;
      const delta = value - mean;
      const step = delta / ++n;
      mean += step;
      m2 += delta * (delta - step);
      m3 = m3 - 3 * step * m2 + delta * (delta * delta - step * step);
      m4 = m4 - 4 * step * m3 - 6 * (step * step) * m2 + delta * (delta * (delta * delta) - step * (step * step));
    }
    state = { n, mean, m2, m3, m4 };
    // An infinite value leaves the mean infinite, and Spark's merge of partial results then gives NaN.
    return n === 0 ? null : result({ n, m2: Number.isFinite(mean) ? m2 : Number.NaN, m3, m4 });
  };
}

function ofMoments(
  name: string,
  result: (moments: Moments) => number | null,
  aliases: string[] = [],
): AggregateFunction {
  const spec = { aliases, takes: [Param.double], returns: Types.double };
  return accumulated(`${name}(expr)`, spec, () => followMoments(result));
}

function deviation(name: string, variance: string, aliases: string[] = []): AggregateFunction {
  return aggregate(`${name}(expr)`, {
    aliases,
    takes: [Param.double],
    expand: (args, site) => site.call("sqrt", site.aggregate(variance, args, Types.double)),
  });
}

/** Means, and sums of products of the distances from them, over the rows that have both values. */
interface CoMoments {
  readonly n: number;
  readonly meanX: number;
  readonly meanY: number;
  readonly xx: number;
  readonly xy: number;
  readonly yy: number;
}

function followPairs(result: (moments: CoMoments) => number | null): Accumulator {
  let state: CoMoments = { n: 0, meanX: 0, meanY: 0, xx: 0, xy: 0, yy: 0 };
  return ([ys = [], xs = []]): Value => {
    let { n, meanX, meanY, xx, xy, yy } = state;
    for (let row = 0; row < ys.length; row++) {
      const [x, y] = [xs[row], ys[row]];
      if (typeof x !== "number" || typeof y !== "number") continue;
      const [dx, dy] = [x - meanX, y - meanY];
      n++;
      meanX += dx / n;
      meanY += dy / n;
      xx += dx * (x - meanX);
      xy += dy * (x - meanX);
      yy += dy * (y - meanY);
    }
    state = { n, meanX, meanY, xx, xy, yy };
    return n === 0 ? null : result(state);
  };
}

function ofPairs(name: string, result: (moments: CoMoments) => number | null): AggregateFunction {
  const spec = { takes: [Param.double, Param.double], returns: Types.double };
  return accumulated(`${name}(y, x)`, spec, () => followPairs(result));
}

function averageWherePaired(value: Expression, other: Expression, site: AggregateSite): Expression {
  return average(site.call("nvl2", other, value, literal(null, value.type)), site);
}

export const STATISTICS: readonly AggregateFunction[] = [
  ofPairs("corr", ({ n, xx, xy, yy }) => (n === 1 || xx * yy === 0 ? null : xy / Math.sqrt(xx * yy))),
  ofPairs("covar_pop", ({ n, xy }) => xy / n),
  ofPairs("covar_samp", ({ n, xy }) => (n === 1 ? null : xy / (n - 1))),
  ofMoments("kurtosis", ({ n, m2, m4 }) => (m2 === 0 ? null : (n * m4) / (m2 * m2) - 3)),
  aggregate("regr_avgx(y, x)", {
    takes: [Param.numeric, Param.numeric],
    expand: ([y, x], site) => averageWherePaired(x, y, site),
  }),
  aggregate("regr_avgy(y, x)", {
    takes: [Param.numeric, Param.numeric],
    expand: ([y, x], site) => averageWherePaired(y, x, site),
  }),
  aggregate("regr_count(y, x)", {
    takes: [Param.numeric, Param.numeric],
    expand: (args, site) => site.aggregate("count", args, Types.bigint),
  }),
  ofPairs("regr_intercept", ({ meanX, meanY, xx, xy }) => (xx === 0 ? null : meanY - (xy / xx) * meanX)),
  ofPairs("regr_r2", ({ xx, xy, yy }) => (xx === 0 ? null : yy === 0 ? 1 : (xy / Math.sqrt(xx * yy)) ** 2)),
  ofPairs("regr_slope", ({ xx, xy }) => (xx === 0 ? null : xy / xx)),
  ofPairs("regr_sxx", ({ xx }) => xx),
  ofPairs("regr_sxy", ({ xy }) => xy),
  ofPairs("regr_syy", ({ yy }) => yy),
  ofMoments("skewness", ({ n, m2, m3 }) => (m2 === 0 ? null : (Math.sqrt(n) * m3) / Math.sqrt(m2 * m2 * m2))),
  deviation("stddev_pop", "var_pop"),
  deviation("stddev_samp", "var_samp", ["std", "stddev"]),
  ofMoments("var_pop", ({ n, m2 }) => m2 / n),
  ofMoments("var_samp", ({ n, m2 }) => (n === 1 ? null : m2 / (n - 1)), ["variance"]),
];

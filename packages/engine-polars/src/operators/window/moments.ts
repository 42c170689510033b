/**
 * The statistics, a row at a time. Each does the arithmetic of its function's `reduce` in the same order, which is
 * Spark's, and `test/running-windows.test.ts` holds the two to the same bits.
 */
import type { Value } from "@sluice/core";
import type { Accumulate } from "./accumulator.ts";

/** Sums of the second to fourth powers of the distances from the mean. */
interface Moments {
  readonly n: number;
  readonly m2: number;
  readonly m3: number;
  readonly m4: number;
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

function ofMoments(result: (moments: Moments) => number | null): Accumulate {
  return () => {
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
      return n === 0 ? null : result({ n, m2: Number.isFinite(mean) ? m2 : Number.NaN, m3, m4 });
    };
  };
}

function ofPairs(result: (moments: CoMoments) => number | null): Accumulate {
  return () => {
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
  };
}

export const MOMENTS: Readonly<Record<string, Accumulate>> = {
  corr: ofPairs(({ n, xx, xy, yy }) => (n === 1 || xx * yy === 0 ? null : xy / Math.sqrt(xx * yy))),
  covar_pop: ofPairs(({ n, xy }) => xy / n),
  covar_samp: ofPairs(({ n, xy }) => (n === 1 ? null : xy / (n - 1))),
  kurtosis: ofMoments(({ n, m2, m4 }) => (m2 === 0 ? null : (n * m4) / (m2 * m2) - 3)),
  regr_intercept: ofPairs(({ meanX, meanY, xx, xy }) => (xx === 0 ? null : meanY - (xy / xx) * meanX)),
  regr_r2: ofPairs(({ xx, xy, yy }) => (xx === 0 ? null : yy === 0 ? 1 : (xy / Math.sqrt(xx * yy)) ** 2)),
  regr_slope: ofPairs(({ xx, xy }) => (xx === 0 ? null : xy / xx)),
  regr_sxx: ofPairs(({ xx }) => xx),
  regr_sxy: ofPairs(({ xy }) => xy),
  regr_syy: ofPairs(({ yy }) => yy),
  skewness: ofMoments(({ n, m2, m3 }) => (m2 === 0 ? null : (Math.sqrt(n) * m3) / Math.sqrt(m2 * m2 * m2))),
  var_pop: ofMoments(({ n, m2 }) => m2 / n),
  var_samp: ofMoments(({ n, m2 }) => (n === 1 ? null : m2 / (n - 1))),
};

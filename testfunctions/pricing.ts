import { Random } from "../src/core/statistics/random.js";
import { sequence } from "../src/core/numerics/vectors.js";
import { checkWhole, cube, type Position, type DimensionOptions, type SolvedTestFunction } from "./test-function.js";

/**
 * Minus a shop's profit per customer (Deng 2007, section 3.3.2). Each customer sees the goods in turn, buys good i
 * with probability exp(−priceᵢ/appealᵢ), and leaves after a purchase.
 */
export function pricing({
  dimension = 2,
  customers = 1000,
}: DimensionOptions & { readonly customers?: number } = {}): SolvedTestFunction {
  checkWhole("customers", customers, 1);
  const box = cube(dimension, 0, 200);
  const appeals = dimension === 2 ? [50, 20] : sequence(dimension, (i) => 50 - (18 * i) / Math.max(1, dimension - 1));

  /** The takings per customer, given how many of those who see a good buy it. */
  const takings = (prices: Position, buyers: (viewers: number, chance: number) => number) => {
    let [viewers, total] = [customers, 0];
    prices.forEach((price, i) => {
      const sold = buyers(viewers, Math.exp(-price / appeals[i]));
      [viewers, total] = [viewers - sold, total + sold * price];
    });
    return total / customers;
  };
  const mean = (prices: Position) => -takings(prices, (viewers, chance) => viewers * chance);

  // Backward induction: a good's best price is its appeal plus the profit expected from the goods after it.
  const minimizer: number[] = [];
  let profit = 0;
  for (const appeal of appeals.toReversed()) {
    const price = Math.min(200, appeal + profit);
    profit += Math.exp(-price / appeal) * (price - profit);
    minimizer.unshift(price);
  }

  const objective: SolvedTestFunction["problem"]["objective"] = (prices, { random }) => {
    // A stream for each good keeps common random numbers in step.
    const streams = new Random(random);
    return -takings(prices, (viewers, chance) => streams.fork().binomial(viewers, chance));
  };
  const problem = { objective, ...box, noise: "white" as const };
  return { name: `pricing-${dimension}`, problem, mean, optimum: -profit, minimizer };
}

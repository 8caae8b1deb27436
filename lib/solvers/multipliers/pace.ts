/** How stiff the penalty is, beside the objective. */
export interface Pace {
  readonly first: number;
  /** Its growth, given the share of the rows' errors that the last multipliers have left. */
  growth(share: number): number;
  /** The gap that ends the work on one penalty, as a share of what the next multipliers change. */
  readonly accuracy: number;
  /** The share to aim for. It is less, since that change shrinks as the work goes on. */
  readonly aim: number;
  /** Both shares fall with this power of the growth, lest rough minima drive it on for ever. */
  readonly tightening: number;
}

/** Newton's method does not mind a stiff penalty, which settles the multipliers in a few rounds. */
export const NEWTON_PACE: Pace = {
  first: 10,
  growth: (share) => share > 0.5 ? 100 : share > 0.01 ? 10 : 1,
  accuracy: 0.01,
  aim: 0.001,
  tightening: 0,
};

/** On the dual, stiffness only removes a ridge. */
export const DUAL_PACE: Pace = {
  first: 1e6,
  growth: (share) => share > 1e-4 ? 1000 : 1,
  accuracy: 0.01,
  aim: 0.001,
  tightening: 0,
};

/** Any other method slows down in proportion to it. */
export const FIRST_ORDER_PACE: Pace = {
  first: 1,
  growth: (share) => share > 0.8 ? 2 : 1,
  accuracy: 0.3,
  aim: 0.15,
  tightening: 0.25,
};

/**
 * The solver's empirical constants, each with the experiment behind it: that one constant was changed, and the L1 error
 * taken on the CPU. Changes of under a tenth are within the scatter between node sets.
 *
 *   cylinder  the example slotted-cylinder: 2.9%, on 10,500 nodes
 *   vortex    the example reversed-vortex, with output at its end only: 1.9%, in 7 visits
 *   gyre      that of bench/jobs/race.ts, on 20,000 nodes: 0.3%, in 10 or 11 visits
 *   hill      a Gaussian turned once on 2,000 fixed nodes, in 60 steps: 0.56%
 *   hills     Lauritzen's Gaussian hills on 23,042 nodes of the sphere, by the l2 error at half time
 *   disc      a disc turned by one radian on 2,000 fixed nodes, in 200 steps: 5.4%, in 19 visits
 *   shock     Burgers' shock in a channel on 1,500 nodes, in steps of 0.01: 1.5%
 *   fan       the same with a rarefaction, in steps of 0.25: 0.8%
 *   KPP wave  the example kpp: 2.0%
 *   front     a bistable reaction front on 4,000 nodes: 0.025%
 *   outfall   a disc of 10 m in 10 km, in a current and under diffusion, on 6,000 nodes: 0.4%
 *   inlet     Ogata and Banks' inflow into clean water, on 4,000 nodes: 0.08%
 *   settling  a linear flux against a wall, at a Peclet number of 5 on 1,500 nodes: 0.7%
 *   pulled    Fisher's front on 2,000 nodes, after its tail has grown by 200 factors of e: 0.5% short
 */
export const TUNING = {
  // Target spacings.

  /** A shock runs into the nodes ahead of it, so they coarsen more slowly. The shock and the fan do as well at 0.4. */
  gradingWithFlux: 0.25,
  /** Nodes in an area of d^2 when no circumradius exceeds d. It is a first guess, which each run corrects as it goes. */
  nodeDensity: 0.65,
  /** Such a mesh has edges of about this many d, where equilateral triangles would have 1.73. */
  edgePerSpacing: 1.4,
  /** The least spacing is the domain's side over this many roots of the budget. Not varied. */
  finest: 15,
  /** What happens on a sphere often takes a small part of it. A front in real winds has 2.0% at 15. */
  finestOnSphere: 60,
  /** The share of the budget to plan for. The hill has 0.91% at 0.7; at 1.1 it runs out of nodes, and has 0.61%. */
  plannedShare: 0.92,
  /** An error below this share of the scale is not worth looking for, nor a visit. Not varied. */
  goodEnough: 2e-5,
  /** An indicator above this share of the scale is taken for a jump. A disc on quartics has 2.5 times the error with no such test. */
  jumpIndicator: 0.25,
  /** A jump's indicator says only that finer is better, so a spacing shrinks by at most this. The cylinder is as good at 2. */
  mostShrinkage: 4,
  /** Nodes are asked to be this much closer than the threshold needs. The hill has 0.58% at 1. */
  safety: 0.8,

  // Coarsening and refinement.

  /** A node goes if its neighbours are within this many target spacings. The cylinder takes 11,800 nodes at 0.7. */
  crowded: 0.9,
  /** Nodes closer than this many of the least spacing are merged. The gyre has 0.36% at 0.1. */
  tooClose: 0.4,
  /** A new node asks for no less than this share of the gap that it fills. The cylinder is as good from 0.1 to 0.6. */
  caution: 0.3,
  /** A visit refines again where the spacing is this many times its target. At 1.5 the cylinder gains nothing. */
  unresolved: 2.5,
  /** A pass that adds less than this share of the nodes is the last. On the cylinder another would add 0.1%. */
  lastPass: 0.05,
  /** A following node goes within this many target spacings of a side, where it would make slivers. Not varied. */
  sideMargin: 0.3,

  // Shores.

  /** Nodes on a shore are at least this many target spacings apart, and at most twice that. Not varied. */
  shoreSpacing: 0.8,
  /** Others keep this many away from it, and new ones a little more, lest they be removed again. Not varied. */
  shoreMargin: 0.45,
  shoreClearance: 0.55,

  // The limiter.

  /** An extreme between nodes exceeds them by at most this many bulges. The hill has 0.57% at 0, and the same at 4. */
  peakSlack: 2,
  /** The cylinder has 5.9% at 0 and 2.2% at 0.8. The map is singular at 1, and this keeps well away from that. */
  sharpening: 0.6,
  /** A wave with a dozen nodes to its length stays below the onset. At twice these, the cylinder has 5.7%. */
  jumpOnset: 0.06,
  jumpFull: 0.09,

  // Steps.

  /** The error allowed in a path, as a share of its length, under diffusion or in a gridded flow, whose own errors are larger. The gyre has 0.27% at 1e-5. */
  roughPathError: 1e-4,
  /** The same where kinks keep the error from falling. A patch in ocean currents has 0.06% at this, and 0.04% at 1e-5. */
  kinkedPathError: 1e-3,
  /** A flux may carry a value this many of a shock's spacings in a step. The KPP wave has 2.5% at 8. */
  courant: 5,
  /** In squares of that spacing, the least diffusion that cuts a step. Long steps keep a shock at its speed. */
  spreadAtAShock: 1.5,
  /** The strain rate times the longest step under diffusion. The gyre has 0.46% at 2, in 12 steps. */
  strainPerStep: 0.6,
  /** The fewest steps that the solver chooses for a run. The gyre has 0.26% at 128. */
  ownSteps: 32,
  /** The Courant number that it chooses for a flux. It is just below the limit, so that its steps are not cut. */
  ownCourant: 4.5,
  /** A reaction's rate times the step that it chooses under diffusion. The front has 0.26% at 1, and 0.024% at 0.06. */
  reactionPerStep: 0.25,

  /** With stations or maps, the fewest steps that it chooses, and those in which a feature passes a place. Not varied. */
  recordedSteps: 128,
  recordsInAWidth: 4,

  // Visits.

  /** Following nodes may be stretched by this factor. The vortex has 2.6% in 23 visits at 2, and 2.4% at 20. */
  stretch: 6,
  /** The same under diffusion. The gyre has 0.25% in 27 visits at 2, and 0.40% in 7 at 8. */
  stretchWithDiffusion: 4,
  /** A field may cross this many spacings of fixed nodes. The disc has 5.3% in 37 visits at 2. */
  travel: 8,
  /** If it crosses this many in one step, every step has a visit. The disc has 5.2% in 200 visits at 0.1. */
  outrun: 2.5,
  /** The factor by which a span should let the indicated error grow. The disc has 5.2% in 200 visits at 1.1, 6.3% at 2.5. */
  aimedDecay: 1.4,
  /** The same for following nodes with no source. The gyre has 0.25% in 14 visits at 1.4. */
  followingDecay: 2,
  /** A span that exceeds that aim by this factor is taken again in shorter ones. Not varied. */
  rejectedDecay: 2.2,
  /** The strip with no nodes that an inflow may open, in spacings. Not varied. */
  entryDepth: 2,
  /** Steps in a span. It bounds the paths of new nodes, and the steps that a resumed run takes again. */
  mostSteps: 64,

  // Sources and inflows.

  /** Under diffusion the last steps of a narrow source are this many to the time it acts. The outfall has 1.1% at 16. */
  partsOfAFeed: 64,
  /** Earlier ones, and those at a wall, are this many to the next output. The outfall has 0.57% at 2, the settling 1.3%. */
  partsToAnOutput: 8,
  /** Under a faster decay, its rate times those last steps. A flux side has 1.7% at this, and 24% at 1.4. */
  decayPerStep: 1 / 16,
  /** The field forgets what came this many times the inverse of that rate before. That side has 1.6% at 8, with 8 parts. */
  memory: 6,
  /** Within that time the steps are this many to the next output. */
  partsUnderDecay: 4,
  /** A step under diffusion ends when this share of a supply is off an even rate. A brief puff has half as much error again at 0.4. */
  unevenShare: 0.01,
  /** A release is deposited if it is no wider than this many diffusion lengths. The outfall has 0.64% at 0, in four times the time. */
  depositWidth: 8,
  /** The spacing around a deposit, in those lengths. The outfall has 1.2% at 1.5. */
  depositSpacing: 0.4,
  /** How many of them that spacing reaches. The outfall has 0.59% at 0. */
  depositReach: 3,
  /** Within a span the flow may cross this share of a steady source's width. Not varied. */
  travelInASource: 0.25,
  /** The default least spacing is at most a feed's width over this. The mass of a disc is up to 1% off at 16. */
  spacingsAcrossAFeed: 40,

  /** A point that is released at once starts with this share of the spread that it has at the next output. Not varied. */
  youngestPuff: 1e-3,
  /** A line needs far more nodes for its width. One of 0.6 on 1,500 nodes has 7% at 1e-3. */
  youngestLine: 1e-2,

  // Amounts, and several tracers.

  /** What crosses the boundary is known this many times worse, for each unit of mass, than the field. Not varied. */
  crossingDoubt: 10,
  /** A reacting field is corrected by at most this share of itself at a visit. Not varied. */
  mostRestored: 0.02,
  /** A tracer is resolved until it has fallen to this share of its greatest size. Not varied. */
  faintestShare: 1e-6,

  // Sides.

  /** A step under diffusion may change the inflow by this share of the scale. The inlet has 1.4% with no such limit. */
  heldChange: 0.1,
  /** Following nodes that are held may leave their side by this many spacings. The inlet is as good at 2. */
  heldDepth: 0.5,
  /** At a wall, the flux may cross this many spacings in a step. The nodes on it have half a spacing's mass to give. */
  wallCourant: 0.5,
  /** Or speed^2 step / diffusion may be this. The settling has 1.9% at 0.8. */
  wallPeclet: 0.2,

  /** A side with a flux lets the flow in if speed^2 run / diffusion exceeds this. As a wall it would take too many steps. Not varied. */
  rushingPeclet: 100,
  /** What is put on the boundary is spread over this many of a step's diffusion lengths. Not varied. */
  softening: 1,

  // The tail of a front, in shares of the field's scale.

  /** Errors count in proportion down to this. With no such weights, a pulled front is 3% short by 40 factors of e. */
  faintestTail: 1e-12,
  /** It is cut off here, which slows the front by 0.9% at most. With no cut on fine nodes, the pulled front goes 6% too far or more. */
  endOfTail: 1e-10,
  /** The cut spares a value that differs from its neighbours by less than this share. At 2 small budgets gain 6% or more. */
  steepestTail: 0.2,
  /** The tail may grow by this many factors of e in a span. The pulled front is as good at 1. */
  growthPerSpan: 2,

  // Diffusion.

  /** The Laplacian's spectral radius over that of a regular mesh. The gyre is as good from 1 to 4, and twice as bad at 0.5. */
  spectralMargin: 2,
  /** Where the Chebyshev series of the heat kernel ends. A mode damped in four steps has 0.042%, and 0.055% at 5e-3. */
  seriesTolerance: 2e-3,
  /** The same for the series that smooths the defect. The gyre has 0.27% at 0.01. */
  defectTolerance: 0.3,
  /** The explicit form held at eps tau / h^2 = 0.08 and blew up at 0.25. */
  explicitLimit: 0.05,

  // Shocks.

  /** With a flux the least spacing is the domain's side over this many roots of the budget. The KPP wave has 2.5% at 3. */
  finestWithFlux: 6,
  /** A short step moves a shock as one over this many spacings would. The shock in steps of 0.003 has 1.9%, and 10% at 0. */
  shockWidth: 3.5,
  /** Jumps are looked for this many such widths away. That shock has 3.5% at 1. */
  shockReach: 1.5,
  /** The fourth difference, over the range, at which a jump begins. It trades the shock against smooth waves on coarse nodes. */
  shockOnset: 0.03,
  /** The vanishing viscosity, over the spacing at a shock times the variation of the speeds. The fan in steps of 0.003 has 2.4% at 0.1. */
  viscosity: 0.02,
  /** A diffusion of this much, in the same unit, resolves shocks unaided. At 0.6 the example burgers loses a tenth on 2,500 nodes. */
  resolvingViscosity: 0.3,
  /** A shock across the domain takes about this many nodes in each spacing of its length. Not varied. */
  nodesAcrossAShock: 16,
} as const;
/** The constants that go with the degree of the interpolation. With those of quadratics, quartics leave the hills at 3e-4, not 4e-5. */
export interface DegreeTuning {
  /** The error of a smooth field falls as this power of the spacing. */
  readonly order: number;
  /** With no threshold given, an indicator below this share of the scale asks for no nodes. The hill is as good at 1e-3. */
  readonly threshold: number;
  /** How fast the spacing may grow with distance. Wider stencils need evener nodes. The cylinder is the same at 0.25, on 11,900. */
  readonly grading: number;
  /** Nodes closer than this many target spacings would spoil stencils, and are merged. The gyre is as good at 0.02. */
  readonly clumped: number;
  /** The error allowed in a path, as a share of its length. The vortex, with its jump, is as good at 1e-3. */
  readonly pathError: number;
}

export function tuningFor(degree: number): DegreeTuning {
  if (degree <= 2) return { order: 3, threshold: 2e-5, grading: 0.4, clumped: 0.1, pathError: 1e-5 };
  if (degree === 3) return { order: 4, threshold: 2e-6, grading: 0.24, clumped: 0.4, pathError: 1e-5 };
  return { order: 5, threshold: 2e-7, grading: 0.16, clumped: 0.4, pathError: 1e-6 };
}

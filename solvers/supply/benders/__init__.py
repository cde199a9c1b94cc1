"""Sizing by Benders decomposition.

The supply model has a few sizes and some 60,000 hourly variables. With the sizes fixed, the rest is an LP, the
*subproblem*: run the year on the least fuel. Call its value F(x), where x holds the sizes and the load. x enters
only on the right-hand side, and no constraint has a constant, so F is convex and F(kx) = kF(x). It holds no price.

Solving the subproblem at a *trial point* p gives two things:

- from its duals, a *cut* g, with F(x) >= g.x for every x and equality at p;
- a way to run system p. Any sum of multiples of trial points can be run by adding their schedules.

The *master problem* minimises capital plus fuel over the sizes. With F replaced by its cuts it is a tiny LP whose
value is a lower bound (an outer approximation). With F replaced by mixes of trial points it is another whose value
is an upper bound (an inner approximation). While the two differ, the next trial point is taken between their
solutions, which is quicker than Kelley's choice of the lower one's ("in-out" separation).

Since F holds neither prices nor a particular load, one pool of cuts and trial points serves every zone, scenario and
later run: after the first few systems, most need no new subproblem. PV price tiers and smallest sizes are not
convex, so each combination is a *branch* with a master problem of its own, taken in order of lower bound.

A shared plant has several pump classes, and each adds a dimension. Those with the same crops differ only in their
arguments, so `program` builds one and copies it for the loads that need more, and one solve of them gives a whole
family of cuts (`cuts.strongest`).

Invariants: cuts and trial points are only ever added; every lower bound is valid and every upper bound can be run,
whatever the pool holds. So the pool decides how long sizing takes, and never by more than the gap what it finds.
The exception is a shared plant's wells, which are searched for (`wells`): its bounds are for those that it is given.

References:

- J. F. Benders (1962). Partitioning procedures for solving mixed-variables programming problems. Numerische
  Mathematik 4, 238-252.
- A. M. Geoffrion (1970). Elements of large-scale mathematical programming. Management Science 16, 652-691.
- W. Ben-Ameur and J. Neto (2007). Acceleration of cutting-plane and column generation algorithms: applications to
  network design. Networks 49, 3-17.
"""

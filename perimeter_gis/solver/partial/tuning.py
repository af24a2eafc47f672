"""The settings of the searches for budgets, targets and designs, each with what it trades.

They change how soon a plan or a proof is found. None can make a bound untrue.
"""

from __future__ import annotations

import numpy as np

# Sizes of problem

LARGE_COLUMNS = 3000
"""Above this, the bound gets more steps and enumeration comes last. Lower: fewer quick proofs, tighter bounds."""

FEW_COLUMNS = 30
"""Columns that every pool or core gains, whatever its size. More: fewer rounds, each slower."""

# Greedy

ADDED_AT_ONCE = 200
"""Columns that one round may add, if they share no row. More: fewer rounds, further from the true greedy order."""

DROPPED_AT_ONCE = 0.05
"""The share of the chosen columns that one round tries to drop. It trades as above."""

# Lagrangian relaxation

STRIDES = np.geomspace(0.06, 0.001, 120)
"""The subgradient steps on a large problem, in usual costs. More: a tighter bound, at two shortest paths each."""

SMALL_STRIDES = STRIDES[::3]
"""The same on a small problem, where enumeration soon closes what is left."""

STEPS_WITHOUT_SHARING = 12
"""Steps when every column is one span, so that only the multiplier moves. It trades as above."""

FIRST_STEP = 0.1
"""The first step of the multiplier's logarithm. Larger: reaches a far goal sooner, and overshoots a near one."""

LEAST_STEP = 0.002
"""Its least step. Larger: follows a moving optimum better, and settles less."""

BRACKETING_STEPS = 12
"""Growing steps that may be spent on passing the goal. Fewer: a far goal may keep a weak bound."""

CUTTING_PLANE_STEPS = 8
"""Steps between two multipliers that bracket the goal. More: a tighter bound, at two shortest paths each."""

KNAPSACK_ASCENT_COLUMNS = 500
"""Above this, the knapsack bound's duals are tuned. Lower: time lost where HiGHS would soon have a proof."""

# Enumeration

MOST_LABELS = 60_000
"""Labels that an enumeration may hold at once. More: proofs on harder sites, for memory and for HiGHS's time."""

FEW_LABELS = 1500
"""The same for a first try, and for the beam search. More: better plans, later."""

FIRST_EXCESS = 0.08
"""The excess of the first enumeration, in usual costs. Larger: fewer rounds, but the first may not fit."""

EXCESS_GROWTH = 2.0
"""The most that the excess grows by from round to round. It trades as above."""

LEAST_EXCESS_GROWTH = 1.2
"""The least that it grows by, however many columns that lets in. Smaller: more rounds that differ little."""

LAST_LEAP = 1.3
"""An excess within this factor of the one that gives a proof is raised to it. Larger: risks a round that cannot fit."""

POOL_SIZES = (1.0, 1.1, 1.6, 2.5)
"""The beam search's pools, as multiples of the columns on the relaxed path. More or larger: better plans, later."""

# The curve

CURVE_EXACT_COLUMNS = 60
"""Up to this, every efficient plan is enumerated. Higher: more exact curves, and more tries that fail."""

CURVE_EXACT_LABELS = 5000
"""Labels for that enumeration. It trades as above."""

CURVE_STRIDES = np.geomspace(0.02, 0.003, 10)
"""Subgradient steps from one point of a large problem's curve to the next. More: tighter bounds, slower."""

SMALL_CURVE_STRIDES = CURVE_STRIDES[[0, -1]]
"""The same on a small problem."""

MARK_STRIDES = np.geomspace(0.04, 0.002, 24)
"""The same for a share whose price is quoted, such as 90%."""

MARK_POOL_SIZE = 2
"""The pool of the beam search at such a share, as a multiple of the plan's columns. Larger: cheaper plans, later."""

MARK_LABELS = 150
"""Labels for that beam search. It trades as above."""

CURVE_KNAPSACK_BOUNDS = 4
"""Points of the curve at which a knapsack bound is tuned. More: tighter bounds between them, slower."""

# Integer programs

MOST_PLAIN_ENTRIES = 2_000_000
"""Above this, a program takes the flow form. Higher: more memory, but rows that HiGHS cuts better."""

MOST_ENTRIES_A_SPAN = 50
"""It also does so where plain rows would be this many times larger. It trades as above."""

# Designs that watch everything

ROUNDS_TO_REFINE = 3
"""Rounds after which the even witnesses are doubled. Fewer: fewer rounds in all, each slower."""

LOCAL_REPAIRS = 5
"""Repairs that choose the sensors beside a gap anew, before they only add more. More: cheaper designs, later."""

MOST_REPAIRS = 60
"""Repairs after which a design is given up. More: time lost on a hopeless one."""

REMEMBERED_MOUNTS = 3
"""Paid mounts that a label of the beam search remembers. More: fewer paid for twice, but more labels that differ."""

FIRST_BEAM_WIDTH = 15
"""Labels kept at each row, which each attempt raises by as many. Wider: better mounts, later."""

WIDEST_BEAM = 120
"""The most that this rises to."""

BEAM_PATIENCE = 12
"""Attempts without a saving that end the beam search. More: better designs, and less time for the bound."""

FIRST_RELAXATION_PAIRS = 4000
"""Pairs of a candidate and a witness in the first linear program. More: a tighter first bound, later."""

# Designs that do not

SAMPLE_PAIRS = 12_000
"""Pairs of a candidate and a piece that it could see. More: finer bearings, and a program that may not finish."""

MOST_PIECES = 1500
"""Even pieces of the whole perimeter. It trades as above."""

MOST_PIECES_A_VIEW = 500
"""Even pieces that one candidate could see. Its part of the program grows as their square."""

TARGET_TRIES = 4
"""Searches for a length that the pieces overrate, each asking for more. More: cheaper designs, later."""

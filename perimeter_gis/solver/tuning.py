"""The constants that tune the searches, each with what it trades.

They change how long a search takes, and how good its plan is at the time limit. None can make a bound untrue.
Tolerances, which can, stand beside the code that they guard. An *entry* is a one in the matrix of rows by columns.
The benchmarks `methods` and `partial-methods` show what each method earns.
"""

import numpy as np

# Full cover: presolve

DOMINANCE_NEIGHBOURS = 24
"""Spans that each span is compared with. More find more dominated columns in a round, and make it slower."""
PRESOLVE_SHRINKAGE = 0.85
"""Another round follows one that left at most this share. Nearer 1 gives a smaller problem, after more rounds."""
MOST_COLUMNS_WITHOUT_PRESOLVE = 80
"""A window with fewer goes straight to labels on bit sets. Higher saves presolve's overhead, and risks a vain try."""
MOST_COLUMNS_UNSPLIT = 200
"""The same for splitting a presolved problem into components, which has to import scipy.sparse."""

# Full cover: which relaxation

LP_MOST_ENTRIES = 3_500_000
"""Above this, sifting gives the duals. The simplex method's are exact, but may not come in time."""
DENSE_ROWS_A_COLUMN = 50
DENSE_MOST_ENTRIES = 1_000_000
"""The same above both of these, since long columns slow the simplex method and not sifting."""
TANGLED_SPANS_A_COLUMN = 5
TANGLED_LEAST_SPANS = 10_000
"""A component above both is tangled. Lower sifts more of them, and so proves small ones later."""
FLOW_FORM_ROWS_A_COLUMN = 100
FLOW_FORM_ENTRIES = 2_000_000
"""Above both, HiGHS gets the flow form of the rows. It needs far less memory, and HiGHS finds fewer cuts in it."""
STAGE_ROWS = 30_000
"""Rows in a stage of the rolling horizon. Smaller stages solve faster, and leave more joins for windows to mend."""
LOOKAHEAD_ROWS = 600
"""Rows that a stage sees beyond its own. More give better duals at a join, and are solved twice."""

# Full cover: sifting, and what is made of its answer. A set of columns is sized in multiples of a cover.

SIFTING_ROUNDS = 14
SIFTING_STEPS = 250
"""The most working sets, and PDHG's steps on each. More come nearer the LP, and leave less time for the cover."""
SIFTING_GAP = 3e-4
"""Sifting ends with its cost and its bound within this share. Less makes smaller windows, later."""
WORKING_SET_SIZE = 14
SIFTING_KEPT_SHARE = 0.03
"""A column also stays while its reduced cost is under this share of its cost. Larger sets take fewer, slower rounds."""
COVER_PRIMAL_WEIGHT = 2
"""PDHG's primal weight, over the one that balances x and the duals. More settles the duals later, and x sooner."""
LONG_COVER_COLUMNS = 150
"""Without sifting, a shorter cover goes from windows straight to label setting. Lower delays the proofs of creeks."""
DIVING_SHARE = 0.15
DIVING_STEPS = 60
"""The share of what is fractional that a dive takes at once, and PDHG's steps in between. Slower dives gain little."""
CORE_SIZES = (5, 12, 30)
"""The cores that are searched in turn. Larger ones hold cheaper covers, and take longer."""
CORE_HOPS = 1
"""How far around a disagreement with the LP the cover is chosen anew. Farther joins small searches into large ones."""
CORE_GAP = 1e-4
"""No larger core is searched within this share of the bound. More leaves more for the windows to mend."""
BLOCKS_GAP = 2e-3
"""Blocks are tried beyond this share over the bound. Less tightens more bounds, and delays the proofs."""
BLOCK_COLUMNS = 25
"""The columns of a cover in each block. More lose less at the cuts, and make far more labels."""

# Lagrangian decomposition

DECOMPOSITION_MOMENTUM = 0.5
"""The share of the last direction that is kept. More damps zigzags, and overshoots."""
DECOMPOSITION_LEVELLING = 0.05
"""How fast a column's spans are pulled to equal slack. More helps spans far from the path, and unsettles the rest."""

# Subgradient ascent

SUBGRADIENT_STEPS = 400
"""Steps in one ascent. More raise the bound, ever more slowly."""
SUBGRADIENT_FIRST_STEP = 0.5
SUBGRADIENT_PATIENCE = 12
"""The step size is halved after this many steps without a gain. Less ends sooner, at a lower bound."""
SUBGRADIENT_MOMENTUM = 0.7
"""The share of the last direction that is kept. More damps zigzags, and overshoots."""

# Full cover: label setting. A *unit* is the median cost of a column.

BITSET_MOST_ENTRIES = 8_000
BITSET_MOST_LABELS = 150
BITSET_MOST_STEPS = 40_000
"""Beyond any of these, labels on bit sets give up. Higher solves more without an LP, and wastes more on a failure."""
MOST_LABELS = 5_000
"""Labels kept at a row. More prove wider creeks, and dominance takes time in their square."""
SCOUT_LABELS = 100
SCOUT_EXCESS = 4
"""A beam search with so many labels, and so many times the excess, finds a good cover. Wider is surer, and slower."""
EXTENSIONS_A_LABEL = 8
"""Extensions made for each label that may be kept. More lose fewer before dominance thins them, and take memory."""
FIRST_EXCESS = 0.02
EXCESS_GROWTH = 1.8
EXCESS_GROWTH_WHEN_CROWDED = 1.25
"""The excess allowed in the first pass, in units, and its growth. Faster takes fewer passes, and overshoots more."""
WIDEST_FRONT = 4_096
LABELS_MOST_ENTRIES = 5_000_000
"""With more rows open at once, or more entries, labels are not tried. Higher takes memory, and seldom succeeds."""

# Full cover: windows and warm starts

WINDOWS_LARGEST_SHARE = 0.6
"""Windows give up beyond this share of the rows. Higher repeats work that one search of the whole would do once."""
LARGE_WINDOW_COLUMNS = 500
"""A larger window is mended only near its edge. That is quicker, and may miss its best cover until it is widened."""
LARGEST_REPAIR = 400
"""The largest window in which an earlier plan is mended. Beyond it, starting afresh is quicker."""
COLUMNS_WORTH_A_WARM_START = 300
"""A smaller problem is solved afresh, which is quicker than finding the duals that a warm start needs."""
HOPS_TO_REOPTIMISE = 5
"""How far around a failed sensor the duals are found anew. Farther makes a larger LP, and smaller windows."""

# Full cover: shares of the time that is left. More for a step leaves less for those after it, should it fail.

TIME_FOR_A_COMPONENT = 0.5
TIME_FOR_SIFTING = 0.5
TIME_FOR_CORES = 0.6
TIME_FOR_BLOCKS = 0.8
TIME_FOR_A_WARM_START = 0.25
TIME_FOR_WINDOWS = 0.7
TIME_FOR_LABELS = 0.7

# Full cover: where HiGHS runs

IN_PROCESS_SECONDS = 0.6
IN_PROCESS_ENTRIES = 1_000_000
"""HiGHS runs in this process for so long, on so many entries. More saves starting a helper, and delays a cancel."""
IN_PROCESS_ENTRIES_BESIDE_A_HELPER = 20_000
"""The same while a helper waits. More saves sending the problem, and repeats the work of runs that are cut short."""
HELPER_REPLY_SECONDS = 1.0
"""An idle helper that takes longer to reply is replaced. Less loses less to a hung one, and ends more healthy ones."""

# Budgets and designs: sizes of problem

LARGE_COLUMNS = 3000
"""Above this, the bound gets more steps and enumeration comes last. Lower: fewer quick proofs, tighter bounds."""

FEW_COLUMNS = 30
"""Columns that every pool or core gains, whatever its size. More: fewer rounds, each slower."""

# Budgets and designs: greedy

ADDED_AT_ONCE = 200
"""Columns that one round may add, if they share no row. More: fewer rounds, further from the true greedy order."""

DROPPED_AT_ONCE = 0.05
"""The share of the chosen columns that one round tries to drop. It trades as above."""

# Budgets and designs: Lagrangian relaxation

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

# Budgets and designs: enumeration

ENUMERATION_LABELS = 60_000
"""Labels that an enumeration may hold at once. More: proofs on harder sites, for memory and for HiGHS's time."""

FEW_LABELS = 1500
"""The same for a first try, and for the beam search. More: better plans, later."""

ENUMERATION_FIRST_EXCESS = 0.08
"""The excess of the first enumeration, in usual costs. Larger: fewer rounds, but the first may not fit."""

ENUMERATION_GROWTH = 2.0
"""The most that the excess grows by from round to round. It trades as above."""

LEAST_EXCESS_GROWTH = 1.2
"""The least that it grows by, however many columns that lets in. Smaller: more rounds that differ little."""

LAST_LEAP = 1.3
"""An excess within this factor of the one that gives a proof is raised to it. Larger: risks a round that cannot fit."""

POOL_SIZES = (1.0, 1.1, 1.6, 2.5)
"""The beam search's pools, as multiples of the columns on the relaxed path. More or larger: better plans, later."""

# Budgets and designs: the curve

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

# Budgets and designs: integer programs

MOST_PLAIN_ENTRIES = 2_000_000
"""Above this, a program takes the flow form. Higher: more memory, but rows that HiGHS cuts better."""

MOST_ENTRIES_A_SPAN = 50
"""It also does so where plain rows would be this many times larger. It trades as above."""

# Budgets and designs: designs that watch everything

ROUNDS_TO_REFINE = 3
"""Rounds after which the even witnesses are doubled. Fewer: fewer rounds in all, each slower."""

LOCAL_REPAIRS = 5
"""Repairs that choose the sensors beside a gap anew, before they only add more. More: cheaper designs, later."""

MOST_REPAIRS = 60
"""Repairs after which a design is given up. More: time lost on a hopeless one."""

# Paid mounts: the search as a whole. A unit of *work* is about what it takes to make one label in Python.

WORK_A_MOUNT = 11_000
LEAST_WORK = 1_000_000
MOST_WORK = 4_000_000
"""Work for each possible mount, held within these, unless `time_limit` is given. More: closer bounds, later."""
WORK_FOR_THE_PROOF = 0.9
"""The share of that which may go to the bound. More leaves less for better designs where no proof comes."""
WORK_OF_A_COVER = 3_000
WORK_OF_A_TURN = 400
WORK_OF_A_PLACE = 3
"""What a cover counts for beyond its columns, and what the turning of a sensor and a place in a front do."""
BOUND_WIDTH = 60
BEAM_WIDTH = 25
"""Labels in a front, for a bound and for a design. Wider is better, at a little more than linear time."""
GUIDED_WIDTH = 20
"""Labels at a row, in the beam search that the fronts guide. It trades as above."""
SAVING_WORTH_A_ROUND = 0.015
"""A cover cheaper than the best design by this share calls for new witnesses first. Lower puts the proof off longer."""
MOST_WIDENING = 4
MOST_PLACES = 1_000_000
"""How far a long search widens the fronts, and the most labels in all of them. More takes memory."""
STEPS_A_PART = 350
LARGEST_PART = 0.7
"""The part that is designed anew, in witness steps and as a share of all. Larger finds more, in fewer tries."""
PATIENCE = 3
"""Laps of the perimeter that such parts add up to without a saving, before they end. More: better designs, later."""
TRIES_A_PART = 2
"""Searches of one part, each with the gaps of the last as witnesses. More: cheaper designs, in fewer parts."""
EQUIPPING_ROUNDS = 4
"""Rounds of row generation on chosen mounts, before the gaps are repaired instead. More: cheaper designs, later."""

# Paid mounts: the relaxation by visits

LONGEST_ABSENCE = 30
"""Witness steps unseen after which a mount's visit ends. More shares fewer charges, and makes more labels differ."""
SPAN_SHARE_POWER = 0.6
"""A span pays by its length to this power. Nearer 1 makes slivers too cheap, and nearer 0 the long spans."""
WORTH_OF_A_METRE = 1.2
"""For rents, over the least that a metre usually costs. Higher gives more of a mount's charge to its poor views."""
ROWS_A_STAGE = 8
MOST_RENTS = 4_000_000
"""Rows whose rent falls due together, and the cells of the table of rents. Finer ranks better, and dominates less."""
HELD_VISITS = 7
"""Visits that a label can hold. More loses less among dense mounts, and slows every step."""
LABELS_COMPARED = 3
"""Times a front's width, the labels tested for dominance. More fill the front better, at the square of the time."""
SPREAD_GROWTH = 1.25
LEAST_SPREAD = 0.02
"""Extensions are made up to this multiple of the last front's spread of ranks, and at least to this share of the
dearest step. More fills the front more surely, and makes more labels in vain."""

# Paid mounts: iterative deepening

MOST_ESTIMATES = 16_000_000
"""Rows times mounts times labels in a front. More tries longer fences, at 8 bytes each."""
FIRST_RISE = 0.01
"""The first ceiling's height over the bound, as a share of the known cost. Higher saves passes, and may not finish."""
PASS_GROWTH = 3.0
"""The work that a pass aims at, over that of the last. More repeats less, and overshoots more."""
BRANCHES_A_LABEL = 5
"""For each label of its width, the branches that a beam search follows at a row. More is surer, and slower."""
LEAST_PASS_WORK = 5_000
WORK_OF_A_BATCH = 60
"""What a pass, and a batch of labels, count for however small they are."""

# Budgets and designs: designs that do not

SAMPLE_PAIRS = 12_000
"""Pairs of a candidate and a piece that it could see. More: finer bearings, and a program that may not finish."""

MOST_PIECES = 1500
"""Even pieces of the whole perimeter. It trades as above."""

MOST_PIECES_A_VIEW = 500
"""Even pieces that one candidate could see. Its part of the program grows as their square."""

# Budgets and designs: the bound at every bearing, by branch and price

GLIMPSES = 400_000
LEAST_PIECES_A_VIEW = 80
"""Pairs of a candidate and a piece, and the least pieces in a usual view. More overrate less, and price more slowly."""
CELLS_A_VIEW = 25
"""Cells in a usual candidate's view. More lose less overlap, and make a larger program."""
MASTER_STEPS = 200
MASTER_PRIMAL_WEIGHT = 0.5
"""PDHG's steps between two pricings, and its primal weight times a cell's length. More steps: fewer, slower rounds."""
DENSE_ROW_WEIGHT = 10
"""The scale of a row that has every column. More moves its dual faster, and the columns more slowly."""
PROMISING_SHARE = 0.05
IDLE_SHARE = 0.15
"""The reduced costs, over its price, at which a column enters and leaves. More give fewer, slower rounds."""
ROOT_ROUNDS = 16
LEAF_ROUNDS = 6
LEAF_GAP = 0.003
"""Pricings for the root and for a leaf, unless its bound comes within this share. More: tighter, and fewer leaves."""

# Budgets and designs: ruin and recreate, in rounds with branch and price

MOST_RUINED = 3
PRICE_NOISE = 0.2
RECORD_SLACK = 0.2
"""Neighbours dropped, the prices' spread, and the loss accepted in sensors' worth. More roam, and refine less."""
RUINS_A_START = 200
STARTS_A_ROUND = 3
MOST_LEAVES_A_ROUND = 6
GLIMPSES_A_ROUND = 2_000_000
"""A round's work. It has fewer leaves where each has many glimpses. More gains more in a round, and so stops later."""
FAN_DEGREES = (0.03, 0.15, 0.6, 2.5)
"""The turns that are offered to each side of the best design's sensors. More polish it better, in a larger pool."""
LEAST_GAIN_A_ROUND = 0.004
IDLE_ROUNDS = 3
"""The tree rests after a round in which its bound gains less than this share, and the search ends after so many in
which the design does. Stricter ones give closer bounds, later."""
CLOSE_GAP = 0.01
MOST_NODES = 2000
"""With no time limit given, it also ends this near its bound, or after so many of HiGHS's nodes."""
